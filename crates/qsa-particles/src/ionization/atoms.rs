//! Fixed macro-atoms that give up their electrons in quanta.

mod ions;

use std::f64::consts::TAU;

use azimodal::{Complex64, RealField};
use qsa_grid::RadialGrid;

use self::ions::{Ions, tally_after};
use super::error::{GasError, positive};
use super::exposure::{Exposure, Light, Lighting};
use super::gas::Gas;
use super::levels::{Exposed, Freed, Levels};
use super::quanta::Quanta;
use super::toll::Toll;
use crate::plasma::{Ion, Lattice, Plasma, Ring};
use crate::{Forces, Residual};

/// Around a ring, this many atoms for each harmonic follow the field to better than 1 %.
const ATOMS_A_HARMONIC: usize = 16;
/// Multiples of the golden ratio spread most evenly over (0, 1).
const GOLDEN: f64 = 0.618_033_988_749_895;

/// Electrons freed at one place.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Birth {
    /// (x, y).
    pub position: [f64; 2],
    /// Their number for each unit of length, in n₀ (c/ωp)². Minus this is the flux that
    /// [`Plasma::inject`](crate::plasma::Plasma::inject) takes.
    pub electrons: f64,
    /// A number for the place, which every birth there shares.
    pub site: usize,
    /// How many quanta they are.
    pub quanta: usize,
    /// Their momenta. It is zero unless the forces have a laser.
    pub residual: Residual,
    /// |a|² there.
    pub intensity: f64,
    /// E_z there.
    pub e_z: f64,
    /// From a moving ion, the number of its first quantum among all of its site's.
    pub(crate) serial: Option<usize>,
}

impl Birth {
    fn new(
        position: [f64; 2],
        electrons: f64,
        site: usize,
        quanta: usize,
        Exposed { local, freed, .. }: &Exposed,
        forces: &Forces,
    ) -> Self {
        let intensity = local.intensity(forces);
        Self {
            position,
            electrons,
            site,
            quanta,
            residual: local.residual(intensity, *freed),
            intensity,
            e_z: local.steady[2],
            serial: None,
        }
    }
}

/// The atoms of a gas, as the window passes over them.
///
/// Macro-atoms sit on the rings of a lattice, one a ring when M = 0. Each holds the shares of its
/// charge states, which follow the [`Adk`](super::Adk) rates with no random draw. It frees
/// electrons on the lattice's own sites, in equal quanta whose thresholds are staggered from ring
/// to ring: the charge is right on average, and a round field gives a round plasma.
///
/// Rates below 10⁻⁹ ωp are taken as zero.
///
/// ```
/// use qsa_particles::Forces;
/// use azimodal::{ComplexField, RealField};
/// use qsa_particles::ionization::{Atoms, Gas};
/// use qsa_particles::plasma::Lattice;
///
/// let grid = qsa_grid::RadialGrid::uniform(1.0, 10)?;
/// let lithium = Gas::new("Li".parse()?, 1e23)?;
/// let mut atoms = Atoms::new(&lithium, Lattice::new(2, 8)?, &grid, 0, 0.1)?;
///
/// // 30 GV/m takes the outer electron at once, and neither of the others.
/// let (none, zero) = (ComplexField::zeros(0, 11), RealField::zeros(0, 11));
/// let e_z = RealField::project(0, 11, 1, |_, _| 1.0)?;
/// let births = atoms.ionize(&Forces::new(&none, &none, &e_z, &zero), None, |_, _| 1.0)?;
/// let electrons: f64 = births.iter().map(|birth| birth.electrons).sum();
/// assert!((electrons - std::f64::consts::PI).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Atoms {
    levels: Levels,
    exposure: Exposure,
    rings: Vec<Circle>,
    /// The least threshold in each cell from `first_node` on, and the cells that the last field reached.
    thresholds: Vec<f64>,
    first_node: usize,
    cells: Vec<usize>,
    /// The atoms that it reached.
    exposed: Vec<Exposed>,
    /// e^{iφ} of each atom of a ring, and of each site.
    directions: Vec<Complex64>,
    sites: Vec<Complex64>,
    /// An atom's sites, taken in turn, and the quanta that each gets from one level.
    sites_an_atom: usize,
    quanta_a_site: usize,
    quanta: Quanta,
    /// The stagger of the ring at the axis.
    stagger: f64,
    grid: RadialGrid,
    toll: Toll,
    /// The share in each level, atom after atom.
    populations: Vec<f64>,
    losses: Vec<Loss>,
    births: Vec<Birth>,
    /// Whether the density is the same all around a ring.
    is_round: bool,
    /// Where they move, the fixed atoms are the neutral ones alone.
    ions: Option<Ions>,
}

