use std::ops::Mul;

use azimodal::{Complex64, ComplexField, Field, RealField, Scalar};

use super::interface::{Ends, neighbours};
use super::radial_system::RadialSystem;
use crate::error::require;
use crate::{Error, RadialGrid};

/// What a field does at the outer wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Wall {
    /// Order 0 is zero there, and every other order n goes on as r^−|n|, as in open space.
    #[default]
    Open,
    /// Every harmonic is zero there.
    Zero,
}

/// Solves (∇⊥² + σ + χ) f = g for the harmonics of f, where the shift σ is a `T`.
///
/// [`factor`](Self::factor) takes σ and the round part χ⁰(r), after which each
/// [`solve`](Self::solve) is a tridiagonal system a harmonic.
/// [`solve_coupled`](Self::solve_coupled) takes all of χ. On a whole grid none of them allocates
/// after its first call, short of the direct fallback.
///
/// ```
/// use qsa_grid::{Helmholtz, RadialGrid, Wall, azimodal::ComplexField};
///
/// // Far from the wall, (∇² − 4) f = 1 has f = −1/4.
/// let grid = RadialGrid::uniform(20.0, 100)?;
/// let mut solver = Helmholtz::new(&grid, 0, 0, Wall::Zero);
/// solver.factor(-4.0, None)?;
/// let mut f = ComplexField::zeros(0, grid.nodes());
/// f.round_mut().fill(1.0.into());
/// solver.solve(&mut f)?;
/// assert!((f.round()[0].re + 0.25).abs() < 1e-12);
/// # Ok::<(), qsa_grid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Helmholtz<T = f64> {
    pub(super) grid: RadialGrid,
    pub(super) max_mode: usize,
    pub(super) spin: i32,
    pub(super) wall: Wall,
    /// One system for each |n|, from `lowest_order` up.
    systems: Vec<RadialSystem<T>>,
    lowest_order: usize,
    pub(super) iterate: ComplexField,
}

impl<T: Scalar> Helmholtz<T> {
    /// A solver for fields of the given `spin` with harmonics up to `max_mode`, at first for
    /// σ = χ = 0.
    pub fn new(grid: &RadialGrid, max_mode: usize, spin: i32, wall: Wall) -> Self {
        let centre = spin.unsigned_abs() as usize;
        let lowest_order = centre.saturating_sub(max_mode);
        let system = |order| {
            let mut system = RadialSystem::new(grid, order, wall);
            system.factor(grid, T::default(), None);
            system
        };
        let systems = (lowest_order..=centre + max_mode).map(system).collect();
        let iterate = ComplexField::zeros(0, 0);
        Self {
            grid: grid.clone(),
            max_mode,
            spin,
            wall,
            systems,
            lowest_order,
            iterate,
        }
    }

    /// Prepares later solves for the shift σ and, if given, χ⁰ at each node.
    ///
    /// There is no pivoting, which is safe when σ + χ⁰ is not positive or σ is not real.
    ///
    /// # Errors
    /// If χ⁰ does not fit the grid.
    pub fn factor(&mut self, shift: T, round_chi: Option<&[f64]>) -> Result<(), Error> {
        let (nodes, given) = (self.grid.nodes(), round_chi.map(<[f64]>::len));
        if let Some(length) = given.filter(|&length| length != nodes) {
            return Err(azimodal::Error::Shape {
                expected: (1, nodes),
                found: (1, length),
            }
            .into());
        }
        self.systems
            .iter_mut()
            .for_each(|system| system.factor(&self.grid, shift, round_chi));
        Ok(())
    }

    /// Replaces g by the f that has (∇⊥² + σ + χ⁰) f = g.
    ///
    /// # Errors
    /// If the field does not fit the solver.
    pub fn solve(&self, field: &mut ComplexField) -> Result<(), Error>
    where
        Complex64: Mul<T, Output = Complex64>,
    {
        self.solve_rows(None, field, |row| self.order_of(row))
    }

    /// [`solve`](Self::solve) that leaves g as it is.
    ///
    /// # Errors
    /// If a field does not fit the solver.
    pub fn solve_into(&self, source: &ComplexField, f: &mut ComplexField) -> Result<(), Error>
    where
        Complex64: Mul<T, Output = Complex64>,
    {
        self.solve_rows(Some(source), f, |row| self.order_of(row))
    }

