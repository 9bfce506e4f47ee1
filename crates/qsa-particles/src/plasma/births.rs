//! Particles that join a plasma on the way, and those that leave it to be trapped.

use std::f64::consts::TAU;

use qsa_grid::RadialGrid;

use super::block::Particle;
use super::error::require;
use super::population::Population;
use super::{Plasma, PlasmaError, PlasmaParticle};
use crate::ionization::Birth;
use crate::residual::even_point;

/// A birth of many quanta becomes at most this many pairs of particles.
const MOST_PAIRS: usize = 4;

/// What has been born at one site of a gas.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Site {
    /// Where its last cold particle was put.
    last_slot: Option<usize>,
    pairs: usize,
}

impl Plasma {
    /// Adds a particle at rest with the flux Q = `flux`, and, if the species has a background,
    /// the opposite fixed charge. Call it between a slice's deposit and its push.
    ///
    /// # Errors
    /// If there is no such species, the flux is not finite, or the place is outside this piece of
    /// the grid.
    pub fn inject(&mut self, species: usize, x: f64, y: f64, flux: f64) -> Result<(), PlasmaError> {
        if let Some(particle) = self.admit(species, [x, y], flux)? {
            self.populations[species].store.insert(particle);
        }
        Ok(())
    }

    /// As [`inject`](Self::inject), for the electrons of a gas.
    ///
    /// In a species that is [born moving](super::Species::born_moving) they come in pairs of opposite
    /// momenta, which `round` varies. In any other the spread of momenta is only recorded. There they
    /// join the last particle of their site if that is still beside them, with u⊥ and h − 1 under
    /// `tolerance`. This keeps the charge, centre and momentum, and so changes nothing while they move
    /// linearly.
    ///
    /// # Errors
    /// As for [`inject`](Self::inject).
    pub fn give_birth(
        &mut self,
        species: usize,
        birth: &Birth,
        round: u64,
        tolerance: f64,
    ) -> Result<(), PlasmaError> {
        let kind = self.population(species)?.species;
        let Some(mut particle) =
            self.admit(species, birth.position, kind.charge() * birth.electrons)?
        else {
            return Ok(());
        };
        // h is kept half a push behind, and is 1 on this slice.
        particle.rates[1] = -kind.charge_to_mass() * birth.e_z;
        particle.behind[1] = (1.0 - 0.5 * self.setting.last_push * particle.rates[1]).max(0.5);
        particle.intensity = birth.intensity;
        let (grid, population) = (&self.setting.grid, &mut self.populations[species]);
        if kind.is_born_moving() {
            population.add_pairs(particle, birth, round, self.setting.max_mode == 0);
            return Ok(());
        }
        particle.heat = birth.residual.mean_square();
        if particle.heat > 0.0 {
            population.residual = birth.residual;
        }
        population.join(grid, particle, birth.site, tolerance);
        Ok(())
    }

    /// Checks a new particle and leaves its background. `None` if it has no charge.
    pub(super) fn admit(
        &mut self,
        species: usize,
        [x, y]: [f64; 2],
        flux: f64,
    ) -> Result<Option<Particle>, PlasmaError> {
        let population = self
            .populations
            .get_mut(species)
            .ok_or(PlasmaError::NoSuchSpecies(species))?;
        let (grid, mut particle) = (&self.setting.grid, Particle::at_rest([x, y], flux));
        let radius = particle.radius();
        require(flux.is_finite(), "a new particle's flux", "finite", flux)?;
        require(
            grid.span().contains(&radius),
            "a new particle's radius",
            "on the grid",
            radius,
        )?;
        if self.setting.planar {
            (particle.x, particle.y) = (radius, 0.0);
        }
        if population.species.has_background() {
            let ([node], [fraction]) = grid.locate_clamped([radius]);
            for (node, share) in [(node, 1.0 - fraction), (node + 1, fraction)] {
                self.scratch
                    .add_point(&mut population.background, node, [x, y], -flux * share);
            }
        }
        Ok((flux != 0.0).then_some(particle))
    }

