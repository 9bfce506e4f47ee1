#![doc = include_str!("../README.md")]

pub mod beam;
pub mod ionization;
mod mesh;
pub mod plasma;
mod residual;

pub use mesh::{Forces, Ponderomotive};
pub use residual::Residual;
pub use {azimodal, qsa_grid};
