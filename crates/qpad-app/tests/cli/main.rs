//! Tests of the `qpad` executable, one module a topic.

mod clusters;
mod decks;
mod diagnostics;
mod frame;
mod output;
mod plot;
#[cfg(feature = "mpi")]
mod ranks;
mod releases;
mod results;
mod resume;
mod run;
mod studies;
mod support;
mod trust;