    /// The particles that a species has [handed over](super::Species::handing_over_at) since this was
    /// last called, each with how far in front of this slice that happened.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn take_fast(&mut self, species: usize) -> Result<Vec<(PlasmaParticle, f64)>, PlasmaError> {
        let kappa = self.population(species)?.species.charge_to_mass();
        let fast = self.populations[species].fast.drain(..);
        Ok(fast
            .map(|(particle, then)| (particle.report(kappa), self.setting.travelled - then))
            .collect())
    }

    /// Σ |Q| of a species: of its particles, and of those that have been removed. Every member of a
    /// team must call it.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn whole_flux(&self, species: usize) -> Result<f64, PlasmaError> {
        let Population {
            store,
            sleepers,
            removed,
            ..
        } = self.population(species)?;
        let held = store
            .particles()
            .chain(sleepers.particles())
            .map(|particle| particle.flux.abs());
        let mut sum = [held.sum::<f64>() + removed.through_wall + removed.too_fast];
        self.setting.grid.sum(&mut sum);
        Ok(sum[0])
    }
}

impl Population {
    fn site(&mut self, number: usize) -> &mut Site {
        if self.sites.len() <= number {
            self.sites.resize(number + 1, Site::default());
        }
        &mut self.sites[number]
    }

    /// Adds a particle, or merges it with the last of its site if that is still beside it.
    pub(super) fn join(
        &mut self,
        grid: &RadialGrid,
        particle: Particle,
        site: usize,
        tolerance: f64,
    ) {
        let last = self.site(site).last_slot;
        let last = last.map(|slot| (slot, self.store.get(slot)));
        let ([node], _) = grid.locate_clamped([particle.radius()]);
        let ring_spacing = (grid.radii()[node + 1] - grid.radii()[node])
            / self.species.lattice().rings_a_cell() as f64;
        match last.filter(|(_, last)| last.is_beside(&particle, 0.5 * ring_spacing, tolerance)) {
            Some((slot, last)) => self.store.set(slot, last.merged(particle)),
            None => self.site(site).last_slot = Some(self.store.insert(particle)),
        }
    }

    fn add_pairs(&mut self, mut particle: Particle, birth: &Birth, round: u64, is_round: bool) {
        let pairs = birth.quanta.clamp(1, MOST_PAIRS);
        particle.flux /= (2 * pairs) as f64;
        // A site counts its own births, and an ion that has left it carries its count, so the draws do
        // not depend on how the grid is split.
        let serial = birth.serial.unwrap_or_else(|| {
            let site = self.site(birth.site);
            site.pairs += pairs;
            site.pairs - pairs
        });
        let first = (round << 32).wrapping_add(4099 * birth.site as u64 + serial as u64);
        for number in (0..pairs as u64).map(|pair| first.wrapping_add(pair)) {
            let [size, turn, around] = even_point(number);
            let mut one = particle;
            if is_round {
                let (radius, (sin, cos)) = (particle.radius(), (TAU * around).sin_cos());
                (one.x, one.y) = (radius * cos, radius * sin);
            }
            let [u_x, u_y] = birth.residual.momentum([size, turn]);
            for sign in [1.0, -1.0] {
                (one.behind[0], one.behind[2]) = (sign * u_x, sign * u_y);
                (one.predicted[0], one.predicted[2]) = (sign * u_x, sign * u_y);
                self.store.insert(one);
            }
        }
    }

    /// A particle as one of the electrons that it stands for, with a momentum from its spread.
    pub(super) fn with_heat_shown(
        &self,
        mut particle: Particle,
        number: usize,
        is_ring: bool,
    ) -> Particle {
        if particle.heat > 0.0 {
            let [size, turn, around] = even_point(number as u64 / 2);
            let sign = if number.is_multiple_of(2) { 1.0 } else { -1.0 };
            if is_ring {
                let (sin, cos) = (TAU * around).sin_cos();
                (particle.x, particle.y) = (particle.x * cos, particle.x * sin);
                (particle.predicted[0], particle.predicted[2]) =
                    (particle.predicted[0] * cos, particle.predicted[0] * sin);
            }
            let [u_x, u_y] = self
                .residual
                .with_mean_square(particle.heat)
                .momentum([size, turn]);
            particle.predicted[0] += sign * u_x;
            particle.predicted[2] += sign * u_y;
        }
        particle
    }
}