    /// Solves (∇⊥² + `shift` + χ) f = `source` for M = 0. That is quicker than
    /// [`factor`](Self::factor) and [`solve`](Self::solve), but it is not said which factors it leaves.
    ///
    /// # Errors
    /// If M > 0, or a field does not fit the solver.
    pub fn solve_round<V: Scalar + Mul<T, Output = V>>(
        &mut self,
        shift: T,
        chi: &RealField,
        source: &Field<V>,
        f: &mut Field<V>,
    ) -> Result<(), Error> {
        chi.expect_shape(0, self.grid.nodes())?;
        chi.expect_shape(self.max_mode, self.grid.nodes())?;
        if self.grid.team().is_some() {
            self.factor(shift, Some(chi.round()))?;
            return self.solve_rows(Some(source), f, |row| self.order_of(row));
        }
        source.expect_shape(0, chi.nodes())?;
        f.expect_shape(0, chi.nodes())?;
        self.systems[0].solve_once(shift, chi.round(), source.as_slice(), f.as_mut_slice());
        Ok(())
    }

    /// |n| of a row of a complex field.
    pub(crate) fn order_of(&self, row: usize) -> usize {
        (row as isize - self.max_mode as isize + self.spin as isize).unsigned_abs()
    }

    /// The right side is `source`, or else `field` itself.
    pub(crate) fn solve_rows<V: Scalar + Mul<T, Output = V>>(
        &self,
        source: Option<&Field<V>>,
        field: &mut Field<V>,
        order_of: impl Fn(usize) -> usize,
    ) -> Result<(), Error> {
        field.expect_shape(self.max_mode, self.grid.nodes())?;
        let count = field.shape().0;
        let systems = || (0..count).map(|row| &self.systems[order_of(row) - self.lowest_order]);
        source
            .map(|source| source.expect_shape(self.max_mode, self.grid.nodes()))
            .transpose()?;
        let mut sources = source.map(Field::rows);
        for (system, row) in systems().zip(field.rows_mut()) {
            system.solve_alone(sources.as_mut().and_then(Iterator::next), row);
        }

        let Some(team) = self.grid.team() else {
            return Ok(());
        };
        let ends = systems()
            .zip(field.rows())
            .flat_map(|(system, row)| system.ends(row));
        let all = self
            .grid
            .all_gather(|| ends.flatten().collect())
            .unwrap_or_default();
        let all: &[Ends<V>] = all.as_chunks::<3>().0.as_chunks::<2>().0;
        for (index, (system, row)) in systems().zip(field.rows_mut()).enumerate() {
            let segments: Vec<_> = all[index..].iter().step_by(count).copied().collect();
            system.attach(&self.grid, neighbours(&segments, team.rank()), row);
        }
        Ok(())
    }
}

impl Helmholtz<f64> {
    /// A solver for ∇⊥² f = g with an open wall.
    pub fn poisson(grid: &RadialGrid, max_mode: usize, spin: i32) -> Self {
        Self::new(grid, max_mode, spin, Wall::Open)
    }

    /// Writes (1 + `gain` S)³ `source` to `f`, where S is [`solve`](Self::solve). If `gain` is −σ, that
    /// keeps the ripples whose k⊥² is above it. The source must be zero where the solution is held so.
    ///
    /// # Errors
    /// If a field does not fit the solver.
    pub fn filter_thrice(
        &mut self,
        gain: f64,
        source: &ComplexField,
        f: &mut ComplexField,
    ) -> Result<(), Error> {
        source.expect_shape(self.max_mode, self.grid.nodes())?;
        f.expect_shape(self.max_mode, self.grid.nodes())?;
        if self.grid.team().is_some() {
            let mut solved = source.clone();
            f.assign(source)?;
            for _ in 0..3 {
                self.solve_into(f, &mut solved)?;
                f.add_scaled(gain, &solved)?;
            }
            return Ok(());
        }
        for (index, (source, row)) in source.rows().zip(f.rows_mut()).enumerate() {
            self.systems[self.order_of(index) - self.lowest_order].filter_thrice(gain, source, row);
        }
        Ok(())
    }

    /// [`solve`](Self::solve) for a real scalar.
    ///
    /// # Errors
    /// If the field does not fit the solver, or the solver's spin is not 0.
    pub fn solve_real(&self, field: &mut RealField) -> Result<(), Error> {
        require(
            self.spin == 0,
            "the spin of a real field",
            "0",
            self.spin.into(),
        )?;
        self.solve_rows(None, field, |row| row.div_ceil(2))
    }
}
