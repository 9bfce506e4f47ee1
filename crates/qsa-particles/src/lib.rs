#![doc = include_str!("../README.md")]

pub mod beam;
pub mod ionization;
mod mesh;
pub mod plasma;

pub use mesh::{Forces, Ponderomotive};
pub use {azimodal, qsa_grid};
