#![doc = include_str!("../README.md")]

pub mod checkpoint;
mod error;
pub mod folder;
mod h5;
mod history;
pub mod import;
mod output;
mod paths;
#[cfg(feature = "plot")]
pub mod plot;
mod quantity;
mod run_info;
mod saved;
mod scales;
mod slices;
mod spectrum;
mod table;
mod units;
mod version;
mod weighted;
mod whole;

pub use error::{Error, Result};
pub use history::{History, HistoryRow, Measure};
pub use output::{
    BeamColumns, Carrier, Dump, EnvelopeId, FieldId, Layout, Output, ParticlesId, Population,
    Region, Stamp,
};
pub use quantity::{Component, Kind, Particle, Quantity, Source, Vector};
pub use run_info::{Doubt, RunInfo};
pub use saved::{SavedField, SavedParticles, SavedRun};
pub use scales::{Dimension, Scales};
pub use slices::{SliceFile, SliceTable};
pub use table::Table;
pub use version::FORMAT_VERSION;
pub use whole::write_whole;
