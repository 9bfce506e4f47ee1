//! Whole runs that write no file.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use pipeline_mpi::{Stage, Stream};
use qsa_deck::Run;

use super::Layout;
use super::engine::{Engine, Flow};
use crate::sweep::DriverSlice;
use crate::{Error, Observer, StepSummary};

/// Computes a run on the calling thread, and shows `observer` every slice of every step in order.
///
/// A run of N steps gives N + 1 summaries, the first at s = 0 and the last at its end. The deck's
/// output, checkpoint and `nodes` settings play no part.
pub fn simulate(
    run: &Run,
    observer: &mut (impl Observer + Send),
) -> Result<Vec<StepSummary>, Error> {
    let observer = Mutex::new(observer);
    in_memory(run, NonZeroUsize::MIN, |engine, step, flow| {
        let mut observer = observer.lock().expect("a panic ends the run");
        engine.sweep(step, true, flow, &mut **observer)
    })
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
/// let steps = qpad_app::simulate_parallel(&run, 3.try_into()?, |_step| ())?;
/// assert_eq!(steps.last().unwrap().0, *qpad_app::simulate(&run, &mut ())?.last().unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn simulate_parallel<O: Observer + Send + 'static>(
    run: &Run,
    threads: NonZeroUsize,
    observer: impl Fn(usize) -> O + Sync,
) -> Result<Vec<(StepSummary, O)>, Error> {
    in_memory(run, threads, |engine, step, flow| {
        let mut observer = observer(step);
        Ok((engine.sweep(step, true, flow, &mut observer)?, observer))
    })
}

fn in_memory<R: Send + 'static>(
    run: &Run,
    threads: NonZeroUsize,
    sweep: impl Fn(&mut Engine, usize, &mut Flow) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let sweeps = 0..run.steps() + 1;
    let (layout, _) = Layout::choose(None, 1, threads, sweeps.len());
    let pipeline = layout.pipeline(sweeps, run.xi.slices());
    let finished = pipeline.run(|seat| {
        Ok(Collector {
            engine: Engine::new(run, &layout, &seat)?,
            sweep: &sweep,
            made: None,
        })
    })?;
    Ok(finished.tally)
}

struct Collector<'a, F, R> {
    engine: Engine<'a>,
    sweep: F,
    made: Option<R>,
}

impl<F, R> Stage for Collector<'_, F, R>
where
    F: Fn(&mut Engine, usize, &mut Flow) -> Result<R, Error>,
    R: Send + 'static,
{
    type Item = DriverSlice;
    type Tally = Vec<R>;
    type Error = Error;

    fn step(&mut self, step: usize, stream: &mut Stream<DriverSlice>) -> Result<(), Error> {
        let mut flow = Flow::new(stream, || self.engine.initial_drivers())?;
        self.made = Some((self.sweep)(&mut self.engine, step, &mut flow)?);
        Ok(())
    }

    fn commit(&mut self, _step: usize, all: &mut Vec<R>) -> Result<(), Error> {
        all.extend(self.made.take());
        Ok(())
    }
}
