//! The slice loop.

use qsa_grid::RadialGrid;

use super::beams::Beams;
use super::checks;
use super::envelopes::Envelopes;
use super::gases::Gases;
use super::lasers::Lasers;
use super::showing::{self, Scene};
use super::threads::Threads;
use super::wake::Wake;
use crate::balance::Ledger;
use crate::error::{Fault, SweepError};
use crate::observer::{Observer, Wants};
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::{DriverSlice, DriverStream};
use crate::summary::StepSummary;

/// One worker's solvers. A sweep depends on its input stream alone, not on the sweeps before it.
#[derive(Debug)]
pub(crate) struct Sweeper<'a> {
    setup: &'a Setup,
    grid: RadialGrid,
    threads: Threads,
    lasers: Lasers,
    envelopes: Envelopes,
    beams: Beams,
    gases: Gases,
    wake: Wake,
    /// The slice being worked on, for error messages.
    slice: usize,
}

impl<'a> Sweeper<'a> {
    /// For `setup` on `grid`, which is its own or a team member's piece of it. If it `owns_pool`,
    /// it is called in a `rayon` pool of its own, and keeps all of its threads busy.
    pub fn new(setup: &'a Setup, grid: RadialGrid, owns_pool: bool) -> Result<Self, SweepError> {
        let assemble = || {
            let (lasers, beams) = (Lasers::new(setup, &grid), Beams::new(setup, &grid));
            let (gases, wake) = (
                Gases::new(setup, &grid),
                Wake::new(setup, &grid, owns_pool)?,
            );
            Ok(Self {
                setup,
                grid: grid.clone(),
                threads: Threads::new(&grid, owns_pool),
                lasers,
                envelopes: Envelopes::new(setup, &grid)?,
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
    /// The last step of a run has nowhere to go, and sends nothing of use.
    pub fn sweep(
        &mut self,
        step: &Step,
        stream: &mut dyn DriverStream,
        observer: &mut dyn Observer,
    ) -> Result<StepSummary, SweepError> {
        self.slice = 0;
        self.threads
            .kept_awake(|| self.cross_window(step, stream, observer))
            .map_err(|fault| fault.at(self.setup.xi, step.index, self.slice))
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
        for j in 0..self.setup.xi.slices() {
            self.slice = j;
            let drivers = self.receive(stream)?; // at s_n, on ξ_j
            self.lasers.take(&drivers.lasers)?; // |a|²
            self.beams
                .deposit(&drivers.beams, self.lasers.ponderomotive())?; // ρ_b
            let (laser, beams) = (self.lasers.ponderomotive(), self.beams.density());
            self.wake.deposit(laser, beams)?; // ρ − J_z, J, χ
            self.threads.side_by_side(
                || self.wake.solve(laser, beams), // ψ, E, B, and the corrector
                || self.envelopes.advance(in_front.as_mut()), // slice j − 1 to s_{n+1}
            )?;
            self.wake
                .measure(self.lasers.is_bright(), beams.is_some())?;
            let wants = self.show(step, &drivers, observer)?;

            if step.has_wake {
                self.envelopes.enter(self.wake.chi());
                self.beams
                    .keep_fields(&drivers, in_front.as_ref(), &self.wake, laser)?;
                self.gases
                    .ionize(&drivers.lasers, &mut self.lasers, &mut self.wake)?;
                self.wake
                    .push(self.lasers.ponderomotive(), self.beams.density())?; // to ξ_{j+1}
            }
            if let Some(mut front) = in_front.replace(drivers) {
                self.beams.push(&mut front.beams, step, wants, observer)?; // bin j − 1 to s_{n+1}
                stream.send(front).map_err(Fault::Stream)?;
            }
        }
        let mut last = in_front.unwrap_or_default();
        self.envelopes.advance(Some(&mut last))?;
        self.beams.keep_fields_past_end();
        let wants = showing::wants(&self.grid, self.slice, observer);
        self.beams.push(&mut last.beams, step, wants, observer)?;
        let summary = self.sum_up(step, &mut last)?;
        stream.send(last).map_err(Fault::Stream)?;
        observer.end(&summary).map_err(Fault::Observer)?;
        Ok(summary)
    }

    fn receive(&self, stream: &mut dyn DriverStream) -> Result<DriverSlice, Fault> {
        let drivers = stream.receive().map_err(Fault::Stream)?;
        if (drivers.lasers.len(), drivers.beams.len())
            != (self.setup.lasers.len(), self.setup.beams.len())
        {
            return Err(Fault::Physics(
                "the saved state has other lasers or beams than the run".into(),
            ));
        }
        Ok(drivers)
    }

    /// Shows the observer this slice, and says what was wanted.
    fn show(
        &self,
        step: &Step,
        drivers: &DriverSlice,
        observer: &mut dyn Observer,
    ) -> Result<Wants, Fault> {
        let scene = Scene {
            setup: self.setup,
            grid: &self.grid,
            wake: &self.wake,
            beams: &self.beams,
            slice: self.slice,
        };
        scene.show(step, drivers, observer)
    }

    fn begin(&mut self, step: &Step, observer: &mut dyn Observer) -> Result<(), Fault> {
        self.lasers.begin();
        self.beams.begin(self.setup, step);
        self.setup.with_densities_at(step.s, || {
            self.envelopes.begin(self.setup, step)?;
            self.wake.begin(self.setup, step)
        })?;
        if step.has_wake {
            self.gases.begin(self.setup, step)?;
        }
        observer.begin(step).map_err(Fault::Observer)
    }

    /// Measures the step, judges it, and enters it in the ledger that its `last` slice carries.
    fn sum_up(&self, step: &Step, last: &mut DriverSlice) -> Result<StepSummary, Fault> {
        let setup = self.setup;
        let mut summary =
            StepSummary::new(step, self.envelopes.measures(), self.beams.summaries()?);
        summary.wake = step.has_wake.then(|| self.wake.summary());
        let ledger = last
            .ledger
            .get_or_insert_with(|| Ledger::open(setup, &summary).into());
        summary.balance = ledger.balance(setup, &summary);
        let (light, particles) = (
            self.envelopes.outflow(&last.lasers),
            self.beams.lost_energy(),
        );
        ledger.enter(&summary, step.length, &light, particles);

        checks::require_no_growth(setup, &summary)?;
        summary.warnings = checks::warnings(setup, &summary);
        summary.warnings.extend(self.beams.warnings(setup));
        summary.warnings.extend(self.wake.warning());
        Ok(summary)
    }
}