/// What one macro-atom has lost.
#[derive(Debug, Clone, Copy, Default)]
struct Loss {
    /// The electrons freed for each physical atom.
    degree: f64,
    /// The quanta that have gone, and a degree below which no more go.
    quanta: usize,
    due: f64,
}

/// One ring of atoms.
#[derive(Debug, Clone)]
struct Circle {
    ring: Ring,
    node: usize,
    fraction: f64,
    /// Weaker fields change none of its atoms.
    threshold: f64,
    /// Its mean density, once that has been needed.
    density: Option<f64>,
}

impl Circle {
    fn density_at(&self, site: Complex64, density: impl Fn(f64, f64) -> f64) -> f64 {
        density(self.ring.radius * site.re, self.ring.radius * site.im)
    }

    /// The mean over `sites`, which are the same at every call.
    fn mean_density(&mut self, sites: &[Complex64], density: impl Fn(f64, f64) -> f64) -> f64 {
        let mean = self.density.unwrap_or_else(|| {
            let around = sites.iter().map(|&site| self.density_at(site, &density));
            around.sum::<f64>() / sites.len() as f64
        });
        *self.density.insert(mean)
    }
}

impl Atoms {
    /// Fresh atoms in the cells that `grid` owns, for fields with harmonics up to `max_mode` on
    /// slices `spacing` apart.
    pub fn new(
        gas: &Gas,
        lattice: Lattice,
        grid: &RadialGrid,
        max_mode: usize,
        spacing: f64,
    ) -> Result<Self, GasError> {
        let levels = Levels::new(gas, positive("spacing of slices", spacing)?)?;
        let angles = lattice.angles();
        let around = ((ATOMS_A_HARMONIC * max_mode).max(1)..angles)
            .find(|&n| angles.is_multiple_of(n))
            .unwrap_or(angles);
        let evenly = |count: usize| {
            (0..count)
                .map(|k| Complex64::cis(TAU * (k as f64 + 0.5) / count as f64))
                .collect()
        };
        let mut fresh = vec![0.0; levels.count()];
        fresh[0] = 1.0;
        let circle = |ring: Ring| {
            let ([node], [fraction]) = grid.locate_clamped([ring.radius]);
            Circle {
                ring,
                node,
                fraction,
                threshold: levels.threshold(&fresh),
                density: None,
            }
        };
        let rings: Vec<Circle> = lattice.rings(grid).map(circle).collect();
        let sites_an_atom = if max_mode == 0 { 1 } else { angles / around };
        let quanta_a_site = gas.quanta().div_ceil(sites_an_atom);
        Ok(Self {
            exposure: Exposure::new(max_mode, grid.nodes()),
            directions: evenly(around),
            sites: evenly(angles),
            sites_an_atom,
            quanta_a_site,
            quanta: Quanta {
                a_level: sites_an_atom * quanta_a_site,
                start_small: false,
            },
            stagger: 0.5,
            grid: grid.clone(),
            toll: Toll::new(grid),
            populations: fresh.repeat(rings.len() * around),
            losses: vec![Loss::default(); rings.len() * around],
            births: Vec::new(),
            is_round: false,
            ions: None,
            thresholds: vec![levels.threshold(&fresh); rings.len() / lattice.rings_a_cell()],
            first_node: grid.owned().start,
            cells: Vec::new(),
            exposed: Vec::new(),
            levels,
            rings,
        })
    }

    /// The same atoms, with quanta that start small and grow, so that even a level which is barely
    /// ionized is well sampled. Each `round` has other thresholds, so that their errors average out.
    #[must_use]
    pub fn with_growing_quanta(mut self, round: usize) -> Self {
        self.quanta.start_small = true;
        self.stagger = (std::f64::consts::SQRT_2 * round as f64).fract();
        self
    }

    /// For a density that does not depend on the angle, which is then asked once a ring.
    #[must_use]
    pub fn with_round_density(self, is_round: bool) -> Self {
        Self { is_round, ..self }
    }

