//! Reasons to doubt a step.

use std::collections::BTreeSet;
use std::fmt;

use pgc_envelope::SpectrumWarning;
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
        problem: SpectrumWarning,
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
    /// Light has reached the wall.
    #[non_exhaustive]
    LightAtWall {
        /// The laser's name.
        laser: String,
        /// The share of its photons.
        share: f64,
        /// Whether the wall takes them up, or sends them back.
        is_absorbed: bool,
    },
    /// Light has slipped out of the back of the window.
    #[non_exhaustive]
    LightAtBack {
        /// The laser's name.
        laser: String,
        /// The share of its photons.
        share: f64,
    },
    /// A laser's photons are not conserved, even counting those that left the box.
    #[non_exhaustive]
    Photons {
        /// The laser's name.
        laser: String,
        /// The share that has appeared; negative if it has vanished.
        gained: f64,
    },
    /// Part of a beam is outside the box.
    #[non_exhaustive]
    ChargeLost {
        /// The beam's name.
        beam: String,
        /// Where it went.
        exit: Exit,
        /// The share of its charge.
        share: f64,
    },
    /// The wall has removed plasma that the wake threw out.
    #[non_exhaustive]
    PlasmaAtWall {
        /// As a share of the charge that the wake displaces.
        share: f64,
    },
    /// Grid noise has grown in a long wake.
    #[non_exhaustive]
    Noise {
        /// See [`WakeSummary::noise`](crate::WakeSummary::noise).
        share: f64,
    },
    /// The wake does not hold the energy that the drivers have spent.
    #[non_exhaustive]
    EnergyBalance {
        /// See [`Balance::energy_error`](crate::Balance::energy_error).
        share: f64,
    },
    /// The wake would trap electrons of a gas that injects no beam.
    #[non_exhaustive]
    Injection {
        /// The gas's name.
        gas: String,
    },
    /// The window ends before the place where a gas's electrons would be trapped.
    #[non_exhaustive]
    ShortWindow {
        /// The gas's name.
        gas: String,
    },
    /// A falling density slows the wake enough to trap the plasma's own electrons.
    #[non_exhaustive]
    DownRamp {
        /// 1 − v of the back of the first bucket.
        slip: f64,
    },
    /// Elements have made a beam flat or moved it off the axis, and the plasma cannot answer to that.
    #[non_exhaustive]
    Shape {
        /// The beam's name.
        beam: String,
        /// The harmonics that it needs.
        needed: usize,
    },
    /// Much of a beam's light is not in the synchrotron limit.
    #[non_exhaustive]
    WeakOscillation {
        /// The beam's name.
        beam: String,
        /// See [`Emission::weak_share`](qsa_particles::beam::Emission::weak_share).
        share: f64,
    },
    /// A beam's photons are too hard for its radiation to be classical.
    #[non_exhaustive]
    Recoil {
        /// The beam's name.
        beam: String,
        /// See [`Emission::recoil`](qsa_particles::beam::Emission::recoil).
        recoil: f64,
    },
    /// Stray particles make so much of a beam's rms emittance that it depends on chance or on the grid.
    #[non_exhaustive]
    Halo {
        /// The beam's name.
        beam: String,
        /// How many are outside its [core](crate::BeamSummary::core).
        particles: u64,
        /// The share of the emittance that they make.
        share: f64,
    },
}

/// How a beam's particles came to be outside the box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Exit {
    /// They started there, and were never loaded.
    Outside,
    /// They were removed at the wall.
    Wall,
    /// They slipped out of the back of the window, and were removed.
    Back,
    /// They passed an open wall, and are still in the beam.
    OpenWall,
}

impl Warning {
    /// A few words for what it says and of which laser or beam, with none of its numbers.
    pub fn kind(&self) -> String {
        match self {
            Self::HighestHarmonic { .. } => "highest harmonic".into(),
            Self::Trapping { .. } => "near trapping".into(),
            Self::Removed { .. } => "fast plasma removed".into(),
            Self::Corrector { .. } => "corrector unconverged".into(),
            Self::Spectrum {
                laser,
                problem: SpectrumWarning::Grid { .. },
            } => format!("{laser} outruns the slices"),
            Self::Spectrum { laser, .. } => format!("{laser} outruns the model"),
            Self::BeamInLaser { beam } => format!("{beam} inside a laser"),
            Self::Betatron { beam } => format!("{beam} too slow for the step"),
            Self::LightAtWall { laser, .. } => format!("{laser} at the wall"),
            Self::LightAtBack { laser, .. } => format!("{laser} leaves by the back"),
            Self::Photons { laser, .. } => format!("photons of {laser} not conserved"),
            Self::ChargeLost { beam, exit, .. } => match exit {
                Exit::Outside => format!("{beam} starts outside the box"),
                Exit::Wall => format!("{beam} lost at the wall"),
                Exit::Back => format!("{beam} lost at the back"),
                Exit::OpenWall => format!("{beam} spreads past the wall"),
            },
            Self::PlasmaAtWall { .. } => "plasma lost at the wall".into(),
            Self::Noise { .. } => "noise in a long wake".into(),
            Self::EnergyBalance { .. } => "energy not balanced".into(),
            Self::Injection { gas } => format!("{gas} would inject"),
            Self::ShortWindow { gas } => format!("window too short for {gas} to inject"),
            Self::DownRamp { .. } => "down-ramp injection".into(),
            Self::Halo { beam, .. } => format!("emittance of {beam} set by its halo"),
            Self::Shape { beam, .. } => format!("shape of {beam} not held"),
            Self::WeakOscillation { beam, .. } => format!("light of {beam} not synchrotron"),
            Self::Recoil { beam, .. } => format!("light of {beam} not classical"),
        }
    }

