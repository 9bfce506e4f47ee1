#![doc = include_str!("../README.md")]

mod build;
mod deck;
mod error;
mod estimate;
mod examples;
mod formula;
mod import;
mod keys;
pub mod limits;
mod machine;
mod note;
mod profile;
mod qpad;
mod run;
mod setting;
mod supplied;
mod syntax;
mod table;
mod units;

pub use deck::Deck;
pub use error::{Error, ErrorKind, Result};
pub use estimate::{Cost, Derived};
pub use examples::{Example, example, examples};
pub use import::{
    BeamFile, DensityFile, FileReport, ImportError, ImportedBeam, ImportedDensity, ImportedLaser,
    Importer, LaserFile, RawPlacement,
};
pub use keys::{json_schema, key_reference};
pub use note::{Level, Note};
pub use qsa_engine::{Density, GasSpecies, Laser, NamedBeam, Species, WakeOptions};
pub use run::{
    CheckpointPolicy, Dump, Field, Fingerprint, Format, Output, Quantity, Refinement, Run, Source,
};
pub use setting::Dialect;
pub use supplied::{BunchSource, DensityFunction, PulseSource, Supplied};
pub use syntax::parse_wall_time;
pub use units::Units;
