//! Integrals of products of envelopes across a slice.

use std::f64::consts::TAU;

use azimodal::ComplexField;
use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, Line, dispatch, read};
use num_complex::Complex64;
use qsa_grid::RadialGrid;

/// The quadrature ∫ rⁿ ā b d²r over the nodes that a piece of the grid owns.
#[derive(Debug, Clone)]
pub(crate) struct Overlap {
    /// Each node's weight twice, for the real and the imaginary part.
    weights: Vec<Line>,
}

/// What one pass over an envelope a finds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Survey<const N: usize> {
    /// The overlap of the envelope before with a.
    pub overlap: Complex64,
    /// ∫ |a|² by each of some quadratures.
    pub norms: [f64; N],
    /// The largest |aᵐ|², if there are any norms.
    pub largest_square: f64,
}

impl Overlap {
    /// Over the nodes from `first` outward.
    pub fn beyond(grid: &RadialGrid, power: i32, first: usize) -> Self {
        let weight = |node| match node >= first && grid.owned().contains(&node) {
            true => TAU * grid.volumes()[node] * grid.radii()[node].powi(power),
            false => 0.0,
        };
        let line = |line| {
            Line(std::array::from_fn(|lane| {
                weight((line * LANES + lane) / 2)
            }))
        };
        Self {
            weights: (0..(2 * grid.nodes()).div_ceil(LANES)).map(line).collect(),
        }
    }

    pub fn new(grid: &RadialGrid, power: i32) -> Self {
        Self::beyond(grid, power, 0)
    }

    /// Of two fields.
    pub fn of(&self, a: &ComplexField, b: &ComplexField) -> Complex64 {
        self.of_rows(a.rows().zip(b.rows()))
    }

    /// Of each harmonic with the one below it.
    pub fn of_neighbours(&self, a: &ComplexField) -> Complex64 {
        self.of_rows(a.rows().skip(1).zip(a.rows()))
    }

    fn of_rows<'a>(
        &self,
        pairs: impl Iterator<Item = (&'a [Complex64], &'a [Complex64])>,
    ) -> Complex64 {
        pairs
            .map(|(last, row)| {
                dispatch(
                    Arch::new(),
                    Pass {
                        plain: self,
                        last,
                        row,
                        others: [],
                    },
                )
                .overlap
            })
            .sum()
    }

    /// Surveys `a`, and leaves a copy of it in `last`.
    pub fn follow<const N: usize>(
        &self,
        last: &mut ComplexField,
        a: &ComplexField,
        others: [&Self; N],
    ) -> Survey<N> {
        let mut all = Survey {
            overlap: Complex64::ZERO,
            norms: [0.0; N],
            largest_square: 0.0,
        };
        for (last, row) in last.rows_mut().zip(a.rows()) {
            let own = dispatch(
                Arch::new(),
                Pass {
                    plain: self,
                    last,
                    row,
                    others,
                },
            );
            last.copy_from_slice(row);
            all.overlap += own.overlap;
            all.norms = std::array::from_fn(|k| all.norms[k] + own.norms[k]);
            all.largest_square = all.largest_square.max(own.largest_square);
        }
        all
    }
}

struct Pass<'a, const N: usize> {
    plain: &'a Overlap,
    last: &'a [Complex64],
    row: &'a [Complex64],
    others: [&'a Overlap; N],
}

impl<const N: usize> Kernel for Pass<'_, N> {
    type Output = Survey<N>;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> Survey<N> {
        let row: &[f64] = bytemuck::cast_slice(self.row);
        let last: &[f64] = &bytemuck::cast_slice(self.last)[..row.len()];
        let (zero, weights) = (Lanes::splat(isa, 0.0), &self.plain.weights[..]);
        let others = self.others.map(|other| &other.weights[..weights.len()]);
        let (mut direct, mut crossed, mut largest, mut norms) = (zero, zero, zero, [zero; N]);
        for (line, weight) in weights.iter().enumerate() {
            let a = read(isa, row, line * LANES);
            let weighted = read(isa, last, line * LANES) * Lanes::load(isa, &weight.0);

            (direct, crossed) = (
                weighted.mul_add(a, direct),
                weighted.mul_add(a.swap_pairs(), crossed),
            );
            let squares = a * a;
            for (norm, weights) in norms.iter_mut().zip(others) {
                *norm = squares.mul_add(Lanes::load(isa, &weights[line].0), *norm);
            }
            if N > 0 {
                largest = (squares + squares.swap_pairs()).max(largest);
            }
        }
        let signs = Lanes::load(isa, &[1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0]);
        let mut sums = [0.0; N];
        for (sum, norm) in sums.iter_mut().zip(norms) {
            *sum = norm.sum();
        }
        Survey {
            overlap: Complex64::new(direct.sum(), (crossed * signs).sum()),
            norms: sums,
            largest_square: largest.greatest(),
        }
    }
}
