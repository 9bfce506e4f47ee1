//! The mean of a rate over a laser's cycle, at eight atoms.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};
use std::sync::LazyLock;

use azimodal::lanes::{Isa, Lanes, Mask};

use super::adk::Adk;

/// Points in half a laser cycle. The midpoint rule converges exponentially on a periodic function.
const PHASES: usize = 16;
static HALF_CYCLE: LazyLock<[(f64, f64); PHASES]> = LazyLock::new(|| midpoints(PI));
/// Points in a quadrant, for averaging a linear polarization around a ring.
const RING_ANGLES: usize = 4;
static QUADRANT: LazyLock<[(f64, f64); RING_ANGLES]> = LazyLock::new(|| midpoints(FRAC_PI_2));
/// Light under this share of the steady field changes a rate by under a part in 10⁷.
const DARK: f64 = 1e-5;

/// The sines and cosines at the middles of equal parts of an arc.
fn midpoints<const N: usize>(arc: f64) -> [(f64, f64); N] {
    std::array::from_fn(|k| (arc * (k as f64 + 0.5) / N as f64).sin_cos())
}

/// The field `steady` + `peak` (cos θ, `ellipticity` sin θ, 0), in GV/m.
#[derive(Clone, Copy)]
pub(super) struct Cycle<S: Isa> {
    pub steady: [Lanes<S>; 3],
    pub peak: Lanes<S>,
    pub ellipticity: Lanes<S>,
}

impl<S: Isa> Cycle<S> {
    #[inline(always)]
    pub fn steady_squared(&self) -> Lanes<S> {
        let [x, y, z] = self.steady;
        x.mul_add(x, y.mul_add(y, z * z))
    }

    /// The mean rate of the `wanted` atoms, and 0 for the rest. No atom's depends on another's.
    ///
    /// Around a `whole_ring`, the steady field turns and the laser's does not.
    #[inline(always)]
    pub fn mean_rate(&self, level: &Adk, wanted: Mask<S>, whole_ring: bool) -> Lanes<S> {
        let (steady, mut rate) = (self.steady_squared(), Lanes::splat(self.peak.isa(), 0.0));
        let is_dark = (self.peak * self.peak).lt(steady * (DARK * DARK));
        if (wanted & is_dark).any() {
            rate = (wanted & is_dark).select(level.rates(steady), 0.0);
        }
        let (lit, [x, y, _]) = (wanted & !is_dark, self.steady);
        let across = x.mul_add(x, y * y).sqrt();
        // A circle may be turned so that the steady field is along x, and its halves are then alike.
        let is_oval = self.ellipticity.abs().lt(1.0) | self.ellipticity.abs().gt(1.0);
        // Around a ring, one angle of 45° errs by (across/peak)⁴ times a few hundred.
        let turns = Lanes::mask(x.isa(), if whole_ring { u8::MAX } else { 0 })
            & is_oval
            & across.gt(self.peak * 0.03);
        if (lit & !turns).any() {
            let diagonal = across * FRAC_1_SQRT_2;
            let [x, y] = if whole_ring { [diagonal; 2] } else { [x, y] };
            let transverse = [is_oval.select(x, across), is_oval.select(y, 0.0)];
            rate = rate + self.over_phases(level, lit & !turns, transverse);
        }
        if (lit & turns).any() {
            for &(sin, cos) in &*QUADRANT {
                let part = self.over_phases(level, lit & turns, [across * cos, across * sin]);
                rate = part.mul_add(1.0 / RING_ANGLES as f64, rate);
            }
        }
        rate
    }

    #[inline(always)]
    fn over_phases(&self, level: &Adk, wanted: Mask<S>, [x, y]: [Lanes<S>; 2]) -> Lanes<S> {
        let (major, minor, z) = (self.peak, self.peak * self.ellipticity, self.steady[2]);
        let sides: &[f64] = match (wanted & (minor * y).abs().gt(0.0)).any() {
            true => &[1.0, -1.0],
            false => &[1.0],
        };
        let mut mean = Lanes::splat(x.isa(), 0.0);
        for side in sides {
            let mut sum = Lanes::splat(x.isa(), 0.0);
            for &(sin, cos) in &*HALF_CYCLE {
                let (x, y) = (major.mul_add(cos, x), minor.mul_add(side * sin, y));
                let square = x.mul_add(x, y.mul_add(y, z * z));
                // A weak field ionizes near its crests alone.
                if (wanted & square.gt(level.threshold.powi(2))).any() {
                    sum = sum + level.rates(square);
                }
            }
            mean = sum.mul_add(1.0 / (sides.len() * PHASES) as f64, mean);
        }
        wanted.select(mean, 0.0)
    }
}
