//! Reads lasers, beams and densities that other codes, or earlier runs, have written.
//!
//! The openPMD reader follows versions 1.0, 1.1 and 2.0 of the standard, in HDF5. A version, an
//! extension or a unit that it does not know is refused by name. Where a writer is known to depart
//! from the standard, the result is corrected and its `remarks` say how.
//!
//! A file whose dataset has more than [`MOST_VALUES`] values is refused before any is read.

mod beam;
mod density;
mod laser;
mod laser_file;
mod laser_grid;
mod mesh;
mod particle_group;
mod records;
pub(crate) mod selection;
pub(crate) mod series;
pub(crate) mod species;
mod weights;

pub use crate::output::qpad::raw_charge_unit;
pub use beam::ImportedBeam;
pub use density::ImportedDensity;
pub use laser::{EnergyLoss, ImportedLaser};
pub use laser_grid::LaserGrid;
pub use particle_group::bring_to_one_time;
pub use selection::{Assumptions, MOST_VALUES, Selection};
