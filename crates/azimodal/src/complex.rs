use num_complex::Complex64;

use crate::field::max_root;
use crate::phase::sample_angles;
use crate::simd::at_each_node;
use crate::{Error, Field, RealField};

/// A complex field f = Σ fᵐ e^{imφ}, in rows m = −M … M.
///
/// A transverse vector is the complex field V_r + iV_φ.
///
/// ```
/// use azimodal::{Complex64, ComplexField};
///
/// let vortex = ComplexField::project(1, 1, 4, |_, phi| Complex64::cis(-phi))?;
/// assert!((vortex.harmonic(-1).unwrap()[0] - 1.0).norm() < 1e-15);
/// # Ok::<(), azimodal::Error>(())
/// ```
pub type ComplexField = Field<Complex64>;

impl ComplexField {
    /// The harmonics fᵐ = ⟨f e^{−imφ}⟩ of `f(node, φ)`, sampled at `angles` even angles.
    ///
    /// It is exact when f has no harmonic at or above `angles − max_mode`.
    ///
    /// # Errors
    /// Unless `angles` is more than twice `max_mode`.
    pub fn project(
        max_mode: usize,
        nodes: usize,
        angles: usize,
        mut f: impl FnMut(usize, f64) -> Complex64,
    ) -> Result<Self, Error> {
        let mut field = Self::zeros(max_mode, nodes);
        for phi in sample_angles(max_mode, angles)? {
            let weights: Vec<_> = field
                .modes()
                .map(|m| Complex64::cis(-phi * m as f64))
                .collect();
            for node in 0..nodes {
                let share = f(node, phi) / angles as f64;
                for (row, weight) in field.rows_mut().zip(&weights) {
                    row[node] += share * weight;
                }
            }
        }
        Ok(field)
    }

    /// The harmonic numbers −M … M, in the order of the rows.
    #[inline]
    pub fn modes(&self) -> std::ops::Range<isize> {
        -(self.max_mode() as isize)..self.max_mode() as isize + 1
    }

    /// Harmonic `m` at each node; `None` if |m| > M.
    #[inline(always)]
    pub fn harmonic(&self, m: isize) -> Option<&[Complex64]> {
        self.row_of(m).map(|row| self.row(row))
    }

    /// Harmonic `m`, to change; `None` if |m| > M.
    #[inline(always)]
    pub fn harmonic_mut(&mut self, m: isize) -> Option<&mut [Complex64]> {
        self.row_of(m).map(|row| self.row_mut(row))
    }

    #[inline(always)]
    fn row_of(&self, m: isize) -> Option<usize> {
        (m.unsigned_abs() <= self.max_mode()).then(|| self.max_mode().wrapping_add_signed(m))
    }

    /// Harmonic 0: the mean around the axis at each node.
    #[inline]
    pub fn round(&self) -> &[Complex64] {
        self.row(self.max_mode())
    }

    /// Harmonic 0, to change.
    #[inline]
    pub fn round_mut(&mut self) -> &mut [Complex64] {
        self.row_mut(self.max_mode())
    }

    /// The largest |fᵐ| from the node `first` outward, which does not change as the field is turned;
    /// NaN if any is NaN.
    pub fn max_modulus(&self, first: usize) -> f64 {
        self.rows().fold(0.0, |largest, row| {
            let row = row.get(first..).unwrap_or_default();
            crate::vectorized(
                #[inline(always)]
                move || {
                    max_root(
                        largest,
                        row.len(),
                        #[inline(always)]
                        |k| row[k].norm_sqr(),
                    )
                },
            )
        })
    }

    /// f at a node and the angle `phi`; `None` past the last node.
    pub fn evaluate(&self, node: usize, phi: f64) -> Option<Complex64> {
        let terms = self.modes().zip(self.rows());
        (node < self.nodes()).then(|| {
            terms
                .map(|(m, row)| row[node] * Complex64::cis(phi * m as f64))
                .sum()
        })
    }

