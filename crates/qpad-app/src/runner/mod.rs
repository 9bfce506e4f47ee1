//! Dealing a run's sweeps to threads and ranks, and keeping what they make.

mod checkpoint;
mod engine;
mod job;
mod layout;
mod memory;
mod start;
mod worker;

pub use job::{Event, Existing, Job, Outcome, Stop};
pub use layout::Layout;
pub use memory::{simulate, simulate_parallel};
