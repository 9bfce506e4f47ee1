//! The `qpad` command.

mod commands;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Quasi-static simulation of laser- and beam-driven plasma accelerators.
#[derive(Debug, Parser)]
#[command(name = "qpad", version)]
#[command(after_help = "Exit status: 0 done, 1 the run failed, 2 bad input, 3 stopped early.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Run a deck
    Run(commands::run::Args),
    /// List the built-in decks, or print one
    Example(commands::example::Args),
    /// Validate a deck, and print derived quantities, warnings, and estimated memory and time
    Check(commands::check::Args),
    /// Print the native deck for a QPAD deck
    Convert(commands::convert::Args),
    /// Draw a finished or running run
    Plot(commands::plot::Args),
    /// Write a saved beam as a ParticleGroup of openPMD-beamphysics
    Export(commands::export::Args),
    /// Repeat a run with each resolution refined in turn, and show how far the results move
    Converge(commands::converge::Args),
    /// Run every combination of some values, into one table and one plot
    Scan(commands::scan::Args),
    /// Print the JSON Schema of the native deck
    Schema(commands::schema::Args),
    /// Print a completion script for a shell
    Completions(commands::completions::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(args) => commands::run::execute(args),
        Command::Plot(args) => commands::plot::execute(args),
        Command::Export(args) => commands::export::execute(args),
        Command::Converge(args) => commands::converge::execute(args),
        Command::Scan(args) => commands::scan::execute(args),
        Command::Example(args) => commands::example::execute(args),
        Command::Check(args) => commands::check::execute(args),
        Command::Convert(args) => commands::convert::execute(args),
        Command::Schema(args) => commands::schema::execute(args),
        Command::Completions(args) => commands::completions::execute(args),
    };
    result.map_or_else(commands::Failure::report, |()| ExitCode::SUCCESS)
}
