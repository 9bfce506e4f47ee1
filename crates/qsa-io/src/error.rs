//! The crate's error type.

use std::io;
use std::path::{Path, PathBuf};

/// The result of reading or writing a file.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file could not be read or written. Each message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused a write: a full disk or a read-only folder, say.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The system refused a read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file or folder does not hold what was asked of it.
    #[error("{}: {problem}", path.display())]
    Content {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
    },
    /// A checkpoint is cut short or fails its checksum.
    #[error("checkpoint {} is damaged ({problem}); delete it to {}", path.display(), match earlier {
        Some(step) => format!("resume from step {step}"),
        None => "start over".to_owned(),
    })]
    Damaged {
        /// The checkpoint.
        path: PathBuf,
        /// What is wrong with it.
        problem: String,
        /// The step of the checkpoint before it, if one is kept.
        earlier: Option<usize>,
    },
    /// An argument is out of range.
    #[error("{0}")]
    Argument(String),
}

/// A failure that does not yet know its file. [`At`] adds the path.
#[derive(Debug)]
pub(crate) enum Fault {
    System(io::Error),
    Content(String),
}

pub(crate) type Attempt<T> = std::result::Result<T, Fault>;

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::System(error)
    }
}

impl From<String> for Fault {
    fn from(problem: String) -> Self {
        Self::Content(problem)
    }
}

impl From<&str> for Fault {
    fn from(problem: &str) -> Self {
        problem.to_owned().into()
    }
}

impl From<hdf5::Error> for Fault {
    /// HDF5 buries the system's error number in a line of buffer addresses: dig it out.
    fn from(error: hdf5::Error) -> Self {
        let number = error.stack().and_then(|stack| {
            stack.iter().find_map(|frame| {
                let (_, rest) = frame.desc().split_once("errno = ")?;
                rest.split(',').next()?.trim().parse().ok()
            })
        });
        match number {
            Some(number) => io::Error::from_raw_os_error(number).into(),
            None => error.to_string().into(),
        }
    }
}

/// Names the file that a failure belongs to.
pub(crate) trait At<T> {
    fn writing(self, path: &Path) -> Result<T>;
    fn reading(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Fault>> At<T> for std::result::Result<T, E> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|error| Error::Write {
            path: path.to_owned(),
            cause: match error.into() {
                Fault::System(cause) => cause,
                Fault::Content(problem) => io::Error::other(problem),
            },
        })
    }

    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|error| {
            let path = path.to_owned();
            match error.into() {
                Fault::System(cause) => Error::Read { path, cause },
                Fault::Content(problem) => Error::Content { path, problem },
            }
        })
    }
}
