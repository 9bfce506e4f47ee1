use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, Sub};

use ndarray::{ArrayView2, ArrayViewMut2};
use num_complex::Complex64;
use pulp::bytemuck::{self, Pod};

use crate::Error;
use crate::simd::at_each_node;

/// What a [`Field`] holds: `f64` or [`Complex64`]. The trait is sealed.
pub trait Scalar:
    sealed::Sealed
    + Pod
    + Debug
    + Default
    + PartialEq
    + Send
    + Sync
    + From<f64>
    + Into<Complex64>
    + Add<Output = Self>
    + AddAssign
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
{
    /// One over the number.
    fn reciprocal(self) -> Self;
}

impl Scalar for f64 {
    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.recip()
    }
}

impl Scalar for Complex64 {
    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.conj() * self.norm_sqr().recip()
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for num_complex::Complex64 {}
}

/// 2M+1 rows of harmonics, each with a value a radial node.
///
/// Use it as [`RealField`](crate::RealField) or [`ComplexField`](crate::ComplexField), which say
/// what the rows mean.
#[derive(Debug, PartialEq)]
pub struct Field<T> {
    max_mode: usize,
    nodes: usize,
    values: Vec<T>,
}

impl<T: Scalar> Field<T> {
    /// The zero field with harmonics up to `max_mode` on `nodes` nodes.
    pub fn zeros(max_mode: usize, nodes: usize) -> Self {
        let values = vec![T::default(); (2 * max_mode + 1) * nodes];
        Self {
            max_mode,
            nodes,
            values,
        }
    }

    /// A copy of an array of shape (2M+1, nodes).
    ///
    /// # Errors
    /// If the number of rows is even.
    pub fn from_view(rows: ArrayView2<'_, T>) -> Result<Self, Error> {
        let (count, nodes) = rows.dim();
        if count % 2 == 0 {
            return Err(Error::EvenRows { rows: count });
        }
        let values = rows.iter().copied().collect();
        Ok(Self {
            max_mode: count / 2,
            nodes,
            values,
        })
    }

    /// The highest harmonic, M.
    pub fn max_mode(&self) -> usize {
        self.max_mode
    }

    /// The number of radial nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The rows and the nodes: (2M+1, nodes).
    pub fn shape(&self) -> (usize, usize) {
        (2 * self.max_mode + 1, self.nodes)
    }

    /// Checks that the field has harmonics up to `max_mode` on `nodes` nodes.
    ///
    /// # Errors
    /// If it does not.
    #[inline]
    pub fn expect_shape(&self, max_mode: usize, nodes: usize) -> Result<(), Error> {
        if (self.max_mode, self.nodes) == (max_mode, nodes) {
            return Ok(());
        }
        Err(Error::Shape {
            expected: (2 * max_mode + 1, nodes),
            found: self.shape(),
        })
    }

    #[inline]
    pub(crate) fn expect_like<U: Scalar>(&self, other: &Field<U>) -> Result<(), Error> {
        other.expect_shape(self.max_mode, self.nodes)
    }

