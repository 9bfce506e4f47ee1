//! Three-vectors of eight particles.

use azimodal::lanes::{Isa, Lanes, Line};

pub(super) type Vector<S> = [Lanes<S>; 3];

#[inline(always)]
pub(super) fn load<S: Isa>(isa: S, [x, y, z]: &[Line; 3]) -> Vector<S> {
    [
        Lanes::load(isa, &x.0),
        Lanes::load(isa, &y.0),
        Lanes::load(isa, &z.0),
    ]
}

#[inline(always)]
pub(super) fn dot<S: Isa>(a: Vector<S>, b: Vector<S>) -> Lanes<S> {
    a[2].mul_add(b[2], a[1].mul_add(b[1], a[0] * b[0]))
}

#[inline(always)]
pub(super) fn cross<S: Isa>(a: Vector<S>, b: Vector<S>) -> Vector<S> {
    [
        a[2].negated_mul_add(b[1], a[1] * b[2]),
        a[0].negated_mul_add(b[2], a[2] * b[0]),
        a[1].negated_mul_add(b[0], a[0] * b[1]),
    ]
}

#[inline(always)]
pub(super) fn scaled<S: Isa>(a: Vector<S>, factor: Lanes<S>) -> Vector<S> {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// `a` + `factor` · `b`.
#[inline(always)]
pub(super) fn add_scaled<S: Isa>(a: Vector<S>, factor: Lanes<S>, b: Vector<S>) -> Vector<S> {
    [
        b[0].mul_add(factor, a[0]),
        b[1].mul_add(factor, a[1]),
        b[2].mul_add(factor, a[2]),
    ]
}
