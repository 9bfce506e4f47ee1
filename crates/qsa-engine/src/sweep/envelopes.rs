//! The lasers' step through the plasma, and their measures.

use std::collections::VecDeque;

use azimodal::{Complex64, RealField};
use pgc_envelope::{Centring, EnvelopeSlice, EnvelopeSolver, Measures, Meter, Outflow};
use qsa_grid::RadialGrid;

use super::strides::Strides;
use super::wake::Wake;
use crate::error::Fault;
use crate::setup::{Laser, Setup};
use crate::step::Step;
use crate::stream::DriverSlice;

/// A pulse's tails are dropped where its amplitude is under this share of a shortcut's error.
const TAIL: f64 = 0.1;
/// The slices on which a pulse's first peak is sought. Missing it only makes for fewer shortcuts.
const SAMPLES: usize = 48;

/// Where ∫ |a|² d²r of a pulse peaks at the start of the run. With no shortcuts it is not sought.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Peak {
    pub power: f64,
    pub xi: f64,
}

impl Peak {
    fn of(laser: &Laser, setup: &Setup, grid: &RadialGrid) -> Result<Self, Fault> {
        let mut peak = Self::default();
        if setup.wake.shortcut_error() == 0.0 {
            return Ok(peak);
        }
        let mut meter = Meter::new(laser.pulse.carrier(), grid, setup.xi, setup.max_mode);
        for slice in (0..setup.xi.slices()).step_by(setup.xi.slices().div_ceil(SAMPLES)) {
            let xi = setup.xi.position(slice);
            meter.push(&laser.pulse.sample(grid, setup.max_mode, xi)?)?;
            if meter.last_power() > peak.power {
                peak = Self {
                    power: meter.last_power(),
                    xi,
                };
            }
        }
        Ok(peak)
    }
}

#[derive(Debug)]
pub(super) struct Envelopes {
    first_peaks: Vec<Peak>,
    /// The share of its first peak power under which the front of a pulse is dropped.
    faint: f64,
    solvers: Vec<EnvelopeSolver>,
    meters: Vec<Meter>,
    /// Each laser's power and overlap on each slice that has been measured and not yet advanced.
    measured: VecDeque<(f64, Complex64)>,
    centring: Centring,
    /// This slice's χ, unless there is no plasma. It is a copy, so that the plasma can move on meanwhile.
    chi: Option<RealField>,
    /// Whether a step follows this one.
    advances: bool,
}

impl Envelopes {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Result<Self, Fault> {
        let tail = TAIL * setup.wake.shortcut_error();
        let solvers = setup.lasers.iter().map(|laser| {
            EnvelopeSolver::new(
                laser.pulse.carrier(),
                grid,
                setup.xi,
                setup.max_mode,
                laser.scheme,
            )
            .map(|solver| {
                let solver = solver.with_tail_cut_at(tail);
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
            measured: VecDeque::new(),
            first_peaks: setup
                .lasers
                .iter()
                .map(|laser| Peak::of(laser, setup, grid))
                .collect::<Result<_, _>>()?,
            // Even faint light may ionize.
            faint: if setup.gases.is_empty() {
                tail * tail
            } else {
                0.0
            },
            centring: Centring::new(setup.chi, grid, setup.max_mode),
            chi: (!setup.lasers.is_empty() && setup.populations().next().is_some())
                .then(|| RealField::zeros(setup.max_mode, grid.nodes())),
            advances: false,
        })
    }

    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.advances = step.length > 0.0;
        self.meters.iter_mut().for_each(Meter::reset);
        self.measured.clear();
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
        strides: &mut Strides,
    ) -> Result<(), Fault> {
        for (meter, slice) in self.meters.iter_mut().zip(slices) {
            meter.push(slice)?;
            strides.note(meter.last_power());
            self.measured
                .push_back((meter.last_power(), meter.last_overlap()));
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
        for (index, (solver, slice)) in self.solvers.iter().zip(&mut drivers.lasers).enumerate() {
            let is_faint = self.measured[index].0 < self.faint * self.first_peaks[index].power;
            if self.advances && is_faint && solver.skips(&EnvelopeSlice::DARK) {
                *slice = EnvelopeSlice::DARK;
            }
        }
        let overlaps = self
            .measured
            .drain(..self.solvers.len())
            .map(|(_, overlap)| overlap);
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

    pub fn first_peaks(&self) -> &[Peak] {
        &self.first_peaks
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
