use azimodal::{ComplexField, vectorized};
use qsa_grid::RadialGrid;

use crate::Error;

/// Parts of an envelope below this are stored as zero, so that even their tenth powers are not
/// denormal.
pub(crate) const FLOOR: f64 = 1e-30;

#[inline(always)]
pub(crate) fn flush(value: f64) -> f64 {
    if value.abs() < FLOOR { 0.0 } else { value }
}

/// The real and imaginary parts of a field's values in turn.
pub(crate) fn parts(field: &ComplexField) -> &[f64] {
    bytemuck::cast_slice(field.as_slice())
}

pub(crate) fn parts_mut(field: &mut ComplexField) -> &mut [f64] {
    bytemuck::cast_slice_mut(field.as_mut_slice())
}

/// The envelope on one slice: its harmonics m = −M … M at each node, or nothing where it is dark.
///
/// A dark slice holds no memory, and costs a solver nothing unless light slips into it. On a split
/// grid a slice is dark on all members or on none.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct EnvelopeSlice(pub(crate) Option<ComplexField>);

impl EnvelopeSlice {
    /// A slice with no light.
    pub const DARK: Self = Self(None);

    /// Whether the slice holds no field.
    pub fn is_dark(&self) -> bool {
        self.0.is_none()
    }

    /// The harmonics of a, unless the slice is dark.
    pub fn field(&self) -> Option<&ComplexField> {
        self.0.as_ref()
    }

    /// The harmonics of a, unless the slice is dark.
    pub fn into_field(self) -> Option<ComplexField> {
        self.0
    }

    /// The field, checked against a grid.
    pub(crate) fn fitting(
        &self,
        grid: &RadialGrid,
        max_mode: usize,
    ) -> Result<Option<&ComplexField>, Error> {
        self.field()
            .map(|field| field.expect_shape(max_mode, grid.nodes()))
            .transpose()?;
        Ok(self.field())
    }
}

impl From<ComplexField> for EnvelopeSlice {
    fn from(field: ComplexField) -> Self {
        Self(Some(field))
    }
}

/// An envelope is zero at the wall, and on the axis but for m = 0.
pub(crate) fn impose_boundaries(grid: &RadialGrid, field: &mut ComplexField) {
    grid.regularize_axis(field, 0);
    if grid.has_wall() {
        field
            .rows_mut()
            .for_each(|row| row[grid.nodes() - 1] = 0.0.into());
    }
}

/// The largest |aᵐ|² of any harmonic and node.
pub(crate) fn largest_square(field: &ComplexField) -> f64 {
    let values = field.as_slice();
    // Squares order as their bits, and an integer maximum vectorizes.
    let largest = vectorized(
        #[inline(always)]
        move || {
            let mut largest = 0;
            for a in values {
                largest = i64::max(largest, (a.re * a.re + a.im * a.im).to_bits() as i64);
            }
            largest
        },
    );
    f64::from_bits(largest as u64)
}
