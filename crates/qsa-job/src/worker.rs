//! One worker of a run that writes to a folder.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pipeline_mpi::{Seat, Stage, Stream};
use qsa_deck::Run;
use qsa_engine::pipeline::{DriverSlice, DriverStream, FirstDrivers, Flow, Layout, Worker};
use qsa_engine::{Setup, Step, StepSummary, SweepError, Warning};
use serde::{Deserialize, Serialize};

use crate::checkpoint::{self, Cadence, Saving, Tee};
use crate::closing::{self, Files, Handover};
use crate::error::Error;
use crate::event::{Event, Stop};
use crate::lab::Keeper;
use crate::record::{self, Journal, Recorder};

/// What the workers of a process share.
pub struct Shared<'a> {
    pub run: &'a Run,
    pub setup: &'a Setup,
    pub sweeps: &'a [Step],
    pub folder: &'a Path,
    pub layout: Layout,
    /// The step of the checkpoint that the run continues.
    pub resumed: Option<usize>,
    pub started: Instant,
    pub wall_time: Option<Duration>,
    pub stop: Option<&'a AtomicBool>,
    pub keeper: Option<&'a Keeper<'a>>,
    pub recorder: Recorder<'a>,
    pub journal: Journal,
    pub report: &'a (dyn Fn(Event) + Sync),
}

impl Shared<'_> {
    /// Whether the workers are several threads, and no other process has any.
    fn has_only_threads(&self) -> bool {
        self.layout.ranks == 1 && self.layout.stages > 1
    }

    /// The turns of the pipeline before the first step. Where a second thread would wait for the
    /// drivers to be loaded, that is a turn of its own, which the first step follows as any other.
    pub fn lead(&self) -> usize {
        usize::from(self.has_only_threads())
    }
}

/// What is known of the run so far, handed from step to step.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    /// The first warning of each kind, and its step.
    pub warnings: Vec<(usize, Warning)>,
    pub checkpoints: usize,
    pub checkpoint_time: Duration,
    pub lag: usize,
    pub stop: Option<Stop>,
}

/// A stage of the pipeline, which records its steps.
pub struct Recording<'a> {
    shared: &'a Shared<'a>,
    worker: Worker<'a>,
    handover: Handover<'a>,
    /// Only the first worker saves by the clock, so that no others need agree with it.
    cadence: Option<Cadence>,
    last_sweep: Duration,
    lag: usize,
    stop: Option<Stop>,
    /// What the last step left to commit.
    saving: Option<Saving>,
    made: Option<(StepSummary, Files<'a>)>,
    /// The checkpoint that lets a finished run be extended. The step before the last makes it, so that
    /// it goes to disk while the last is under way.
    saving_end: Option<Saving>,
}

impl<'a> Recording<'a> {
    pub fn new(shared: &'a Shared<'a>, handover: Handover<'a>, seat: &Seat) -> Result<Self, Error> {
        let worker = Worker::new(shared.setup, &shared.layout, seat)?;
        let cadence = (seat.worker == 0).then(Cadence::default);
        Ok(Self {
            shared,
            worker,
            handover,
            cadence,
            last_sweep: Duration::ZERO,
            lag: 0,
            stop: None,
            saving: None,
            made: None,
            saving_end: None,
        })
    }

    fn first_drivers(&self) -> Result<FirstDrivers<'a>, Error> {
        let Shared {
            run,
            folder,
            resumed,
            ..
        } = *self.shared;
        let Some(step) = resumed else {
            return Ok(self.worker.initial_drivers()?);
        };
        let gone = || {
            Error::parallel(format!(
                "the checkpoint of step {step} is not visible to every rank"
            ))
        };
        let reader = checkpoint::store(run, folder)
            .open(step)?
            .ok_or_else(gone)?;
        Ok(checkpoint::saved_drivers(
            reader,
            self.worker.grid().clone(),
        ))
    }

    /// Whether any member of the team finds each of these true. Their clocks and signals differ.
    fn any_member<const N: usize>(&self, answers: [bool; N]) -> [bool; N] {
        let mut votes = answers.map(f64::from);
        self.worker.grid().max(&mut votes);
        votes.map(|vote| vote > 0.0)
    }

    /// Whether `step` saves what it receives.
    fn checkpoint_is_due(&self, step: usize) -> bool {
        let Shared {
            run,
            resumed,
            started,
            ..
        } = *self.shared;
        let policy = &run.checkpoint;
        if !policy.enabled {
            return self.stop.is_some();
        }
        if step == resumed.unwrap_or(0) || step == run.steps() {
            return false;
        }
        self.stop.is_some()
            || match (policy.every, &self.cadence) {
                (Some(every), _) => step.is_multiple_of(every),
                (None, Some(cadence)) => {
                    self.any_member([cadence.is_due(started.elapsed(), self.last_sweep)])[0]
                }
                (None, None) => false,
            }
    }

    fn warn_once(&self, summary: &StepSummary, tally: &mut Tally) -> Result<(), Error> {
        let step = summary.step;
        for warning in &summary.warnings {
            if !(tally.warnings.iter()).any(|(_, earlier)| warning.repeats(earlier)) {
                self.shared.journal.doubt(step, warning)?;
                (self.shared.report)(Event::Warning { step, warning });
                tally.warnings.push((step, warning.clone()));
            }
        }
        Ok(())
    }

    /// All earlier steps must have their files and rows by now.
    fn commit_checkpoint(&mut self, saving: Saving, tally: &mut Tally) -> Result<(), Error> {
        if self.worker.grid().has_axis() {
            self.shared.journal.sync()?;
        }
        let cost = saving.commit()?;
        if let Some(cadence) = &mut self.cadence {
            cadence.saved(self.shared.started.elapsed(), cost);
        }
        tally.checkpoints += 1;
        tally.checkpoint_time += cost;
        Ok(())
    }
}

