//! A step in a few numbers, and what it warns of.

use std::fmt;
use std::mem::discriminant;

use pgc_envelope::Measures;
use qsa_deck::Run;
use qsa_particles::beam::{Losses, Moments};
use qsa_particles::plasma::Removed;
use serde::{Deserialize, Serialize};

use super::Step;

/// The highest harmonic is too large for the series to be trusted past this share of the wake.
const LARGE_HARMONIC: f64 = 0.1;

/// One step in a few numbers, in plasma units, at the s where it starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepSummary {
    /// The step's number.
    pub step: usize,
    /// The distance travelled.
    pub s: f64,
    /// Each laser.
    pub lasers: Vec<Measures>,
    /// Each beam.
    pub beams: Vec<BeamSummary>,
    /// The wake, if the step computed it.
    pub wake: Option<WakeSummary>,
    /// Reasons to doubt this step.
    pub warnings: Vec<Warning>,
}

impl StepSummary {
    pub(super) fn new(step: &Step, lasers: Vec<Measures>, beams: Vec<BeamSummary>) -> Self {
        Self {
            step: step.index,
            s: step.s,
            lasers,
            beams,
            wake: None,
            warnings: Vec::new(),
        }
    }
}

/// A beam in a few numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeamSummary {
    /// The particles in the box.
    pub moments: Moments,
    /// The charge that has left it since the start.
    pub losses: Losses,
}

/// A wake in a few numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WakeSummary {
    /// The largest |E_z| averaged around the axis, at any radius.
    pub peak_e_z: f64,
    /// The largest |ψᴹ| over the largest |ψ⁰|; zero if M = 0.
    pub highest_harmonic: f64,
    /// The largest 1/(1 − v_z) of any plasma particle.
    pub peak_weighting: f64,
    /// The plasma that was removed in this step.
    pub removed: Removed,
    /// The mean number of deposits and solves a slice, extra slices included. Slices ahead of all
    /// drivers take none.
    pub mean_passes: f64,
    /// The most in one slice.
    pub max_passes: usize,
    /// The slices on which the corrector ran out of passes.
    pub unconverged_slices: usize,
}

impl StepSummary {
    /// What the wake itself gives cause to doubt.
    pub(super) fn wake_warnings(&self, run: &Run) -> Vec<Warning> {
        let Some(wake) = &self.wake else {
            return Vec::new();
        };
        // The wake goes with its lasers, at γ ≈ k₀, or else with its fastest beam.
        let of_lasers = run
            .lasers
            .iter()
            .map(|laser| laser.pulse.carrier().k0())
            .reduce(f64::min);
        let of_beams = self
            .beams
            .iter()
            .map(|beam| beam.moments.gamma())
            .reduce(f64::max);
        let wake_gamma = of_lasers
            .or(of_beams)
            .filter(|&gamma| gamma > 1.0)
            .unwrap_or(f64::INFINITY);

        let (share, weighting) = (wake.highest_harmonic, wake.peak_weighting);
        let (flux, slices) = (wake.removed.too_fast, wake.unconverged_slices);
        let warnings = [
            (share > LARGE_HARMONIC).then_some(Warning::HighestHarmonic { share }),
            (weighting > wake_gamma * wake_gamma).then_some(Warning::Trapping {
                weighting,
                wake_gamma,
            }),
            (flux > 0.0).then_some(Warning::Removed { flux }),
            (slices > 0).then_some(Warning::Corrector { slices }),
        ];
        warnings.into_iter().flatten().collect()
    }
}

/// A reason to doubt a step. `Display` says what happened and what to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Warning {
    /// The last harmonic that is kept has grown large.
    #[non_exhaustive]
    HighestHarmonic {
        /// See [`WakeSummary::highest_harmonic`].
        share: f64,
    },
    /// Plasma particles came near to the speed of the wake.
    #[non_exhaustive]
    Trapping {
        /// See [`WakeSummary::peak_weighting`]. Trapping takes twice the square of `wake_gamma`.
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
