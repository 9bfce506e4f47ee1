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
    /// Print a completion script for a shell
    Completions(commands::completions::Args),
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Completions(args) => commands::completions::execute(args),
    };
    result.map_or_else(commands::Failure::report, |()| ExitCode::SUCCESS)
}
