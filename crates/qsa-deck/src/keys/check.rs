//! Holds a tree against the table of keys, and turns every value into plasma units.

use super::{Absent, DECK, Keys, Kind, Sign, members};
use crate::error::{Error, ErrorKind, Result, join, suggest};
use crate::formula::Formula;
use crate::limits;
use crate::syntax::{Node, Value};
use crate::units::{Dimension, Units, split_quantity};

/// The deck with known keys, right types and plain numbers only.
pub(crate) fn check(deck: &Node, units: Option<&Units>) -> Result<Node> {
    checked(deck, &Kind::Table(DECK), units)
}

fn checked(node: &Node, kind: &Kind, units: Option<&Units>) -> Result<Node> {
    let list = |items: &[Node], kind_at: &dyn Fn(usize) -> Kind| -> Result<Value> {
        let each = items
            .iter()
            .enumerate()
            .map(|(i, item)| checked(item, &kind_at(i), units));
        Ok(Value::List(each.collect::<Result<_>>()?))
    };
    let alone = std::slice::from_ref(node);
    let value = match (kind, &node.value) {
        (Kind::Flag, Value::Flag(_)) | (Kind::Text, Value::Text(_)) => node.value.clone(),
        (Kind::Whole(low, high), Value::Number(x)) if x.fract() == 0.0 => {
            whole(node, *x, *low, *high)?
        }
        (Kind::Real(dimension, sign), Value::Number(_) | Value::Text(_)) => {
            real(node, *dimension, *sign, units)?
        }
        (Kind::Choice(words), Value::Text(word)) => choice(node, word, words)?,
        (Kind::Formula(variables), Value::Number(_) | Value::Text(_)) => {
            Formula::parse(node, variables).map(|_| node.value.clone())?
        }
        (Kind::List(kind), Value::List(items)) => list(items, &|_| **kind)?,
        (Kind::Tuple(kinds), Value::List(items)) if items.len() == kinds.len() => {
            list(items, &|i| kinds[i])?
        }
        (Kind::Pair(kind), Value::List(items)) if items.len() == 2 => list(items, &|_| **kind)?,
        (Kind::Pair(kind), Value::Number(_) | Value::Text(_)) => {
            list(&[node.clone(), node.clone()], &|_| **kind)?
        }
        (Kind::Table(keys), Value::Table(_)) => table(node, keys, units)?,
        (Kind::Tables(keys), Value::Table(_)) => list(alone, &|_| Kind::Table(keys))?,
        (Kind::Tables(keys), Value::List(items)) if items.len() <= limits::ENTRIES => {
            list(items, &|_| Kind::Table(keys))?
        }
        (Kind::Tables(_), Value::List(_)) => {
            let message = format!("has more entries than the limit of {}", limits::ENTRIES);
            return Err(node
                .origin
                .error(ErrorKind::TooLarge, message)
                .with_hint("merge or remove some"));
        }
        (Kind::Either(kinds), _) => {
            let likely = kinds
                .iter()
                .find(|kind| resembles(node, kind))
                .ok_or_else(|| mismatch(node, kind))?;
            return checked(node, likely, units);
        }
        _ => return Err(mismatch(node, kind)),
    };
    Ok(Node {
        value,
        origin: node.origin.clone(),
    })
}

/// Whether the user meant this one of several kinds.
fn resembles(node: &Node, kind: &Kind) -> bool {
    match (kind, &node.value) {
        (Kind::Real(..) | Kind::Pair(_), Value::Text(text)) => split_quantity(text).is_some(),
        (Kind::Real(..) | Kind::Pair(_) | Kind::Whole(..), Value::Number(_))
        | (Kind::Choice(_) | Kind::Text, Value::Text(_))
        | (Kind::List(_) | Kind::Tuple(_) | Kind::Pair(_), Value::List(_))
        | (Kind::Flag, Value::Flag(_))
        | (Kind::Table(_), Value::Table(_)) => true,
        _ => false,
    }
}

fn mismatch(node: &Node, kind: &Kind) -> Error {
    node.origin.invalid(
        format!("cannot be {}", node.described()),
        format!("it takes: {}", kind.described()),
    )
}

fn whole(node: &Node, x: f64, low: i64, high: i64) -> Result<Value> {
    let hint = format!("give a whole number from {low} to {high}");
    if x < low as f64 {
        Err(node.origin.invalid(
            format!("must be at least {low}, but is {}", node.described()),
            hint,
        ))
    } else if x > high as f64 {
        let message = format!("{} is too large: the limit is {high}", node.described());
        Err(node
            .origin
            .error(ErrorKind::TooLarge, message)
            .with_hint(hint))
    } else {
        Ok(Value::Number(x))
    }
}

