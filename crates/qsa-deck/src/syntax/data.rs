//! A program's own values into the tree.

use serde_json::Value as Json;

use super::node::{Node, Value, check_depth};
use crate::error::{Origin, Result};

/// The tree of `data`, whose own key is `key`. Its values are on no line of any text.
pub(crate) fn from_data(data: &Json, key: &str) -> Result<Node> {
    convert(data, Origin::default().member(key), 0)
}

fn convert(data: &Json, origin: Origin, depth: usize) -> Result<Node> {
    check_depth(depth, &origin)?;
    let value = match data {
        Json::Null => Value::Null,
        Json::Bool(flag) => Value::Flag(*flag),
        Json::Number(x) => Value::Number(x.as_f64().unwrap_or(f64::NAN)),
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => {
            let item = |(index, item)| {
                let key = format!("{}[{index}]", origin.key);
                convert(item, Origin::default().member(&key), depth + 1)
            };
            Value::List(items.iter().enumerate().map(item).collect::<Result<_>>()?)
        }
        Json::Object(members) => {
            let member = |(name, member): (&String, _)| {
                Ok((
                    name.clone(),
                    convert(member, origin.member(name), depth + 1)?,
                ))
            };
            Value::Table(members.iter().map(member).collect::<Result<_>>()?)
        }
    };
    Ok(Node { value, origin })
}
