//! What can go wrong.

/// Why a pipeline did not finish. Of several failures, this is the one at the earliest step,
/// which is the one that a single worker would have met.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E> {
    /// A [`Stage`](crate::Stage) in this process failed.
    #[error(transparent)]
    Stage(E),
    /// Another rank failed.
    #[error("{message}")]
    Remote {
        /// The rank that failed.
        rank: usize,
        /// What its error says.
        message: String,
    },
    /// A step broke the rules of [`Stream`](crate::Stream).
    #[error("step {step} received {received} and sent {sent} items of a stream of {length}")]
    Unbalanced {
        /// The step at fault.
        step: usize,
        /// The items that it asked for.
        received: usize,
        /// The items that it sent.
        sent: usize,
        /// The items in a stream.
        length: usize,
    },
    /// The ranks at hand cannot be arranged as asked.
    #[error("{ranks} ranks do not divide into teams of {team}")]
    Teams {
        /// The ranks at hand.
        ranks: usize,
        /// The ranks asked for in each team.
        team: usize,
    },
    /// A thread could not be started, or a message could not be passed.
    #[error("{0}")]
    Transport(String),
}

/// The step cannot go on, usually because an earlier one failed.
///
/// Return any error from [`Stage::step`](crate::Stage::step): the pipeline reports the cause instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("interrupted by a failure elsewhere in the pipeline")]
#[non_exhaustive]
pub struct Interrupted;

/// Why a process cannot join the others that its launcher started.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LaunchError {
    /// The `mpi` feature is off.
    #[error("started as {copies} MPI ranks, but built without MPI")]
    BuiltWithoutMpi {
        /// The processes that the launcher started.
        copies: usize,
        /// Which of them this is.
        copy: usize,
    },
    /// The launcher belongs to another MPI library than the one linked.
    #[error(
        "started as {copies} MPI ranks, but each is alone: the launcher and the linked MPI library do not match"
    )]
    ForeignLauncher {
        /// The processes that the launcher started.
        copies: usize,
        /// Which of them this is.
        copy: usize,
    },
    /// MPI can be started once in a process.
    #[error("MPI was already started in this process")]
    AlreadyStarted,
}
