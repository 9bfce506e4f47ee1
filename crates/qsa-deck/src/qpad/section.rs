//! One object of a QPAD deck, and the native table that it is becoming.

use std::cell::RefCell;
use std::collections::HashSet;

use crate::error::{ErrorKind, Origin, Result, suggest};
use crate::keys::quantity;
use crate::note::{Level, Note};
use crate::syntax::{Node, Value};
use crate::units::Dimension;

pub(super) struct Section<'a> {
    node: &'a Node,
    /// Every key that QPAD knows here, separated by spaces.
    known: &'static str,
    read: RefCell<Vec<&'a str>>,
    pub native: Node,
}

impl<'a> Section<'a> {
    pub fn new(node: &'a Node, known: &'static str) -> Result<Self> {
        if !matches!(node.value, Value::Table(_)) {
            return Err(node.origin.invalid(
                format!("cannot be {}", node.described()),
                "it takes an object: { \"key\": value, … }",
            ));
        }
        let mut seen = HashSet::new();
        if let Some((_, repeat)) = node.entries().iter().find(|(key, _)| !seen.insert(key)) {
            return Err(repeat.origin.invalid(
                "is given twice, with different values",
                "delete one of them",
            ));
        }
        Ok(Self {
            node,
            known,
            read: RefCell::default(),
            native: Node::table(&node.origin),
        })
    }

    pub fn origin(&self) -> &'a Origin {
        &self.node.origin
    }

    pub fn optional(&self, name: &str) -> Option<&'a Node> {
        let (key, node) = self.node.entries().iter().find(|(key, _)| key == name)?;
        self.read.borrow_mut().push(key);
        Some(node).filter(|node| !matches!(node.value, Value::Null))
    }

    pub fn required(&self, name: &str) -> Result<&'a Node> {
        self.optional(name).ok_or_else(|| {
            let is_near = |key: &str| {
                !self.knows(key) && suggest(key, self.known.split(' ')) == suggest(name, [name])
            };
            match self.node.entries().iter().find(|(key, _)| is_near(key)) {
                Some((key, node)) => {
                    let error = node.origin.error(
                        ErrorKind::UnknownKey,
                        format!("unknown key, while `{name}` is missing"),
                    );
                    error.with_hint(suggest(key, [name]))
                }
                None => self
                    .origin()
                    .member(name)
                    .error(ErrorKind::MissingKey, "is missing")
                    .with_hint(format!("add \"{name}\" to this section")),
            }
        })
    }

    /// The members that QPAD does not know.
    pub fn unknown(&self) -> impl Iterator<Item = &'a (String, Node)> {
        self.node
            .entries()
            .iter()
            .filter(|(key, _)| !self.knows(key))
    }

    pub fn knows(&self, key: &str) -> bool {
        self.known.split(' ').any(|known| known == key)
    }

    /// Accepts keys, separated by spaces, that change no physics.
    pub fn accept(&self, names: &str) {
        names.split(' ').for_each(|name| _ = self.optional(name));
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        number(self.required(name)?)
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool> {
        match self.optional(name) {
            None => Ok(default),
            Some(Node {
                value: Value::Flag(flag),
                ..
            }) => Ok(*flag),
            Some(node) => Err(node.origin.invalid(
                format!("cannot be {}", node.described()),
                "it takes true or false, without quotes",
            )),
        }
    }

    /// One of `words`, the first of which is the default.
    pub fn choice(&self, name: &str, words: &[&'static str]) -> Result<&'static str> {
        self.optional(name)
            .map_or(Ok(words[0]), |node| choice(node, words))
    }

    /// A list of exactly `length` entries.
    pub fn list(&self, name: &str, length: usize) -> Result<&'a [Node]> {
        let node = self.required(name)?;
        if node.items().len() != length {
            return Err(node.origin.invalid(
                format!("cannot be {}", node.described()),
                format!("it takes a list of {length}"),
            ));
        }
        Ok(node.items())
    }

    /// The first `length` entries of a list, which are all that QPAD looks at.
    pub fn leading(&self, name: &str, length: usize, notes: &mut Vec<Note>) -> Result<&'a [Node]> {
        let node = self.required(name)?;
        if node.items().len() <= length {
            return self.list(name, length);
        }
        let message = format!(
            "has {} entries, and only the first {length} are used",
            node.items().len()
        );
        notes.push(node.origin.note(Level::Warning, message));
        Ok(&node.items()[..length])
    }

    /// Carries `math_func` over as `formula`.
    pub fn carry_formula(&mut self, notes: &mut Vec<Note>) -> Result<()> {
        let formula = super::formula::translate(self.required("math_func")?, notes);
        self.native.insert("formula", formula);
        Ok(())
    }

    /// Carries required keys over, each under its native name.
    pub fn carry(&mut self, names: &[(&str, &str)]) -> Result<()> {
        names
            .iter()
            .try_for_each(|(name, _)| self.required(name).map(drop))?;
        self.carry_given(names);
        Ok(())
    }

    /// Carries those keys over that are given.
    pub fn carry_given(&mut self, names: &[(&str, &str)]) {
        for (name, native) in names {
            if let Some(node) = self.optional(name) {
                self.native.insert(native, node.clone());
            }
        }
    }

    /// Sets a native key to a value worked out from the key `from`.
    pub fn derive(&mut self, native: &str, value: impl Into<Value>, from: &str) {
        let origin = self
            .optional(from)
            .map_or_else(|| self.origin().member(from), |node| node.origin.clone());
        self.native.insert(native, Node::new(value, &origin));
    }

    /// Two lists as one list of points. A repeated position, which makes a step, is moved on a hair.
    pub fn points(&self, positions: &str, values: &str) -> Result<Node> {
        let list = self.required(positions)?;
        let mut points = Vec::new();
        let mut before = None;
        for (position, value) in list
            .items()
            .iter()
            .zip(self.list(values, list.items().len())?)
        {
            let x = number(position)?;
            let moved = if before.replace(x) == Some(x) {
                just_past(x)
            } else {
                x
            };
            points.push(Node::new(
                vec![Node::new(moved, &position.origin), value.clone()],
                &position.origin,
            ));
        }
        Ok(Node::new(points, &list.origin))
    }

    /// The native table, after reporting the keys that were not read.
    pub fn finish(self, notes: &mut Vec<Note>) -> Result<Node> {
        // Finding a line takes a pass over the deck, so a flood of keys is cut short.
        let read = self.read.borrow();
        for (key, node) in self
            .node
            .entries()
            .iter()
            .filter(|(key, _)| !read.contains(&key.as_str()))
            .take(50)
        {
            let hint = suggest(key, self.known.split(' '));
            notes.push(match (self.knows(key), node.origin.is_setting()) {
                (false, true) => {
                    return Err(node
                        .origin
                        .error(ErrorKind::UnknownKey, "unknown key")
                        .with_hint(hint));
                }
                (true, true) => {
                    return Err(node.origin.invalid(
                        "has no effect with the other keys of its section",
                        "set the profile or type that uses it as well",
                    ));
                }
                (false, false) => node
                    .origin
                    .note(Level::Warning, format!("unknown key, ignored; {hint}")),
                (true, false) => node.origin.note(
                    Level::Remark,
                    "has no effect with the other keys of its section",
                ),
            });
        }
        Ok(self.native)
    }
}

