//! The one place where files become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{ErrorKind, Origin, Result, Text};

/// Reads at most `limit` bytes of text. Faults are reported at `asked_by`.
pub(crate) fn read_text(path: &Path, limit: u64, asked_by: &Origin) -> Result<Arc<Text>> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|cause| {
            let hint = if asked_by.key.is_empty() {
                "name a deck file; `qpad example` lists some to start from"
            } else {
                "a path in a deck is relative to the deck's folder"
            };
            asked_by
                .error(ErrorKind::File, format!("cannot read {name}: {cause}"))
                .with_hint(hint)
        })?;
    if bytes.len() as u64 > limit {
        let message = format!("{name} is larger than the limit of {} MiB", limit >> 20);
        return Err(asked_by
            .error(ErrorKind::TooLarge, message)
            .with_hint("check that this is the right file"));
    }
    let content = decode(&bytes).ok_or_else(|| {
        let message = format!("{name} is not text, or is cut short");
        asked_by
            .error(ErrorKind::File, message)
            .with_hint("save it as plain text in UTF-8, UTF-16 or Windows-1252")
    })?;
    Ok(Text::new(name.to_string(), tidy(&content)))
}

fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    (!text.contains('\0')).then(|| text.into_owned())
}

/// Decks are nearly all ASCII, so in UTF-16 every other byte is zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first| {
        4 * bytes
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
            > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Gives line ends, spaces and minus signs one spelling each, and drops invisible marks.
pub(crate) fn tidy(text: &str) -> String {
    let plain = |c| match c {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2009}' | '\u{202f}' => Some(' '),
        '\u{2212}' => Some('-'),
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        other => Some(other),
    };
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .chars()
        .filter_map(plain)
        .collect()
}
