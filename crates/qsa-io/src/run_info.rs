//! `run.json`.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{At, Result};
use crate::folder::RUN_INFO;
use crate::output::Layout;
use crate::scales::{Dimension, Scales};
use crate::version::{FORMAT_VERSION, check_version};
use crate::whole::write_whole;

/// What `run.json` says of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunInfo {
    /// The [`FORMAT_VERSION`] of this file and of `history.csv`.
    pub format_version: u32,
    /// The release that made the run.
    pub version: String,
    /// `running`, or how the run ended.
    pub status: String,
    /// Whether the run ended with no [`doubts`](Self::doubts); `None` while it runs, and from a
    /// release that did not judge its runs.
    #[serde(default)]
    pub trusted: Option<bool>,
    /// Each reason not to trust it, the earliest first.
    #[serde(default)]
    pub doubts: Vec<Doubt>,
    /// How the fields and particles are stored.
    pub layout: Layout,
    /// The seed of every random number.
    pub seed: u64,
    /// n₀ in m⁻³.
    pub density_si: f64,
    /// c/ωp in m.
    pub length_si: f64,
    /// mₑcωp/e in V/m.
    pub field_si: f64,
    /// Where the time went.
    pub timings: Value,
    /// The deck with every default and automatic choice filled in.
    pub deck: Value,
    /// What tells this run's physics from another's.
    pub fingerprint: Value,
}

/// A reason not to trust a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Doubt {
    /// The step from which it holds; `None` for one that the deck itself gives.
    pub step: Option<usize>,
    /// What it is, in a few words.
    pub kind: String,
    /// Its size, and what to change.
    pub message: String,
}

impl Doubt {
    /// A doubt of some `kind`, from `step` on.
    pub fn new(step: Option<usize>, kind: impl Into<String>, message: impl ToString) -> Self {
        Self {
            step,
            kind: kind.into(),
            message: message.to_string(),
        }
    }
}

impl RunInfo {
    /// Whether the run can be trusted and why not, in one sentence. `None` if there is nothing to say yet.
    pub fn verdict(&self) -> Option<String> {
        let of = |doubt: &Doubt| match doubt.step {
            Some(step) => format!("{} (from step {step})", doubt.kind),
            None => doubt.kind.clone(),
        };
        match (&self.doubts[..], self.trusted) {
            ([], Some(true)) => {
                Some("Trusted: the run passed every check that it makes of itself".into())
            }
            ([], _) => None,
            (doubts, _) => Some(format!(
                "Not to be trusted as it is: {}",
                doubts.iter().map(of).collect::<Vec<_>>().join("; ")
            )),
        }
    }

    /// Describes a run that is starting.
    pub fn new(deck: Value, seed: u64, layout: Layout, scales: Scales) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            version: env!("CARGO_PKG_VERSION").into(),
            status: "running".into(),
            trusted: None,
            doubts: Vec::new(),
            layout,
            seed,
            density_si: scales.density(),
            length_si: scales.si(Dimension::Length),
            field_si: scales.si(Dimension::ElectricField),
            timings: Value::Null,
            deck,
            fingerprint: Value::Null,
        }
    }

    /// Writes `run.json` in `dir`, whole or not at all.
    pub fn write(&self, dir: impl AsRef<Path>) -> Result<()> {
        let path = dir.as_ref().join(RUN_INFO);
        let text = serde_json::to_string_pretty(self)
            .map_err(|error| error.to_string())
            .writing(&path)?;
        write_whole(path, (text + "\n").as_bytes())
    }

    /// Reads `run.json` in `dir`.
    pub fn read(dir: impl AsRef<Path>) -> Result<Self> {
        let path = dir.as_ref().join(RUN_INFO);
        let text = fs::read_to_string(&path).reading(&path)?;
        let info: Self = serde_json::from_str(&text)
            .map_err(|error| error.to_string())
            .reading(&path)?;
        check_version(info.format_version).reading(&path)?;
        Ok(info)
    }
}