    /// Turns the field by `angle` about the axis: f(φ) ← f(φ − `angle`).
    pub fn rotate(&mut self, angle: f64) {
        for (m, row) in self.modes().zip(self.rows_mut()) {
            let phase = Complex64::cis(-angle * m as f64);
            row.iter_mut().for_each(|value| *value *= phase);
        }
    }

    /// f ← `real`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn assign_real(&mut self, real: &RealField) -> Result<(), Error> {
        self.expect_like(real)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                let (f, re) = (self.round_mut(), real.round());
                at_each_node!(re.len(), f; re => *f = re.into());
                for m in 1..=real.max_mode() {
                    let ((up, down), (re, im)) = (self.pair_mut(m), real.parts(m));
                    at_each_node!(re.len(), up, down; re, im => {
                        (*up, *down) = (Complex64::new(re, im), Complex64::new(re, -im));
                    });
                }
            },
        );
        Ok(())
    }

    /// f ← `real` + i `imaginary`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn assign_parts(&mut self, real: &RealField, imaginary: &RealField) -> Result<(), Error> {
        self.expect_like(real)?;
        self.expect_like(imaginary)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                let (f, re, im) = (self.round_mut(), real.round(), imaginary.round());
                at_each_node!(re.len(), f; re, im => *f = Complex64::new(re, im));
                for m in 1..=real.max_mode() {
                    let ((up, down), (a, b), (c, d)) =
                        (self.pair_mut(m), real.parts(m), imaginary.parts(m));
                    at_each_node!(a.len(), up, down; a, b, c, d => {
                        (*up, *down) = (Complex64::new(a - d, b + c), Complex64::new(a + d, c - b));
                    });
                }
            },
        );
        Ok(())
    }

    /// Writes Re f into `real` and Im f into `imaginary`: for a vector, V_r and V_φ.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn split_into(&self, real: &mut RealField, imaginary: &mut RealField) -> Result<(), Error> {
        self.expect_like(real)?;
        self.expect_like(imaginary)?;
        crate::vectorized(
            #[inline(always)]
            move || {
                let (f, re, im) = (self.round(), real.round_mut(), imaginary.round_mut());
                at_each_node!(f.len(), re, im; f => (*re, *im) = (f.re, f.im));
                let middle = self.max_mode();
                for m in 1..=middle {
                    let (up, down) = (self.row(middle + m), self.row(middle - m));
                    let ((a, b), (c, d)) = (real.parts_mut(m), imaginary.parts_mut(m));
                    at_each_node!(up.len(), a, b, c, d; up, down => {
                        (*a, *b) = (0.5 * (up.re + down.re), 0.5 * (up.im - down.im));
                        (*c, *d) = (0.5 * (up.im + down.im), 0.5 * (down.re - up.re));
                    });
                }
            },
        );
        Ok(())
    }

    /// Re f and Im f as new fields.
    pub fn split(&self) -> (RealField, RealField) {
        let mut real = RealField::zeros(self.max_mode(), self.nodes());
        let mut imaginary = real.clone();
        self.split_into(&mut real, &mut imaginary)
            .expect("the parts have this field's shape");
        (real, imaginary)
    }

    /// Harmonics m and −m.
    #[inline(always)]
    fn pair_mut(&mut self, m: usize) -> (&mut [Complex64], &mut [Complex64]) {
        let (middle, nodes) = (self.max_mode(), self.nodes());
        let (below, above) = self.as_mut_slice().split_at_mut((middle + m) * nodes);
        (
            &mut above[..nodes],
            &mut below[(middle - m) * nodes..][..nodes],
        )
    }
}

impl From<&RealField> for ComplexField {
    fn from(real: &RealField) -> Self {
        let mut field = Self::zeros(real.max_mode(), real.nodes());
        field
            .assign_real(real)
            .expect("the field was made to this shape");
        field
    }
}
