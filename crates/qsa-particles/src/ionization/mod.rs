//! Field ionization of a gas, by beams, wakes and lasers.
//!
//! A [`Gas`] names the element and its levels. [`Atoms`] follows them slice by slice at the
//! [`Adk`] rate, and hands out the newborn electrons, which are at rest whatever ψ is there. The
//! ions stay where they are, unless they are [told to move](Atoms::with_moving_ions).

mod adk;
mod atoms;
mod cycle;
mod element;
mod energies;
mod error;
mod exposure;
mod gas;
mod levels;
mod quanta;
mod toll;

pub use adk::{Adk, Oscillation};
pub use atoms::{Atoms, Birth};
pub use element::Element;
pub use error::GasError;
pub use exposure::{Light, Lighting};
pub use gas::Gas;
pub use toll::Toll;
