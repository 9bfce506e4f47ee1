//! Plasma and beam particles of a quasi-static code.

pub mod beam;
pub mod ionization;
mod mesh;
pub mod plasma;
mod simd;

pub use mesh::{Forces, Ponderomotive};
