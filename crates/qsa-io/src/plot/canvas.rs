//! The bitmap that `plotters` draws on. Its own has jagged thick lines and no subscripts.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::text::Line;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// RGB pixels, row by row from the top.
#[derive(Default)]
pub(super) struct Canvas {
    pub width: usize,
    /// Short blocks fit into the memory that a run has just freed, where one long one would not.
    pub rows: Vec<Vec<[u8; 3]>>,
    /// How much of each pixel the stroke under way covers. It is clear between strokes.
    covers: Vec<u8>,
}

impl Canvas {
    /// Starts again, blank and of this size.
    pub fn whiten(&mut self, width: usize, height: usize) {
        self.width = width;
        self.rows.resize(height, Vec::new());
        for row in &mut self.rows {
            row.resize(width, [0; 3]);
            row.as_flattened_mut().fill(255);
        }
    }

    fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn row_mut(&mut self, y: i32, xs: std::ops::Range<i32>) -> &mut [[u8; 3]] {
        &mut self.rows[y as usize][xs.start as usize..xs.end as usize]
    }

    fn blend(&mut self, (x, y): BackendCoord, colour: BackendColor, cover: f32) {
        if (0..self.width as i32).contains(&x) && (0..self.height() as i32).contains(&y) {
            let (red, green, blue) = colour.rgb;
            mix(
                &mut self.row_mut(y, x..x + 1)[0],
                [red, green, blue],
                cover.clamp(0.0, 1.0) * colour.alpha as f32,
            );
        }
    }

    /// Inks what is within `radius` of a polyline, with a soft edge.
    pub fn stroke(&mut self, points: &[[f32; 2]], radius: f32, colour: BackendColor) {
        let mut covered = Vec::new();
        self.covers.resize(self.width * self.height(), 0);
        let reach = radius + 0.5;
        // The pixels within reach of a stretch.
        let around = |a: f32, b: f32, size: usize| {
            (a.min(b) - reach + 1.0) as usize..((a.max(b) + reach + 1.0) as usize).min(size)
        };
        for (from, to) in points
            .iter()
            .zip(points.iter().skip(1).chain(points.last()))
        {
            let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
            let length_squared = (dx * dx + dy * dy).max(1e-12);
            for y in around(from[1], to[1], self.height()) {
                // Only the stretch of the segment that is near this row.
                let x_at = |row: f32| from[0] + dx * ((row - from[1]) / dy).clamp(0.0, 1.0);
                let [a, b] = if dy.abs() < 1.0 {
                    [from[0], to[0]]
                } else {
                    [x_at(y as f32 - reach), x_at(y as f32 + reach)]
                };
                for x in around(a, b, self.width) {
                    let [px, py] = [x as f32 - from[0], y as f32 - from[1]];
                    let along = ((px * dx + py * dy) / length_squared).clamp(0.0, 1.0);
                    let distance = ((px - along * dx).powi(2) + (py - along * dy).powi(2)).sqrt();
                    let (cover, pixel) = (((reach - distance) * 255.0) as u8, y * self.width + x);
                    // Where segments overlap, the one that covers most counts.
                    if cover > self.covers[pixel]
                        && std::mem::replace(&mut self.covers[pixel], cover) == 0
                    {
                        covered.push([x, y]);
                    }
                }
            }
        }
        for [x, y] in covered {
            let cover = f32::from(std::mem::take(&mut self.covers[y * self.width + x])) / 255.0;
            let pixel = &mut self.rows[y][x];
            mix(pixel, colour.rgb.into(), cover * colour.alpha as f32);
        }
    }
}

pub(super) fn mix(pixel: &mut [u8; 3], colour: [u8; 3], opacity: f32) {
    for (old, new) in pixel.iter_mut().zip(colour) {
        *old = (f32::from(*old) + opacity * (f32::from(new) - f32::from(*old)) + 0.5) as u8;
    }
}

impl DrawingBackend for &mut Canvas {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.width as u32, self.height() as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.blend(point, colour, 1.0);
        Ok(())
    }

    /// Ticks, grids and borders, which are all thin and upright or level.
    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        let colour = style.color();
        if colour.alpha == 0.0 {
            return Ok(());
        }
        let within = |a: i32, b: i32, size: usize| {
            a.min(b).clamp(0, size as i32)..(a.max(b) + 1).clamp(0, size as i32)
        };
        let xs = within(from.0, to.0, self.width);
        for y in within(from.1, to.1, self.height()) {
            for pixel in self.row_mut(y, xs.clone()) {
                mix(pixel, colour.rgb.into(), colour.alpha as f32);
            }
        }
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        _fill: bool,
    ) -> Drawn {
        self.stroke(&[[x as f32, y as f32]], radius as f32, style.color());
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (left, top): BackendCoord,
    ) -> Drawn {
        let size = style.size() as f32;
        let line = Line::new(text, size);
        let dx = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -line.width / 2.0,
            HPos::Right => -line.width,
        };
        let dy = match style.anchor().v_pos {
            VPos::Top => 0.0,
            VPos::Center => -size / 2.0,
            VPos::Bottom => -size,
        };
        let (turn, colour) = (style.transform(), style.color());
        line.draw(|x, y, cover| {
            let (x, y) = turn.transform(x + dx as i32, y + dy as i32);
            self.blend((left + x, top + y), colour, cover);
        });
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Result<(u32, u32), DrawingErrorKind<Infallible>> {
        Ok((
            Line::new(text, style.size() as f32).width as u32,
            style.size() as u32,
        ))
    }
}
