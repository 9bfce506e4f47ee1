//! Joining a worker's solvers to the pipeline.

use pipeline_mpi::{Seat, Stream};
use qsa_deck::Run;
use qsa_grid::RadialGrid;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Layout;
use crate::sweep::{DriverSlice, DriverStream, Sweeper};
use crate::{Error, ForeignError, Observer, StepSummary};

/// The drivers of a run's first sweep.
pub type Source<'a> = Box<dyn Iterator<Item = Result<DriverSlice, ForeignError>> + Send + 'a>;

/// A worker's solvers, on its part of the radius and its share of the threads.
pub struct Engine<'a> {
    pub grid: RadialGrid,
    sweeper: Sweeper<'a>,
    pool: Option<ThreadPool>,
}

impl<'a> Engine<'a> {
    pub fn new(run: &'a Run, layout: &Layout, seat: &Seat) -> Result<Self, Error> {
        let grid = match &seat.team {
            Some(team) => run.grid.split(team.clone()).map_err(Error::Layout)?,
            None => run.grid.clone(),
        };
        let threads = layout.threads_of(seat);
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool
            .transpose()
            .map_err(|cause| Error::parallel(format!("cannot start threads: {cause}")))?;
        Ok(Self {
            sweeper: Sweeper::new(run, grid.clone())?,
            grid,
            pool,
        })
    }

    pub fn initial_drivers(&self) -> Result<Source<'a>, Error> {
        Ok(Box::new(
            self.sweeper.initial_drivers()?.map(|slice| Ok(slice?)),
        ))
    }

    pub fn sweep(
        &mut self,
        step: usize,
        with_wake: bool,
        stream: &mut (dyn DriverStream + Send),
        observer: &mut (dyn Observer + Send),
    ) -> Result<StepSummary, Error> {
        let mut sweep = || self.sweeper.sweep(step, with_wake, stream, observer);
        Ok(match &self.pool {
            Some(pool) => pool.install(sweep)?,
            None => sweep()?,
        })
    }
}

/// The pipeline's stream as a sweep needs it.
pub struct Flow<'s, 'w, 'a> {
    stream: &'s mut Stream<'w, DriverSlice>,
    source: Option<Source<'a>>,
    held: usize,
    /// The most slices that the sweep held at once.
    pub lag: usize,
}

impl<'s, 'w, 'a> Flow<'s, 'w, 'a> {
    /// The first sweep has no sweep before it, and reads from `source`.
    pub fn new(
        stream: &'s mut Stream<'w, DriverSlice>,
        source: impl FnOnce() -> Result<Source<'a>, Error>,
    ) -> Result<Self, Error> {
        Ok(Self {
            source: stream.is_first().then(source).transpose()?,
            stream,
            held: 0,
            lag: 0,
        })
    }
}

impl DriverStream for Flow<'_, '_, '_> {
    fn receive(&mut self) -> Result<DriverSlice, ForeignError> {
        self.held += 1;
        self.lag = self.lag.max(self.held);
        match &mut self.source {
            Some(source) => source
                .next()
                .ok_or("the saved state has fewer slices than the deck")?,
            None => Ok(self.stream.receive()?),
        }
    }

    fn send(&mut self, slice: DriverSlice) -> Result<(), ForeignError> {
        self.held -= 1;
        Ok(self.stream.send(slice)?)
    }
}
