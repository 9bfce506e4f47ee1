//! Putting particles into a plasma, on the lattice at the front of the window.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::block::Particle;
use super::moments::Moment;
use super::population::Setting;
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
            population.scatter(setting, None);
            self.scratch.read(population.sums(setting));
            population
                .background
                .add_scaled(-1.0, &self.scratch[Moment::Flux])?;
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
            planar: setting.has_rings_of(species),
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
