//! A pulse that is in memory as LASY holds it.

use ndarray::{Array3, Axis};
use num_complex::Complex64;

use super::laser::ImportedLaser;
use super::laser_file::{LaserFile, Plane};
use super::mesh::Ruler;
use crate::error::{Error, Fault, Result};
use crate::scales::{Dimension, Scales};

/// The envelope of an electric field on an even grid in SI, as an openPMD file would store it.
#[derive(Clone, Debug)]
pub struct LaserGrid {
    /// In V/m, for the carrier e^{−iωt}: at (t, y, x), or at (t, coefficient of 1, cos φ, sin φ, …, r).
    pub field: Array3<Complex64>,
    /// The first and the last t.
    pub times: [f64; 2],
    /// The first and the last x, or r.
    pub across: [f64; 2],
    /// The first and the last y, if the grid is Cartesian.
    pub upward: Option<[f64; 2]>,
    /// In m.
    pub wavelength: f64,
    /// The Jones vector that multiplies the field.
    pub polarization: [Complex64; 2],
}

impl ImportedLaser {
    /// As [`read`](Self::read), from memory.
    pub fn from_grid(grid: &LaserGrid, scales: Scales, max_mode: usize) -> Result<Self> {
        let refuse = |problem: &str| Err(Error::Argument(problem.into()));
        let metres = scales.si(Dimension::Length);
        let ruler = |[first, last]: [f64; 2], unit: f64, axis: usize| {
            let count = grid.field.len_of(Axis(axis));
            let spacing = (last - first) / unit / (count as f64 - 1.0);
            let start = first / unit;
            (count > 1 && spacing.is_finite() && spacing > 0.0)
                .then_some(Ruler {
                    start,
                    spacing,
                    count,
                })
                .ok_or_else(|| {
                    Error::Argument("each axis must rise, over two points or more".into())
                })
        };
        let across = ruler(grid.across, metres, 2)?;
        let plane = match grid.upward {
            Some(ends) => Plane::Cartesian {
                x: across,
                y: ruler(ends, metres, 1)?,
            },
            None if grid.field.dim().1 % 2 == 1 => Plane::Modes { r: across },
            None => return refuse("the count of azimuthal modes must be odd"),
        };
        let unit = scales.si(Dimension::ElectricField);
        let samples = grid.field.mapv(|value| value.conj() / unit);
        if !samples.iter().all(|value| value.norm_sqr().is_finite()) {
            return refuse("the envelope holds NaN or infinity");
        }
        if !(grid.wavelength.is_finite() && grid.wavelength > 0.0) {
            return refuse("the wavelength is not positive");
        }
        let file = LaserFile {
            samples,
            xi: Ruler {
                start: 0.0,
                ..ruler(grid.times, scales.frequency().recip(), 0)?
            },
            front: None,
            plane,
            wavenumber: std::f64::consts::TAU * metres / grid.wavelength,
            polarization: grid.polarization.map(|part| part.conj()),
            is_electric_field: true,
            name: None,
            remarks: Vec::new(),
        };
        Self::from_file(file, max_mode).map_err(|fault| match fault {
            Fault::Content(problem) => Error::Argument(problem),
            Fault::System(cause) => Error::Argument(cause.to_string()),
        })
    }
}
