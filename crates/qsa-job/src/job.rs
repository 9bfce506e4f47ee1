//! A run that writes to a folder, and can be stopped and resumed.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pipeline_mpi::World;
use qsa_deck::Run;
use qsa_engine::pipeline::Layout;
use qsa_grid::ThreadTeam;
use serde_json::json;

use crate::checkpoint::Header;
use crate::claim::Claim;
use crate::closing::Handover;
use crate::error::Error;
use crate::event::{Event, Outcome};
use crate::lab::Keeper;
use crate::record::{self, Journal, Recorder};
use crate::start::{self, Existing};
use crate::worker::{Recording, Shared};

/// A run and the folder for its output, history, picture and checkpoints.
///
/// ```
/// use qsa_job::{Event, Existing, Job};
///
/// let mut deck = qsa_deck::example("vacuum").unwrap().deck();
/// deck.set("grid.cells=[64, 50]")?;
/// let (run, folder) = (deck.resolve()?, tempfile::tempdir()?);
///
/// let job = Job::new(&run, folder.path()).threads(2.try_into()?).existing(Existing::Resume);
/// let outcome = job.run(|event| {
///     if let Event::Warning { step, warning } = event {
///         eprintln!("step {step}: {warning}");
///     }
/// })?;
/// assert_eq!((outcome.step, outcome.stop), (run.steps(), None));
/// assert!(folder.path().join("summary.png").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Job<'a> {
    run: &'a Run,
    folder: &'a Path,
    threads: NonZeroUsize,
    existing: Existing,
    wall_time: Option<Duration>,
    stop: Option<&'a AtomicBool>,
    keeper: Option<&'a Keeper<'a>>,
}

impl<'a> Job<'a> {
    /// On one thread, with the deck's wall time, refusing to replace results.
    pub fn new(run: &'a Run, folder: &'a Path) -> Self {
        let wall_time = run.checkpoint.wall_time;
        Self {
            run,
            folder,
            threads: NonZeroUsize::MIN,
            existing: Existing::Refuse,
            wall_time,
            stop: None,
            keeper: None,
        }
    }

    /// Sets the threads of each process. Their number changes no bit of the result.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// Sets what to do with earlier results.
    pub fn existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Saves and stops in time to end within `limit`, if that allows for three steps or more.
    pub fn wall_time(self, limit: Duration) -> Self {
        Self {
            wall_time: Some(limit),
            ..self
        }
    }

    /// Once `flag` is set, finishes the steps under way, saves and stops.
    pub fn stop_when(self, flag: &'a AtomicBool) -> Self {
        Self {
            stop: Some(flag),
            ..self
        }
    }

    /// Shows `keeper` every step too.
    pub(crate) fn keeping(self, keeper: &'a Keeper<'a>) -> Self {
        Self {
            keeper: Some(keeper),
            ..self
        }
    }

