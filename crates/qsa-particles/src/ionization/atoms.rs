//! Fixed macro-atoms that give up their electrons in quanta.

use std::f64::consts::TAU;

use azimodal::{Complex64, RealField};
use qsa_grid::RadialGrid;

use super::error::{GasError, positive};
use super::exposure::{Exposure, Illumination, Light};
use super::gas::Gas;
use super::levels::{Freed, Levels, Local};
use super::quanta::Quanta;
use super::toll::Toll;
use crate::plasma::{Lattice, Ring};
use crate::{Forces, Residual};

/// Around a ring, this many atoms for each harmonic follow the field to better than 1 %.
const ATOMS_A_HARMONIC: usize = 16;
/// An exposure that frees fewer electrons an atom costs the light nothing worth counting.
const UNTOLLED: f64 = 1e-7;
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
    exposed: Vec<usize>,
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
    /// The electrons freed for each physical atom.
    freed: Vec<f64>,
    births: Vec<Birth>,
    /// The site where electrons were last born in this exposure, and its density.
    last_density: Option<(usize, f64)>,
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
            freed: vec![0.0; rings.len() * around],
            births: Vec::new(),
            last_density: None,
            thresholds: vec![levels.threshold(&fresh); rings.len() / lattice.rings_a_cell()],
            first_node: grid.owned().start,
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
    /// `density(x, y)` is the number density of atoms in n₀; it is asked only where atoms are ionized.
    pub fn ionize(
        &mut self,
        forces: &Forces,
        light: Option<Light>,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        let light = light.map_or(Illumination::Stokes(&[]), Illumination::Named);
        self.expose(forces, light, density)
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
        self.expose(forces, Illumination::Stokes(colours), density)
    }

    fn expose(
        &mut self,
        forces: &Forces,
        light: Illumination,
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&[Birth], GasError> {
        self.exposure.set(forces, light)?;
        self.births.clear();
        self.last_density = None;
        self.toll.clear();
        let (around, levels) = (self.directions.len(), self.levels.count());
        let mut exposed = std::mem::take(&mut self.exposed);
        exposed.clear();
        // Most cells are stripped already, or out of the field's reach.
        let cells = self
            .exposure
            .ceiling
            .windows(2)
            .skip(self.first_node)
            .zip(&self.thresholds);
        exposed.extend(
            cells
                .enumerate()
                .filter(|(_, (ends, least))| ends[0] > **least || ends[1] > **least)
                .map(|(cell, _)| cell),
        );
        let rings_a_cell = self.rings.len() / self.thresholds.len();
        for index in exposed
            .iter()
            .flat_map(|cell| cell * rings_a_cell..(cell + 1) * rings_a_cell)
        {
            let Circle {
                node,
                fraction,
                threshold,
                ..
            } = self.rings[index];
            if self.exposure.ceiling[node].max(self.exposure.ceiling[node + 1]) <= threshold {
                continue;
            }
            self.exposure.choose_ring(node, fraction);
            let mut weakest = f64::INFINITY;
            for place in 0..around {
                let atom = index * around + place;
                let local = self.exposure.at(self.directions[place], light, forces);
                let populations = &mut self.populations[atom * levels..][..levels];
                let freed = self.levels.advance(populations, local);
                weakest = weakest.min(self.levels.threshold(populations));
                if freed.electrons > 0.0 {
                    self.take_toll(index, &local, freed, &density);
                    self.release(index, place, &local, freed, &density)?;
                }
            }
            self.rings[index].threshold = weakest;
        }
        for &cell in &exposed {
            let rings = self.rings[cell * rings_a_cell..][..rings_a_cell].iter();
            self.thresholds[cell] = rings
                .map(|circle| circle.threshold)
                .fold(f64::INFINITY, f64::min);
        }
        self.exposed = exposed;
        Ok(&self.births)
    }

    /// Each ring's radius, and the electrons that an atom there has lost on average, free of the
    /// noise of the quanta.
    pub fn degree(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let around = self.directions.len();
        let means = self
            .freed
            .chunks(around)
            .map(move |ring| ring.iter().sum::<f64>() / around as f64);
        self.rings
            .iter()
            .map(|circle| circle.ring.radius)
            .zip(means)
    }

    fn take_toll(
        &mut self,
        index: usize,
        local: &Local,
        freed: Freed,
        density: &impl Fn(f64, f64) -> f64,
    ) {
        if local.peak == 0.0 || freed.electrons < UNTOLLED {
            return;
        }
        let Circle {
            ring,
            density: known,
            ..
        } = &mut self.rings[index];
        let around = || {
            self.sites
                .iter()
                .map(|site| density(ring.radius * site.re, ring.radius * site.im))
        };
        let mean = *known.get_or_insert_with(|| around().sum::<f64>() / self.sites.len() as f64);
        let atoms = mean * ring.area / self.directions.len() as f64;
        // A steady field that helps to free an electron pays its share of the binding.
        let (light, steady) = (
            local.peak * local.peak,
            local.steady.iter().map(|e| e * e).sum::<f64>(),
        );
        let kinetic =
            freed.electrons * (0.25 * local.intensity + 0.5 * residual(local, freed).mean_square());
        if atoms > 0.0 {
            self.toll.add(
                &self.grid,
                self.exposure.place,
                atoms * freed.binding * light / (light + steady),
                atoms * kinetic,
            );
        }
    }

    /// Counts what an atom has `freed`, and lets go the quanta whose thresholds that passes.
    fn release(
        &mut self,
        index: usize,
        place: usize,
        local: &Local,
        freed: Freed,
        density: &impl Fn(f64, f64) -> f64,
    ) -> Result<(), GasError> {
        let (ring, whole_ring) = (self.rings[index].ring, local.whole_ring);
        let degree = &mut self.freed[index * self.directions.len() + place];
        let stagger = (self.stagger + GOLDEN * ring.index as f64).fract();
        let [mut next, end] =
            [*degree, *degree + freed.electrons].map(|degree| self.quanta.gone(degree, stagger));
        *degree += freed.electrons;
        while next < end {
            let turn = next / self.quanta_a_site;
            let count = ((turn + 1) * self.quanta_a_site).min(end) - next;
            let share = self.quanta.sum(next + count) - self.quanta.sum(next);
            next += count;
            // Each ring starts at another site, so that partial ionization does not lean one way.
            let site = place * self.sites_an_atom + (turn + ring.index) % self.sites_an_atom;
            let sites = if whole_ring {
                &self.sites[..]
            } else {
                &self.sites[site..=site]
            };
            let number = if whole_ring {
                ring.index
            } else {
                ring.index * self.sites.len() + site
            };
            let sum = match self.last_density {
                Some((last, sum)) if last == number => sum,
                _ => sites
                    .iter()
                    .map(|site| density(ring.radius * site.re, ring.radius * site.im))
                    .sum(),
            };
            self.last_density = Some((number, sum));
            let electrons =
                sum * ring.area * share * self.sites_an_atom as f64 / self.sites.len() as f64;
            let position = [ring.radius * sites[0].re, ring.radius * sites[0].im];
            if sum != 0.0 {
                positive("density", sum / sites.len() as f64)?;
                self.births.push(Birth {
                    position,
                    electrons,
                    site: number,
                    quanta: count,
                    residual: residual(local, freed),
                    intensity: local.intensity,
                    e_z: local.steady[2],
                });
            }
        }
        Ok(())
    }
}

fn residual(local: &Local, freed: Freed) -> Residual {
    let delta = (freed.delta_squared / freed.electrons).sqrt();
    Residual::new(local.amplitude, delta, local.ellipticity, local.angle)
}
