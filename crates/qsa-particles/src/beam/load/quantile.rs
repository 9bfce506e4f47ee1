//! Draws from a one-dimensional density by inverting its integral.

use crate::beam::BeamError;

const CELLS: usize = 8192;

/// The position below which a given share of a density lies.
pub(super) struct Quantiles {
    start: f64,
    width: f64,
    /// The share below the end of each cell.
    below: Vec<f64>,
}

impl Quantiles {
    pub fn new([start, end]: [f64; 2], density: impl Fn(f64) -> f64) -> Result<Self, BeamError> {
        let width = (end - start) / CELLS as f64;
        let mut total = 0.0;
        let mut below: Vec<f64> = (0..CELLS)
            .map(|cell| {
                total += density(start + (cell as f64 + 0.5) * width);
                total
            })
            .collect();
        if !(total > 0.0 && total.is_finite() && width >= 0.0) {
            return Err(BeamError::EmptyProfile);
        }
        below.iter_mut().for_each(|share| *share /= total);
        Ok(Self {
            start,
            width,
            below,
        })
    }

    /// Never falls as `share` rises from 0 to 1.
    pub fn at(&self, share: f64) -> f64 {
        let share = share.min(1.0 - f64::EPSILON);
        self.within(self.below.partition_point(|&below| below <= share), share)
    }

    /// As [`at`](Self::at) for a rising `share` under 1, walking on from the `cell` of the last.
    pub fn onward(&self, cell: &mut usize, share: f64) -> f64 {
        while self.below[*cell] <= share {
            *cell += 1;
        }
        self.within(*cell, share)
    }

    fn within(&self, cell: usize, share: f64) -> f64 {
        let before = cell
            .checked_sub(1)
            .map_or(0.0, |previous| self.below[previous]);
        self.start + (cell as f64 + (share - before) / (self.below[cell] - before)) * self.width
    }
}
