//! A tridiagonal matrix, and the kernels that solve with it.

use std::ops::Mul;

use azimodal::Scalar;
use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, Line, dispatch};

use super::elimination::{Entries, Factors, Forward, Joint};
use super::segments::{collect, deal, with_room};
use super::wide::{Stored, Wide, parts};

/// The diagonal of the rows that fill up the last segments. No shift can cancel it.
const PADDING: f64 = -1e100;

/// `inverse`, `behind`, `weight`, `spike` and `ahead`, or their imaginary parts.
type Row = [Line; 5];

/// A real tridiagonal matrix, and the factors of it plus a diagonal.
#[derive(Clone, Debug)]
pub(crate) struct Tridiagonal<T> {
    arch: Arch,
    entries: Vec<Entries>,
    /// One for each row and part of a `T`.
    rows: Vec<Row>,
    joints: [Joint<T>; LANES],
}

impl<T: Scalar> Tridiagonal<T> {
    /// The rows `below[i]`, `diagonal[i]`, `above[i]`, not yet factored. The two corners are not used.
    pub fn new(below: &[f64], diagonal: &[f64], above: &[f64]) -> Self {
        let (size, length) = (diagonal.len(), diagonal.len().div_ceil(LANES).max(2));
        let entries = (0..length).map(|k| {
            let line =
                |at: &dyn Fn(usize) -> f64| Line(std::array::from_fn(|lane| at(lane * length + k)));
            Entries {
                below: line(&|i| {
                    if (1..size).contains(&i) {
                        -below[i]
                    } else {
                        0.0
                    }
                }),
                diagonal: line(&|i| if i < size { diagonal[i] } else { PADDING }),
                above: line(&|i| if i + 1 < size { -above[i] } else { 0.0 }),
            }
        });
        Self {
            arch: Arch::new(),
            entries: entries.collect(),
            rows: vec![Row::default(); length * parts::<T>()],
            joints: Default::default(),
        }
    }

    /// Factors the matrix with `shift` and `extra`, which may be empty, added to its diagonal.
    pub fn factor(&mut self, shift: T, extra: &[f64]) {
        with_room(self.entries.len(), |[room]| {
            dispatch(
                self.arch,
                Factor {
                    matrix: self,
                    shift,
                    extra,
                    room,
                },
            )
        });
    }

    /// Writes the solution to `values`, which are the right side too unless there is a `source`.
    pub fn solve<V: Scalar + Mul<T, Output = V>>(&self, source: Option<&[V]>, values: &mut [V]) {
        with_room(self.entries.len(), |[room]| {
            dispatch(
                self.arch,
                Substitute {
                    matrix: self,
                    source,
                    values,
                    room,
                },
            )
        });
    }

    /// [`factor`](Self::factor) and [`solve`](Self::solve) in one sweep, which keeps no factors.
    pub fn solve_once<V: Scalar + Mul<T, Output = V>>(
        &self,
        shift: T,
        extra: &[f64],
        source: &[V],
        values: &mut [V],
    ) {
        with_room(self.entries.len(), |room| {
            dispatch(
                self.arch,
                SolveOnce {
                    matrix: self,
                    shift,
                    extra,
                    source,
                    values,
                    room,
                },
            )
        });
    }

    /// Writes (1 + `gain` · the inverse)³ `source` to `values`.
    pub fn filter_thrice<V: Scalar + Mul<T, Output = V>>(
        &self,
        gain: f64,
        source: &[V],
        values: &mut [V],
    ) {
        with_room(self.entries.len(), |room| {
            dispatch(
                self.arch,
                FilterThrice {
                    matrix: self,
                    gain,
                    source,
                    values,
                    room,
                },
            )
        });
    }

    /// Factor `which` of a row.
    #[inline(always)]
    fn kept<S: Isa>(isa: S, row: &[Row], which: usize) -> Wide<S, T> {
        Wide::new(
            Lanes::load(isa, &row[0][which].0),
            Lanes::load(isa, &row[parts::<T>() - 1][which].0),
        )
    }
}

