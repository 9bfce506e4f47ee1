//! exp and ln of eight numbers, by short series. `pulp` has neither.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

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
        }
    }
}
