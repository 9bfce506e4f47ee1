//! `[grid]`, and the choice of what it leaves out.

use qsa_grid::{RadialGrid, XiGrid};

use super::sizing::{self, RadialCells};
use super::{Builder, refused};
use crate::error::{ErrorKind, Result};
use crate::limits;
use crate::syntax::{rounded, shown};
use crate::units::Dimension;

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
        let [front, back] = if keys.has("xi") {
            keys.range("xi")?
        } else {
            let ends = sizing::window(&self.scales);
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
        let radius = keys.given("radius").unwrap_or_else(|| {
            let radius = rounded(sizing::radius(&self.scales, back - front), 2);
            self.choices.record(
                ("grid", None, "radius"),
                radius,
                format!("{}{}", shown(radius), self.in_lab_units(&[radius])),
            );
            radius
        });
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

    /// Whether beam particles go on past the wall. They do unless the deck places the wall itself.
    pub(super) fn has_open_wall(&mut self) -> bool {
        let is_needed = !self.grid.has("radius") && !self.scales.beams.is_empty();
        match self.grid.given::<String>("wall") {
            Some(wall) => wall == "open",
            None if is_needed => {
                self.choices
                    .record(("grid", None, "wall"), "open", "open".into());
                true
            }
            None => false,
        }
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

    fn cells(
        &mut self,
        radius: f64,
        extent: f64,
        axis_cell: &mut Option<f64>,
    ) -> Result<[usize; 2]> {
        let radial = RadialCells::new(&self.scales, radius, extent);
        if axis_cell.is_none() && radial.is_better_stretched() {
            // A stretched grid spans at most seven decades.
            let width = rounded(radial.finest.max(2e-7 * radius), 2);
            self.choices.record(
                ("grid", None, "axis_cell"),
                width,
                format!("{}{}", shown(width), self.in_lab_units(&[width])),
            );
            *axis_cell = Some(width);
        }
        let counts = [
            axis_cell.map_or_else(|| radial.uniform(), |width| radial.stretched(width)),
            rounded(extent / sizing::slice_spacing(&self.scales, extent), 2),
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
