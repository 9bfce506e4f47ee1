//! What the lasers and beams that come from files or from a program have in common: their timing, names and notes.

use std::path::{Path, PathBuf};

use super::{Builder, Entry, output};
use crate::error::{Error, ErrorKind, Origin, Result};
use crate::import::FileReport;
use crate::keys::Reader;
use crate::note::{Level, Note};
use crate::run::Run;
use crate::syntax::{Node, shown};
use crate::units::Dimension;

/// A pulse or a bunch of which a smaller share is in the box is not in it.
const LEAST_INSIDE: f64 = 1e-3;
/// A larger share of a bunch's charge outside the box earns a warning.
const MOST_OUTSIDE: f64 = 0.01;
/// In c/ωp: a smaller change of timing earns none.
const LEAST_SLIP: f64 = 0.01;

#[derive(Default)]
pub(super) struct Imports {
    /// The file of each entry that has no `center`.
    unplaced: Vec<PathBuf>,
    read: Vec<Import>,
    notes: Vec<Note>,
}

struct Import {
    section: &'static str,
    index: usize,
    origin: Origin,
    /// `None` if a program gave it.
    path: Option<PathBuf>,
    name: String,
    shift: Option<f64>,
}

/// The same for every way to spell the path of one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Imports {
    pub fn of(deck: &Reader<'_>, folder: &Path) -> Self {
        let entries = ["laser", "beam"]
            .into_iter()
            .flat_map(|section| deck.tables(section));
        let unplaced = entries
            .filter(|keys| !keys.has("center"))
            .filter_map(|keys| Some(identity(&folder.join(keys.given::<String>("file")?))));
        Self {
            unplaced: unplaced.collect(),
            ..Self::default()
        }
    }

    /// Whether several lasers and beams leave their places to this file.
    pub fn is_shared(&self, path: &Path) -> bool {
        let path = identity(path);
        self.unplaced.iter().filter(|other| **other == path).count() > 1
    }

    pub fn note(&mut self, origin: &Origin, level: Level, message: String) {
        self.notes.push(origin.note(level, message));
    }

    /// All the notes, once the box is known. Refuses what lies wholly outside it.
    pub fn review(mut self, run: &Run) -> Result<Vec<Note>> {
        let (radius, [front, back]) = (run.grid.radius(), [run.xi.front(), run.xi.back()]);
        for (count, import) in self.read.iter().enumerate() {
            let (inside, center) = import.share_inside(run);
            if inside < LEAST_INSIDE {
                let message = format!(
                    "{} lies wholly outside the box: it is at ξ = {}, and the box spans {} to {}, out to r = {}",
                    import.name,
                    shown(center),
                    shown(front),
                    shown(back),
                    shown(radius)
                );
                let hint = "place it with `center` and `offset`, or change [grid]";
                return Err(import.origin.invalid(message, hint));
            }
            let mut warn = |message| self.notes.push(import.origin.note(Level::Warning, message));
            if import.section == "beam" && inside < 1.0 - MOST_OUTSIDE {
                let (name, percent) = (&import.name, 100.0 * (1.0 - inside));
                warn(format!(
                    "{percent:.1} % of the charge of {name} is outside the box"
                ));
            }
            let slip = |other: &Import| {
                let slip = import.shift? - other.shift?;
                (import.path.is_some() && other.path == import.path && slip.abs() > LEAST_SLIP)
                    .then(|| (other.name.clone(), slip))
            };
            if let Some((other, slip)) = self.read[..count].iter().find_map(slip) {
                warn(format!(
                    "{} has moved by {} in ξ against {other}, which is from the same file; to keep their timing, give neither a `center`",
                    import.name,
                    run.units.lab(slip, Dimension::Length)
                ));
            }
        }
        Ok(self.notes)
    }
}

