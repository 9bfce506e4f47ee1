//! Colour maps.

use ndarray::{Array2, Zip};
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Frame, LABEL_FONT, Span, draw_axes, draw_bar_axis, write};
use super::canvas::{Canvas, mix};
use super::label::Label;

/// The room that one colour bar takes.
const BAR_ROOM: i32 = 132;

/// A change of this share of a colour bar hardly shows.
const FAINT: f64 = 0.03;
/// The highest level of colour. It is even, so that zero has a level of its own in the middle.
const TOP_LEVEL: f64 = 254.0;

/// A spike is taken to cover no more of the samples of a map than this.
const SPIKE_SAMPLES: usize = 20;

/// The colours of a map. Each is even in perceived lightness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Viridis.
    Sequential,
    /// Blue through white to red, with zero in the middle.
    Diverging,
    /// Inferno, for a laser.
    Heat,
    /// White to dark blue, for a density.
    Blue,
    /// Clear to red, for a laser over something else.
    RedGlow,
    /// Clear to green, for a beam over something else.
    GreenGlow,
}

impl Palette {
    /// The colour and its opacity at each of 256 levels.
    fn table(self) -> [([u8; 3], f32); 256] {
        std::array::from_fn(|level| {
            let t = (level as f64 / TOP_LEVEL).min(1.0);
            let glow = (2.2 * t).min(0.95) as f32;
            let (colour, opacity) = match self {
                Self::Sequential => (colorous::VIRIDIS.eval_continuous(t), 1.0),
                Self::Diverging => (colorous::RED_BLUE.eval_continuous(1.0 - t), 1.0),
                Self::Heat => (colorous::INFERNO.eval_continuous(t), 1.0),
                Self::Blue => (colorous::BLUES.eval_continuous(t), 1.0),
                Self::RedGlow => (
                    colorous::YELLOW_ORANGE_RED.eval_continuous(0.2 + 0.7 * t),
                    glow,
                ),
                Self::GreenGlow => (
                    colorous::YELLOW_GREEN.eval_continuous(0.45 + 0.55 * t),
                    (5.0 * t).min(0.95) as f32,
                ),
            };
            (colour.as_array(), opacity)
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layer {
    label: Label,
    palette: Palette,
    values: Array2<f32>,
    extremes: Span,
    pub span: Span,
}

impl Layer {
    pub fn new(label: Label, palette: Palette, values: Array2<f32>) -> Self {
        // Rows are read whole, again and again.
        let mut rows = Array2::zeros(values.dim());
        rows.assign(&values);
        let values = rows;
        let (low, high) = values.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), &value| {
            let is_finite = value.is_finite();
            (
                if is_finite && value < low { value } else { low },
                if is_finite && value > high {
                    value
                } else {
                    high
                },
            )
        });
        let extremes = Span(low.into(), high.into());
        Self {
            label,
            palette,
            values,
            extremes,
            span: extremes,
        }
    }

    /// The given percentile of |value|, among the values that are not next to nothing.
    pub fn typical_size(&self, percentile: usize) -> Option<f64> {
        let samples = self.values.as_slice_memory_order()?.iter().step_by(7);
        let mut sizes: Vec<f32> = samples
            .map(|value| value.abs())
            .filter(|size| *size > 0.0)
            .collect();
        // Beside the top of a spike, the whole wake would be nothing.
        let past_spike = sizes.len().checked_sub(1)?.min(SPIKE_SAMPLES);
        let floor = 1e-3
            * *sizes
                .select_nth_unstable_by(past_spike, |a, b| b.total_cmp(a))
                .1;
        sizes.retain(|size| *size > floor);
        let rank = sizes.len() * percentile / 100;
        (sizes.len() > 100)
            .then(|| f64::from(*sizes.select_nth_unstable_by(rank, f32::total_cmp).1))
    }

    /// Keeps a spike, as where a bubble closes, from taking all the colours for itself.
    pub fn without_spikes(mut self) -> Self {
        let limit = 1.5 * self.typical_size(99).unwrap_or(f64::INFINITY);
        self.span = Span(self.span.0.max(-limit), self.span.1.min(limit));
        self
    }

    fn axis(&self, most_ticks: i32) -> Axis {
        let span = match self.palette {
            Palette::Diverging => Span::of([-self.span.size(), self.span.size()]),
            _ if self.span == Span(0.0, 0.0) => Span(0.0, 1.0),
            _ => self.span,
        };
        Axis::new(&self.label, span, false, 0.0, most_ticks)
    }

    fn draw_bar(&self, canvas: &mut Canvas, bar: Frame, axis: &Axis) {
        let table = self.palette.table();
        for y in bar.top..bar.bottom {
            let (colour, opacity) =
                table[(255 * (bar.bottom - 1 - y) / (bar.height() - 1)) as usize];
            canvas
                .row_mut(y, bar.left..bar.right)
                .iter_mut()
                .for_each(|pixel| mix(pixel, colour, opacity));
        }
        draw_bar_axis(canvas, bar, axis);
        // Say how far the values go beyond the colours.
        for (extreme, arrow, y) in [
            (self.extremes.1, '▲', bar.top - 20),
            (self.extremes.0, '▼', bar.bottom + 22),
        ] {
            if extreme.is_finite() && !(-0.01..=1.01).contains(&axis.fraction(extreme)) {
                write(
                    canvas,
                    &format!("{arrow} {}", axis.show(extreme)),
                    18.0,
                    (bar.left + 3, y),
                    HPos::Left,
                );
            }
        }
    }
}

/// A panel that shows values on a grid by colour, with a colour bar.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    labels: [Label; 2],
    points: [Vec<f64>; 2],
    title: String,
    is_square: bool,
    /// Whether the values at y stand for those at −y too.
    is_mirrored: bool,
    pub(super) spans: [Span; 2],
    pub(super) layers: Vec<Layer>,
}

impl Map {
    /// A map of `values[[j, i]]` at `(xs[i], ys[j])`, both ascending but not necessarily even.
    /// The palette is diverging if the values have both signs, and sequential if not. Where a
    /// value is missing or not finite, the map is blank.
    pub fn new(
        x: impl Into<Label>,
        y: impl Into<Label>,
        bar: impl Into<Label>,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
        values: Array2<f64>,
    ) -> Self {
        let mut layer = Layer::new(
            bar.into(),
            Palette::Sequential,
            values.mapv(|value| value as f32),
        );
        if (-layer.span.0).min(layer.span.1) > 1e-3 * layer.span.size() {
            layer.palette = Palette::Diverging;
        }
        Self::layered(
            [x.into(), y.into()],
            [xs.into_iter().collect(), ys.into_iter().collect()],
            vec![layer],
        )
    }

