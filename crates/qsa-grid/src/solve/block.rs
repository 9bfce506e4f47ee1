//! The direct solve: block elimination, with a dense block of harmonics at each node.

use azimodal::{Complex64, ComplexField, RealField, Scalar};
use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;

use super::radial_system::RadialSystem;
use crate::{Error, Helmholtz};

impl<T: Scalar> Helmholtz<T> {
    /// Solves (∇⊥² + `shift` + χ) f = `source` as one block-tridiagonal system, at a cost of
    /// (2M+1)³ a node. On a split grid every member solves the whole of it.
    ///
    /// # Errors
    /// If a field does not fit the solver, or the solution is not finite.
    pub fn solve_direct(
        &self,
        shift: T,
        chi: &RealField,
        source: &ComplexField,
    ) -> Result<ComplexField, Error> {
        chi.expect_shape(self.max_mode, self.grid.nodes())?;
        source.expect_shape(self.max_mode, self.grid.nodes())?;
        let (chi, mut f) = (self.grid.assemble(chi)?, self.grid.assemble(source)?);
        let (whole, (size, nodes)) = (self.grid.whole(), f.shape());
        let system = |row| RadialSystem::<f64>::new(&whole, self.order_of(row), self.wall);
        let systems: Vec<_> = (0..size).map(system).collect();
        let stencil = &whole.geometry.laplacian;
        let mut values = f.view_mut();

        // An unknown that the axis or the wall holds at zero gets a zero row and column in its
        // node's inverse.
        let mut inverses: Vec<Mat<Complex64>> = Vec::with_capacity(nodes);
        let mut column = vec![Complex64::ZERO; size];
        for node in 0..nodes {
            let is_free = |row: usize, column: usize| {
                [row, column]
                    .iter()
                    .all(|&index| systems[index].unknowns.contains(&node))
            };
            let block = Mat::from_fn(size, size, |row, column| {
                if !is_free(row, column) {
                    return Complex64::from(f64::from(u8::from(row == column)));
                }
                let mut entry = chi
                    .coefficient(row as isize - column as isize, node)
                    .unwrap_or_default();
                if row == column {
                    entry +=
                        shift.into() + systems[row].laplacian[node - systems[row].unknowns.start];
                }
                if let Some(inner) = inverses.last() {
                    entry -= inner[(row, column)] * (stencil.below[node] * stencil.above[node - 1]);
                }
                entry
            });
            let mut inverse = block.partial_piv_lu().inverse();
            for row in (0..size).filter(|&row| !is_free(row, row)) {
                inverse[(row, row)] = Complex64::ZERO;
            }
            for (row, entry) in column.iter_mut().enumerate() {
                *entry = values[[row, node]]
                    - values[[row, node.saturating_sub(1)]] * stencil.below[node];
            }
            for row in 0..size {
                values[[row, node]] = (0..size).map(|k| inverse[(row, k)] * column[k]).sum();
            }
            inverses.push(inverse);
        }
        for (node, inverse) in inverses.iter().enumerate().rev().skip(1) {
            for row in 0..size {
                let pull: Complex64 = (0..size)
                    .map(|k| inverse[(row, k)] * values[[k, node + 1]])
                    .sum();
                values[[row, node]] -= pull * stencil.above[node];
            }
        }
        if !f.max_abs().is_finite() {
            return Err(Error::NotFinite);
        }
        self.grid.restrict(&f)
    }
}
