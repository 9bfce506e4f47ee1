//! The project's own commands, run as `cargo xtask NAME`. This crate builds with nothing but Rust.

mod packages;
mod shell;
mod suite;

use std::process::ExitCode;

use clap::Parser;

#[derive(Debug, Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Build qpad, run the `lwfa` example and say where the picture is
    Demo,
    /// Run every check: format, lints, docs, tests, examples, MPI and the Python readers
    Test,
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Demo => suite::demo(),
        Task::Test => suite::test(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
