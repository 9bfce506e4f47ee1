#![doc = include_str!("../README.md")]

pub mod checkpoint;
mod error;
pub mod folder;
mod h5;
mod history;
pub mod import;
mod output;
pub mod plot;
mod quantity;
mod run_info;
mod saved;
mod scales;
mod spectrum;
mod table;
mod whole;

pub use error::{Error, Result};
pub use history::{History, HistoryRow, Measure};
pub use output::{
    Carrier, Dump, EnvelopeId, FieldId, Layout, Output, ParticlesId, Population, Region, Stamp,
};
pub use quantity::{Component, Kind, Particle, Quantity, Source, Vector};
pub use run_info::RunInfo;
pub use saved::{SavedField, SavedParticles, SavedRun};
pub use scales::{Dimension, Scales};
pub use table::Table;
pub use whole::write_whole;

/// The version of the output that this release writes, in either layout. It reads none later.
pub const FORMAT_VERSION: u32 = 1;

fn check_version(version: u32) -> error::Attempt<()> {
    if version > FORMAT_VERSION {
        return Err(format!(
            "this has format version {version}, and this release reads up to {FORMAT_VERSION}"
        )
        .into());
    }
    Ok(())
}