fn real(node: &Node, dimension: Dimension, sign: Sign, units: Option<&Units>) -> Result<Value> {
    let x = quantity(node, dimension, units)?;
    let refuse = |rule, hint: &str| {
        Err(node
            .origin
            .invalid(format!("must be {rule}, but is {}", node.described()), hint))
    };
    match sign {
        Sign::Positive if x <= 0.0 => refuse("positive", "give a value above zero"),
        Sign::NotNegative if x < 0.0 => refuse("zero or positive", "remove the minus sign"),
        _ => Ok(Value::Number(x)),
    }
}

/// A bare number, or a number with a unit, in plasma units.
pub(crate) fn quantity(node: &Node, dimension: Dimension, units: Option<&Units>) -> Result<f64> {
    let (what, examples) = dimension.described();
    let hint = match examples {
        "" => "give a plain number".to_owned(),
        _ => format!("give a number with a unit of {what} ({examples})"),
    };
    let parts = node
        .number()
        .map(|x| (x, ""))
        .or_else(|| split_quantity(node.text()?));
    let (number, unit) = parts.ok_or_else(|| {
        node.origin
            .invalid(format!("cannot be {}", node.described()), &hint)
    })?;
    let x = if unit.is_empty() {
        number
    } else if unit.starts_with(',') {
        let message = format!(
            "the comma in {} could mark decimals or thousands",
            node.described()
        );
        return Err(node.origin.invalid(
            message,
            "write decimals with a point, and no separator of thousands",
        ));
    } else {
        let wrong_unit = || {
            node.origin
                .invalid(format!("`{unit}` is not a unit of {what}"), &hint)
        };
        let no_scale = || {
            let hint = "add density = \"1e18 cm^-3\", or your own, to [simulation]";
            node.origin.invalid(
                "has a unit, but no simulation.density sets the plasma units",
                hint,
            )
        };
        number * dimension.unit_si(unit).ok_or_else(wrong_unit)?
            / dimension.plasma_unit(units).ok_or_else(no_scale)?
    };
    if !x.is_finite() || x.abs() > limits::MAGNITUDE {
        return Err(node.origin.invalid(
            format!(
                "must be finite and below {:e}, but is {}",
                limits::MAGNITUDE,
                node.described()
            ),
            hint,
        ));
    }
    if dimension == Dimension::Density && unit.is_empty() && x > 1e12 {
        let message = format!(
            "{} has no unit, so it would be that many times the reference density",
            node.described()
        );
        return Err(node.origin.invalid(message, hint));
    }
    Ok(x)
}

fn choice(node: &Node, word: &str, words: &[&'static str]) -> Result<Value> {
    let spelling = word
        .trim()
        .to_lowercase()
        .replace('_', "-")
        .replace("centered", "centred");
    match words.iter().find(|known| **known == spelling) {
        Some(known) => Ok(Value::from(*known)),
        None => Err(node.origin.invalid(
            format!("{} is not one of the choices", node.described()),
            suggest(word, words.iter().copied()),
        )),
    }
}

fn table(node: &Node, keys: Keys, units: Option<&Units>) -> Result<Value> {
    let mut entries = Vec::new();
    for (name, member) in node.entries() {
        let key = members(keys)
            .find(|key| key.name == name)
            .ok_or_else(|| unknown(name, member, keys))?;
        entries.push((name.clone(), checked(member, &key.kind, units)?));
    }
    match members(keys)
        .find(|key| matches!(key.absent, Absent::Required) && node.get(key.name).is_none())
    {
        Some(key) => Err(key.missing(&node.origin)),
        None => Ok(Value::Table(entries)),
    }
}

fn unknown(name: &str, member: &Node, keys: Keys) -> Error {
    let homes =
        members(DECK).filter(|section| members(section.kind.keys()).any(|key| key.name == name));
    let homes: Vec<String> = homes.map(|section| join(section.name, name)).collect();
    let mut hint = suggest(name, members(keys).map(|key| key.name));
    if !homes.is_empty() {
        hint.push_str(&format!(
            "\nanother section has this key: {}",
            homes.join(", ")
        ));
    }
    member
        .origin
        .error(ErrorKind::UnknownKey, "unknown key")
        .with_hint(hint)
}

/// Removes the keys that only repeat their default.
pub(crate) fn drop_defaults(node: &mut Node, keys: Keys) {
    node.items_mut()
        .iter_mut()
        .for_each(|item| drop_defaults(item, keys));
    let Value::Table(entries) = &mut node.value else {
        return;
    };
    entries.retain_mut(|(name, member)| {
        let Some(key) = members(keys).find(|key| key.name == name) else {
            return true;
        };
        drop_defaults(member, key.kind.keys());
        let plain = |node: &Node| {
            checked(node, &key.kind, None)
                .ok()
                .map(|node| node.to_json())
        };
        key.default()
            .is_none_or(|default| plain(&default) != plain(member))
    });
}

impl super::Key {
    pub(super) fn missing(&self, table: &crate::error::Origin) -> Error {
        let hint = format!(
            "add {} ({}). {}",
            self.name,
            self.kind.described(),
            self.doc
        );
        table
            .member(self.name)
            .error(ErrorKind::MissingKey, "is missing")
            .with_hint(hint)
    }
}
