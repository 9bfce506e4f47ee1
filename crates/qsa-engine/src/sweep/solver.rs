//! One pass of the field solver, in real numbers where the plasma is rings.

use azimodal::{Complex64, Field, RealField};
use qsa_fields::{SliceFields, WakeSolver};
use qsa_grid::{Harmonic, RadialGrid};
use qsa_particles::plasma::Plasma;
use qsa_particles::{Forces, Ponderomotive};

use crate::error::Fault;
use crate::setup::Setup;

/// The iteration for B⊥ stops when it changes by this share of a shortcut's error.
const ITERATION_SHARE: f64 = 0.02;

/// A solver, and room for G.
#[derive(Debug)]
pub(super) enum Solver {
    Round(WakeSolver<f64>, Field<f64>),
    General(WakeSolver, Field<Complex64>),
}

/// Does the same with either kind.
macro_rules! either {
    ($self:ident, $solver:ident, $rate:pat => $body:expr) => {
        match $self {
            Self::Round($solver, $rate) => $body,
            Self::General($solver, $rate) => $body,
        }
    };
}

impl Solver {
    pub fn new(setup: &Setup, grid: &RadialGrid, plasma: &Plasma) -> Self {
        let tolerance =
            WakeSolver::DEFAULT_TOLERANCE.max(ITERATION_SHARE * setup.wake.shortcut_error());
        let max_mode = setup.max_mode;
        if plasma.has_rings() {
            Self::Round(WakeSolver::round(grid), Field::zeros(0, grid.nodes()))
        } else {
            Self::General(
                WakeSolver::new(grid, max_mode).with_tolerance(tolerance),
                Field::zeros(max_mode, grid.nodes()),
            )
        }
    }

    pub fn reset(&mut self) {
        either!(self, solver, _ => solver.reset());
    }

    pub fn solve_beams(&mut self, density: Option<&RealField>) -> Result<(), Fault> {
        Ok(either!(self, solver, _ => solver.solve_beams(density))?)
    }

    /// Solves for the fields of the plasma's last deposit.
    pub fn solve(
        &mut self,
        plasma: &mut Plasma,
        laser: Option<&Ponderomotive>,
    ) -> Result<(), Fault> {
        either!(self, solver, rate => solve(solver, rate, plasma, laser))
    }

    pub fn fields(&self) -> &SliceFields {
        either!(self, solver, _ => solver.fields())
    }

    pub fn forces<'a>(&'a self, laser: Option<&'a Ponderomotive>) -> Forces<'a> {
        let forces = forces(self.fields(), laser);
        match self {
            Self::Round(solver, _) => forces.with_round_parts(solver.round_parts()),
            Self::General(..) => forces,
        }
    }
}

fn solve<T: Harmonic>(
    solver: &mut WakeSolver<T>,
    current_rate: &mut Field<T>,
    plasma: &mut Plasma,
    laser: Option<&Ponderomotive>,
) -> Result<(), Fault> {
    solver.solve_wake(plasma.deposits().flux, plasma.current())?;
    let SliceFields { e_z, b_z, .. } = solver.fields();
    plasma.current_rate(solver.wake(), e_z, b_z, laser, current_rate)?;
    let deposits = plasma.deposits();
    solver.solve_magnetic(current_rate, deposits.current_z, deposits.chi)?;
    Ok(())
}

pub(super) fn forces<'a>(fields: &'a SliceFields, laser: Option<&'a Ponderomotive>) -> Forces<'a> {
    Forces::new(&fields.wake, &fields.b_perp, &fields.e_z, &fields.b_z).with_laser(laser)
}
