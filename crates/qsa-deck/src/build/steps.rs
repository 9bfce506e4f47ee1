//! The positions along s. They follow from the deck alone, never from the run, so they are the
//! same for any number of workers.

use std::cmp::Ordering;

use super::Builder;
use crate::error::{ErrorKind, Result};
use crate::estimate::{JUMP, Scales};
use crate::keys::Reader;
use crate::limits;
use crate::syntax::{rounded, shown};

/// A chosen step is at most this many times the one before, which keeps the extrapolation of χ tame.
const GROWTH: f64 = 1.5;
/// The most that the density changes in a chosen step, as a share of its peak.
const DENSITY_CHANGE: f64 = 0.1;
/// The error in the spot that Crank–Nicolson may gather, over all of a channel's oscillations.
const SPOT_ERROR: f64 = 0.005;
/// Where a gas injects, a step is at most this many 1/k_p: about the time that an electron takes to be trapped.
const TRAPPING_STEP: f64 = 10.0;
/// A beam takes sub-steps, which cost more, with under 24 steps in a betatron period.
const STEPS_A_PERIOD: f64 = 25.0;

impl Builder<'_> {
    pub(super) fn positions(&mut self, simulation: &Reader<'_>) -> Result<Vec<f64>> {
        let (length, divisions) = (
            self.scales.length,
            simulation.get::<usize>("step_divisions")?,
        );
        let most = limits::STEPS / divisions;
        let is_schedule = simulation.given::<Vec<[f64; 2]>>("step").is_some();
        let fixed: Option<f64> = simulation.given("step");
        let positions = if let Some(step) = fixed {
            march(length, most, |done| done.len() as f64 * step)
        } else if is_schedule {
            let (at, steps) = simulation.points("step", 1)?;
            march(length, most, |done| {
                done[done.len() - 1] + interpolated(&at, &steps, done[done.len() - 1])
            })
        } else {
            Limits::of(&self.scales).positions(most.min(limits::CHOSEN_STEPS))
        };
        let mut positions = positions.ok_or_else(|| {
            let limit = if fixed.is_some() || is_schedule {
                limits::STEPS
            } else {
                limits::CHOSEN_STEPS
            };
            let error = simulation.at("step").error(
                ErrorKind::TooLarge,
                format!("makes more steps than the limit of {limit}"),
            );
            error.with_hint("check the units of the length, or give a longer step")
        })?;
        if fixed.is_some() || is_schedule {
            land(&mut positions, &self.scales.edges().collect::<Vec<_>>());
        } else if length > 0.0 {
            let steps = || positions.windows(2).map(|pair| pair[1] - pair[0]);
            // The last step is only what is left over.
            let whole = || {
                steps()
                    .rev()
                    .skip(1)
                    .filter(|step| *step > 2.0 * JUMP * length)
            };
            let range = [whole().fold(length, f64::min), whole().fold(0.0, f64::max)];
            let range = if range[1] > 1.001 * range[0] {
                &range[..]
            } else {
                &range[1..]
            };
            let sizes = range
                .iter()
                .map(|step| shown(*step))
                .collect::<Vec<_>>()
                .join(" to ");
            self.choices.mention(
                ("simulation", None, "step"),
                format!(
                    "{sizes}{}, {} steps",
                    self.in_lab_units(range),
                    steps().count()
                ),
            );
        }
        let parts = positions.windows(2).flat_map(|ends| {
            (0..divisions).map(|k| ends[0] + (ends[1] - ends[0]) * k as f64 / divisions as f64)
        });
        Ok(parts.chain([length]).collect())
    }
}

/// Takes steps until `length`, to which the last is fitted; `None` past `most` of them.
fn march(length: f64, most: usize, next: impl Fn(&[f64]) -> f64) -> Option<Vec<f64>> {
    let mut positions = vec![0.0];
    let mut here = 0.0;
    while here < length {
        let there = next(&positions);
        if positions.len() > most || there.partial_cmp(&here) != Some(Ordering::Greater) {
            return None;
        }
        here = if there + 0.05 * (there - here) >= length {
            length
        } else {
            there
        };
        positions.push(here);
    }
    Some(positions)
}

/// Makes a step end at each of `edges`, which lie between the first and the last position.
fn land(positions: &mut Vec<f64>, edges: &[f64]) {
    for &edge in edges {
        let next = positions.partition_point(|s| *s < edge);
        let step = positions[next] - positions[next - 1];
        // An end that is near moves there, so that no sliver of a step is left.
        let is_near = |&end: &usize| {
            let is_free = end > 0 && end + 1 < positions.len() && !edges.contains(&positions[end]);
            (positions[end] - edge).abs() <= step * if is_free { 0.05 } else { 1e-9 }
        };
        match [next, next - 1].into_iter().find(is_near) {
            Some(end) if end > 0 && end + 1 < positions.len() => positions[end] = edge,
            Some(_) => {}
            None => positions.insert(next, edge),
        }
    }
}

