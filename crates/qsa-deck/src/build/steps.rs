//! The positions along s. They follow from the deck alone, never from the run, so they are the
//! same for any number of workers.

use super::Builder;
use crate::error::{ErrorKind, Result};
use crate::estimate::Scales;
use crate::keys::Reader;
use crate::limits;
use crate::syntax::{rounded, shown};

/// A chosen step is at most this many times the one before, which keeps the extrapolation of χ tame.
const GROWTH: f64 = 1.5;
/// The most that the density changes in a chosen step, as a share of its peak.
const DENSITY_CHANGE: f64 = 0.1;
/// A sharp edge shortens the step by no more than this.
const SHORTEST: f64 = 1.0 / 16.0;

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
        } else if length / longest_step(&self.scales, 0.0) > most as f64 {
            None
        } else {
            march(length, most.min(limits::CHOSEN_STEPS), |done| {
                done[done.len() - 1] + chosen_step(&self.scales, done)
            })
        };
        let positions = positions.ok_or_else(|| {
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
        if fixed.is_none() && !is_schedule && length > 0.0 {
            let steps = || positions.windows(2).map(|pair| pair[1] - pair[0]);
            // The last step is only what is left over.
            let range = [
                steps().rev().skip(1).fold(length, f64::min),
                steps().rev().skip(1).fold(0.0, f64::max),
            ];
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
        if positions.len() > most || there.partial_cmp(&here) != Some(std::cmp::Ordering::Greater) {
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

/// The step that resolves diffraction, self-focusing, the plasma's phase and betatron motion.
fn longest_step(scales: &Scales, density: f64) -> f64 {
    let light = scales.lasers.iter().map(|laser| {
        let focusing =
            laser.rayleigh_length() / laser.optics.quality.max(laser.power_ratio(density).sqrt());
        (focusing / 12.0).min(0.3 * laser.k0 / density)
    });
    let charge = scales
        .beams
        .iter()
        .filter(|beam| !beam.is_frozen)
        .map(|beam| beam.betatron_period(density) / 20.0);
    rounded(light.chain(charge).fold(scales.length / 10.0, f64::min), 2)
}

fn chosen_step(scales: &Scales, done: &[f64]) -> f64 {
    let here = done[done.len() - 1];
    let before = if let [.., before, _] = done {
        here - before
    } else {
        f64::INFINITY
    };
    let plateau = longest_step(scales, scales.peak_density);
    let mut step = longest_step(scales, 0.1 * scales.peak_density).min(GROWTH * before);
    loop {
        let [low, high] = scales.density_range(here, here + step);
        let allowed = longest_step(scales, high);
        if step > allowed {
            step = allowed.max(step / 2.0);
        } else if high - low > 1.001 * DENSITY_CHANGE * scales.peak_density
            && step > SHORTEST * plateau
        {
            step /= 2.0;
        } else {
            return step;
        }
    }
}
