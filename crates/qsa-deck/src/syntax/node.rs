//! The tree that both deck formats parse into.

use crate::error::{ErrorKind, Origin, Result};
use crate::limits;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub value: Value,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

impl Node {
    pub fn new(value: impl Into<Value>, origin: &Origin) -> Self {
        let mut value = value.into();
        if let Value::List(items) = &mut value {
            for item in items.iter_mut().filter(|item| item.origin.key.is_empty()) {
                item.origin = origin.clone();
            }
        }
        Self {
            value,
            origin: origin.clone(),
        }
    }

    pub fn table(origin: &Origin) -> Self {
        Self::new(Value::Table(Vec::new()), origin)
    }

    pub fn entries(&self) -> &[(String, Node)] {
        if let Value::Table(entries) = &self.value {
            entries
        } else {
            &[]
        }
    }

    pub fn items(&self) -> &[Node] {
        if let Value::List(items) = &self.value {
            items
        } else {
            &[]
        }
    }

    pub fn items_mut(&mut self) -> &mut [Node] {
        if let Value::List(items) = &mut self.value {
            items
        } else {
            &mut []
        }
    }

    pub fn number(&self) -> Option<f64> {
        if let Value::Number(x) = self.value {
            Some(x)
        } else {
            None
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value {
            Some(text)
        } else {
            None
        }
    }

    pub fn get(&self, name: &str) -> Option<&Node> {
        self.entries()
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, node)| node)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Node> {
        let Value::Table(entries) = &mut self.value else {
            return None;
        };
        entries
            .iter_mut()
            .find(|(key, _)| key == name)
            .map(|(_, node)| node)
    }

    /// Sets a member of a table, keeping its place if it has one.
    pub fn insert(&mut self, name: &str, node: Node) {
        if let Some(old) = self.get_mut(name) {
            *old = node;
        } else if let Value::Table(entries) = &mut self.value {
            entries.push((name.to_owned(), node));
        }
    }

    /// Sets a member to a value that the user did not write.
    pub fn put(&mut self, name: &str, value: impl Into<Value>) {
        let origin = self
            .get(name)
            .map_or_else(|| self.origin.member(name), |old| old.origin.clone());
        self.insert(name, Node::new(value, &origin));
    }

    pub fn remove(&mut self, name: &str) -> Option<Node> {
        let Value::Table(entries) = &mut self.value else {
            return None;
        };
        let at = entries.iter().position(|(key, _)| key == name)?;
        Some(entries.remove(at).1)
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Null => serde_json::Value::Null,
            Value::Flag(flag) => (*flag).into(),
            Value::Number(x) if x.fract() == 0.0 && x.abs() < 1e15 => (*x as i64).into(),
            Value::Number(x) => (*x).into(),
            Value::Text(text) => text.as_str().into(),
            Value::List(items) => items.iter().map(Node::to_json).collect(),
            Value::Table(entries) => entries
                .iter()
                .map(|(key, node)| (key.clone(), node.to_json()))
                .collect(),
        }
    }

    /// The value in a few words, for "expected …, found …".
    pub fn described(&self) -> String {
        match &self.value {
            Value::Null => "null".into(),
            Value::Flag(flag) => flag.to_string(),
            Value::Number(x) => super::print::number(*x),
            Value::Text(text) => format!("\"{}\"", text.chars().take(60).collect::<String>()),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".into(),
        }
    }
}

pub(super) fn check_depth(depth: usize, origin: &Origin) -> Result<()> {
    if depth > limits::NESTING {
        let message = format!("is nested deeper than the limit of {}", limits::NESTING);
        return Err(origin
            .error(ErrorKind::TooLarge, message)
            .with_hint("look for brackets that are not closed"));
    }
    Ok(())
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Self {
        Self::Number(x)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Vec<Node>> for Value {
    fn from(items: Vec<Node>) -> Self {
        Self::List(items)
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        items.into_iter().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::List(
            items
                .into_iter()
                .map(|item| Node::new(item, &Origin::default()))
                .collect(),
        )
    }
}
