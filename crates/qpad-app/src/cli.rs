//! The command line.

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::commands;

/// Quasi-static simulation of laser- and beam-driven plasma accelerators.
#[derive(Debug, Parser)]
#[command(name = "qpad", version)]
#[command(after_help = "Exit status: 0 done, 1 the run failed, 2 bad input, 3 stopped early.")]
pub struct Cli {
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

/// Does what `qpad` does with these arguments, of which the first is its own name, and gives its
/// exit status. It is meant to be all that a process does: it prints, and takes over signals.
pub fn command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let result = match Cli::parse_from(arguments).command {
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
    result.map_or_else(commands::Failure::report, |()| 0)
}
