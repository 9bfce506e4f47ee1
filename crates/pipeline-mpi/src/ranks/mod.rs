//! MPI ranks as a transport.

mod comm;
mod link;
mod team;

use std::fmt::{self, Display};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use mpi::collective::SystemOperation;
use mpi::environment::{Threading, Universe, library_version};
use mpi::traits::{Communicator, CommunicatorCollectives};
use qsa_grid::Team;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::comm::{Backoff, Comm, Done};
use self::team::RankTeam;
use crate::alarm::Alarm;
use crate::pipeline::run_threads;
use crate::worker::{Ending, Fault};
use crate::{Error, Finished, LaunchError, Pipeline, Seat, Stage};

const OFFER_TAG: usize = 0;
const ALARM_TAG: usize = 1;
const STREAM_TAG: usize = 2;
/// The team of a rank's first thread. Its other threads count on from here.
const TEAM_TAG: usize = 3;

pub(crate) struct Ranks {
    pub comm: Comm,
    pub machines: usize,
    thread_safe: bool,
    _universe: Universe,
}

/// What a rank knows about the end of a run.
#[derive(Serialize, Deserialize)]
enum Verdict<F> {
    Finished(F),
    Failed(String),
}

impl Ranks {
    /// Open MPI ends the process if it is started in a Slurm task that has no MPI launcher.
    pub fn can_start_alone() -> bool {
        library_version().is_ok_and(|name| !name.contains("Open MPI"))
    }

    pub fn start() -> Result<Self, LaunchError> {
        let started = mpi::initialize_with_threading(Threading::Multiple);
        let (universe, threading) = started.ok_or(LaunchError::AlreadyStarted)?;
        let (world, mut machines) = (universe.world(), 0);
        let leads_a_machine = usize::from(world.split_shared(0).rank() == 0);
        world.all_reduce_into(&leads_a_machine, &mut machines, SystemOperation::sum());
        Ok(Self {
            machines,
            comm: Comm::fresh(),
            thread_safe: threading == Threading::Multiple,
            _universe: universe,
        })
    }

    pub fn run<S: Stage>(
        &self,
        pipeline: &Pipeline,
        make: &(impl Fn(Seat) -> Result<S, S::Error> + Sync),
    ) -> Result<Finished<S::Tally>, Error<S::Error>>
    where
        S::Item: Serialize + DeserializeOwned,
        S::Tally: Serialize + DeserializeOwned,
        S::Error: Display,
    {
        if !self.comm.size.is_multiple_of(pipeline.team) {
            return Err(Error::Teams {
                ranks: self.comm.size,
                team: pipeline.team,
            });
        }
        if pipeline.threads > 1 && !self.thread_safe {
            let cause = "this MPI library lacks MPI_THREAD_MULTIPLE: use one thread in each rank";
            return Err(Error::Transport(cause.into()));
        }
        let comm = Arc::new(Comm::fresh());
        let ending = run_share(&comm, pipeline, make);

        let offer = match &ending {
            Some(Ending::MadeTheLastStep(finished)) => {
                Some((usize::MAX, Verdict::Finished(finished)))
            }
            Some(Ending::Failed {
                step,
                fault: Fault::Error(error),
            }) => Some((*step, Verdict::Failed(error.to_string()))),
            Some(Ending::Failed {
                step,
                fault: Fault::Panic(_),
            }) => Some((
                *step,
                Verdict::Failed(format!("rank {} panicked in step {step}", comm.rank)),
            )),
            None => None,
        };
        let verdict = self.best_offer(offer.as_ref().map(|(step, verdict)| (*step, verdict)));
        match (verdict.map_err(Error::Transport)?, ending) {
            (Some((rank, _)), Some(Ending::Failed { fault, .. })) if rank == comm.rank => {
                Err(fault.into_error())
            }
            (Some((rank, Verdict::Failed(message))), _) => Err(Error::Remote { rank, message }),
            (verdict, _) => {
                if let Some(comm) = Arc::into_inner(comm) {
                    comm.free();
                }
                Ok(match verdict {
                    Some((_, Verdict::Finished(finished))) => finished,
                    _ => pipeline.nothing_made(),
                })
            }
        }
    }

