//! The equations of motion of eight particles in fields that are held fixed.

use crate::mesh::LocalForces;
use azimodal::lanes::{Isa, Lanes, Line, Mask};

/// A kick that changes h or u by more than this fraction is made in sub-steps of this size.
const LARGEST_CHANGE: f64 = 0.2;
/// Enough for h to fall or rise a hundred thousand times.
const MAX_SUB_STEPS: usize = 64;

/// u⊥ and h, or their rates of change. With `PLANAR`, u_y is zero and is neither read nor written.
#[derive(Clone, Copy)]
pub(super) struct Momentum<S: Isa, const PLANAR: bool> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
    pub h: Lanes<S>,
}

impl<S: Isa, const PLANAR: bool> Momentum<S, PLANAR> {
    #[inline(always)]
    pub fn load(isa: S, [x, h, y]: &[Line; 3]) -> Self {
        let y = if PLANAR {
            Lanes::splat(isa, 0.0)
        } else {
            Lanes::load(isa, &y.0)
        };
        Self {
            x: Lanes::load(isa, &x.0),
            y,
            h: Lanes::load(isa, &h.0),
        }
    }

    #[inline(always)]
    pub fn store(self, [x, h, y]: &mut [Line; 3]) {
        (*x, *h) = (self.x.to_line(), self.h.to_line());
        if !PLANAR {
            *y = self.y.to_line();
        }
    }

    /// u⊥² + `term`.
    #[inline(always)]
    pub fn squared_plus(self, term: Lanes<S>) -> Lanes<S> {
        self.x.mul_add(
            self.x,
            if PLANAR {
                term
            } else {
                self.y.mul_add(self.y, term)
            },
        )
    }

    /// self + `length` · `rate`.
    #[inline(always)]
    pub fn advanced(self, length: Lanes<S>, rate: Self) -> Self {
        Self {
            x: rate.x.mul_add(length, self.x),
            y: if PLANAR {
                self.y
            } else {
                rate.y.mul_add(length, self.y)
            },
            h: rate.h.mul_add(length, self.h),
        }
    }

    /// `share` of the way from self to `other`.
    #[inline(always)]
    pub fn towards(self, other: Self, share: f64) -> Self {
        let difference = Self {
            x: other.x - self.x,
            y: other.y - self.y,
            h: other.h - self.h,
        };
        self.advanced(Lanes::splat(self.h.isa(), share), difference)
    }

    #[inline(always)]
    pub fn select(mask: Mask<S>, set: Self, clear: Self) -> Self {
        let (x, y) = (mask.select(set.x, clear.x), mask.select(set.y, clear.y));
        Self {
            x,
            y,
            h: mask.select(set.h, clear.h),
        }
    }
}

/// 1 + κ²|a|²/2: the squared mass that the quiver gives a particle.
#[inline(always)]
pub(super) fn quiver_mass<S: Isa>(kappa: f64, intensity: Lanes<S>) -> Lanes<S> {
    intensity.mul_add(0.5 * kappa * kappa, 1.0)
}

/// γ/h = 1/(1 − v_z), from 1/h.
#[inline(always)]
pub(super) fn weighting<S: Isa, const PLANAR: bool>(
    u: Momentum<S, PLANAR>,
    quiver_mass: Lanes<S>,
    inverse_h: Lanes<S>,
) -> Lanes<S> {
    (u.squared_plus(quiver_mass) * 0.5).mul_add(inverse_h * inverse_h, 0.5)
}

/// What acts on eight particles of one species during one kick.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<S: Isa> {
    pub forces: LocalForces<S>,
    pub quiver_mass: Lanes<S>,
    pub kappa: f64,
}

impl<S: Isa> Surroundings<S> {
    /// The mean rates over a Boris kick of `length` from `start`, with γ, h and v taken at `middle`:
    /// half a kick, a rotation by B_z, and half a kick.
    #[inline(always)]
    pub fn rates<const PLANAR: bool>(
        &self,
        start: Momentum<S, PLANAR>,
        middle: Momentum<S, PLANAR>,
        length: Lanes<S>,
    ) -> Momentum<S, PLANAR> {
        let LocalForces {
            wake,
            b_perp,
            e_z,
            b_z,
            laser_gradient,
        } = self.forces;
        let (kappa, inverse_h) = (self.kappa, middle.h.recip());
        let weighting = weighting(middle, self.quiver_mass, inverse_h);
        let pressure = inverse_h * (-0.25 * kappa);
        let x = weighting.mul_add(wake[0], pressure.mul_add(laser_gradient[0], b_perp[1])) * kappa;
        if PLANAR {
            return Momentum {
                x,
                y: start.y,
                h: (wake[0] * middle.x * inverse_h - e_z) * kappa,
            };
        }
        let y = weighting.mul_add(wake[1], pressure * laser_gradient[1] - b_perp[0]) * kappa;
        let h = (wake[0].mul_add(middle.x, wake[1] * middle.y) * inverse_h - e_z) * kappa;

        let (half, frequency) = (length * 0.5, b_z * inverse_h * kappa);
        let (kicked_x, kicked_y) = (x.mul_add(half, start.x), y.mul_add(half, start.y));
        let tangent = frequency * half;
        let turn = frequency / tangent.mul_add(tangent, 1.0);
        Momentum {
            x: (kicked_y - tangent * kicked_x).mul_add(turn, x),
            y: y - tangent.mul_add(kicked_y, kicked_x) * turn,
            h,
        }
    }

    /// Where `length` at these rates changes h or u too much for one kick.
    #[inline(always)]
    pub fn is_stiff<const PLANAR: bool>(
        &self,
        u: Momentum<S, PLANAR>,
        rates: Momentum<S, PLANAR>,
        length: f64,
    ) -> Mask<S> {
        let (limit, zero) = (LARGEST_CHANGE / length, Lanes::splat(u.h.isa(), 0.0));
        let fast_u = rates
            .squared_plus(zero)
            .gt(u.squared_plus(self.quiver_mass) * (limit * limit));
        fast_u | rates.h.abs().gt(u.h * limit)
    }

    /// Advances `u` by `length` in midpoint steps, each short enough for its own particle. One that
    /// does not get there comes back with h = 0.
    #[inline(always)]
    pub fn sub_step<const PLANAR: bool>(
        &self,
        mut u: Momentum<S, PLANAR>,
        length: Lanes<S>,
    ) -> Momentum<S, PLANAR> {
        let (mut remaining, zero) = (length, Lanes::splat(length.isa(), 0.0));
        for _ in 0..MAX_SUB_STEPS {
            if !remaining.gt(0.0).any() {
                break;
            }
            let rates = self.rates(u, u, zero);
            let turning = (rates.squared_plus(zero) / u.squared_plus(self.quiver_mass)).sqrt();
            let pace = turning.max(rates.h.abs() / u.h).max(f64::MIN_POSITIVE);
            let step = remaining.min(pace.recip() * LARGEST_CHANGE);
            u = u.advanced(step, self.rates(u, u.advanced(step * 0.5, rates), step));
            remaining = remaining - step;
        }
        Momentum {
            h: remaining.gt(0.0).select(0.0, u.h),
            ..u
        }
    }
}
