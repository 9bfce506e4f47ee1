//! What a job tells its caller, as it runs and when it ends.

use std::ops::Range;

use qsa_deck::Run;
use qsa_engine::pipeline::Layout;
use qsa_engine::{StepSummary, Warning};
use serde::{Deserialize, Serialize};

/// Why a run saved its state and ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stop {
    /// The flag of [`Job::stop_when`](crate::Job::stop_when) was set.
    Asked,
    /// Its time was running out.
    WallTime,
}

/// News from a running [`Job`](crate::Job). Steps and warnings come in order, on the rank that made the step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A remark on the layout, on resuming or on a search. On rank 0 only.
    Remark(&'a str),
    /// The work starts. On every rank.
    #[non_exhaustive]
    Start {
        /// The run, with the saved run's choices if it resumes.
        run: &'a Run,
        /// The steps to come.
        steps: Range<usize>,
        /// Who makes them.
        layout: Layout,
    },
    /// A step gave the first warning of its kind.
    Warning {
        /// The step.
        step: usize,
        /// The warning.
        warning: &'a Warning,
    },
    /// A step is computed, and its files are in place.
    Step(&'a StepSummary),
}

/// How a [`Job`](crate::Job) ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The step that the drivers have reached.
    pub step: usize,
    /// Why that is not the end, if it is not. There is then a checkpoint of that step.
    pub stop: Option<Stop>,
    /// The first warning of each kind, and its step.
    pub warnings: Vec<(usize, Warning)>,
}
