//! Field ionization of a gas.

mod element;
mod energies;
mod error;
mod gas;

pub use element::Element;
pub use error::GasError;
pub use gas::Gas;
