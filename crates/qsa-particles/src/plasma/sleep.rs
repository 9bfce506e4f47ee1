//! Plasma far from the axis, which is left at rest until a field reaches it.

use azimodal::RealField;
use qsa_grid::RadialGrid;

use super::block::{Particle, Store};
use super::moments::Moments;
use super::{Plasma, PlasmaError};
use crate::{Forces, Ponderomotive};

/// Particles wake this many cells beyond the field, so that it happens on few slices.
const MARGIN: usize = 4;

/// The particles of a species that are neither pushed nor deposited yet.
#[derive(Clone, Debug)]
pub(super) struct Sleepers {
    /// From the outside in.
    particles: Vec<Particle>,
    /// Their ρ − J_z.
    pub flux: RealField,
}

impl Sleepers {
    pub fn new(max_mode: usize, nodes: usize) -> Self {
        Self {
            particles: Vec::new(),
            flux: RealField::zeros(max_mode, nodes),
        }
    }

    pub fn clear(&mut self) {
        self.particles.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.particles.is_empty()
    }

    /// Takes all of a freshly loaded `store`, whose deposit is `flux`.
    pub fn take(&mut self, store: &mut Store, flux: &RealField) {
        self.particles.extend(store.particles());
        self.particles.reverse();
        self.flux.clone_from(flux);
        store.clear();
    }

    pub fn particles(&self) -> impl Iterator<Item = Particle> {
        self.particles.iter().rev().copied()
    }

    /// Gives back those inside a node of this piece of the grid.
    pub fn wake(&mut self, grid: &RadialGrid, node: usize, moments: &Moments, store: &mut Store) {
        let inside = |node: usize| {
            let squared = grid.radii().get(node).map_or(f64::INFINITY, |r| r * r);
            move |particle: &Particle| particle.x * particle.x + particle.y * particle.y < squared
        };
        while let Some(particle) = self.particles.pop_if(|particle| inside(node)(particle)) {
            store.insert(particle);
        }
        if self.is_empty() {
            return;
        }
        // The next cell is all that is left of this node's share.
        self.flux.rows_mut().for_each(|row| row[..=node].fill(0.0));
        let radii = grid.radii();
        for particle in self
            .particles
            .iter()
            .rev()
            .take_while(|particle| inside(node + 1)(particle))
        {
            let share = (radii[node + 1] - particle.radius()) / (radii[node + 1] - radii[node]);
            moments.add_point(
                &mut self.flux,
                node,
                [particle.x, particle.y],
                share * particle.flux,
            );
        }
    }
}

impl Plasma {
    /// Wakes the particles as far out as |a|² passes `least`. Call it before the deposit.
    ///
    /// # Errors
    /// If the laser has other nodes.
    pub fn wake_in_light(&mut self, laser: &Ponderomotive, least: f64) -> Result<(), PlasmaError> {
        self.setting.grid.expect_fit(laser.intensity())?;
        self.wake_to(self.reach(least, |node| laser.intensity().max_modulus(node)));
        Ok(())
    }

    /// Wakes the particles as far out as W or B⊥ passes `least`. Call it before the push.
    ///
    /// # Errors
    /// If a field has other nodes.
    pub fn wake_in_fields(&mut self, forces: &Forces, least: f64) -> Result<(), PlasmaError> {
        self.setting.grid.expect_fit(forces.wake)?;
        self.setting.grid.expect_fit(forces.b_perp)?;
        self.wake_to(self.reach(least, |node| {
            match forces.round_parts {
                Some([wake, b_phi]) => wake.max_modulus(node).max(b_phi.max_modulus(node)),
                None => forces
                    .wake
                    .max_modulus(node)
                    .max(forces.b_perp.max_modulus(node)),
            }
        }));
        Ok(())
    }

    /// Whether some of the plasma may still be [at rest](Self::sleep).
    pub fn has_sleepers(&self) -> bool {
        self.frontier < self.setting.grid.cells()
    }

    /// The whole grid's number of the last node where a field passes `least`, if it is among the
    /// sleepers. `largest` gives the field's size from a node outward.
    fn reach(&self, least: f64, largest: impl Fn(usize) -> f64) -> Option<usize> {
        let grid = &self.setting.grid;
        let (mut inside, mut outside) = (self.frontier.saturating_sub(grid.offset()), grid.nodes());
        (largest(inside) > least).then(|| {
            while outside - inside > 1 {
                let middle = inside.midpoint(outside);
                *(if largest(middle) > least {
                    &mut inside
                } else {
                    &mut outside
                }) = middle;
            }
            grid.offset() + inside
        })
    }

    fn wake_to(&mut self, reach: Option<usize>) {
        let (grid, mut frontier) = (
            &self.setting.grid,
            [reach.map_or(0.0, |node| (node + MARGIN) as f64)],
        );
        grid.max(&mut frontier);
        if frontier[0] as usize <= self.frontier {
            return;
        }
        self.frontier = frontier[0] as usize;
        if let Some(node) = self.frontier.checked_sub(grid.offset()) {
            for population in &mut self.populations {
                population
                    .sleepers
                    .wake(grid, node, &self.moments, &mut population.store);
            }
        }
    }

    /// Leaves every cold species that has just been loaded at rest, where it costs nothing, until
    /// [`wake_in_light`](Self::wake_in_light) or [`wake_in_fields`](Self::wake_in_fields) reaches it.
    /// It still screens B⊥ and refracts light. The error is of the size of the field that is ignored.
    pub fn sleep(&mut self) {
        self.frontier = 0;
        for population in self
            .populations
            .iter_mut()
            .filter(|population| population.species.is_cold())
        {
            population.sleep(&self.setting, &mut self.scratch);
        }
    }
}
