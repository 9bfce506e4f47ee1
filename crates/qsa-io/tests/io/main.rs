//! Tests of the files and pictures, through the public API.

mod checkpoints;
mod imports;
mod layouts;
#[cfg(feature = "plot")]
mod pictures;
mod safety;
mod support;
mod tables;
