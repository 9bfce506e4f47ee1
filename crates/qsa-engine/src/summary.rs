//! A step in a few numbers.

use pgc_envelope::Measures;
use qsa_particles::beam::{BeamSlice, Core, Emission, Losses, Moments, TrackPoint};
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
    /// Where the photons and the energy have gone since the start.
    #[serde(default)]
    pub balance: Balance,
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
            balance: Balance::default(),
        }
    }

    /// The power that a beam gains, as a share of what the drivers spend at this step. `None`
    /// unless it gains.
    pub fn efficiency(&self, beam: usize) -> Option<f64> {
        let (gained, spent) = (self.beams.get(beam)?.power(), self.spent_power()?);
        (gained > 0.0 && spent > 0.0).then(|| gained / spent)
    }

    /// A beam's mean accelerating field, over the peak decelerating field in the beams that lose
    /// energy. `None` unless it gains, and they supply nine tenths of the power.
    pub fn transformer_ratio(&self, beam: usize) -> Option<f64> {
        self.efficiency(beam)?;
        let supplied: f64 = self.driving_beams().map(|beam| -beam.power()).sum();
        let peaks = self.driving_beams().map(|beam| beam.peak_deceleration);
        (supplied >= 0.9 * self.spent_power()?)
            .then(|| self.beams[beam].gradient / peaks.fold(0.0, f64::max))
    }

    fn driving_beams(&self) -> impl Iterator<Item = &BeamSummary> {
        self.beams.iter().filter(|beam| beam.power() < 0.0)
    }

    /// What the drivers lose for each unit of s. With lasers, that is what the wake and the beams take.
    fn spent_power(&self) -> Option<f64> {
        let wake = self.wake.as_ref()?;
        Some(if self.lasers.is_empty() {
            self.driving_beams().map(|beam| -beam.power()).sum()
        } else {
            let gains = self.beams.iter().map(|beam| beam.power().max(0.0));
            wake.energy_flux + gains.sum::<f64>()
        })
    }
}

/// A beam in a few numbers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeamSummary {
    /// The particles that it still has, those past an open wall included.
    pub moments: Moments,
    /// The charge that has left it since the start.
    pub losses: Losses,
    /// The charge that is now past an open wall.
    #[serde(default)]
    pub beyond_wall: f64,
    /// Its emittances without the few particles that are far out.
    #[serde(default)]
    pub core: Core,
    /// The largest charge for each unit of ξ, in size: the peak current over c. It is a mean over
    /// 4000 particles, or over a fifth of the charge if that is less.
    #[serde(default)]
    pub peak_line_charge: f64,
    /// The mean E_z that its particles feel, positive if it accelerates them.
    #[serde(default)]
    pub gradient: f64,
    /// The most that any ξ of it is slowed, as a field, where it has over 1 % of its peak current.
    #[serde(default)]
    pub peak_deceleration: f64,
    /// From the front, those that hold charge, if the beam
    /// [is sliced](qsa_particles::beam::Beam::with_slice_length).
    #[serde(default)]
    pub slices: Vec<BeamSlice>,
    /// All its light since the start, if it [radiates](qsa_particles::beam::Beam::with_radiation).
    #[serde(default)]
    pub light: Emission,
    /// Its [tracked](qsa_particles::beam::Beam::with_tracks) particles from here until the next step, by id and then by s.
    #[serde(default)]
    pub tracks: Vec<TrackPoint>,
}

impl BeamSummary {
    /// The energy that it takes from the wake for each unit of s, in n₀ mₑc² (c/ωp)².
    pub fn power(&self) -> f64 {
        self.moments.charge().abs() * self.gradient
    }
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
    /// drivers take none, and those within a stride count the passes at its end.
    pub mean_passes: f64,
    /// The most in one slice.
    pub max_passes: usize,
    /// The slices on which the corrector ran out of passes.
    pub unconverged_slices: usize,
    /// The energy that the drivers leave in the wake for each unit of s, in n₀ mₑc² (c/ωp)²: what
    /// the fields and the plasma carry through the slice behind the last driver.
    #[serde(default)]
    pub energy_flux: f64,
    /// Over the last tenth of the window, the largest ripple of E_z from node to node, as a share of
    /// the largest E_z.
    #[serde(default)]
    pub noise: f64,
    /// The largest |ψ⁰|.
    #[serde(default)]
    pub peak_psi: f64,
    /// The slices that the plasma strode over.
    #[serde(default)]
    pub skipped_slices: usize,
}

/// Where the photons and the energy of a run have gone since its start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Balance {
    /// Each laser.
    pub lasers: Vec<LightBalance>,
    /// The energy left in the wake so far, in n₀ mₑc² (c/ωp)³.
    pub wake_energy: f64,
    /// What all lasers and beams together have gained, as a share of their first energy. What has
    /// left the box still counts as theirs. `None` with a frozen beam, or with no wake.
    pub driver_gain: Option<f64>,
    /// The wake's energy less what the drivers have spent, as a share of the energy exchanged.
    /// `None` as above.
    pub energy_error: Option<f64>,
    /// Each gas.
    #[serde(default)]
    pub gases: Vec<GasBalance>,
}

/// The electrons of one gas so far, as a charge in e n₀ (c/ωp)³. What was freed and has not left is
/// in the beam that the gas injects, or among that beam's losses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GasBalance {
    /// All that were freed.
    pub freed: f64,
    /// Those that were not trapped, and left as plasma.
    pub left_as_plasma: f64,
}

/// The photons of one laser, as shares of those that it started with. The envelope equation
/// conserves photons, so the four add up to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LightBalance {
    /// Still in the box.
    pub photons: f64,
    /// Taken up by the wall.
    pub absorbed: f64,
    /// Slipped out of the back of the window.
    pub through_back: f64,
    /// Spent on ionization.
    #[serde(default)]
    pub ionizing: f64,
}
