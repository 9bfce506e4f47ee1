//! Putting particles into a plasma: on the lattice at the front of the window, or one by one.

use azimodal::lanes::LANES;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::block::Particle;
use super::error::require;
use super::moments::Moment;
use super::population::{Population, Setting};
use super::{Plasma, PlasmaError, Ring, Species};

impl Plasma {
    /// Replaces a species' particles by a fresh lattice with the number density `density(x, y)`,
    /// in n₀. Sites where it is zero get no particle. Random draws depend on `seed` and the site
    /// only, not on how the grid is split.
    ///
    /// The background, if any, is minus this lattice's own deposit, so a quiet plasma stays quiet.
    ///
    /// # Errors
    /// If there is no such species, or a density is negative or not finite.
    pub fn load(
        &mut self,
        species: usize,
        seed: u64,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<(), PlasmaError> {
        self.load_with(species, seed, false, &density)
    }

    /// [`load`](Self::load) for a `density(r)` that does not depend on the angle, which is quicker.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_round(
        &mut self,
        species: usize,
        seed: u64,
        density: impl Fn(f64) -> f64,
    ) -> Result<(), PlasmaError> {
        self.load_with(species, seed, true, &|r, _| density(r))
    }

    fn load_with(
        &mut self,
        index: usize,
        seed: u64,
        round: bool,
        density: &dyn Fn(f64, f64) -> f64,
    ) -> Result<(), PlasmaError> {
        let population = self
            .populations
            .get_mut(index)
            .ok_or(PlasmaError::NoSuchSpecies(index))?;
        let (setting, species) = (&self.setting, population.species);
        let sampler = Sampler::new(setting, &species, seed, round, density);
        let rings: Vec<Ring> = species.lattice().rings(&setting.grid).collect();
        population.clear();
        let mut particles = Vec::new();
        for cell in rings.chunks(species.lattice().rings_a_cell()) {
            particles.clear();
            for &ring in cell {
                sampler.fill(ring, |particle| particles.push(particle))?;
            }
            // Arc by arc, so that the particles of a block start close together, and stay so.
            let arcs = particles.len() / cell.len();
            let by_arc = (0..arcs).flat_map(|arc| particles[arc..].iter().step_by(arcs));
            for &particle in by_arc.filter(|particle| particle.flux != 0.0) {
                population.store.insert(particle);
            }
        }
        if species.has_background() {
            population.scatter(setting, None, &mut self.scratch);
            population
                .background
                .add_scaled(-1.0, &self.scratch[Moment::Flux])?;
        }
        Ok(())
    }

    /// Adds a particle at rest with the flux Q = `flux`, and, if the species has a background,
    /// the opposite fixed charge. Call it between a slice's deposit and its push.
    ///
    /// # Errors
    /// If there is no such species, the flux is not finite, or the place is outside this piece of
    /// the grid.
    pub fn inject(&mut self, species: usize, x: f64, y: f64, flux: f64) -> Result<(), PlasmaError> {
        self.inject_at_site(species, 0, [x, y], flux, 0.0)
    }

    /// As [`inject`](Self::inject), for particles that are born again and again at one numbered `site`.
    /// If the last of them is still there, with u⊥ and h − 1 under `tolerance`, the new one joins it.
    /// That keeps their charge, centre and momentum, and so changes nothing while they move linearly.
    ///
    /// # Errors
    /// As for [`inject`](Self::inject).
    pub fn inject_at_site(
        &mut self,
        species: usize,
        site: usize,
        [x, y]: [f64; 2],
        flux: f64,
        tolerance: f64,
    ) -> Result<(), PlasmaError> {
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
        if flux == 0.0 {
            return Ok(());
        }
        if self.setting.planar {
            (particle.x, particle.y) = (radius, 0.0);
        }
        let ([node], [fraction]) = grid.locate_clamped([radius]);
        let Population { store, newest, .. } = population;
        newest.resize(newest.len().max(site + 1), usize::MAX);
        let last = (newest[site] < store.blocks.len() * LANES).then(|| store.get(newest[site]));
        let ring_spacing = (grid.radii()[node + 1] - grid.radii()[node])
            / population.species.lattice().rings_a_cell() as f64;
        match last.filter(|last| last.is_beside(&particle, 0.5 * ring_spacing, tolerance)) {
            Some(last) => store.set(newest[site], last.merged(particle)),
            None => newest[site] = store.insert(particle),
        }
        if population.species.has_background() {
            for (node, share) in [(node, 1.0 - fraction), (node + 1, fraction)] {
                self.scratch
                    .add_point(&mut population.background, node, [x, y], -flux * share);
            }
        }
        Ok(())
    }
}

/// Makes the particles of one species, ring by ring.
struct Sampler<'a> {
    species: &'a Species,
    planar: bool,
    seed: u64,
    round: bool,
    density: &'a dyn Fn(f64, f64) -> f64,
    /// The sine and cosine at the centre of each arc.
    directions: Vec<(f64, f64)>,
}

impl<'a> Sampler<'a> {
    fn new(
        setting: &Setting,
        species: &'a Species,
        seed: u64,
        round: bool,
        density: &'a dyn Fn(f64, f64) -> f64,
    ) -> Self {
        let lattice = species.lattice();
        let arcs = lattice.angles() / if setting.mirrored { 2 } else { 1 };
        let directions = (0..arcs)
            .map(|arc| lattice.angle(arc, 0.5).sin_cos())
            .collect();
        Self {
            species,
            planar: setting.planar,
            seed,
            round,
            density,
            directions,
        }
    }

    fn density_at(&self, x: f64, y: f64) -> Result<f64, PlasmaError> {
        let density = (self.density)(x, y);
        if density.is_finite() && density >= 0.0 {
            Ok(density)
        } else {
            Err(PlasmaError::Density { x, y, density })
        }
    }

    fn fill(&self, ring: Ring, mut add: impl FnMut(Particle)) -> Result<(), PlasmaError> {
        let (lattice, charge) = (self.species.lattice(), self.species.charge() * ring.area);
        let around = self
            .round
            .then(|| self.density_at(ring.radius, 0.0))
            .transpose()?;
        if let (true, Some(density)) = (self.planar, around) {
            add(Particle::at_rest([ring.radius, 0.0], charge * density));
            return Ok(());
        }
        let key = self.seed ^ (ring.index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (mut random, mut total) = (Pcg64Mcg::seed_from_u64(key), 0.0);
        for (arc, &centre) in self.directions.iter().enumerate() {
            let (sin, cos) = match lattice.has_random_angles() {
                true => lattice.angle(arc, random.random()).sin_cos(),
                false => centre,
            };
            let [x, y] = [ring.radius * cos, ring.radius * sin];
            let density = around.map_or_else(|| self.density_at(x, y), Ok)?;
            let share = charge * density / self.directions.len() as f64;
            total += share;
            if !self.species.is_cold() {
                let widths = self.species.thermal_momentum();
                let [u_x, u_y, u_z] =
                    widths.map(|width| width * random.sample::<f64, _>(StandardNormal));
                let gamma = (1.0 + u_x * u_x + u_y * u_y + u_z * u_z).sqrt();
                add(Particle::new(
                    [x, y],
                    share * (1.0 - u_z / gamma),
                    [u_x, gamma - u_z, u_y],
                ));
            } else if !self.planar {
                add(Particle::at_rest([x, y], share));
            }
        }
        if self.planar {
            add(Particle::at_rest([ring.radius, 0.0], total));
        }
        Ok(())
    }
}
