//! What a step's summary gives cause to doubt.

use crate::setup::Setup;
use crate::summary::StepSummary;
use crate::warning::Warning;

/// The highest harmonic is too large for the series to be trusted past this share of the wake.
const LARGE_HARMONIC: f64 = 0.1;

impl StepSummary {
    /// What the wake itself gives cause to doubt.
    pub(super) fn wake_warnings(&self, setup: &Setup) -> Vec<Warning> {
        let Some(wake) = &self.wake else {
            return Vec::new();
        };
        // The wake goes with its lasers, at γ ≈ k₀, or else with its fastest beam.
        let of_lasers = setup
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
