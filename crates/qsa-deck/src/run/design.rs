//! The choices that take trial runs.

use std::num::NonZeroUsize;

use super::Run;
use crate::error::{Origin, Result};
use crate::note::Level;
use crate::syntax::{apply_setting, shown};
use crate::units::Dimension;

/// A step over which nothing changes but the energy.
const INSTANT: f64 = 1e-2;
/// A gain that is more uneven than this is not called flat.
const UNEVEN: f64 = 5e-3;

impl Run {
    /// The first beam whose current has yet to be flattened, from the front, and whether over the whole stage.
    pub(super) fn unflattened(&self) -> Option<(usize, bool)> {
        let beams = self.provenance.scales.beams.iter().enumerate();
        let pending =
            beams.filter_map(|(index, beam)| Some((beam.center, index, beam.flattens_stage?)));
        pending
            .min_by(|one, other| one.0.total_cmp(&other.0))
            .map(|(_, index, over_stage)| (index, over_stage))
    }

    /// Whether [`designed`](Self::designed) has anything to find.
    pub fn needs_design(&self) -> bool {
        self.unflattened().is_some()
    }

    /// This run with each `current = "flatten"` found, and a note of each result. With none to find it
    /// is a copy. [`setup`](Self::setup) does this too, every time, on one thread.
    ///
    /// # Errors
    /// If no current can flatten a beam's gain, a trial fails, or `is_cancelled` says so.
    pub fn designed(
        &self,
        threads: NonZeroUsize,
        is_cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Self> {
        let Some((index, over_stage)) = self.unflattened() else {
            return Ok(self.clone());
        };
        let (key, setup) = (format!("beam[{index}].flattened"), self.setup_as_it_is()?);
        let origin = self.provenance.scales.beams[index].origin.member("current");
        let start = self.sweeps()?[0].s;
        let way = if over_stage {
            &self.positions[..]
        } else {
            &[start, start + INSTANT]
        };
        let name = setup.beams().get(index).map_or("", |named| &named.name);
        let found = setup
            .flatten(name, way, threads, is_cancelled)
            .map_err(|cause| {
                origin.invalid(
                    format!("cannot be flattened: {cause}"),
                    "run it with a weak flat-top current, and look at `qpad plot`",
                )
            })?;

        let mut deck = self.provenance.deck.clone();
        let points: Vec<_> = found
            .positions
            .iter()
            .zip(&found.line_charges)
            .map(|(x, line)| [x, line])
            .collect();
        apply_setting(&mut deck, &format!("{key}={points:?}"))?;
        let mut run = self.rebuilt(&deck)?;
        run.positions.clone_from(&self.positions);
        run.provenance.chosen.clone_from(&self.provenance.chosen);
        run.notes.clone_from(&self.notes);
        run.notes.retain(|note| note.key != key);

        let lab = |value, dimension| self.units.lab(value, dimension);
        let unevenness = format!("{} %", shown(100.0 * found.unevenness));
        let [head, tail] = [found.line_charges[0], found.line_charges[points.len() - 1]]
            .map(|line| lab(line, Dimension::Current));
        let message = format!(
            "{}, from {head} at the head to {tail} at the tail; after {} trials the gain is even to {unevenness}",
            lab(found.charge(), Dimension::Charge),
            found.trials
        );
        run.notes
            .push(Origin::default().member(&key).note(Level::Choice, message));
        if found.unevenness > UNEVEN {
            let message = format!(
                "the gain of {name} stays uneven by {unevenness}; the wake may not hold a bunch this long, so shorten it or move its center forward"
            );
            run.notes.push(origin.note(Level::Warning, message));
        }
        run.designed(threads, is_cancelled)
    }
}
