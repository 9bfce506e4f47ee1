#![doc = include_str!("../README.md")]

mod error;
mod geometry;
mod harmonics;
mod locate;
mod operators;
mod partition;
mod radial;
pub mod si;
mod solve;
mod team;
mod xi;

pub use azimodal;
pub use error::Error;
pub use harmonics::Harmonic;
pub use radial::RadialGrid;
pub use solve::{Coupled, Helmholtz, Wall};
pub use team::{Team, ThreadTeam};
pub use xi::XiGrid;
