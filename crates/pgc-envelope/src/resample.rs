//! An envelope between its nodes and slices, so that it can start a run on another grid.

use ndarray::ArrayViewMut2;
use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};

use crate::EnvelopeSlice;
use crate::overlap::Overlap;

/// The points of a cubic.
const POINTS: usize = 4;

/// Cubic interpolation in r and ξ. Along ξ the local phase is taken out first, since that of a
/// red-shifted pulse turns by radians from slice to slice.
#[derive(Debug)]
pub(crate) struct Resampler {
    radii: Vec<f64>,
    /// ξ and the unwrapped phase of each slice.
    positions: Vec<f64>,
    phases: Vec<f64>,
    slices: Vec<EnvelopeSlice>,
}

impl Resampler {
    pub fn new(grid: &RadialGrid, window: XiGrid, slices: Vec<EnvelopeSlice>) -> Self {
        let (overlap, mut phases) = (Overlap::new(grid, 0), vec![0.0]);
        for pair in slices.windows(2) {
            let fields = pair[0].field().zip(pair[1].field());
            let turn = fields.map_or(0.0, |(front, back)| overlap.of(front, back).arg());
            phases.push(phases[phases.len() - 1] + turn);
        }
        Self {
            radii: grid.radii().to_vec(),
            positions: (0..slices.len())
                .map(|slice| window.position(slice))
                .collect(),
            phases,
            slices,
        }
    }

    /// Adds the harmonics at `xi` and `radii` to `out`.
    pub fn fill(&self, xi: f64, radii: &[f64], mut out: ArrayViewMut2<'_, Complex64>) {
        let along = weights(&self.positions, xi);
        let phase: f64 = along
            .iter()
            .map(|&(slice, weight)| weight * self.phases[slice])
            .sum();
        let across: Vec<_> = radii.iter().map(|&r| weights(&self.radii, r)).collect();
        for (slice, weight) in along {
            let Some(field) = self.slices[slice].field() else {
                continue;
            };
            let factor = Complex64::from_polar(weight, phase - self.phases[slice]);
            for (mut out, row) in out.outer_iter_mut().zip(field.rows()) {
                for (out, nodes) in out.iter_mut().zip(&across) {
                    let value: Complex64 =
                        nodes.iter().map(|&(node, weight)| weight * row[node]).sum();
                    *out += factor * value;
                }
            }
        }
    }
}

/// The nearest of some rising `points` and their Lagrange weights at `x`; none outside them.
fn weights(points: &[f64], x: f64) -> Vec<(usize, f64)> {
    if !(points[0]..=points[points.len() - 1]).contains(&x) {
        return Vec::new();
    }
    let after = points.partition_point(|point| *point <= x);
    let end = (after + POINTS / 2).max(POINTS).min(points.len());
    let near = end.saturating_sub(POINTS)..end;
    let weight = |own: usize| {
        let others = near.clone().filter(|&other| other != own);
        others
            .map(|other| (x - points[other]) / (points[own] - points[other]))
            .product()
    };
    near.clone().map(|own| (own, weight(own))).collect()
}
