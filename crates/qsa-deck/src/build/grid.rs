//! `[grid]`, and the choice of what it leaves out.

use qsa_grid::{RadialGrid, XiGrid};

use super::{Builder, refused};
use crate::error::{ErrorKind, Result};
use crate::estimate::Scales;
use crate::limits;
use crate::syntax::{rounded, shown};
use crate::units::Dimension;

/// The most that a cell of a chosen stretched grid is wider than the one before.
const GROWTH: f64 = 0.03;
/// A beam no larger than this, such as one particle from a file, has no size to resolve.
const POINT: f64 = 1e-9;

impl Builder<'_> {
    pub(super) fn grids(&mut self) -> Result<(RadialGrid, XiGrid, usize)> {
        let keys = self.grid.clone();
        if let Some(key) = ["radius", "xi", "cells"]
            .into_iter()
            .find(|key| !keys.has(key) && !self.scales.has_drivers())
        {
            return Err(keys
                .at(key)
                .error(
                    ErrorKind::MissingKey,
                    "cannot be chosen without a laser or a beam",
                )
                .with_hint("add a [[laser]] or a [[beam]], or give the grid"));
        }
        let radius = keys.given("radius").unwrap_or_else(|| {
            let radius = rounded(radius(&self.scales), 2);
            self.choices.record(
                ("grid", None, "radius"),
                radius,
                format!("{}{}", shown(radius), self.in_lab_units(&[radius])),
            );
            radius
        });
        let [front, back] = if keys.has("xi") {
            keys.range("xi")?
        } else {
            let ends = window(&self.scales);
            self.choices.record(
                ("grid", None, "xi"),
                ends,
                format!(
                    "[{}, {}]{}",
                    shown(ends[0]),
                    shown(ends[1]),
                    self.in_lab_units(&ends)
                ),
            );
            ends
        };
        let mut axis_cell = keys.given("axis_cell");
        let [cells, slices] = match keys.given("cells") {
            Some(cells) => cells,
            None => self.cells(radius, back - front, &mut axis_cell)?,
        };
        let grid = match axis_cell {
            Some(width) => RadialGrid::stretched(radius, cells, width)
                .map_err(refused(keys.at("axis_cell")))?,
            None => RadialGrid::uniform(radius, cells).map_err(refused(keys.at("radius")))?,
        };
        Ok((
            grid,
            XiGrid::new(front, back, slices).map_err(refused(keys.at("xi")))?,
            self.max_mode()?,
        ))
    }

    fn max_mode(&mut self) -> Result<usize> {
        let chosen = self.scales.modes_needed().min(limits::MAX_MODE);
        let max_mode = self.grid.given("max_mode").unwrap_or_else(|| {
            self.choices
                .record_count(("grid", None, "max_mode"), chosen)
        });
        let needed = self
            .scales
            .lasers
            .iter()
            .map(|laser| laser.optics.azimuthal_index.unsigned_abs() as usize)
            .max()
            .unwrap_or(0);
        if needed > max_mode {
            let message = format!("is {max_mode}, but a laser lies wholly in harmonic {needed}");
            return Err(self
                .grid
                .at("max_mode")
                .invalid(message, format!("raise it to at least {needed}")));
        }
        Ok(max_mode)
    }

    /// A beam far narrower than the wake gets a stretched grid, whose cells are √(a² + g²r²) wide.
    fn cells(
        &mut self,
        radius: f64,
        extent: f64,
        axis_cell: &mut Option<f64>,
    ) -> Result<[usize; 2]> {
        let (wake, finest) = radial_spacings(&self.scales, radius);
        if axis_cell.is_none() && finest < wake / 2.0 {
            let width = rounded(finest, 2);
            self.choices.record(
                ("grid", None, "axis_cell"),
                width,
                format!("{}{}", shown(width), self.in_lab_units(&[width])),
            );
            *axis_cell = Some(width);
        }
        let radial = match *axis_cell {
            Some(width) => {
                let growth = GROWTH.min(wake / self.scales.wake_radius());
                ((growth * radius / width).asinh() / growth)
                    .min(radius / width)
                    .floor()
            }
            None => rounded(radius / finest, 2),
        };
        let counts = [
            radial,
            rounded(extent / slice_spacing(&self.scales, extent), 2),
        ];
        if !counts.iter().all(|count| *count <= limits::CELLS as f64) {
            let message = format!(
                "would have to be [{}, {}], past the limit of {}",
                shown(counts[0]),
                shown(counts[1]),
                limits::CELLS
            );
            return Err(self
                .grid
                .at("cells")
                .error(ErrorKind::TooLarge, message)
                .with_hint("check the sizes and their units, or give the grid"));
        }
        let counts = counts.map(|count| (count as usize).max(2));
        self.choices
            .record(("grid", None, "cells"), counts, format!("{counts:?}"));
        Ok(counts)
    }

    /// Lengths in laboratory units and in brackets, if the deck has such units.
    pub(super) fn in_lab_units(&self, lengths: &[f64]) -> String {
        let Some(units) = self.units else {
            return String::new();
        };
        format!(
            " ({})",
            lengths
                .iter()
                .map(|length| units.lab(*length, Dimension::Length))
                .collect::<Vec<_>>()
                .join(" to ")
        )
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}

