//! The values of a pulse: at a point, on a slice, and integrated.

use std::f64::consts::TAU;
use std::ops::Range;

use azimodal::ComplexField;
use ndarray::Array2;
use num_complex::Complex64;
use qsa_grid::RadialGrid;

use super::pulse::{Pulse, Source};
use super::transverse::Section;
use super::{Longitudinal, Transverse};
use crate::EnvelopeSlice;
use crate::error::{Error, positive};
use crate::slice::{flush, impose_boundaries};

/// Each harmonic that a pulse has about its own axis, with its value at some radii.
type Harmonics = Vec<(isize, Vec<Complex64>)>;

/// The energy and power of a pulse, whatever the grid.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Content {
    /// As [`Measures::energy`](crate::Measures::energy), in units of n₀ mc² (c/ωp)³.
    pub energy: f64,
    /// The most energy per unit of ξ, in units of n₀ mc³ (c/ωp)².
    pub peak_power: f64,
}

impl Pulse {
    /// a at the point (`x`, `y`, `xi`).
    ///
    /// # Errors
    /// If a formula or the chirp gives an impossible value there.
    pub fn value(&self, x: f64, y: f64, xi: f64) -> Result<Complex64, Error> {
        Ok(self.values(&[Complex64::new(x, y)], xi)?[0])
    }

    /// The slice at `xi`, with harmonics up to `max_mode`, and zero at the wall.
    ///
    /// Each member of a split grid gets its piece, with no need to talk to the others.
    ///
    /// # Errors
    /// If a formula or the chirp gives an impossible value there, or the azimuthal index is past
    /// `max_mode`.
    pub fn sample(
        &self,
        grid: &RadialGrid,
        max_mode: usize,
        xi: f64,
    ) -> Result<EnvelopeSlice, Error> {
        if let Source::Analytic(beam, _) = &self.source {
            let needed = beam.azimuthal_index().unsigned_abs() as usize;
            if needed > max_mode {
                return Err(Error::TooFewHarmonics {
                    needed,
                    kept: max_mode,
                });
            }
        }
        // All members must agree on whether the slice is dark, so each looks at the whole radius.
        let whole = grid.whole();
        let harmonics = self.harmonics(xi, whole.radii(), 0.0)?;
        if harmonics.is_empty() {
            return Ok(EnvelopeSlice::DARK);
        }
        let mut field = ComplexField::zeros(max_mode, whole.nodes());
        if self.offset == Complex64::ZERO {
            for (m, values) in harmonics {
                field
                    .harmonic_mut(m)
                    .into_iter()
                    .for_each(|row| row.copy_from_slice(&values));
            }
        } else {
            field = self.project(&whole, max_mode, xi)?;
        }
        impose_boundaries(&whole, &mut field);
        for part in bytemuck::cast_slice_mut(field.as_mut_slice()) {
            *part = flush(*part);
        }
        if field.max_abs() == 0.0 {
            return Ok(EnvelopeSlice::DARK);
        }
        Ok(grid.restrict(&field)?.into())
    }

    /// The energy and peak power in a stretch of ξ, over all radii and harmonics.
    ///
    /// # Errors
    /// If the stretch is empty, or a formula or the chirp gives an impossible value in it.
    pub fn content(&self, xi: Range<f64>) -> Result<Content, Error> {
        const SLICES: u32 = 601;
        let step = positive("the length to integrate over", xi.end - xi.start)? / f64::from(SLICES);
        let mut content = Content {
            energy: 0.0,
            peak_power: 0.0,
        };
        for slice in 0..SLICES {
            let power = self.power(xi.start + (f64::from(slice) + 0.5) * step, 1e-3 * step)?;
            content.energy += power * step;
            content.peak_power = content.peak_power.max(power);
        }
        Ok(content)
    }

    /// (P/2) ∫ |(ik₀ + ∂ξ) a|² d²r by Simpson's rule, with ∂ξ taken over `delta`.
    fn power(&self, xi: f64, delta: f64) -> Result<f64, Error> {
        const CELLS: usize = 256;
        let dr = self.reach(xi)? / CELLS as f64;
        let radii: Vec<f64> = (0..CELLS).map(|node| node as f64 * dr).collect();
        let ahead = self.harmonics(xi - delta / 2.0, &radii, 0.0)?;
        let behind = self.harmonics(xi + delta / 2.0, &radii, 0.0)?;
        let carrier = Complex64::new(0.0, self.carrier.k0());
        let mut sum = 0.0;
        for ((_, ahead), (_, behind)) in ahead.iter().zip(&behind) {
            for (node, (ahead, behind)) in ahead.iter().zip(behind).enumerate() {
                let field = carrier * (ahead + behind) / 2.0 + (behind - ahead) / delta;
                sum += field.norm_sqr() * radii[node] * if node % 2 == 1 { 4.0 } else { 2.0 };
            }
        }
        Ok(self.carrier.jones().intensity_factor() / 2.0 * TAU * sum * dr / 3.0)
    }

