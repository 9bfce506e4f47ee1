//! Which points of the grid are written.

use qsa_grid::{RadialGrid, XiGrid};

use crate::error::{Error, Result};

/// A stretched grid is resampled to at most this many times its cells.
const MOST_REFINEMENT: usize = 4;
/// In cells: a bound that is typed on a grid point includes it, whatever the round-off.
const SLACK: f64 = 1e-9;
/// A block holds about this many values of each harmonic part: 256 kB. Most thinned fields fit in one, and need no chunks.
const BLOCK_VALUES: usize = 1 << 15;
const LEAST_BLOCK_SLICES: usize = 4;

/// The part of each grid to write, and how finely. Particles are written wherever they are.
///
/// Files are uniform in r. A stretched grid is interpolated linearly to the spacing that it has on
/// the axis or, if that would give over four times its cells, to that many points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The largest radius.
    pub radius: Option<f64>,
    /// The least and greatest ξ.
    pub xi: Option<[f64; 2]>,
    /// Write every n-th point in r and in ξ.
    pub stride: [usize; 2],
}

impl Region {
    /// Out to `radius`, over `xi`, and with `stride`; `None` is no bound.
    pub fn new(radius: Option<f64>, xi: Option<[f64; 2]>, stride: [usize; 2]) -> Self {
        Self { radius, xi, stride }
    }
}

impl Default for Region {
    fn default() -> Self {
        Self {
            radius: None,
            xi: None,
            stride: [1, 1],
        }
    }
}

/// A region laid on a grid.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    /// For each of the grid's slices, whether it is written.
    holds: Vec<bool>,
    /// For each written radius, the node below it and how far it is towards the next.
    taps: Vec<(usize, f64)>,
    takes_each_node: bool,
    pub slices: usize,
    pub front: f64,
    pub r_spacing: f64,
    pub xi_spacing: f64,
}

impl Window {
    pub fn whole(grid: &RadialGrid, xi: &XiGrid) -> Self {
        Self::lay(grid, xi, &Region::default())
    }

    pub fn new(grid: &RadialGrid, xi: &XiGrid, region: &Region) -> Result<Self> {
        let refuse = |problem: &str| Err(Error::Argument(format!("the output {problem}")));
        if region.stride.contains(&0) {
            return refuse("stride must be at least 1");
        }
        if region
            .radius
            .is_some_and(|radius| radius.is_nan() || radius <= 0.0)
        {
            return refuse("radius must be positive");
        }
        let window = Self::lay(grid, xi, region);
        if window.slices == 0
            || region
                .xi
                .is_some_and(|range| range.iter().any(|end| end.is_nan()))
        {
            return refuse("range in ξ holds no slice");
        }
        Ok(window)
    }

    fn lay(grid: &RadialGrid, xi: &XiGrid, region: &Region) -> Self {
        let [r_stride, xi_stride] = region.stride;
        let radius = region
            .radius
            .map_or(grid.radius(), |radius| radius.min(grid.radius()));
        let (spacing, taps) = match grid.uniform_spacing() {
            Some(spacing) => {
                let nodes = ((radius / spacing + SLACK) as usize + 1).min(grid.cells());
                (
                    spacing,
                    (0..nodes)
                        .step_by(r_stride)
                        .map(|node| (node, 0.0))
                        .collect(),
                )
            }
            None => {
                let spacing = grid
                    .axis_spacing()
                    .max(radius / (MOST_REFINEMENT * grid.cells()) as f64);
                let points = ((radius / spacing - SLACK).ceil() as usize).max(1);
                (
                    spacing,
                    (0..points)
                        .step_by(r_stride)
                        .filter_map(|point| grid.locate(point as f64 * spacing))
                        .collect(),
                )
            }
        };
        let [front, back] = region
            .xi
            .unwrap_or([xi.front(), xi.back()])
            .map(|end| (end - xi.front()) / xi.spacing());
        let first_slice = (front - SLACK).ceil() as usize;
        let end = ((back + SLACK + 1.0) as usize).min(xi.slices());
        Self {
            holds: (0..end)
                .map(|slice| {
                    slice >= first_slice && (slice - first_slice).is_multiple_of(xi_stride)
                })
                .collect(),
            taps,
            takes_each_node: r_stride == 1 && grid.uniform_spacing().is_some(),
            slices: end.saturating_sub(first_slice).div_ceil(xi_stride),
            front: xi.position(first_slice),
            r_spacing: spacing * r_stride as f64,
            xi_spacing: xi.spacing() * xi_stride as f64,
        }
    }

    pub fn radii(&self) -> usize {
        self.taps.len()
    }

    /// The slices in a block: as even a split as can be, since HDF5 pads the last chunk.
    pub fn block_slices(&self) -> usize {
        let most = (BLOCK_VALUES / self.radii()).max(LEAST_BLOCK_SLICES);
        self.slices.div_ceil(self.slices.div_ceil(most))
    }

    pub fn holds_slice(&self, slice: usize) -> bool {
        self.holds.get(slice) == Some(&true)
    }

    /// Gives `put` each place in `line` and the value of `row` at its radius.
    pub fn resample<T>(&self, row: &[f64], line: impl Iterator<Item = T>, put: impl Fn(T, f64)) {
        if self.takes_each_node {
            return line.zip(row).for_each(|(place, value)| put(place, *value));
        }
        for (place, &(node, fraction)) in line.zip(&self.taps) {
            let value = if fraction == 0.0 {
                row[node]
            } else {
                row[node] + fraction * (row[node + 1] - row[node])
            };
            put(place, value);
        }
    }
}
