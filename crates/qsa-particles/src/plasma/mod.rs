//! Plasma particles, which cross the window from front to back within one step.
//!
//! With κ = q/m, u = p/m, h = γ − u_z and v = u⊥/h, a particle obeys
//!
//! ```text
//! γ      = (1 + u⊥² + κ²|a|²/2 + h²) / 2h
//! dx⊥/dξ = v
//! du⊥/dξ = (κ/h) (γW + B_z u⊥×ẑ − (κ/4) ∇⊥|a|²) − κ ẑ×B⊥
//! dh/dξ  = −κ (E_z − W·v)
//! ```
//!
//! and carries a constant charge flux Q. Positions live on slices, and u⊥ and h half a slice
//! behind, with a prediction of their values on the slice. See [`Plasma`].

mod births;
mod block;
mod chunks;
mod deposit;
mod error;
mod hand_over;
mod ions;
mod lattice;
mod loading;
mod moments;
mod motion;
mod population;
mod push;
mod slab;
mod sleep;
mod sources;
mod species;
mod subslices;
#[cfg(test)]
mod tests;

pub use block::PlasmaParticle;
pub use error::PlasmaError;
pub use hand_over::Removed;
pub(crate) use ions::{Ion, Tally};
pub use lattice::{Lattice, Ring};
pub use slab::Plasma;
pub use sources::{Densities, Deposits};
pub use species::Species;
pub use subslices::Subslices;
