//! Axes, and the frame of a panel.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters_backend::DrawingBackend;

use super::canvas::Canvas;
use super::label::{Label, fixed, power_of_ten, three_digits};
use super::text::Line;

pub(super) const TICK_FONT: f64 = 21.0;
pub(super) const LABEL_FONT: f64 = 24.0;
pub(super) const INK: RGBColor = RGBColor(30, 30, 30);
const LEFT_MARGIN: i32 = 124;
const BOTTOM_MARGIN: i32 = 68;
const TICK: i32 = 5;

/// The least and the greatest of some finite numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span(pub f64, pub f64);

impl Span {
    pub const EMPTY: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values
            .into_iter()
            .filter(|value| value.is_finite())
            .fold(Self::EMPTY, |span, value| span.join(Self(value, value)))
    }

    pub fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn size(self) -> f64 {
        self.0.abs().max(self.1.abs())
    }

    /// Wide enough to draw: what is constant but for round-off should look constant.
    pub fn opened(self) -> Self {
        let (middle, least) = (self.0 / 2.0 + self.1 / 2.0, 1e-3 * self.size());
        match self {
            Self(low, high) if low > high => Self(0.0, 1.0),
            _ if least < 1e-290 => Self(-1.0, 1.0),
            Self(low, high) if high - low < least => {
                Self(middle - least / 2.0, middle + least / 2.0)
            }
            _ => self,
        }
    }

    pub fn padded(self, share: f64) -> Self {
        let pad = share * (self.1 - self.0);
        Self(self.0 - pad, self.1 + pad)
    }
}

/// A rectangle of pixels; `right` and `bottom` are just outside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Frame {
    /// What is left for the data, once the axes have their margins.
    pub fn plot_area(self, top_margin: i32, right_margin: i32) -> Self {
        let (left, top) = (self.left + LEFT_MARGIN, self.top + top_margin);
        Self {
            left,
            top,
            right: (self.right - right_margin).max(left + 2),
            bottom: (self.bottom - BOTTOM_MARGIN).max(top + 2),
        }
    }

    pub fn width(self) -> i32 {
        self.right - self.left
    }

    pub fn height(self) -> i32 {
        self.bottom - self.top
    }
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// In the data's own units, or their logarithms.
    span: Span,
    is_log: bool,
    factor: f64,
    pub title: String,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis over `span` and a share `pad` beyond, with room for `most_ticks`.
    pub fn new(label: &Label, span: Span, is_log: bool, pad: f64, most_ticks: i32) -> Self {
        let is_log = is_log && 0.0 < span.0 && span.0 <= span.1;
        let most_ticks = most_ticks.clamp(3, 10) as usize;
        let (factor, title) = label.fit(span.opened().size(), is_log);
        let span = if is_log {
            Span(span.opened().0.log10(), span.opened().1.log10())
        } else {
            span.opened()
        }
        .padded(pad);
        let ticks = if is_log {
            log_ticks(span, factor, most_ticks)
        } else {
            linear_ticks(Span(span.0 * factor, span.1 * factor), most_ticks)
        };
        Self {
            span,
            is_log,
            factor,
            title,
            ticks: ticks
                .into_iter()
                .map(|(shown, text)| (shown / factor, text))
                .collect(),
        }
    }

    /// 0 at the start of the axis, and 1 at its end.
    pub fn fraction(&self, value: f64) -> f64 {
        (if self.is_log { value.log10() } else { value } - self.span.0)
            / (self.span.1 - self.span.0)
    }

    pub fn value(&self, fraction: f64) -> f64 {
        let value = self.span.0 + fraction * (self.span.1 - self.span.0);
        if self.is_log {
            10_f64.powf(value)
        } else {
            value
        }
    }

    /// A value as the ticks would show it.
    pub fn show(&self, value: f64) -> String {
        three_digits(value * self.factor)
    }

    pub fn tick_width(&self) -> i32 {
        self.ticks
            .iter()
            .map(|(_, text)| Line::new(text, TICK_FONT as f32).width as i32)
            .max()
            .unwrap_or(0)
    }
}

fn linear_ticks(span: Span, most: usize) -> Vec<(f64, String)> {
    let points = |most| RangedCoordf64::from(span.0..span.1).key_points(most);
    let points = (most..most + 4)
        .map(points)
        .find(|points| points.len() >= 3)
        .unwrap_or_else(|| points(most));
    let step = if let [first, second, ..] = points[..] {
        second - first
    } else {
        span.1 - span.0
    };
    let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
    points
        .into_iter()
        .map(|point| (point, fixed(point, decimals)))
        .collect()
}