    /// Gives k₀ of each colour that [`ionize_polarized`](Self::ionize_polarized) is about to get.
    /// Where there are several, the strongest alone sets an electron's [`Residual`].
    pub fn set_wavenumbers(&mut self, wavenumbers: &[f64]) {
        wavenumbers.clone_into(&mut self.exposure.wavenumbers);
    }

    /// What the last exposure took from the light.
    pub fn toll(&self) -> &Toll {
        &self.toll
    }

    /// Sets the Δξ of the exposures that follow.
    pub fn set_spacing(&mut self, spacing: f64) -> Result<(), GasError> {
        self.levels.spacing = positive("spacing of slices", spacing)?;
        Ok(())
    }

    /// Exposes the atoms to one slice's fields for Δξ, and returns the electrons that this frees.
    ///
    /// The rate is that of the whole electric field, averaged over the cycle of `light`.
    /// `density(x, y)` is the number density of atoms in n₀; it is asked only where atoms are ionized,
    /// and must be the same at every call.
    pub fn ionize(
        &mut self,
        forces: &Forces,
        light: Option<Light>,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        let light = light.map_or(Lighting::Stokes(&[]), Lighting::Named);
        self.expose(None, forces, light, density)
    }

    /// As [`ionize`](Self::ionize), in light of any polarization, which may vary over the slice.
    ///
    /// `colours` holds the Stokes parameters I = |E_x|² + |E_y|², Q = |E_x|² − |E_y|² and
    /// U = 2 Re(E_x Ē_y) of each wavelength, in (mcωp/e)². Where several overlap, they add the
    /// squares of their peaks, in the ellipse of the strongest.
    pub fn ionize_polarized(
        &mut self,
        forces: &Forces,
        colours: &[[RealField; 3]],
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        self.expose(None, forces, Lighting::Stokes(colours), density)
    }

    /// As [`ionize`](Self::ionize), in either kind of light. [Moving ions](Self::with_moving_ions) are
    /// in `plasma`, between its deposit and its push. The electrons are left to the caller.
    pub fn ionize_in(
        &mut self,
        plasma: &mut Plasma,
        forces: &Forces,
        light: Lighting,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        self.expose(Some(plasma), forces, light, density)
    }

    fn expose(
        &mut self,
        plasma: Option<&mut Plasma>,
        forces: &Forces,
        light: Lighting,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        if self.ions.is_some() && plasma.is_none() {
            return Err(GasError::NoPlasma);
        }
        self.exposure.set(forces, light)?;
        self.births.clear();
        self.toll.clear();
        let mut exposed = std::mem::take(&mut self.exposed);
        self.find_exposed(light, &mut exposed);
        self.levels.advance(
            &mut exposed,
            &mut self.populations,
            self.exposure.is_round(),
        );
        self.raise_thresholds();
        let (around, samples) = (self.directions.len(), self.density_samples());
        for one in exposed.iter().filter(|one| one.freed.electrons > 0.0) {
            self.toll.take(&self.grid, forces, one, || {
                let circle = &mut self.rings[one.atom / around];
                circle.mean_density(&self.sites[..samples], &density) * circle.ring.area
                    / around as f64
            });
            let loss = &mut self.losses[one.atom];
            loss.degree += one.freed.electrons;
            if loss.degree >= loss.due {
                self.release(one, forces, &density)?;
            }
        }
        self.exposed = exposed;
        if let Some(plasma) = plasma
            && let Some(mut ions) = self.ions.take()
        {
            let outcome = self.ionize_ions(&mut ions, plasma, (forces, light), density);
            self.ions = Some(ions);
            outcome?;
        }
        Ok(&self.births)
    }

    /// Lists the atoms that the field may change. Most cells are stripped already, or out of its reach.
    fn find_exposed(&mut self, light: Lighting, exposed: &mut Vec<Exposed>) {
        exposed.clear();
        self.cells.clear();
        let ceilings = self.exposure.ceiling[self.first_node..].windows(2);
        for (cell, (ends, &least)) in ceilings.zip(&self.thresholds).enumerate() {
            if ends[0] > least || ends[1] > least {
                self.cells.push(cell);
            }
        }
        let (rings_a_cell, around) = (self.rings_a_cell(), self.directions.len());
        for &cell in &self.cells {
            for index in cell * rings_a_cell..(cell + 1) * rings_a_cell {
                let (circle, ceiling) = (&self.rings[index], &self.exposure.ceiling);
                if ceiling[circle.node].max(ceiling[circle.node + 1]) <= circle.threshold {
                    continue;
                }
                self.exposure.choose_ring(circle.node, circle.fraction);
                for (place, &direction) in self.directions.iter().enumerate() {
                    exposed.push(Exposed {
                        atom: index * around + place,
                        local: self.exposure.at(direction, light),
                        freed: Freed::default(),
                    });
                }
            }
        }
    }

