//! What a user should know about a deck that can run.

use std::fmt;

use crate::error::Origin;

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// A value that the deck left out was chosen.
    Choice,
    /// The run does something that may surprise.
    Remark,
    /// The result may be wrong.
    Warning,
}

/// A choice, remark or warning. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub level: Level,
    /// The key that it concerns.
    pub key: String,
    /// The line of that key or of its section, counted from 1.
    pub line: Option<usize>,
    /// What there is to say.
    pub message: String,
}

impl Origin {
    pub(crate) fn note(&self, level: Level, message: impl Into<String>) -> Note {
        Note {
            level,
            key: self.key.clone(),
            line: self.line(),
            message: message.into(),
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { key, message, .. } = self;
        let line = self
            .line
            .map(|line| format!(" (line {line})"))
            .unwrap_or_default();
        match self.level {
            Level::Choice => write!(f, "chosen: {key} = {message}"),
            Level::Remark => write!(f, "note: {key}{line}: {message}"),
            Level::Warning => write!(f, "warning: {key}{line}: {message}"),
        }
    }
}