impl Import {
    /// The share of its energy or charge that is in the box, and its ξ.
    fn share_inside(&self, run: &Run) -> (f64, f64) {
        let (radius, [front, back]) = (run.grid.radius(), [run.xi.front(), run.xi.back()]);
        let scales = &run.provenance.scales;
        if self.section == "laser" {
            let laser = &scales.lasers[self.index];
            let outside = laser.file.as_ref().map_or(0.0, |file| {
                file.loss(radius, [front, back], run.max_mode)[0]
            });
            return (1.0 - outside, laser.span.center);
        }
        let beam = &scales.beams[self.index];
        let qsa_particles::beam::Source::Particles(particles) = run.beams[self.index].beam.source()
        else {
            return (1.0, beam.center);
        };
        let is_inside = |[x, y, xi]: [f64; 3]| x.hypot(y) < radius && (front..back).contains(&xi);
        let inside = particles
            .iter()
            .filter(|particle| is_inside(particle.position));
        (
            inside.map(|particle| particle.charge.abs()).sum::<f64>() / beam.charge,
            beam.center,
        )
    }
}

impl Builder<'_> {
    /// Notes what was read from the `key` of `entry`, and how.
    pub(super) fn record_import(
        &mut self,
        entry: &Entry<'_>,
        key: &str,
        path: Option<&Path>,
        report: FileReport,
        contents: &str,
    ) {
        let origin = entry.keys.at(key);
        let stored = report.name.filter(|name| self.may_adopt(entry, name));
        self.names.extend(stored.clone());
        let name = stored.unwrap_or_else(|| entry.name.clone());
        for message in [format!("read {name}: {contents}")]
            .into_iter()
            .chain(report.remarks)
        {
            self.imports.note(&origin, Level::Remark, message);
        }
        self.imports.read.push(Import {
            section: entry.section,
            index: entry.index,
            origin,
            path: path.map(identity),
            name,
            shift: report.shift,
        });
    }

    /// A stored name stands in for a default one, unless the deck has a use for either.
    fn may_adopt(&self, entry: &Entry<'_>, stored: &str) -> bool {
        let stem = stored.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let is_default = stem != stored && ["laser", "beam", "plasma", "gas"].contains(&stem);
        let is_taken = self.names.iter().any(|name| name == stored) || output::is_reserved(stored);
        let is_given = entry.keys.has("name") || mentions(self.written, &["name"], stored);
        let is_default_used = self
            .written
            .get("output")
            .is_some_and(|output| mentions(output, &[], &entry.name));
        super::is_valid_name(stored) && !(is_default || is_taken || is_given || is_default_used)
    }

    /// The name of `entry`, or the one that it has taken over from its file.
    pub(super) fn final_name<'a>(&'a self, entry: &'a Entry<'_>) -> &'a str {
        let is_entry =
            |import: &&Import| (import.section, import.index) == (entry.section, entry.index);
        self.imports
            .read
            .iter()
            .find(is_entry)
            .map_or(&entry.name, |import| &import.name)
    }
}

/// Whether `name` or `name.SOMETHING` is a value in `node`: under one of `keys`, if any are listed.
fn mentions(node: &Node, keys: &[&str], name: &str) -> bool {
    let in_member = |(key, member): &(String, Node)| {
        mentions(
            member,
            if keys.contains(&key.as_str()) {
                &[]
            } else {
                keys
            },
            name,
        )
    };
    keys.is_empty()
        && node
            .text()
            .is_some_and(|text| text.split('.').next() == Some(name))
        || node.entries().iter().any(in_member)
        || node.items().iter().any(|item| mentions(item, keys, name))
}

/// Refuses the first of some `findings` that holds. They come of a wrong unit in what `key` gives.
pub(super) fn refuse_absurd<const N: usize>(
    origin: &Origin,
    key: &str,
    findings: [(bool, &str); N],
    contents: &str,
) -> Result<()> {
    let absurd = |(_, finding)| -> Error {
        origin
            .error(
                ErrorKind::File,
                format!("what the {key} holds is absurd, since {finding}: {contents}"),
            )
            .with_hint(if key == "file" {
                "check the units that the file states"
            } else {
                "its values must be in SI"
            })
    };
    findings
        .into_iter()
        .find(|(holds, _)| *holds)
        .map(absurd)
        .map_or(Ok(()), Err)
}
