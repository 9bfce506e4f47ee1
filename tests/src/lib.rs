//! What the tests and the validation studies share.

pub mod frames;
pub mod full_pic;
pub mod survey;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use qpad_app::{StepSummary, Warning};
use qsa_deck::{Deck, Dialect, Run};

/// The run of a native deck, after `--set` changes.
///
/// # Panics
/// If the deck is refused.
pub fn native(text: &str, settings: &[&str]) -> Run {
    resolve(
        Deck::parse(text, Dialect::Native).unwrap_or_else(|error| panic!("{error}")),
        settings,
    )
}

/// The run of a built-in example, after `--set` changes.
///
/// # Panics
/// If there is no such example, or a change is refused.
pub fn example(name: &str, settings: &[&str]) -> Run {
    resolve(
        qsa_deck::example(name).expect("a built-in example").deck(),
        settings,
    )
}

fn resolve(mut deck: Deck, settings: &[&str]) -> Run {
    let changed = settings.iter().try_for_each(|setting| deck.set(setting));
    changed
        .and_then(|()| deck.resolve())
        .unwrap_or_else(|error| panic!("{error}"))
}

/// Runs in memory, and gives what `look` makes of each slice of the step `step`.
///
/// # Panics
/// If the run fails.
pub fn along_xi<T: Send>(
    run: &Run,
    step: usize,
    mut look: impl FnMut(&qpad_app::Slice) -> T + Send,
) -> (Vec<T>, Vec<StepSummary>) {
    let mut seen = Vec::new();
    let mut observer =
        |slice: &qpad_app::Slice| seen.extend((slice.step.index == step).then(|| look(slice)));
    let summaries =
        qpad_app::simulate(run, &mut observer).unwrap_or_else(|error| panic!("{error}"));
    (seen, summaries)
}

/// The summary of every step, on two threads.
///
/// # Panics
/// If the run fails.
pub fn summaries(run: &Run) -> Vec<StepSummary> {
    let steps = qpad_app::simulate_parallel(run, NonZeroUsize::MIN.saturating_add(1), |_| ());
    steps
        .unwrap_or_else(|error| panic!("{error}"))
        .into_iter()
        .map(|(summary, ())| summary)
        .collect()
}

/// A run's last row of the history, by column, and the first warning of each kind on the way.
///
/// # Panics
/// If the run fails.
pub fn ending(run: &Run) -> (BTreeMap<String, f64>, Vec<Warning>) {
    let steps = summaries(run);
    let row = qpad_app::history_row(run, &steps[run.steps()]);
    let warnings = Warning::first_of_each_kind(steps.into_iter().flat_map(|step| step.warnings));
    (row.cells().iter().cloned().collect(), warnings)
}

/// The norm of the difference over the norm of `expected`.
///
/// # Panics
/// If the lengths differ.
pub fn relative_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let squared_error: f64 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).powi(2))
        .sum();
    (squared_error / expected.iter().map(|value| value * value).sum::<f64>()).sqrt()
}
