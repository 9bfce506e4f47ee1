//! Which step's sweep writes which dump.

use qsa_deck::{Dump, Format, Quantity, Run, Source};
use qsa_io::Stamp;

/// When in a sweep a quantity is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Taken {
    /// On every slice.
    Throughout,
    /// On this slice alone.
    OnSlice(usize),
    /// Not at all: it is written as zeros, or with no particles.
    Never,
}

/// The dumps that the sweep of `step` writes.
///
/// In openPMD that is iteration `step`. QPAD's dump n has the drivers after n steps, but the wake
/// that the step before it computed; its dump 0 has no wake, and the plasma as it was loaded.
pub(super) fn dumps(run: &Run, step: usize) -> Vec<(Stamp, Vec<(Dump, Taken)>)> {
    let select = |number: usize, taken: &dyn Fn(Quantity) -> Option<Taken>| {
        let due = run.output.due(number, number == run.steps()).into_iter();
        (
            stamp(run, number),
            due.filter_map(|dump| Some((dump, taken(dump.quantity)?)))
                .collect(),
        )
    };
    if run.output.format == Format::OpenPmd {
        return vec![select(step, &|_| Some(Taken::Throughout))];
    }
    let own = |quantity| match quantity {
        _ if is_driver(quantity) => Some(Taken::Throughout),
        _ if step > 0 => None,
        Quantity::Density(Source::Beam(_)) => Some(Taken::Throughout),
        Quantity::Particles(_) => Some(Taken::OnSlice(0)),
        _ => Some(Taken::Never),
    };
    let next = |quantity| match quantity {
        _ if is_driver(quantity) => None,
        Quantity::Particles(_) => Some(Taken::OnSlice(run.xi.slices() - 1)),
        _ => Some(Taken::Throughout),
    };
    std::iter::once(select(step, &own))
        .chain((step < run.steps()).then(|| select(step + 1, &next)))
        .collect()
}

fn is_driver(quantity: Quantity) -> bool {
    matches!(
        quantity,
        Quantity::Envelope(_) | Quantity::Particles(Source::Beam(_))
    )
}

/// A dump's step length is that of the step that led to it, so it is the same if the run goes on.
fn stamp(run: &Run, number: usize) -> Stamp {
    let ends = run.positions.get(number.max(1) - 1..=number.max(1));
    Stamp {
        number,
        s: run.positions[number],
        step: ends.map_or(0.0, |ends| ends[1] - ends[0]),
    }
}

/// Whether the sweep of `step` must compute the wake.
///
/// QPAD's layout has no place for the wake at the end of a run. It is needed there only to bring
/// a beam's momenta to the same s as its positions, if they are written.
pub fn needs_wake(run: &Run, step: usize) -> bool {
    let is_beam = |dump: &Dump| matches!(dump.quantity, Quantity::Particles(Source::Beam(_)));
    run.output.format == Format::OpenPmd
        || step < run.steps()
        || step == 0
        || run.output.due(step, true).iter().any(is_beam)
}

/// The step that the summary shows: the last in the plasma that has a wake.
pub(super) fn shown_step(run: &Run) -> usize {
    run.last_step_in_plasma()
        .min(run.steps() - usize::from(!needs_wake(run, run.steps())))
}
