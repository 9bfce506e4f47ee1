//! Animations.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::axis::Span;
use super::figure::Figure;
use crate::error::{At, Error, Result};
use crate::whole::Draft;

/// In hundredths of a second.
const FRAME_TIME: u16 = 15;
/// The palette of a frame is learnt from one pixel in this many.
const PALETTE_SAMPLING: i32 = 10;

/// Writes a looping GIF of `frame(0)` to `frame(count − 1)`, whole or not at all.
///
/// Axes and colour bars are the same in every frame, so each is asked for twice: once for its
/// ranges, and once to be drawn. Only one is held at a time.
pub fn animate(
    path: impl AsRef<Path>,
    count: usize,
    frame: impl Fn(usize) -> Result<Figure>,
) -> Result<()> {
    let mut spans: Vec<Span> = Vec::new();
    let mut size = None;
    for index in 0..count {
        let mut figure = frame(index)?;
        let (own_size, own) = (figure.size(), figure.spans_mut());
        if index == 0 {
            (size, spans) = (Some(own_size), vec![Span::EMPTY; own.len()]);
        } else if (size, spans.len()) != (Some(own_size), own.len()) {
            return Err(Error::Argument(
                "the frames of an animation must have the same panels".into(),
            ));
        }
        spans
            .iter_mut()
            .zip(own)
            .for_each(|(all, own)| *all = all.join(*own));
    }
    let Some((Ok(width), Ok(height))) =
        size.map(|(width, height)| (u16::try_from(width), u16::try_from(height)))
    else {
        return Err(Error::Argument(
            "an animation needs a frame, of a size that fits a GIF".into(),
        ));
    };

    let draft = Draft::new(path.as_ref())?;
    let file = BufWriter::new(File::create(draft.hidden()).writing(draft.path())?);
    let failed = |error: gif::EncodingError| match error {
        gif::EncodingError::Io(cause) => cause,
        other => std::io::Error::other(other),
    };
    let mut encoder = gif::Encoder::new(file, width, height, &[])
        .map_err(failed)
        .writing(draft.path())?;
    encoder
        .set_repeat(gif::Repeat::Infinite)
        .map_err(failed)
        .writing(draft.path())?;
    for index in 0..count {
        let mut figure = frame(index)?;
        figure
            .spans_mut()
            .into_iter()
            .zip(&spans)
            .for_each(|(own, all)| *own = *all);
        if Some(figure.size()) != size {
            return Err(Error::Argument(
                "a frame changed while the animation was drawn".into(),
            ));
        }
        let mut pixels = Vec::new();
        figure
            .draw(|band| pixels.write_all(band))
            .writing(draft.path())?;
        let mut image = gif::Frame::from_rgb_speed(width, height, &pixels, PALETTE_SAMPLING);
        image.delay = FRAME_TIME;
        encoder
            .write_frame(&image)
            .map_err(failed)
            .writing(draft.path())?;
    }
    encoder
        .into_inner()
        .and_then(|mut file| file.flush())
        .writing(draft.path())?;
    draft.publish()
}
