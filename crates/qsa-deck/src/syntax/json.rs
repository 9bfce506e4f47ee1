//! QPAD's JSON, with its `!` comments and Fortran numbers, into the tree.

use std::collections::HashMap;
use std::sync::Arc;

use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, ast, parse_to_ast};

use super::node::{Node, Value, check_depth};
use super::number::{parse_number, standard_spelling};
use crate::error::{ErrorKind, Origin, Result, Text, join};

pub(crate) fn parse_json(text: &Arc<Text>) -> Result<Node> {
    let standard = standard_spelling(&text.content, '!');
    let syntax = |span, cause: String| {
        let hint = "a QPAD deck is JSON with ! comments: check the commas, quotes and brackets";
        Origin::new("", text, span)
            .error(ErrorKind::Syntax, cause)
            .with_hint(hint)
    };
    let options = ParseOptions {
        allow_missing_commas: false,
        allow_loose_object_property_names: false,
        ..ParseOptions::default()
    };
    let parsed =
        parse_to_ast(&standard, &CollectOptions::default(), &options).map_err(|cause| {
            syntax(
                cause.range().start..cause.range().end,
                cause.kind().to_string(),
            )
        })?;
    let root = parsed
        .value
        .ok_or_else(|| syntax(0..0, "the deck is empty".into()))?;
    convert(text, &root, String::new(), root.start(), 0)
}

fn convert(
    text: &Arc<Text>,
    value: &ast::Value<'_>,
    key: String,
    start: usize,
    depth: usize,
) -> Result<Node> {
    let origin = Origin::new(key, text, start..value.end());
    check_depth(depth, &origin)?;
    let value = match value {
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::BooleanLit(flag) => Value::Flag(flag.value),
        ast::Value::StringLit(string) => Value::Text(string.value.to_string()),
        ast::Value::NumberLit(x) => Value::Number(parse_number(x.value).unwrap_or(f64::NAN)),
        ast::Value::Array(array) => {
            let item = |(i, item): (usize, &ast::Value<'_>)| {
                convert(
                    text,
                    item,
                    format!("{}[{i}]", origin.key),
                    item.start(),
                    depth + 1,
                )
            };
            Value::List(
                array
                    .elements
                    .iter()
                    .enumerate()
                    .map(item)
                    .collect::<Result<_>>()?,
            )
        }
        ast::Value::Object(object) => {
            let (mut entries, mut seen) = (Vec::<(String, Node)>::new(), HashMap::new());
            for member in &object.properties {
                let name = member.name.as_str();
                let node = convert(
                    text,
                    &member.value,
                    join(&origin.key, name),
                    member.start(),
                    depth + 1,
                )?;
                let first = *seen.entry(name).or_insert(entries.len());
                // A repeat that differs stays, for the translation to refuse if the section is used.
                if first == entries.len() || entries[first].1.to_json() != node.to_json() {
                    entries.push((name.to_owned(), node));
                }
            }
            Value::Table(entries)
        }
    };
    Ok(Node { value, origin })
}
