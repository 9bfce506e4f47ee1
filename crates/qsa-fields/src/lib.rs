#![doc = include_str!("../README.md")]

mod corrector;
mod fields;
mod measures;
mod potential;
mod solver;

pub use corrector::{Corrector, Passes, WakeOptions};
pub use fields::SliceFields;
pub use potential::VectorPotential;
pub use qsa_grid::{self, Error};
pub use solver::WakeSolver;
