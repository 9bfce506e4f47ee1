//! Truncated convolutions: (fg)ᵐ = Σₖ fᵏ gᵐ⁻ᵏ over |k|, |m|, |m − k| ≤ M.

use num_complex::Complex64;

use crate::simd::at_each_node;
use crate::{ComplexField, Error, RealField};

impl ComplexField {
    /// The harmonics up to M of this field times `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn product(&self, other: &Self) -> Result<Self, Error> {
        let mut product = Self::zeros(self.max_mode(), self.nodes());
        product.add_product(1.0, self, other)?;
        Ok(product)
    }

    /// Adds the harmonics up to M of `factor` · f · g.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_product(&mut self, factor: f64, f: &Self, g: &Self) -> Result<(), Error> {
        self.convolve::<false>(factor, f, g)
    }

    /// Adds the harmonics up to M of `factor` · f · conj(g).
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_conjugate_product(&mut self, factor: f64, f: &Self, g: &Self) -> Result<(), Error> {
        self.convolve::<true>(factor, f, g)
    }

    fn convolve<const CONJUGATE: bool>(
        &mut self,
        factor: f64,
        f: &Self,
        g: &Self,
    ) -> Result<(), Error> {
        self.expect_like(f)?;
        self.expect_like(g)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                for (m, sums) in f.modes().zip(self.rows_mut()) {
                    for (k, f) in f.modes().zip(f.rows()) {
                        let Some(g) = g.harmonic(if CONJUGATE { k - m } else { m - k }) else {
                            continue;
                        };
                        at_each_node!(f.len(), sums; f, g => {
                            *sums += f * if CONJUGATE { g.conj() } else { g } * factor;
                        });
                    }
                }
            },
        );
        Ok(())
    }

    /// Adds the harmonics up to M of `factor` · f · g, for a real f.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_real_product(&mut self, factor: f64, f: &RealField, g: &Self) -> Result<(), Error> {
        self.add_coupling(factor, f, g)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                for (sums, g) in self.rows_mut().zip(g.rows()) {
                    let f = f.round();
                    at_each_node!(f.len(), sums; f, g => *sums += g * (factor * f));
                }
            },
        );
        Ok(())
    }

    /// Adds the harmonics up to M of `factor` · (f − f⁰) · g: the part of a product with a real f
    /// that couples one harmonic of g to another.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_coupling(&mut self, factor: f64, f: &RealField, g: &Self) -> Result<(), Error> {
        self.expect_like(f)?;
        self.expect_like(g)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                for (m, sums) in g.modes().zip(self.rows_mut()) {
                    for k in g.modes().filter(|&k| k != 0) {
                        let Some(g) = g.harmonic(m - k) else { continue };
                        let ((re, im), signed) =
                            (f.parts(k.unsigned_abs()), factor * k.signum() as f64);
                        at_each_node!(g.len(), sums; re, im, g => {
                            *sums += Complex64::new(factor * re, signed * im) * g;
                        });
                    }
                }
            },
        );
        Ok(())
    }
}

impl RealField {
    /// The harmonics up to M of this field times `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn product(&self, other: &Self) -> Result<Self, Error> {
        let mut product = ComplexField::zeros(self.max_mode(), self.nodes());
        product.add_real_product(1.0, self, &other.into())?;
        Ok(product.split().0)
    }

    /// Adds the harmonics up to M of `factor` · |f|².
    ///
    /// Truncation can make the sum negative at some angles.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_squared_modulus(&mut self, factor: f64, f: &ComplexField) -> Result<(), Error> {
        self.expect_like(f)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                for row in f.rows() {
                    let sums = self.round_mut();
                    at_each_node!(row.len(), sums; row => *sums += factor * row.norm_sqr());
                }
                for m in 1..=f.max_mode() {
                    let (re, im) = self.parts_mut(m);
                    for (upper, lower) in f.rows().skip(m).zip(f.rows()) {
                        at_each_node!(upper.len(), re, im; upper, lower => {
                            let term = upper * lower.conj() * factor;
                            *re += term.re;
                            *im += term.im;
                        });
                    }
                }
            },
        );
        Ok(())
    }
}
