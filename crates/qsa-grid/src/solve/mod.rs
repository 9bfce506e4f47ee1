//! Radial systems: tridiagonal for one harmonic, block-tridiagonal when χ couples them.

mod block;
mod coupled;
mod elimination;
mod helmholtz;
mod interface;
mod radial_system;
mod segments;
mod tridiagonal;
mod wide;

pub use coupled::Coupled;
pub use helmholtz::{Helmholtz, Wall};