fn smallest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// The wall reflects light, so it stays clear even of the halo that self-focusing does not hold.
fn radius(scales: &Scales) -> f64 {
    let light = scales.lasers.iter().map(|laser| {
        let (held, free) = (
            scales.widest_spot(laser, true),
            scales.widest_spot(laser, false),
        );
        let spot = laser.optics.waist * laser.optics.quality.sqrt();
        laser.offset
            + (4.0 * spot)
                .max(2.8 * held)
                .max((2.5 * free).min(10.0 * spot))
    });
    let screening = scales.wavenumber().map(|k| 4.0 / k);
    let charge = scales
        .beams
        .iter()
        .map(|beam| scales.beam_reach(beam) + screening.unwrap_or(beam.reach));
    largest(
        light
            .chain(charge)
            .chain(screening.map(|screening| scales.wake_radius() + screening)),
    )
}

/// From just ahead of the first driver to past the end of its first bucket, and past every driver.
fn window(scales: &Scales) -> [f64; 2] {
    let pulses = scales
        .lasers
        .iter()
        .map(|laser| (laser.span.ends, laser.span.center, scales.slippage(laser)));
    let drivers: Vec<_> = pulses
        .chain(
            scales
                .beams
                .iter()
                .map(|beam| (beam.ends, beam.center, 0.0)),
        )
        .collect();
    let front = smallest(
        drivers
            .iter()
            .map(|(ends, ..)| ends[0] - 0.02 * (ends[1] - ends[0])),
    );
    let tails = largest(
        drivers
            .iter()
            .map(|(ends, _, slip)| ends[1] + 0.1 * (ends[1] - ends[0]) + slip),
    );
    let bucket = smallest(drivers.iter().map(|(_, center, slip)| center + slip))
        + 1.25 * scales.wake_length();
    let back = tails.max(bucket);
    let digits = 10f64.powf((back - front).log10().floor() - 1.0);
    [(front / digits).floor(), (back / digits).ceil()].map(|count| rounded(count * digits, 12))
}

/// The Δr that the lasers and the wake need, and the Δr that the beams need as well.
fn radial_spacings(scales: &Scales, radius: f64) -> (f64, f64) {
    let light = scales
        .lasers
        .iter()
        .map(|laser| laser.optics.waist / laser.optics.quality.sqrt() / 40.0);
    // Only a blowout has a sheath that is thinner than its driver.
    let sheath = scales.wavenumber().map(|k| {
        if scales.blowout_radius() > 0.0 {
            0.04 / k
        } else {
            0.1 / k
        }
    });
    let wake = smallest(light.chain(sheath)).min(radius / 64.0);
    (
        wake,
        smallest(
            scales
                .beams
                .iter()
                .filter(|beam| beam.charge > 0.0 && beam.size > POINT)
                .map(|beam| beam.size / 6.0),
        )
        .min(wake),
    )
}

fn slice_spacing(scales: &Scales, extent: f64) -> f64 {
    let light = scales
        .lasers
        .iter()
        .map(|laser| (laser.span.duration / 60.0).min(0.3 / laser.detuning));
    let charge = scales
        .beams
        .iter()
        .filter(|beam| beam.charge > 0.0 && beam.length > POINT)
        .map(|beam| beam.length / 10.0);
    smallest(
        light
            .chain(charge)
            .chain(scales.wavenumber().map(|k| 0.025 / k)),
    )
    .min(extent / 64.0)
}
