//! `--set KEY=VALUE`.

use super::node::{Node, Value, check_depth};
use super::{parse_number, parse_toml, tidy};
use crate::error::{Origin, Result, SETTING, Text};

/// Changes one value of the tree. The path is dotted; an entry of a list is picked by its index
/// from 0 or by its `name`, and may be left out where the list has one entry.
pub(crate) fn apply_setting(root: &mut Node, setting: &str) -> Result<()> {
    let setting = tidy(setting);
    let (key, value) = setting.split_once('=').unwrap_or((&setting, ""));
    let (key, value) = (key.trim(), value.trim());
    let origin = Origin::new(key, &Text::new(SETTING, setting.as_str()), 0..setting.len());
    if path(key).is_empty() || value.is_empty() {
        return Err(origin.invalid(
            "is not of the form KEY=VALUE",
            "for example: --set laser.a0=3",
        ));
    }
    apply_value(root, key, parse_value(value, &origin)?)
}

/// As [`apply_setting`], with a value that is already parsed.
pub(crate) fn apply_value(root: &mut Node, key: &str, value: Node) -> Result<()> {
    let path = path(key);
    if path.is_empty() {
        let message = format!("`{key}` is not a key");
        return Err(Origin::default().invalid(message, "for example: laser.a0"));
    }
    check_depth(path.len(), &value.origin)?;
    assign(root, &path, value)
}

fn path(key: &str) -> Vec<&str> {
    let parts = key.split(['.', '[', ']']);
    parts.filter(|part| !part.is_empty()).collect()
}

/// A TOML value, or else the text itself, so that `waist=14um` needs no quotes.
fn parse_value(value: &str, origin: &Origin) -> Result<Node> {
    if let Some(x) = parse_number(value) {
        return Ok(Node::new(x, origin));
    }
    let parsed = parse_toml(&Text::new(SETTING, format!("value = {value}"))).ok();
    if let Some(mut node) = parsed
        .filter(|root| root.entries().len() == 1)
        .and_then(|mut root| root.remove("value"))
    {
        relocate(&mut node, origin);
        return Ok(node);
    }
    match value
        .strip_prefix('[')
        .and_then(|inner| inner.strip_suffix(']'))
    {
        Some(inner) if !inner.contains(['[', '{']) => {
            let items: Vec<Node> = inner
                .split(',')
                .map(|item| parse_value(item.trim(), origin))
                .collect::<Result<_>>()?;
            Ok(Node::new(items, origin))
        }
        _ => Ok(Node::new(value, origin)),
    }
}

fn relocate(node: &mut Node, origin: &Origin) {
    node.origin = origin.clone();
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| relocate(item, origin)),
        Value::Table(entries) => entries
            .iter_mut()
            .for_each(|(name, item)| relocate(item, &origin.member(name))),
        _ => {}
    }
}

fn assign(node: &mut Node, path: &[&str], new: Node) -> Result<()> {
    let Some((&part, rest)) = path.split_first() else {
        *node = new;
        return Ok(());
    };
    let here = node.origin.key.clone();
    match &mut node.value {
        Value::Table(entries) => {
            let at = entries
                .iter()
                .position(|(name, _)| name == part)
                .unwrap_or(entries.len());
            if at == entries.len() {
                if part.parse::<usize>().is_ok() {
                    return Err(new.origin.invalid(
                        "picks an entry of a list that the deck does not have",
                        "set the whole list, as in grid.cells=[256,1000]",
                    ));
                }
                entries.push((part.to_owned(), Node::table(&new.origin)));
            }
            assign(&mut entries[at].1, rest, new)
        }
        Value::List(items) => {
            let named = || {
                items
                    .iter()
                    .position(|item| item.get("name").and_then(Node::text) == Some(part))
            };
            let count = items.len();
            let hint = || format!("pick one by its name or by its index from 0, as in {here}[0]");
            match part.parse().ok().or_else(named) {
                Some(index) if index < count => assign(&mut items[index], rest, new),
                None if count == 1 => assign(&mut items[0], path, new),
                Some(index) => Err(new.origin.invalid(
                    format!("{here} has no entry {index}: it has {count}"),
                    hint(),
                )),
                None => Err(new
                    .origin
                    .invalid(format!("is ambiguous: {here} has {count} entries"), hint())),
            }
        }
        _ => Err(new.origin.invalid(
            format!("{here} is a single value, with no `{part}` inside"),
            format!("set {here} itself"),
        )),
    }
}