    pub(super) fn layered(labels: [Label; 2], points: [Vec<f64>; 2], layers: Vec<Layer>) -> Self {
        let spans = [0, 1].map(|axis| Span::of(points[axis].iter().copied()));
        Self {
            labels,
            points,
            title: String::new(),
            is_square: false,
            is_mirrored: false,
            spans,
            layers,
        }
    }

    /// Uses another palette.
    pub fn palette(mut self, palette: Palette) -> Self {
        self.layers[0].palette = palette;
        self
    }

    /// Spreads the colours from `low` to `high`, or from −max to max for a diverging palette.
    pub fn limits(mut self, low: f64, high: f64) -> Self {
        self.layers[0].span = Span::of([low, high]);
        self
    }

    /// Writes a title above the panel.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            ..self
        }
    }

    /// Makes the plot area square, as for a cross-section.
    pub fn square(self) -> Self {
        Self {
            is_square: true,
            ..self
        }
    }

    pub(super) fn mirrored(mut self) -> Self {
        self.spans[1].0 = -self.spans[1].1;
        Self {
            is_mirrored: true,
            ..self
        }
    }

    /// Shows y within `radius` of the axis. By default that is as far out as the colours change
    /// along x, with a margin: a box is mostly much wider than its wake.
    pub(super) fn near_axis(mut self, radius: Option<f64>) -> Self {
        let reach = |layer: &Layer| {
            let faint = (FAINT * (layer.span.1 - layer.span.0)) as f32;
            let rows = layer.values.rows().into_iter().zip(&self.points[1]);
            let changing =
                rows.filter(|(row, _)| row.iter().any(|value| (value - row[0]).abs() > faint));
            changing.fold(0.0, |reach: f64, (_, y)| reach.max(1.3 * y.abs()))
        };
        let radius = radius.unwrap_or_else(|| self.layers.iter().map(reach).fold(0.0, f64::max));
        if radius > 0.0 && radius < self.spans[1].size() {
            self.spans[1] = Span(-radius, radius);
        }
        self
    }

    pub(super) fn right_margin(&self) -> i32 {
        BAR_ROOM * self.layers.len() as i32 + 26
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, frame: Frame) {
        let mut area = frame.plot_area(34, self.right_margin());
        if self.is_square {
            let side = area.width().min(area.height());
            area.left += (area.width() - side) / 2;
            (area.right, area.bottom) = (area.left + side, area.top + side);
        }
        let axis =
            |axis: usize, ticks| Axis::new(&self.labels[axis], self.spans[axis], false, 0.0, ticks);
        let (x, y) = (axis(0, area.width() / 75), axis(1, area.height() / 50));
        let columns = locate(&self.points[0], &x, area.width(), false);
        let rows = locate(&self.points[1], &y, area.height(), self.is_mirrored);

        for (index, layer) in self.layers.iter().enumerate() {
            let (scale, table) = (layer.axis(area.height() / 50), layer.palette.table());
            let (low, per_unit) = (
                scale.value(0.0) as f32,
                (TOP_LEVEL / (scale.value(1.0) - scale.value(0.0))) as f32,
            );
            let mut levels = vec![0.0; layer.values.ncols()];
            for (pixel_row, row) in (area.top..area.bottom).rev().zip(&rows) {
                let Some((row, up)) = row.filter(|(row, _)| row + 1 < layer.values.nrows()) else {
                    continue;
                };
                let (below, above) = (layer.values.row(row), layer.values.row(row + 1));
                Zip::from(&mut levels[..])
                    .and(below)
                    .and(above)
                    .for_each(|level, below, above| {
                        *level = (below + up * (above - below) - low) * per_unit;
                    });
                // Most of a laser's or a beam's layer is clear.
                if table[0].1 == 0.0 && levels.iter().all(|level| *level < 0.5) {
                    continue;
                }
                for (pixel, column) in canvas
                    .row_mut(pixel_row, area.left..area.right)
                    .iter_mut()
                    .zip(&columns)
                {
                    let Some((&[left, right], across)) = column.and_then(|(column, across)| {
                        Some((levels.get(column..column + 2)?, across))
                    }) else {
                        continue;
                    };
                    let level = left + across * (right - left);
                    match table[usize::from((level + 0.5) as u8)] {
                        (_, opacity) if opacity == 0.0 || !level.is_finite() => {}
                        (colour, 1.0) => *pixel = colour,
                        (colour, opacity) => mix(pixel, colour, opacity),
                    }
                }
            }
            let left = area.right + 22 + BAR_ROOM * index as i32;
            layer.draw_bar(
                canvas,
                Frame {
                    left,
                    right: left + 20,
                    ..area
                },
                &scale,
            );
        }
        draw_axes(canvas, area, &x, &y, false);
        write(
            canvas,
            &self.title,
            LABEL_FONT,
            ((area.left + area.right) / 2, area.top - 19),
            HPos::Center,
        );
    }
}

