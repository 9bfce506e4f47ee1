#![doc = include_str!("../README.md")]

mod error;
mod record;
mod runner;
mod sweep;

pub use error::Error;
pub use record::{FileImporter, history_row, usual_units};
pub use runner::{Event, Existing, Job, Layout, Outcome, Stop, simulate, simulate_parallel};
pub use sweep::{
    BeamSummary, ForeignError, Observer, Slice, Step, StepSummary, SweepError, WakeSummary, Wants,
    Warning,
};
