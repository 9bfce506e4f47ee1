//! `qpad converge`: how far the results move when each resolution is refined, and the box is widened.

use std::path::PathBuf;
use std::time::Instant;

use qsa_deck::{Refinement, Run};

use super::progress::rounded;
use super::results::{Results, aligned, shown};
use super::{Failure, Threads, open_deck, print, tell};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A TOML deck, or a JSON deck of QPAD's
    deck: PathBuf,
    /// Mark the results that move by more than this
    #[arg(long, value_name = "PERCENT", default_value_t = 2.0)]
    tolerance: f64,
    #[command(flatten)]
    threads: Threads,
    /// Change a key of the deck, as in --set laser.a0=3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

const REFINEMENTS: [(Refinement, &str); 9] = [
    (Refinement::Radial, "dr/2"),
    (Refinement::Xi, "dxi/2"),
    (Refinement::Step, "ds/2"),
    (Refinement::PlasmaParticles, "particles*2"),
    (Refinement::BeamParticles, "beam particles*2"),
    (Refinement::Radius, "radius*2"),
    (Refinement::Window, "window*1.6"),
    (Refinement::Modes, "M+1"),
    (Refinement::Shortcuts, "no shortcuts"),
];

/// Results that are often near zero, each with another of the same beam or laser, and the share of that
/// other below which it counts as small.
const YARDSTICKS: [(&str, &str, f64); 8] = [
    ("_centroid_x_um", "_size_x_um", 1.0),
    ("_centroid_y_um", "_size_y_um", 1.0),
    ("_centroid_xi_um", "_size_xi_um", 1.0),
    ("_centroid_x_um", "_spot_um", 1.0),
    ("_centroid_y_um", "_spot_um", 1.0),
    // The rms length, in µm, of a duration in fs.
    ("_centroid_xi_um", "_duration_fs", 0.127),
    ("_lost_pC", "_charge_pC", 1.0),
    ("_gain_MeV", "_energy_MeV", 1e-6),
];

/// How the names end of results that are not compared: they swing with the betatron phase, or are
/// near zero, and the sizes and gains say as much.
const DERIVED: [&str; 8] = [
    "_beta_x_mm",
    "_beta_y_mm",
    "_alpha_x",
    "_alpha_y",
    "_divergence_x_mrad",
    "_divergence_y_mrad",
    "_halo_percent",
    "_gradient_GV_per_m",
];

pub fn execute(args: Args) -> Result<(), Failure> {
    args.threads.require_one_process("converge")?;
    if !(args.tolerance > 0.0 && args.tolerance.is_finite()) {
        return Err(Failure::input(
            "--tolerance must be a positive number of percent",
        ));
    }
    let base = open_deck(&args.deck, &args.set)
        .and_then(|deck| deck.resolve())
        .map_err(Failure::input)?;
    let mut finer = Vec::new();
    for (refinement, name) in REFINEMENTS {
        let run = base
            .refined(refinement)
            .map_err(|error| Failure::input(format!("with {name}: {error}")))?;
        finer.extend(run.map(|run| (name, run)));
    }
    base.notes.iter().for_each(tell);

    let compute = |name: &str, run: &Run| {
        let start = Instant::now();
        let results = Results::of(run, args.threads.or_all());
        let results = results.map_err(|error| Failure::run(format!("{name}: {error}")))?;
        tell(format!("{name}: done in {}", rounded(start.elapsed())));
        Ok::<_, Failure>(results)
    };
    let mut given = compute("as given", &base)?;
    (given.values).retain(|(name, _)| !DERIVED.iter().any(|end| name.ends_with(end)));
    given
        .warnings
        .iter()
        .for_each(|warning| tell(format!("warning: {warning}")));
    let finer: Result<Vec<_>, Failure> = finer
        .iter()
        .map(|(name, run)| Ok((*name, compute(name, run)?)))
        .collect();
    print(report(&given, &finer?, args.tolerance))
}

fn report(given: &Results, finer: &[(&str, Results)], tolerance: f64) -> String {
    // A result that only one of two runs has, as when a beam is lost, has moved too far.
    let too_far = |percent: f64| percent.is_nan() || percent.abs() > tolerance;
    let heading = ["result at the end", "as given"]
        .into_iter()
        .chain(finer.iter().map(|(name, _)| *name));
    let mut rows = vec![heading.map(String::from).collect::<Vec<_>>()];
    for (name, value) in &given.values {
        if value.is_nan() && finer.iter().all(|(_, results)| results.get(name).is_nan()) {
            continue;
        }
        let changes = finer
            .iter()
            .map(|(_, results)| match change(given, results, name) {
                percent if percent.is_nan() => "absent *".into(),
                percent => format!(
                    "{percent:+.2} % {}",
                    if too_far(percent) { '*' } else { ' ' }
                ),
            });
        rows.push(
            [name.clone(), shown(*value)]
                .into_iter()
                .chain(changes)
                .collect(),
        );
    }

    let moves = |results: &Results| {
        given
            .values
            .iter()
            .any(|(name, _)| too_far(change(given, results, name)))
    };
    let coarse: Vec<&str> = finer
        .iter()
        .filter(|(_, results)| moves(results))
        .map(|(name, _)| *name)
        .collect();
    let verdict = if coarse.is_empty() {
        format!("No result moves by more than {tolerance} %.")
    } else {
        format!(
            "* moves by more than {tolerance} %. If you need that result, go on to {}.",
            coarse.join(", ")
        )
    };
    format!("{}\n{verdict}\n", aligned(&rows))
}

/// How far a result moves, in percent of itself or of its yardstick.
fn change(given: &Results, finer: &Results, name: &str) -> f64 {
    let (before, after) = (given.get(name), finer.get(name));
    if before == after || (before.is_nan() && after.is_nan()) {
        return 0.0;
    }
    let yardstick = YARDSTICKS.iter().filter_map(|(end, scale, share)| {
        Some(share * given.get(&format!("{}{scale}", name.strip_suffix(end)?)))
    });
    100.0 * (after - before)
        / before
            .abs()
            .max(yardstick.fold(0.0, |most, size| size.abs().max(most)))
}
