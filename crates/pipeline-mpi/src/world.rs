//! The processes of a job.

use std::env;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::LaunchError;
#[cfg(feature = "mpi")]
use crate::ranks::Ranks;

#[cfg(not(feature = "mpi"))]
#[derive(Debug)]
pub(crate) enum Ranks {}

/// The variables in which launchers give a process its job's size and its own rank: Open MPI's,
/// MPICH's and Intel's, and MVAPICH's.
const LAUNCHERS: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
];

/// `srun` sets these for any program, and every process that a task starts inherits them.
const SLURM: (&str, &str) = ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID");

/// Launchers that give only a rank: PMIx and Cray's PALS.
const RANK_ONLY: [&str; 2] = ["PMIX_RANK", "PALS_RANKID"];

/// The processes that run a pipeline together: this one alone, or the ranks of an MPI job.
///
/// The same code serves both, with or without the `mpi` feature. Dropping it finalizes MPI.
#[derive(Debug)]
pub struct World {
    ranks: Option<Ranks>,
}

impl World {
    /// This process by itself.
    pub fn alone() -> Self {
        Self { ranks: None }
    }

    /// Joins the processes that `mpirun` or `srun` started with this one. Without a launcher it
    /// is [`alone`](Self::alone), and MPI is not started.
    ///
    /// Fails rather than let the copies that an MPI launcher started each run by themselves. The
    /// tasks of a Slurm step that MPI cannot connect are each alone, as in a task farm.
    pub fn from_launcher() -> Result<Self, LaunchError> {
        let number = |name: &str| env::var(name).ok()?.parse::<usize>().ok();
        let place = |(size, rank)| Some((number(size)?, number(rank)?));
        let rank_only = RANK_ONLY.into_iter().find_map(number);
        match (
            LAUNCHERS.into_iter().find_map(place),
            place(SLURM),
            rank_only,
        ) {
            (Some((0 | 1, _)), ..) | (None, Some((0 | 1, _)), _) | (None, None, None) => {
                Ok(Self::alone())
            }
            (Some((copies, copy)), ..) | (None, Some((copies, copy)), Some(_)) => {
                Self::join(copies, copy)
            }
            (None, None, Some(rank)) => Self::join(rank.saturating_add(1), rank),
            (None, Some(_), None) => Self::among_tasks(),
        }
    }

    /// A library that is linked to Slurm's own PMI finds the other tasks with no further variable.
    fn among_tasks() -> Result<Self, LaunchError> {
        #[cfg(feature = "mpi")]
        if Ranks::can_start_alone() {
            let ranks = Some(Ranks::start()?).filter(|ranks| ranks.comm.size > 1);
            return Ok(Self { ranks });
        }
        Ok(Self::alone())
    }

    #[cfg(feature = "mpi")]
    fn join(copies: usize, copy: usize) -> Result<Self, LaunchError> {
        let world = Self {
            ranks: Some(Ranks::start()?),
        };
        if world.size() < copies {
            return Err(LaunchError::ForeignLauncher { copies, copy });
        }
        Ok(world)
    }

    #[cfg(not(feature = "mpi"))]
    fn join(copies: usize, copy: usize) -> Result<Self, LaunchError> {
        if copies > 1 {
            Err(LaunchError::BuiltWithoutMpi { copies, copy })
        } else {
            Ok(Self::alone())
        }
    }

    pub(crate) fn ranks(&self) -> Option<&Ranks> {
        self.ranks.as_ref()
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        match self.ranks() {
            #[cfg(feature = "mpi")]
            Some(ranks) => ranks.comm.rank,
            _ => 0,
        }
    }

    /// The number of processes.
    pub fn size(&self) -> usize {
        match self.ranks() {
            #[cfg(feature = "mpi")]
            Some(ranks) => ranks.comm.size,
            _ => 1,
        }
    }

    /// The number of machines that the processes are on. Those on one share its memory.
    pub fn machines(&self) -> usize {
        match self.ranks() {
            #[cfg(feature = "mpi")]
            Some(ranks) => ranks.machines,
            _ => 1,
        }
    }

    /// Gives every rank the `offer` of the lowest rank that made one. Every rank must call it.
    ///
    /// It spreads one rank's decision, or lets all ranks fail when one has. It is an error if the
    /// value does not survive serialization.
    ///
    /// ```
    /// let world = pipeline_mpi::World::alone();
    /// let seed = world.first_offer((world.rank() == 0).then_some(42));
    /// assert_eq!(seed.unwrap(), Some(42));
    /// ```
    pub fn first_offer<T: Serialize + DeserializeOwned>(
        &self,
        offer: Option<T>,
    ) -> Result<Option<T>, crate::Error<std::convert::Infallible>> {
        match self.ranks() {
            #[cfg(feature = "mpi")]
            Some(ranks) => {
                let best = ranks.best_offer(offer.as_ref().map(|offer| (0, offer)));
                Ok(best
                    .map_err(crate::Error::Transport)?
                    .map(|(_, offer)| offer))
            }
            _ => Ok(offer),
        }
    }
}
