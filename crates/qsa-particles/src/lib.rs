//! Plasma and beam particles of a quasi-static code.

pub mod beam;
pub mod ionization;
mod mesh;
mod simd;

pub use mesh::{Forces, Ponderomotive};
