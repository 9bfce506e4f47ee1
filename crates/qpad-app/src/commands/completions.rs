//! `qpad completions`: a completion script for a shell.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Failure, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell to write for
    shell: Shell,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(
        args.shell,
        &mut crate::cli::Cli::command(),
        "qpad",
        &mut script,
    );
    print(String::from_utf8_lossy(&script))
}