    /// Gives every rank the offer with the lowest key, and the lowest rank that made such a one.
    pub fn best_offer<T: DeserializeOwned>(
        &self,
        offer: Option<(usize, &impl Serialize)>,
    ) -> Result<Option<(usize, T)>, String> {
        type Bid = Option<(usize, usize, Result<Vec<u8>, String>)>;
        let Comm { rank, size, .. } = self.comm;
        let mut backoff = Backoff::default();
        let mut idle = || _ = backoff.pause();

        let mut best: Bid = offer.map(|(key, value)| (key, rank, encode(value, Vec::new())));
        if rank == 0 {
            for other in 1..size {
                let bid: Bid = decode(&self.comm.receive(other, OFFER_TAG, &mut idle))?;
                best = best
                    .into_iter()
                    .chain(bid)
                    .min_by_key(|&(key, rank, _)| (key, rank));
            }
            let bytes = encode(&best, Vec::new())?;
            let send = |other| self.comm.send(other, OFFER_TAG, bytes.clone(), Done::Sent);
            for sending in (1..size).map(send).collect::<Vec<_>>() {
                sending.wait(&mut idle);
            }
        } else {
            self.comm
                .send(0, OFFER_TAG, encode(&best, Vec::new())?, Done::Sent)
                .wait(&mut idle);
            best = decode(&self.comm.receive(0, OFFER_TAG, &mut idle))?;
        }
        best.map(|(_, rank, bytes)| Ok((rank, decode(&bytes?)?)))
            .transpose()
    }
}

/// Runs this rank's workers, which are consecutive, so that only the first and last use a link
/// between ranks.
fn run_share<S: Stage>(
    comm: &Arc<Comm>,
    pipeline: &Pipeline,
    make: &(impl Fn(Seat) -> Result<S, S::Error> + Sync),
) -> Option<Ending<S::Tally, S::Error>>
where
    S::Item: Serialize + DeserializeOwned,
    S::Tally: Serialize + DeserializeOwned,
{
    let Pipeline {
        threads,
        team: size,
        ..
    } = *pipeline;
    let plan = pipeline.plan(comm.size / size * threads);
    let alarm = Arc::new(Alarm::new(Some(Box::new(link::RankRelay(comm.clone())))));
    let outer = if size == comm.size {
        crate::link::channel(plan.capacity)
    } else {
        let (from, to) = (comm.rank + comm.size - size, comm.rank + size);
        link::ends(comm, from % comm.size, to % comm.size, plan.capacity)
    };
    let seats = (0..threads).map(|thread| {
        let step = Arc::<AtomicUsize>::default();
        let team = (size > 1).then(|| {
            let (comm, alarm, step) = (comm.clone(), alarm.clone(), step.clone());
            Arc::new(RankTeam {
                comm,
                size,
                tag: TEAM_TAG + thread,
                alarm,
                step,
            }) as Arc<dyn Team>
        });
        (
            Seat {
                worker: comm.rank / size * threads + thread,
                workers: plan.workers,
                team,
            },
            step,
        )
    });
    run_threads(&plan, &alarm, outer, seats.collect(), make)
}

fn encode(value: &impl Serialize, mut bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    postcard::to_io(value, &mut bytes)
        .map_err(|cause| format!("cannot encode a message: {cause}"))?;
    if bytes.len() > comm::LARGEST {
        return Err(format!(
            "a message of {} bytes is more than MPI can send",
            bytes.len()
        ));
    }
    Ok(bytes)
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    postcard::from_bytes(bytes).map_err(|cause| format!("cannot decode a message: {cause}"))
}

impl fmt::Debug for Ranks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rank {} of {}", self.comm.rank, self.comm.size)
    }
}
