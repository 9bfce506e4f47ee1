//! Sets a line of text in the embedded font.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

static FONT: LazyLock<FontRef<'static>> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font is valid")
});

/// A line of glyphs whose top left corner is the origin.
pub(super) struct Line {
    glyphs: Vec<Glyph>,
    pub width: f32,
}

impl Line {
    pub fn new(text: &str, size: f32) -> Self {
        let mut line = Self {
            glyphs: Vec::new(),
            width: 0.0,
        };
        let baseline = (0.8 * size).round();
        let mut rest = text;
        while let Some((plain, (subscript, after))) = rest
            .split_once("_{")
            .and_then(|(plain, tail)| Some((plain, tail.split_once('}')?)))
        {
            line.add(plain, size, baseline);
            line.add(subscript, 0.72 * size, baseline + (0.18 * size).round());
            rest = after;
        }
        line.add(rest, size, baseline);
        line
    }

    fn add(&mut self, text: &str, size: f32, baseline: f32) {
        let font = FONT.as_scaled(size);
        let mut previous = None;
        for id in text.chars().map(|letter| font.glyph_id(letter)) {
            self.width += previous
                .replace(id)
                .map_or(0.0, |previous| font.kern(previous, id));
            self.glyphs
                .push(id.with_scale_and_position(size, point(self.width, baseline)));
            self.width += font.h_advance(id);
        }
    }

    /// Calls `ink` with each pixel and how much of it is covered.
    pub fn draw(self, mut ink: impl FnMut(i32, i32, f32)) {
        for outline in self
            .glyphs
            .into_iter()
            .filter_map(|glyph| FONT.outline_glyph(glyph))
        {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                ink(
                    corner.x as i32 + x as i32,
                    corner.y as i32 + y as i32,
                    cover,
                )
            });
        }
    }
}
