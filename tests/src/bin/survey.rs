//! Draws ordinary decks, and says which of them the chosen settings get wrong.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use qpad_tests::survey::{Verdict, draw, examine};

#[derive(Debug, Parser)]
#[command(name = "cargo xtask survey", bin_name = "cargo xtask survey")]
struct Args {
    /// The seed of the decks
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many to draw
    #[arg(long, default_value_t = 100)]
    count: usize,
    /// Run only the decks of these numbers
    #[arg(long, value_delimiter = ',')]
    only: Vec<usize>,
    /// The folder in which each deck is left, to be run by hand
    #[arg(long, default_value = "target/survey")]
    decks: PathBuf,
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let Args {
        seed,
        count,
        only,
        decks,
    } = Args::parse();
    let numbers = if only.is_empty() {
        (0..count).collect()
    } else {
        only
    };
    let (threads, mut tally) = (std::thread::available_parallelism()?, BTreeMap::new());
    std::fs::create_dir_all(&decks)?;
    for &number in &numbers {
        let (deck, start) = (draw(seed, number), Instant::now());
        std::fs::write(decks.join(format!("{seed}-{number}.toml")), &deck.text)?;
        let (verdict, detail) = match examine(&deck.text, threads) {
            Ok(finding) => {
                let (worst, error) = &finding.errors[0];
                (
                    finding.verdict,
                    format!(
                        "{worst} at {error:+.2} tolerances; {}",
                        finding.warnings.join("; ")
                    ),
                )
            }
            Err(error) => (Verdict::Wrong, error.to_string()),
        };
        let seconds = start.elapsed().as_secs_f64();
        println!(
            "{number:3} {:<24}{seconds:4.0} s  {verdict:?}: {detail}",
            deck.kind
        );
        *tally.entry(verdict).or_insert(0) += 1;
    }

    let share = |verdict| 100 * tally.get(&verdict).unwrap_or(&0);
    println!("{tally:?}");
    let agreeing = share(Verdict::Agrees) + share(Verdict::AgreesButWarns);
    let holds = agreeing >= 90 * numbers.len()
        && share(Verdict::AgreesButWarns) <= 10 * numbers.len()
        && share(Verdict::Wrong) == 0;
    Ok(if holds {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
