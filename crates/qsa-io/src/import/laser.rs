//! A pulse from a LASY file, as azimuthal harmonics that can be sampled on any grid.

use std::f64::consts::TAU;
use std::path::Path;

use azimodal::{ComplexField, phases};
use ndarray::{Array2, Array3, Axis, s};
use num_complex::Complex64;
use rustfft::FftPlanner;

use super::laser_file::{LaserFile, Plane};
use super::mesh::Ruler;
use super::selection::Selection;
use super::series;
use crate::error::{Attempt, Result};
use crate::output::Carrier;
use crate::scales::Scales;
use crate::spectrum::wavenumber_shift;

/// Angles at which a Cartesian file is sampled, besides two for each harmonic that is kept.
const EXTRA_ANGLES: usize = 64;
/// E = −∂a/∂t has no inverse at zero frequency, so frequencies below this share of the carrier's
/// are divided by it instead. An envelope has nothing there.
const LEAST_FREQUENCY: f64 = 0.2;

/// The shares of a pulse's energy that a simulation does not receive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EnergyLoss {
    /// Beyond the wall, or in front of or behind the window.
    pub outside_box: f64,
    /// Inside the box, but in harmonics that are not kept.
    pub truncated: f64,
}

/// A pulse read from an openPMD file with the LaserEnvelope extension, as LASY writes them.
///
/// The envelope is the normalized vector potential for the carrier e^{+ik₀ξ}: the conjugate of the
/// file's. An electric field is converted exactly, frequency by frequency, by E = −(ik₀ + ∂ξ)a.
/// ξ is measured from the centroid of the pulse's energy.
#[derive(Clone, Debug)]
pub struct ImportedLaser {
    carrier: Carrier,
    xi: Ruler,
    r: Ruler,
    /// (ξ, m + M, r).
    harmonics: Array3<Complex64>,
    /// The share of the energy at (ξ, |m|, r). The last |m| stands for all that are not held.
    energy: Array3<f64>,
    place: Option<f64>,
    name: Option<String>,
    remarks: Vec<String>,
}

impl ImportedLaser {
    /// Reads an `rt` file with all its modes, or projects an `xyt` file onto the harmonics up to
    /// `max_mode`. `scales` gives the units of the result.
    pub fn read(
        path: impl AsRef<Path>,
        selection: &Selection,
        scales: Scales,
        max_mode: usize,
    ) -> Result<Self> {
        series::read(path.as_ref(), selection.iteration, |iteration| {
            Self::from_file(LaserFile::read(iteration, selection, scales)?, max_mode)
        })
    }

    pub(super) fn from_file(file: LaserFile, max_mode: usize) -> Attempt<Self> {
        let (r, mut harmonics, beyond) = match file.plane {
            Plane::Modes { r }
                if [0.0, 0.5]
                    .iter()
                    .any(|start| (r.start / r.spacing - start).abs() < 1e-6) =>
            {
                (
                    r,
                    from_modes(&file.samples),
                    Array2::zeros((file.xi.count, r.count)),
                )
            }
            Plane::Modes { .. } => {
                return Err(
                    "the radial axis must start on the axis, or half a cell from it".into(),
                );
            }
            Plane::Cartesian { x, y } => project(&file.samples, x, y, max_mode)?,
        };

        let held = harmonics.dim().1 / 2;
        let mut energy = Array3::zeros((file.xi.count, held + 2, r.count));
        energy.slice_mut(s![.., held + 1, ..]).assign(&beyond);
        for ((slice, row, node), value) in harmonics.indexed_iter() {
            energy[[slice, row.abs_diff(held), node]] += value.norm_sqr();
        }
        energy
            .indexed_iter_mut()
            .for_each(|((_, _, node), value)| *value *= r.at(node).max(r.spacing / 8.0));
        let total = energy.sum();
        if !total.is_normal() {
            return Err("the envelope is zero everywhere".into());
        }
        energy /= total;
        let centroid: f64 = energy
            .outer_iter()
            .enumerate()
            .map(|(slice, shares)| shares.sum() * file.xi.at(slice))
            .sum();

        if file.is_electric_field {
            to_vector_potential(&mut harmonics, file.wavenumber, file.xi.spacing);
        }
        let carrier = Carrier {
            wavenumber: file.wavenumber,
            polarization: file.polarization,
        };
        Ok(Self {
            carrier,
            xi: Ruler {
                start: file.xi.start - centroid,
                ..file.xi
            },
            r,
            harmonics,
            energy,
            place: file.front.map(|front| front + centroid),
            name: file.name,
            remarks: file.remarks,
        })
    }

