#![doc = include_str!("../README.md")]

mod alarm;
mod cores;
mod error;
mod link;
mod pipeline;
#[cfg(feature = "mpi")]
mod ranks;
mod stage;
mod trade;
mod worker;
mod world;

pub use error::{Error, Interrupted, LaunchError};
pub use pipeline::{Finished, Pipeline};
pub use stage::{Seat, Stage, Stream};
pub use world::World;
