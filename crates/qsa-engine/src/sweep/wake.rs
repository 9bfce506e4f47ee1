//! The plasma and its fields on one slice.

use std::borrow::Cow;

use azimodal::{ComplexField, RealField};
use qsa_fields::{Corrector, SliceFields, WakeSolver};
use qsa_grid::RadialGrid;
use qsa_particles::plasma::{Plasma, Subslices};
use qsa_particles::{Forces, Ponderomotive};

use super::gauge::Gauge;
use crate::error::Fault;
use crate::setup::Setup;
use crate::step::Step;
use crate::summary::WakeSummary;
use crate::warning::Warning;

#[derive(Debug)]
pub(super) struct Wake {
    grid: RadialGrid,
    plasma: Plasma,
    has_plasma: bool,
    solver: WakeSolver,
    current_rate: ComplexField,
    corrector: Corrector,
    subslices: Subslices,
    motion: Motion,
    gauge: Gauge,
}

/// A cold, neutral plasma that no driver has reached stays exactly as it is, at no cost.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Motion {
    JustLoaded,
    AtRest,
    Moving,
    /// The step has no wake.
    Absent,
}

impl Motion {
    fn needs_solving(self) -> bool {
        matches!(self, Self::JustLoaded | Self::Moving)
    }
}

impl Wake {
    pub fn new(setup: &Setup, grid: &RadialGrid, owns_pool: bool) -> Result<Self, Fault> {
        let species: Vec<_> = setup.populations().map(|species| species.kind).collect();
        let plasma = Plasma::new(grid, setup.max_mode, setup.xi.spacing(), &species)?.using_rings();
        Ok(Self {
            grid: grid.clone(),
            plasma: if owns_pool {
                plasma
            } else {
                plasma.on_one_thread()
            },
            has_plasma: !species.is_empty(),
            solver: WakeSolver::new(grid, setup.max_mode),
            current_rate: ComplexField::zeros(setup.max_mode, grid.nodes()),
            corrector: Corrector::new(grid, setup.max_mode, setup.wake),
            subslices: Subslices::new(grid, setup.max_mode, setup.xi.spacing()),
            motion: Motion::Moving,
            gauge: Gauge::new(grid, setup.xi.slices()),
        })
    }

    /// Loads the plasma that meets the front of the window at this step.
    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.plasma.clear();
        self.solver.reset();
        self.corrector.reset();
        self.subslices.reset();
        self.gauge.reset();
        if !step.has_wake {
            self.motion = Motion::Absent;
            return Ok(());
        }
        for (index, species) in setup.species.iter().enumerate() {
            let seed = setup.seed.wrapping_mul(0x2545_f491_4f6c_dd1d)
                ^ (step.index as u64) << 16
                ^ index as u64;
            let density = |x, y| species.loaded_density(x, y, step.s);
            if species.density.is_round() {
                self.plasma.load_round(index, seed, |r| density(r, 0.0))?;
            } else {
                self.plasma.load(index, seed, density)?;
            }
        }
        let is_cold = setup.species.iter().all(|species| species.kind.is_cold());
        self.motion = if is_cold {
            Motion::JustLoaded
        } else {
            Motion::Moving
        };
        Ok(())
    }

    /// Brings the plasma the rest of the way to this slice, and deposits it with its predicted momenta.
    pub fn deposit(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if (laser.is_some() || beams.is_some()) && self.motion != Motion::Absent {
            self.motion = Motion::Moving;
        }
        while !self.subslices.has_arrived() {
            let (laser, beams) = self.subslices.drivers(laser, beams)?;
            self.plasma.deposit(laser.as_ref())?;
            self.solve_and_correct(laser.as_ref(), beams.as_ref())?;
            self.push_on(laser.as_ref())?;
        }
        if self.motion.needs_solving() {
            self.plasma.deposit(laser)?;
        }
        Ok(())
    }

    /// Solves for this slice's fields, from the deposit.
    pub fn solve(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if self.motion.needs_solving() {
            self.solve_and_correct(laser, beams)?;
        }
        Ok(())
    }

    /// Reads the slice that has been solved.
    pub fn measure(&mut self, has_light: bool, has_beam: bool) -> Result<(), Fault> {
        if self.motion.needs_solving() {
            self.gauge
                .read(self.solver.fields(), &self.plasma, has_light || has_beam)?;
            self.gauge.note_passes(self.corrector.passes(), has_beam);
        }
        self.gauge.leave_slice();
        if self.motion == Motion::JustLoaded {
            self.motion = if self.gauge.is_quiet() {
                Motion::AtRest
            } else {
                Motion::Moving
            };
        }
        Ok(())
    }

    fn solve_and_correct(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        self.solver.solve_beams(beams)?;
        loop {
            let deposits = self.plasma.deposits();
            let SliceFields { wake, e_z, b_z, .. } =
                self.solver.solve_wake(deposits.flux, deposits.current)?;
            self.plasma
                .current_rate(wake, e_z, b_z, laser, &mut self.current_rate)?;
            let deposits = self.plasma.deposits();
            self.solver
                .solve_magnetic(&self.current_rate, deposits.current_z, deposits.chi)?;
            if self.corrector.accepts(self.solver.fields())? {
                return Ok(());
            }
            self.plasma.correct(&forces(self.solver.fields(), laser))?;
            self.plasma.deposit(laser)?;
        }
    }

    /// Takes the plasma to the next slice. Where its motion is too quick for that, it goes part of
    /// the way, and the next [`deposit`](Self::deposit) takes it on.
    pub fn push(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if self.motion == Motion::Moving && self.has_plasma {
            self.subslices.depart();
            self.push_on(laser)?;
            self.subslices.remember(laser, beams)?;
        }
        Ok(())
    }

    fn push_on(&mut self, laser: Option<&Ponderomotive>) -> Result<(), Fault> {
        let length = self.subslices.next_length(self.plasma.rate());
        self.corrector.advance(length)?;
        Ok(self
            .plasma
            .push_by(&forces(self.solver.fields(), laser), length)?)
    }

    /// This slice's χ, or `None` in vacuum.
    pub fn chi(&self) -> Option<&RealField> {
        self.has_plasma.then(|| self.plasma.deposits().chi)
    }

    pub fn fields(&self) -> &SliceFields {
        self.solver.fields()
    }

    /// The fields on the whole radius. Every member of a team must call it.
    pub fn whole_fields(&self) -> Result<Cow<'_, SliceFields>, Fault> {
        Ok(match self.grid.team() {
            Some(_) => Cow::Owned(self.fields().assemble(&self.grid)?),
            None => Cow::Borrowed(self.fields()),
        })
    }

    pub fn plasma(&self) -> &Plasma {
        &self.plasma
    }

    pub fn plasma_mut(&mut self) -> &mut Plasma {
        &mut self.plasma
    }

    pub fn summary(&self) -> WakeSummary {
        self.gauge.summary(
            &self.plasma,
            self.corrector.passes(),
            self.current_rate.max_mode(),
        )
    }

    pub fn warning(&self) -> Option<Warning> {
        self.gauge.warning(self.corrector.passes())
    }
}

pub(super) fn forces<'a>(fields: &'a SliceFields, laser: Option<&'a Ponderomotive>) -> Forces<'a> {
    Forces::new(&fields.wake, &fields.b_perp, &fields.e_z, &fields.b_z).with_laser(laser)
}