    /// The harmonics of a pulse that is off the axis.
    fn project(&self, grid: &RadialGrid, max_mode: usize, xi: f64) -> Result<ComplexField, Error> {
        // A spot far from the axis covers a narrow angle, which the samples must resolve.
        let narrowness = (self.offset.norm() / self.reach(xi)?).min(16.0);
        let angles = 4 * max_mode + 16 + (128.0 * narrowness) as usize;
        let (mut ray, mut failure) = (Vec::new(), Ok(()));
        let mut along = f64::NAN;
        let field = ComplexField::project(max_mode, grid.nodes(), angles, |node, phi| {
            if phi != along {
                let points: Vec<_> = grid
                    .radii()
                    .iter()
                    .map(|r| Complex64::cis(phi) * r)
                    .collect();
                along = phi;
                ray = self.values(&points, xi).unwrap_or_else(|error| {
                    failure = Err(error);
                    vec![Complex64::ZERO; points.len()]
                });
            }
            ray[node]
        })?;
        failure.map(|()| field)
    }

    /// a at some points x + iy of a slice.
    fn values(&self, points: &[Complex64], xi: f64) -> Result<Vec<Complex64>, Error> {
        let radii: Vec<f64> = points
            .iter()
            .map(|point| (point - self.offset).norm())
            .collect();
        let mut sums = vec![Complex64::ZERO; points.len()];
        for (m, values) in self.harmonics(xi, &radii, 0.0)? {
            for ((sum, value), point) in sums.iter_mut().zip(values).zip(points) {
                *sum += match m {
                    0 => value,
                    _ => value * Complex64::cis(m as f64 * (point - self.offset).arg()),
                };
            }
        }
        Ok(sums)
    }

    /// The distance from its own axis past which the pulse is negligible.
    fn reach(&self, xi: f64) -> Result<f64, Error> {
        Ok(match &self.source {
            Source::Sampled { radius, .. } => *radius,
            Source::Analytic(beam, shape) => self
                .sections(beam, shape, xi, 0.0)?
                .iter()
                .map(Section::reach)
                .fold(0.0, f64::max),
        })
    }

    /// Empty where the pulse is dark.
    pub(super) fn harmonics(
        &self,
        xi: f64,
        radii: &[f64],
        distance: f64,
    ) -> Result<Harmonics, Error> {
        let harmonics = match &self.source {
            Source::Analytic(beam, shape) => {
                let sections = self.sections(beam, shape, xi, distance)?;
                if sections.is_empty() {
                    return Ok(Vec::new());
                }
                let values = radii
                    .iter()
                    .map(|&r| sections.iter().map(|section| section.at(r)).sum());
                vec![(-beam.azimuthal_index() as isize, values.collect())]
            }
            Source::Sampled { max_mode, fill, .. } => {
                let mut rows = Array2::zeros((2 * max_mode + 1, radii.len()));
                (fill.0)(xi - self.centre, radii, rows.view_mut());
                rows *= self.factor(xi - self.centre).1;
                (-(*max_mode as isize)..)
                    .zip(rows.outer_iter().map(|row| row.to_vec()))
                    .collect()
            }
        };
        let harmonics: Harmonics = harmonics;
        match harmonics
            .iter()
            .flat_map(|(_, values)| values)
            .find(|value| !value.is_finite())
        {
            Some(bad) => Err(Error::Profile {
                name: "field",
                expected: "finite",
                value: bad.norm(),
                xi,
            }),
            None => Ok(harmonics),
        }
    }

    fn sections(
        &self,
        beam: &Transverse,
        shape: &Longitudinal,
        xi: f64,
        distance: f64,
    ) -> Result<Vec<Section>, Error> {
        let x = xi - self.centre;
        let (amplitude, (k, factor)) = (shape.amplitude(x), self.factor(x));
        if amplitude == 0.0 {
            return Ok(Vec::new());
        }
        let check = |name, value: f64, positive: bool| {
            let expected = if positive { "positive" } else { "finite" };
            let holds = value.is_finite() && (value > 0.0 || !positive);
            holds.then_some(()).ok_or(Error::Profile {
                name,
                expected,
                value,
                xi,
            })
        };
        let sections = beam.beams(x).into_iter().map(|beam| {
            check("amplitude", amplitude * beam.a0, false)?;
            check("waist", beam.waist, true)?;
            check("focal distance", beam.focus, false)?;
            check("chirped wave number", k, true)?;
            Ok(beam.section(k, distance - x, amplitude * factor))
        });
        sections.collect()
    }

    /// The chirped wave number at x, and the scale and phase there.
    fn factor(&self, x: f64) -> (f64, Complex64) {
        let shift = self.chirp.iter().rev().fold(0.0, |sum, c| (sum + c) * x);
        (
            self.carrier.k0() + shift,
            Complex64::from_polar(self.scale, self.phase + shift * x),
        )
    }
}
