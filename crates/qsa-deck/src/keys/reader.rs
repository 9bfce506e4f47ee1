//! Typed access to a checked deck, which notices the keys that nothing reads.

use std::cell::RefCell;
use std::collections::HashSet;

use super::{Absent, DECK, Key, Keys, members};
use crate::error::{ErrorKind, Origin, Result, Text};
use crate::syntax::{Node, Value, parse_toml};

/// The addresses of the nodes that have been read.
#[derive(Debug, Default)]
pub(crate) struct Visits(RefCell<HashSet<*const Node>>);

impl Visits {
    /// Refuses a key that the rest of its table has left without effect.
    pub fn require_all(&self, node: &Node) -> Result<()> {
        for (_, member) in node.entries() {
            if !self.0.borrow().contains(&std::ptr::from_ref(member)) {
                let hint = "remove it, or add the key that it belongs with; `qpad schema --markdown` lists them";
                return Err(member
                    .origin
                    .invalid("has no effect with the other keys of its section", hint));
            }
            self.require_all(member)?;
        }
        node.items()
            .iter()
            .try_for_each(|item| self.require_all(item))
    }
}

/// One table of a checked deck. A table that is absent reads as an empty one.
#[derive(Clone, Debug)]
pub(crate) struct Reader<'a> {
    node: Option<&'a Node>,
    pub origin: Origin,
    keys: Keys,
    visits: &'a Visits,
}

impl<'a> Reader<'a> {
    pub fn new(deck: &'a Node, visits: &'a Visits) -> Self {
        Self {
            node: Some(deck),
            origin: deck.origin.clone(),
            keys: DECK,
            visits,
        }
    }

    fn key(&self, name: &str) -> &'static Key {
        members(self.keys)
            .find(|key| key.name == name)
            .unwrap_or_else(|| panic!("`{name}` is not in the table of keys"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.node.is_some_and(|node| node.get(name).is_some())
    }

    /// The value as given, which now counts as read.
    pub fn node(&self, name: &str) -> Option<&'a Node> {
        let node = self.node?.get(self.key(name).name)?;
        self.visits.0.borrow_mut().insert(node);
        Some(node)
    }

    /// The place of a key, or of its table if it is absent.
    pub fn at(&self, name: &str) -> Origin {
        self.node
            .and_then(|node| node.get(name))
            .map_or_else(|| self.origin.member(name), |node| node.origin.clone())
    }

    /// The value as given, or `None` if it is absent or of another of the key's kinds.
    pub fn given<T: FromNode>(&self, name: &str) -> Option<T> {
        T::from_node(self.node(name)?)
    }

    /// The value as given, or else its default.
    pub fn get<T: FromNode>(&self, name: &str) -> Result<T> {
        let key = self.key(name);
        let default = || T::from_node(&key.default()?);
        self.given(name)
            .or_else(default)
            .ok_or_else(|| key.missing(&self.origin))
    }

    pub fn table(&self, name: &str) -> Self {
        Self {
            node: self.node(name),
            origin: self.at(name),
            keys: self.key(name).kind.keys(),
            visits: self.visits,
        }
    }

    pub fn tables(&self, name: &str) -> Vec<Self> {
        let list = self.table(name);
        let entry = |node: &'a Node| Self {
            node: Some(node),
            origin: node.origin.clone(),
            ..list
        };
        list.node
            .map_or(&[][..], Node::items)
            .iter()
            .map(entry)
            .collect()
    }

    /// Which of several keys that exclude one another is given, if any.
    pub fn any_of(&self, names: &[&'static str]) -> Result<Option<&'static str>> {
        let mut given = names.iter().copied().filter(|name| self.has(name));
        match (given.next(), given.next()) {
            (Some(first), Some(second)) => Err(self.at(second).invalid(
                format!("cannot be given together with `{first}`"),
                "keep one of them",
            )),
            (first, _) => Ok(first),
        }
    }

    /// Which of them is given, where one must be.
    pub fn one_of(&self, names: &[&'static str]) -> Result<&'static str> {
        let hint = || format!("add one of {}", names.join(", "));
        self.any_of(names)?.ok_or_else(|| {
            self.at(names[0])
                .error(ErrorKind::MissingKey, "is missing")
                .with_hint(hint())
        })
    }

    /// A list of at least `fewest` points whose positions rise, as positions and values.
    pub fn points(&self, name: &str, fewest: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let points: Vec<[f64; 2]> = self.get(name)?;
        if points.len() < fewest {
            return Err(self.at(name).invalid(
                format!("needs at least {fewest} points"),
                "list them as [[position, value], …]",
            ));
        }
        if let Some(before) = points.windows(2).position(|pair| pair[1][0] <= pair[0][0]) {
            let origin = self.node(name).map_or_else(
                || self.at(name),
                |list| list.items()[before + 1].origin.clone(),
            );
            let message = format!(
                "positions must increase, but point {} is not past the one before it",
                before + 2
            );
            return Err(origin.invalid(
                message,
                "sort the points; for a sharp step, put two of them close together",
            ));
        }
        Ok(points.into_iter().map(|[x, y]| (x, y)).unzip())
    }

    /// A range whose end is past its start.
    pub fn range(&self, name: &str) -> Result<[f64; 2]> {
        let [from, to] = self.get(name)?;
        if to <= from {
            return Err(self.at(name).invalid(
                "must end at a greater value than it starts",
                "give it as [lower, upper]",
            ));
        }
        Ok([from, to])
    }
}

impl Key {
    pub(super) fn default(&self) -> Option<Node> {
        let Absent::Is(literal) = self.absent else {
            return None;
        };
        parse_toml(&Text::new("", format!("value = {literal}")))
            .ok()?
            .remove("value")
    }
}

/// A type that a value of the deck can be read as.
pub(crate) trait FromNode: Sized {
    fn from_node(node: &Node) -> Option<Self>;
}

impl FromNode for Node {
    fn from_node(node: &Node) -> Option<Self> {
        Some(node.clone())
    }
}

impl FromNode for f64 {
    fn from_node(node: &Node) -> Option<Self> {
        node.number()
    }
}

impl FromNode for usize {
    fn from_node(node: &Node) -> Option<Self> {
        node.number()
            .filter(|x| *x >= 0.0 && x.fract() == 0.0)
            .map(|x| x as usize)
    }
}

impl FromNode for bool {
    fn from_node(node: &Node) -> Option<Self> {
        if let Value::Flag(flag) = node.value {
            Some(flag)
        } else {
            None
        }
    }
}

impl FromNode for String {
    fn from_node(node: &Node) -> Option<Self> {
        node.text().map(str::to_owned)
    }
}

impl<T: FromNode> FromNode for Vec<T> {
    fn from_node(node: &Node) -> Option<Self> {
        let Value::List(items) = &node.value else {
            return None;
        };
        items.iter().map(T::from_node).collect()
    }
}

/// A single number stands for every entry, as the default of a pair does.
impl<T: FromNode, const N: usize> FromNode for [T; N] {
    fn from_node(node: &Node) -> Option<Self> {
        let repeated = || {
            node.number()
                .and_then(|_| (0..N).map(|_| T::from_node(node)).collect())
        };
        Vec::from_node(node).or_else(repeated)?.try_into().ok()
    }
}
