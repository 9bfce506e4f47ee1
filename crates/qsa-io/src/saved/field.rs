//! A field that has been read back.

use azimodal::{RealField, phases};
use ndarray::{Array2, ArrayView3, Axis};
use num_complex::Complex64;

use super::catalogue::Item;
use crate::error::Attempt;
use crate::scales::Dimension;

/// A field at one step, in plasma units and in our conventions, whichever layout it came from.
#[derive(Clone, Debug)]
pub struct SavedField {
    pub(crate) name: String,
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(crate) dimension: Dimension,
    pub(crate) s: f64,
    pub(crate) wavenumber: Option<f64>,
    pub(crate) radii: Vec<f64>,
    pub(crate) xis: Vec<f64>,
    pub(crate) real: Vec<RealField>,
    /// Empty unless this is an envelope.
    pub(crate) imaginary: Vec<RealField>,
}

impl SavedField {
    pub(super) fn empty(item: &Item, s: f64, radii: Vec<f64>, xis: Vec<f64>) -> Self {
        let (name, dimension) = (item.name.clone(), item.dimension);
        Self {
            name,
            dimension,
            s,
            wavenumber: None,
            radii,
            xis,
            real: Vec::new(),
            imaginary: Vec::new(),
        }
    }

    /// The distance travelled, as the file gives it.
    pub fn s(&self) -> f64 {
        self.s
    }

    /// The radii of the points.
    pub fn radii(&self) -> &[f64] {
        &self.radii
    }

    /// The ξ of the slices, from front to back.
    pub fn xis(&self) -> &[f64] {
        &self.xis
    }

    /// The highest harmonic.
    pub fn max_mode(&self) -> usize {
        self.real.first().map_or(0, RealField::max_mode)
    }

    /// A laser's k₀, if this is an envelope and its file says.
    pub fn wavenumber(&self) -> Option<f64> {
        self.wavenumber
    }

    /// The values at (ξ, r) on the half-plane at the angle `phi`. Only an envelope's are not real.
    pub fn half_plane(&self, phi: f64) -> Array2<Complex64> {
        let mut plane = Array2::zeros((self.xis.len(), self.radii.len()));
        for (slice, mut row) in plane.outer_iter_mut().enumerate() {
            row.iter_mut()
                .zip(self.ray(slice, phi))
                .for_each(|(value, found)| *value = found);
        }
        plane
    }

    pub(crate) fn ray(&self, slice: usize, phi: f64) -> impl Iterator<Item = Complex64> + use<> {
        let real = along_ray(&self.real[slice], phi);
        let imaginary = self
            .imaginary
            .get(slice)
            .map_or_else(|| vec![0.0; real.len()], |field| along_ray(field, phi));
        real.into_iter()
            .zip(imaginary)
            .map(|(real, imaginary)| Complex64::new(real, imaginary))
    }
}

/// A field's values at every node, at one angle.
pub(crate) fn along_ray(field: &RealField, phi: f64) -> Vec<f64> {
    let mut values = field.round().to_vec();
    let weights = phases(phi).flat_map(|phase| [2.0 * phase.re, -2.0 * phase.im]);
    for (row, weight) in field.rows().skip(1).zip(weights) {
        values
            .iter_mut()
            .zip(row)
            .for_each(|(value, part)| *value += weight * part);
    }
    values
}

/// Cuts (row, ξ, r) into slices.
pub(super) fn slices(values: ArrayView3<f64>) -> Attempt<Vec<RealField>> {
    values
        .axis_iter(Axis(1))
        .map(|rows| RealField::from_view(rows).map_err(|error| error.to_string().into()))
        .collect()
}

/// The stride that leaves at most `most` of `count` points, and their coordinates.
pub(super) fn thin(
    start: f64,
    spacing: f64,
    count: usize,
    most: usize,
) -> Attempt<(usize, Vec<f64>)> {
    if count == 0 || !(spacing > 0.0 && (start + spacing).is_finite()) {
        return Err("an axis has no points, or no positive spacing".into());
    }
    let stride = count.div_ceil(most);
    Ok((
        stride,
        (0..count)
            .step_by(stride)
            .map(|index| start + spacing * index as f64)
            .collect(),
    ))
}
