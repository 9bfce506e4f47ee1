//! The tunnelling rate of one level.

use azimodal::lanes::{Arch, Isa, Kernel, Lanes, dispatch};

use super::cycle::Cycle;
use super::element::Element;
use super::error::GasError;

/// How a laser's electric field moves during a cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Oscillation {
    /// To and fro along x.
    Linear,
    /// Around the axis, at constant size.
    Circular,
}

/// The Ammosov–Delone–Krainov rate of one level, in 1/s for a field E in GV/m:
///
/// W = 1.52·10¹⁵ · 4^n\* ε / (n\* Γ(2n\*)) · (20.5 ε^1.5/E)^(2n\* − 1) · exp(−6.83 ε^1.5/E)
///
/// ε is the level's energy in eV, Z the charge that it leaves, and n\* = 3.69 Z/√ε. In very strong
/// fields the formula falls again, which no atom does: the rate is held at its maximum there.
///
/// ```
/// use qsa_particles::ionization::Adk;
///
/// let hydrogen = Adk::new("H".parse()?, 0)?;
/// assert!((hydrogen.rate(30.0) / 3.1e13 - 1.0).abs() < 0.02);
/// # Ok::<(), qsa_particles::ionization::GasError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adk {
    /// ln W = `scale` − `power` ln E − `barrier`/E.
    scale: f64,
    power: f64,
    pub(super) barrier: f64,
    /// ε.
    pub(super) energy: f64,
    /// Weaker fields give no rate at all.
    pub(super) threshold: f64,
}

impl Adk {
    /// The rate at which `element` goes from the charge `level` to the next.
    pub fn new(element: Element, level: usize) -> Result<Self, GasError> {
        let past_last = GasError::Levels {
            element,
            from: level,
            to: level.saturating_add(1),
        };
        let energy = *element.energies().get(level).ok_or(past_last)?;
        let n = 3.69 * (level + 1) as f64 / energy.sqrt();
        let (power, strength) = (2.0 * n - 1.0, energy.powf(1.5));
        let frequency = 1.52e15 * 4f64.powf(n) * energy / (n * libm::tgamma(2.0 * n));
        Ok(Self {
            scale: frequency.ln() + power * (20.5 * strength).ln(),
            power,
            barrier: 6.83 * strength,
            energy,
            threshold: 0.0,
        })
    }

    /// W in a constant field of size `field`.
    pub fn rate(&self, field: f64) -> f64 {
        self.ellipse_average(0.0, 0.0, [field, 0.0, 0.0])
    }

    /// W in eight fields of these squares.
    #[inline(always)]
    pub(super) fn rates<S: Isa>(&self, square: Lanes<S>) -> Lanes<S> {
        let held = square.min((self.barrier / self.power).powi(2)).max(1e-100);
        let tunnelling = held.rsqrt().mul_add(-self.barrier, self.scale);
        let exponent = held.ln().mul_add(-0.5 * self.power, tunnelling);
        (square.gt(self.threshold.powi(2)) & exponent.gt(-700.0)).select(exponent.exp(), 0.0)
    }

    /// W averaged over the cycle of a laser whose field peaks at `peak`, on top of the constant
    /// field `steady` = (E_x, E_y, E_z).
    pub fn cycle_average(&self, peak: f64, oscillation: Oscillation, steady: [f64; 3]) -> f64 {
        self.ellipse_average(
            peak,
            f64::from(oscillation == Oscillation::Circular),
            steady,
        )
    }

    /// W averaged over the cycle of a laser whose field is `peak` (cos θ, `ellipticity` sin θ, 0),
    /// on top of the constant field `steady`.
    pub fn ellipse_average(&self, peak: f64, ellipticity: f64, steady: [f64; 3]) -> f64 {
        let average = Average {
            level: self,
            peak,
            ellipticity,
            steady,
        };
        dispatch(Arch::new(), average)
    }

    /// The same rate, but 0 wherever it is below `least`, which saves the exponential.
    pub(super) fn above(self, least: f64) -> Self {
        let (mut low, mut high) = (0.0, self.barrier / self.power);
        for _ in 0..40 {
            let middle = 0.5 * (low + high);
            *(if self.rate(middle) < least {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        Self {
            threshold: low,
            ..self
        }
    }
}

struct Average<'a> {
    level: &'a Adk,
    peak: f64,
    ellipticity: f64,
    steady: [f64; 3],
}

impl Kernel for Average<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> f64 {
        let [x, y, z] = self.steady;
        let cycle = Cycle {
            steady: [
                Lanes::splat(isa, x),
                Lanes::splat(isa, y),
                Lanes::splat(isa, z),
            ],
            peak: Lanes::splat(isa, self.peak),
            ellipticity: Lanes::splat(isa, self.ellipticity),
        };
        cycle
            .mean_rate(self.level, Lanes::mask(isa, 1), false)
            .to_array()[0]
    }
}
