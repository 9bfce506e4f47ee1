//! What is simulated: the grid, the drivers and the plasma.

mod builder;
mod checked;
mod density;
mod parts;

pub use builder::SetupBuilder;
pub use checked::Setup;
pub use density::{Density, DensityMap};
pub use parts::{Drivers, GasSpecies, IntoBeam, Laser, NamedBeam, Species};