    /// The values as an array of shape (2M+1, nodes).
    pub fn view(&self) -> ArrayView2<'_, T> {
        ArrayView2::from_shape(self.shape(), &self.values).expect("a field keeps its shape")
    }

    /// The values as a mutable array of shape (2M+1, nodes).
    pub fn view_mut(&mut self) -> ArrayViewMut2<'_, T> {
        ArrayViewMut2::from_shape(self.shape(), &mut self.values).expect("a field keeps its shape")
    }

    /// The values, row after row.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        &self.values
    }

    /// The values, row after row, to change.
    #[inline]
    pub fn as_mut_slice(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// The rows in order.
    #[inline]
    pub fn rows(&self) -> std::slice::ChunksExact<'_, T> {
        self.values.chunks_exact(self.nodes.max(1))
    }

    /// The rows in order, to change.
    #[inline]
    pub fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, T> {
        self.values.chunks_exact_mut(self.nodes.max(1))
    }

    #[inline(always)]
    pub(crate) fn row(&self, index: usize) -> &[T] {
        &self.values[index * self.nodes..][..self.nodes]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.values[index * self.nodes..][..self.nodes]
    }

    /// Sets every harmonic to zero.
    pub fn clear(&mut self) {
        self.values.fill(T::default());
    }

    /// Copies `other` into this field without allocating.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn assign(&mut self, other: &Self) -> Result<(), Error> {
        self.expect_like(other)?;
        self.values.copy_from_slice(&other.values);
        Ok(())
    }

    /// f ← `factor` · f.
    pub fn scale(&mut self, factor: impl Into<T>) {
        let factor: T = factor.into();
        match factor.into() {
            Complex64 { re, im: 0.0 } => {
                scale::<f64>(bytemuck::cast_slice_mut(&mut self.values), re)
            }
            _ => scale(&mut self.values, factor),
        }
    }

    /// f ← f + `factor` · `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn add_scaled(&mut self, factor: impl Into<T>, other: &Self) -> Result<(), Error> {
        self.expect_like(other)?;
        let (factor, sums, terms): (T, _, _) =
            (factor.into(), &mut self.values[..], &other.values[..]);
        match factor.into() {
            Complex64 { re, im: 0.0 } => add_scaled::<f64>(
                bytemuck::cast_slice_mut(sums),
                re,
                bytemuck::cast_slice(terms),
            ),
            _ => add_scaled(sums, factor, terms),
        }
        Ok(())
    }

    /// The field `share` of the way from this one to `other`.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn towards(&self, other: &Self, share: f64) -> Result<Self, Error> {
        let mut between = Self::zeros(self.max_mode, self.nodes);
        between.assign_between(self, other, share)?;
        Ok(between)
    }

    /// f ← `from` + `share` · (`to` − `from`).
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn assign_between(&mut self, from: &Self, to: &Self, share: f64) -> Result<(), Error> {
        self.assign_sum([(1.0 - share, from), (share, to)])
    }

    /// f ← the sum of two fields, each times its factor.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn assign_sum(&mut self, [(a, f), (b, g)]: [(f64, &Self); 2]) -> Result<(), Error> {
        self.expect_like(f)?;
        self.expect_like(g)?;
        let sums: &mut [f64] = bytemuck::cast_slice_mut(&mut self.values);
        let [f, g]: [&[f64]; 2] = [f, g].map(|field| bytemuck::cast_slice(&field.values));
        crate::vectorized(
            #[inline(always)]
            move || at_each_node!(f.len(), sums; f, g => *sums = a * f + b * g),
        );
        Ok(())
    }

    /// The largest magnitude among all real and imaginary parts; NaN if any is NaN.
    pub fn max_abs(&self) -> f64 {
        max_abs(bytemuck::cast_slice(&self.values))
    }
}

fn scale<T: Scalar>(values: &mut [T], factor: T) {
    crate::vectorized(
        #[inline(always)]
        move || {
            for value in values {
                *value = *value * factor
            }
        },
    );
}

fn add_scaled<T: Scalar>(sums: &mut [T], factor: T, terms: &[T]) {
    crate::vectorized(
        #[inline(always)]
        move || at_each_node!(terms.len(), sums; terms => *sums += terms * factor),
    );
}

/// The largest of `so_far` and √(`square(k)`) for k below `count`; NaN if any is NaN.
#[inline(always)]
pub(crate) fn max_root(so_far: f64, count: usize, square: impl Fn(usize) -> f64) -> f64 {
    let mut largest = 0;
    for k in 0..count {
        largest = i64::max(largest, square(k).to_bits() as i64 & i64::MAX);
    }
    let own = f64::from_bits(largest as u64).sqrt();
    if own > so_far || own.is_nan() {
        own
    } else {
        so_far
    }
}

/// The largest magnitude among `values`; NaN if any is NaN.
pub(crate) fn max_abs(values: &[f64]) -> f64 {
    // Without the sign, floats order as their bits, NaN on top, and integers vectorize.
    let bits: &[i64] = bytemuck::cast_slice(values);
    let largest = crate::vectorized(
        #[inline(always)]
        move || {
            let mut largest = 0;
            for &value in bits {
                largest = largest.max(value & i64::MAX);
            }
            largest
        },
    );
    f64::from_bits(largest as u64)
}

impl<T: Clone> Clone for Field<T> {
    fn clone(&self) -> Self {
        Self {
            values: self.values.clone(),
            ..*self
        }
    }

    fn clone_from(&mut self, source: &Self) {
        (self.max_mode, self.nodes) = (source.max_mode, source.nodes);
        self.values.clone_from(&source.values);
    }
}
