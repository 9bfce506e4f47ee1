//! Pictures of a beam's slices.

use ndarray::Array2;

use super::axis::Span;
use super::figure::Figure;
use super::label::{Label, Units, moment};
use super::lines::Lines;
use super::map::Map;
use crate::error::Result;
use crate::history::Measure::{self, *};
use crate::import::selection::listing;
use crate::saved::SavedRun;
use crate::scales::{Dimension, Scales};
use crate::slices::{SliceFile, SliceTable};

/// A slice with a smaller share of its step's peak current has too few particles to show more than that.
const FAINT: f64 = 0.01;

/// Each panel's label, and its measures: one, or those of x and y.
const TOPICS: [(&str, &[Measure]); 8] = [
    ("current", &[Current]),
    ("energy", &[Energy]),
    ("relative spread", &[Spread]),
    ("gradient", &[Gradient]),
    ("emittance", &[EmittanceX, EmittanceY]),
    ("rms size", &[SizeX, SizeY]),
    ("centroid", &[CentroidX, CentroidY]),
    ("charge", &[Charge]),
];

/// The table of one beam.
pub(super) struct Slices<'a> {
    run: &'a SavedRun,
    beam: String,
    table: SliceTable,
    scales: Scales,
}

impl<'a> Slices<'a> {
    pub fn read(run: &'a SavedRun, beam: &str) -> Result<Self> {
        let files = SliceFile::all(run.dir())?;
        let found = files
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(beam));
        let Some(((name, file), scales)) = found.zip(run.scales()) else {
            let names: Vec<_> = files.iter().map(|(name, _)| name).collect();
            return Err(run.lacks(format!(
                "the run saved no slices of `{beam}`; it has {}",
                listing(&names)
            )));
        };
        Ok(Self {
            run,
            beam: name.clone(),
            table: file.read()?,
            scales,
        })
    }

    pub fn steps(&self) -> Vec<usize> {
        let mut steps: Vec<_> = self.table.steps().collect();
        steps.dedup();
        steps
    }

    /// In plasma units.
    fn column(&self, measure: Measure) -> Vec<f64> {
        let (values, factor) = (self.table.column(measure), measure.factor(self.scales));
        values
            .into_iter()
            .flatten()
            .map(|value| value / factor)
            .collect()
    }

    /// For each row, its current over the peak of its step.
    fn brightness(&self) -> Vec<f64> {
        let rows: Vec<_> = self.table.steps().zip(self.column(Current)).collect();
        let of_step = |rows: &'_ [(usize, f64)]| {
            let peak = rows.iter().fold(0.0, |peak, row| row.1.max(peak));
            rows.iter().map(|row| row.1 / peak).collect::<Vec<_>>()
        };
        rows.chunk_by(|one, next| one.0 == next.0)
            .flat_map(of_step)
            .collect()
    }

    /// Along ξ, at one step.
    pub fn profiles(&self, step: usize, units: Units) -> Result<Figure> {
        let steps: Vec<_> = self.table.steps().collect();
        let rows =
            steps.partition_point(|own| *own < step)..steps.partition_point(|own| *own <= step);
        if rows.is_empty() {
            let steps = listing(&self.steps());
            return Err(self.run.lacks(format!(
                "{} has no slices at step {step}, but at {steps}",
                self.beam
            )));
        }
        let (brightness, xis) = (self.brightness(), self.column(Xi));
        let bright = rows.clone().filter(|row| brightness[*row] >= FAINT);
        let span = Span::of(bright.map(|row| xis[row])).opened().padded(0.1);
        let panel = |(title, measures): &(&str, &[Measure])| {
            let mut lines =
                Lines::new(xi_label(units), units.label(*title, measures[0].column().1));
            for (plane, &measure) in measures.iter().enumerate() {
                let values = self.column(measure);
                let is_shown = |row: usize| measure == Current || brightness[row] >= FAINT;
                let values = rows
                    .clone()
                    .map(|row| if is_shown(row) { values[row] } else { f64::NAN });
                let xis = xis[rows.clone()].to_vec();
                lines = match (measures.len(), plane) {
                    (1, _) => lines.curve("", xis, values),
                    (_, 0) => lines.curve("x", xis, values),
                    _ => lines.dashed("y", xis, values),
                };
            }
            lines.x_range(span.0, span.1)
        };
        let moment = moment(step, self.column(Distance)[rows.start], units);
        let figure = Figure::new(format!("Slices of {}, {moment}", self.beam)).columns(4);
        Ok(TOPICS[..7].iter().map(panel).fold(figure, Figure::panel))
    }

    /// One measure over ξ and s.
    pub fn map(&self, measure: Measure, units: Units) -> Result<Figure> {
        let named = TOPICS.iter().find_map(|(title, measures)| {
            let plane = measures.iter().position(|own| *own == measure)?;
            Some(if measures.len() == 1 {
                (*title).into()
            } else {
                format!("{title} in {}", ["x", "y"][plane])
            })
        });
        let title = named.ok_or_else(|| self.run.lacks(format!("{measure:?} cannot be mapped")))?;
        let (brightness, xis, distances) =
            (self.brightness(), self.column(Xi), self.column(Distance));
        let bright = || (0..xis.len()).filter(|row| brightness[*row] >= FAINT);
        let mut ss = distances.clone();
        ss.dedup();
        // A slice's length is its charge over its current.
        let lengths = self.column(Charge).into_iter().zip(self.column(Current));
        let length = lengths
            .map(|(charge, current)| charge.abs() / current)
            .fold(0.0, f64::max);
        let span = Span::of(bright().map(|row| xis[row]));
        let place = |xi: f64| ((xi - span.0) / length).round() as usize;
        if ss.len() < 2 || place(span.1) == 0 {
            return Err(self.run.lacks(format!(
                "a map needs two steps and two slices of {}",
                self.beam
            )));
        }
        let (mut values, column) = (
            Array2::from_elem((ss.len(), place(span.1) + 1), f64::NAN),
            self.column(measure),
        );
        for row in bright() {
            if let Some(value) =
                values.get_mut((ss.partition_point(|s| *s < distances[row]), place(xis[row])))
            {
                *value = column[row];
            }
        }
        let map = Map::new(
            xi_label(units),
            units.label("s", Dimension::Length),
            units.label(&title, measure.column().1),
            (0..values.ncols()).map(|slice| span.0 + length * slice as f64),
            ss,
            values,
        );
        Ok(Figure::new(format!("Slices of {}: {title}", self.beam)).panel(map))
    }
}

fn xi_label(units: Units) -> Label {
    units.label("ξ = ct − z", Dimension::Length)
}
