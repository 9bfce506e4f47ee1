//! Lines and cubic splines through a table.

use crate::error::{Error, increasing, same_shape};

/// The condition at both ends of a cubic spline.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SplineEnds {
    /// No curvature.
    #[default]
    Natural,
    /// No slope.
    Clamped,
    /// The two outer pieces are one cubic.
    NotAKnot,
}

/// A cubic between each two points.
#[derive(Debug)]
pub(super) struct Curve {
    x: Vec<f64>,
    f: Vec<f64>,
    /// For each piece, the slope at its two ends times its width. Empty for straight lines.
    tangents: Vec<[f64; 2]>,
}

impl Curve {
    pub fn lines(x: &[f64], f: &[f64]) -> Result<Self, Error> {
        increasing("the positions of the shape", x)?;
        same_shape("the list of amplitudes", &[x.len()], &[f.len()])?;
        if !f.iter().all(|f| f.is_finite()) {
            let name = "the amplitudes of the shape";
            return Err(Error::Table {
                name,
                problem: "must be finite",
            });
        }
        Ok(Self {
            x: x.to_vec(),
            f: f.to_vec(),
            tangents: Vec::new(),
        })
    }

    /// See [`Longitudinal::qpad_spline`](super::Longitudinal::qpad_spline) for `as_qpad`.
    pub fn spline(x: &[f64], f: &[f64], ends: SplineEnds, as_qpad: bool) -> Result<Self, Error> {
        let lines = Self::lines(x, f)?;
        let h: Vec<f64> = x
            .windows(2)
            .map(|x| if as_qpad { 1.0 } else { x[1] - x[0] })
            .collect();
        let chords: Vec<f64> = f
            .windows(2)
            .zip(&h)
            .map(|(f, h)| (f[1] - f[0]) / h)
            .collect();
        let (last, inner) = (h.len() - 1, h.len().min(2) - 1);

        // An end's equation, from its outer piece and the next: the weights of the end's slope and
        // of its neighbour's, and the right side.
        let end = |[outer, next]: [usize; 2]| match (ends, h.len()) {
            (SplineEnds::Clamped, _) => [1.0, 0.0, 0.0],
            (SplineEnds::Natural, _) | (_, 1) => [2.0, 1.0, 3.0 * chords[outer]],
            (SplineEnds::NotAKnot, 2) => [1.0, 1.0, 2.0 * chords[outer]],
            (SplineEnds::NotAKnot, _) => {
                let both = h[outer] + h[next];
                let own = (h[outer] + 2.0 * both) * h[next] * chords[outer];
                [
                    h[next],
                    both,
                    (own + h[outer] * h[outer] * chords[next]) / both,
                ]
            }
        };
        let swapped = as_qpad && ends == SplineEnds::NotAKnot && h.len() > 2;
        let front = end([0, inner]);
        let back = end(if swapped {
            [last - inner, last]
        } else {
            [last, last - inner]
        });
        let middle = h.windows(2).zip(chords.windows(2)).map(|(h, chord)| {
            [
                h[1],
                2.0 * (h[0] + h[1]),
                h[0],
                3.0 * (h[1] * chord[0] + h[0] * chord[1]),
            ]
        });
        let rows = [[0.0, front[0], front[1], front[2]]]
            .into_iter()
            .chain(middle);
        let slopes = solve_tridiagonal(rows.chain([[back[1], back[0], 0.0, back[2]]]));
        let tangents = slopes
            .windows(2)
            .zip(&h)
            .map(|(slope, h)| [slope[0] * h, slope[1] * h]);
        Ok(Self {
            tangents: tangents.collect(),
            ..lines
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        let piece = self
            .x
            .partition_point(|&knot| knot <= x)
            .clamp(1, self.x.len() - 1)
            - 1;
        let t = (x - self.x[piece]) / (self.x[piece + 1] - self.x[piece]);
        let rise = self.f[piece + 1] - self.f[piece];
        let [start, end] = self.tangents.get(piece).copied().unwrap_or([rise; 2]);
        self.f[piece] + t * (rise + (1.0 - t) * ((1.0 - t) * (start - rise) - t * (end - rise)))
    }
}

/// Each row is [below, diagonal, above, right side].
fn solve_tridiagonal(rows: impl Iterator<Item = [f64; 4]>) -> Vec<f64> {
    let eliminated = rows.scan([0.0; 2], |before, [below, diagonal, above, right]| {
        let pivot = diagonal - below * before[0];
        *before = [above / pivot, (right - below * before[1]) / pivot];
        Some(*before)
    });
    let (above, mut values): (Vec<_>, Vec<_>) = eliminated.map(<(f64, f64)>::from).unzip();
    for row in (1..values.len()).rev() {
        values[row - 1] -= above[row - 1] * values[row];
    }
    values
}
