//! The commands, one to a file. Each has its `Args` and an `execute`.

pub mod check;
pub mod completions;
pub mod converge;
pub mod convert;
pub mod example;
pub mod export;
pub mod plot;
mod progress;
mod results;
pub mod run;
pub mod scan;
pub mod schema;

use std::fmt::Display;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::thread;

use crate::FileImporter;
use pipeline_mpi::{LaunchError, World};
use qsa_deck::Deck;

const ALONE: &str = "give --serial for each process to work by itself";

/// Why a command did not succeed, and the exit status that says so.
#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// Bad input, found before any work: status 2.
    pub fn input(cause: impl Display) -> Self {
        Self {
            status: 2,
            message: format!("error: {cause}"),
        }
    }

    /// Work that began and failed: status 1.
    pub fn run(cause: impl Display) -> Self {
        Self {
            status: 1,
            message: format!("error: {cause}"),
        }
    }

    /// A run that saved its state and ended early: status 3.
    fn stopped(message: String) -> Self {
        Self { status: 3, message }
    }

    /// Says it now if this process `speaks`, and leaves only the status.
    fn told_if(self, speaks: bool) -> Self {
        if speaks {
            tell(self.message);
        }
        Self {
            message: String::new(),
            ..self
        }
    }

    pub fn report(self) -> u8 {
        if !self.message.is_empty() {
            tell(self.message);
        }
        self.status
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        if error.is_bad_input() {
            Self::input(error)
        } else {
            Self::run(error)
        }
    }
}

#[derive(Debug, clap::Args)]
struct Threads {
    /// The threads to compute on [default: one for each core, or one in each MPI rank]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Work alone, even if mpirun or srun started this process with others
    #[arg(long)]
    serial: bool,
}

impl Threads {
    fn or(&self, default: NonZeroUsize) -> NonZeroUsize {
        self.threads
            .and_then(|count| NonZeroUsize::new(count.into()))
            .unwrap_or(default)
    }

    fn or_all(&self) -> NonZeroUsize {
        self.or(thread::available_parallelism().unwrap_or(NonZeroUsize::MIN))
    }

    /// The ranks that a launcher started, if one did.
    fn join_world(&self) -> Result<World, Failure> {
        if self.serial {
            return Ok(World::alone());
        }
        // Every copy explains, since a launcher kills the rest as soon as one has failed.
        World::from_launcher().map_err(|error| {
            let remedy = match error {
                LaunchError::BuiltWithoutMpi { .. } => "Install it with `--features mpi`",
                _ => "Use the launcher of that library",
            };
            Failure::input(format!("qpad was {error}. {remedy}, or {ALONE}"))
        })
    }

    fn require_one_process(&self, command: &str) -> Result<(), Failure> {
        let world = self.join_world()?;
        if world.size() == 1 {
            return Ok(());
        }
        let refusal = Failure::input(format!(
            "`qpad {command}` runs on the threads of one process. Start it without mpirun, or {ALONE}"
        ));
        Err(refusal.told_if(world.rank() == 0))
    }
}

/// The deck at `path`, with each `--set` applied.
fn open_deck(path: &Path, settings: &[String]) -> qsa_deck::Result<Deck> {
    let mut deck = Deck::open(path)?.with_importer(Arc::new(FileImporter));
    settings.iter().try_for_each(|setting| deck.set(setting))?;
    Ok(deck)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

/// Writes a command's result to standard output. A reader that has left, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::run(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Writes a line for the user to standard error. A terminal that has gone must not end a run.
pub fn tell(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}
