//! A run that is taken a step at a time.

use std::num::NonZeroUsize;

use qsa_deck::Run;
use qsa_engine::Simulation;

use super::keeper::Plan;
use super::{Control, Keeper, Record, State};
use crate::error::Error;
use crate::memory;

/// Goes through the steps of a run, with the same bits. A call that fails can be made again.
#[derive(Debug)]
pub struct Stepper {
    run: Run,
    /// The sweep that shows a step also leaves it, so after a look this is one step ahead.
    simulation: Simulation,
    step: usize,
    record: Record,
}

impl Stepper {
    /// At the start of `run`.
    pub fn new(run: Run, threads: NonZeroUsize) -> Result<Self, Error> {
        let run = run.designed(threads, &|| false)?;
        Ok(Self {
            simulation: memory::start(&run)?.with_threads(threads),
            step: 0,
            record: Record::new(&run),
            run,
        })
    }

    /// The steps taken so far.
    pub fn step(&self) -> usize {
        self.step
    }

    /// Of every step that has been left or looked at.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// Goes on to `step`, or to the end if that comes first.
    pub fn advance_to(&mut self, step: usize, control: &Control) -> Result<(), Error> {
        while self.step < step.min(self.run.steps()) {
            self.sweep(&Keeper::new(control, Plan::Nothing))?;
            self.step += 1;
        }
        Ok(())
    }

    /// The present step, the first time that it is asked for. That sweep then need not be made again.
    pub fn look(&mut self, control: &Control) -> Result<Option<State>, Error> {
        let keeper = Keeper::new(control, Plan::Everything);
        self.sweep(&keeper)?;
        let (mut states, snapshot) = keeper.finish();
        self.record.snapshot = snapshot.or(self.record.snapshot.take());
        Ok(states.remove(&self.step))
    }

    fn sweep(&mut self, keeper: &Keeper) -> Result<(), Error> {
        if self.record.history.rows().len() > self.step {
            return Ok(());
        }
        let mut observer = keeper.step(&self.run, self.step);
        let summary = match self.run.positions.get(self.step + 1) {
            Some(&next) => self.simulation.step_to(next, &mut observer)?,
            None => self.simulation.observe(&mut observer)?,
        };
        self.record.push(&self.run, &summary)
    }
}
