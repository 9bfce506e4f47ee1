//! A deck as it was written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::{ErrorKind, Origin, Result, Text};
use crate::import::Importer;
use crate::note::{Level, Note};
use crate::run::Run;
use crate::setting::{Dialect, Setting};
use crate::supplied::Supplied;
use crate::syntax::{self, Node};
use crate::{build, keys, limits, qpad};

/// A parsed deck, whose values have yet to be checked.
///
/// ```
/// use qsa_deck::{Deck, Dialect};
///
/// let mut deck = qsa_deck::example("lwfa").unwrap().deck();
/// deck.set("simulation.length=100")?;
/// assert_eq!(deck.resolve()?.steps(), 10);
///
/// deck.set("laser.waist=-3")?;
/// assert_eq!(deck.resolve().unwrap_err().key(), Some("laser.waist"));
/// # Ok::<(), qsa_deck::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Deck {
    tree: Node,
    setting: Setting,
}

impl Deck {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252. One that ends in `.json`, or that does not
    /// end in `.toml` and begins as JSON does, is a QPAD deck.
    ///
    /// # Errors
    /// If the file cannot be read, is too large, or is not TOML or JSON.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = syntax::read_text(path, limits::DECK_BYTES, &Origin::default())?;
        let ends_in = |ending| {
            path.extension()
                .is_some_and(|found| found.eq_ignore_ascii_case(ending))
        };
        let is_json = ends_in("json")
            || (!ends_in("toml") && text.content.trim_start().starts_with(['{', '!']));
        let mut deck = Self::from_text(
            &text,
            if is_json {
                Dialect::Qpad
            } else {
                Dialect::Native
            },
        )?;
        deck.setting.folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Ok(deck)
    }

    /// Reads a deck from memory. Paths in it are relative to the current folder.
    ///
    /// # Errors
    /// If the text is too long, or is not of that dialect.
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self> {
        if text.len() as u64 > limits::DECK_BYTES {
            let message = format!(
                "the deck is larger than the limit of {} MiB",
                limits::DECK_BYTES >> 20
            );
            return Err(Origin::default()
                .error(ErrorKind::TooLarge, message)
                .with_hint("move long profiles into table files"));
        }
        Self::from_text(&Text::new("deck", syntax::tidy(text)), dialect)
    }

    fn from_text(text: &Arc<Text>, dialect: Dialect) -> Result<Self> {
        let tree = match dialect {
            Dialect::Native => syntax::parse_toml(text)?,
            Dialect::Qpad => syntax::parse_json(text)?,
        };
        Ok(Self::from_tree(tree, dialect))
    }

    /// A native deck from a program's own tables and lists. Paths in it are relative to the current folder.
    ///
    /// # Errors
    /// If it is nested too deeply.
    pub fn from_data(data: &serde_json::Value) -> Result<Self> {
        Ok(Self::from_tree(
            syntax::from_data(data, "")?,
            Dialect::Native,
        ))
    }

    fn from_tree(tree: Node, dialect: Dialect) -> Self {
        Self {
            tree,
            setting: Setting {
                dialect,
                folder: PathBuf::new(),
                importer: None,
                memory_limit: None,
                supplied: BTreeMap::new(),
            },
        }
    }

    /// Its format.
    pub fn dialect(&self) -> Dialect {
        self.setting.dialect
    }

    /// Sets the reader of the laser and beam files that the deck may name.
    #[must_use]
    pub fn with_importer(mut self, importer: Arc<dyn Importer>) -> Self {
        self.setting.importer = Some(importer);
        self
    }

    /// Sets the bytes that the run may need, which are otherwise this machine's memory.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: u64) -> Self {
        self.setting.memory_limit = Some(bytes);
        self
    }

    /// Changes one value, given as `KEY=VALUE` in the keys of the deck's own format.
    ///
    /// An entry of a list is picked by its index from 0 (`laser[1].a0` or `laser.1.a0`) or by its
    /// `name`, and need not be picked where there is only one. Quotes may be left out.
    ///
    /// # Errors
    /// If the path leads nowhere. The value is checked by [`resolve`](Self::resolve).
    pub fn set(&mut self, setting: &str) -> Result<()> {
        syntax::apply_setting(&mut self.tree, setting)
    }

    /// As [`set`](Self::set), with a program's own value.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    pub fn set_data(&mut self, key: &str, value: &serde_json::Value) -> Result<()> {
        syntax::apply_value(&mut self.tree, key, syntax::from_data(value, key)?)
    }

    /// Lets `label` stand for `value` in the keys `function`, `pulse` and `bunch`.
    ///
    /// ```
    /// use qsa_deck::{DensityFunction, Supplied};
    ///
    /// let mut deck = qsa_deck::example("pwfa").unwrap().deck();
    /// let even = DensityFunction::new(true, |points| vec![2e23; points.len()]);
    /// deck.supply("even", Supplied::Function(even));
    /// deck.set("plasma.function=even")?;
    /// assert!((deck.resolve()?.species[0].density.at(0.0, 1.0, 5.0) - 2.0).abs() < 1e-12);
    /// # Ok::<(), qsa_deck::Error>(())
    /// ```
    pub fn supply(&mut self, label: impl Into<String>, value: Supplied) {
        self.setting.supplied.insert(label.into(), value);
    }

    /// Checks every value, reads the files that are named and chooses what was left out.
    ///
    /// # Errors
    /// On the first fault, with its key, line and a hint.
    pub fn resolve(&self) -> Result<Run> {
        let (tree, notes) = self.native()?;
        build::run(&tree, &self.setting, notes)
    }

    /// The text of a native deck that gives the same run, with any warnings about this deck as
    /// comments. Files that it names are not opened.
    ///
    /// # Errors
    /// If a key or a value is not valid.
    pub fn to_native(&self) -> Result<String> {
        let (mut tree, notes) = self.native()?;
        keys::check(&tree, build::reference_units(&tree)?.as_ref())?;
        if self.dialect() == Dialect::Qpad {
            keys::drop_defaults(&mut tree, keys::DECK);
        }
        let mut text = String::from("# A bare number is in plasma units.\n");
        for note in notes.iter().filter(|note| note.level == Level::Warning) {
            text.push_str(&format!(
                "# {}\n",
                note.to_string().replace(char::is_control, " ")
            ));
        }
        tree.put("version", build::VERSION);
        Ok(text + &syntax::to_toml(&tree))
    }

    /// A QPAD deck is read by way of its native form, so the two cannot give different runs.
    fn native(&self) -> Result<(Node, Vec<Note>)> {
        match self.dialect() {
            Dialect::Native => Ok((self.tree.clone(), Vec::new())),
            Dialect::Qpad => qpad::translate(&self.tree),
        }
    }
}
