//! The values that a deck left out.

use crate::error::Origin;
use crate::note::{Level, Note};
use crate::syntax::{Node, Value};

/// A section, the index of its entry if it repeats, and a key.
pub(super) type Path = (&'static str, Option<usize>, &'static str);

#[derive(Default)]
pub(super) struct Choices(Vec<Choice>);

struct Choice {
    path: Path,
    /// `None` for a choice that is made afresh whenever the deck is read.
    value: Option<Value>,
    shown: String,
}

impl Choices {
    pub fn record(&mut self, path: Path, value: impl Into<Value>, shown: String) {
        self.0.push(Choice {
            path,
            value: Some(value.into()),
            shown,
        });
    }

    pub fn record_count(&mut self, path: Path, count: usize) -> usize {
        self.record(path, count, count.to_string());
        count
    }

    /// Tells the user of a choice that has no single value.
    pub fn mention(&mut self, path: Path, shown: String) {
        self.0.push(Choice {
            path,
            value: None,
            shown,
        });
    }

    pub fn keys(&self) -> Vec<String> {
        self.0.iter().map(Choice::key).collect()
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        self.0.iter().map(|choice| {
            Origin::default()
                .member(&choice.key())
                .note(Level::Choice, &choice.shown)
        })
    }

    pub fn apply(&self, deck: &mut Node) {
        for Choice {
            path: (section, index, key),
            value,
            ..
        } in &self.0
        {
            if deck.get(section).is_none() {
                deck.put(section, Value::Table(Vec::new()));
            }
            if let (Some(table), Some(value)) = (deck.get_mut(section), value) {
                match index {
                    Some(index) => table.items_mut()[*index].put(key, value.clone()),
                    None => table.put(key, value.clone()),
                }
            }
        }
    }
}

impl Choice {
    fn key(&self) -> String {
        match self.path {
            (section, Some(index), key) => format!("{section}[{index}].{key}"),
            (section, None, key) => format!("{section}.{key}"),
        }
    }
}