/// For each pixel along an axis, the point before it and how far it is towards the next.
fn locate(
    points: &[f64],
    axis: &Axis,
    pixels: i32,
    is_mirrored: bool,
) -> Vec<Option<(usize, f32)>> {
    let of_pixel = |pixel| {
        let value = axis.value((f64::from(pixel) + 0.5) / f64::from(pixels));
        let value = if is_mirrored { value.abs() } else { value };
        let before = points
            .partition_point(|&point| point <= value)
            .checked_sub(1)?;
        Some((
            before,
            ((value - points[before]) / (points.get(before + 1)? - points[before])) as f32,
        ))
    };
    (0..pixels).map(of_pixel).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_side_mirrored_is_drawn_as_both() {
        let side = |first: i32| {
            let ys: Vec<f64> = (first..=20).map(f64::from).collect();
            let values =
                Array2::from_shape_fn((ys.len(), 9), |(j, i)| ys[j].powi(2) + 9.0 * i as f64);
            Map::new("x", "y", "z", (0..9).map(f64::from), ys, values)
        };
        let [half, whole] = [side(0).mirrored(), side(-20)].map(|map| {
            let mut canvas = Canvas::default();
            canvas.whiten(500, 300);
            map.draw(
                &mut canvas,
                Frame {
                    left: 0,
                    top: 0,
                    right: 500,
                    bottom: 300,
                },
            );
            canvas.rows.concat().into_flattened()
        });
        assert!(
            half.iter()
                .zip(whole)
                .all(|(one, other)| one.abs_diff(other) <= 4)
        );
    }

    #[test]
    fn a_spike_of_any_height_leaves_the_colours_to_the_wake() {
        for height in [30.0, 3e3, 3e6] {
            let mut values = Array2::from_shape_fn((100, 100), |(_, i)| (0.1 * i as f32).sin());
            values.slice_mut(ndarray::s![48..52, 60..63]).fill(-height);
            let span = Layer::new("".into(), Palette::Diverging, values)
                .without_spikes()
                .span;
            assert!((1.0..1.6).contains(&span.size()), "{span:?}");
        }
    }
}
