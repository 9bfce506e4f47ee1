#![doc = include_str!("../README.md")]

mod fields;
mod potential;
mod solver;

pub use fields::SliceFields;
pub use potential::VectorPotential;
pub use qsa_grid::{self, Error};
pub use solver::WakeSolver;
