//! The density of a plasma or a gas, as a deck describes it.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use pgc_envelope::Longitudinal;
use qsa_engine::{Density, DensityMap};

use crate::formula::Formula;

/// Every point of a table no longer than this is taken to be meant as a corner.
const SHORT_TABLE: usize = 32;

/// A number density n(x, y, s) in units of n₀: a radial profile, times profiles along s, times a
/// map, a formula and a program's function. Cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub axis: f64,
    pub channel: Option<Channel>,
    /// There is none outside these radii.
    pub radii: [f64; 2],
    pub radial: Option<Curve>,
    pub along: Arc<[Along]>,
    pub map: Option<DensityMap>,
    /// Of x, y, r, s and s again, each multiplied by the scale.
    pub formula: Option<(Formula, f64)>,
    pub function: Option<Density>,
}

impl Profile {
    /// The density at a point. It is never negative.
    pub fn at(&self, x: f64, y: f64, s: f64) -> f64 {
        let r = (x * x + y * y).sqrt();
        if r < self.radii[0] || r > self.radii[1] {
            return 0.0;
        }
        let mut density = self.axis
            + self.channel.map_or(0.0, |channel| {
                channel.curvature * r.min(channel.width).powi(2)
            });
        density = density.max(0.0) * self.radial.as_ref().map_or(1.0, |curve| curve.at(r));
        density *= self.along.iter().map(|along| along.at(s)).product::<f64>();
        density *= self.map.as_ref().map_or(1.0, |map| map.at(r, s));
        if let Some((formula, scale)) = &self.formula
            && density > 0.0
        {
            density *= formula.at(&[x, y, r, s, s].map(|length| length * scale));
        }
        if let Some(function) = &self.function
            && density > 0.0
        {
            density *= function.at(x, y, s);
        }
        // Not `max`, which would hide a formula's NaN.
        if density < 0.0 { 0.0 } else { density }
    }

    /// Whether it cannot depend on the angle.
    pub fn is_round(&self) -> bool {
        self.formula
            .as_ref()
            .is_none_or(|(formula, _)| !formula.uses(0) && !formula.uses(1))
            && self.function.as_ref().is_none_or(Density::is_round)
    }

    /// The values of s at which a profile has a corner or an edge. Of a long table, only its ends.
    pub fn corners(&self) -> Vec<f64> {
        let of_table = |positions: &[f64]| match positions {
            [first, .., last] if positions.len() > SHORT_TABLE => vec![*first, *last],
            all => all.to_vec(),
        };
        let of = |along: &Along| match along {
            Along::Ramps {
                start,
                up,
                down,
                end,
                ..
            } => vec![*start, start + up, end - down, *end],
            Along::Curve(curve) => of_table(&curve.positions),
            Along::Sines { start, length, .. } => vec![*start, start + length],
        };
        let of_map = self.map.iter().flat_map(|map| of_table(map.positions()));
        self.along.iter().flat_map(of).chain(of_map).collect()
    }

    /// More values of s near which it may have a feature that even sampling would step over: every
    /// point of a table, and every number in a formula.
    pub fn hints(&self) -> Vec<f64> {
        let points = self.along.iter().flat_map(|along| match along {
            Along::Curve(curve) => &curve.positions[..],
            _ => &[],
        });
        let numbers = self
            .formula
            .iter()
            .flat_map(|(formula, scale)| formula.constants().map(move |x| x / scale));
        let rows = self.map.iter().flat_map(DensityMap::positions);
        points.chain(rows).copied().chain(numbers).collect()
    }

    /// Whether it has a formula of s.
    pub fn has_formula_along(&self) -> bool {
        self.formula
            .as_ref()
            .is_some_and(|(formula, _)| formula.uses(3) || formula.uses(4))
    }
}

impl From<Profile> for Density {
    fn from(mut profile: Profile) -> Self {
        if let Some(function) = profile.function.take() {
            Self::from(profile).times(function)
        } else if profile.is_round() {
            Self::round(move |r, s| profile.at(r, 0.0, s))
        } else {
            Self::from_fn(move |x, y, s| profile.at(x, y, s))
        }
    }
}

/// Adds `curvature` r² out to `width`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub curvature: f64,
    pub width: f64,
}

/// A factor that depends on s.
#[derive(Clone, Debug)]
pub(crate) enum Along {
    Ramps {
        start: f64,
        up: f64,
        down: f64,
        end: f64,
        smooth: bool,
    },
    Curve(Curve),
    Sines {
        start: f64,
        length: f64,
        coefficients: Vec<f64>,
    },
}

impl Along {
    fn at(&self, s: f64) -> f64 {
        match self {
            Self::Ramps { start, end, .. } if s < *start || s > *end => 0.0,
            Self::Ramps {
                start,
                up,
                down,
                end,
                smooth,
            } => {
                let part =
                    |gone: f64, length: f64| if gone >= length { 1.0 } else { gone / length };
                let height = part(s - start, *up).min(part(end - s, *down));
                if *smooth {
                    (FRAC_PI_2 * height).sin().powi(2)
                } else {
                    height
                }
            }
            Self::Curve(curve) => curve.at(s),
            Self::Sines { start, length, .. } if s < *start || s > start + length => 0.0,
            Self::Sines {
                start,
                length,
                coefficients,
            } => {
                let phase = PI * (s - start) / length;
                coefficients
                    .iter()
                    .zip(1..)
                    .map(|(c, n)| c * (f64::from(n) * phase).sin())
                    .sum::<f64>()
                    .abs()
            }
        }
    }
}

/// Lines or a spline through points; zero outside them, and where a spline undershoots.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub positions: Arc<[f64]>,
    pub shape: Longitudinal,
}

impl Curve {
    fn at(&self, x: f64) -> f64 {
        self.shape.amplitude(x).max(0.0)
    }
}
