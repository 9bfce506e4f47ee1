//! Transverse derivatives of harmonics.

use azimodal::{Complex64, ComplexField, Field, Scalar};
use itertools::izip;

use crate::geometry::Stencil;
use crate::{Error, Harmonic, RadialGrid};

/// One harmonic's operator: a stencil, plus `weight` times a coefficient on the diagonal.
struct RowOperator<'a> {
    stencil: &'a Stencil,
    diagonal: &'a [f64],
    weight: f64,
    zero_on_axis: bool,
}

impl RadialGrid {
    /// Adds `factor` · (∂x + i∂y) f to `sum`, whose spin is one more than f's `spin`.
    ///
    /// For a scalar this is the gradient, as ∂r f + (i/r) ∂φ f. Order n gives (∂r − n/r) fₙ.
    ///
    /// # Errors
    /// If a field does not fit the grid or the other.
    pub fn add_gradient<T: Harmonic>(
        &self,
        factor: f64,
        f: &Field<T>,
        spin: i32,
        sum: &mut Field<T>,
    ) -> Result<(), Error> {
        self.add_rows(factor, f, sum, |m| self.ladder(m + spin as isize, 1))
    }

    /// Adds `factor` · (∂x − i∂y) f to `sum`, whose spin is one less than f's `spin`.
    ///
    /// For a vector this is ∇·V + i ẑ·∇×V. Order n gives (∂r + n/r) fₙ.
    ///
    /// # Errors
    /// If a field does not fit the grid or the other.
    pub fn add_divergence<T: Harmonic>(
        &self,
        factor: f64,
        f: &Field<T>,
        spin: i32,
        sum: &mut Field<T>,
    ) -> Result<(), Error> {
        self.add_rows(factor, f, sum, |m| self.ladder(m + spin as isize, -1))
    }

    /// Adds `factor` · ∇⊥² f to `sum`, with the stencil that [`Helmholtz`](crate::Helmholtz)
    /// inverts. The wall node is taken to have no flux through the wall.
    ///
    /// # Errors
    /// If a field does not fit the grid or the other.
    pub fn add_laplacian(
        &self,
        factor: f64,
        f: &ComplexField,
        spin: i32,
        sum: &mut ComplexField,
    ) -> Result<(), Error> {
        self.add_rows(factor, f, sum, |m| {
            let order = (m + spin as isize) as f64;
            RowOperator {
                stencil: &self.geometry.laplacian,
                diagonal: &self.geometry.centrifugal,
                weight: -order * order,
                zero_on_axis: order != 0.0,
            }
        })
    }

    /// Zeroes on the axis each harmonic whose order is not 0, as a smooth field has it.
    pub fn regularize_axis(&self, field: &mut ComplexField, spin: i32) {
        for (m, row) in field.modes().zip(field.rows_mut()) {
            if self.has_axis() && m + spin as isize != 0 {
                row[0] = Complex64::ZERO;
            }
        }
    }

    /// ∫ f r dr over the whole radius, of values on this piece's nodes.
    ///
    /// ```
    /// let grid = qsa_grid::RadialGrid::uniform(2.0, 10)?;
    /// assert!((grid.integrate(|_node| 1.0) - 2.0).abs() < 1e-14);
    /// # Ok::<(), qsa_grid::Error>(())
    /// ```
    pub fn integrate(&self, mut f: impl FnMut(usize) -> f64) -> f64 {
        let volumes = self.volumes();
        let mut total = [self.owned().map(|node| f(node) * volumes[node]).sum()];
        self.sum(&mut total);
        total[0]
    }

    /// One pass of the 1-2-1 filter along r, in flux form so that ∫ f r dr is kept. On a stretched
    /// grid it smooths over the local cell. `order` gives each row's order n; a row with n ≠ 0
    /// stays zero on the axis.
    ///
    /// # Errors
    /// If the field does not fit the grid.
    pub fn smooth<T: Scalar>(
        &self,
        field: &mut Field<T>,
        order: impl Fn(usize) -> isize,
    ) -> Result<(), Error> {
        self.expect_fit(field)?;
        let (radii, volumes) = (self.radii(), self.volumes());
        for (index, row) in field.rows_mut().enumerate() {
            let mut inflow = T::default();
            for node in 0..row.len() {
                let outflow = row.get(node + 1).map_or(T::default(), |&next| {
                    let face = 0.125 * (radii[node + 1].powi(2) - radii[node].powi(2));
                    (row[node] - next) * face
                });
                row[node] += (inflow - outflow) * volumes[node].recip();
                inflow = outflow;
            }
            if self.has_axis() && order(index) != 0 {
                row[0] = T::default();
            }
        }
        self.share_guards(field)
    }

    /// The first derivative that takes order n to n + `step`.
    fn ladder(&self, order: isize, step: isize) -> RowOperator<'_> {
        let (geometry, to_round) = (&*self.geometry, order + step == 0);
        RowOperator {
            stencil: if to_round {
                &geometry.divergence
            } else {
                &geometry.slope
            },
            diagonal: &geometry.inverse_radii,
            weight: if to_round {
                0.0
            } else {
                -(order * step) as f64
            },
            zero_on_axis: !to_round,
        }
    }

    fn add_rows<'a, T: Harmonic>(
        &self,
        factor: f64,
        f: &Field<T>,
        sum: &mut Field<T>,
        operator_of: impl Fn(isize) -> RowOperator<'a>,
    ) -> Result<(), Error> {
        self.expect_fit(f)?;
        sum.expect_shape(f.max_mode(), f.nodes())?;
        if size_of::<T>() == size_of::<f64>() {
            f.expect_shape(0, f.nodes())?;
        }
        for (m, row, sums) in izip!(-(f.max_mode() as isize).., f.rows(), sum.rows_mut()) {
            self.add_row(factor, &operator_of(m), row, sums);
        }
        self.share_guards(sum)
    }

    fn add_row<T: Scalar>(&self, factor: f64, operator: &RowOperator, f: &[T], sums: &mut [T]) {
        let RowOperator {
            stencil,
            diagonal,
            weight,
            zero_on_axis,
        } = *operator;
        let [below, centre, above, diagonal] = [
            &stencil.below[..],
            &stencil.centre,
            &stencil.above,
            diagonal,
        ]
        .map(|row| &row[self.held.clone()]);
        let last = f.len() - 1;
        if !zero_on_axis {
            sums[0] += (f[0] * centre[0] + f[1] * above[0]) * factor;
        }
        let own = centre[last] + weight * diagonal[last];
        sums[last] += (f[last - 1] * below[last] + f[last] * own) * factor;
        azimodal::vectorized(
            #[inline(always)]
            move || {
                let count = last - 1;
                let (below, centre) = (&below[1..][..count], &centre[1..][..count]);
                let (above, diagonal) = (&above[1..][..count], &diagonal[1..][..count]);
                let (inner, own, outer) = (&f[..count], &f[1..][..count], &f[2..][..count]);
                let sums = &mut sums[1..][..count];
                for i in 0..count {
                    let centre = centre[i] + weight * diagonal[i];
                    sums[i] +=
                        (inner[i] * below[i] + own[i] * centre + outer[i] * above[i]) * factor;
                }
            },
        );
    }
}
