//! Multiple Coulomb scattering of a beam on the plasma's ions.

use std::f64::consts::PI;

use qsa_grid::RadialGrid;
use qsa_grid::si::{self, ELECTRON_RADIUS};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use super::description::{Beam, Source};
use super::error::{BeamError, positive, require};
use super::particles::Particles;

/// The Thomas–Fermi radius of an atom over Z^(−1/3), and a nucleus's over A^(1/3), in m.
const ATOM: f64 = 4.685e-11;
const NUCLEUS: f64 = 1.4e-15;

/// An ion, with as many of its electrons as are left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ion {
    protons: f64,
    charge: f64,
}

impl Ion {
    /// Bare hydrogen.
    pub const PROTON: Self = Self {
        protons: 1.0,
        charge: 1.0,
    };

    /// One of the `atomic_number` Z, and the `charge` Q.
    pub fn new(atomic_number: usize, charge: usize) -> Result<Self, BeamError> {
        require(
            "ions' level",
            charge as f64,
            (1..=atomic_number).contains(&charge),
            "from 1 to their atomic number",
        )?;
        Ok(Self {
            protons: atomic_number as f64,
            charge: charge as f64,
        })
    }

    /// Q.
    pub fn charge(&self) -> f64 {
        self.charge
    }
}

/// Many small deflections, as a Gaussian kick. In each plane
///
/// d⟨u²⟩/ds = κ² k_p rₑ nᵢ [Q² ln(b/a) + Z² ln(a/R)]
///
/// An ion acts with its charge Q from b, half a plasma wavelength, in to the radius a of its electrons,
/// and from there with that of its nucleus, of radius R. The rare large angles are spread into the Gaussian.
///
/// ```
/// use qsa_particles::beam::{Ion, Scattering};
///
/// // Hydrogen at 10¹⁷ cm⁻³ has a Coulomb logarithm of 24.4.
/// let rate = Scattering::new(1e23)?.rate(Ion::PROTON, 1.0, 1.0);
/// assert!((rate / 1.677e-10 - 24.35).abs() < 0.02);
/// # Ok::<(), qsa_particles::beam::BeamError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Scattering {
    /// k_p, in m⁻¹.
    wavenumber: f64,
    /// The ions of an ionized plasma, if they are not protons.
    pub ions: Option<Ion>,
    /// The charge of a gas's ions where the beam is. It must be given if that could be more than one.
    pub gas_level: Option<usize>,
}

impl Scattering {
    /// For the `reference_density` n₀ in m⁻³.
    pub fn new(reference_density: f64) -> Result<Self, BeamError> {
        positive("reference density", &[reference_density])?;
        Ok(Self {
            wavenumber: si::plasma_wavenumber(reference_density),
            ions: None,
            gas_level: None,
        })
    }

    /// d⟨u_x²⟩/ds of electrons, among ions of this `density` in a plasma with so many `electrons`.
    pub fn rate(&self, Ion { protons, charge }: Ion, density: f64, electrons: f64) -> f64 {
        if density <= 0.0 || electrons <= 0.0 {
            return 0.0;
        }
        let nucleons = if protons > 1.0 { 2.0 * protons } else { 1.0 };
        let (screening, atom) = (
            PI / (self.wavenumber * electrons.sqrt()),
            ATOM / protons.cbrt(),
        );
        let logarithms = charge * charge * (screening / atom).ln().max(0.0)
            + protons * protons * (atom / (NUCLEUS * nucleons.cbrt())).ln();
        self.wavenumber * ELECTRON_RADIUS * density * logarithms
    }
}

/// The kicks of one beam at the start of one step: half of the step before, and half of this one.
#[derive(Debug, Clone)]
pub struct Diffusion {
    grid: RadialGrid,
    rates: Vec<f64>,
    last_step: f64,
    key: u64,
}

impl Diffusion {
    /// At the step with this `number`, which follows one of the length `last_step`. `rate(r)` is the
    /// sum of [`Scattering::rate`] over the ions there.
    pub fn new(
        beam: &Beam,
        grid: &RadialGrid,
        number: usize,
        last_step: f64,
        rate: impl Fn(f64) -> f64,
    ) -> Self {
        let grid = grid.whole();
        // A formula such as sin(r)/r may fail on the axis.
        let at = |&r: &f64| beam.charge_to_mass().powi(2) * rate(r.max(1e-3 * grid.axis_spacing()));
        Self {
            rates: grid.radii().iter().map(at).collect(),
            grid,
            last_step,
            key: [stage_of(beam), number as u64, 0]
                .into_iter()
                .fold(beam.seed(), mix),
        }
    }

    /// For the step that has ended.
    pub(super) fn settle(&self, particles: &mut Particles) {
        self.kick(particles, self.key, self.last_step);
    }

    /// For the `step` that begins.
    pub(super) fn advance(&self, particles: &mut Particles, step: f64) {
        self.kick(particles, !self.key, step);
    }

    fn kick(&self, particles: &mut Particles, key: u64, step: f64) {
        let Particles {
            id,
            position: [x, y, _],
            momentum: [u_x, u_y, u_z],
            ..
        } = particles;
        for (k, id) in id.iter().enumerate() {
            let ([node], [outer]) = self
                .grid
                .locate_clamped([(x[k] * x[k] + y[k] * y[k]).sqrt()]);
            let variance =
                0.5 * step * (self.rates[node] + outer * (self.rates[node + 1] - self.rates[node]));
            if variance > 0.0 {
                let mut random = Pcg64Mcg::seed_from_u64(key.wrapping_add(*id));
                let before = u_x[k] * u_x[k] + u_y[k] * u_y[k];
                for u in [&mut u_x[k], &mut u_y[k]] {
                    *u += variance.sqrt() * random.sample::<f64, _>(StandardNormal);
                }
                // The collisions are elastic.
                let squared = u_z[k] * u_z[k] + before - u_x[k] * u_x[k] - u_y[k] * u_y[k];
                u_z[k] = squared.max(0.0).sqrt().copysign(u_z[k]);
            }
        }
    }
}

/// The stages of a chain have one seed and the same ids, but must not repeat their kicks. A sample of the
/// momenta that they start with tells them apart, without the digits that a change of units moves.
fn stage_of(beam: &Beam) -> u64 {
    let Source::Particles(all) = beam.source() else {
        return 0;
    };
    let sample = (all.momentum.iter()).flat_map(|u| u.iter().step_by(1 + all.len() / 256));
    sample.map(|&u| (u as f32).to_bits().into()).fold(0, mix)
}

fn mix(key: u64, more: u64) -> u64 {
    Pcg64Mcg::seed_from_u64(key).random::<u64>() ^ more
}
