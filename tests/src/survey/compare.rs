//! One deck as chosen, against itself much wider and finer.

use std::error::Error;
use std::num::NonZeroUsize;

use qpad_app::{Warning, history_row, simulate_parallel};
use qsa_deck::{Deck, Dialect, Level, Refinement, Run};

/// How the names of the compared columns end, and by how much they may differ.
const TOLERANCES: [(&str, f64); 7] = [
    ("_charge_pC", 0.03),
    ("_energy_MeV", 0.03),
    ("_energy_J", 0.03),
    ("_a0", 0.03),
    ("_spot_um", 0.03),
    ("_size_x_um", 0.1),
    ("_emittance_x_um", 0.1),
];

const WIDER_AND_FINER: [Refinement; 6] = [
    Refinement::Radius,
    Refinement::Window,
    Refinement::Radial,
    Refinement::Xi,
    Refinement::Step,
    Refinement::BeamParticles,
];

/// What became of a deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The runs agree, with no warning about numerics.
    Agrees,
    /// They agree, though the chosen one warned about numerics.
    AgreesButWarns,
    /// They differ, and the chosen one warned.
    DiffersAndWarns,
    /// They differ in silence.
    Wrong,
}

/// The two runs of a deck, compared.
#[derive(Clone, Debug)]
pub struct Finding {
    /// What became of it.
    pub verdict: Verdict,
    /// Each compared column, and the chosen run's error over its tolerance. The worst is first.
    pub errors: Vec<(String, f64)>,
    /// The kind of each warning of the chosen run.
    pub warnings: Vec<String>,
}

/// Runs a deck as chosen, and with twice the radius, a longer window, half of every spacing and
/// twice the particles.
///
/// # Errors
/// If the deck is refused, or a run fails.
pub fn examine(text: &str, threads: NonZeroUsize) -> Result<Finding, Box<dyn Error>> {
    let chosen = Deck::parse(text, Dialect::Native)?.resolve()?;
    let mut careful = chosen.clone();
    for refinement in WIDER_AND_FINER {
        careful = careful.refined(refinement)?.unwrap_or(careful);
    }
    let ((found, warned), (right, _)) = (last_row(&chosen, threads)?, last_row(&careful, threads)?);

    let compared = found
        .into_iter()
        .zip(right)
        .filter_map(|((name, found), (_, right))| {
            let (_, tolerance) = TOLERANCES.iter().find(|(end, _)| name.ends_with(end))?;
            // A beam that both runs have lost has no moments in either.
            let is_same = found == right || (found.is_nan() && right.is_nan());
            Some((
                name,
                if is_same {
                    0.0
                } else {
                    (found / right - 1.0) / tolerance
                },
            ))
        });
    let mut errors: Vec<_> = compared.collect();
    errors.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));

    let notes = chosen
        .notes
        .iter()
        .filter(|note| note.level == Level::Warning);
    let warnings: Vec<String> = notes
        .map(ToString::to_string)
        .chain(warned.iter().map(Warning::kind))
        .collect();
    let verdict = match errors.iter().all(|(_, error)| error.abs() <= 1.0) {
        true if warned.iter().any(Warning::is_numerical) => Verdict::AgreesButWarns,
        true => Verdict::Agrees,
        false if warnings.is_empty() => Verdict::Wrong,
        false => Verdict::DiffersAndWarns,
    };
    Ok(Finding {
        verdict,
        errors,
        warnings,
    })
}

type Row = Vec<(String, f64)>;

fn last_row(run: &Run, threads: NonZeroUsize) -> Result<(Row, Vec<Warning>), qpad_app::Error> {
    let steps = simulate_parallel(run, threads, |_| ())?;
    let row = history_row(run, &steps[run.steps()].0).cells().to_vec();
    let warnings = steps.into_iter().flat_map(|(summary, ())| summary.warnings);
    Ok((row, Warning::first_of_each_kind(warnings)))
}