struct Factor<'a, T> {
    matrix: &'a mut Tridiagonal<T>,
    shift: T,
    extra: &'a [f64],
    room: &'a mut [Stored],
}

impl<T: Scalar> Kernel for Factor<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Tridiagonal {
            entries,
            rows,
            joints,
            ..
        } = self.matrix;
        deal(isa, self.extra, entries.len(), self.room);
        let (shift, mut factors) = (Wide::splat(isa, self.shift), Factors::new(isa));
        for (k, row) in rows.chunks_exact_mut(parts::<T>()).enumerate() {
            factors.eliminate(k, &entries[k], shift, &self.room[k][0]);
            let Factors {
                inverse,
                behind,
                weight,
                spike,
                ahead,
                ..
            } = factors;
            for (which, factor) in [inverse, behind, weight, spike, ahead]
                .into_iter()
                .enumerate()
            {
                for (row, line) in row.iter_mut().zip(factor.stored()) {
                    row[which] = line;
                }
            }
        }
        *joints = factors.joints();
    }
}

/// Solves with the kept factors. `$given` is row `$k` of the right side, and `$done` takes its
/// solution `$x`. `$room` holds y in between. Closures would not be sure to be inlined.
macro_rules! substitute {
    ($isa:ident, $matrix:expr, $room:expr, $k:ident => $given:expr, $x:ident => $done:expr) => {{
        let (rows, kept) = (
            $matrix.rows.chunks_exact(parts::<T>()),
            Tridiagonal::<T>::kept,
        );
        let (last, mut forward) = (rows.len() - 1, Forward::<S, V>::new($isa));
        for ($k, row) in rows.clone().enumerate() {
            let factors = [kept($isa, row, 0), kept($isa, row, 1), kept($isa, row, 2)];
            forward
                .next(Wide::load($isa, $given), factors)
                .store(&mut $room[$k]);
        }
        let mut backward = forward.turn(&$matrix.joints);
        let ($k, $x) = (last, backward.x);
        $done;
        for ($k, row) in rows.enumerate().rev().skip(1) {
            let $x = backward.next(
                Wide::load($isa, &$room[$k]),
                [kept($isa, row, 3), kept($isa, row, 4)],
            );
            $done;
        }
    }};
}

struct Substitute<'a, T, V> {
    matrix: &'a Tridiagonal<T>,
    source: Option<&'a [V]>,
    values: &'a mut [V],
    room: &'a mut [Stored],
}

impl<T: Scalar, V: Scalar + Mul<T, Output = V>> Kernel for Substitute<'_, T, V> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let (length, dealt) = (self.matrix.entries.len(), self.room);
        deal(isa, self.source.unwrap_or(self.values), length, dealt);
        substitute!(isa, self.matrix, dealt, k => &dealt[k], x => x.store(&mut dealt[k]));
        collect(isa, dealt, length, self.values);
    }
}

struct FilterThrice<'a, T, V> {
    matrix: &'a Tridiagonal<T>,
    gain: f64,
    source: &'a [V],
    values: &'a mut [V],
    room: [&'a mut [Stored]; 2],
}

impl<T: Scalar, V: Scalar + Mul<T, Output = V>> Kernel for FilterThrice<'_, T, V> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let (length, [dealt, room]) = (self.matrix.entries.len(), self.room);
        let gain = Wide::<S, f64>::splat(isa, self.gain);
        deal(isa, self.source, length, dealt);
        for _ in 0..3 {
            substitute!(isa, self.matrix, room, k => &dealt[k], x => x.mul_add(gain, Wide::load(isa, &dealt[k])).store(&mut dealt[k]));
        }
        collect(isa, dealt, length, self.values);
    }
}

struct SolveOnce<'a, T, V> {
    matrix: &'a Tridiagonal<T>,
    shift: T,
    extra: &'a [f64],
    source: &'a [V],
    values: &'a mut [V],
    room: [&'a mut [Stored]; 3],
}

