//! Gaussian elimination in eight segments at once, one in each SIMD lane.
//!
//! A sweep is a chain of dependent operations, so eight that are an eighth as long take an eighth of
//! the time. Within a segment, each unknown is found in terms of the next one and of the *joint* X
//! that ends the segment before:
//!
//! xₖ = yₖ + `spike`ₖ X + `ahead`ₖ xₖ₊₁,  yₖ = `inverse`ₖ bₖ + `behind`ₖ yₖ₋₁
//!
//! That leaves a tridiagonal system for the eight joints.

// Indexed loops of a known length unroll into registers, where iterators are not always inlined.
#![allow(clippy::needless_range_loop)]

use std::cell::RefCell;
use std::ops::Mul;

use azimodal::Scalar;
use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, Line, dispatch, read, write};

use super::wide::{Stored, Wide, lane_of, parts};

/// The diagonal of the rows that fill up the last segments. No shift can cancel it.
const PADDING: f64 = -1e100;

thread_local! {
    /// Room for a right side, segment by segment. A solve does not change its solver.
    static SCRATCH: RefCell<Vec<Stored>> = const { RefCell::new(Vec::new()) };
}

/// Row k of every segment, with the signs of its off-diagonals turned.
#[derive(Clone, Copy, Debug, Default)]
struct Entries {
    below: Line,
    diagonal: Line,
    above: Line,
}

/// Row k of every segment after elimination.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    inverse: Stored,
    behind: Stored,
    ahead: Stored,
    spike: Stored,
    /// The weight of yₖ in the segment's first unknown.
    weight: Stored,
}

/// A joint after elimination: X = `inverse` (y + `link` · the next segment's Σ weight y)
/// + `behind` · the one before, and then + `ahead` · the next joint.
#[derive(Clone, Copy, Debug, Default)]
struct Joint<T> {
    link: T,
    inverse: T,
    behind: T,
    ahead: T,
}

/// A real tridiagonal matrix, and the factors of it plus a diagonal.
#[derive(Clone, Debug)]
pub(crate) struct Tridiagonal<T> {
    arch: Arch,
    entries: Vec<Entries>,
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
            rows: vec![Row::default(); length],
            joints: Default::default(),
        }
    }

    /// Factors the matrix with `shift` and `extra`, which may be empty, added to its diagonal.
    pub fn factor(&mut self, shift: T, extra: &[f64]) {
        SCRATCH.with_borrow_mut(|scratch| {
            dispatch(
                self.arch,
                Factor {
                    matrix: self,
                    shift,
                    extra,
                    scratch,
                },
            );
        });
    }

    /// Writes the solution to `values`, which are the right side too unless there is a `source`.
    pub fn solve<V: Scalar + Mul<T, Output = V>>(&self, source: Option<&[V]>, values: &mut [V]) {
        SCRATCH.with_borrow_mut(|scratch| {
            dispatch(
                self.arch,
                Substitute {
                    matrix: self,
                    source,
                    values,
                    scratch,
                },
            );
        });
    }
}

/// Deals `values` out to segments of `length`: entry k of the result has the k-th of each.
#[inline(always)]
fn deal<'a, S: Isa, V: Scalar>(
    isa: S,
    values: &[V],
    length: usize,
    scratch: &'a mut Vec<Stored>,
) -> &'a mut [Stored] {
    let (numbers, parts) = (bytemuck::cast_slice::<V, f64>(values), parts::<V>());
    let room = length.next_multiple_of(LANES / parts);
    if scratch.len() < room {
        scratch.resize(room, Stored::default());
    }
    for (tile, rows) in scratch[..room].chunks_exact_mut(LANES / parts).enumerate() {
        let mut runs = [Lanes::splat(isa, 0.0); LANES];
        for lane in 0..LANES {
            runs[lane] = read(isa, numbers, lane * length * parts + tile * LANES);
        }
        let columns = Lanes::transpose(runs);
        for k in 0..LANES {
            rows[k / parts][k % parts] = columns[k].to_line();
        }
    }
    &mut scratch[..room]
}

/// Undoes [`deal`]. The last tile may run into the next segment, so it is written first.
#[inline(always)]
fn collect<S: Isa, V: Scalar>(isa: S, dealt: &[Stored], length: usize, values: &mut [V]) {
    let (numbers, parts) = (bytemuck::cast_slice_mut::<V, f64>(values), parts::<V>());
    for (tile, rows) in dealt.chunks_exact(LANES / parts).enumerate().rev() {
        let mut columns = [Lanes::splat(isa, 0.0); LANES];
        for k in 0..LANES {
            columns[k] = Lanes::load(isa, &rows[k / parts][k % parts].0);
        }
        let runs = Lanes::transpose(columns);
        for lane in 0..LANES {
            write(numbers, lane * length * parts + tile * LANES, runs[lane]);
        }
    }
}

