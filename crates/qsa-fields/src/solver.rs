use azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::{Coupled, Error, Helmholtz, RadialGrid};

use crate::SliceFields;

/// Solves for the fields of one slice after another, without allocating.
///
/// On each slice call [`solve_beams`](Self::solve_beams), then [`solve_wake`](Self::solve_wake),
/// and then, once W, E_z and B_z have given G, [`solve_magnetic`](Self::solve_magnetic).
#[derive(Clone, Debug)]
pub struct WakeSolver {
    grid: RadialGrid,
    scalar: Helmholtz,
    vector: Helmholtz,
    tolerance: f64,
    fields: SliceFields,
    beam_b_perp: ComplexField,
    has_beams: bool,
    real: RealField,
    complex: ComplexField,
    source: ComplexField,
}

impl WakeSolver {
    /// The default of [`with_tolerance`](Self::with_tolerance).
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;

    /// A solver for harmonics up to `max_mode`, with all fields zero.
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        let fields = SliceFields::zeros(max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            scalar: Helmholtz::poisson(grid, max_mode, 0),
            vector: Helmholtz::poisson(grid, max_mode, 1),
            tolerance: Self::DEFAULT_TOLERANCE,
            beam_b_perp: fields.wake.clone(),
            has_beams: false,
            real: fields.psi.clone(),
            complex: fields.wake.clone(),
            source: fields.wake.clone(),
            fields,
        }
    }

    /// The relative change of B⊥ at which its iteration over the harmonics of χ stops. See
    /// [`Helmholtz::solve_coupled`], which refuses a negative one.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The fields as last solved.
    pub fn fields(&self) -> &SliceFields {
        &self.fields
    }

    /// Zeroes the fields. The last B⊥ starts the next iteration, so a sweep that must not depend on
    /// the one before begins with this.
    pub fn reset(&mut self) {
        self.fields = SliceFields::zeros(self.real.max_mode(), self.real.nodes());
        self.has_beams = false;
    }

    /// Takes the charge density ρ_b of the beams on this slice, or `None`, and solves for their own
    /// B⊥. It enters the fields with [`solve_magnetic`](Self::solve_magnetic).
    ///
    /// # Errors
    /// If the density has other harmonics or nodes.
    pub fn solve_beams(&mut self, density: Option<&RealField>) -> Result<(), Error> {
        self.has_beams = false;
        let Some(density) = density else {
            return Ok(());
        };
        self.real.assign(density)?;
        self.scalar.solve_real(&mut self.real)?; // −φ_b
        self.complex.assign_real(&self.real)?;
        self.complex.scale(Complex64::I);
        self.beam_b_perp.clear();
        self.grid
            .add_gradient(1.0, &self.complex, 0, &mut self.beam_b_perp)?;
        self.has_beams = true;
        Ok(())
    }

    /// Solves for ψ, W, E_z and B_z from `flux` = ρ − J_z and `current` = J⊥.
    ///
    /// # Errors
    /// If a source has other harmonics or nodes.
    pub fn solve_wake(
        &mut self,
        flux: &RealField,
        current: &ComplexField,
    ) -> Result<&SliceFields, Error> {
        let SliceFields {
            psi,
            wake,
            e_z,
            b_z,
            ..
        } = &mut self.fields;
        psi.assign(flux)?;
        psi.scale(-1.0);
        self.scalar.solve_real(psi)?;
        self.complex.assign_real(psi)?;
        wake.clear();
        self.grid.add_gradient(-1.0, &self.complex, 0, wake)?;

        // One complex equation serves both: ∇⊥² (E_z − iB_z) = ∇⊥·J⊥ + i ẑ·∇⊥×J⊥.
        self.complex.clear();
        self.grid
            .add_divergence(1.0, current, 1, &mut self.complex)?;
        self.scalar.solve(&mut self.complex)?;
        self.complex.split_into(e_z, b_z)?;
        b_z.scale(-1.0);
        Ok(&self.fields)
    }

    /// Solves for B⊥ from `current_rate` = G, `current_z` = J_z and χ, and says how.
    ///
    /// # Errors
    /// If a source has other harmonics or nodes, or the coupled system has no finite solution.
    pub fn solve_magnetic(
        &mut self,
        current_rate: &ComplexField,
        current_z: &RealField,
        chi: &RealField,
    ) -> Result<Coupled, Error> {
        let SliceFields {
            b_perp,
            plasma_b_perp,
            ..
        } = &mut self.fields;
        self.source.assign(current_rate)?;
        self.complex.assign_real(current_z)?;
        self.grid
            .add_gradient(1.0, &self.complex, 0, &mut self.source)?;
        self.source.scale(Complex64::I);
        if self.has_beams {
            self.source.add_real_product(-1.0, chi, &self.beam_b_perp)?;
        }
        let solved =
            self.vector
                .solve_coupled(0.0, chi, &self.source, self.tolerance, plasma_b_perp)?;
        b_perp.assign(plasma_b_perp)?;
        if self.has_beams {
            b_perp.add_scaled(1.0, &self.beam_b_perp)?;
        }
        Ok(solved)
    }
}
