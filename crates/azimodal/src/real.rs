use num_complex::Complex64;

use crate::field::max_root;
use crate::phase::sample_angles;
use crate::{Error, Field, phases};

/// A real field f = f⁰ + 2 Σ (Re fᵐ cos mφ − Im fᵐ sin mφ), in rows `Re0`, `Re1`, `Im1`, ….
///
/// ```
/// let sine = azimodal::RealField::project(1, 1, 4, |_, phi| phi.sin())?;
/// assert!((sine.coefficient(1, 0).unwrap().im + 0.5).abs() < 1e-15);
/// # Ok::<(), azimodal::Error>(())
/// ```
pub type RealField = Field<f64>;

impl RealField {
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
        mut f: impl FnMut(usize, f64) -> f64,
    ) -> Result<Self, Error> {
        let mut field = Self::zeros(max_mode, nodes);
        for phi in sample_angles(max_mode, angles)? {
            let conjugates = phases(-phi)
                .take(max_mode)
                .flat_map(|phase| [phase.re, phase.im]);
            let weights: Vec<f64> = std::iter::once(1.0).chain(conjugates).collect();
            for node in 0..nodes {
                let share = f(node, phi) / angles as f64;
                for (row, weight) in field.rows_mut().zip(&weights) {
                    row[node] += share * weight;
                }
            }
        }
        Ok(field)
    }

    /// Harmonic 0: the mean around the axis at each node.
    #[inline]
    pub fn round(&self) -> &[f64] {
        self.row(0)
    }

    /// Harmonic 0, to change.
    #[inline]
    pub fn round_mut(&mut self) -> &mut [f64] {
        self.row_mut(0)
    }

    /// The real and imaginary rows of harmonic `m` ≥ 1.
    #[inline(always)]
    pub(crate) fn parts(&self, m: usize) -> (&[f64], &[f64]) {
        (self.row(2 * m - 1), self.row(2 * m))
    }

    #[inline(always)]
    pub(crate) fn parts_mut(&mut self, m: usize) -> (&mut [f64], &mut [f64]) {
        let nodes = self.nodes();
        self.as_mut_slice()[(2 * m - 1) * nodes..][..2 * nodes].split_at_mut(nodes)
    }

    /// fᵐ at a node, for m of either sign; `None` past the last harmonic or node.
    pub fn coefficient(&self, m: isize, node: usize) -> Option<Complex64> {
        let round = *self.round().get(node)?;
        match m.unsigned_abs() {
            0 => Some(round.into()),
            order if order <= self.max_mode() => {
                let (re, im) = self.parts(order);
                Some(Complex64::new(re[node], im[node] * m.signum() as f64))
            }
            _ => None,
        }
    }

    /// The largest magnitude among the real and imaginary parts of harmonic `m`; zero past M.
    pub fn max_abs_of(&self, m: usize) -> f64 {
        let rows =
            (2 * m.min(self.max_mode() + 1)).saturating_sub(1)..2 * m.min(self.max_mode()) + 1;
        crate::field::max_abs(&self.as_slice()[rows.start * self.nodes()..rows.end * self.nodes()])
    }

    /// The largest |fᵐ| from the node `first` outward, which does not change as the field is turned;
    /// NaN if any is NaN.
    pub fn max_modulus(&self, first: usize) -> f64 {
        let nodes = first.min(self.nodes())..;
        let round = crate::field::max_abs(&self.round()[nodes.clone()]);
        (1..=self.max_mode()).fold(round, |largest, m| {
            let (re, im) = (
                &self.parts(m).0[nodes.clone()],
                &self.parts(m).1[nodes.clone()],
            );
            crate::vectorized(
                #[inline(always)]
                move || {
                    let im = &im[..re.len()];
                    max_root(
                        largest,
                        re.len(),
                        #[inline(always)]
                        |k| re[k] * re[k] + im[k] * im[k],
                    )
                },
            )
        })
    }

    /// f at a node and the angle `phi`; `None` past the last node.
    pub fn evaluate(&self, node: usize, phi: f64) -> Option<f64> {
        let round = *self.round().get(node)?;
        let terms = (1..=self.max_mode()).zip(phases(phi)).map(|(m, phase)| {
            let (re, im) = self.parts(m);
            2.0 * (re[node] * phase.re - im[node] * phase.im)
        });
        Some(round + terms.sum::<f64>())
    }

    /// Turns the field by `angle` about the axis: f(φ) ← f(φ − `angle`).
    pub fn rotate(&mut self, angle: f64) {
        for (m, phase) in (1..=self.max_mode()).zip(phases(-angle)) {
            let (re, im) = self.parts_mut(m);
            for (re, im) in re.iter_mut().zip(im) {
                Complex64 { re: *re, im: *im } = Complex64::new(*re, *im) * phase;
            }
        }
    }
}
