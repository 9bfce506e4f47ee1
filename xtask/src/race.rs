//! Our speed beside QPAD's and Wake-T's: the same decks, one core each, in one sitting.
//!
//! Our time is the whole process, the median of three. The peers' start-up and compilation are
//! left out.

use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::bench_deck::{BenchDeck, median_of_three};
use crate::packages::{self, HDF5};
use crate::shell::{output, release_qpad, root};

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = true)]
pub struct Args {
    /// The path of a QPAD binary
    #[arg(long, value_name = "BINARY")]
    qpad: Option<PathBuf>,
    /// Race Wake-T, with a Python that has the wake-t package
    #[arg(long, value_name = "PYTHON", num_args = 0..=1, default_missing_value = "python3")]
    wake_t: Option<PathBuf>,
}

/// A peer's seconds a step on a deck, and the ratio that we promise.
struct Heat {
    deck: &'static str,
    peer: &'static str,
    seconds: f64,
    bar: f64,
}

pub fn execute(args: Args) -> Result<()> {
    let peer = args.qpad.map(path::absolute).transpose()?;
    if let Some(peer) = &peer {
        ensure!(
            peer.is_file(),
            "there is no QPAD binary at {}",
            peer.display()
        );
    }
    packages::ensure(&[HDF5])?;
    let product = release_qpad(false)?;

    let mut heats = Vec::new();
    if let Some(peer) = &peer {
        for (deck, bar) in [("lwfa", 300.0), ("mixed-modes", 15.0), ("hosing", 15.0)] {
            eprintln!("Timing QPAD on {deck}");
            heats.push(Heat {
                deck,
                peer: "QPAD",
                seconds: qpad_step(peer, &BenchDeck::load(deck)?, 2)?,
                bar,
            });
        }
        let rings = BenchDeck::load("lwfa")?.with("/species/0/num_theta", json!(1))?;
        let seconds = qpad_step(peer, &rings, 5)?;
        heats.insert(
            1,
            Heat {
                deck: "lwfa",
                peer: "QPAD, one particle a ring",
                seconds,
                bar: 28.0,
            },
        );
    }
    if let Some(python) = &args.wake_t {
        eprintln!("Timing Wake-T on lwfa");
        heats.push(Heat {
            deck: "lwfa",
            peer: "Wake-T",
            seconds: wake_t_step(python)?,
            bar: 7.0,
        });
    }
    heats.sort_by_key(|heat| heat.deck != "lwfa");

    println!("| deck | peer | peer, s a step | ours, s a step | ratio | bar |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut short = 0;
    for same_deck in heats.chunk_by(|one, other| one.deck == other.deck) {
        let ours = our_step(&product, &BenchDeck::load(same_deck[0].deck)?)?;
        for Heat {
            deck,
            peer,
            seconds,
            bar,
        } in same_deck
        {
            let ratio = seconds / ours;
            println!("| `{deck}` | {peer} | {seconds:.3} | {ours:.4} | {ratio:.1}× | {bar}× |");
            short += usize::from(ratio < *bar);
        }
    }
    ensure!(short == 0, "{short} of the ratios fell below the bar");
    Ok(())
}

fn our_step(product: &Path, deck: &BenchDeck) -> Result<f64> {
    let run = || {
        Ok(deck
            .time(Command::new(product).args(["run", "--threads", "1"]))?
            .seconds)
    };
    Ok(median_of_three(run)? / deck.steps()? as f64)
}

fn qpad_step(peer: &Path, deck: &BenchDeck, steps: usize) -> Result<f64> {
    let seconds = |steps| {
        anyhow::Ok(
            deck.with_steps(steps)?
                .time(&mut Command::new(peer))?
                .seconds,
        )
    };
    Ok((seconds(steps)? - seconds(0)?) / steps as f64)
}

fn wake_t_step(python: &Path) -> Result<f64> {
    let mut command = Command::new(python);
    command.arg(root().join("benches/wake_t_lwfa.py"));
    let said = output(command.envs([("OMP_NUM_THREADS", "1"), ("NUMBA_NUM_THREADS", "1")]))?;
    said.lines()
        .last()
        .unwrap_or_default()
        .parse()
        .context("Wake-T's script printed no time")
}
