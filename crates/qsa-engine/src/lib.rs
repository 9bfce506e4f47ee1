#![doc = include_str!("../README.md")]

mod balance;
mod error;
mod loading;
mod observer;
pub mod pipeline;
mod setup;
mod simulation;
mod step;
mod stream;
mod summary;
mod sweep;
mod team;
mod warning;

pub use error::{Error, ForeignError, SweepError};
pub use loading::Flattened;
pub use observer::{Observer, Slice, Wants};
pub use qsa_fields::WakeOptions;
pub use setup::{
    Density, DensityMap, Drivers, GasSpecies, IntoBeam, Laser, NamedBeam, Setup, SetupBuilder,
    Species,
};
pub use simulation::Simulation;
pub use step::Step;
pub use summary::{Balance, BeamSummary, GasBalance, LightBalance, StepSummary, WakeSummary};
pub use warning::{Exit, Warning};
pub use {azimodal, pgc_envelope, qsa_fields, qsa_grid, qsa_particles};
