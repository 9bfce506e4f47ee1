//! The scales of a whole run, from which its grid and its step are chosen and judged.

use std::f64::consts::{PI, TAU};

use qsa_particles::beam::Element;

use super::landmarks::{JUMP, landmarks};
use super::{BeamScales, LaserScales, spaced};
use crate::error::{Origin, Result};
use crate::profile::Profile;
use crate::syntax::shown;

/// The share of a pulse's light past an edge from which its scattering matters.
const SCATTERED: f64 = 0.005;

#[derive(Clone, Debug)]
pub(crate) struct PlasmaScales {
    pub density: Profile,
    /// What a unit of its density adds to ωp².
    pub weight: f64,
    /// If it must be ionized first, about the field that frees all that its weight counts.
    pub threshold: Option<f64>,
    pub injects: bool,
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scales {
    pub length: f64,
    pub lasers: Vec<LaserScales>,
    pub beams: Vec<BeamScales>,
    pub plasmas: Vec<PlasmaScales>,
    pub elements: Vec<Element>,
    /// The highest ωp² on the way, at `probe`.
    pub peak_density: f64,
    /// Where on the way that is.
    pub peak_position: f64,
    /// The axis, or the wall of a hollow channel.
    pub probe: f64,
    /// From 0 to the length, the places between which every density is near to a straight line.
    pub landmarks: Vec<f64>,
    pub is_plasma_round: bool,
}

impl Scales {
    pub fn new(length: f64) -> Self {
        Self {
            length,
            is_plasma_round: true,
            ..Self::default()
        }
    }

    pub fn has_drivers(&self) -> bool {
        !self.lasers.is_empty() || self.beams.iter().any(|beam| beam.charge > 0.0)
    }

    /// Where elements start or end on the way.
    pub fn edges(&self) -> impl Iterator<Item = f64> {
        self.elements
            .iter()
            .flat_map(Element::ends)
            .filter(|s| *s > 0.0 && *s < self.length)
    }

    /// ωp² at a point of the plane y = 0.
    pub fn density(&self, r: f64, s: f64) -> f64 {
        self.plasmas
            .iter()
            .map(|plasma| plasma.weight * plasma.density.at(r, 0.0, s))
            // `sum` starts from −0, which would turn a quotient into −∞.
            .fold(0.0, |sum, one| sum + one)
    }

    /// Finds the peak density and whether it is round, and refuses one that is not finite.
    pub fn survey_plasma(&mut self, radius: Option<f64>) -> Result<()> {
        let widths = self
            .lasers
            .iter()
            .map(|laser| 3.0 * laser.optics.waist)
            .chain(self.beams.iter().map(|beam| beam.reach));
        let hollows = self
            .plasmas
            .iter()
            .map(|plasma| 1.1 * plasma.density.radii[0]);
        let radius = radius.unwrap_or_else(|| widths.chain(hollows).fold(4.0, f64::max));
        let profiles: Vec<_> = self.plasmas.iter().map(|plasma| &plasma.density).collect();
        let hollow = profiles
            .iter()
            .map(|profile| 1.05 * profile.radii[0])
            .fold(radius / 3.0, f64::max);
        self.landmarks = landmarks(&profiles, [1e-6 * radius, hollow], self.length);
        for edge in self.edges().collect::<Vec<_>>() {
            if self
                .landmarks
                .iter()
                .all(|s| (s - edge).abs() > 0.1 * JUMP * self.length)
            {
                self.landmarks
                    .insert(self.landmarks.partition_point(|s| *s < edge), edge);
            }
        }
        // The axis itself holds no particle, and a formula such as sin(r)/r may fail there.
        let radii = spaced(1e-6 * radius, radius, 24);
        let stations = spaced(0.0, self.length, 24).chain(
            self.landmarks
                .iter()
                .copied()
                .step_by(self.landmarks.len() / 24 + 1),
        );
        let mut densest = (0.0, 0.0);
        for (r, s) in stations.flat_map(|s| radii.clone().map(move |r| (r, s))) {
            for plasma in &self.plasmas {
                let angles = if plasma.density.is_round() {
                    &[0.0][..]
                } else {
                    &[0.0, 1.0, 2.5, 4.4]
                };
                let values: Vec<f64> = angles
                    .iter()
                    .map(|angle: &f64| plasma.density.at(r * angle.cos(), r * angle.sin(), s))
                    .collect();
                if !values.iter().all(|value| value.is_finite()) {
                    let message = format!(
                        "the density is not finite at r = {}, s = {}",
                        shown(r),
                        shown(s)
                    );
                    return Err(plasma
                        .origin
                        .invalid(message, "guard roots, logarithms and divisions with if(…)"));
                }
                self.is_plasma_round &= values
                    .iter()
                    .all(|value| (value - values[0]).abs() <= 1e-9 * (1.0 + values[0]));
            }
            densest = Some((self.density(r, s), r))
                .filter(|(density, _)| *density > densest.0)
                .unwrap_or(densest);
        }
        for probe in [1e-6 * radius, densest.1] {
            let along = spaced(0.0, self.length, 400)
                .chain(self.landmarks.iter().copied())
                .map(|s| (self.density(probe, s), s));
            (self.peak_density, self.peak_position) =
                along.fold(
                    (0.0, 0.0),
                    |best, next| if next.0 > best.0 { next } else { best },
                );
            self.probe = probe;
            if self.peak_density > 1e-4 * densest.0 {
                break;
            }
        }
        Ok(())
    }

