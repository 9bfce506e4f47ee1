//! Which cell a radius lies in, and how far across.

use crate::RadialGrid;

#[derive(Debug)]
pub(crate) enum Locator {
    Uniform {
        spacing: f64,
        inverse: f64,
    },
    /// Bins as wide as the narrowest cell, so that each meets two cells at most.
    Stretched {
        inverse_bin: f64,
        cell_of_bin: Vec<u32>,
        inverse_widths: Vec<f64>,
        /// For each cell, and again for the last, the line that takes a radius to its node number.
        lines: Vec<[f64; 2]>,
    },
}

impl Locator {
    pub fn stretched(radii: &[f64]) -> Self {
        let (bin, cells) = (radii[1], radii.len() - 1);
        let cell_at = |r: f64| (radii.partition_point(|&node| node <= r) - 1).min(cells - 1) as u32;
        let bins = (radii[cells] / bin) as usize + 2;
        let line = |cell: usize| {
            let slope = (radii[cell + 1] - radii[cell]).recip();
            [slope, cell as f64 - slope * radii[cell]]
        };
        Self::Stretched {
            lines: (0..cells).chain([cells - 1]).map(line).collect(),
            inverse_bin: bin.recip(),
            cell_of_bin: (0..bins).map(|index| cell_at(index as f64 * bin)).collect(),
            inverse_widths: radii
                .windows(2)
                .map(|ends| (ends[1] - ends[0]).recip())
                .collect(),
        }
    }
}

/// Clamps with NaN going to `low`, in the form that compiles to one maximum and one minimum.
#[inline(always)]
fn confine(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

impl RadialGrid {
    /// The radii that this piece's cells cover: from its first owned node to its last held one.
    #[inline]
    pub fn span(&self) -> std::ops::Range<f64> {
        self.radii()[self.owned().start]..self.radii()[self.nodes() - 1]
    }

    /// The node at or below `r`, and the fraction of the way to the next; `None` outside
    /// [`span`](Self::span).
    ///
    /// ```
    /// let grid = qsa_grid::RadialGrid::uniform(4.0, 8)?;
    /// assert_eq!(grid.locate(1.125), Some((2, 0.25)));
    /// # Ok::<(), qsa_grid::Error>(())
    /// ```
    pub fn locate(&self, r: f64) -> Option<(usize, f64)> {
        let ([node], [fraction]) = self.locate_clamped([r]);
        self.span().contains(&r).then_some((node, fraction))
    }

    /// On a stretched grid, the [slope, intercept] of every cell that radii from `least` to
    /// `greatest` may lie in. Each line takes a radius in its cell to its node number on the whole
    /// grid, with the fraction. Cells widen outward, so for any radius the least of them is right.
    ///
    /// ```
    /// let grid = qsa_grid::RadialGrid::stretched(6.0, 30, 0.01)?;
    /// let (node, fraction) = grid.locate(1.0).unwrap();
    /// let lines = grid.lines_between(0.5, 2.0).iter();
    /// let place = lines.map(|[slope, intercept]| slope + intercept).fold(f64::MAX, f64::min);
    /// assert!((place - node as f64 - fraction).abs() < 1e-12);
    /// # Ok::<(), qsa_grid::Error>(())
    /// ```
    #[inline(always)]
    pub fn lines_between(&self, least: f64, greatest: f64) -> &[[f64; 2]] {
        let Locator::Stretched {
            inverse_bin,
            cell_of_bin,
            lines,
            ..
        } = &*self.locator
        else {
            return &[];
        };
        let cell = |r: f64| {
            cell_of_bin[((r * inverse_bin) as u32 as usize).min(cell_of_bin.len() - 1)] as usize
        };
        let (first, last) = (cell(least), cell(greatest));
        &lines[first..last.max(first) + 2]
    }

    /// [`locate`](Self::locate) for a batch.
    ///
    /// A radius outside the span gives the nearest end of it, and NaN the inner end, so the node
    /// and the one after it always exist.
    #[inline(always)]
    pub fn locate_clamped<const N: usize>(&self, r: [f64; N]) -> ([usize; N], [f64; N]) {
        let (first, last) = (self.held.start + self.owned().start, self.held.end - 2);
        let (mut nodes, mut fractions) = ([0; N], [0.0; N]);
        match &*self.locator {
            Locator::Uniform { inverse, .. } => {
                for lane in 0..N {
                    let position = r[lane] * inverse;
                    let cell = (position as usize).clamp(first, last);
                    nodes[lane] = cell - self.held.start;
                    fractions[lane] = confine(position - cell as f64, 0.0, 1.0);
                }
            }
            Locator::Stretched {
                inverse_bin,
                cell_of_bin,
                inverse_widths,
                ..
            } => {
                let radii = &self.geometry.radii;
                for lane in 0..N {
                    let bin = ((r[lane] * inverse_bin) as u32 as usize).min(cell_of_bin.len() - 1);
                    let lower = cell_of_bin[bin] as usize;
                    let cell = (lower + usize::from(r[lane] >= radii[lower + 1]))
                        .max(first)
                        .min(last);
                    nodes[lane] = cell - self.held.start;
                    fractions[lane] =
                        confine((r[lane] - radii[cell]) * inverse_widths[cell], 0.0, 1.0);
                }
            }
        }
        (nodes, fractions)
    }
}
