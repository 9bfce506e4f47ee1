//! Line plots.

use plotters::prelude::{Color, RGBColor};
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Frame, Span, TICK_FONT, draw_axes, write};
use super::canvas::Canvas;
use super::label::Label;
use super::text::Line;

const LINE_RADIUS: f32 = 1.3;
const MARKER_RADIUS: f32 = 4.5;
const DASH: f32 = 8.0;
const KEY_WIDTH: i32 = 26;
const LEGEND_ROW: i32 = 26;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Solid,
    Dashed,
    Points,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    style: Style,
    points: Vec<[f64; 2]>,
}

/// A panel of curves and points. Those with a name go in a legend above it, and those of one name
/// share a colour. A value that is not finite, or not positive on a logarithmic axis, leaves a gap.
#[derive(Clone, Debug)]
#[must_use]
pub struct Lines {
    labels: [Label; 2],
    logarithmic: [bool; 2],
    series: Vec<Series>,
    pub(super) fixed: [Option<Span>; 2],
    pub(super) right_margin: i32,
}

impl Lines {
    /// An empty panel with these axes.
    pub fn new(x: impl Into<Label>, y: impl Into<Label>) -> Self {
        Self {
            labels: [x.into(), y.into()],
            logarithmic: [false; 2],
            series: Vec::new(),
            fixed: [None; 2],
            right_margin: 30,
        }
    }

    /// Adds a solid curve.
    pub fn curve(
        self,
        name: impl Into<String>,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.add(name.into(), Style::Solid, xs.into_iter().zip(ys))
    }

    /// Adds a dashed curve, as for theory.
    pub fn dashed(
        self,
        name: impl Into<String>,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.add(name.into(), Style::Dashed, xs.into_iter().zip(ys))
    }

    /// Adds points that are not joined.
    pub fn points(
        self,
        name: impl Into<String>,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.add(name.into(), Style::Points, xs.into_iter().zip(ys))
    }

    fn add(mut self, name: String, style: Style, points: impl Iterator<Item = (f64, f64)>) -> Self {
        self.series.push(Series {
            name,
            style,
            points: points.map(Into::into).collect(),
        });
        self
    }

    /// Makes the x axis logarithmic.
    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    /// Makes the y axis logarithmic.
    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Shows x from `low` to `high`, whatever the data.
    pub fn x_range(mut self, low: f64, high: f64) -> Self {
        self.fixed[0] = Some(Span::of([low, high]));
        self
    }

    /// Shows y from `low` to `high`, whatever the data.
    pub fn y_range(mut self, low: f64, high: f64) -> Self {
        self.fixed[1] = Some(Span::of([low, high]));
        self
    }

    pub(super) fn span(&self, axis: usize) -> Span {
        let values = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point[axis]);
        self.fixed[axis].unwrap_or_else(|| {
            Span::of(values.filter(|&value| value > 0.0 || !self.logarithmic[axis]))
        })
    }

    /// The distinct names, in order; a series with none stands alone.
    fn groups(&self) -> Vec<Vec<&Series>> {
        let mut groups: Vec<Vec<&Series>> = Vec::new();
        for series in &self.series {
            match groups
                .iter_mut()
                .find(|group| group[0].name == series.name && !series.name.is_empty())
            {
                Some(group) => group.push(series),
                None => groups.push(vec![series]),
            }
        }
        groups
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let colours = colorous::CATEGORY10
            .into_iter()
            .map(|colour| RGBColor(colour.r, colour.g, colour.b))
            .cycle();
        let groups: Vec<_> = self.groups().into_iter().zip(colours).collect();

        let room = frame.plot_area(0, self.right_margin);
        let (mut left, mut rows) = (room.left, 0);
        for (group, colour) in groups.iter().filter(|(group, _)| !group[0].name.is_empty()) {
            let width = KEY_WIDTH + 8 + Line::new(&group[0].name, TICK_FONT as f32).width as i32;
            if rows == 0 || left + width > frame.right {
                (left, rows) = (room.left, rows + 1);
            }
            let middle = frame.top + rows * LEGEND_ROW - 10;
            let key = |share: f32| [left as f32 + share * KEY_WIDTH as f32, middle as f32];
            for series in group {
                trace(
                    canvas,
                    &if series.style == Style::Points {
                        vec![key(0.5)]
                    } else {
                        vec![key(0.0), key(1.0)]
                    },
                    series.style,
                    *colour,
                );
            }
            write(
                canvas,
                &group[0].name,
                TICK_FONT,
                (left + KEY_WIDTH + 8, middle),
                HPos::Left,
            );
            left += width + 20;
        }

        let area = frame.plot_area(rows.max(1) * LEGEND_ROW + 8, self.right_margin);
        let has_points = self
            .series
            .iter()
            .any(|series| series.style == Style::Points);
        let pad = |axis: usize| {
            if self.fixed[axis].is_none() && (axis == 1 || has_points) {
                0.05
            } else {
                0.0
            }
        };
        let axis = |axis: usize, ticks| {
            Axis::new(
                &self.labels[axis],
                self.span(axis),
                self.logarithmic[axis],
                pad(axis),
                ticks,
            )
        };
        let (x, y) = (axis(0, area.width() / 75), axis(1, area.height() / 45));
        draw_axes(canvas, area, &x, &y, true);

        let pixel = |[across, up]: [f64; 2]| {
            [
                f64::from(area.left) + across * f64::from(area.width() - 1),
                f64::from(area.bottom - 1) - up * f64::from(area.height() - 1),
            ]
            .map(|at| at as f32)
        };
        for (series, colour) in groups
            .iter()
            .flat_map(|(group, colour)| group.iter().map(move |series| (series, *colour)))
        {
            let fractions: Vec<_> = series
                .points
                .iter()
                .map(|point| [x.fraction(point[0]), y.fraction(point[1])])
                .collect();
            for run in visible_runs(&fractions, series.style != Style::Points) {
                trace(
                    canvas,
                    &run.into_iter().map(pixel).collect::<Vec<_>>(),
                    series.style,
                    colour,
                );
            }
        }
    }
}

