//! Integrals of products of envelopes across a slice.

use std::f64::consts::TAU;

use azimodal::{ComplexField, vectorized};
use itertools::izip;
use num_complex::Complex64;
use qsa_grid::RadialGrid;

/// Partial sums kept apart, which lets the loop vectorize and fixes the order of the sum.
const LANES: usize = 16;

/// The quadrature ∫ rⁿ ā b d²r over the nodes that a piece of the grid owns.
#[derive(Debug, Clone)]
pub(crate) struct Overlap {
    /// Each node's weight twice, for the real and the imaginary part.
    weights: Vec<f64>,
}

impl Overlap {
    pub fn new(grid: &RadialGrid, power: i32) -> Self {
        let weight = |node| match grid.owned().contains(&node) {
            true => TAU * grid.volumes()[node] * grid.radii()[node].powi(power),
            false => 0.0,
        };
        Self {
            weights: (0..grid.nodes())
                .flat_map(|node| [weight(node); 2])
                .collect(),
        }
    }

    /// The same from `node` outward only.
    pub fn beyond(mut self, node: usize) -> Self {
        self.weights.drain(..2 * node);
        self
    }

    /// Of two fields.
    pub fn of(&self, a: &ComplexField, b: &ComplexField) -> Complex64 {
        a.rows()
            .zip(b.rows())
            .map(|(a, b)| self.of_rows(a, b))
            .sum()
    }

    /// Of a field with itself.
    pub fn norm(&self, a: &ComplexField) -> f64 {
        let (weights, last_weights) = self.weights.as_chunks::<LANES>();
        let of_row = |row: &[Complex64]| {
            let row = self.covered(row);
            let (a, last) = bytemuck::cast_slice::<_, f64>(row).as_chunks::<LANES>();
            let sums = vectorized(
                #[inline(always)]
                move || {
                    let mut sums = [0.0; LANES];
                    for (w, a) in weights.iter().zip(a) {
                        for k in 0..LANES {
                            sums[k] += w[k] * a[k] * a[k];
                        }
                    }
                    sums
                },
            );
            let rest = last_weights.iter().zip(last).map(|(w, a)| w * a * a);
            sums.into_iter().chain(rest).sum::<f64>()
        };
        a.rows().map(of_row).sum()
    }

    fn covered<'a>(&self, row: &'a [Complex64]) -> &'a [Complex64] {
        &row[row.len() - self.weights.len() / 2..]
    }

    /// Of two harmonics.
    pub fn of_rows(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        let (a, b) = (self.covered(a), self.covered(b));
        let (weights, last_weights) = self.weights.as_chunks::<LANES>();
        let whole = weights.len() * LANES / 2;
        let rest = izip!(last_weights.iter().step_by(2), &a[whole..], &b[whole..]);
        let rest: Complex64 = rest.map(|(weight, a, b)| a.conj() * b * weight).sum();
        let (a, b) = (
            bytemuck::cast_slice::<_, f64>(a),
            bytemuck::cast_slice::<_, f64>(b),
        );
        let (direct, crossed) = vectorized(
            #[inline(always)]
            move || {
                let (mut direct, mut crossed) = ([0.0; LANES], [0.0; LANES]);
                let a = &a.as_chunks::<LANES>().0[..weights.len()];
                let b = &b.as_chunks::<LANES>().0[..weights.len()];
                for chunk in 0..weights.len() {
                    let (w, a, b) = (&weights[chunk], &a[chunk], &b[chunk]);
                    for k in 0..LANES {
                        direct[k] += w[k] * a[k] * b[k];
                        crossed[k] += w[k] * a[k] * b[k ^ 1];
                    }
                }
                (direct, crossed)
            },
        );
        let imaginary = crossed
            .as_chunks::<2>()
            .0
            .iter()
            .map(|[plus, minus]| plus - minus);
        rest + Complex64::new(direct.iter().sum(), imaginary.sum())
    }
}
