//! What a second core gains and what the dumps cost, in whole runs.
//!
//! These are differences of a few per cent on machines that drift by tens. So the runs that are compared take turns,
//! and each figure is the median of the turns' ratios.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

use anyhow::{Result, ensure};

use crate::bench_deck::{native_deck, seconds_of_run, slowest_of};
use crate::packages::{self, HDF5};
use crate::shell::{output, release_qpad};

const LEAST_SPEED_UP: f64 = 1.8;
const MOST_PERCENT: f64 = 10.0;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// How often each run is made
    #[arg(long, default_value = "61")]
    turns: NonZeroUsize,
}

pub fn execute(Args { turns }: Args) -> Result<()> {
    ensure!(
        thread::available_parallelism()?.get() > 1,
        "this needs two cores"
    );
    packages::ensure(&[HDF5])?;
    let (qpad, mut short) = (release_qpad(false)?, Vec::new());
    let run = |deck: &Path, threads, more: &[&str]| seconds_of_run(&qpad, deck, threads, more);

    println!("| deck | speed-up on two threads | the machine's limit |\n| --- | --- | --- |");
    for name in ["two-bunch", "metre-stage"] {
        let deck = native_deck(name);
        let alone = || run(&deck, 1, &[]);
        let times = in_turns(
            turns,
            [&alone, &|| run(&deck, 2, &[]), &|| slowest_of(2, alone)],
        )?;
        let gain = Median::of(times.iter().map(|[one, two, _]| one / two));
        let limit = Median::of(times.iter().map(|[one, _, pair]| 2.0 * one / pair));
        println!("| `{name}` | {gain:.2} | {limit:.2} |");
        short.extend((gain.value < LEAST_SPEED_UP).then(|| format!("{name} on two threads")));
    }

    let folder = tempfile::tempdir()?;
    let example = folder.path().join("lwfa.toml");
    fs::write(
        &example,
        output(Command::new(&qpad).args(["example", "lwfa"]))?,
    )?;
    println!("\n| deck | threads | the dumps' share of the time, % |\n| --- | --- | --- |");
    for (name, deck) in [("lwfa", example), ("big-output", native_deck("big-output"))] {
        for threads in [1, 2] {
            let bare = || run(&deck, threads, &["--set", "output.every=0"]);
            let times = in_turns(turns, [&|| run(&deck, threads, &[]), &bare])?;
            let share = Median::of(times.iter().map(|[all, bare]| 100.0 * (1.0 - bare / all)));
            println!("| `{name}` | {threads} | {share:.1} |");
            let is_over = share.value >= MOST_PERCENT;
            short.extend(is_over.then(|| format!("{name}'s dumps on {threads} thread(s)")));
        }
    }
    ensure!(short.is_empty(), "short of the bar: {}", short.join(", "));
    Ok(())
}

/// The seconds of each run in each turn. Each run is the first of a turn as often as the others.
fn in_turns<const N: usize>(
    turns: NonZeroUsize,
    runs: [&dyn Fn() -> Result<f64>; N],
) -> Result<Vec<[f64; N]>> {
    let turn = |turn: usize| {
        let mut times = [0.0; N];
        for run in (turn..turn + N).map(|run| run % N) {
            times[run] = runs[run]()?;
        }
        Ok(times)
    };
    (0..turns.get()).map(turn).collect()
}

struct Median {
    value: f64,
    /// Its standard error: half the span of the √n values about it.
    error: f64,
}

impl Median {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let (middle, reach) = (values.len() / 2, values.len().isqrt().div_ceil(2));
        let [low, high] = [
            middle.saturating_sub(reach),
            (middle + reach).min(values.len() - 1),
        ];
        Self {
            value: values[middle],
            error: (values[high] - values[low]) / 2.0,
        }
    }
}

impl std::fmt::Display for Median {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = out.precision().unwrap_or(2);
        write!(out, "{:.digits$} ± {:.digits$}", self.value, self.error)
    }
}

#[test]
fn the_median_of_even_draws_has_the_error_of_theory() {
    // 1/(2√n) for n draws between 0 and 1.
    let median = Median::of((0..=100).map(|k| f64::from(k * 37 % 101) / 100.0));
    assert_eq!(format!("{median:.2}"), "0.50 ± 0.05");
}
