//! The light that a beam emits as it is bent.

use std::f64::consts::PI;

use qsa_grid::si::{self, ELECTRON_MASS, ELECTRON_RADIUS, LIGHT_SPEED, REDUCED_PLANCK};

use super::error::{BeamError, positive};

/// Critical frequencies are sorted into bins that share their exponent and so many bits more.
const FRACTION_BITS: u32 = 2;
/// Those outside this range, in ωp, go to the first or the last bin.
const RANGE: [f64; 2] = [1e-3, 1e18];
/// The light of a particle with a strength parameter K under this is lines, and no continuum.
pub(super) const WEAK: f64 = 2.0;

/// Classical radiation in the synchrotron limit. Under the force F, in units of mcωp, a particle loses
///
/// −dγ/ds = (2/3) k_p r γ² [F² − (v·F)²],  r = rₑ q²/m
///
/// at the critical frequency ω_c = (3/2) γ² F⊥. The reaction is the term of Landau and Lifshitz that
/// leads for K ≫ 1: a drag along v of that size. A laser's quiver motion does not count.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Radiation {
    /// k_p, in m⁻¹.
    wavenumber: f64,
    reacts: bool,
}

impl Radiation {
    /// Counts the light, and leaves the beam alone. `reference_density` is n₀ in m⁻³.
    pub fn new(reference_density: f64) -> Result<Self, BeamError> {
        positive("reference density", &[reference_density])?;
        Ok(Self {
            wavenumber: si::plasma_wavenumber(reference_density),
            reacts: false,
        })
    }

    /// Whether the beam pays for the light.
    #[must_use]
    pub fn with_reaction(self, reacts: bool) -> Self {
        Self { reacts, ..self }
    }

    /// See [`with_reaction`](Self::with_reaction).
    pub fn reacts(&self) -> bool {
        self.reacts
    }

    /// (2/3) k_p rₑ.
    pub(super) fn damping_time(&self) -> f64 {
        2.0 / 3.0 * self.wavenumber * ELECTRON_RADIUS
    }

    /// ħωp/mₑc².
    pub fn quantum(&self) -> f64 {
        self.wavenumber * REDUCED_PLANCK / (ELECTRON_MASS * LIGHT_SPEED)
    }
}

/// The light of a beam, summed over all angles and along its tracks. Energies are in
/// n₀ mₑc² (c/ωp)³, and frequencies in ωp.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Emission {
    /// By critical frequency: the energy, and the energy times that frequency.
    bins: Vec<[f64; 2]>,
    /// The energy from weak oscillations, and all of it times ħω_c over the particle's own.
    weak: f64,
    recoil: f64,
}

impl Emission {
    pub(super) fn add(&mut self, energy: f64, frequency: f64, is_weak: bool, recoil: f64) {
        let bin_of = |frequency: f64| (frequency.to_bits() >> (52 - FRACTION_BITS)) as usize;
        let frequency = frequency.clamp(RANGE[0], RANGE[1]);
        let bin = bin_of(frequency) - bin_of(RANGE[0]);
        if self.bins.len() <= bin {
            self.bins.resize(bin + 1, [0.0; 2]);
        }
        self.bins[bin] = [
            self.bins[bin][0] + energy,
            self.bins[bin][1] + energy * frequency,
        ];
        self.weak += if is_weak { energy } else { 0.0 };
        self.recoil += energy * recoil;
    }

    /// Adds other light.
    pub fn merge(&mut self, other: &Self) {
        self.bins
            .resize(self.bins.len().max(other.bins.len()), [0.0; 2]);
        for (sum, term) in self
            .bins
            .as_flattened_mut()
            .iter_mut()
            .zip(other.bins.as_flattened())
        {
            *sum += term;
        }
        (self.weak, self.recoil) = (self.weak + other.weak, self.recoil + other.recoil);
    }

    /// The energy and the critical frequency of each bin that has light.
    fn parts(&self) -> impl Iterator<Item = (f64, f64)> {
        let lit = self.bins.iter().filter(|[energy, _]| *energy > 0.0);
        lit.map(|[energy, moment]| (*energy, moment / energy))
    }

    fn share(&self, sum: f64) -> f64 {
        sum / self.energy().max(f64::MIN_POSITIVE)
    }

    /// All of its energy.
    pub fn energy(&self) -> f64 {
        self.parts().fold(0.0, |sum, (energy, _)| sum + energy)
    }

    /// The mean of ω_c, weighted by energy. That is 3γ²Kω_β/2 on a helix, and 8/3π of it in a plane.
    pub fn critical_frequency(&self) -> f64 {
        self.share(self.bins.iter().fold(0.0, |sum, [_, moment]| sum + moment))
    }

    /// ∫ dW/ω, which is ħ times the number of photons.
    pub fn action(&self) -> f64 {
        15.0 * 3f64.sqrt() / 8.0
            * self
                .parts()
                .fold(0.0, |sum, (energy, critical)| sum + energy / critical)
    }

    /// dW/dω at a frequency.
    pub fn spectrum(&self, frequency: f64) -> f64 {
        self.parts().fold(0.0, |sum, (energy, critical)| {
            sum + energy / critical * synchrotron(frequency / critical)
        })
    }

    /// The share of the energy that came from particles with K under 2, for which the spectrum is wrong.
    pub fn weak_share(&self) -> f64 {
        self.share(self.weak)
    }

    /// The mean of ħω_c over the energy of the particle. The classical power is too high by four times this.
    pub fn recoil(&self) -> f64 {
        self.share(self.recoil)
    }
}

/// (9√3/8π) x ∫ K_{5/3} from x on, whose integral is 1.
fn synchrotron(x: f64) -> f64 {
    // ∫ exp(−x cosh t) cosh(5t/3)/cosh t dt, for which the trapezoidal rule converges exponentially.
    const STEP: f64 = 0.2;
    let times = (1..400)
        .map(|k| f64::from(k) * STEP)
        .take_while(|t| x * (t.cosh() - 1.0) < 40.0);
    let sum: f64 = times
        .map(|t| (-x * t.cosh()).exp() * (5.0 / 3.0 * t).cosh() / t.cosh())
        .sum();
    9.0 * 3f64.sqrt() / (8.0 * PI) * x * STEP * (sum + 0.5 * (-x).exp())
}

#[test]
fn the_synchrotron_function_has_its_tabulated_values() {
    // x ∫ K_{5/3}, as SciPy's `kv` and `quad` give it.
    for (x, value) in [
        (0.001, 0.213),
        (0.1, 0.818),
        (0.29, 0.918),
        (1.0, 0.651),
        (3.0, 0.129),
    ] {
        let found = synchrotron(x) * 8.0 * PI / (9.0 * 3f64.sqrt());
        assert!((found - value).abs() < 1e-3, "{found} at {x}");
    }
}