    /// The least and the greatest ωp² between two values of s.
    pub fn density_range(&self, from: f64, to: f64) -> [f64; 2] {
        let inside = &self.landmarks[self.landmarks.partition_point(|s| *s < from)..];
        let stations = spaced(from, to, 4).chain(inside.iter().copied().take_while(|s| *s <= to));
        stations
            .map(|s| self.density(self.probe, s))
            .fold([f64::INFINITY, 0.0], |[low, high], n| {
                [low.min(n), high.max(n)]
            })
    }

    /// ∫ ωp² ds between two values of s, by Simpson's rule from landmark to landmark.
    pub fn column_between(&self, from: f64, to: f64) -> f64 {
        let inside = &self.landmarks[self.landmarks.partition_point(|s| *s <= from)..];
        let ends = inside.iter().copied().take_while(|s| *s < to).chain([to]);
        let at = |s| self.density(self.probe, s);
        let pieces = ends.scan(from, |from, to| Some((std::mem::replace(from, to), to)));
        pieces
            .map(|(a, b)| (b - a) * (at(a) + 4.0 * at(a.midpoint(b)) + at(b)) / 6.0)
            .sum()
    }

    /// ∫ ωp² ds over the whole way.
    pub fn column_density(&self) -> f64 {
        self.column_between(0.0, self.length)
    }

    /// k_p at the peak density, if there is plasma.
    pub fn wavenumber(&self) -> Option<f64> {
        (self.peak_density > 0.0).then(|| self.peak_density.sqrt())
    }

    /// The radius of the bubble (Lu et al. 2006), or 0 for a wake that is not blown out.
    pub fn blowout_radius(&self) -> f64 {
        let Some(k) = self.wavenumber() else {
            return 0.0;
        };
        let light = self
            .lasers
            .iter()
            .filter(|laser| laser.strength() > 1.5)
            .map(|laser| 2.0 * laser.strength().sqrt() / k);
        let charge = self
            .beams
            .iter()
            .filter(|beam| self.is_overdense(beam))
            .map(|beam| {
                let long = 2.0 * (beam.charge / (TAU.powf(1.5) * beam.length)).sqrt() / k;
                // A short beam cannot expel much more than its own charge.
                long.min(2.0 * (beam.charge / (PI * k * k)).cbrt())
            });
        light.chain(charge).fold(0.0, f64::max)
    }

    /// Whether a beam is denser than the plasma as it enters.
    fn is_overdense(&self, beam: &BeamScales) -> bool {
        let entering = beam.peak_density() * (beam.size / self.beam_flight(beam).narrowest).powi(2);
        entering > self.peak_density
    }

