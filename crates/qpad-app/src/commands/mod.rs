//! The commands, one to a file. Each has its `Args` and an `execute`.

pub mod completions;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Why a command did not succeed, and the exit status that says so.
#[derive(Debug)]
pub struct Failure {
    status: u8,
    message: String,
}

impl Failure {
    /// Bad input, found before any work: status 2.
    #[allow(dead_code)]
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

    pub fn report(self) -> ExitCode {
        if !self.message.is_empty() {
            tell(self.message);
        }
        ExitCode::from(self.status)
    }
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
