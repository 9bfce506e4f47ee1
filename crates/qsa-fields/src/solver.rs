use azimodal::{Complex64, ComplexField, Field, RealField};
use qsa_grid::{Coupled, Error, Harmonic, Helmholtz, RadialGrid};

use crate::SliceFields;

/// Solves for the fields of one slice after another, without allocating.
///
/// On each slice call [`solve_beams`](Self::solve_beams), then [`solve_wake`](Self::solve_wake),
/// and then, once W, E_z and B_z have given G, [`solve_magnetic`](Self::solve_magnetic).
///
/// A [round](WakeSolver::round) one takes its vectors as real fields.
#[derive(Clone, Debug)]
pub struct WakeSolver<T = Complex64> {
    grid: RadialGrid,
    scalar: Helmholtz,
    vector: Helmholtz,
    tolerance: f64,
    fields: SliceFields,
    wake: Field<T>,
    /// −ẑ×B⊥, which is along r in a round wake: the plasma's, the beams' and their sum.
    of_plasma: Field<T>,
    of_beams: Field<T>,
    magnetic: Field<T>,
    has_beams: bool,
    potential: RealField,
    source: Field<T>,
    room: ComplexField,
}

impl WakeSolver {
    /// The default of [`with_tolerance`](Self::with_tolerance).
    pub const DEFAULT_TOLERANCE: f64 = 1e-6;

    /// A solver for harmonics up to `max_mode`, with all fields zero.
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        Self::for_harmonics(grid, max_mode)
    }
}

impl WakeSolver<f64> {
    /// A solver for M = 0 and a plasma that has no J_φ, with all fields zero.
    pub fn round(grid: &RadialGrid) -> Self {
        Self::for_harmonics(grid, 0)
    }

    /// W_r and B_φ as last solved.
    pub fn round_parts(&self) -> [&RealField; 2] {
        [
            &self.wake,
            if self.has_beams {
                &self.magnetic
            } else {
                &self.of_plasma
            },
        ]
    }
}

impl<T: Harmonic> WakeSolver<T> {
    fn for_harmonics(grid: &RadialGrid, max_mode: usize) -> Self {
        let (fields, zeros) = (
            SliceFields::zeros(max_mode, grid.nodes()),
            Field::zeros(max_mode, grid.nodes()),
        );
        Self {
            grid: grid.clone(),
            scalar: Helmholtz::poisson(grid, max_mode, 0),
            vector: Helmholtz::poisson(grid, max_mode, 1),
            tolerance: WakeSolver::DEFAULT_TOLERANCE,
            wake: zeros.clone(),
            of_plasma: zeros.clone(),
            of_beams: zeros.clone(),
            magnetic: zeros.clone(),
            has_beams: false,
            potential: fields.psi.clone(),
            source: zeros,
            room: fields.wake.clone(),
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

    /// W as last solved, in this solver's kind of number.
    pub fn wake(&self) -> &Field<T> {
        &self.wake
    }

    /// Zeroes the fields. The last B⊥ starts the next iteration, so a sweep that must not depend on
    /// the one before begins with this.
    pub fn reset(&mut self) {
        self.fields = SliceFields::zeros(self.wake.max_mode(), self.wake.nodes());
        self.wake.clear();
        self.of_plasma.clear();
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
        self.potential.assign(density)?;
        self.scalar.solve_real(&mut self.potential)?; // −φ_b
        self.of_beams.clear();
        let potential = T::of_scalar(&self.potential, &mut self.room)?;
        self.grid
            .add_gradient(1.0, potential, 0, &mut self.of_beams)?;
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
        current: &Field<T>,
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
        self.wake.clear();
        self.grid
            .add_gradient(-1.0, T::of_scalar(psi, &mut self.room)?, 0, &mut self.wake)?;
        T::widen(&self.wake, false, wake)?;

        // One complex equation serves both: ∇⊥² (E_z − iB_z) = ∇⊥·J⊥ + i ẑ·∇⊥×J⊥.
        self.source.clear();
        self.grid
            .add_divergence(1.0, current, 1, &mut self.source)?;
        T::solve(&self.scalar, &mut self.source)?;
        T::split_conjugate(&self.source, [e_z, b_z])?;
        Ok(&self.fields)
    }

    /// Solves for B⊥ from `current_rate` = G, `current_z` = J_z and χ, and says how.
    ///
    /// # Errors
    /// If a source has other harmonics or nodes, or the coupled system has no finite solution.
    pub fn solve_magnetic(
        &mut self,
        current_rate: &Field<T>,
        current_z: &RealField,
        chi: &RealField,
    ) -> Result<Coupled, Error> {
        let SliceFields {
            b_perp,
            plasma_b_perp,
            ..
        } = &mut self.fields;
        self.source.assign(current_rate)?;
        let current_z = T::of_scalar(current_z, &mut self.room)?;
        self.grid
            .add_gradient(1.0, current_z, 0, &mut self.source)?;
        if self.has_beams {
            T::add_real_product(&mut self.source, -1.0, chi, &self.of_beams)?;
        }
        let solved = T::solve_coupled(
            &mut self.vector,
            chi,
            &self.source,
            self.tolerance,
            &mut self.of_plasma,
        )?;
        T::widen(&self.of_plasma, true, plasma_b_perp)?;
        if self.has_beams {
            self.magnetic
                .assign_sum([(1.0, &self.of_plasma), (1.0, &self.of_beams)])?;
        }
        T::widen(
            if self.has_beams {
                &self.magnetic
            } else {
                &self.of_plasma
            },
            true,
            b_perp,
        )?;
        Ok(solved)
    }
}
