//! A beam given by its density profile and its thermal momenta.

use super::error::{BeamError, finite, not_negative, require};
use super::profile::Profile;
use super::shape::polynomial;

/// How the particles of a [`Distribution`] are placed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Sampling {
    /// At the centres of equal parts of the grid's cells, each with the charge of its part.
    Lattice {
        /// The size of the charge density, in e n₀, where the profile is 1.
        density: f64,
        /// Particles a cell along r, φ and ξ.
        per_cell: [usize; 3],
        /// Cells around the axis.
        sectors: usize,
        /// No particle is placed where the size of the charge density is below this.
        min_density: f64,
    },
    /// Drawn from the profile, all with the same charge.
    Random {
        /// Particles drawn; a quiet start doubles it.
        count: usize,
        /// The size of the whole beam's charge in e n₀ (c/ωp)³. Its sign is ignored.
        charge: f64,
    },
}

/// A transverse displacement Σ cₖ(ξ − ξ₀)ᵏ. The default is none.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Offset {
    /// ξ₀.
    pub origin: f64,
    /// c₀, c₁, …
    pub coefficients: Vec<f64>,
}

impl Offset {
    /// The displacement at `xi`.
    pub fn at(&self, xi: f64) -> f64 {
        polynomial(&self.coefficients, xi - self.origin)
    }
}

/// A beam as a density profile with normal momentum spreads.
///
/// A particle gets u_x and u_y from normal draws and γ from a third; u_z follows from those.
/// Then come the quiet start, α and the offsets, in that order.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Distribution {
    /// The relative density.
    pub profile: Profile,
    /// Where the particles go, and how much charge there is.
    pub sampling: Sampling,
    /// The mean Lorentz factor.
    pub gamma: f64,
    /// The rms spreads of u_x, u_y and γ, with u = p/mc. Default 0.
    pub spread: [f64; 3],
    /// Twiss α in x and y: u_x gains −α (x − x₀) σ_u/σ_x. Needs a Gaussian shape. Default 0.
    pub alpha: [f64; 2],
    /// Displacements in x and y. Default none.
    pub offset: [Offset; 2],
    /// Splits each particle in two, the second being its mirror image about the beam's centre
    /// in position and transverse momentum. Where the profile is not the same at the image, only
    /// the momentum is mirrored, so the profile is always kept. Default off.
    pub quiet_start: bool,
}

impl Distribution {
    /// A cold beam with the Lorentz factor `gamma`. Set the other fields as needed;
    /// [`Beam::new`](super::Beam::new) checks them.
    pub fn new(profile: Profile, sampling: Sampling, gamma: f64) -> Self {
        Self {
            profile,
            sampling,
            gamma,
            spread: [0.0; 3],
            alpha: [0.0; 2],
            offset: Default::default(),
            quiet_start: false,
        }
    }

    pub(super) fn validate(&self) -> Result<(), BeamError> {
        match self.sampling {
            Sampling::Lattice {
                density,
                per_cell,
                sectors,
                min_density,
            } => {
                not_negative("density", &[density])?;
                finite("min_density", &[min_density])?;
                require("per_cell", 0.0, !per_cell.contains(&0), "at least 1")?;
                require("sectors", 0.0, sectors > 0, "at least 1")?;
            }
            Sampling::Random { charge, .. } => finite("charge", &[charge])?,
        }
        not_negative("spread", &self.spread)?;
        finite("alpha", &self.alpha)?;
        if (0..2).any(|k| self.alpha[k] != 0.0 && self.profile.sigma(k).is_none()) {
            return Err(BeamError::AlphaWithoutGaussian);
        }
        for offset in &self.offset {
            finite("offset", &[offset.origin])?;
            finite("offset", &offset.coefficients)?;
        }
        let transverse = [0, 1].map(|k| self.spread[k] * self.alpha[k].hypot(1.0));
        check_energy(self.gamma, self.spread[2], transverse)
    }
}

/// Refuses a beam whose particles within three rms spreads would have no real u_z.
pub(super) fn check_energy(gamma: f64, spread: f64, transverse: [f64; 2]) -> Result<(), BeamError> {
    require("gamma", gamma, gamma >= 1.0, "at least 1")?;
    let needed = (3.0 * transverse[0].max(transverse[1])).hypot(1.0) + 3.0 * spread;
    let requirement =
        "large enough to hold three times its spreads in energy and transverse momentum";
    require("gamma", gamma, gamma >= needed, requirement)
}

/// u_z for a Lorentz factor and a transverse momentum. A draw too far out in the tails to have one gets 0.
pub(super) fn forward_momentum(gamma: f64, [ux, uy]: [f64; 2]) -> f64 {
    (gamma.max(1.0).powi(2) - 1.0 - ux * ux - uy * uy)
        .max(0.0)
        .sqrt()
}
