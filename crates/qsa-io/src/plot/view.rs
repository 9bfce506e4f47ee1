//! The pictures that can be drawn from a saved run.

use std::f64::consts::TAU;

use super::field_view::FieldView;
use super::figure::Figure;
use super::label::{Units, moment};
use super::lines::Lines;
use super::phase_space::{self, Coordinate};
use super::slices::Slices;
use super::snapshot::Snapshot;
use super::{beam_spectrum, summary};
use crate::error::Result;
use crate::history::Measure;
use crate::output::Layout;
use crate::saved::SavedRun;
use crate::scales::Dimension;

/// A spectrum is shown where it is above this share of its peak.
const SPECTRUM_FLOOR: f64 = 1e-3;
/// The radii that a spectrum is summed over.
const SPECTRUM_RADII: usize = 256;

/// What to draw of a [`SavedRun`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum View {
    /// The wake with lasers and beams over it, E_z on the axis, and the histories.
    Summary,
    /// One field.
    Field(FieldView),
    /// Where the charge of a beam or a species is.
    PhaseSpace {
        /// Whose particles.
        source: String,
        /// The two axes. By default there are four panels.
        axes: Option<[Coordinate; 2]>,
    },
    /// A laser's spectrum, beside its first saved one.
    Spectrum {
        /// The name of its envelope.
        laser: String,
    },
    /// A beam's energy spectrum and its current, from its particles.
    BeamSpectrum {
        /// Whose particles.
        source: String,
    },
    /// The current, energy, spread, gradient, emittance, size and centroid of a beam's slices.
    Slices {
        /// Its name.
        beam: String,
    },
    /// One measure of a beam's slices, over ξ and the whole run. It is the same at any step.
    SliceMap {
        /// Its name.
        beam: String,
        /// As from [`SliceTable::measure`](crate::SliceTable::measure).
        measure: Measure,
    },
}

impl SavedRun {
    /// The steps at which `view` can be drawn, ascending.
    pub fn steps(&self, view: &View) -> Result<Vec<usize>> {
        match view {
            View::Summary => Ok(Snapshot::full_steps(self)),
            View::Field(field) => field.steps(self),
            View::Slices { beam } | View::SliceMap { beam, .. } => {
                Ok(Slices::read(self, beam)?.steps())
            }
            View::PhaseSpace { source, .. } | View::BeamSpectrum { source } => {
                self.particle_steps(source).map(<[usize]>::to_vec)
            }
            View::Spectrum { laser } => self.field_steps(laser).map(<[usize]>::to_vec),
        }
    }

    /// Draws `view` at a step, or at the last that is saved.
    pub fn draw(&self, view: &View, step: Option<usize>, units: Units) -> Result<Figure> {
        let chosen = || {
            step.or(self.steps(view)?.pop())
                .ok_or_else(|| self.lacks("nothing is saved for this picture".into()))
        };
        match view {
            View::Summary => summary::draw(self, step, units),
            View::Field(field) => field.draw(self, chosen()?, units),
            View::PhaseSpace { source, axes } => Ok(phase_space::draw(
                &self.particles(source, chosen()?)?,
                *axes,
                units,
            )),
            View::BeamSpectrum { source } => {
                // QPAD's raw files do not say how they were sampled.
                let is_absolute = self.layout() == Layout::OpenPmd;
                Ok(beam_spectrum::draw(
                    &self.particles(source, chosen()?)?,
                    is_absolute,
                    units,
                ))
            }
            View::Slices { beam } => Slices::read(self, beam)?.profiles(chosen()?, units),
            View::SliceMap { beam, measure } => Slices::read(self, beam)?.map(*measure, units),
            View::Spectrum { laser } => self.draw_spectrum(laser, chosen()?, units),
        }
    }

    fn draw_spectrum(&self, laser: &str, step: usize, units: Units) -> Result<Figure> {
        let read = |step| self.thinned_field(laser, step, [SPECTRUM_RADII, usize::MAX]);
        let (field, first_step) = (read(step)?, self.field_steps(laser)?[0]);
        if field.imaginary.is_empty() {
            return Err(self.lacks(format!("{} is not a laser's envelope", field.name)));
        }
        let (label, peak_label) = match (field.wavenumber, units) {
            (Some(_), Units::Lab(_)) => (units.label("wavelength", Dimension::Length), "dW/dλ"),
            (Some(_), _) => ("ω/ω_{0}".into(), "dW/dω"),
            (None, _) => ("(ω − ω_{0})/ω_{p}".into(), "|â|²"),
        };
        let point =
            |(shift, power): (f64, f64)| match (field.wavenumber.map(|k0| (k0, k0 + shift)), units)
            {
                (Some((_, k)), _) if k <= 0.0 => None,
                (Some((_, k)), Units::Lab(_)) => Some((TAU / k, k.powi(4) * power)),
                (Some((k0, k)), _) => Some((k / k0, k * k * power)),
                (None, _) => Some((shift, power)),
            };

        let first = read(first_step)?;
        let [before, now] = [&first, &field].map(|field| {
            field
                .spectrum()
                .into_iter()
                .filter_map(point)
                .collect::<Vec<_>>()
        });
        let peak = before
            .iter()
            .fold(f64::MIN_POSITIVE, |peak, point| point.1.max(peak));
        let bright = before
            .iter()
            .chain(&now)
            .filter(|point| point.1 > SPECTRUM_FLOOR * peak);
        let span = super::axis::Span::of(bright.map(|point| point.0))
            .opened()
            .padded(0.1);
        let columns = |points: Vec<(f64, f64)>| {
            points
                .into_iter()
                .map(|(x, power)| (x, power / peak))
                .collect::<(Vec<_>, Vec<_>)>()
        };

        let (xs, ys) = columns(now);
        let mut lines =
            Lines::new(label, format!("{peak_label}, over the first peak")).x_range(span.0, span.1);
        lines = lines.curve(moment(step, field.s, units), xs, ys);
        if step != first_step {
            let (xs, ys) = columns(before);
            lines = lines.dashed(moment(first_step, first.s, units), xs, ys);
        }
        Ok(Figure::new("Laser spectrum").panel(lines))
    }
}
