//! TOML text into the tree.

use std::ops::Range;
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::node::{Node, Value, check_depth};
use super::number::standard_spelling;
use crate::error::{Error, ErrorKind, Origin, Result, Text, join};

pub(crate) fn parse_toml(text: &Arc<Text>) -> Result<Node> {
    let standard = standard_spelling(&text.content, '#');
    let root = DeTable::parse(&standard).map_err(|cause| syntax_error(text, &cause))?;
    convert(
        text,
        &DeValue::Table(root.into_inner()),
        String::new(),
        0..0,
        0,
    )
}

fn convert(
    text: &Arc<Text>,
    value: &DeValue<'_>,
    key: String,
    span: Range<usize>,
    depth: usize,
) -> Result<Node> {
    let origin = Origin::new(key, text, span);
    check_depth(depth, &origin)?;
    let unreadable = || origin.invalid("is not a number that can be read", "write it like 1.5e18");
    let value = match value {
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::String(string) => Value::Text(string.to_string()),
        DeValue::Datetime(time) => Value::Text(time.to_string()),
        DeValue::Float(x) => Value::Number(x.as_str().parse().map_err(|_| unreadable())?),
        DeValue::Integer(n) => Value::Number(
            i128::from_str_radix(n.as_str(), n.radix()).map_err(|_| unreadable())? as f64,
        ),
        DeValue::Array(items) => {
            let item = |(i, item): (usize, &toml::Spanned<DeValue<'_>>)| {
                convert(
                    text,
                    item.get_ref(),
                    format!("{}[{i}]", origin.key),
                    item.span(),
                    depth + 1,
                )
            };
            Value::List(items.iter().enumerate().map(item).collect::<Result<_>>()?)
        }
        DeValue::Table(table) => {
            let mut entries = Vec::new();
            for (name, member) in table {
                let span = name.span().start.min(member.span().start)..member.span().end;
                let key = join(&origin.key, name.get_ref());
                entries.push((
                    name.get_ref().to_string(),
                    convert(text, member.get_ref(), key, span, depth + 1)?,
                ));
            }
            Value::Table(entries)
        }
    };
    Ok(Node { value, origin })
}

fn syntax_error(text: &Arc<Text>, cause: &toml::de::Error) -> Error {
    let mut origin = Origin::new("", text, cause.span().unwrap_or(0..0));
    let line = text
        .content
        .lines()
        .nth(origin.line().unwrap_or(1) - 1)
        .unwrap_or_default();
    let (key, value) = line.split_once('=').unwrap_or_default();
    let value = value.split('#').next().unwrap_or_default().trim();
    origin.key = key.trim().chars().take(60).collect();
    let is_number = value.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    let hint = if cause.message().contains("duplicate") {
        "give each key once; a section that repeats takes double brackets, as in [[laser]]"
    } else if value.contains(['“', '”', '‘', '’', '„']) {
        "use straight quotes"
    } else if value.contains('\\') {
        "write a path with / or inside single quotes"
    } else if is_number && value.contains(',') {
        "write decimals with a point, and a list in brackets"
    } else if value.starts_with('.') || value.starts_with("-.") {
        "write a zero before the decimal point"
    } else if !value.is_empty() && !value.starts_with(['"', '\'']) {
        "words and values with units go in quotes, as in waist = \"14 um\""
    } else {
        "a deck is TOML: [section] lines, and key = value lines"
    };
    origin
        .error(ErrorKind::Syntax, cause.message())
        .with_hint(hint)
}