    /// The ξ of the centroid in the window of the code that wrote the file. A file with a time
    /// axis, as LASY's, has no window.
    pub fn place(&self) -> Option<f64> {
        self.place
    }

    /// The laser's name, if a run of this library gave it one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What was corrected or assumed.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// The wavenumber and the polarization, as the file gives them.
    pub fn carrier(&self) -> Carrier {
        self.carrier
    }

    /// The highest harmonic that is held.
    pub fn max_mode(&self) -> usize {
        self.harmonics.dim().1 / 2
    }

    /// The least and greatest ξ of the file's grid. The pulse is zero beyond them.
    pub fn xi_range(&self) -> [f64; 2] {
        [self.xi.start, self.xi.end()]
    }

    /// The greatest radius of the file's grid. The pulse is zero beyond it.
    pub fn radius(&self) -> f64 {
        self.r.end()
    }

    /// Harmonic `m` of the envelope at a point, interpolated by cubics.
    pub fn harmonic(&self, m: isize, r: f64, xi: f64) -> Complex64 {
        if m.unsigned_abs() > self.max_mode() || (m != 0 && r == 0.0) {
            return Complex64::ZERO;
        }
        let row = self.max_mode().wrapping_add_signed(m);
        // A harmonic continues through the axis with the parity of m.
        let (mirror, parity) = (
            if self.r.start < 0.25 * self.r.spacing {
                0
            } else {
                -1
            },
            if m % 2 == 0 { 1.0 } else { -1.0 },
        );
        let mut sum = Complex64::ZERO;
        for (node, across) in self.r.taps(r) {
            let (node, across) = if node < 0 {
                (mirror - node, parity * across)
            } else {
                (node, across)
            };
            if (node as usize) < self.r.count {
                for (slice, along) in self.xi.inner_taps(xi) {
                    sum += across * along * self.harmonics[[slice, row, node as usize]];
                }
            }
        }
        sum
    }

    /// The envelope on one slice: the harmonics up to `max_mode` at `radii`.
    pub fn slice(&self, xi: f64, radii: &[f64], max_mode: usize) -> ComplexField {
        let mut field = ComplexField::zeros(max_mode, radii.len());
        for (m, row) in field.modes().zip(field.rows_mut()) {
            row.iter_mut()
                .zip(radii)
                .for_each(|(value, &r)| *value = self.harmonic(m, r, xi));
        }
        field
    }

    /// What a box of this `radius` and range in ξ, with harmonics up to `max_mode`, loses.
    /// Energy is taken as the squared modulus of what the file holds.
    pub fn loss(&self, radius: f64, [front, back]: [f64; 2], max_mode: usize) -> EnergyLoss {
        let overlap = |ruler: &Ruler, index, low: f64, high: f64| {
            let [low, high] =
                [low, high].map(|end| ((end - ruler.at(index)) / ruler.spacing).clamp(-0.5, 0.5));
            (high - low).max(0.0)
        };
        let mut loss = EnergyLoss {
            outside_box: 0.0,
            truncated: 0.0,
        };
        for ((slice, mode, node), share) in self.energy.indexed_iter() {
            let inside = overlap(&self.xi, slice, front, back)
                * overlap(&self.r, node, f64::NEG_INFINITY, radius);
            loss.outside_box += share * (1.0 - inside);
            if mode > max_mode.min(self.max_mode()) {
                loss.truncated += share * inside;
            }
        }
        loss
    }
}

