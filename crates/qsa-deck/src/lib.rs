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
mod note;
mod qpad;
mod run;
mod syntax;
mod table;
mod units;

pub use deck::{Deck, Dialect};
pub use error::{Error, ErrorKind, Result};
pub use estimate::{Cost, Derived};
pub use examples::{Example, example, examples};
pub use import::{
    BeamFile, ImportError, ImportedBeam, ImportedLaser, Importer, LaserFile, RawPlacement,
};
pub use keys::{json_schema, key_reference};
pub use note::{Level, Note};
pub use run::{
    CheckpointPolicy, Density, Dump, Field, Fingerprint, Format, GasSpecies, Laser, NamedBeam,
    Output, Quantity, Refinement, Run, Source, Species, WakeOptions,
};
pub use units::Units;
