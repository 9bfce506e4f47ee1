//! Elementary functions of eight numbers, by short series. `pulp` has none.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

use super::{Isa, LANES, Lanes, ROUNDER};

const MANTISSA_BITS: u32 = 52;

impl<S: Isa> Lanes<S> {
    /// eˣ to a part in 10¹², for x up to 700. Below −700 it is that of −700.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let x = self.max(-700.0);
        let rounded = x.mul_add(LOG2_E, ROUNDER);
        let rest = (rounded - ROUNDER).negated_mul_add(LN_2, x);
        let (mut series, mut coefficient) = (Self::splat(self.isa(), 0.0), 1.0 / 3_628_800.0);
        for order in (0..=10).rev() {
            series = series.mul_add(rest, coefficient);
            coefficient *= f64::from(order);
        }
        let mut powers = rounded.to_array();
        for power in &mut powers {
            *power =
                f64::from_bits((power.to_bits() << MANTISSA_BITS).wrapping_add(1.0_f64.to_bits()));
        }
        series * Self::load(self.isa(), &powers)
    }

    /// ln x to 10⁻¹², for a normal, positive x.
    #[inline(always)]
    pub fn ln(self) -> Self {
        // x = 2ⁿ m, with m between √½ and √2.
        let (mut mantissas, mut exponents) = (self.to_array(), [0.0; LANES]);
        for (mantissa, exponent) in mantissas.iter_mut().zip(&mut exponents) {
            let raised = mantissa.to_bits().wrapping_add(1.0_f64.to_bits());
            let biased = raised.wrapping_sub(FRAC_1_SQRT_2.to_bits()) >> MANTISSA_BITS;
            *mantissa = f64::from_bits(raised.wrapping_sub(biased << MANTISSA_BITS));
            *exponent = f64::from_bits(ROUNDER.to_bits() + biased);
        }
        let (mantissa, exponent) = (
            Self::load(self.isa(), &mantissas),
            Self::load(self.isa(), &exponents),
        );
        let ratio = (mantissa - 1.0) / (mantissa + 1.0);
        let mut series = Self::splat(self.isa(), 0.0);
        for order in (0..8).rev() {
            series = series.mul_add(ratio * ratio, 2.0 / f64::from(2 * order + 1));
        }
        (exponent - (ROUNDER + 1023.0)).mul_add(LN_2, series * ratio)
    }

    /// cos 2πx and sin 2πx to 10⁻¹⁴, for |x| under 10¹⁵.
    #[inline(always)]
    pub fn turned(self) -> [Self; 2] {
        let half = (self - ((self + ROUNDER) - ROUNDER)) * PI;
        let one = Self::splat(self.isa(), 1.0);
        let (mut cos, mut sinc) = (one, one);
        for order in (1..=10).rev() {
            let term = |order: u32| half * half * (1.0 / f64::from(order * (order - 1)));
            cos = cos.negated_mul_add(term(2 * order), 1.0);
            sinc = sinc.negated_mul_add(term(2 * order + 1), 1.0);
        }
        let sin = sinc * half;
        [(cos - sin) * (cos + sin), sin * cos * 2.0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_are_the_standard_library_s() {
        for k in -6000..6000 {
            let (x, lanes) = (0.1137 * f64::from(k), |x| Lanes::splat(pulp::Scalar, x));
            assert!(
                (lanes(x).exp().least() / x.exp() - 1.0).abs() < 1e-12,
                "{x}"
            );
            assert!((lanes(x.exp()).ln().least() - x).abs() < 1e-12, "{x}");
            let ([cos, sin], angle) = (lanes(x).turned(), 2.0 * PI * x.fract());
            assert!(
                (cos.least() - angle.cos()).hypot(sin.least() - angle.sin()) < 1e-14,
                "{x}"
            );
        }
    }
}
