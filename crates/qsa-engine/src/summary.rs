//! A step in a few numbers.

use pgc_envelope::Measures;
use qsa_particles::beam::{Losses, Moments};
use qsa_particles::plasma::Removed;
use serde::{Deserialize, Serialize};

use crate::step::Step;
use crate::warning::Warning;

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
    pub(crate) fn new(step: &Step, lasers: Vec<Measures>, beams: Vec<BeamSummary>) -> Self {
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
