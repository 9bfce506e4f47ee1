use azimodal::ComplexField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use super::block::Particle;
use super::error::require;
use super::moments::Moments;
use super::population::{Population, Setting};
use super::push::Stage;
use super::{PlasmaError, PlasmaParticle, Removed, Species};
use crate::Forces;
use crate::mesh::{ForceTable, ScalarTable};

/// All the plasma species on one slice of the window.
///
/// At the front, [`clear`](Self::clear) and [`load`](Self::load) it. Then on each slice
/// [`deposit`](Self::deposit), solve the
/// fields with the help of [`current_rate`](Self::current_rate), [`correct`](Self::correct) and
/// repeat if need be, and [`push`](Self::push).
///
/// Called inside a `rayon` pool it shares its particles among the pool's threads, and on a split
/// grid it hands them to the team member that owns their radius.
///
/// ```
/// use qsa_particles::plasma::{Lattice, Plasma, Species};
///
/// let grid = qsa_grid::RadialGrid::uniform(4.0, 40)?;
/// let mut plasma = Plasma::new(&grid, 0, 0.02, &[Species::electrons(Lattice::new(2, 8)?)])?;
/// plasma.load_round(0, 1, |_r| 1.0)?;
/// let deposits = plasma.deposit(None)?;
/// assert!((deposits.chi.round()[0] + 1.0).abs() < 1e-12);
/// assert_eq!(deposits.flux.max_abs(), 0.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plasma {
    pub(super) setting: Setting,
    pub(super) populations: Vec<Population>,
    /// The populations whose deposits are finished alike, and so together. In each, rings come first.
    pub(super) groups: Vec<Vec<usize>>,
    pub(super) moments: Moments,
    pub(super) scratch: Moments,
    pub(super) current: ComplexField,
    pub(super) products: [ComplexField; 2],
    pub(super) intensity: ScalarTable,
    forces: ForceTable,
    /// The node of the whole grid from which particles are asleep.
    pub(super) frontier: usize,
    rate: f64,
    peak_weighting: f64,
}

impl Plasma {
    /// An empty plasma with harmonics up to `max_mode`, for slices `spacing` apart.
    ///
    /// # Errors
    /// Unless the spacing is finite and positive.
    pub fn new(
        grid: &RadialGrid,
        max_mode: usize,
        spacing: f64,
        species: &[Species],
    ) -> Result<Self, PlasmaError> {
        let valid = spacing.is_normal() && spacing > 0.0;
        require(
            valid,
            "the spacing of slices",
            "finite and positive",
            spacing,
        )?;
        let setting = Setting {
            grid: grid.clone(),
            max_mode,
            spacing,
            last_push: spacing,
            travelled: 0.0,
            planar: false,
            mirrored: false,
            uses_pool: true,
            arch: Arch::new(),
        };
        Ok(Self::with_setting(setting, species.iter().copied()))
    }

    /// An empty plasma that has one particle a ring, if M = 0 and every species is cold.
    ///
    /// All the particles of a ring then do the same thing, so the result is the same to round-off.
    /// Self-consistent fields have no W_φ, B_r or B_z in that case, and others are refused.
    #[must_use]
    pub fn using_rings(self) -> Self {
        let species = self.populations.iter().map(|population| population.species);
        let planar = self.setting.max_mode == 0 && species.clone().all(|species| species.is_cold());
        Self::with_setting(
            Setting {
                planar,
                ..self.setting.clone()
            },
            species,
        )
    }

    /// Loads only the particles at y > 0, each of which stands for its image at −y too, if M > 0 and
    /// every species is cold and has an even number of fixed angles.
    ///
    /// The caller answers for it that the densities and the drivers are the same at ±y.
    #[must_use]
    pub fn using_mirror(mut self) -> Self {
        let is_paired = |species: Species| {
            let lattice = species.lattice();
            species.is_cold() && !lattice.has_random_angles() && lattice.angles().is_multiple_of(2)
        };
        let all_paired = self
            .populations
            .iter()
            .all(|population| is_paired(population.species));
        self.setting.mirrored = self.setting.max_mode > 0 && all_paired;
        self
    }

    /// Whether a particle stands for two. See [`using_mirror`](Self::using_mirror).
    pub fn has_mirror(&self) -> bool {
        self.setting.mirrored
    }

    /// Keeps to the calling thread, even inside a `rayon` pool.
    #[must_use]
    pub fn on_one_thread(mut self) -> Self {
        self.setting.uses_pool = false;
        self
    }

    fn with_setting(setting: Setting, species: impl Iterator<Item = Species>) -> Self {
        let (max_mode, nodes) = (setting.max_mode, setting.grid.nodes());
        let moments = Moments::new(&setting.grid, max_mode);
        let current = ComplexField::zeros(max_mode, nodes);
        let populations: Vec<_> = species
            .map(|kind| Population::new(&setting, kind))
            .collect();
        Self {
            groups: Population::groups(&populations, &setting),
            populations,
            scratch: moments.clone(),
            products: [current.clone(), current.clone()],
            intensity: ScalarTable::new(max_mode, nodes),
            frontier: usize::MAX,
            rate: 0.0,
            peak_weighting: 0.0,
            forces: ForceTable::new(max_mode, nodes),
            moments,
            current,
            setting,
        }
    }

    /// Whether a particle is a whole ring. See [`using_rings`](Self::using_rings).
    pub fn has_rings(&self) -> bool {
        self.setting.planar
    }

    /// Predicts the momenta on this slice again, from this slice's own fields.
    ///
    /// # Errors
    /// As for [`push`](Self::push).
    pub fn correct(&mut self, forces: &Forces) -> Result<(), PlasmaError> {
        self.kick(forces, Stage::Correct)
    }