    /// Whether `earlier` says the same of the same thing, whatever its numbers.
    pub fn repeats(&self, earlier: &Self) -> bool {
        self.kind() == earlier.kind()
    }

    /// Those of some warnings that do not [repeat](Self::repeats) an earlier one.
    pub fn first_of_each_kind(all: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut seen = BTreeSet::new();
        all.into_iter()
            .filter(|warning| seen.insert(warning.kind()))
            .collect()
    }

    /// Whether a wider box or a finer grid would help. If not, the run is at the edge of the model.
    pub fn is_numerical(&self) -> bool {
        !matches!(
            self,
            Self::Trapping { .. }
                | Self::Removed { .. }
                | Self::Injection { .. }
                | Self::DownRamp { .. }
                | Self::WeakOscillation { .. }
                | Self::Recoil { .. }
                | Self::BeamInLaser { .. }
                | Self::Spectrum {
                    problem: SpectrumWarning::Model { .. },
                    ..
                }
        )
    }
}

/// A share, as a percentage with two digits or more.
fn percent(share: f64) -> String {
    let value = 100.0 * share.abs();
    format!(
        "{value:.*} %",
        (1.0 - value.log10().floor()).clamp(0.0, 4.0) as usize
    )
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::HighestHarmonic { share } => write!(
                out,
                "the highest harmonic of the wake is {:.0} % of its round part; raise grid.max_mode",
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
                 more slices in grid.cells help if the fields there matter"
            ),
            Self::Spectrum { laser, problem } => write!(out, "laser {laser}: {problem}"),
            Self::BeamInLaser { beam } => write!(
                out,
                "beam {beam} is inside a laser; it feels the averaged force, which is doubtful for fast particles"
            ),
            Self::Betatron { beam } => {
                write!(
                    out,
                    "beam {beam} has particles too slow even for sub-steps; shorten simulation.step"
                )
            }
            Self::LightAtWall {
                laser,
                share,
                is_absorbed,
            } => {
                let fate = if *is_absorbed {
                    "absorbs it, so the spot and the energy read too low"
                } else {
                    "reflects it back to the axis"
                };
                write!(
                    out,
                    "{} of the light of {laser} has reached the wall, which {fate}; raise grid.radius",
                    percent(*share)
                )
            }
            Self::LightAtBack { laser, share } => write!(
                out,
                "{} of the photons of {laser} have slipped out of the back of the window; lengthen grid.xi",
                percent(*share)
            ),
            Self::Photons { laser, gained } => write!(
                out,
                "{} of the photons of {laser} have {} inside the box, so the pulse is not resolved; \
                 shorten simulation.step and raise grid.cells",
                percent(*gained),
                if *gained > 0.0 {
                    "appeared"
                } else {
                    "vanished"
                }
            ),
            Self::ChargeLost { beam, exit, share } => {
                let what = match exit {
                    Exit::Outside => {
                        "starts outside the box, and is lost; widen grid.xi or grid.radius"
                    }
                    Exit::Wall => {
                        "is lost at the wall; raise grid.radius, or set grid.wall = \"open\""
                    }
                    Exit::Back => "is lost at the back of the window; lengthen grid.xi",
                    Exit::OpenWall => {
                        "has spread past the wall, where it meets no field but still counts in the \
                                       beam's moments; raise grid.radius if its fields matter"
                    }
                };
                write!(
                    out,
                    "{} of the charge of beam {beam} {what}",
                    percent(*share)
                )
            }
            Self::PlasmaAtWall { share } => write!(
                out,
                "plasma is lost at the wall, {} of what the wake displaces, and cannot return; raise grid.radius",
                percent(*share)
            ),
            Self::Noise { share } => write!(
                out,
                "grid noise has grown to {} of the wake at the back of the window, and to several times that on \
                 the axis; raise the radial count of grid.cells, plasma.particles, and the particles of a long beam",
                percent(*share)
            ),
            Self::Injection { gas } => write!(
                out,
                "the wake would trap electrons that are freed from {gas}; give that gas `injects = \"NAME\"` to have \
                 them as a beam"
            ),
            Self::ShortWindow { gas } => write!(
                out,
                "the window ends before the first bucket does, so electrons of {gas} leave it that may be trapped; \
                 lengthen grid.xi"
            ),
            Self::DownRamp { slip } => write!(
                out,
                "the falling density slows the back of the wake to {:.2} c, and plasma electrons are faster than \
                 that; the quasi-static model has no down-ramp injection",
                (1.0 - slip).max(0.0)
            ),
            Self::Shape { beam, needed } => write!(
                out,
                "beam {beam} is too flat or too far from the axis for the harmonics to hold its wake; raise \
                 grid.max_mode to {needed} or more"
            ),
            Self::WeakOscillation { beam, share } => write!(
                out,
                "{} of the light of {beam} comes from oscillations with K under 2, so its spectrum, photon count \
                 and critical energy are doubtful; its total energy holds",
                percent(*share)
            ),
            Self::Recoil { beam, recoil } => write!(
                out,
                "the critical photons of {beam} take {} of a particle's energy, so classical radiation is too strong",
                percent(*recoil)
            ),
            Self::Halo {
                beam,
                particles,
                share,
            } => write!(
                out,
                "{} of the rms emittance of {beam} comes from {particles} stray particles, as where its tail reaches the \
                 back of a bubble; read its core emittance, or raise grid.cells and beam.particles until its rms sizes settle",
                percent(*share)
            ),
            Self::EnergyBalance { share } => write!(
                out,
                "the energy in the wake differs by {} from what the drivers have spent; raise grid.cells, \
                 and shorten simulation.step",
                percent(*share)
            ),
        }
    }
}