pub(super) fn just_past(x: f64) -> f64 {
    x + 1e-9 * x.abs().max(1.0)
}

pub(super) fn number(node: &Node) -> Result<f64> {
    quantity(node, Dimension::Number, None)
}

pub(super) fn count(node: &Node, least: usize) -> Result<usize> {
    let x = number(node)?;
    if x < least as f64 || x.fract() != 0.0 || x > 1e9 {
        return Err(node.origin.invalid(
            format!("cannot be {}", node.described()),
            format!("it takes a whole number of at least {least}"),
        ));
    }
    Ok(x as usize)
}

/// One of `words`, in any case; `-` and `_` count as the same.
pub(super) fn choice(node: &Node, words: &[&'static str]) -> Result<&'static str> {
    let word = node.text().unwrap_or_default().trim();
    words
        .iter()
        .copied()
        .find(|known| known.replace('-', "_") == word.to_lowercase().replace('-', "_"))
        .ok_or_else(|| {
            node.origin.invalid(
                format!("{} is not one of the choices", node.described()),
                suggest(word, words.iter().copied()),
            )
        })
}

/// The entries of a list, or the one value that stands in its place.
pub(super) fn one_or_many(node: &Node) -> &[Node] {
    if matches!(node.value, Value::List(_)) {
        node.items()
    } else {
        std::slice::from_ref(node)
    }
}

/// A native table of these members.
pub(super) fn table<const N: usize>(origin: &Origin, members: [(&str, Node); N]) -> Node {
    Node::new(
        Value::Table(
            members
                .into_iter()
                .map(|(name, node)| (name.to_owned(), node))
                .collect(),
        ),
        origin,
    )
}