    /// Takes the particles to the next slice by a Boris push, and predicts their momenta there.
    ///
    /// A particle whose h or u would change by over a fifth is sub-stepped. One that crosses the
    /// wall or is nearly trapped is [removed](Self::removed). |a|² is that of the last deposit.
    ///
    /// # Errors
    /// If a field has other harmonics or nodes, or would turn a ring.
    pub fn push(&mut self, forces: &Forces) -> Result<(), PlasmaError> {
        self.push_by(forces, self.setting.spacing)
    }

    /// [`push`](Self::push) to a slice that is `length` behind. The length may change from one push
    /// to the next, and the scheme stays second order.
    ///
    /// # Errors
    /// As for [`push`](Self::push), and unless the length is finite and positive.
    pub fn push_by(&mut self, forces: &Forces, length: f64) -> Result<(), PlasmaError> {
        require(
            length.is_normal() && length > 0.0,
            "the length of a push",
            "finite and positive",
            length,
        )?;
        self.setting.travelled += length;
        self.kick(forces, Stage::Advance(length))?;
        let chunks = self
            .populations
            .iter()
            .filter(|population| !population.is_idle(&self.setting))
            .flat_map(|population| population.chunks.extremes());
        let mut extremes = chunks.fold([0.0, self.peak_weighting], |most, chunk| {
            [0, 1].map(|k| chunk[k].max(most[k]))
        });
        self.setting.grid.max(&mut extremes);
        [self.rate, self.peak_weighting] = extremes;
        self.setting.last_push = length;
        Ok(())
    }

    /// The largest |dh/dξ|/h of any particle in the last push. Slices resolve the motion while
    /// their spacing times this is small; it soars where a bubble closes.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// Another name for [`rate`](Self::rate).
    pub fn pace(&self) -> f64 {
        self.rate
    }

    /// The largest γ/h = 1/(1 − v_z) that any particle has had since the front. A particle would be
    /// trapped by a wake of Lorentz factor γ_w once this reached 2γ_w².
    pub fn peak_weighting(&self) -> f64 {
        self.peak_weighting
    }

    /// Returns to the front of the window, with no particles.
    pub fn clear(&mut self) {
        self.populations.iter_mut().for_each(Population::clear);
        (self.rate, self.peak_weighting, self.frontier) = (0.0, 0.0, usize::MAX);
        (self.setting.last_push, self.setting.travelled) = (self.setting.spacing, 0.0);
    }

    fn kick(&mut self, forces: &Forces, stage: Stage) -> Result<(), PlasmaError> {
        self.forces.fill(self.setting.arch, forces)?;
        if self.setting.planar && self.forces.turns_rings(forces) {
            return Err(PlasmaError::AzimuthalForce);
        }
        for population in self
            .populations
            .iter_mut()
            .filter(|population| !population.is_idle(&self.setting))
        {
            population.push(&self.setting, &self.forces, stage);
        }
        Ok(())
    }

    pub(super) fn population(&self, species: usize) -> Result<&Population, PlasmaError> {
        self.populations
            .get(species)
            .ok_or(PlasmaError::NoSuchSpecies(species))
    }

    /// One species' particles on the whole radius. Every member of a team must call it.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn particles(&self, species: usize) -> Result<Vec<PlasmaParticle>, PlasmaError> {
        self.particles_earlier(species, 0.0)
    }

    /// [`particles`](Self::particles) as they were `share` of the way back along the last push.
    ///
    /// # Errors
    /// If there is no such species.
    pub fn particles_earlier(
        &self,
        species: usize,
        share: f64,
    ) -> Result<Vec<PlasmaParticle>, PlasmaError> {
        let population = self.population(species)?;
        let earlier = population
            .store
            .particles()
            .map(|one| one.earlier(share, self.setting.last_push));
        let mut particles: Vec<_> = earlier.chain(population.sleepers.particles()).collect();
        for (number, particle) in particles.iter_mut().enumerate() {
            *particle = population.with_heat_shown(*particle, number, self.setting.planar);
        }
        if self.setting.mirrored {
            particles = particles
                .into_iter()
                .flat_map(Particle::with_image)
                .collect();
        }
        if let Some(team) = self.setting.grid.team() {
            let all = team.exchange(&vec![
                bytemuck::cast_slice(&particles).to_vec();
                team.size()
            ]);
            particles = bytemuck::cast_slice(&all.concat()).to_vec();
        }
        let kappa = population.species.charge_to_mass();
        Ok(particles
            .iter()
            .map(|particle| particle.report(kappa))
            .collect())
    }

    /// Σ |Q/κ| (γ − 1): the kinetic energy that crosses the slice for each unit of s. Every member
    /// of a team must call it.
    pub fn energy_flux(&self) -> f64 {
        let of_species = |population: &Population| {
            let kappa = population.species.charge_to_mass();
            // γ − 1 without the quiver, whose energy a laser counts as its own.
            let kinetic = |one: Particle| {
                let [u_x, h, u_y] = one.predicted;
                (one.flux / kappa).abs() * (u_x * u_x + u_y * u_y + one.heat + (h - 1.0).powi(2))
                    / (2.0 * h)
            };
            population.store.particles().map(kinetic).sum::<f64>()
        };
        let mut sum = [self.populations.iter().map(of_species).sum()];
        self.setting.grid.sum(&mut sum);
        sum[0]
    }

    /// What all species have lost since they were loaded. Every member of a team must call it.
    pub fn removed(&self) -> Removed {
        let mut sums = self
            .populations
            .iter()
            .fold([0.0; 2], |[wall, fast], population| {
                [
                    wall + population.removed.through_wall,
                    fast + population.removed.too_fast,
                ]
            });
        self.setting.grid.sum(&mut sums);
        Removed {
            through_wall: sums[0],
            too_fast: sums[1],
        }
    }
}
