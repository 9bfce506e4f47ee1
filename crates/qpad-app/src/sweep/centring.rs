//! The χ that lasers are advanced with.
//!
//! The density along s is known, so only χ over the density is extrapolated to the middle of a
//! step. A ramp's corners and a sharp edge then cause no overshoot.

use azimodal::RealField;
use pgc_envelope::ChiTiming;
use qsa_deck::Run;

use super::Step;
use super::error::Fault;

/// Points along a step, and along the radius, at which the density is averaged.
const SAMPLES: u32 = 32;
/// The density is smooth if a straight line from the last step misses it by less than this share.
const SMOOTH: f64 = 0.02;

/// How one step makes its χ from the wake's.
#[derive(Debug)]
pub(super) struct Centring {
    timing: ChiTiming,
    /// The mean density of the step over that at its start.
    ahead: f64,
    /// Unless the density jumps: this step's density over the last one's, and both their lengths.
    behind: Option<[f64; 3]>,
    centred: RealField,
}

impl Centring {
    pub fn new(run: &Run, nodes: usize) -> Self {
        Self {
            timing: run.chi,
            ahead: 1.0,
            behind: None,
            centred: RealField::zeros(run.max_mode, nodes),
        }
    }

    pub fn begin(&mut self, run: &Run, step: &Step) {
        (self.ahead, self.behind) = (1.0, None);
        if self.timing == ChiTiming::Lagged || run.lasers.is_empty() {
            return;
        }
        let across = |s| mean(|share| quiet_response(run, share * run.grid.radius() / 2.0, s));
        let last_s = run.positions[step.index.saturating_sub(1)];
        let (last, now, ahead) = (
            across(last_s),
            across(step.s),
            mean(|share| across(step.s + share * step.length)),
        );
        if now > 0.0 {
            self.ahead = ahead / now;
        }
        if step.index == 0 {
            return;
        }
        let line = now + (now - last) * step.length / (2.0 * (step.s - last_s));
        if (line - ahead).abs() <= SMOOTH * now.max(ahead) && (last > 0.0) == (now > 0.0) {
            let growth = if last > 0.0 { now / last } else { 1.0 };
            self.behind = Some([growth, step.length, step.s - last_s]);
        }
    }

    /// The χ to advance with, from this step's. `kept` holds the last step's, and takes this one's.
    pub fn apply<'a>(
        &'a mut self,
        chi: &'a RealField,
        kept: &mut Option<RealField>,
    ) -> Result<&'a RealField, Fault> {
        if self.timing == ChiTiming::Lagged {
            return Ok(chi);
        }
        self.centred.assign(chi)?;
        if let (Some(last), Some([growth, length, last_length])) = (kept.as_mut(), self.behind) {
            last.scale(growth);
            self.timing
                .apply(&mut self.centred, length, last, last_length)?;
        }
        self.centred.scale(self.ahead);
        match kept {
            Some(kept) => kept.assign(chi)?,
            None => *kept = Some(chi.clone()),
        }
        Ok(&self.centred)
    }
}

/// −χ of the plasma at rest on the x axis, counting one electron an atom of gas.
pub(super) fn quiet_response(run: &Run, x: f64, s: f64) -> f64 {
    let species = run
        .species
        .iter()
        .chain(run.gases.iter().map(|gas| &gas.electrons));
    species
        .map(|one| one.kind.charge() * one.kind.charge_to_mass() * one.density.at(x, 0.0, s))
        .sum()
}

/// The mean over 0 to 1.
fn mean(f: impl Fn(f64) -> f64) -> f64 {
    (0..SAMPLES)
        .map(|k| f((f64::from(k) + 0.5) / f64::from(SAMPLES)))
        .sum::<f64>()
        / f64::from(SAMPLES)
}