impl<T: Scalar, V: Scalar + Mul<T, Output = V>> Kernel for SolveOnce<'_, T, V> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let (entries, [dealt, spikes, aheads]) = (&self.matrix.entries[..], self.room);
        let length = entries.len();
        deal(isa, self.extra, length, spikes);
        deal(isa, self.source, length, dealt);
        let (spikes, aheads) = (&mut spikes[..length], &mut aheads[..length]);
        let (shift, mut factors) = (Wide::splat(isa, self.shift), Factors::new(isa));
        let mut forward = Forward::<S, V>::new(isa);
        for (k, value) in dealt[..length].iter_mut().enumerate() {
            factors.eliminate(k, &entries[k], shift, &spikes[k][0]);
            factors.spike.store(&mut spikes[k]);
            factors.ahead.store(&mut aheads[k]);
            forward
                .next(
                    Wide::load(isa, value),
                    [factors.inverse, factors.behind, factors.weight],
                )
                .store(value);
        }
        let mut backward = forward.turn(&factors.joints());
        backward.x.store(&mut dealt[length - 1]);
        for (k, value) in dealt[..length - 1].iter_mut().enumerate().rev() {
            let factors = [
                Wide::<S, T>::load(isa, &spikes[k]),
                Wide::load(isa, &aheads[k]),
            ];
            backward.next(Wide::load(isa, value), factors).store(value);
        }
        collect(isa, dealt, length, self.values);
    }
}

#[cfg(test)]
mod tests {
    use azimodal::Complex64;

    use super::*;

    fn worst_residual<T: Scalar, V: Scalar + Mul<T, Output = V>>(
        size: usize,
        shift: T,
        unit: V,
    ) -> f64 {
        let wave = |rate: f64| {
            (0..size)
                .map(|i| 1.0 + 0.5 * (rate * i as f64).sin())
                .collect::<Vec<_>>()
        };
        let (below, above, extra) = (wave(1.0), wave(2.0), wave(3.0));
        let diagonal: Vec<_> = (0..size).map(|i| -below[i] - above[i] - extra[i]).collect();
        let given: Vec<V> = wave(5.0)
            .into_iter()
            .map(|b| Mul::<f64>::mul(unit, b))
            .collect();
        let mut worst: f64 = 0.0;
        for arch in azimodal::lanes::available() {
            let (mut matrix, mut x) = (Tridiagonal::new(&below, &diagonal, &above), given.clone());
            matrix.arch = arch;
            matrix.factor(shift, &extra);
            matrix.solve(None, &mut x);
            let (mut at_once, mut again, mut filtered) = (x.clone(), x.clone(), x.clone());
            matrix.solve_once(shift, &extra, &given, &mut at_once);
            assert_eq!(at_once, x);
            matrix.filter_thrice(0.5, &given, &mut filtered);
            let mut by_turns = given.clone();
            for _ in 0..3 {
                matrix.solve(Some(&by_turns), &mut again);
                by_turns
                    .iter_mut()
                    .zip(&again)
                    .for_each(|(sum, &x)| *sum += Mul::<f64>::mul(x, 0.5));
            }
            for (one, other) in filtered.into_iter().zip(by_turns) {
                assert!((one.into() - other.into()).norm() < 1e-10 * (1.0 + one.into().norm()));
            }
            let at = |i: usize| x.get(i).map_or(Complex64::ZERO, |&x| x.into());
            for i in 0..size {
                let own = (shift.into() + diagonal[i] + extra[i]) * at(i);
                let product = below[i] * at(i.wrapping_sub(1)) + own + above[i] * at(i + 1);
                let residual = (product - given[i].into()).norm();
                worst = if residual < worst { worst } else { residual };
                assert!(worst.is_finite());
            }
        }
        worst
    }

    #[test]
    fn every_size_is_solved_on_every_instruction_set() {
        let complex = Complex64::new(-0.1, 0.7);
        for size in 1..150 {
            assert!(worst_residual(size, -0.01, 1.0) < 1e-12, "{size}");
            assert!(worst_residual(size, -0.01, complex) < 1e-12, "{size}");
            assert!(worst_residual(size, complex, complex) < 1e-12, "{size}");
        }
    }
}