/// Straight lines between points, level beyond them.
fn interpolated(at: &[f64], values: &[f64], s: f64) -> f64 {
    match at.partition_point(|point| *point <= s) {
        0 => values[0],
        next if next == at.len() => values[next - 1],
        next => {
            values[next - 1]
                + (values[next] - values[next - 1]) * (s - at[next - 1]) / (at[next] - at[next - 1])
        }
    }
}

/// What bounds a chosen step.
struct Limits<'a> {
    scales: &'a Scales,
    /// For each laser, the phase that a step may turn it by.
    turns: Vec<f64>,
    /// The longest step for light that an edge has scattered.
    scattered: f64,
}

impl<'a> Limits<'a> {
    fn of(scales: &'a Scales) -> Self {
        // A step that turns the light by φ slows the spot's oscillation by φ²/4. A pulse that is
        // strong enough to change its channel forgets its phase after a few periods.
        let turns = scales.lasers.iter().map(|laser| {
            let memory = 0.5 / laser.power_ratio(scales.peak_density).min(1.0);
            2.0 * (SPOT_ERROR / scales.pulse_flight(laser).oscillation.min(memory)).sqrt()
        });
        let scattered = scales.lasers.iter().filter(|laser| scales.scatters(laser));
        Self {
            scales,
            scattered: scattered
                .map(|laser| 0.17 * laser.k0 / scales.peak_density)
                .fold(f64::INFINITY, f64::min),
            turns: turns.collect(),
        }
    }

    /// The step that resolves diffraction, self-focusing, the light's phase and betatron motion.
    /// `column` is ∫ ωp² ds so far.
    fn allowed(&self, density: f64, s: f64, column: f64) -> f64 {
        let light = self
            .scales
            .lasers
            .iter()
            .zip(&self.turns)
            .map(|(laser, turn)| {
                let (quality, k0) = (laser.optics.quality, laser.k0);
                let focusing =
                    laser.rayleigh_length() / quality.max(laser.power_ratio(density).sqrt());
                let channel = self.scales.curvature(laser.optics.waist, s).max(0.0).sqrt() / k0;
                let phase_rate = density / (2.0 * k0) + (1.0 + quality) * channel;
                // Every one of these is in proportion to k, which falls as the pulse is spent.
                let reddening = (1.0 + (self.scales.spent(laser, column) / 1.8).powi(4)).min(4.0);
                (focusing / 12.0)
                    .min(0.3 * k0 / density)
                    .min(0.15 / channel)
                    .min(turn / phase_rate)
                    / reddening
            });
        let moving = self.scales.beams.iter().filter(|beam| !beam.is_frozen);
        let charge = moving.map(|beam| beam.betatron_period(density) / STEPS_A_PERIOD);
        let injecting = self
            .scales
            .plasmas
            .iter()
            .filter(|gas| gas.injects && gas.density.at(self.scales.probe, 0.0, s) > 0.0);
        let trapping = injecting.map(|_| TRAPPING_STEP / density.sqrt());
        rounded(
            light
                .chain(trapping)
                .chain((density + column > 0.0).then_some(self.scattered))
                .chain(charge)
                .fold(self.scales.length / 10.0, f64::min),
            2,
        )
    }

    /// Steps that land on every landmark; `None` past `most` of them.
    fn positions(&self, most: usize) -> Option<Vec<f64>> {
        let Scales {
            landmarks,
            length,
            lasers,
            ..
        } = self.scales;
        let (mut positions, mut before, mut column) = (vec![0.0], f64::INFINITY, 0.0);
        for ends in landmarks.windows(2) {
            let (mut here, end) = (ends[0], ends[1]);
            if end - here <= 2.0 * JUMP * length {
                positions.push(end);
                continue;
            }
            while here < end {
                let (left, step) = (
                    end - here,
                    self.step(here, (end - here).min(GROWTH * before), column),
                );
                let there = match left / step {
                    ..=1.001 => end,
                    ..=1.05 if end == *length => end,
                    // Two even steps leave no sliver for the next one to grow from.
                    ..2.0 if end < *length => here + left / 2.0,
                    _ => here + step,
                };
                if positions.len() > most || there.partial_cmp(&here) != Some(Ordering::Greater) {
                    return None;
                }
                positions.push(there);
                if !lasers.is_empty() {
                    before = there - here;
                }
                column += self.scales.column_between(here, there);
                here = there;
            }
        }
        Some(positions)
    }

    /// The longest step from `here`, up to `most`, in which no landmark lies.
    fn step(&self, here: f64, most: f64, column: f64) -> f64 {
        let peak = self.scales.peak_density;
        let mut step = self.allowed(0.0, here, column).min(most);
        // Each turn halves the step or ends the search, and no more halvings are of any use.
        for _ in 0..64 {
            let [low, high] = self.scales.density_range(here, here + step);
            let allowed = self.allowed(high, here + step, column);
            if step > allowed {
                step = allowed.max(step / 2.0);
            } else if high - low > 1.001 * DENSITY_CHANGE * peak
                && step > 4.0 * JUMP * self.scales.length
            {
                step /= 2.0;
            } else {
                break;
            }
        }
        step
    }
}
