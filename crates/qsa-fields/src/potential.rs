use azimodal::{ComplexField, RealField};
use qsa_grid::{Error, Helmholtz, RadialGrid};

/// The vector potential of a current in the Lorenz gauge, ∇⊥² A = −J. The wake does not need it.
///
/// ```
/// use qsa_grid::{RadialGrid, azimodal::{ComplexField, RealField}};
///
/// let grid = RadialGrid::uniform(2.0, 20)?;
/// let mut uniform = RealField::zeros(0, grid.nodes());
/// uniform.round_mut().fill(1.0);
/// let none = ComplexField::zeros(0, grid.nodes());
/// let potential = qsa_fields::VectorPotential::of(&grid, &none, &uniform)?;
/// assert!((potential.z.round()[0] - 1.0).abs() < 1e-12); // (R² − r²)/4
/// # Ok::<(), qsa_fields::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct VectorPotential {
    /// A_r + iA_φ.
    pub perp: ComplexField,
    /// A_z.
    pub z: RealField,
}

impl VectorPotential {
    /// Solves for the potential of J⊥ = `current` and J_z = `current_z`.
    ///
    /// # Errors
    /// If a current does not fit the grid.
    pub fn of(
        grid: &RadialGrid,
        current: &ComplexField,
        current_z: &RealField,
    ) -> Result<Self, Error> {
        let (mut perp, mut z) = (current.clone(), current_z.clone());
        perp.scale(-1.0);
        z.scale(-1.0);
        Helmholtz::poisson(grid, perp.max_mode(), 1).solve(&mut perp)?;
        Helmholtz::poisson(grid, z.max_mode(), 0).solve_real(&mut z)?;
        Ok(Self { perp, z })
    }
}
