//! Δₙ + shift + χ⁰ for one order n, with its axis and wall conditions, on one piece of the grid.

use std::ops::{Mul, Range};

use azimodal::Scalar;
use itertools::izip;

use super::interface::Ends;
use super::tridiagonal::Tridiagonal;
use crate::{RadialGrid, Wall};

#[derive(Clone, Debug)]
pub(crate) struct RadialSystem<T> {
    /// The nodes solved for here: owned, and not held at zero by the axis or the wall.
    pub unknowns: Range<usize>,
    /// The diagonal of Δₙ on the unknowns.
    pub laplacian: Vec<f64>,
    factors: Tridiagonal<T>,
    /// On a split grid, the response to a unit value on the inner guard and on the outer.
    spikes: [Vec<T>; 2],
}

impl<T: Scalar> RadialSystem<T> {
    pub fn new(grid: &RadialGrid, order: usize, wall: Wall) -> Self {
        let open = wall == Wall::Open && order != 0;
        let start = grid.owned().start + usize::from(grid.has_axis() && order != 0);
        let unknowns = start..grid.owned().end - usize::from(grid.has_wall() && !open);
        let (geometry, order) = (&grid.geometry, order as f64);
        let diagonal_at = |node: usize| {
            // f ∝ r⁻ⁿ carries the flux r ∂r f = −n f through the wall.
            let leak = if node == grid.cells() {
                order / geometry.volumes[node]
            } else {
                0.0
            };
            geometry.laplacian.centre[node] - order * order * geometry.centrifugal[node] - leak
        };
        let (start, stencil) = (grid.offset() + unknowns.start, &geometry.laplacian);
        let laplacian: Vec<_> = (start..start + unknowns.len()).map(diagonal_at).collect();
        Self {
            factors: Tridiagonal::new(&stencil.below[start..], &laplacian, &stencil.above[start..]),
            laplacian,
            spikes: Default::default(),
            unknowns,
        }
    }

    pub fn factor(&mut self, grid: &RadialGrid, shift: T, chi: Option<&[f64]>) {
        self.factors
            .factor(shift, chi.map_or(&[], |chi| &chi[self.unknowns.clone()]));
        if grid.team().is_some() {
            let (start, last) = (grid.offset() + self.unknowns.start, self.unknowns.len() - 1);
            let stencil = &grid.geometry.laplacian;
            let ends = [
                (0, stencil.below[start], grid.has_axis()),
                (last, stencil.above[start + last], grid.has_wall()),
            ];
            for (spike, (row, link, is_boundary)) in self.spikes.iter_mut().zip(ends) {
                spike.clear();
                spike.resize(last + 1, T::default());
                if !is_boundary {
                    spike[row] = T::from(-link);
                    self.factors.solve(None, spike);
                    flush_tail(spike);
                }
            }
        }
    }

    /// Solves as if both guards were zero.
    pub fn solve_alone<V: Scalar + Mul<T, Output = V>>(&self, source: Option<&[V]>, row: &mut [V]) {
        let source = source.map(|source| &source[self.unknowns.clone()]);
        self.factors.solve(source, self.unknowns_of(row));
    }

    /// Solves for another shift and χ⁰ than those that are factored, on a whole grid.
    pub fn solve_once<V: Scalar + Mul<T, Output = V>>(
        &self,
        shift: T,
        chi: &[f64],
        source: &[V],
        row: &mut [V],
    ) {
        let (chi, source) = (&chi[self.unknowns.clone()], &source[self.unknowns.clone()]);
        self.factors
            .solve_once(shift, chi, source, self.unknowns_of(row));
    }

    /// [`Tridiagonal::filter_thrice`], on a whole grid.
    pub fn filter_thrice<V: Scalar + Mul<T, Output = V>>(
        &self,
        gain: f64,
        source: &[V],
        row: &mut [V],
    ) {
        self.factors
            .filter_thrice(gain, &source[self.unknowns.clone()], self.unknowns_of(row));
    }

    /// Zeroes the rest of the row.
    fn unknowns_of<'a, V: Scalar>(&self, row: &'a mut [V]) -> &'a mut [V] {
        for node in (0..self.unknowns.start).chain(self.unknowns.end..row.len()) {
            row[node] = V::default();
        }
        &mut row[self.unknowns.clone()]
    }

    /// The first and last unknowns of a row solved alone, as functions of the guards.
    pub fn ends<V: Scalar + Mul<T, Output = V>>(&self, row: &[V]) -> Ends<V> {
        let (one, [inner, outer]) = (V::from(1.0), &self.spikes);
        [0, self.unknowns.len() - 1].map(|end| {
            [
                row[self.unknowns.start + end],
                one * inner[end],
                one * outer[end],
            ]
        })
    }

    /// Corrects a row solved alone for the true values of its guards, and stores them.
    pub fn attach<V>(&self, grid: &RadialGrid, [inner, outer]: [V; 2], row: &mut [V])
    where
        V: Scalar + Mul<T, Output = V>,
    {
        for (value, &a, &b) in izip!(
            &mut row[self.unknowns.clone()],
            &self.spikes[0],
            &self.spikes[1]
        ) {
            *value += inner * a + outer * b;
        }
        if !grid.has_axis() {
            row[0] = inner;
        }
        if !grid.has_wall() {
            row[grid.nodes() - 1] = outer;
        }
    }
}

/// A screened spike dies off exponentially, and denormal numbers are slow on some processors.
fn flush_tail<T: Scalar>(spike: &mut [T]) {
    for part in bytemuck::cast_slice_mut::<T, f64>(spike) {
        *part = if part.abs() < 1e-100 { 0.0 } else { *part };
    }
}
