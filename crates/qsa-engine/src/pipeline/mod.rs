//! The pieces with which a program deals sweeps to threads and MPI ranks itself.
//!
//! [`Simulation`](crate::Simulation) is built from them, and so is a run that streams its state to
//! a checkpoint. A [`Layout`] gives a `pipeline_mpi::Pipeline`, each of whose stages holds a
//! [`Worker`] and sweeps a [`Flow`] of [`DriverSlice`]s.

mod layout;
mod worker;

pub use crate::stream::{DriverSlice, DriverStream, FirstDrivers};
pub use layout::Layout;
pub use worker::{Flow, Worker};
