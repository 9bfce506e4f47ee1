//! One step in s: a sweep over the slices of the window, from front to back.

mod beams;
mod centring;
mod corrector;
mod drivers;
mod envelopes;
mod error;
mod gases;
mod lasers;
mod observer;
mod subslices;
mod summary;
mod team;
mod threads;
mod wake;
mod watch;

pub use drivers::{DriverSlice, DriverStream};
pub use error::{ForeignError, SweepError};
pub use observer::{Observer, Slice, Step, Wants};
use qsa_deck::Run;
use qsa_grid::RadialGrid;
pub use summary::{BeamSummary, StepSummary, WakeSummary, Warning};

use self::beams::Beams;
use self::envelopes::Envelopes;
use self::error::Fault;
use self::gases::Gases;
use self::lasers::Lasers;
use self::threads::{side_by_side, with_pool_awake};
use self::wake::Wake;

/// One worker's solvers. A sweep depends on its input stream alone, not on the sweeps before it.
#[derive(Debug)]
pub(crate) struct Sweeper<'a> {
    run: &'a Run,
    grid: RadialGrid,
    lasers: Lasers,
    envelopes: Envelopes,
    beams: Beams,
    gases: Gases,
    wake: Wake,
    /// The slice being worked on, for error messages.
    slice: usize,
}

impl<'a> Sweeper<'a> {
    /// For `run` on `grid`, which is the run's own or a team member's piece of it.
    pub fn new(run: &'a Run, grid: RadialGrid) -> Result<Self, SweepError> {
        let assemble = || {
            let (lasers, beams) = (Lasers::new(run, &grid), Beams::new(run, &grid));
            let (gases, wake) = (Gases::new(run, &grid), Wake::new(run, &grid)?);
            Ok(Self {
                run,
                grid: grid.clone(),
                lasers,
                envelopes: Envelopes::new(run, &grid)?,
                beams,
                gases,
                wake,
                slice: 0,
            })
        };
        assemble().map_err(Fault::at_start)
    }

    /// Reads the drivers at s_n, computes their wake, and sends the drivers at s_{n+1}.
    ///
    /// The last step of a run has nowhere to go, and sends nothing of use. Inside a `rayon` pool
    /// the particles are shared among its threads.
    pub fn sweep(
        &mut self,
        index: usize,
        with_wake: bool,
        stream: &mut dyn DriverStream,
        observer: &mut dyn Observer,
    ) -> Result<StepSummary, SweepError> {
        let step = Step::of(self.run, index, with_wake);
        self.slice = 0;
        with_pool_awake(|| self.cross_window(&step, stream, observer))
            .map_err(|fault| fault.at(self.run, index, self.slice))
    }

    fn cross_window(
        &mut self,
        step: &Step,
        stream: &mut dyn DriverStream,
        observer: &mut dyn Observer,
    ) -> Result<StepSummary, Fault> {
        self.begin(step, observer)?;
        // Beam particles lie between two slices, so the drivers leave one slice late. The envelopes
        // use that time to advance while the fields of the next slice are solved.
        let mut in_front: Option<DriverSlice> = None;
        for j in 0..self.run.xi.slices() {
            self.slice = j;
            let drivers = self.receive(stream)?; // at s_n, on ξ_j
            self.lasers.take(&drivers.lasers)?; // |a|²
            self.beams.deposit(&drivers.beams, self.lasers.felt())?; // ρ_b
            let (laser, beams) = (self.lasers.felt(), self.beams.density());
            self.wake.deposit(laser, beams)?; // ρ − J_z, J, χ
            side_by_side(
                &self.grid,
                || self.wake.solve(laser, beams), // ψ, E, B, and the corrector
                || self.envelopes.advance(in_front.as_mut()), // slice j − 1 to s_{n+1}
            )?;
            let wants = self.show(step, &drivers, observer)?;

            if step.has_wake {
                self.envelopes.enter(self.wake.chi());
                self.beams
                    .feel(&drivers, in_front.as_ref(), &self.wake, laser)?;
                self.gases
                    .ionize(&drivers.lasers, &mut self.lasers, &mut self.wake)?;
                self.wake.push(self.lasers.felt(), self.beams.density())?; // to ξ_{j+1}
            }
            if let Some(mut front) = in_front.replace(drivers) {
                self.beams.push(&mut front.beams, step, wants, observer)?; // bin j − 1 to s_{n+1}
                stream.send(front).map_err(Fault::Stream)?;
            }
        }
        if let Some(mut last) = in_front {
            self.envelopes.advance(Some(&mut last))?;
            self.beams.feel_past_end();
            self.beams
                .push(&mut last.beams, step, self.wants(observer), observer)?;
            stream.send(last).map_err(Fault::Stream)?;
        }
        self.end(step, observer)
    }

    fn begin(&mut self, step: &Step, observer: &mut dyn Observer) -> Result<(), Fault> {
        self.lasers.begin();
        self.envelopes.begin(self.run, step)?;
        self.beams.begin(self.run, step);
        self.wake.begin(self.run, step)?;
        if step.has_wake {
            self.gases.begin(self.run, step)?;
        }
        observer.begin(step).map_err(Fault::Observer)
    }

    fn end(&mut self, step: &Step, observer: &mut dyn Observer) -> Result<StepSummary, Fault> {
        let mut summary =
            StepSummary::new(step, self.envelopes.measures(), self.beams.summaries()?);
        summary.wake = step.has_wake.then(|| self.wake.summary());
        summary
            .warnings
            .extend(Envelopes::warnings(self.run, step, &summary.lasers));
        summary.warnings.extend(self.beams.warnings(self.run));
        summary.warnings.extend(summary.wake_warnings(self.run));
        observer.end(&summary).map_err(Fault::Observer)?;
        Ok(summary)
    }
}
