//! The lasers' step through the plasma, and their measures.

use std::collections::VecDeque;

use azimodal::{Complex64, RealField};
use pgc_envelope::{Centring, EnvelopeSlice, EnvelopeSolver, Measures, Meter, Outflow};
use qsa_grid::RadialGrid;

use super::wake::Wake;
use crate::error::Fault;
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::DriverSlice;

#[derive(Debug)]
pub(super) struct Envelopes {
    solvers: Vec<EnvelopeSolver>,
    meters: Vec<Meter>,
    /// Of each laser on each slice that has been measured and not yet advanced.
    overlaps: VecDeque<Complex64>,
    centring: Centring,
    /// This slice's χ, unless there is no plasma. It is a copy, so that the plasma can move on meanwhile.
    chi: Option<RealField>,
    /// Whether a step follows this one.
    advances: bool,
}

impl Envelopes {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Result<Self, Fault> {
        let solvers = setup.lasers.iter().map(|laser| {
            EnvelopeSolver::new(
                laser.pulse.carrier(),
                grid,
                setup.xi,
                setup.max_mode,
                laser.scheme,
            )
            .map(|solver| {
                let solver = solver.with_tail_cut_at(setup.wake.shortcut_error().powi(2));
                if laser.has_absorbing_wall() {
                    solver.with_absorbing_wall()
                } else {
                    solver
                }
            })
        });
        Ok(Self {
            solvers: solvers.collect::<Result<_, _>>()?,
            meters: setup
                .lasers
                .iter()
                .map(|laser| Meter::new(laser.pulse.carrier(), grid, setup.xi, setup.max_mode))
                .collect(),
            overlaps: VecDeque::new(),
            centring: Centring::new(setup.chi, grid, setup.max_mode),
            chi: (!setup.lasers.is_empty() && setup.populations().next().is_some())
                .then(|| RealField::zeros(setup.max_mode, grid.nodes())),
            advances: false,
        })
    }

    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.advances = step.length > 0.0;
        self.meters.iter_mut().for_each(Meter::reset);
        self.overlaps.clear();
        if self.advances && !self.solvers.is_empty() {
            let density = |r, s| setup.plasma_frequency_squared(r, s);
            self.centring
                .begin(step.last_s, step.s, step.length, density);
            self.solvers
                .iter_mut()
                .try_for_each(|solver| solver.begin_step(step.length))?;
        }
        Ok(())
    }

    /// Measures the next slice, and notes each laser's power there.
    pub fn measure(
        &mut self,
        slices: &[EnvelopeSlice],
        powers: &mut Vec<f64>,
    ) -> Result<(), Fault> {
        for (meter, slice) in self.meters.iter_mut().zip(slices) {
            meter.push(slice)?;
            powers.push(meter.last_power());
            self.overlaps.push_back(meter.last_overlap());
        }
        Ok(())
    }

    /// Takes a slice's χ.
    pub fn enter(&mut self, wake: &Wake, slice: usize) -> Result<(), Fault> {
        if let (true, Some(chi)) = (self.advances, &mut self.chi) {
            wake.chi_on(slice, chi)?;
        }
        Ok(())
    }

    /// Takes the slice's envelopes to the next step through the χ that they drove, and
    /// through the optical `depth` of the gas that they ionized.
    pub fn advance(
        &mut self,
        drivers: Option<&mut DriverSlice>,
        depth: Option<&RealField>,
    ) -> Result<(), Fault> {
        let Some(drivers) = drivers else {
            return Ok(());
        };
        let overlaps = self.overlaps.drain(..self.solvers.len());
        let mut lasers = self.solvers.iter().zip(&drivers.lasers);
        if !self.advances || lasers.all(|(solver, slice)| solver.skips(slice)) {
            drivers.last_chi = None;
            return Ok(());
        }
        let centred = self
            .chi
            .as_ref()
            .map(|chi| self.centring.apply(chi, &mut drivers.last_chi))
            .transpose()?;
        for ((solver, slice), overlap) in self
            .solvers
            .iter_mut()
            .zip(&mut drivers.lasers)
            .zip(overlaps)
        {
            solver.advance_measured(slice, centred, overlap)?;
            depth.map(|depth| solver.absorb(slice, depth)).transpose()?;
        }
        Ok(())
    }

    pub fn measures(&self) -> Vec<Measures> {
        self.meters.iter().map(Meter::measures).collect()
    }

    /// What each laser has lost from the box in this step, given its `last` slice.
    pub fn outflow(&self, last: &[EnvelopeSlice]) -> Vec<Outflow> {
        let lasers = self.solvers.iter().zip(last).filter(|_| self.advances);
        lasers.map(|(solver, last)| solver.outflow(last)).collect()
    }
}
