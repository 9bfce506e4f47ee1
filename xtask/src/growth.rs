//! How time and memory grow with the size of a run, on one core.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::json;
use wait4::Wait4;

use crate::bench_deck::BenchDeck;
use crate::packages::{self, HDF5};
use crate::shell::release_qpad;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Also run one step on the paper's largest grid, 2¹⁴ × 2¹³ cells
    #[arg(long)]
    largest: bool,
}

pub fn execute(args: Args) -> Result<()> {
    packages::ensure(&[HDF5])?;
    let qpad = release_qpad(false)?;
    let table = |title: &str, rows: &[(String, BenchDeck)]| {
        println!(
            "\n| {title} | seconds | ratio | peak MB | ratio |\n| --- | --- | --- | --- | --- |"
        );
        let mut first = None;
        for (name, deck) in rows {
            let [seconds, megabytes] = measure(Command::new(&qpad), deck)?;
            let [time, memory] = *first.get_or_insert([seconds, megabytes]);
            println!(
                "| {name} | {seconds:.2} | {:.1} | {megabytes:.0} | {:.1} |",
                seconds / time,
                megabytes / memory
            );
        }
        anyhow::Ok(())
    };

    let lwfa = BenchDeck::load("lwfa")?;
    let larger = [
        ("as it is", lwfa.clone()),
        (
            "10 × the cells in r",
            lwfa.with("/simulation/grid/0", json!(2560))?,
        ),
        (
            "10 × the cells in ξ",
            lwfa.with("/simulation/grid/1", json!(10000))?,
        ),
        (
            "10 × the particles",
            lwfa.with("/species/0/ppc/0", json!(80))?,
        ),
        ("10 × the steps", lwfa.with_steps(500)?),
    ];
    table(
        "`lwfa`",
        &larger.map(|(name, deck)| (name.to_owned(), deck)),
    )?;

    // Eight harmonics need more than 16 angles.
    let hosing = BenchDeck::load("hosing")?
        .with("/species/0/num_theta", json!(32))?
        .with_steps(2)?;
    let modes = [1, 2, 4, 8].map(|m| {
        Ok((
            format!("M = {m}"),
            hosing.with("/simulation/max_mode", json!(m))?,
        ))
    });
    table(
        "`hosing`, 32 angles, 2 steps",
        &modes.into_iter().collect::<Result<Vec<_>>>()?,
    )?;

    if args.largest {
        let deck = lwfa
            .with("/simulation/grid", json!([1 << 14, 1 << 13]))?
            .with("/field/diag", json!([]))?;
        let deck = deck.with("/species/0/num_theta", json!(8))?.with_steps(1)?;
        table("one step", &[("2¹⁴ × 2¹³ cells".to_owned(), deck)])?;
    }
    Ok(())
}

/// The whole process's seconds and peak resident megabytes.
fn measure(mut qpad: Command, deck: &BenchDeck) -> Result<[f64; 2]> {
    let folder = deck.in_new_folder()?;
    qpad.args(["run", "--threads", "1"])
        .current_dir(&folder)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let start = Instant::now();
    let usage = qpad.spawn()?.wait4()?;
    ensure!(usage.status.success(), "qpad failed ({})", usage.status);
    Ok([
        start.elapsed().as_secs_f64(),
        usage.rusage.maxrss as f64 / 1e6,
    ])
}
