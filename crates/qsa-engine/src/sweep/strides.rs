//! How many of the grid's slices the plasma may cross in one push.
//!
//! A laser's red shift or a short bunch often needs finer slices than the wake does. Where the wake
//! and the drivers are smooth, the plasma is solved on some of the slices only, and the others get
//! its fields by interpolation.

use pgc_envelope::Meter;
use qsa_fields::Corrector;
use qsa_grid::RadialGrid;

use crate::error::Fault;
use crate::setup::Setup;

/// A sweep holds this many slices more, which is what a stride costs a long pipeline.
const LONGEST: usize = 4;
/// No particle's h should change by more than this share in a stride.
const LARGEST_CHANGE: f64 = 0.15;
/// A stride aims this far under the tolerance, since the wake may steepen along it.
const MARGIN: f64 = 0.6;
/// The slices on which a pulse's first peak is sought. Missing it only shortens the strides.
const SAMPLES: usize = 48;

#[derive(Debug)]
pub(super) struct Strides {
    tolerance: f64,
    spacing: f64,
    /// From the foremost laser to the hindmost.
    train: f64,
    /// What the error in the wake's phase allows in this step.
    longest: usize,
    last: usize,
    /// The lasers, and then the beams.
    drivers: Vec<Profile>,
}

/// A laser's power or a beam's current, along ξ.
#[derive(Debug)]
struct Profile {
    /// Its peak at the start of the run, or 0 if that is not known.
    first_peak: f64,
    /// Its peak so far in this sweep, and its value where the plasma is.
    peak: f64,
    here: f64,
}

impl Strides {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Result<Self, Fault> {
        let (mut peaks, mut front, mut back) = (Vec::new(), f64::INFINITY, f64::NEG_INFINITY);
        let tolerance = setup.wake.shortcut_error();
        for laser in setup.lasers.iter().filter(|_| tolerance > 0.0) {
            let mut meter = Meter::new(laser.pulse.carrier(), grid, setup.xi, setup.max_mode);
            let (mut peak, mut place) = (0.0, setup.xi.front());
            for slice in (0..setup.xi.slices()).step_by(setup.xi.slices().div_ceil(SAMPLES)) {
                meter.push(&laser.pulse.sample(
                    grid,
                    setup.max_mode,
                    setup.xi.position(slice),
                )?)?;
                if meter.last_power() > peak {
                    (peak, place) = (meter.last_power(), setup.xi.position(slice));
                }
            }
            peaks.push(peak);
            (front, back) = (front.min(place), back.max(place));
        }
        peaks.resize(setup.lasers.len(), 0.0);
        let of_beams = setup
            .beams
            .iter()
            .map(|named| named.beam.peak_line_charge(setup.xi));
        peaks.extend(of_beams.map(Option::unwrap_or_default));
        let profile = |first_peak| Profile {
            first_peak,
            peak: 0.0,
            here: 0.0,
        };
        Ok(Self {
            tolerance,
            spacing: setup.xi.spacing(),
            train: (back - front).max(0.0),
            longest: 1,
            last: 1,
            drivers: peaks.into_iter().map(profile).collect(),
        })
    }

    pub fn begin(&mut self, setup: &Setup, s: f64) {
        // A leapfrog's frequency is off by (ωL)²/24, and that adds up along the window. A laser that
        // rides another's wake is shifted by its phase there, and allows a quarter of the error.
        let (phase, window) = (setup.window_phase(s), setup.xi.back() - setup.xi.front());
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

    /// Takes the longest stride up to `most` along which every driver stays near a straight
    /// line. `strengths` gives the drivers on the slices to come, from 0.
    pub fn take<'a>(&mut self, most: usize, strengths: impl Fn(usize) -> &'a [f64]) -> usize {
        let is_straight = |&stride: &usize| {
            self.drivers.iter().enumerate().all(|(driver, profile)| {
                let at = |slice: usize| strengths(slice - 1)[driver];
                let limit = self.tolerance * profile.first_peak.max(profile.peak).max(at(stride));
                let slope = (at(stride) - profile.here) / stride as f64;
                (1..stride)
                    .all(|slice| (profile.here + slope * slice as f64 - at(slice)).abs() <= limit)
            })
        };
        self.last = (2..=most).rev().find(is_straight).unwrap_or(1);
        for (profile, &strength) in self.drivers.iter_mut().zip(strengths(self.last - 1)) {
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