impl Stage for Recording<'_> {
    type Item = DriverSlice;
    type Tally = Tally;
    type Error = Error;

    fn stops_at(&mut self, turn: usize) -> bool {
        let Shared {
            resumed,
            started,
            wall_time,
            stop,
            ..
        } = *self.shared;
        // Every start gains a step, however short its time.
        if turn > resumed.unwrap_or(0) + self.shared.lead() {
            // The next chance is up to a sweep away, and stopping then takes up to another.
            let late =
                wall_time.is_some_and(|limit| started.elapsed() + 2 * self.last_sweep >= limit);
            let [asked, late] =
                self.any_member([stop.is_some_and(|flag| flag.load(Relaxed)), late]);
            self.stop = asked
                .then_some(Stop::Asked)
                .or(late.then_some(Stop::WallTime));
        }
        self.stop.is_some()
    }

    fn step(&mut self, turn: usize, stream: &mut Stream<DriverSlice>) -> Result<(), Error> {
        if stream.is_first() && self.shared.lead() > 0 {
            let mut flow = Flow::new(stream, || self.first_drivers())?;
            let pass = |_| flow.receive().and_then(|slice| flow.send(slice));
            let passed = (0..self.shared.run.xi.slices()).try_for_each(pass);
            return Ok(passed.map_err(SweepError::Stream)?);
        }
        let step = turn - self.shared.lead();
        let Shared {
            run,
            folder,
            keeper,
            recorder,
            ..
        } = self.shared;
        let start = Instant::now();
        let begin = |step| Saving::begin(run, folder, step, self.worker.grid());
        let ends = run.checkpoint.enabled && self.stop.is_none() && step + 1 == run.steps();
        self.saving = self
            .checkpoint_is_due(step)
            .then(|| begin(step))
            .transpose()?;
        self.saving_end = ends.then(|| begin(step + 1)).transpose()?;
        let mut flow = Flow::new(stream, || self.first_drivers())?;
        let mut drivers = Tee {
            stream: &mut flow,
            received: self.saving.as_mut(),
            sent: self.saving_end.as_mut(),
        };
        if self.stop.is_some() {
            let saved = (0..run.xi.slices()).try_for_each(|_| drivers.receive().map(drop));
            return Ok(saved.map_err(SweepError::Stream)?);
        }

        let leads = self.worker.grid().has_axis();
        let mut observer = recorder.step(step, leads);
        let mut sweep = self.shared.sweeps[step];
        if !record::needs_wake(run, step) && keeper.is_none() {
            sweep = sweep.without_wake();
        }
        let summary = match keeper {
            Some(keeper) => {
                let mut both = keeper.step(run, step).beside(&mut observer);
                self.worker.sweep(&sweep, &mut drivers, &mut both)?
            }
            None => self.worker.sweep(&sweep, &mut drivers, &mut observer)?,
        };
        // The last checkpoint waits for the files of the step before the last.
        let hands_over = self.shared.has_only_threads() && step + 1 < run.steps();
        let files = if hands_over && observer.has_dumps() {
            Files::Open(observer.into())
        } else {
            Files::Closed(observer.finish(&summary)?)
        };
        self.made = leads.then_some((summary, files));
        (self.lag, self.last_sweep) = (flow.lag(), start.elapsed());
        Ok(())
    }

    fn commit(&mut self, _turn: usize, tally: &mut Tally) -> Result<(), Error> {
        self.handover.close(self.shared)?;
        if let Some(saving) = self.saving.take() {
            self.commit_checkpoint(saving, tally)?;
        }
        if let Some((summary, files)) = self.made.take() {
            self.warn_once(&summary, tally)?;
            match files {
                Files::Closed(row) => closing::publish(self.shared, &summary, &row)?,
                Files::Open(files) => self.handover.leave(summary, *files),
            }
        }
        if let Some(saving) = self.saving_end.take() {
            self.commit_checkpoint(saving, tally)?;
        }
        (tally.lag, tally.stop) = (tally.lag.max(self.lag), self.stop);
        Ok(())
    }
}
