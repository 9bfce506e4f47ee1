//! The project's own commands, run as `cargo xtask NAME`. This crate builds with nothing but Rust.

mod bench_deck;
mod growth;
mod packages;
mod python;
mod race;
mod scaling;
mod shell;
mod suite;
mod turns;
mod wheel;

use std::process::ExitCode;

use clap::Parser;

#[derive(Debug, Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Build qpad, run the `lwfa` example and say where the picture is
    Demo,
    /// Run every check: format, lints, features, docs, tests, examples old and new, MPI and Python
    Test,
    /// Build a Python wheel that needs no compiler, HDF5 or MPI, into target/wheels
    Wheel,
    /// Time qpad beside QPAD or Wake-T, on one core each
    Race(race::Args),
    /// Measure how time and memory grow with the cells, particles, steps and harmonics
    Growth(growth::Args),
    /// Run the strong and weak scaling tests, and predict the efficiency of up to 1024 ranks
    Scaling(scaling::Args),
    /// Measure what a second core gains and what the dumps cost, in whole runs that take turns
    Turns(turns::Args),
    /// Repeat the paper's studies, and rewrite docs/validation.md and its figures
    Validate,
    /// Run ordinary decks as chosen and again much wider and finer, and compare them
    #[command(disable_help_flag = true)]
    Survey {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Demo => suite::demo(),
        Task::Test => suite::test(),
        Task::Wheel => wheel::build(),
        Task::Race(args) => race::execute(args),
        Task::Growth(args) => growth::execute(args),
        Task::Scaling(args) => scaling::execute(args),
        Task::Turns(args) => turns::execute(args),
        Task::Validate => suite::study("validate", &["docs".into()]),
        Task::Survey { arguments } => suite::study("survey", &arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
