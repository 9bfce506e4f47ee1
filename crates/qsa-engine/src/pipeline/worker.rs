//! Joining a worker's solvers to the pipeline.

use std::fmt;

use azimodal::lanes::prefetch;
use pipeline_mpi::{Seat, Stream};
use qsa_grid::RadialGrid;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::layout::Layout;
use crate::error::{Error, ForeignError};
use crate::observer::Observer;
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::{self, DriverSlice, DriverStream, FirstDrivers};
use crate::summary::StepSummary;
use crate::sweep::Sweeper;

/// A worker's solvers, on its part of the radius and its share of the threads.
#[derive(Debug)]
pub struct Worker<'a> {
    setup: &'a Setup,
    grid: RadialGrid,
    sweeper: Sweeper<'a>,
    pool: Option<ThreadPool>,
}

impl<'a> Worker<'a> {
    /// The worker in one `seat` of a layout. It starts any threads that it needs.
    ///
    /// # Errors
    /// If the radius cannot be split, or threads cannot be started.
    pub fn new(setup: &'a Setup, layout: &Layout, seat: &Seat) -> Result<Self, Error> {
        let grid = match &seat.team {
            Some(team) => setup.grid.split(team.clone()).map_err(Error::Layout)?,
            None => setup.grid.clone(),
        };
        let threads = layout.threads_of(seat);
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool
            .transpose()
            .map_err(|cause| Error::Parallel(format!("cannot start threads: {cause}")))?;
        Ok(Self {
            setup,
            sweeper: Sweeper::new(setup, grid.clone(), pool.is_some())?,
            grid,
            pool,
        })
    }

    /// Its part of the radius.
    pub fn grid(&self) -> &RadialGrid {
        &self.grid
    }

    /// Its part of the drivers that the setup starts with, made as each slice is asked for.
    ///
    /// # Errors
    /// If a beam cannot be loaded.
    pub fn initial_drivers(&self) -> Result<FirstDrivers<'a>, Error> {
        Ok(stream::initial_drivers(self.setup, self.grid.clone())?)
    }

    /// Reads the drivers at the start of `step`, computes their wake, and sends those at its end.
    ///
    /// # Errors
    /// If the physics, the stream or the observer fails.
    pub fn sweep(
        &mut self,
        step: &Step,
        stream: &mut (dyn DriverStream + Send),
        observer: &mut (dyn Observer + Send),
    ) -> Result<StepSummary, Error> {
        let mut sweep = || self.sweeper.sweep(step, stream, observer);
        Ok(match &self.pool {
            Some(pool) => pool.install(sweep)?,
            None => sweep()?,
        })
    }
}

/// The pipeline's stream as a sweep needs it.
pub struct Flow<'s, 'w, 'a> {
    stream: &'s mut Stream<'w, DriverSlice>,
    source: Option<FirstDrivers<'a>>,
    held: usize,
    lag: usize,
}

impl<'s, 'w, 'a> Flow<'s, 'w, 'a> {
    /// The first sweep has no sweep before it, and reads from `source`.
    ///
    /// # Errors
    /// If that does.
    pub fn new<E>(
        stream: &'s mut Stream<'w, DriverSlice>,
        source: impl FnOnce() -> Result<FirstDrivers<'a>, E>,
    ) -> Result<Self, E> {
        Ok(Self {
            source: stream.is_first().then(source).transpose()?,
            stream,
            held: 0,
            lag: 0,
        })
    }

    /// The most slices that the sweep held at once.
    pub fn lag(&self) -> usize {
        self.lag
    }
}

impl fmt::Debug for Flow<'_, '_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Flow").field(&self.stream).finish()
    }
}

impl DriverStream for Flow<'_, '_, '_> {
    fn receive(&mut self) -> Result<DriverSlice, ForeignError> {
        self.held += 1;
        self.lag = self.lag.max(self.held);
        match &mut self.source {
            Some(source) => source
                .next()
                .ok_or("the saved state has fewer slices than the run")?,
            None => {
                let slice = self.stream.receive()?;
                prefetch_ahead(self.stream.upcoming());
                Ok(slice)
            }
        }
    }

    fn send(&mut self, slice: DriverSlice) -> Result<(), ForeignError> {
        self.held -= 1;
        Ok(self.stream.send(slice)?)
    }
}

/// A whole step has passed since a slice was last in the cache. Its lists are asked for first, and
/// then the fields that they point to.
fn prefetch_ahead(upcoming: &[DriverSlice]) {
    if let Some(slice) = upcoming.get(4) {
        prefetch(&slice.lasers);
        prefetch(&slice.beams);
    }
    if let Some(slice) = upcoming.get(2) {
        for field in slice.lasers.iter().filter_map(|laser| laser.field()) {
            prefetch(field.as_slice());
        }
        slice
            .last_chi
            .iter()
            .for_each(|chi| prefetch(chi.as_slice()));
    }
}