    /// Follows the levels that the last exposure has emptied.
    fn raise_thresholds(&mut self) {
        let (rings_a_cell, around) = (self.rings_a_cell(), self.directions.len());
        let levels = self.levels.count();
        for &cell in &self.cells {
            self.thresholds[cell] = f64::INFINITY;
            for index in cell * rings_a_cell..(cell + 1) * rings_a_cell {
                let shares = |atom: usize| &self.populations[atom * levels..][..levels];
                let weakest = (index * around..(index + 1) * around)
                    .map(|atom| self.levels.threshold(shares(atom)))
                    .fold(f64::INFINITY, f64::min);
                self.rings[index].threshold = weakest;
                self.thresholds[cell] = self.thresholds[cell].min(weakest);
            }
        }
    }

    fn rings_a_cell(&self) -> usize {
        self.rings.len() / self.thresholds.len()
    }

    /// How many sites give a ring's mean density.
    fn density_samples(&self) -> usize {
        if self.is_round { 1 } else { self.sites.len() }
    }

    /// Each ring's radius, and the electrons that an atom there has lost on average, free of the
    /// noise of the quanta. Of moving ions it counts the first electron of a neutral atom only.
    pub fn degree(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let around = self.directions.len();
        let means = self
            .losses
            .chunks(around)
            .map(move |ring| ring.iter().map(|loss| loss.degree).sum::<f64>() / around as f64);
        self.rings
            .iter()
            .map(|circle| circle.ring.radius)
            .zip(means)
    }

    /// The density at a site of a ring, or around it if an atom stands for the whole of it.
    fn site_density(&mut self, ring: usize, site: usize, density: impl Fn(f64, f64) -> f64) -> f64 {
        let samples = self.density_samples();
        match self.exposure.is_round() || self.is_round {
            true => self.rings[ring].mean_density(&self.sites[..samples], density),
            false => self.rings[ring].density_at(self.sites[site], density),
        }
    }

    fn stagger_of(&self, ring: Ring) -> f64 {
        (self.stagger + GOLDEN * ring.index as f64).fract()
    }

    /// Lets go the quanta whose thresholds an atom has passed.
    fn release(
        &mut self,
        one: &Exposed,
        forces: &Forces,
        density: &impl Fn(f64, f64) -> f64,
    ) -> Result<(), GasError> {
        let around = self.directions.len();
        let (index, place) = (one.atom / around, one.atom % around);
        let ring = self.rings[index].ring;
        let (stagger, loss) = (self.stagger_of(ring), &mut self.losses[one.atom]);
        let (mut next, end) = (
            loss.quanta,
            self.quanta.gone(loss.quanta, loss.degree, stagger),
        );
        (loss.quanta, loss.due) = (end, self.quanta.due(end, stagger));
        while next < end {
            let turn = next / self.quanta_a_site;
            let count = ((turn + 1) * self.quanta_a_site).min(end) - next;
            let share = self.quanta.sum(next + count) - self.quanta.sum(next);
            next += count;
            // Each ring starts at another site, so that partial ionization does not lean one way.
            let site = place * self.sites_an_atom + (turn + ring.index) % self.sites_an_atom;
            let here = self.site_density(index, site, density);
            if here == 0.0 {
                continue;
            }
            let electrons = positive("density", here)? * ring.area * share / around as f64;
            let number = match self.exposure.is_round() {
                true => ring.index,
                false => ring.index * self.sites.len() + site,
            };
            let Complex64 { re: x, im: y } = ring.radius * self.sites[site];
            let birth = Birth::new([x, y], electrons, number, count, one, forces);
            self.births.push(birth);
            if let Some(ions) = &mut self.ions {
                ions.arriving.push(Ion::at_rest(
                    [x, y],
                    tally_after(&birth, next - count, stagger),
                ));
            }
        }
        Ok(())
    }
}
