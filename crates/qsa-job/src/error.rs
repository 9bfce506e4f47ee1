//! Why a run did not finish.

use std::convert::Infallible;
use std::path::PathBuf;

use qsa_engine::SweepError;

/// Why a run did not start or did not finish. `Display` gives the whole message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The deck is wrong, or does not continue the saved run.
    #[error(transparent)]
    Deck(#[from] qsa_deck::Error),
    /// The folder holds results that the run would replace.
    #[error(
        "{} holds results already, such as {}. Continue them with --resume, replace them with \
         --overwrite, or choose another folder with -o",
        folder.display(), example.display()
    )]
    #[non_exhaustive]
    ResultsExist {
        /// The run's folder.
        folder: PathBuf,
        /// One of the files.
        example: PathBuf,
    },
    /// Another run is writing to the folder.
    #[error("another run is writing to {}", .0.display())]
    FolderInUse(PathBuf),
    /// What is saved in the folder cannot be continued.
    #[error("cannot resume in {}: {cause}", folder.display())]
    #[non_exhaustive]
    Resume {
        /// The run's folder.
        folder: PathBuf,
        /// Why not, and what to do.
        cause: String,
    },
    /// The radius cannot be shared as `nodes` asks.
    #[error("nodes: {0}")]
    Layout(qsa_grid::Error),
    /// A step could not be computed.
    #[error(transparent)]
    Sweep(#[from] SweepError),
    /// A file could not be read or written.
    #[error(transparent)]
    File(#[from] qsa_io::Error),
    /// Another rank failed, or threads or messages did.
    #[error("{message}")]
    #[non_exhaustive]
    Parallel {
        /// What went wrong there.
        message: String,
        /// See [`Error::is_bad_input`].
        bad_input: bool,
    },
}

impl Error {
    /// Whether the run was refused before it changed any result.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Sweep(_) => false,
            Self::File(error) => matches!(error, qsa_io::Error::Damaged { .. }),
            Self::Parallel { bad_input, .. } => *bad_input,
            _ => true,
        }
    }

    pub(crate) fn parallel(cause: impl ToString) -> Self {
        Self::Parallel {
            message: cause.to_string(),
            bad_input: false,
        }
    }
}

impl From<qsa_engine::Error> for Error {
    fn from(error: qsa_engine::Error) -> Self {
        match error {
            qsa_engine::Error::Layout(error) => Self::Layout(error),
            qsa_engine::Error::Sweep(error) => Self::Sweep(error),
            other => Self::parallel(other),
        }
    }
}

impl From<pipeline_mpi::Error<Self>> for Error {
    fn from(error: pipeline_mpi::Error<Self>) -> Self {
        match error {
            pipeline_mpi::Error::Stage(error) => error,
            other => Self::parallel(other),
        }
    }
}

impl From<pipeline_mpi::Error<Infallible>> for Error {
    fn from(error: pipeline_mpi::Error<Infallible>) -> Self {
        Self::parallel(error)
    }
}
