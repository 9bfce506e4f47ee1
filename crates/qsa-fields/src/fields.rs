use azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::{Error, RadialGrid};

/// The fields on one slice, in plasma units. Vectors are V_r + iV_φ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SliceFields {
    /// The pseudo-potential ψ = φ − A_z.
    pub psi: RealField,
    /// W = E⊥ + ẑ×B⊥ = −∇⊥ψ: the transverse force on a unit charge that moves at c.
    pub wake: ComplexField,
    /// E_z.
    pub e_z: RealField,
    /// B_z.
    pub b_z: RealField,
    /// B⊥, of the plasma and the beams together.
    pub b_perp: ComplexField,
    /// The plasma's part of B⊥.
    pub plasma_b_perp: ComplexField,
}

impl SliceFields {
    /// No field, with harmonics up to `max_mode` on `nodes` nodes.
    pub fn zeros(max_mode: usize, nodes: usize) -> Self {
        let (scalar, vector) = (
            RealField::zeros(max_mode, nodes),
            ComplexField::zeros(max_mode, nodes),
        );
        Self {
            psi: scalar.clone(),
            e_z: scalar.clone(),
            b_z: scalar,
            wake: vector.clone(),
            b_perp: vector.clone(),
            plasma_b_perp: vector,
        }
    }

    /// E⊥ = W − ẑ×B⊥.
    ///
    /// # Errors
    /// If W and B⊥ were given different shapes.
    pub fn e_perp(&self) -> Result<ComplexField, Error> {
        self.electric(&self.b_perp)
    }

    /// The plasma's part of E⊥. A beam's own E⊥ and B⊥ cancel in W.
    ///
    /// # Errors
    /// If W and B⊥ were given different shapes.
    pub fn plasma_e_perp(&self) -> Result<ComplexField, Error> {
        self.electric(&self.plasma_b_perp)
    }

    fn electric(&self, magnetic: &ComplexField) -> Result<ComplexField, Error> {
        let mut electric = self.wake.clone();
        electric.add_scaled(-Complex64::I, magnetic)?;
        Ok(electric)
    }

    /// The fields `share` of the way from these to `other`, which are `distance` further along ξ. They
    /// are on straight lines, but for ψ, which bends so that E_z is its slope.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn towards(&self, other: &Self, distance: f64, share: f64) -> Result<Self, Error> {
        let (mut psi, bend) = (
            self.psi.towards(&other.psi, share)?,
            0.5 * distance * share * (1.0 - share),
        );
        psi.add_scaled(bend, &self.e_z)?;
        psi.add_scaled(-bend, &other.e_z)?;
        Ok(Self {
            psi,
            wake: self.wake.towards(&other.wake, share)?,
            e_z: self.e_z.towards(&other.e_z, share)?,
            b_z: self.b_z.towards(&other.b_z, share)?,
            b_perp: self.b_perp.towards(&other.b_perp, share)?,
            plasma_b_perp: self.plasma_b_perp.towards(&other.plasma_b_perp, share)?,
        })
    }

    /// The fields on the whole radius, from those on a piece of it. Every member must call it.
    ///
    /// # Errors
    /// If the fields do not fit `piece`.
    pub fn assemble(&self, piece: &RadialGrid) -> Result<Self, Error> {
        Ok(Self {
            psi: piece.assemble(&self.psi)?,
            wake: piece.assemble(&self.wake)?,
            e_z: piece.assemble(&self.e_z)?,
            b_z: piece.assemble(&self.b_z)?,
            b_perp: piece.assemble(&self.b_perp)?,
            plasma_b_perp: piece.assemble(&self.plasma_b_perp)?,
        })
    }
}