/// C cos mφ + S sin mφ = ½(C − iS) e^{imφ} + ½(C + iS) e^{−imφ}.
fn from_modes(samples: &Array3<Complex64>) -> Array3<Complex64> {
    let held = samples.dim().1 / 2;
    Array3::from_shape_fn(samples.dim(), |(slice, row, node)| {
        match row.abs_diff(held) {
            0 => samples[[slice, 0, node]],
            m => {
                let turn = if row > held {
                    -Complex64::I
                } else {
                    Complex64::I
                };
                0.5 * (samples[[slice, 2 * m - 1, node]] + turn * samples[[slice, 2 * m, node]])
            }
        }
    })
}

/// Gives the radial axis, the harmonics, and the mean square at (ξ, r) of what they leave out.
fn project(
    samples: &Array3<Complex64>,
    x: Ruler,
    y: Ruler,
    max_mode: usize,
) -> Attempt<(Ruler, Array3<Complex64>, Array2<f64>)> {
    let reach = |ruler: Ruler| ruler.start.abs().max(ruler.end().abs());
    let spacing = x.spacing.min(y.spacing);
    let r = Ruler {
        start: 0.0,
        spacing,
        count: (reach(x).hypot(reach(y)) / spacing).min(1e9) as usize + 2,
    };
    if r.count > 16 * (x.count + y.count) {
        return Err(
            "the grid in x and y is too far from the axis, or too unequal in spacing".into(),
        );
    }
    let (slices, angles) = (samples.dim().0, EXTRA_ANGLES + 2 * max_mode);
    let mut harmonics = Array3::<Complex64>::zeros((slices, 2 * max_mode + 1, r.count));
    let mut beyond = Array2::zeros((slices, r.count));
    for node in 0..r.count {
        for phi in (0..angles).map(|angle| TAU * angle as f64 / angles as f64) {
            let mut values = vec![Complex64::ZERO; slices];
            for (row, down) in y.inner_taps(r.at(node) * phi.sin()) {
                for (column, across) in x.inner_taps(r.at(node) * phi.cos()) {
                    values
                        .iter_mut()
                        .zip(samples.slice(s![.., row, column]))
                        .for_each(|(value, sample)| *value += down * across * sample);
                }
            }
            // Row k holds m = k − M, and the phases start at e^{−iφ}.
            let shift = Complex64::cis((max_mode + 1) as f64 * phi) / angles as f64;
            for (mut harmonic, phase) in harmonics
                .slice_mut(s![.., .., node])
                .columns_mut()
                .into_iter()
                .zip(phases(-phi))
            {
                harmonic
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(sum, value)| *sum += value * (shift * phase));
            }
            beyond
                .column_mut(node)
                .iter_mut()
                .zip(&values)
                .for_each(|(sum, value)| *sum += value.norm_sqr() / angles as f64);
        }
    }
    beyond -= &harmonics.mapv(|value| value.norm_sqr()).sum_axis(Axis(1));
    Ok((r, harmonics, beyond.mapv(|square: f64| square.max(0.0))))
}

fn to_vector_potential(harmonics: &mut Array3<Complex64>, wavenumber: f64, spacing: f64) {
    let count = harmonics.dim().0;
    let mut planner = FftPlanner::new();
    let (forward, inverse) = (
        planner.plan_fft_forward(count),
        planner.plan_fft_inverse(count),
    );
    for mut lane in harmonics.lanes_mut(Axis(0)) {
        let mut line = lane.to_vec();
        forward.process(&mut line);
        for (bin, value) in line.iter_mut().enumerate() {
            let k = (wavenumber + wavenumber_shift(bin, count, spacing))
                .max(LEAST_FREQUENCY * wavenumber);
            *value *= Complex64::I / (k * count as f64);
        }
        inverse.process(&mut line);
        lane.iter_mut()
            .zip(line)
            .for_each(|(value, converted)| *value = converted);
    }
}
