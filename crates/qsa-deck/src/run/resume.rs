//! Whether a deck may continue a saved run.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::Run;
use crate::error::{ErrorKind, Origin, Result, join};
use crate::keys::{DECK, drop_defaults};
use crate::note::{Level, Note};
use crate::supplied::probed_as;
use crate::syntax::{Node, Value, apply_setting, shown};

/// Keys that change no result, or only how far the run goes.
const NOT_PHYSICS: [&str; 5] = [
    "version",
    "simulation.length",
    "simulation.nodes",
    "output",
    "checkpoint",
];

/// Keys that are chosen for some runs and left out of others.
const MAY_BE_ABSENT: [&str; 2] = ["grid.axis_cell", "grid.wall"];

/// The physics of a run, key by key, to be stored with its checkpoints.
///
/// It holds everything that changes the result, tables and edited fields included. It leaves out
/// the length, the output, the checkpoints and the layout of ranks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Fingerprint(BTreeMap<String, Json>);

impl Run {
    /// The physics of this run.
    pub fn fingerprint(&self) -> Fingerprint {
        Fingerprint(
            self.physics()
                .into_iter()
                .map(|(key, (value, _))| (key, value))
                .collect(),
        )
    }

    /// This run as the continuation of a saved one that has passed the positions `done`.
    ///
    /// Values that this deck leaves to be chosen, and a drawn seed, become the saved ones. The
    /// positions become `done`, followed by those of this run that lie further on.
    ///
    /// ```
    /// let mut deck = qsa_deck::example("lwfa").unwrap().deck();
    /// let first = deck.resolve()?;
    /// deck.set("simulation.length=800")?;
    /// assert_eq!(deck.resolve()?.resume_from(&first.fingerprint(), &first.positions)?.steps(), 80);
    ///
    /// deck.set("laser.a0=3")?;
    /// assert!(deck.resolve()?.resume_from(&first.fingerprint(), &first.positions).is_err());
    /// # Ok::<(), qsa_deck::Error>(())
    /// ```
    ///
    /// # Errors
    /// Naming the first key whose physics differs, or if the saved run is already past the length.
    pub fn resume_from(&self, saved: &Fingerprint, done: &[f64]) -> Result<Self> {
        let (mut deck, physics) = (self.provenance.deck.clone(), self.physics());
        let mut adopted = Vec::new();
        let given = self
            .provenance
            .deck
            .get("grid")
            .and_then(|grid| grid.get("axis_cell"));
        let is_chosen = |key: &str| self.provenance.chosen.iter().any(|chosen| chosen == key);
        // Whether the grid is stretched is part of the choice of its cells.
        let even =
            (given.is_none() && is_chosen("grid.cells")).then(|| "grid.axis_cell".to_owned());
        for key in self.provenance.chosen.iter().chain(&even) {
            // What a saved run does not list had its default there: a seed of 1, an even grid, a closed wall.
            let value = saved
                .0
                .get(key)
                .cloned()
                .or_else(|| (key == "simulation.seed").then_some(1.into()));
            match (value, physics.get(key)) {
                (Some(value), now) if now.is_none_or(|(now, _)| *now != value) => {
                    apply_setting(&mut deck, &format!("{key}={value}"))?;
                    adopted.push((key, value.to_string()));
                }
                (None, Some(_)) if MAY_BE_ABSENT.contains(&key.as_str()) => {
                    deck.get_mut("grid")
                        .and_then(|grid| grid.remove(&key["grid.".len()..]));
                    adopted.push((key, "left out".into()));
                }
                _ => {}
            }
        }
        let mut run = if adopted.is_empty() {
            self.clone()
        } else {
            self.rebuilt(&deck)?
        };
        run.require_physics(saved)?;
        // The saved box was chosen for another length, so its warnings stand.
        let is_new = |note: &Note| {
            note.level == Level::Warning
                && !self.notes.iter().any(|own| own.message == note.message)
        };
        let warnings: Vec<Note> = run.notes.drain(..).filter(is_new).collect();
        run.notes = [self.notes.clone(), warnings].concat();
        for (key, value) in adopted {
            let choices = run
                .notes
                .iter_mut()
                .filter(|note| note.level == Level::Choice && note.key == *key);
            choices.for_each(|note| note.message = format!("{value}, as in the saved run"));
        }
        run.positions = self.positions_after(done)?;
        Ok(run)
    }