fn log_ticks(logarithms: Span, factor: f64, most: usize) -> Vec<(f64, String)> {
    let Span(low, high) = Span(logarithms.0 + factor.log10(), logarithms.1 + factor.log10());
    if high - low < 0.7 {
        return linear_ticks(Span(10_f64.powf(low), 10_f64.powf(high)), most);
    }
    let leads: &[f64] = if 3.0 * (high - low) <= (most as f64).max(6.0) {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let powers = (low.floor() as i32..=high.floor() as i32)
        .step_by(((high - low) / most as f64).ceil() as usize);
    let tick = |lead: f64, power| {
        let value = lead * 10_f64.powi(power);
        let text = match lead {
            _ if low > -3.5 && high < 5.0 => three_digits(value),
            1.0 => power_of_ten(power),
            _ => format!("{lead}·{}", power_of_ten(power)),
        };
        (low..=high)
            .contains(&value.log10())
            .then_some((value, text))
    };
    powers
        .flat_map(|power| leads.iter().filter_map(move |&lead| tick(lead, power)))
        .collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        start + (self.fraction(*value).clamp(0.0, 1.0) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks
            .iter()
            .take(hint.max_num_points())
            .map(|tick| tick.0)
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.value(0.0)..self.value(1.0)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|tick| tick.0 == *value)
            .map_or_else(String::new, |tick| tick.1.clone())
    }
}

fn font(size: f64) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

/// Writes `text` centred on the height of `point`. A canvas cannot fail, here or below.
pub(super) fn write(
    mut canvas: &mut Canvas,
    text: &str,
    size: f64,
    point: (i32, i32),
    anchor: HPos,
) {
    let _ = canvas.draw_text(text, &font(size).pos(Pos::new(anchor, VPos::Center)), point);
}

/// Writes `text` upward, centred on `point`, and smaller if it would be longer than `room`.
fn write_upright(mut canvas: &mut Canvas, text: &str, point: (i32, i32), room: i32) {
    let size = LABEL_FONT
        * (f64::from(room) / f64::from(Line::new(text, LABEL_FONT as f32).width)).min(1.0);
    let _ = canvas.draw_text(
        text,
        &font(size)
            .pos(Pos::new(HPos::Center, VPos::Center))
            .transform(FontTransform::Rotate270),
        point,
    );
}

/// Draws the ticks and the border of `area`, with the y axis on the given side.
fn draw_ticks(
    canvas: &mut Canvas,
    area: Frame,
    x: Option<&Axis>,
    y: &Axis,
    side: LabelAreaPosition,
    grid: bool,
) {
    let room = 90;
    let left = if matches!(side, LabelAreaPosition::Left) {
        area.left - room
    } else {
        area.left
    };
    let root = canvas.into_drawing_area();
    let place = root
        .clone()
        .shrink((left, area.top), (area.width() + room, area.height() + 40));
    let mut builder = ChartBuilder::on(&place);
    builder
        .set_label_area_size(side, room)
        .x_label_area_size(40);
    if let Ok(mut chart) = builder.build_cartesian_2d(x.unwrap_or(y).clone(), y.clone()) {
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(20)
            .y_labels(20)
            .max_light_lines(0)
            .light_line_style(TRANSPARENT)
            .label_style(font(TICK_FONT));
        mesh.set_all_tick_mark_size(TICK)
            .axis_style(INK)
            .bold_line_style(BLACK.mix(if grid { 0.09 } else { 0.0 }));
        if x.is_none() {
            mesh.disable_x_axis();
        }
        let _ = mesh.draw();
    }
    let _ = root.draw(&Rectangle::new(
        [(area.left - 1, area.top - 1), (area.right, area.bottom)],
        INK,
    ));
}

pub(super) fn draw_axes(canvas: &mut Canvas, area: Frame, x: &Axis, y: &Axis, grid: bool) {
    draw_ticks(canvas, area, Some(x), y, LabelAreaPosition::Left, grid);
    write(
        canvas,
        &x.title,
        LABEL_FONT,
        ((area.left + area.right) / 2, area.bottom + 48),
        HPos::Center,
    );
    let gap = (y.tick_width() + 32).min(LEFT_MARGIN - 14);
    write_upright(
        canvas,
        &y.title,
        (area.left - gap, (area.top + area.bottom) / 2),
        area.height() + 70,
    );
}

pub(super) fn draw_bar_axis(canvas: &mut Canvas, bar: Frame, axis: &Axis) {
    draw_ticks(canvas, bar, None, axis, LabelAreaPosition::Right, false);
    write_upright(
        canvas,
        &axis.title,
        (
            bar.right + axis.tick_width() + 28,
            (bar.top + bar.bottom) / 2,
        ),
        bar.height() + 70,
    );
}
