//! Our speed beside QPAD's and Wake-T's: the same decks, one core each, in one sitting.
//!
//! Our time is the whole process, the median of three, taken right after the peer's. The peers'
//! start-up and compilation are left out.

use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::bench_deck::{BenchDeck, median_of_three, native_deck, seconds_of_run};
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
    /// Put the table in the README and the manual
    #[arg(long, requires_all = ["qpad", "wake_t"])]
    write: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Peer {
    WakeT,
    Qpad,
    QpadOnRings,
}

/// A deck, what it is, the peer, and the ratio that we promise.
const HEATS: [(&str, &str, Peer, f64); 7] = [
    (
        "two-bunch",
        "a driver and a witness, 5 cm",
        Peer::WakeT,
        7.0,
    ),
    (
        "metre-stage",
        "a laser and a witness, 1 m",
        Peer::WakeT,
        12.0,
    ),
    ("lwfa", "a step of a laser wake", Peer::WakeT, 14.0),
    ("lwfa", "the same", Peer::QpadOnRings, 60.0),
    ("lwfa", "the same", Peer::Qpad, 900.0),
    (
        "mixed-modes",
        "a step of two lasers, M = 2",
        Peer::Qpad,
        60.0,
    ),
    ("hosing", "a step of a tilted beam, M = 1", Peer::Qpad, 45.0),
];
const HEADING: &str = "| deck | what it is | peer | peer, s | ours, s | times faster |\n";
const PAGES: [&str; 2] = ["README.md", "docs/performance.md"];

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

    let (mut table, mut short) = (format!("{HEADING}{}|\n", "| --- ".repeat(6)), Vec::new());
    for (deck, what, kind, bar) in HEATS {
        let (name, theirs) = match (kind, &peer, &args.wake_t) {
            (Peer::WakeT, _, Some(python)) => ("Wake-T", wake_t_seconds(python, deck)?),
            (Peer::Qpad, Some(peer), _) => ("QPAD", qpad_step(peer, &BenchDeck::load(deck)?, 2)?),
            (Peer::QpadOnRings, Some(peer), _) => {
                let rings = BenchDeck::load(deck)?.with("/species/0/num_theta", json!(1))?;
                ("QPAD, one particle a ring", qpad_step(peer, &rings, 5)?)
            }
            _ => continue,
        };
        let ours = median_of_three(|| our_seconds(&product, deck))?;
        let ratio = theirs / ours;
        eprintln!("{deck} against {name}: {ratio:.1} times, of {bar}");
        let [theirs, ours, shown] = [theirs, ours, ratio].map(rounded);
        table += &format!("| `{deck}` | {what} | {name} | {theirs} | {ours} | {shown} |\n");
        short.extend((ratio < bar).then(|| format!("{deck} against {name}")));
    }
    print!("{table}");
    for page in PAGES
        .iter()
        .filter(|_| args.write)
        .map(|page| root().join(page))
    {
        let text = fs::read_to_string(&page)?;
        let old = table_in(&text)
            .with_context(|| format!("{} has no table to replace", page.display()))?;
        fs::write(&page, text.replace(old, &table))?;
    }
    ensure!(short.is_empty(), "below the bar: {}", short.join(", "));
    Ok(())
}

/// To two digits, or to a whole number.
fn rounded(value: f64) -> String {
    format!(
        "{value:.*}",
        (1.0 - value.log10().floor()).max(0.0) as usize
    )
}

fn table_in(page: &str) -> Option<&str> {
    let from = &page[page.find(HEADING)?..];
    Some(&from[..=from.find("\n\n")?])
}

/// A whole run of a native deck, or a step of one of QPAD's.
fn our_seconds(product: &Path, name: &str) -> Result<f64> {
    if native_deck(name).exists() {
        return seconds_of_run(product, &native_deck(name), 1, &[]);
    }
    let deck = BenchDeck::load(name)?;
    let timed = deck.time(Command::new(product).args(["run", "--threads", "1"]))?;
    Ok(timed.seconds / deck.steps()? as f64)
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

fn wake_t_seconds(python: &Path, deck: &str) -> Result<f64> {
    let mut command = Command::new(python);
    command.arg(root().join("benches/wake_t_race.py")).arg(deck);
    let said = output(command.envs([("OMP_NUM_THREADS", "1"), ("NUMBA_NUM_THREADS", "1")]))?;
    said.lines()
        .last()
        .unwrap_or_default()
        .parse()
        .context("Wake-T's script printed no time")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_pages_show_one_table_with_every_row() {
        let [readme, manual] = PAGES.map(|page| fs::read_to_string(root().join(page)).unwrap());
        let table = table_in(&readme).unwrap();
        assert_eq!(
            (Some(table), table.lines().count()),
            (table_in(&manual), 2 + HEATS.len())
        );
    }
}
