//! What is wrong with a deck, and where.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of reading a deck.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The name of the text of a `--set` argument.
pub(crate) const SETTING: &str = "--set";

/// A named text that values are read from: a deck, a table or a `--set` argument.
#[derive(Debug)]
pub(crate) struct Text {
    pub name: String,
    pub content: String,
}

impl Text {
    pub fn new(name: impl Into<String>, content: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            content: content.into(),
        })
    }
}

/// Where a value came from: its key as the user spelled it, and its place in a text.
#[derive(Clone, Default)]
pub(crate) struct Origin {
    pub key: String,
    pub place: Option<(Arc<Text>, Range<usize>)>,
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at line {:?}", self.key, self.line())
    }
}

impl Origin {
    pub fn new(key: impl Into<String>, text: &Arc<Text>, span: Range<usize>) -> Self {
        let content = &text.content;
        let start = content.floor_char_boundary(span.start);
        let end = content.floor_char_boundary(span.end).max(start);
        // Only the first line is shown, so that a long table does not fill the screen.
        let end = content[start..end].find('\n').map_or(end, |n| start + n);
        // Every member repeats its parent's key, so a monstrous one must not be kept.
        let key: String = key.into();
        Self {
            key: key[..key.floor_char_boundary(200)].to_owned(),
            place: Some((text.clone(), start..end)),
        }
    }

    /// The same place under the key of a member, for a member that is absent.
    pub fn member(&self, name: &str) -> Self {
        Self {
            key: join(&self.key, name),
            place: self.place.clone(),
        }
    }

    /// Whether it was given on the command line, and so is on no line of the deck.
    pub fn is_setting(&self) -> bool {
        self.place
            .as_ref()
            .is_some_and(|(text, _)| text.name == SETTING)
    }

    pub fn line(&self) -> Option<usize> {
        let (text, span) = self.place.as_ref().filter(|_| !self.is_setting())?;
        Some(1 + text.content[..span.start].matches('\n').count())
    }

    pub fn error(&self, kind: ErrorKind, message: impl fmt::Display) -> Error {
        let message = message.to_string();
        Error(Box::new(Details {
            kind,
            origin: self.clone(),
            message,
            hint: None,
        }))
    }

    /// A value that cannot be used, with the way out.
    pub fn invalid(&self, message: impl fmt::Display, hint: impl Into<String>) -> Error {
        self.error(ErrorKind::Value, message).with_hint(hint)
    }
}

pub(crate) fn join(parent: &str, name: &str) -> String {
    if parent.is_empty() {
        name.to_owned()
    } else {
        format!("{parent}.{name}")
    }
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file is missing, unreadable or not text.
    File,
    /// The text is not TOML, JSON or a table.
    Syntax,
    /// A key does not exist.
    UnknownKey,
    /// A required key is absent.
    MissingKey,
    /// A value has the wrong type, unit or range, or contradicts another.
    Value,
    /// The deck asks for something that this code does not do.
    Unsupported,
    /// The input is past one of the [`limits`](crate::limits), or the machine's memory.
    TooLarge,
    /// The physics differs from that of the run being resumed.
    Changed,
}

/// A fault in a deck. It displays as the key, the cause, the line of the deck and a hint.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    origin: Origin,
    message: String,
    hint: Option<String>,
}

impl Error {
    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// The class of the fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The key at fault, such as `laser[0].waist`, in the spelling of the deck's own format.
    pub fn key(&self) -> Option<&str> {
        Some(self.0.origin.key.as_str()).filter(|key| !key.is_empty())
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.origin.line()
    }

    /// The cause, without key, line or hint.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = match (self.key(), self.line()) {
            (Some(key), Some(line)) => format!("{key} (line {line}): {}", self.message()),
            (Some(key), None) => format!("{key}: {}", self.message()),
            (None, Some(line)) => format!("line {line}: {}", self.message()),
            (None, None) => self.message().to_owned(),
        };
        let mut report = Group::with_title(Level::ERROR.no_name().primary_title(title));
        if let Some((text, span)) = &self.0.origin.place {
            let snippet = Snippet::source(text.content.as_str()).path(text.name.as_str());
            report = report.element(snippet.annotation(AnnotationKind::Primary.span(span.clone())));
        }
        if let Some(hint) = self.hint() {
            report = report.element(Level::HELP.with_name("hint").message(hint));
        }
        f.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for Error {}

/// "did you mean …?" if one of `known` is close to `word`, and otherwise the list of them.
pub(crate) fn suggest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(64).collect();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        strsim::normalized_damerau_levenshtein(&word, &name)
            .max(strsim::jaro_winkler(&word, &name) - 0.3)
    };
    match known
        .iter()
        .rev()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(best) if likeness(best) >= 0.5 => format!("did you mean `{best}`?"),
        _ => format!("choose from {}", known.join(", ")),
    }
}
