#![doc = include_str!("../README.md")]

mod cli;
mod commands;

pub use cli::command;
pub use qsa_engine::pipeline::Layout;
pub use qsa_engine::{
    BeamSummary, ForeignError, Observer, Slice, Step, StepSummary, SweepError, WakeSummary, Wants,
    Warning,
};
pub use qsa_job::{
    Error, Event, Existing, FileImporter, Job, Outcome, Stop, history_row, simulate,
    simulate_parallel, usual_units,
};
