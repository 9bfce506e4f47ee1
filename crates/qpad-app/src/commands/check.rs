//! `qpad check`: what a deck amounts to, without running it.

use std::path::PathBuf;

use qsa_deck::{Cost, Level, Run};

use super::{Failure, open_deck, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A native deck, or a QPAD deck
    #[arg(default_value = "qpinput.json")]
    deck: PathBuf,
    /// Change one value of the deck, as in laser.a0=3
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let run = open_deck(&args.deck, &args.settings)
        .and_then(|deck| deck.resolve())
        .map_err(Failure::input)?;
    let mut lines = derived(&run);
    lines.extend(cost(&run, run.cost()));
    lines.push(String::new());
    lines.extend(run.notes.iter().map(ToString::to_string));
    let warnings = match run
        .notes
        .iter()
        .filter(|note| note.level == Level::Warning)
        .count()
    {
        0 => String::new(),
        1 => ", with 1 warning".into(),
        count => format!(", with {count} warnings"),
    };
    lines.push(format!("{} is valid{warnings}.\n", args.deck.display()));
    print(lines.join("\n"))
}

fn row(name: &str, plasma_units: &str, lab: &str) -> String {
    format!("{name:<34}{plasma_units:>12}   {lab}")
        .trim_end()
        .to_owned()
}

fn derived(run: &Run) -> Vec<String> {
    let mut lines = vec![row("", "plasma units", "laboratory")];
    for group in run.derived().chunk_by(|a, b| a.subject == b.subject) {
        lines.push(group[0].subject.clone());
        let each = group.iter().map(|quantity| {
            row(
                &format!("  {}", quantity.name),
                &quantity.rounded(),
                quantity.lab.as_deref().unwrap_or_default(),
            )
        });
        lines.extend(each);
    }
    lines
}

fn cost(run: &Run, cost: Cost) -> Vec<String> {
    let bytes = |count| scaled(count, &[("MB", 1e6), ("GB", 1e9), ("TB", 1e12)]);
    vec![
        row(
            "  cells in r and xi",
            &format!("{} x {}", run.grid.cells(), run.xi.slices()),
            "",
        ),
        row("  highest harmonic M", &run.max_mode.to_string(), ""),
        row("  steps", &run.steps().to_string(), ""),
        "estimates".into(),
        row(
            "  plasma particles in a slice",
            &format!("{:.0}", cost.plasma_particles),
            "",
        ),
        row(
            "  beam particles, at most",
            &format!("{:.0}", cost.beam_particles),
            "",
        ),
        row("  memory", &bytes(cost.memory), ""),
        row("  output", &bytes(cost.disk), ""),
        row(
            "  time on one core",
            &scaled(
                cost.seconds,
                &[
                    ("ms", 1e-3),
                    ("s", 1.0),
                    ("min", 60.0),
                    ("h", 3600.0),
                    ("days", 86400.0),
                ],
            ),
            "",
        ),
    ]
}

/// `value` in the largest of some rising units that leaves at least 2.
fn scaled(value: f64, units: &[(&str, f64)]) -> String {
    let (name, size) = units
        .iter()
        .rfind(|(_, size)| value >= 2.0 * size)
        .unwrap_or(&units[0]);
    format!(
        "{:.*} {name}",
        usize::from(value < 10.0 * size),
        value / size
    )
}
