//! The decks in `benches/decks`, and timing a program on them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, thread};

use anyhow::{Context, Result};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::shell::{output, root};

#[derive(Debug, Clone)]
pub struct BenchDeck(Value);

/// A finished run.
#[derive(Debug)]
pub struct Timed {
    /// From the start of the process to its end.
    pub seconds: f64,
    pub folder: TempDir,
}

impl BenchDeck {
    pub fn load(name: &str) -> Result<Self> {
        let path = root().join(format!("benches/decks/{name}.json"));
        let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
        Ok(Self(serde_json::from_str(&text)?))
    }

    /// The deck with the value at a JSON pointer replaced.
    pub fn with(&self, pointer: &str, value: Value) -> Result<Self> {
        let mut deck = self.0.clone();
        *deck
            .pointer_mut(pointer)
            .with_context(|| format!("the deck has no {pointer}"))? = value;
        Ok(Self(deck))
    }

    pub fn number(&self, pointer: &str) -> Result<f64> {
        number(&self.0, pointer)
    }

    pub fn steps(&self) -> Result<usize> {
        Ok((self.number("/simulation/time")? / self.number("/simulation/dt")?) as usize)
    }

    pub fn with_steps(&self, steps: usize) -> Result<Self> {
        self.with(
            "/simulation/time",
            json!(self.number("/simulation/dt")? * (steps as f64 + 0.01)),
        )
    }

    /// A temporary folder that holds this deck as `qpinput.json`.
    pub fn in_new_folder(&self) -> Result<TempDir> {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join("qpinput.json"), format!("{:#}", self.0))?;
        Ok(folder)
    }

    /// Runs `command` on this deck. MPI stays on this machine, and OpenMP on one thread.
    pub fn time(&self, command: &mut Command) -> Result<Timed> {
        let folder = self.in_new_folder()?;
        command.current_dir(&folder).envs([
            ("OMP_NUM_THREADS", "1"),
            ("OMPI_MCA_pml", "ob1"),
            ("OMPI_MCA_btl", "self,vader"),
            ("OMPI_MCA_oob_tcp_if_include", "lo"),
            ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
            ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ]);
        let start = Instant::now();
        output(command)?;
        Ok(Timed {
            seconds: start.elapsed().as_secs_f64(),
            folder,
        })
    }
}

impl Timed {
    /// One of the timings that `qpad` wrote to `run.json`.
    pub fn timing(&self, name: &str) -> Result<f64> {
        let text = fs::read_to_string(self.folder.path().join("run.json"))?;
        number(&serde_json::from_str(&text)?, &format!("/timings/{name}"))
    }
}

fn number(value: &Value, pointer: &str) -> Result<f64> {
    value
        .pointer(pointer)
        .and_then(Value::as_f64)
        .with_context(|| format!("no number at {pointer}"))
}

pub fn native_deck(name: &str) -> PathBuf {
    root().join(format!("benches/decks/{name}.toml"))
}

/// From the start of the process to its end, into a new folder.
pub fn seconds_of_run(qpad: &Path, deck: &Path, threads: usize, more: &[&str]) -> Result<f64> {
    let (folder, mut command) = (tempfile::tempdir()?, Command::new(qpad));
    command
        .args(["run", "--threads", &threads.to_string()])
        .args(more);
    let start = Instant::now();
    output(command.arg(deck).arg("-o").arg(folder.path().join("out")))?;
    Ok(start.elapsed().as_secs_f64())
}

/// The slowest of several runs at once, which share nothing but the machine.
pub fn slowest_of(runs: usize, seconds: impl Fn() -> Result<f64> + Sync) -> Result<f64> {
    thread::scope(|scope| {
        let runs: Vec<_> = (0..runs).map(|_| scope.spawn(&seconds)).collect();
        let mut times = runs
            .into_iter()
            .map(|run| run.join().expect("timing does not panic"));
        times.try_fold(0.0, |slowest, time| Ok(time?.max(slowest)))
    })
}

pub fn median_of_three(mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut values = [measure()?, measure()?, measure()?];
    values.sort_by(f64::total_cmp);
    Ok(values[1])
}
