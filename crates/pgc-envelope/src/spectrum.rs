//! How far a pulse's spectrum reaches, and whether the scheme and the model still hold there.

use std::f64::consts::PI;
use std::fmt;

use crate::XiDerivative;

/// Bins over a turn of ±2π a slice.
const BINS: usize = 2048;
/// The share of the photons left outside each end of the reach.
const TAIL: f64 = 0.02;
/// The turn a slice at which the backward difference begins to lose per cents of the action.
const BACKWARD_TURN: f64 = 0.3;
/// The turn a slice at which the tracked phase comes near to aliasing, at π.
const TRACKED_TURN: f64 = 2.5;
/// The spread of the turn about the tracked phase at which the damping tells.
const TRACKED_SPREAD: f64 = 0.3;
/// The lowest wave number, over the plasma's, at which the dropped ∂s² a is under 3 % of the rest.
const LOWEST_OVER_PLASMA: f64 = 3.0;

/// The wave numbers in a pulse, estimated from the turn of its phase between slices.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Spectrum {
    /// The wave number below which 2 % of the photons lie.
    pub lowest: f64,
    /// The wave number above which 2 % of the photons lie.
    pub highest: f64,
    /// The larger of |`lowest` − k₀| Δξ and |`highest` − k₀| Δξ, in radians a slice.
    pub turn: f64,
    /// The root mean square of the turn a slice that is left once the local phase is taken out.
    pub spread: f64,
}

impl Spectrum {
    /// What is wrong, if anything, with advancing this spectrum by `derivative` through a plasma of
    /// wave number `plasma_wavenumber` = √−χ. An outrun grid comes first, since it spoils the rest.
    pub fn warning(
        &self,
        derivative: XiDerivative,
        plasma_wavenumber: f64,
    ) -> Option<SpectrumWarning> {
        let excess = match derivative {
            XiDerivative::Backward => self.turn / BACKWARD_TURN,
            XiDerivative::PhaseTracking => {
                (self.turn / TRACKED_TURN).max(self.spread / TRACKED_SPREAD)
            }
        };
        let has_light = self.highest > 0.0;
        if excess > 1.0 {
            Some(SpectrumWarning::Grid { refinement: excess })
        } else if has_light
            && plasma_wavenumber > 0.0
            && self.lowest < LOWEST_OVER_PLASMA * plasma_wavenumber
        {
            Some(SpectrumWarning::Model {
                ratio: self.lowest / plasma_wavenumber,
            })
        } else {
            None
        }
    }
}

/// A reason not to trust an envelope.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SpectrumWarning {
    /// The slices are too far apart for the spectrum.
    #[non_exhaustive]
    Grid {
        /// The factor by which Δξ is too large.
        refinement: f64,
    },
    /// Light has shifted so near to the plasma frequency that the envelope equation fails.
    #[non_exhaustive]
    Model {
        /// The lowest wave number over the plasma's.
        ratio: f64,
    },
}

impl fmt::Display for SpectrumWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Grid { .. } => f.write_str(
                "the spectrum has outrun the grid, so energy and frequency may be wrong from here \
                 on: use more slices in grid.cells",
            ),
            Self::Model { .. } => write!(
                f,
                "part of the light is below {LOWEST_OVER_PLASMA} times the plasma frequency, where \
                 the envelope model fails: no finer grid helps"
            ),
        }
    }
}

/// Photons by the turn of their phase a slice.
#[derive(Debug, Clone)]
pub(crate) struct Histogram {
    photons: Vec<f64>,
    squared_spread: f64,
}

impl Histogram {
    const WIDTH: f64 = 4.0 * PI / BINS as f64;

    pub fn new() -> Self {
        Self {
            photons: vec![0.0; BINS],
            squared_spread: 0.0,
        }
    }

    /// Half at each of `turn` ± `spread`, which has the right mean and variance.
    pub fn add(&mut self, photons: f64, turn: f64, spread: f64) {
        self.squared_spread += photons * spread * spread;
        for turn in [turn - spread, turn + spread] {
            let bin = (turn / Self::WIDTH + BINS as f64 / 2.0 + 0.5) as usize;
            self.photons[bin.min(BINS - 1)] += photons / 2.0;
        }
    }

    pub fn spectrum(&self, k0: f64, dxi: f64) -> Spectrum {
        let total: f64 = self.photons.iter().sum();
        if total <= 0.0 {
            return Spectrum::default();
        }
        let [low, high] = [TAIL, 1.0 - TAIL].map(|share| {
            let mut below = 0.0;
            let bin = self.photons.iter().position(|photons| {
                below += photons;
                below >= share * total
            });
            (bin.unwrap_or(BINS) as f64 - BINS as f64 / 2.0) * Self::WIDTH
        });
        Spectrum {
            lowest: k0 + low / dxi,
            highest: k0 + high / dxi,
            turn: high.max(-low),
            spread: (self.squared_spread / total).sqrt(),
        }
    }
}
