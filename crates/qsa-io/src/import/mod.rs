//! Reads lasers and beams that other codes, or earlier runs, have written.
//!
//! A file whose dataset has more than [`MOST_VALUES`] values is refused before any is read.

mod beam;
mod laser;
mod laser_file;
pub(crate) mod series;

use hdf5::Dataset;

use crate::error::Attempt;
pub use crate::output::qpad::raw_charge_unit;
pub use beam::ImportedBeam;
pub use laser::{EnergyLoss, ImportedLaser};

/// The most values, of an envelope or of one particle coordinate, that are read from a file: 2²⁷.
pub const MOST_VALUES: usize = 1 << 27;

/// Which part of an openPMD file to read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The name of the envelope or the species. By default, the only one.
    pub name: Option<String>,
    /// The iteration. By default, the last in the file.
    pub iteration: Option<usize>,
}

impl Selection {
    /// The record or species `name` of `iteration`; `None` leaves either to the file.
    pub fn new(name: Option<String>, iteration: Option<usize>) -> Self {
        Self { name, iteration }
    }
}

fn check_size(dataset: &Dataset) -> Attempt<()> {
    let size = dataset.shape().into_iter().fold(1, usize::saturating_mul);
    if size > MOST_VALUES {
        return Err(format!(
            "{} has {size} values, and the limit is {MOST_VALUES}",
            dataset.name()
        )
        .into());
    }
    Ok(())
}
