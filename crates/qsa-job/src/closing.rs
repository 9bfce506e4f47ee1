//! What is left of a step once it is swept: its files, its rows and the news of it.

use std::sync::{Arc, Mutex, PoisonError};

use qsa_engine::StepSummary;
use qsa_io::HistoryRow;

use crate::error::Error;
use crate::event::Event;
use crate::record::StepRecorder;
use crate::worker::Shared;

/// A step's files, between its sweep and its commit.
pub enum Files<'a> {
    /// In place, with the step's row of the history.
    Closed(HistoryRow),
    /// For the [`Handover`].
    Open(Box<StepRecorder<'a>>),
}

/// A step, and its files that are still open.
type OpenStep<'a> = (StepSummary, StepRecorder<'a>);

/// Where a thread leaves a step for the next to close. They then share the cost of a dump,
/// though a period that their number divides gives every dump to the same one.
#[derive(Clone, Default)]
pub struct Handover<'a>(Arc<Mutex<Option<OpenStep<'a>>>>);

impl<'a> Handover<'a> {
    fn exchange(&self, step: Option<OpenStep<'a>>) -> Option<OpenStep<'a>> {
        let mut left = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut left, step)
    }

    /// The step before it must have been closed.
    pub fn leave(&self, summary: StepSummary, files: StepRecorder<'a>) {
        self.exchange(Some((summary, files)));
    }

    /// Closes the step that was left, if any.
    pub fn close(&self, shared: &Shared) -> Result<(), Error> {
        let Some((summary, files)) = self.exchange(None) else {
            return Ok(());
        };
        publish(shared, &summary, &files.finish(&summary)?)
    }
}

/// Adds a step whose files are in place to the journal, and reports it.
pub fn publish(shared: &Shared, summary: &StepSummary, row: &HistoryRow) -> Result<(), Error> {
    shared.journal.push_beams(shared.run, summary)?;
    shared.journal.push(row)?;
    (shared.report)(Event::Step(summary));
    Ok(())
}
