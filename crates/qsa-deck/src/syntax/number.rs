//! Numbers as physicists type them, and as we show them.

use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, opt};
use winnow::prelude::*;
use winnow::token::one_of;

/// Takes a number off the front of `text`, with `e` or Fortran's `d` before its exponent.
pub(crate) fn leading_number(text: &mut &str) -> winnow::ModalResult<f64> {
    let sign = || opt(one_of(['+', '-']));
    let mantissa = alt(((digit1, opt(('.', digit0))).void(), ('.', digit1).void()));
    let exponent = opt((one_of(['e', 'E', 'd', 'D']), sign(), digit1));
    (sign(), mantissa, exponent)
        .take()
        .verify_map(|s: &str| s.replace(['d', 'D'], "e").parse().ok())
        .parse_next(text)
}

/// The number that is the whole of `text`.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    leading_number.parse(text.trim()).ok()
}

/// Blanks out comments and respells Fortran's numbers (`1.0d-3`, `1.e5`, `5.`) for a TOML or JSON
/// parser. Every byte keeps its place, so that spans still point into the original.
pub(super) fn standard_spelling(text: &str, comment: char) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let is_word = |c: char| c.is_ascii_alphanumeric() || "._+-".contains(c);
        let length = match first {
            '"' | '\'' => string_length(rest, first),
            _ if first == comment => rest.find('\n').unwrap_or(rest.len()),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        if first == comment {
            out.push_str(&" ".repeat(length));
        } else if is_word(first) && parse_number(token).is_some() {
            let number = token.replace(['d', 'D', 'E'], "e").replace(".e", "e");
            let number = number.trim_end_matches('.');
            out.push_str(number);
            out.push_str(&" ".repeat(length - number.len()));
        } else {
            out.push_str(token);
        }
        rest = after;
    }
    out
}

/// The length of the string literal at the front of `text`, quotes included.
fn string_length(text: &str, quote: char) -> usize {
    let triple = quote.to_string().repeat(3);
    let delimiter = if text.starts_with(&triple) {
        &triple
    } else {
        &triple[..1]
    };
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(delimiter.len()) {
        if !escaped && text[at..].starts_with(delimiter) {
            return at + delimiter.len();
        }
        escaped = !escaped && c == '\\' && quote == '"';
    }
    text.len()
}

/// `x` to `digits` significant digits.
pub(crate) fn rounded(x: f64, digits: usize) -> f64 {
    format!("{x:.*e}", digits - 1).parse().unwrap_or(x)
}

/// `x` to four significant digits, for people.
pub(crate) fn shown(x: f64) -> String {
    let x = rounded(x, 4);
    if x == 0.0 || (1e-3..1e6).contains(&x.abs()) {
        format!("{x}")
    } else {
        format!("{x:e}")
    }
}
