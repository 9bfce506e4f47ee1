//! Lays panels out, and writes the PNG.

use std::io::{self, Write};
use std::path::Path;

use plotters::style::text_anchor::HPos;

use super::axis::{Frame, Span, write};
use super::canvas::Canvas;
use super::lines::Lines;
use super::map::Map;
use super::text::Line;
use crate::error::Result;
use crate::whole::write_whole;

const TITLE_HEIGHT: usize = 48;
const TITLE_FONT: f64 = 29.0;
const NOTE_HEIGHT: usize = 32;
const NOTE_FONT: f64 = 23.0;
/// What fits across a wide figure.
const NOTE_LETTERS: usize = 135;
const ALARM_TINT: [u8; 3] = [255, 221, 200];
const WIDE: usize = 1600;

/// One plot in a [`Figure`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Panel {
    /// Curves and points.
    Lines(Lines),
    /// A colour map.
    Map(Map),
}

impl From<Lines> for Panel {
    fn from(lines: Lines) -> Self {
        Self::Lines(lines)
    }
}

impl From<Map> for Panel {
    fn from(map: Map) -> Self {
        Self::Map(map)
    }
}

/// A titled picture. Its panels fill rows from the top left, two or three to a row.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    title: String,
    /// Lines under the title, and whether they are to stand out.
    note: (Vec<String>, bool),
    /// Rows of a set height, above the others.
    rows: Vec<(usize, Vec<Panel>)>,
    panels: Vec<Panel>,
    columns: Option<usize>,
}

impl Figure {
    /// A figure with no panels.
    pub fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            note: (Vec::new(), false),
            rows: Vec::new(),
            panels: Vec::new(),
            columns: None,
        }
    }

    /// Adds a panel.
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Puts this many panels in a row, from 1 to 4.
    pub fn columns(self, columns: usize) -> Self {
        Self {
            columns: Some(columns.clamp(1, 4)),
            ..self
        }
    }

    pub(super) fn note(self, text: &str, is_alarm: bool) -> Self {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split(' ') {
            match lines
                .last_mut()
                .filter(|line| line.len() + word.len() < NOTE_LETTERS)
            {
                Some(line) => line.extend([" ", word]),
                None => lines.push(word.into()),
            }
        }
        Self {
            note: (lines, is_alarm),
            ..self
        }
    }

    pub(super) fn row(mut self, height: usize, panels: Vec<Panel>) -> Self {
        self.rows.push((height, panels));
        self
    }

    /// Writes a PNG, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, &self.to_png()?)
    }

    /// The bytes of the file that [`save`](Self::save) writes.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        // Few pictures need more, and growing would leave holes in memory.
        let mut bytes = Vec::with_capacity(1 << 20);
        self.encode(&mut bytes)
            .map_err(|cause| crate::Error::Argument(format!("cannot draw the picture: {cause}")))?;
        Ok(bytes)
    }

    fn encode(&self, sink: &mut Vec<u8>) -> io::Result<()> {
        let (width, height) = self.size();
        let mut encoder = png::Encoder::new(sink, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        self.draw(|pixels| stream.write_all(pixels))?;
        stream.finish()?;
        Ok(writer.finish()?)
    }

    /// The width and the height in pixels.
    pub(super) fn size(&self) -> (usize, usize) {
        let (width, rows) = self.layout();
        (
            width,
            self.title_height()
                + NOTE_HEIGHT * self.note.0.len()
                + rows.iter().map(|row| row.height).sum::<usize>(),
        )
    }

    fn title_height(&self) -> usize {
        if self.title.is_empty() {
            0
        } else {
            TITLE_HEIGHT
        }
    }

    fn layout(&self) -> (usize, Vec<Row<'_>>) {
        let has_map = self
            .panels
            .iter()
            .any(|panel| matches!(panel, Panel::Map(_)));
        let columns = self.columns.unwrap_or(match self.panels.len() {
            0 | 1 => 1,
            2 | 4 => 2,
            _ => 3 - usize::from(has_map),
        });
        let (width, height) = match (columns, self.panels.len()) {
            _ if !self.rows.is_empty() => (WIDE, 330),
            (1, 1) => (1200, 700),
            (1, _) => (1200, 400),
            (2, _) => (WIDE, 500),
            _ => (WIDE, 420),
        };
        let set = self.rows.iter().map(|(height, panels)| Row {
            height: *height,
            columns: panels.len(),
            panels,
        });
        (
            width,
            set.chain(self.panels.chunks(columns).map(|panels| Row {
                height,
                columns,
                panels,
            }))
            .collect(),
        )
    }

    /// Gives `take` the RGB pixels, line by line. Drawing one band at a time keeps a run's peak memory down.
    pub(super) fn draw(&self, mut take: impl FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        let ((width, rows), mut band) = (self.layout(), Canvas::default());
        let mut hand_on =
            |band: &Canvas| (band.rows.iter()).try_for_each(|row| take(row.as_flattened()));
        band.whiten(width, self.title_height());
        write_across(&mut band, &self.title, TITLE_FONT, 28);
        hand_on(&band)?;
        for line in &self.note.0 {
            band.whiten(width, NOTE_HEIGHT);
            if self.note.1 {
                band.rows.iter_mut().for_each(|row| row.fill(ALARM_TINT));
            }
            write_across(&mut band, line, NOTE_FONT, NOTE_HEIGHT as i32 / 2);
            hand_on(&band)?;
        }
        for row in rows {
            band.whiten(width, row.height);
            row.draw(&mut band);
            hand_on(&band)?;
        }
        Ok(())
    }

    /// The range of every axis and colour bar, in order, fixed at what it is unless it is changed.
    pub(super) fn spans_mut(&mut self) -> Vec<&mut Span> {
        let mut spans = Vec::new();
        for panel in self
            .rows
            .iter_mut()
            .flat_map(|row| &mut row.1)
            .chain(&mut self.panels)
        {
            match panel {
                Panel::Lines(lines) => {
                    let free = [lines.span(0), lines.span(1).opened().padded(0.05)];
                    spans.extend(
                        lines
                            .fixed
                            .iter_mut()
                            .zip(free)
                            .map(|(fixed, free)| fixed.get_or_insert(free)),
                    );
                }
                Panel::Map(map) => spans.extend(
                    map.spans
                        .iter_mut()
                        .chain(map.layers.iter_mut().map(|layer| &mut layer.span)),
                ),
            }
        }
        spans
    }
}

/// Centres a line of text, made smaller if it would not fit.
fn write_across(band: &mut Canvas, text: &str, font: f64, y: i32) {
    let fit = (band.width as f32 - 30.0) / Line::new(text, font as f32).width;
    let middle = (band.width as i32 / 2, y);
    write(
        band,
        text,
        font * f64::from(fit.min(1.0)),
        middle,
        HPos::Center,
    );
}

struct Row<'a> {
    height: usize,
    columns: usize,
    panels: &'a [Panel],
}

impl Row<'_> {
    fn draw(&self, canvas: &mut Canvas) {
        for (column, panel) in self.panels.iter().enumerate() {
            let [left, right] =
                [column, column + 1].map(|edge| (edge * canvas.width / self.columns) as i32);
            let frame = Frame {
                left,
                top: 0,
                right,
                bottom: self.height as i32,
            };
            match panel {
                Panel::Lines(lines) => lines.draw(canvas, frame),
                Panel::Map(map) => map.draw(canvas, frame),
            }
        }
    }
}
