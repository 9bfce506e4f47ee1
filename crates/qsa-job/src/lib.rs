#![doc = include_str!("../README.md")]

mod checkpoint;
mod claim;
mod closing;
mod error;
mod event;
mod job;
pub mod lab;
mod memory;
mod record;
mod start;
mod worker;

pub use error::Error;
pub use event::{Event, Outcome, Stop};
pub use job::Job;
pub use memory::{simulate, simulate_parallel};
pub use record::{FileImporter, history_row, usual_units};
pub use start::Existing;
