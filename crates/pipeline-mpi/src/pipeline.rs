//! Describing a pipeline, and running one process's share of it.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::thread;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::alarm::Alarm;
use crate::link::{self, Ends, Message};
use crate::worker::{Ending, Fault, Plan, Worker};
use crate::{Error, Seat, Stage, World};

/// Enough that waking a thread or posting a message costs little beside items of a few µs.
const LARGEST_BATCH: usize = 32;

/// Steps that each turn a stream of items into the next step's stream, and who makes them.
///
/// Of P workers, worker w makes steps w, w + P, … and runs a batch or more behind the one before.
#[derive(Debug, Clone)]
pub struct Pipeline {
    steps: Range<usize>,
    length: usize,
    pub(crate) threads: usize,
    pub(crate) team: usize,
}

/// A pipeline that ran to its end, or stopped where a stage asked.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finished<C> {
    /// The steps that were made and committed.
    pub steps: Range<usize>,
    /// The tally after the last commit. In teams, that of the members of rank 0.
    pub tally: C,
}

impl Pipeline {
    /// `steps` over streams of `length` items, with one worker in each process.
    pub fn new(steps: Range<usize>, length: usize) -> Self {
        Self {
            steps,
            length,
            threads: 1,
            team: 1,
        }
    }

    /// Sets the number of workers in each process. The calling thread is the first of them.
    #[must_use]
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self {
            threads: threads.get(),
            ..self
        }
    }

    /// Makes each worker a team of consecutive `ranks`, which meet through [`Seat::team`].
    ///
    /// Each member has its own stream, and passes it to the same member of the next team.
    #[must_use]
    pub fn teams_of(self, ranks: NonZeroUsize) -> Self {
        Self {
            team: ranks.get(),
            ..self
        }
    }

    /// The items in one message when there are `workers` in all. A step can start this many items,
    /// plus the number that a step holds back, behind the one before.
    ///
    /// ```
    /// let pipeline = pipeline_mpi::Pipeline::new(0..5000, 8192);
    /// assert_eq!((pipeline.batch(2), pipeline.batch(1024)), (32, 1));
    /// ```
    pub fn batch(&self, workers: usize) -> usize {
        (self.length / workers.max(1) / 8).clamp(1, LARGEST_BATCH)
    }

    pub(crate) fn plan(&self, workers: usize) -> Plan {
        let batch = self.batch(workers);
        // At most one stream is ever under way round the ring, so links that together hold more
        // cannot all be full, which is what a deadlock needs. Half as much again absorbs uneven
        // work; the other three are for a short batch, a tally and rounding.
        let share = self.length.div_ceil(workers * batch);
        let capacity = share + share / 2 + 3;
        Plan {
            steps: self.steps.clone(),
            length: self.length,
            batch,
            capacity,
            workers,
        }
    }

    /// Runs all steps on threads of this process. `make` is called once by each worker that has a
    /// step to make.
    ///
    /// When a step fails, later steps are abandoned at once, and earlier ones are finished and
    /// committed. A panic in a stage does the same, and then continues in the caller.
    pub fn run<S: Stage>(
        &self,
        make: impl Fn(Seat) -> Result<S, S::Error> + Sync,
    ) -> Result<Finished<S::Tally>, Error<S::Error>> {
        if self.team > 1 {
            return Err(Error::Teams {
                ranks: 1,
                team: self.team,
            });
        }
        let plan = self.plan(self.threads.min(self.steps.len()).max(1));
        let seats = (0..plan.workers).map(|worker| {
            (
                Seat {
                    worker,
                    workers: plan.workers,
                    team: None,
                },
                Arc::default(),
            )
        });
        let ring = link::channel(plan.capacity);
        match run_threads(&plan, &Alarm::new(None), ring, seats.collect(), &make) {
            Some(Ending::MadeTheLastStep(finished)) => Ok(finished),
            Some(Ending::Failed { fault, .. }) => Err(fault.into_error()),
            None => Ok(self.nothing_made()),
        }
    }

    /// As [`run`](Self::run), on the threads of every rank of `world`. Every rank must call it,
    /// with the same pipeline, and all get the same result or the same failure.
    pub fn run_in<S: Stage>(
        &self,
        world: &World,
        make: impl Fn(Seat) -> Result<S, S::Error> + Sync,
    ) -> Result<Finished<S::Tally>, Error<S::Error>>
    where
        S::Item: Serialize + DeserializeOwned,
        S::Tally: Serialize + DeserializeOwned,
        S::Error: Display,
    {
        match world.ranks() {
            #[cfg(feature = "mpi")]
            Some(ranks) => ranks.run(self, &make),
            _ => self.run(make),
        }
    }

    pub(crate) fn nothing_made<C: Default>(&self) -> Finished<C> {
        Finished {
            steps: self.steps.start..self.steps.start,
            tally: C::default(),
        }
    }
}

impl<E> Fault<E> {
    pub(crate) fn into_error(self) -> Error<E> {
        match self {
            Self::Error(error) => error,
            Self::Panic(payload) => resume_unwind(payload),
        }
    }
}

/// Runs a row of workers between the two `outer` ends. Returns the earliest failure among them,
/// or else the last step's result if one of them made it.
pub(crate) fn run_threads<S: Stage>(
    plan: &Plan,
    alarm: &Alarm,
    outer: Ends<Message<S::Item, S::Tally>>,
    seats: Vec<(Seat, Arc<AtomicUsize>)>,
    make: &(impl Fn(Seat) -> Result<S, S::Error> + Sync),
) -> Option<Ending<S::Tally, S::Error>> {
    let links = link::chain(outer, seats.len(), plan.capacity);
    let mut jobs = seats.into_iter().zip(links).map(|((seat, step), ends)| {
        (seat.worker, move || {
            Worker::new(plan, alarm, ends, step).run(seat, make)
        })
    });
    thread::scope(|scope| {
        let (_, own) = jobs.next()?;
        let (mut threads, mut endings) = (Vec::new(), Vec::new());
        for (worker, job) in jobs {
            match thread::Builder::new()
                .name(format!("worker {worker}"))
                .spawn_scoped(scope, job)
            {
                Ok(thread) => threads.push(thread),
                Err(cause) => {
                    let error = Error::Transport(format!("cannot start a thread: {cause}"));
                    alarm.raise(plan.steps.start);
                    endings.push(Ending::Failed {
                        step: plan.steps.start,
                        fault: Fault::Error(error),
                    });
                    break;
                }
            }
        }
        endings.extend(own());
        for thread in threads {
            endings.extend(
                thread
                    .join()
                    .unwrap_or_else(|payload| resume_unwind(payload)),
            );
        }
        endings.into_iter().min_by_key(|ending| match ending {
            Ending::Failed { step, .. } => *step,
            Ending::MadeTheLastStep(_) => usize::MAX,
        })
    })
}
