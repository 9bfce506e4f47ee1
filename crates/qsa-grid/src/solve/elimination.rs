//! Gaussian elimination in eight segments at once, one in each SIMD lane.
//!
//! A sweep is a chain of dependent operations, so eight that are an eighth as long take an eighth of
//! the time. Within a segment, each unknown is found in terms of the next one and of the *joint* X
//! that ends the segment before:
//!
//! xₖ = yₖ + `spike`ₖ X + `ahead`ₖ xₖ₊₁,  yₖ = `inverse`ₖ bₖ + `behind`ₖ yₖ₋₁
//!
//! That leaves a tridiagonal system for the eight joints.

use std::ops::Mul;

use azimodal::Scalar;
use azimodal::lanes::{Isa, LANES, Lanes, Line};

use super::wide::{Wide, lane_of};

/// Row k of every segment, with the signs of its off-diagonals turned.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entries {
    pub below: Line,
    pub diagonal: Line,
    pub above: Line,
}

/// A joint after elimination: X = `inverse` (y + `link` · the next segment's Σ weight y)
/// + `behind` · the one before, and then + `ahead` · the next joint.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Joint<T> {
    link: T,
    inverse: T,
    behind: T,
    ahead: T,
}

/// The factors of the row that was eliminated last.
#[derive(Clone, Copy)]
pub(super) struct Factors<S: Isa, T> {
    pub inverse: Wide<S, T>,
    pub behind: Wide<S, T>,
    pub ahead: Wide<S, T>,
    pub spike: Wide<S, T>,
    /// The weight of yₖ in the segment's first unknown.
    pub weight: Wide<S, T>,
    /// How a segment's first unknown depends on the joint before it.
    on_last_joint: Wide<S, T>,
}

impl<S: Isa, T: Scalar> Factors<S, T> {
    #[inline(always)]
    pub fn new(isa: S) -> Self {
        let (zero, one) = (
            Wide::splat(isa, T::default()),
            Wide::splat(isa, T::from(1.0)),
        );
        Self {
            inverse: zero,
            behind: zero,
            ahead: zero,
            spike: one,
            weight: one,
            on_last_joint: zero,
        }
    }

    /// Goes on to row `k`, with `shift` and `extra` added to its diagonal.
    #[inline(always)]
    pub fn eliminate(&mut self, k: usize, entries: &Entries, shift: Wide<S, T>, extra: &Line) {
        let isa = shift.re.isa();
        if k > 0 {
            self.on_last_joint = self.weight.mul_add(self.spike, self.on_last_joint);
            self.weight = self.weight.times(self.ahead);
        }
        let below = Lanes::load(isa, &entries.below.0);
        let diagonal =
            shift.re + (Lanes::load(isa, &entries.diagonal.0) + Lanes::load(isa, &extra.0));
        let pivot = Wide::<S, T>::new(
            self.ahead.re.negated_mul_add(below, diagonal),
            self.ahead.im.negated_mul_add(below, shift.im),
        );
        self.inverse = pivot.reciprocal();
        self.behind = self.inverse.scaled(below);
        self.ahead = self.inverse.scaled(Lanes::load(isa, &entries.above.0));
        self.spike = self.spike.times(self.behind);
        if k % LANES == LANES - 1 {
            (self.spike, self.weight) = (self.spike.flushed(), self.weight.flushed());
        }
    }

    /// After the last row.
    #[inline(always)]
    pub fn joints(&self) -> [Joint<T>; LANES] {
        let (links, spikes) = (self.ahead.stored(), self.spike.stored());
        let (weights, on_last_joint) = (self.weight.stored(), self.on_last_joint.stored());
        let (mut joints, mut ahead) = ([Joint::default(); LANES], T::default());
        for (lane, joint) in joints.iter_mut().enumerate() {
            // The last segment has no link, so it may look at any other.
            let (link, next) = (lane_of::<T>(&links, lane), (lane + 1) % LANES);
            let spike = lane_of::<T>(&spikes, lane);
            let diagonal = T::from(1.0) - link * lane_of::<T>(&on_last_joint, next);
            let inverse = (diagonal - spike * ahead).reciprocal();
            ahead = link * lane_of::<T>(&weights, next) * inverse;
            *joint = Joint {
                link,
                inverse,
                behind: spike * inverse,
                ahead,
            };
        }
        joints
    }
}

/// A right side on its way down the rows.
#[derive(Clone, Copy)]
pub(super) struct Forward<S: Isa, V> {
    y: Wide<S, V>,
    /// Σ weight y, without the last row and with it.
    first: [Wide<S, V>; 2],
}

impl<S: Isa, V: Scalar> Forward<S, V> {
    #[inline(always)]
    pub fn new(isa: S) -> Self {
        let zero = Wide::splat(isa, V::default());
        Self {
            y: zero,
            first: [zero; 2],
        }
    }

    /// yₖ, from bₖ.
    #[inline(always)]
    pub fn next<T: Scalar>(
        &mut self,
        given: Wide<S, V>,
        [inverse, behind, weight]: [Wide<S, T>; 3],
    ) -> Wide<S, V> {
        self.y = self.y.mul_add(behind, given.times(inverse));
        self.first = [self.first[1], self.y.mul_add(weight, self.first[1])];
        self.y
    }

    /// Solves for the joints, after the last row.
    #[inline(always)]
    pub fn turn<T: Scalar>(self, joints: &[Joint<T>; LANES]) -> Backward<S, V>
    where
        V: Mul<T, Output = V>,
    {
        // The joint itself has no part in the sum.
        let (isa, last, first) = (self.y.re.isa(), self.y.stored(), self.first[0].stored());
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
        Backward {
            before: Wide::from_values(isa, before),
            x: Wide::from_values(isa, own),
        }
    }
}

/// The solution on its way back up, from the last row.
#[derive(Clone, Copy)]
pub(super) struct Backward<S: Isa, V> {
    before: Wide<S, V>,
    pub x: Wide<S, V>,
}

impl<S: Isa, V: Scalar> Backward<S, V> {
    /// xₖ, from yₖ.
    #[inline(always)]
    pub fn next<T: Scalar>(
        &mut self,
        y: Wide<S, V>,
        [spike, ahead]: [Wide<S, T>; 2],
    ) -> Wide<S, V> {
        self.x = self.x.mul_add(ahead, self.before.mul_add(spike, y));
        self.x
    }
}