/// The stretches of a curve that are in the unit square, cut at its edges if `joined`.
fn visible_runs(points: &[[f64; 2]], joined: bool) -> Vec<Vec<[f64; 2]>> {
    let is_inside = |point: &[f64; 2]| point.iter().all(|at| (-1e-9..=1.0 + 1e-9).contains(at));
    let edge = |inner: [f64; 2], outer: [f64; 2]| {
        let share = |axis: usize| {
            ((outer[axis].clamp(0.0, 1.0) - inner[axis]) / (outer[axis] - inner[axis])).min(1.0)
        };
        let point =
            [0, 1].map(|axis| inner[axis] + share(0).min(share(1)) * (outer[axis] - inner[axis]));
        (joined && is_inside(&point)).then_some(point)
    };
    let mut runs: Vec<Vec<[f64; 2]>> = Vec::new();
    let mut previous: Option<[f64; 2]> = None;
    for &point in points {
        match (
            previous.filter(is_inside),
            is_inside(&point),
            runs.last_mut(),
        ) {
            (Some(_), true, Some(run)) => run.push(point),
            (Some(inner), false, Some(run)) => run.extend(edge(inner, point)),
            (_, true, _) => runs.push(
                previous
                    .and_then(|outer| edge(point, outer))
                    .into_iter()
                    .chain([point])
                    .collect(),
            ),
            _ => {}
        }
        previous = Some(point);
    }
    runs
}

fn trace(canvas: &mut Canvas, points: &[[f32; 2]], style: Style, colour: RGBColor) {
    let colour = colour.to_backend_color();
    match style {
        Style::Solid if points.len() > 1 => canvas.stroke(points, LINE_RADIUS, colour),
        Style::Dashed if points.len() > 1 => dashes(points)
            .iter()
            .step_by(2)
            .for_each(|dash| canvas.stroke(dash, LINE_RADIUS, colour)),
        _ => points
            .iter()
            .for_each(|&point| canvas.stroke(&[point], MARKER_RADIUS, colour)),
    }
}

/// Cuts a polyline into pieces of equal length.
fn dashes(points: &[[f32; 2]]) -> Vec<Vec<[f32; 2]>> {
    let (mut pieces, mut piece, mut left) = (Vec::new(), vec![points[0]], DASH);
    for pair in points.windows(2) {
        let (length, mut done) = (
            (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]),
            0.0,
        );
        while length - done > left {
            done += std::mem::replace(&mut left, DASH);
            let cut =
                [0, 1].map(|axis| pair[0][axis] + (pair[1][axis] - pair[0][axis]) * done / length);
            piece.push(cut);
            pieces.push(std::mem::replace(&mut piece, vec![cut]));
        }
        left -= length - done;
        piece.push(pair[1]);
    }
    pieces.push(piece);
    pieces
}
