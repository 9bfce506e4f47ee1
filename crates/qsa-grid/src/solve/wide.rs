//! Eight real or complex numbers at a time.

use std::marker::PhantomData;

use azimodal::Scalar;
use azimodal::lanes::{Isa, LANES, Lanes, Line};

/// The real and imaginary parts of a [`Wide`] in memory. A real one leaves the second alone.
pub(super) type Stored = [Line; 2];

/// Eight `T`s. All work on the imaginary part of real ones is compiled away.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Isa, T> {
    pub re: Lanes<S>,
    pub im: Lanes<S>,
    kind: PhantomData<T>,
}

/// The numbers in a `T`.
pub(super) const fn parts<T>() -> usize {
    size_of::<T>() / size_of::<f64>()
}

/// One lane of a stored [`Wide`].
#[inline(always)]
pub(super) fn lane_of<T: Scalar>(stored: &Stored, lane: usize) -> T {
    let mut value = [T::default()];
    for (part, line) in bytemuck::cast_slice_mut::<T, f64>(&mut value)
        .iter_mut()
        .zip(stored)
    {
        *part = line.0[lane];
    }
    value[0]
}

impl<S: Isa, T: Scalar> Wide<S, T> {
    const IS_COMPLEX: bool = parts::<T>() == 2;

    #[inline(always)]
    pub fn new(re: Lanes<S>, im: Lanes<S>) -> Self {
        Self {
            re,
            im,
            kind: PhantomData,
        }
    }

    #[inline(always)]
    pub fn splat(isa: S, value: T) -> Self {
        let value = value.into();
        Self::new(Lanes::splat(isa, value.re), Lanes::splat(isa, value.im))
    }

    #[inline(always)]
    pub fn from_values(isa: S, values: &[T; LANES]) -> Self {
        let mut stored = Stored::default();
        for (lane, &value) in values.iter().enumerate() {
            let value = value.into();
            (stored[0].0[lane], stored[1].0[lane]) = (value.re, value.im);
        }
        Self::load(isa, &stored)
    }

    #[inline(always)]
    pub fn load(isa: S, [re, im]: &Stored) -> Self {
        Self::new(Lanes::load(isa, &re.0), Lanes::load(isa, &im.0))
    }

    #[inline(always)]
    pub fn store(self, [re, im]: &mut Stored) {
        *re = self.re.to_line();
        if Self::IS_COMPLEX {
            *im = self.im.to_line();
        }
    }

    #[inline(always)]
    pub fn stored(self) -> Stored {
        [self.re.to_line(), self.im.to_line()]
    }

    #[inline(always)]
    pub fn scaled(self, factor: Lanes<S>) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    /// self · `factor`, which is complex only if this is.
    #[inline(always)]
    pub fn times<U: Scalar>(self, factor: Wide<S, U>) -> Self {
        let plain = self.scaled(factor.re);
        if !Wide::<S, U>::IS_COMPLEX {
            return plain;
        }
        Self::new(
            self.im.negated_mul_add(factor.im, plain.re),
            self.re.mul_add(factor.im, plain.im),
        )
    }

    /// self · `factor` + `term`, likewise.
    #[inline(always)]
    pub fn mul_add<U: Scalar>(self, factor: Wide<S, U>, term: Self) -> Self {
        let (re, im) = (
            self.re.mul_add(factor.re, term.re),
            self.im.mul_add(factor.re, term.im),
        );
        if !Wide::<S, U>::IS_COMPLEX {
            return Self::new(re, im);
        }
        Self::new(
            self.im.negated_mul_add(factor.im, re),
            self.re.mul_add(factor.im, im),
        )
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        if !Self::IS_COMPLEX {
            return Self::new(self.re.recip(), self.im);
        }
        let inverse = self.re.mul_add(self.re, self.im * self.im).recip();
        Self::new(self.re * inverse, -self.im * inverse)
    }

    /// With the parts that are on their way to being denormal, and slow, set to zero.
    #[inline(always)]
    pub fn flushed(self) -> Self {
        const FLOOR: f64 = 1e-100;
        Self::new(
            self.re.abs().lt(FLOOR).select(0.0, self.re),
            self.im.abs().lt(FLOOR).select(0.0, self.im),
        )
    }
}
