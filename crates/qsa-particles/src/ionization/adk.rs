//! The tunnelling rate of one level.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::element::Element;
use super::error::GasError;

/// Points in half a laser cycle. The midpoint rule converges exponentially on a periodic function.
const PHASES: usize = 12;
static COSINES: LazyLock<[f64; PHASES]> =
    LazyLock::new(|| std::array::from_fn(|k| (PI * (k as f64 + 0.5) / PHASES as f64).cos()));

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
    barrier: f64,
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
            threshold: 0.0,
        })
    }

    /// W in a constant field of size `field`.
    pub fn rate(&self, field: f64) -> f64 {
        let field = field.abs();
        if field <= self.threshold {
            return 0.0;
        }
        let field = field.min(self.barrier / self.power);
        (self.scale - self.power * field.ln() - self.barrier / field).exp()
    }

    /// W averaged over the cycle of a laser whose field peaks at `peak`, on top of the constant
    /// field `steady` = (E_x, E_y, E_z).
    pub fn cycle_average(&self, peak: f64, oscillation: Oscillation, steady: [f64; 3]) -> f64 {
        let steady_squared: f64 = steady.iter().map(|e| e * e).sum();
        let across = steady[0].hypot(steady[1]);
        let size = |cos: f64| match oscillation {
            Oscillation::Linear => steady_squared + peak * cos * (peak * cos + 2.0 * steady[0]),
            Oscillation::Circular => steady_squared + peak * (peak + 2.0 * across * cos),
        };
        COSINES
            .iter()
            .map(|&cos| self.rate(size(cos).max(0.0).sqrt()))
            .sum::<f64>()
            / PHASES as f64
    }

    /// W averaged over the cycle of a laser whose field is `peak` (cos θ, `ellipticity` sin θ, 0),
    /// on top of the constant field `steady`.
    pub fn ellipse_average(&self, peak: f64, ellipticity: f64, steady: [f64; 3]) -> f64 {
        if ellipticity == 0.0 {
            return self.cycle_average(peak, Oscillation::Linear, steady);
        } else if ellipticity.abs() == 1.0 {
            return self.cycle_average(peak, Oscillation::Circular, steady);
        }
        let [x, y, z] = steady;
        let both_sides = |&cos: &f64| {
            let (along, across) = (
                x + peak * cos,
                peak * ellipticity * (1.0 - cos * cos).sqrt(),
            );
            let rate = |across: f64| self.rate((along * along + across * across + z * z).sqrt());
            rate(y + across) + rate(y - across)
        };
        COSINES.iter().map(both_sides).sum::<f64>() / (2 * PHASES) as f64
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
