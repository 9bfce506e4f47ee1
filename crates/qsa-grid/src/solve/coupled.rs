//! The solve with all of χ: iteration on the harmonics that couple, with a direct fallback.

use std::ops::Mul;

use azimodal::{Complex64, ComplexField, RealField, Scalar};

use crate::error::require;
use crate::{Error, Helmholtz};

/// Past this the direct solve is cheaper.
const MAX_ITERATIONS: usize = 40;
/// An iteration that shrinks its change by less than this would not finish in time.
const SLOWEST_CONTRACTION: f64 = 0.8;

/// How a coupled system was solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coupled {
    /// The sets of tridiagonal solves that were made.
    pub iterations: usize,
    /// Whether they failed to converge, and the block-tridiagonal system was solved instead.
    pub direct: bool,
}

impl Coupled {
    /// With no harmonics to couple.
    pub(crate) const AT_ONCE: Self = Self {
        iterations: 1,
        direct: false,
    };
}

impl<T: Scalar> Helmholtz<T>
where
    Complex64: Mul<T, Output = Complex64>,
{
    /// Solves (∇⊥² + `shift` + χ) f = `source`, with the product truncated at M.
    ///
    /// χ⁰ goes on the diagonal. The rest of χ is iterated, starting from `f`, until f changes by
    /// less than `tolerance` of its largest value. M = 0 needs no iteration. If the iteration does
    /// not converge, the system is solved [directly](Self::solve_direct). The solver is left
    /// factored for `shift` and χ⁰.
    ///
    /// # Errors
    /// If a field does not fit the solver, the tolerance is negative, or M > 0 and the solution is
    /// not finite.
    pub fn solve_coupled(
        &mut self,
        shift: T,
        chi: &RealField,
        source: &ComplexField,
        tolerance: f64,
        f: &mut ComplexField,
    ) -> Result<Coupled, Error> {
        require(tolerance >= 0.0, "the tolerance", "zero or more", tolerance)?;
        chi.expect_shape(self.max_mode, self.grid.nodes())?;
        self.factor(shift, Some(chi.round()))?;
        if self.max_mode == 0 {
            self.solve_into(source, f)?;
            return Ok(Coupled::AT_ONCE);
        }
        let mut next = std::mem::replace(&mut self.iterate, ComplexField::zeros(0, 0));
        let (mut iterations, mut last_change) = (0, f64::INFINITY);
        let converged = loop {
            iterations += 1;
            next.clone_from(source);
            next.add_coupling(-1.0, chi, f)?;
            self.solve(&mut next)?;
            f.add_scaled(-1.0, &next)?;
            let mut sizes = [f.max_modulus(0), next.max_modulus(0)];
            self.grid.max(&mut sizes);
            std::mem::swap(f, &mut next);
            let [change, size] = sizes;
            if change <= tolerance * size && size.is_finite() {
                break true;
            }
            let contracts = change < SLOWEST_CONTRACTION * last_change;
            if !contracts || iterations == MAX_ITERATIONS {
                break false;
            }
            last_change = change;
        };
        self.iterate = next;
        if !converged {
            *f = self.solve_direct(shift, chi, source)?;
        }
        Ok(Coupled {
            iterations,
            direct: !converged,
        })
    }
}
