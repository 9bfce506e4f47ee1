//! Gaussian elimination from both ends towards the middle.
//!
//! Each sweep is a chain of dependent operations, so two that are half as long take half the time.

use std::ops::{Mul, Sub};

use azimodal::Scalar;

/// A row after elimination: x = (b · `inverse` − `behind` · y_previous) − `ahead` · x_next.
#[derive(Clone, Copy, Debug, Default)]
struct Row<T> {
    inverse: T,
    behind: T,
    ahead: T,
}

impl<T: Scalar> Row<T> {
    #[inline(always)]
    fn eliminate(previous: &Self, behind: f64, diagonal: T, ahead: f64) -> Self {
        let inverse = (diagonal - previous.ahead * behind).reciprocal();
        Self {
            inverse,
            behind: inverse * behind,
            ahead: inverse * ahead,
        }
    }
}

/// The factors of a tridiagonal matrix with real off-diagonals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tridiagonal<T> {
    /// Row k from the top with row k from the bottom.
    pairs: Vec<[Row<T>; 2]>,
    /// The inverse of the one or two rows that are left in the middle.
    core: [[T; 2]; 2],
    /// How the middle rows depend on the innermost pair.
    links: [f64; 2],
}

impl<T: Scalar> Tridiagonal<T> {
    /// Factors the rows `below[i]`, `diagonal[i]`, `above[i]`; the two corners are not used.
    pub fn factor(&mut self, below: &[f64], diagonal: &[T], above: &[f64]) {
        azimodal::vectorized(
            #[inline(always)]
            move || self.eliminate(below, diagonal, above),
        );
    }

    #[inline(always)]
    fn eliminate(&mut self, below: &[f64], diagonal: &[T], above: &[f64]) {
        let size = diagonal.len();
        let half = (size - 1) / 2;
        self.pairs.resize(half, Default::default());
        let (below, above) = (&below[..size], &above[..size]);
        let [mut top, mut bottom] = [Row::default(); 2];
        for (upper, pair) in self.pairs.iter_mut().enumerate() {
            let lower = size - 1 - upper;
            top = Row::eliminate(&top, below[upper], diagonal[upper], above[upper]);
            bottom = Row::eliminate(&bottom, above[lower], diagonal[lower], below[lower]);
            *pair = [top, bottom];
        }
        let (first, second) = (half, size - 1 - half);
        self.links = [below[first], above[second]];
        let (from_top, from_bottom) = (top.ahead * below[first], bottom.ahead * above[second]);
        self.core = if first == second {
            [[(diagonal[first] - from_top - from_bottom).reciprocal() * 0.5; 2]; 2]
        } else {
            let (a, d) = (diagonal[first] - from_top, diagonal[second] - from_bottom);
            let inverse = (a * d - T::from(above[first] * below[second])).reciprocal();
            [
                [d * inverse, inverse * -above[first]],
                [inverse * -below[second], a * inverse],
            ]
        };
    }

    /// Replaces the right side by the solution.
    pub fn solve<V>(&self, values: &mut [V])
    where
        V: Scalar + Mul<T, Output = V> + Sub<Output = V>,
    {
        azimodal::vectorized(
            #[inline(always)]
            move || self.substitute(values),
        );
    }

    #[inline(always)]
    fn substitute<V: Scalar + Mul<T, Output = V>>(&self, values: &mut [V]) {
        let (pairs, half) = (&self.pairs[..], self.pairs.len());
        let (upper, rest) = values.split_at_mut(half);
        let (middle, lower) = rest.split_at_mut(rest.len() - half);
        let lower = &mut lower[..half];
        let [mut top, mut bottom] = [V::default(); 2];
        for k in 0..half {
            let [down, up] = &pairs[k];
            top = upper[k] * down.inverse - top * down.behind;
            bottom = lower[half - 1 - k] * up.inverse - bottom * up.behind;
            (upper[k], lower[half - 1 - k]) = (top, bottom);
        }
        let last = middle.len() - 1;
        middle[0] = middle[0] - top * self.links[0];
        middle[last] = middle[last] - bottom * self.links[1];
        [top, bottom] = self
            .core
            .map(|[first, second]| middle[0] * first + middle[last] * second);
        (middle[0], middle[last]) = (top, bottom);
        for k in (0..half).rev() {
            let [down, up] = &pairs[k];
            top = upper[k] - top * down.ahead;
            bottom = lower[half - 1 - k] - bottom * up.ahead;
            (upper[k], lower[half - 1 - k]) = (top, bottom);
        }
    }
}
