//! The slice loop.

use std::collections::VecDeque;
use std::ops::BitOr;

use qsa_grid::RadialGrid;

use super::arrival::Arrival;
use super::beams::Beams;
use super::checks;
use super::envelopes::Envelopes;
use super::gases::Gases;
use super::lasers::Lasers;
use super::showing::{self, Scene};
use super::strides::Strides;
use super::threads::Threads;
use super::wake::Wake;
use crate::balance::Ledger;
use crate::error::{Fault, SweepError};
use crate::observer::{Observer, Wants};
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::{DriverSlice, DriverStream};
use crate::summary::StepSummary;
use crate::warning::Warning;

/// One worker's solvers. A sweep depends on its input stream alone, not on the sweeps before it.
#[derive(Debug)]
pub(crate) struct Sweeper<'a> {
    setup: &'a Setup,
    grid: RadialGrid,
    threads: Threads,
    lasers: Lasers,
    envelopes: Envelopes,
    beams: Beams,
    gases: Gases<'a>,
    wake: Wake,
    strides: Strides,
    /// The slices that have been read, from the one being worked on.
    ahead: VecDeque<Arrival>,
    /// The slice being worked on, for error messages.
    slice: usize,
}

impl<'a> Sweeper<'a> {
    /// For `setup` on `grid`, which is its own or a team member's piece of it. If it `owns_pool`,
    /// it is called in a `rayon` pool of its own, and keeps all of its threads busy.
    pub fn new(setup: &'a Setup, grid: RadialGrid, owns_pool: bool) -> Result<Self, SweepError> {
        let assemble = || {
            let (gases, wake) = (
                Gases::new(setup, &grid),
                Wake::new(setup, &grid, owns_pool)?,
            );
            let (lasers, beams) = (
                Lasers::new(setup, &grid),
                Beams::new(setup, &grid, wake.plasma().has_mirror()),
            );
            let envelopes = Envelopes::new(setup, &grid)?;
            Ok(Self {
                setup,
                grid: grid.clone(),
                threads: Threads::new(&grid, owns_pool),
                lasers,
                strides: Strides::new(setup, envelopes.first_peaks()),
                envelopes,
                beams,
                gases,
                wake,

                ahead: VecDeque::new(),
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
            if self.wake.is_ahead_of(j) {
                self.stride(in_front.as_ref(), stream, observer)?; // to ξ_j, or a little further
                let arrival = &self.ahead[self.wake.slice() - j];
                self.lasers.take(&arrival.drivers.lasers)?; // |a|²
                self.beams
                    .take(&arrival.densities, self.lasers.ponderomotive())?; // ρ_b
                let (laser, beams) = (self.lasers.ponderomotive(), self.beams.density());
                self.wake.deposit(laser, self.lasers.brightest(), beams)?; // ρ − J_z, J, χ
                self.threads.side_by_side(
                    || self.wake.solve(laser, beams), // ψ, E, B, and the corrector
                    || {
                        self.envelopes
                            .advance(in_front.as_mut(), self.gases.optical_depth())
                    }, // slice j − 1 to s_{n+1}
                )?;
                self.wake
                    .measure(self.lasers.is_bright(), beams.is_some())?;
                self.beams.keep_fields(&self.wake, laser)?;
                if step.has_wake {
                    self.beams.feel(&self.ahead, &self.wake)?;
                }
                self.gases.hand_over(&mut self.wake, &mut self.beams)?;
            } else {
                self.envelopes
                    .advance(in_front.as_mut(), self.gases.optical_depth())?;
            }
            let arrival = self
                .ahead
                .pop_front()
                .expect("the plasma stands on a slice that was read");
            let wants = self.scene().show(step, &arrival, observer)?;
            self.envelopes.enter(&self.wake, j)?;
            self.gases
                .light(&arrival.drivers.lasers, &mut self.lasers)?;
            if let Some(mut front) = in_front.replace(arrival.drivers) {
                self.beams.push(&mut front.beams, step, wants, observer)?; // bin j − 1 to s_{n+1}
                stream.send(front).map_err(Fault::Stream)?;
            }
        }
        let mut last = in_front.unwrap_or_default();
        self.envelopes.advance(Some(&mut last), None)?;
        self.beams
            .keep_fields_past_end(&last, &self.wake, self.lasers.ponderomotive())?;
        let wants = showing::wants(&self.grid, self.slice, observer);
        self.beams.push(&mut last.beams, step, wants, observer)?;
        let summary = self.sum_up(step, &mut last)?;
        stream.send(last).map_err(Fault::Stream)?;
        observer.end(&summary).map_err(Fault::Observer)?;
        Ok(summary)
    }

    /// Reads on as far as the plasma may go, and pushes it from the slice `in_front` to a later one.
    fn stride(
        &mut self,
        in_front: Option<&DriverSlice>,
        stream: &mut dyn DriverStream,
        observer: &dyn Observer,
    ) -> Result<(), Fault> {
        let most = self
            .wake
            .longest_stride(&self.strides)
            .min(self.setup.xi.slices() - self.slice);
        while self.ahead.len() < most {
            self.receive(stream)?;
        }
        let stride = self.strides.take(most, self.wake.peak_e_z());
        let Some(in_front) = in_front else {
            self.wake.arrive();
            return Ok(());
        };
        let between = self
            .ahead
            .iter()
            .take(stride - 1)
            .map(|arrival| &arrival.drivers);
        self.beams.look_over(
            [in_front].into_iter().chain(between),
            &self.wake,
            self.lasers.ponderomotive(),
        )?;
        let wants = (self.slice..self.slice + stride - 1)
            .map(|slice| showing::wants(&self.grid, slice, observer));
        self.wake
            .keep_for(stride, wants.fold(Wants::NOTHING, BitOr::bitor))?;
        self.gases
            .ionize(&mut self.wake, self.lasers.ponderomotive(), stride)?;
        self.wake.push(
            stride,
            self.strides.growth(),
            self.lasers.ponderomotive(),
            self.beams.density(),
        )
    }

    /// Reads one more slice of the drivers at s_n, and measures it.
    fn receive(&mut self, stream: &mut dyn DriverStream) -> Result<(), Fault> {
        let mut drivers = stream.receive().map_err(Fault::Stream)?;
        if (drivers.lasers.len(), drivers.beams.len())
            != (self.setup.lasers.len(), self.setup.beams.len())
        {
            return Err(Fault::Physics(
                "the saved state has other lasers or beams than the run".into(),
            ));
        }
        self.envelopes.measure(&drivers.lasers, &mut self.strides)?;
        let densities = self.beams.deposit(&mut drivers.beams, &mut self.strides)?;
        self.ahead.push_back(Arrival { drivers, densities });
        Ok(())
    }

    fn scene(&mut self) -> Scene<'_> {
        Scene {
            setup: self.setup,
            grid: &self.grid,
            wake: &mut self.wake,
            beams: &self.beams,
            slice: self.slice,
        }
    }

    fn begin(&mut self, step: &Step, observer: &mut dyn Observer) -> Result<(), Fault> {
        self.ahead.clear();
        self.lasers.begin();
        self.beams.begin(self.setup, step);
        self.setup.with_densities_at(step.s, || {
            self.strides.begin(self.setup, step.s);
            self.envelopes.begin(self.setup, step)?;
            self.beams.meet_ions(self.setup, step);
            self.gases.begin(step)?;
            self.wake.begin(self.setup, step)
        })?;
        observer.begin(step).map_err(Fault::Observer)
    }

    /// Measures the step, judges it, and enters it in the ledger that its `last` slice carries.
    fn sum_up(&self, step: &Step, last: &mut DriverSlice) -> Result<StepSummary, Fault> {
        let setup = self.setup;
        let mut summary = StepSummary::new(
            step,
            self.envelopes.measures(),
            self.beams.summaries(setup)?,
        );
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
        let (gases, energy) = self.gases.balances(&self.wake, &self.beams)?;
        ledger.enter_gases(&gases, energy);
        ledger.enter_light(&mut summary, self.beams.emitted(setup)?);

        checks::require_no_growth(setup, &summary)?;
        summary.warnings = self.gases.warnings().collect();
        // A gas that would inject is the cause of these, and has the better advice.
        let would_inject = summary
            .warnings
            .iter()
            .any(|one| matches!(one, Warning::Injection { .. }));
        let is_explained = |one: &Warning| {
            would_inject
                && matches!(
                    one,
                    Warning::Trapping { .. } | Warning::Removed { .. } | Warning::DownRamp { .. }
                )
        };
        let others = checks::warnings(setup, step, &summary).into_iter();
        summary
            .warnings
            .extend(others.filter(|one| !is_explained(one)));
        summary.warnings.extend(self.beams.warnings(setup));
        summary.warnings.extend(self.wake.warning());
        Ok(summary)
    }
}
