//! The two kinds of number that hold a transverse vector or tensor.

use azimodal::{Complex64, ComplexField, Field, RealField, Scalar, vectorized};

use crate::{Coupled, Error, Helmholtz, RadialGrid};

/// The number in the harmonics of a field V_r + iV_φ, of any spin.
///
/// In general that is [`Complex64`]. A round field that does not swirl has one harmonic and no V_φ,
/// so `f64` holds it, at under half the cost. An equation that is written over this trait serves both.
pub trait Harmonic: Scalar {
    /// Whichever of a field's two forms is of this kind.
    fn pick<'a>(round: &'a RealField, general: &'a ComplexField) -> &'a Field<Self>;

    /// The field whose components along r and φ are `parts`, made in `room` if need be.
    fn joined<'a>(
        grid: &RadialGrid,
        parts: [&'a RealField; 2],
        spin: i32,
        room: &'a mut ComplexField,
    ) -> Result<&'a Field<Self>, Error>;

    /// A real scalar as a field of this kind, made in `room` if need be.
    fn of_scalar<'a>(
        scalar: &'a RealField,
        room: &'a mut ComplexField,
    ) -> Result<&'a Field<Self>, Error>;

    /// Writes the real part of `field` and minus its imaginary part, if it can have one.
    fn split_conjugate(field: &Field<Self>, parts: [&mut RealField; 2]) -> Result<(), Error>;

    /// Writes `field` in the general form, turned by a right angle if it is `across`.
    fn widen(field: &Field<Self>, across: bool, general: &mut ComplexField) -> Result<(), Error> {
        general.expect_shape(field.max_mode(), field.nodes())?;
        let (from, to) = (field.as_slice(), general.as_mut_slice());
        vectorized(
            #[inline(always)]
            move || {
                let from = &from[..to.len()];
                for k in 0..to.len() {
                    let value: Complex64 = from[k].into();
                    to[k] = if across {
                        Complex64::new(0.0 - value.im, value.re)
                    } else {
                        value
                    };
                }
            },
        );
        Ok(())
    }

    /// Adds `factor` · f · g, for a real f.
    fn add_real_product(
        sum: &mut Field<Self>,
        factor: f64,
        f: &RealField,
        g: &Field<Self>,
    ) -> Result<(), Error>;

    /// Adds `factor` · f · conj(g).
    fn add_conjugate_product(
        sum: &mut Field<Self>,
        factor: f64,
        f: &Field<Self>,
        g: &Field<Self>,
    ) -> Result<(), Error>;

    /// [`Helmholtz::solve`].
    fn solve(solver: &Helmholtz, field: &mut Field<Self>) -> Result<(), Error>;

    /// [`Helmholtz::solve_coupled`], with no shift.
    fn solve_coupled(
        solver: &mut Helmholtz,
        chi: &RealField,
        source: &Field<Self>,
        tolerance: f64,
        f: &mut Field<Self>,
    ) -> Result<Coupled, Error>;
}

impl Harmonic for Complex64 {
    fn pick<'a>(_: &'a RealField, general: &'a ComplexField) -> &'a ComplexField {
        general
    }

    fn joined<'a>(
        grid: &RadialGrid,
        [along, around]: [&'a RealField; 2],
        spin: i32,
        room: &'a mut ComplexField,
    ) -> Result<&'a ComplexField, Error> {
        room.assign_parts(along, around)?;
        grid.regularize_axis(room, spin);
        Ok(room)
    }

    fn of_scalar<'a>(
        scalar: &'a RealField,
        room: &'a mut ComplexField,
    ) -> Result<&'a ComplexField, Error> {
        room.assign_real(scalar)?;
        Ok(room)
    }

    fn split_conjugate(
        field: &ComplexField,
        [real, imaginary]: [&mut RealField; 2],
    ) -> Result<(), Error> {
        field.split_into(real, imaginary)?;
        imaginary.scale(-1.0);
        Ok(())
    }

    fn add_real_product(
        sum: &mut ComplexField,
        factor: f64,
        f: &RealField,
        g: &ComplexField,
    ) -> Result<(), Error> {
        Ok(sum.add_real_product(factor, f, g)?)
    }

    fn add_conjugate_product(
        sum: &mut ComplexField,
        factor: f64,
        f: &ComplexField,
        g: &ComplexField,
    ) -> Result<(), Error> {
        Ok(sum.add_conjugate_product(factor, f, g)?)
    }

    fn solve(solver: &Helmholtz, field: &mut ComplexField) -> Result<(), Error> {
        solver.solve(field)
    }

    fn solve_coupled(
        solver: &mut Helmholtz,
        chi: &RealField,
        source: &ComplexField,
        tolerance: f64,
        f: &mut ComplexField,
    ) -> Result<Coupled, Error> {
        solver.solve_coupled(0.0, chi, source, tolerance, f)
    }
}

/// A field with M > 0 is refused.
impl Harmonic for f64 {
    fn pick<'a>(round: &'a RealField, _: &'a ComplexField) -> &'a RealField {
        round
    }

    fn joined<'a>(
        _: &RadialGrid,
        [along, _]: [&'a RealField; 2],
        _: i32,
        room: &'a mut ComplexField,
    ) -> Result<&'a RealField, Error> {
        Self::of_scalar(along, room)
    }

    fn of_scalar<'a>(
        scalar: &'a RealField,
        _: &'a mut ComplexField,
    ) -> Result<&'a RealField, Error> {
        scalar.expect_shape(0, scalar.nodes())?;
        Ok(scalar)
    }

    fn split_conjugate(field: &RealField, [real, _]: [&mut RealField; 2]) -> Result<(), Error> {
        Ok(real.assign(field)?)
    }

    fn add_real_product(
        sum: &mut RealField,
        factor: f64,
        f: &RealField,
        g: &RealField,
    ) -> Result<(), Error> {
        let nodes = sum.nodes();
        [&*sum, f, g]
            .iter()
            .try_for_each(|field| field.expect_shape(0, nodes))?;
        let (sums, f, g) = (sum.round_mut(), f.round(), g.round());
        vectorized(
            #[inline(always)]
            move || {
                let (f, g) = (&f[..sums.len()], &g[..sums.len()]);
                for node in 0..sums.len() {
                    sums[node] += g[node] * (factor * f[node]);
                }
            },
        );
        Ok(())
    }

    fn add_conjugate_product(
        sum: &mut RealField,
        factor: f64,
        f: &RealField,
        g: &RealField,
    ) -> Result<(), Error> {
        Self::add_real_product(sum, factor, f, g)
    }

    fn solve(solver: &Helmholtz, field: &mut RealField) -> Result<(), Error> {
        field.expect_shape(0, field.nodes())?;
        solver.solve_rows(None, field, |row| solver.order_of(row))
    }

    fn solve_coupled(
        solver: &mut Helmholtz,
        chi: &RealField,
        source: &RealField,
        _: f64,
        f: &mut RealField,
    ) -> Result<Coupled, Error> {
        solver.solve_round(0.0, chi, source, f)?;
        Ok(Coupled::AT_ONCE)
    }
}