    pub(crate) fn folder(&self) -> &'a Path {
        self.folder
    }

    pub(crate) fn beams(&self) -> &'a [qsa_engine::NamedBeam] {
        &self.run.beams
    }

    /// Runs in this process, telling `report` how it goes.
    pub fn run(&self, report: impl Fn(Event) + Sync) -> Result<Outcome, Error> {
        self.run_in(&World::alone(), report)
    }

    /// Runs on every rank of `world`, all of which must call it with the same job and see the
    /// same folder. If one fails, all do, with the same message.
    pub fn run_in(&self, world: &World, report: impl Fn(Event) + Sync) -> Result<Outcome, Error> {
        let (started, leads) = (Instant::now(), world.rank() == 0);
        self.run.sweeps()?;
        let find = || {
            Ok((
                Claim::on(self.folder)?,
                start::find(self.run, self.folder, self.existing)?,
            ))
        };
        let (claim, found) = everywhere(world, leads.then(find).transpose())?.unzip();
        let (header, resuming) = found.unzip();

        // Going through the header also gives every rank the seed that rank 0 drew.
        let header = world
            .first_offer(header.map(|header| header.to_bytes()))?
            .unwrap_or_default();
        let header = Header::from_bytes(&header).map_err(Error::parallel)?;
        let asked = self.run.resume_from(&header.physics, &header.positions);
        let asked = everywhere(world, asked.map_err(Error::from))?;
        if leads && asked.needs_design() {
            report(Event::Remark(
                "searching for the current that flattens the gain",
            ));
        }
        let is_cancelled = || {
            self.stop.is_some_and(|flag| flag.load(Relaxed))
                || self.keeper.is_some_and(Keeper::is_cancelled)
        };
        let run = &everywhere(
            world,
            asked
                .designed(self.threads, &is_cancelled)
                .map_err(Error::from),
        )?;
        let (setup, sweeps) = (&run.setup()?, &run.sweeps()?);
        let resumed = header.positions.len().checked_sub(1);
        let steps = resumed.unwrap_or(0)..run.steps() + 1;

        let costly = steps
            .clone()
            .filter(|&step| record::needs_wake(run, step))
            .count();
        let (layout, mismatch) = Layout::choose(run.nodes, world.size(), self.threads, costly);
        let recorder = everywhere(world, Recorder::new(run, self.folder).map_err(Error::from))?;
        let make = || {
            let claim = Claim::make(self.folder)?;
            // Another run may have made the folder, and filled it, since it was looked for.
            start::find(self.run, self.folder, self.existing).map(|_| claim)
        };
        let open = || {
            require_split(run, layout.radial_ranks)?;
            let claim = claim.flatten().map_or_else(make, Ok)?;
            start::clear(self.folder, resumed)?;
            Journal::open(run, self.folder, steps.start)?;
            Ok(claim)
        };
        let _claim = everywhere(world, leads.then(open).transpose())?;
        for remark in resuming.flatten().iter().chain(&mismatch).filter(|_| leads) {
            report(Event::Remark(remark));
        }
        report(Event::Start {
            run,
            steps: steps.clone(),
            layout,
        });

        let Self {
            folder,
            wall_time,
            stop,
            keeper,
            ..
        } = *self;
        let journal = Journal::attach(folder);
        let shared = Shared {
            run,
            setup,
            sweeps,
            folder,
            layout,
            resumed,
            started,
            wall_time,
            stop,
            keeper,
            recorder,
            journal,
            report: &report,
        };
        conduct(world, &shared, steps)
    }
}

/// Makes the steps, and closes the journal however they end.
fn conduct(world: &World, shared: &Shared, steps: Range<usize>) -> Result<Outcome, Error> {
    let (start, first) = (Instant::now(), steps.start);
    let turns = first..steps.end + shared.lead();
    let pipeline = shared.layout.pipeline(turns, shared.run.xi.slices());
    let handover = Handover::default();
    let result = pipeline.run_in(world, |seat| {
        Recording::new(shared, handover.clone(), &seat)
    });
    // A step that failed has not closed the one before it.
    let result = handover.close(shared).and(result.map_err(Error::from));

    let mut timings = json!({ "layout": shared.layout, "first_step": first, "sweep_seconds": start.elapsed().as_secs_f64() });
    let status = match &result {
        Ok(finished) => {
            timings["checkpoints"] = json!(finished.tally.checkpoints);
            timings["checkpoint_seconds"] = json!(finished.tally.checkpoint_time.as_secs_f64());
            timings["lag_slices"] = json!(finished.tally.lag);
            if finished.tally.stop.is_some() {
                "stopped"
            } else {
                "finished"
            }
        }
        Err(_) => "failed",
    };
    let closed = (world.rank() == 0).then(|| {
        shared.journal.finish(
            status,
            result.as_ref().err().map(ToString::to_string),
            timings,
        )
    });
    let closed = everywhere(world, closed.transpose().map_err(Error::from));
    // What broke the run may break the journal too, and is the better message.
    let finished = result?;
    closed?;
    Ok(Outcome {
        step: finished.steps.end - 1 - shared.lead(),
        stop: finished.tally.stop,
        warnings: finished.tally.warnings,
    })
}

/// Finds out that a radius is too short to share before any result is removed.
fn require_split(run: &Run, members: usize) -> Result<(), Error> {
    if members > 1 {
        let tries = ThreadTeam::run(members, |team| run.grid.split(team).map(drop));
        tries
            .into_iter()
            .collect::<Result<(), _>>()
            .map_err(Error::Layout)?;
    }
    Ok(())
}

/// Fails on every rank if `result` is a failure on any.
fn everywhere<T>(world: &World, result: Result<T, Error>) -> Result<T, Error> {
    let failure = result
        .as_ref()
        .err()
        .map(|error| (error.to_string(), error.is_bad_input()));
    match (world.first_offer(failure)?, result) {
        (Some((message, bad_input)), Ok(_)) => Err(Error::Parallel { message, bad_input }),
        (_, result) => result,
    }
}