    fn physics(&self) -> BTreeMap<String, (Json, Origin)> {
        let mut deck = self.provenance.deck.clone();
        drop_defaults(&mut deck, DECK);
        deck.get_mut("simulation")
            .into_iter()
            .for_each(|section| section.put("density", self.units.density_si()));
        let mut physics = BTreeMap::new();
        flatten(&deck, "", &mut physics);
        for (key, digest) in &self.provenance.digests {
            physics
                .entry(key.clone())
                .and_modify(|(value, _)| *value = digest.as_str().into());
        }
        for (field, digest) in self.edits() {
            let edited = format!("edited to {digest:016x}");
            physics.insert(
                format!("Run::{field}"),
                (edited.into(), Origin::default().member(field)),
            );
        }
        physics
    }

    fn require_physics(&self, saved: &Fingerprint) -> Result<()> {
        let mut physics = self.physics();
        // The saved run may have been shorter, and knows a function only so far.
        for (key, function) in &self.provenance.functions {
            let earlier = saved.0.get(key).and_then(Json::as_str);
            if let Some(digest) = earlier.and_then(|earlier| probed_as(function, earlier)) {
                physics
                    .entry(key.clone())
                    .and_modify(|(value, _)| *value = digest.into());
            }
        }
        let now = |key: &str| physics.get(key).map(|(value, _)| value);
        let differs = |key: &&String| {
            !now(key)
                .zip(saved.0.get(*key))
                .is_some_and(|(a, b)| same(a, b))
        };
        // What was chosen follows from what was given, so blame the latter first.
        let changed = physics.keys().chain(saved.0.keys()).filter(differs);
        let Some(key) = changed.min_by_key(|key| self.provenance.chosen.contains(key)) else {
            return Ok(());
        };
        let origin = physics.get(key).map_or_else(
            || Origin::default().member(key),
            |(_, origin)| origin.clone(),
        );
        let [before, after] = [saved.0.get(key), now(key)]
            .map(|value| value.map_or("left out".into(), Json::to_string));
        let message = format!(
            "the physics has changed: this was {before} in the saved run, and is now {after}"
        );
        Err(origin
            .error(ErrorKind::Changed, message)
            .with_hint("restore it, or start a new run in another folder"))
    }

    fn positions_after(&self, done: &[f64]) -> Result<Vec<f64>> {
        let (Some(&reached), Some(&length)) = (done.last(), self.positions.last()) else {
            return Ok(self.positions.clone());
        };
        if reached > length * (1.0 + 1e-12) {
            let key = self
                .provenance
                .deck
                .get("simulation")
                .and_then(|section| section.get("length"));
            let origin = key.map(|node| node.origin.clone()).unwrap_or_default();
            let message = format!(
                "the saved run has reached s = {}, past this length of {}",
                shown(reached),
                shown(length)
            );
            return Err(origin
                .error(ErrorKind::Changed, message)
                .with_hint("a run can be made longer, but not shorter"));
        }
        // A sliver of a step would spoil the extrapolation of χ in the step after it.
        let is_ahead = |pair: &&[f64]| {
            let is_landmark =
                self.provenance.scales.landmarks.contains(&pair[1]) || pair[1] == length;
            pair[1] - reached > if is_landmark { 1e-9 } else { 0.05 } * (pair[1] - pair[0])
        };
        Ok(done
            .iter()
            .copied()
            .chain(
                self.positions
                    .windows(2)
                    .filter(is_ahead)
                    .map(|pair| pair[1]),
            )
            .collect())
    }
}

fn flatten(node: &Node, key: &str, into: &mut BTreeMap<String, (Json, Origin)>) {
    let is_table = |node: &Node| matches!(node.value, Value::Table(_));
    if NOT_PHYSICS.contains(&key) {
    } else if is_table(node) && (!node.entries().is_empty() || key == "solver") {
        node.entries()
            .iter()
            .for_each(|(name, member)| flatten(member, &join(key, name), into));
    } else if node.items().first().is_some_and(is_table) {
        node.items()
            .iter()
            .enumerate()
            .for_each(|(i, item)| flatten(item, &format!("{key}[{i}]"), into));
    } else {
        into.insert(key.to_owned(), (node.to_json(), node.origin.clone()));
    }
}

/// Equal but for the round-off between `"800 nm"` and `"0.8 um"`.
fn same(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        _ => a
            .as_f64()
            .zip(b.as_f64())
            .map_or(a == b, |(a, b)| (a - b).abs() <= 1e-14 * a.abs()),
    }
}