    /// The radius inside which the wake has its structure.
    pub fn wake_radius(&self) -> f64 {
        let light = self
            .lasers
            .iter()
            .map(|laser| laser.offset + laser.optics.waist * laser.optics.quality.sqrt());
        let own = light
            .chain(self.beams.iter().map(|beam| beam.reach / 2.0))
            .fold(self.probe, f64::max);
        own.max(self.blowout_radius())
            .max(self.wavenumber().map_or(0.0, f64::recip))
    }

    /// The length of the first bucket, or 0 in vacuum.
    pub fn wake_length(&self) -> f64 {
        self.wavenumber().map_or(0.0, |k| {
            (TAU / k).max(2.0 * self.blowout_radius() + 1.5 / k)
        })
    }

    /// The r² coefficient of ωp², as a spot of this size feels it.
    pub fn curvature(&self, spot: f64, s: f64) -> f64 {
        (self.density(spot, s) - self.density(1e-6 * spot, s)) / (spot * spot)
    }

    /// Whether the plasma ends inside `radius`, or is only what a beam ionizes. Then nothing screens
    /// the wake, and the electrons that it throws out go far before they return.
    pub fn is_column(&self, radius: f64) -> bool {
        let is_there =
            |plasma: &&PlasmaScales| plasma.threshold.is_none() || !self.lasers.is_empty();
        let outside = self.plasmas.iter().filter(is_there);
        let outside = outside
            .map(|plasma| plasma.weight * plasma.density.at(radius, 0.0, self.peak_position));
        outside.sum::<f64>() < 0.1 * self.peak_density
    }

    /// Whether the density itself ends within reach of the wake.
    pub fn has_edge(&self) -> bool {
        self.density(2.0 * self.wake_radius(), self.peak_position) < 0.1 * self.peak_density
    }

    /// Whether enough of a pulse meets an edge of the plasma, or of what it ionizes, for the light that is
    /// scattered there to count in its spot. That light has transverse wave numbers of about k_p.
    pub fn scatters(&self, laser: &LaserScales) -> bool {
        let flight = self.pulse_flight(laser);
        // Even near the critical power, much of a pulse is not guided.
        let (spot, s) = ((flight.core * flight.halo).sqrt(), self.peak_position);
        let field = laser.strength() * laser.k0 * laser.optics.waist / spot;
        // Where a Gaussian pulse has this share of its peak intensity, that share of its light is further out.
        let (wing, radius) = (
            SCATTERED.sqrt() * field,
            spot * (-0.5 * SCATTERED.ln()).sqrt(),
        );
        let ionized = |r: f64, field: f64| {
            let there = self
                .plasmas
                .iter()
                .filter(|plasma| plasma.threshold.is_none_or(|least| field > least));
            there
                .map(|plasma| plasma.weight * plasma.density.at(r, 0.0, s))
                .sum::<f64>()
        };
        ionized(radius, wing) < 0.7 * ionized(self.probe, f64::INFINITY)
    }

    /// The M that the input calls for.
    pub fn modes_needed(&self) -> usize {
        let mut modes = if self.is_plasma_round { 0 } else { 2 };
        for laser in &self.lasers {
            modes = modes.max(laser.modes_needed());
            // Lasers of one colour interfere, and the beat of their windings drives the wake.
            for other in self
                .lasers
                .iter()
                .filter(|other| (other.k0 / laser.k0 - 1.0).abs() < 1e-9)
            {
                let beat = laser
                    .optics
                    .azimuthal_index
                    .abs_diff(other.optics.azimuthal_index) as usize;
                modes = modes.max(beat + usize::from(beat > 0));
            }
        }
        self.beams
            .iter()
            .map(|beam| {
                let [flatness, displacement] = self.beam_flight(beam).distortion;
                let steered = BeamScales {
                    flatness,
                    displacement,
                    ..BeamScales::default()
                };
                beam.modes_needed().max(steered.modes_needed())
            })
            .fold(modes, usize::max)
    }
}
