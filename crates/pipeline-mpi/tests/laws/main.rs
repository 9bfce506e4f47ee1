//! The pipeline's promises, held against a plain loop.

mod model;
#[cfg(feature = "mpi")]
mod ranks;
mod threads;
