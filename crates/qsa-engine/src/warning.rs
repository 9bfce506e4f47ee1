//! Reasons to doubt a step.

use std::fmt;
use std::mem::discriminant;

use serde::{Deserialize, Serialize};

/// A reason to doubt a step. `Display` says what happened and what to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Warning {
    /// The last harmonic that is kept has grown large.
    #[non_exhaustive]
    HighestHarmonic {
        /// See [`WakeSummary::highest_harmonic`](crate::WakeSummary::highest_harmonic).
        share: f64,
    },
    /// Plasma particles came near to the speed of the wake.
    #[non_exhaustive]
    Trapping {
        /// See [`WakeSummary::peak_weighting`](crate::WakeSummary::peak_weighting). Trapping takes twice the square of `wake_gamma`.
        weighting: f64,
        /// The Lorentz factor of the drivers.
        wake_gamma: f64,
    },
    /// Plasma particles passed the limit on 1/(1 − v_z), and were removed.
    #[non_exhaustive]
    Removed {
        /// Their Σ|Q|, in e n₀ (c/ωp)².
        flux: f64,
    },
    /// The corrector ran out of passes.
    #[non_exhaustive]
    Corrector {
        /// On how many slices.
        slices: usize,
    },
    /// A laser's spectrum has outrun the grid or the envelope model.
    #[non_exhaustive]
    Spectrum {
        /// The laser's name.
        laser: String,
        /// How.
        problem: pgc_envelope::SpectrumWarning,
    },
    /// Part of a beam is inside a laser.
    #[non_exhaustive]
    BeamInLaser {
        /// The beam's name.
        beam: String,
    },
    /// Sub-steps could not resolve the betatron motion of some of a beam's particles.
    #[non_exhaustive]
    Betatron {
        /// The beam's name.
        beam: String,
    },
}

impl Warning {
    /// Whether `earlier` says the same of the same thing, whatever its numbers.
    pub fn repeats(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (
                Self::Spectrum { laser, problem },
                Self::Spectrum {
                    laser: other,
                    problem: its,
                },
            ) => laser == other && discriminant(problem) == discriminant(its),
            (Self::BeamInLaser { .. } | Self::Betatron { .. }, _) => self == earlier,
            _ => discriminant(self) == discriminant(earlier),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::HighestHarmonic { share } => write!(
                out,
                "the highest harmonic of the wake is {:.0} % of its round part; raise max_mode",
                100.0 * share
            ),
            Self::Trapping {
                weighting,
                wake_gamma,
            } => write!(
                out,
                "plasma particles came near to being trapped: 1/(1 - v_z) reached {weighting:.0}, and the wake \
                 traps at about {:.0}; the quasi-static model has no self-injection",
                2.0 * wake_gamma * wake_gamma
            ),
            Self::Removed { flux } => write!(
                out,
                "plasma particles passed max_weighting, and {flux:.2e} e n0 (c/wp)^2 of them were removed; \
                 doubt the wake behind the first bubble"
            ),
            Self::Corrector { slices } => write!(
                out,
                "the corrector ran out of passes on {slices} slices, as where a bubble closes; \
                 finer slices help if the fields there matter"
            ),
            Self::Spectrum { laser, problem } => write!(out, "laser {laser}: {problem}"),
            Self::BeamInLaser { beam } => write!(
                out,
                "beam {beam} is inside a laser; it feels the averaged force, which is doubtful for fast particles"
            ),
            Self::Betatron { beam } => {
                write!(
                    out,
                    "beam {beam} has particles too slow even for sub-steps; shorten the step"
                )
            }
        }
    }
}
