//! How many of the grid's slices the plasma may cross in one push.
//!
//! A laser's red shift or a short bunch often needs finer slices than the wake does. Where the wake
//! and the drivers are smooth, the plasma is solved on some of the slices only, and the others get
//! its fields by interpolation.

use std::collections::VecDeque;

use qsa_fields::Corrector;

use super::envelopes::Peak;
use crate::setup::Setup;

/// A sweep holds this many slices more, which is what a stride costs a long pipeline.
const LONGEST: usize = 4;
/// No particle's h should change by more than this share in a stride.
const LARGEST_CHANGE: f64 = 0.15;
/// A stride aims this far under the tolerance, since the wake may steepen along it.
const MARGIN: f64 = 0.6;

#[derive(Debug)]
pub(super) struct Strides {
    tolerance: f64,
    spacing: f64,
    /// From the foremost laser to the hindmost.
    train: f64,
    /// What the error in the wake's phase allows in this step.
    longest: usize,
    /// The highest in this step.
    density: f64,
    last: usize,
    /// The lasers, and then the beams.
    drivers: Vec<Profile>,
    /// Their strengths on each slice to come.
    ahead: VecDeque<f64>,
}

/// A laser's power or a beam's current, along ξ.
#[derive(Debug)]
struct Profile {
    /// Its peak at the start of the run, or 0 if that is not known.
    first_peak: f64,
    /// Its peak so far in this sweep, and its value where the plasma is.
    peak: f64,
    here: f64,
    /// Whether all that it does is add to the wake, so that a weak one may be sampled coarsely.
    only_loads: bool,
}

impl Strides {
    pub fn new(setup: &Setup, pulses: &[Peak]) -> Self {
        let places = || pulses.iter().map(|pulse| pulse.xi);
        let train =
            places().fold(f64::NEG_INFINITY, f64::max) - places().fold(f64::INFINITY, f64::min);
        let mut peaks: Vec<f64> = pulses.iter().map(|pulse| pulse.power).collect();
        let of_beams = setup
            .beams
            .iter()
            .map(|named| named.beam.peak_line_charge(setup.xi));
        peaks.extend(of_beams.map(Option::unwrap_or_default));
        // A beam's own field also moves ions and ionizes, whatever its share of the wake.
        let is_plain =
            setup.gases.is_empty() && setup.species.iter().all(|one| one.kind.charge() < 0.0);
        let profile = |(driver, first_peak)| Profile {
            only_loads: is_plain && driver >= setup.lasers.len(),
            first_peak,
            peak: 0.0,
            here: 0.0,
        };
        Self {
            tolerance: setup.wake.shortcut_error(),
            density: 0.0,
            spacing: setup.xi.spacing(),
            train: train.max(0.0),
            longest: 1,
            last: 1,
            ahead: VecDeque::new(),
            drivers: peaks.into_iter().enumerate().map(profile).collect(),
        }
    }

    pub fn begin(&mut self, setup: &Setup, s: f64) {
        // A leapfrog's frequency is off by (ωL)²/24, and that adds up along the window. A laser that
        // rides another's wake is shifted by its phase there, and allows a quarter of the error.
        let (phase, window) = (setup.window_phase(s), setup.xi.back() - setup.xi.front());
        self.ahead.clear();
        self.density = (phase / window).powi(2);
        let felt = phase * (4.0 * self.train / window).max(1.0);
        let length = (48.0 * self.tolerance / felt).sqrt() * window / phase;
        (self.longest, self.last) = (((length / self.spacing) as usize).clamp(1, LONGEST), 1);
        self.drivers
            .iter_mut()
            .for_each(|one| (one.peak, one.here) = (0.0, 0.0));
    }

    /// The longest stride that the plasma allows, given its `rate` and how smooth its wake is.
    pub fn allowed(&self, rate: f64, corrector: &Corrector) -> usize {
        let length = corrector
            .longest_step(MARGIN * self.tolerance)
            .min(LARGEST_CHANGE / rate);
        ((length / self.spacing) as usize).clamp(1, self.longest.min(2 * self.last))
    }

    /// Notes the strength of the next driver on the next slice that is read.
    pub fn note(&mut self, strength: f64) {
        self.ahead.push_back(strength);
    }

    /// Takes the longest stride up to `most` along which every driver stays near a straight
    /// line. `wake` is the largest |E_z| so far.
    pub fn take(&mut self, most: usize, wake: f64) -> usize {
        let count = self.drivers.len();
        let is_straight = |&stride: &usize| {
            self.drivers.iter().enumerate().all(|(driver, profile)| {
                let at = |slice: usize| self.ahead[(slice - 1) * count + driver];
                let mut scale = profile.first_peak.max(profile.peak).max(at(stride));
                if profile.only_loads && self.density > 0.0 {
                    // A charge that is missed changes E_z by about that charge times the density.
                    scale = scale.max(wake / (self.density * stride as f64 * self.spacing));
                }
                let limit = self.tolerance * scale;
                let slope = (at(stride) - profile.here) / stride as f64;
                (1..stride)
                    .all(|slice| (profile.here + slope * slice as f64 - at(slice)).abs() <= limit)
            })
        };
        self.last = (2..=most).rev().find(is_straight).unwrap_or(1);
        let crossed = self.ahead.drain(..self.last * count);
        for (profile, strength) in self
            .drivers
            .iter_mut()
            .zip(crossed.skip((self.last - 1) * count))
        {
            (profile.peak, profile.here) = (profile.peak.max(strength), strength);
        }
        self.last
    }

    /// How many times stronger the drivers are going to be, while the first of them is rising.
    pub fn growth(&self) -> f64 {
        let seen = self
            .drivers
            .iter()
            .filter(|one| one.peak > 0.0 && self.tolerance > 0.0);
        let to_come = |one: &Profile| {
            if one.here < 0.5 * one.peak {
                1.0
            } else {
                one.first_peak / one.peak
            }
        };
        seen.map(to_come).reduce(f64::min).unwrap_or(1.0)
    }
}
