//! The tunnelling rate of one level.

use std::f64::consts::PI;
use std::sync::LazyLock;

use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, dispatch};

use super::element::Element;
use super::error::GasError;

/// Points in half a laser cycle. The midpoint rule converges exponentially on a periodic function.
pub(super) const PHASES: usize = 16;
/// Their cosines and sines.
static DIRECTIONS: LazyLock<[[f64; PHASES]; 2]> = LazyLock::new(|| {
    [f64::cos, f64::sin]
        .map(|part| std::array::from_fn(|k| part(PI * (k as f64 + 0.5) / PHASES as f64)))
});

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
        if field.abs() <= self.threshold {
            return 0.0;
        }
        self.mean(&[field * field; LANES])
    }

    /// The mean of W over fields of these `squares`, which come in eights.
    pub(super) fn mean(&self, squares: &[f64]) -> f64 {
        dispatch(
            Arch::new(),
            Mean {
                level: self,
                squares,
            },
        )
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
        let mut squares = Vec::with_capacity(2);
        add_cycle(&mut squares, peak, ellipticity, steady);
        self.mean(squares.as_flattened())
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

struct Mean<'a> {
    level: &'a Adk,
    squares: &'a [f64],
}

impl Kernel for Mean<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> f64 {
        let Adk {
            scale,
            power,
            barrier,
            threshold,
            ..
        } = *self.level;
        let mut sum = Lanes::splat(isa, 0.0);
        for squares in self.squares.as_chunks::<LANES>().0 {
            let square = Lanes::load(isa, squares);
            let held = square.min((barrier / power).powi(2)).max(1e-100);
            let exponent = held
                .ln()
                .mul_add(-0.5 * power, held.rsqrt().mul_add(-barrier, scale));
            sum = sum
                + (square.gt(threshold * threshold) & exponent.gt(-700.0))
                    .select(exponent.exp(), 0.0);
        }
        sum.sum() / self.squares.len() as f64
    }
}

/// Adds the E² that an atom meets in a cycle, as [`Adk::ellipse_average`] describes it. Each entry
/// is half a cycle.
pub(super) fn add_cycle(
    squares: &mut Vec<[f64; PHASES]>,
    peak: f64,
    ellipticity: f64,
    [x, y, z]: [f64; 3],
) {
    // A circle may be turned so that the steady field is along x, and its halves are then alike.
    let (x, y) = if ellipticity.abs() == 1.0 {
        ((x * x + y * y).sqrt(), 0.0)
    } else {
        (x, y)
    };
    let sides: &[f64] = if ellipticity * y == 0.0 {
        &[1.0]
    } else {
        &[1.0, -1.0]
    };
    let [cosines, sines] = &*DIRECTIONS;
    for side in sides {
        let square = |k: usize| {
            (x + peak * cosines[k]).powi(2)
                + (y + side * peak * ellipticity * sines[k]).powi(2)
                + z * z
        };
        squares.push(std::array::from_fn(square));
    }
}
