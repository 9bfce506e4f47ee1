//! Whole runs that write no file.

use std::num::NonZeroUsize;

use qsa_deck::Run;
use qsa_engine::{Observer, Simulation, StepSummary};

use crate::error::Error;

/// Computes a run on the calling thread, and shows `observer` every slice of every step in order.
///
/// A run of N steps gives N + 1 summaries, the first at s = 0 and the last at its end. The deck's
/// output, checkpoint and `nodes` settings play no part.
pub fn simulate(
    run: &Run,
    observer: &mut (impl Observer + Send),
) -> Result<Vec<StepSummary>, Error> {
    Ok(start(run)?.run(&run.positions[1..], observer)?)
}

/// As [`simulate`] and with the same bits, on several threads.
///
/// Steps overlap, so each has an observer of its own, which `observer` makes from the step's
/// number. They come back in order, each with its step's summary.
///
/// ```
/// let mut deck = qsa_deck::example("vacuum").unwrap().deck();
/// deck.set("grid.cells=[64, 50]")?;
/// let run = deck.resolve()?;
/// let steps = qsa_job::simulate_parallel(&run, 3.try_into()?, |_step| ())?;
/// assert_eq!(steps.last().unwrap().0, *qsa_job::simulate(&run, &mut ())?.last().unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn simulate_parallel<O: Observer + Send + 'static>(
    run: &Run,
    threads: NonZeroUsize,
    observer: impl Fn(usize) -> O + Sync,
) -> Result<Vec<(StepSummary, O)>, Error> {
    Ok(start(run)?
        .with_threads(threads)
        .run_pipelined(&run.positions[1..], observer)?)
}

pub(crate) fn start(run: &Run) -> Result<Simulation, Error> {
    let first = run.sweeps()?[0];
    Ok(Simulation::starting_at(run.setup()?, first.s)?)
}
