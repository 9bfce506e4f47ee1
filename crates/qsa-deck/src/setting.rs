//! The format of a deck, and where and how it is read.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::import::Importer;
use crate::supplied::Supplied;

/// The format of a deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// TOML, with units.
    Native,
    /// QPAD's `qpinput.json`.
    Qpad,
}

/// What a deck is read in.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub dialect: Dialect,
    pub folder: PathBuf,
    pub importer: Option<Arc<dyn Importer>>,
    pub memory_limit: Option<u64>,
    pub supplied: BTreeMap<String, Supplied>,
}
