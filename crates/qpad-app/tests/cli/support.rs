//! Running the executable.

use std::path::Path;
use std::process::Command;

/// What a finished `qpad` left behind.
#[derive(Debug)]
pub struct Exit {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Exit {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().expect("the command starts");
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts the exit status, and that standard error holds every one of `words`.
    #[track_caller]
    pub fn expect(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(
                self.stderr.contains(word),
                "no {word:?} in:\n{}",
                self.stderr
            );
        }
        self
    }
}

/// `qpad` with `arguments`, split at spaces, ready to run in `folder`.
pub fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_qpad"));
    command
        .current_dir(folder)
        .args(arguments.split_whitespace());
    command
}

/// Runs `qpad` to its end.
pub fn qpad(folder: &Path, arguments: &str) -> Exit {
    Exit::of(&mut command(folder, arguments))
}