struct Factor<'a, T> {
    matrix: &'a mut Tridiagonal<T>,
    shift: T,
    extra: &'a [f64],
    scratch: &'a mut Vec<Stored>,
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
        let length = entries.len();
        let (extra, rows) = (
            &deal(isa, self.extra, length, self.scratch)[..length],
            &mut rows[..length],
        );
        let shift = Wide::splat(isa, self.shift);
        let (zero, one) = (
            Wide::splat(isa, T::default()),
            Wide::splat(isa, T::from(1.0)),
        );
        let (mut ahead, mut spike, mut weight) = (zero, one, one);
        // How a segment's first unknown depends on the joint before it.
        let mut on_last_joint = zero;
        for k in 0..length {
            let (entries, row) = (&entries[k], &mut rows[k]);
            if k > 0 {
                on_last_joint = weight.mul_add(spike, on_last_joint);
                weight = weight.times(ahead);
            }
            let below = Lanes::load(isa, &entries.below.0);
            let diagonal = shift.re
                + (Lanes::load(isa, &entries.diagonal.0) + Lanes::load(isa, &extra[k][0].0));
            let pivot = Wide::<S, T>::new(
                ahead.re.negated_mul_add(below, diagonal),
                ahead.im.negated_mul_add(below, shift.im),
            );
            let inverse = pivot.reciprocal();
            let behind = inverse.scaled(below);
            ahead = inverse.scaled(Lanes::load(isa, &entries.above.0));
            spike = spike.times(behind);
            if k % LANES == LANES - 1 {
                (spike, weight) = (spike.flushed(), weight.flushed());
            }
            inverse.store(&mut row.inverse);
            behind.store(&mut row.behind);
            ahead.store(&mut row.ahead);
            spike.store(&mut row.spike);
            weight.store(&mut row.weight);
        }

        let (last, on_last_joint) = (&rows[length - 1], on_last_joint.stored());
        let mut ahead = T::default();
        for lane in 0..LANES {
            // The last segment has no link, so it may look at any other.
            let (link, next) = (lane_of::<T>(&last.ahead, lane), (lane + 1) % LANES);
            let spike = lane_of::<T>(&last.spike, lane);
            let diagonal = T::from(1.0) - link * lane_of::<T>(&on_last_joint, next);
            let inverse = (diagonal - spike * ahead).reciprocal();
            ahead = link * lane_of::<T>(&last.weight, next) * inverse;
            joints[lane] = Joint {
                link,
                inverse,
                behind: spike * inverse,
                ahead,
            };
        }
    }
}

struct Substitute<'a, T, V> {
    matrix: &'a Tridiagonal<T>,
    source: Option<&'a [V]>,
    values: &'a mut [V],
    scratch: &'a mut Vec<Stored>,
}

impl<T: Scalar, V: Scalar + Mul<T, Output = V>> Kernel for Substitute<'_, T, V> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Tridiagonal { rows, joints, .. } = self.matrix;
        let length = rows.len();
        let dealt = deal(
            isa,
            self.source.unwrap_or(self.values),
            length,
            self.scratch,
        );
        let zero = Wide::splat(isa, V::default());
        let (mut y, mut first, mut first_so_far) = (zero, zero, zero);
        for (row, value) in rows.iter().zip(dealt.iter_mut()) {
            // The joint itself has no part in the sum.
            first = first_so_far;
            let own = Wide::<S, V>::load(isa, value).times(Wide::<S, T>::load(isa, &row.inverse));
            y = y.mul_add(Wide::<S, T>::load(isa, &row.behind), own);
            y.store(value);
            first_so_far = y.mul_add(Wide::<S, T>::load(isa, &row.weight), first);
        }

        let (last, first) = (y.stored(), first.stored());
        let (mut at_joints, mut x) = ([V::default(); LANES + 1], V::default());
        for (lane, joint) in joints.iter().enumerate() {
            let own =
                lane_of::<V>(&last, lane) + lane_of::<V>(&first, (lane + 1) % LANES) * joint.link;
            x = own * joint.inverse + x * joint.behind;
            at_joints[lane + 1] = x;
        }
        for lane in (0..LANES - 1).rev() {
            x = at_joints[lane + 1] + x * joints[lane].ahead;
            at_joints[lane + 1] = x;
        }

        let [before @ .., _] = &at_joints;
        let [_, own @ ..] = &at_joints;
        let (before, mut x) = (Wide::from_values(isa, before), Wide::from_values(isa, own));
        x.store(&mut dealt[length - 1]);
        for (row, value) in rows.iter().zip(&mut dealt[..length - 1]).rev() {
            let own = before.mul_add(Wide::<S, T>::load(isa, &row.spike), Wide::load(isa, value));
            x = x.mul_add(Wide::<S, T>::load(isa, &row.ahead), own);
            x.store(value);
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
