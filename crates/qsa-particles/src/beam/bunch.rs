//! A beam in the terms of accelerator physics.

use super::distribution::check_energy;
use super::error::{BeamError, finite, not_negative, positive};
use super::shape::Shape;

/// The transverse size of a [`Bunch`], in x and y.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Width {
    /// The rms size σ.
    Rms([f64; 2]),
    /// The beta function: σ² = β ε_n/u, with u = √(γ² − 1).
    Beta([f64; 2]),
}

/// How the current of a [`Bunch`] varies with the distance behind its centre.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Current {
    /// A Gaussian, cut at four times its rms length.
    Gaussian {
        /// σ_ξ.
        rms_length: f64,
    },
    /// Constant.
    FlatTop {
        /// From head to tail.
        length: f64,
    },
    /// Straight lines between points.
    Table {
        /// Distances behind the centre, rising.
        positions: Vec<f64>,
        /// The current at each, on any scale.
        values: Vec<f64>,
    },
}

impl Current {
    /// The shape, and the range that it fills.
    pub(super) fn shape(&self) -> (Shape, [f64; 2]) {
        match self {
            Self::Gaussian { rms_length: sigma } => (
                Shape::Gaussian {
                    center: 0.0,
                    sigma: *sigma,
                },
                [-4.0 * sigma, 4.0 * sigma],
            ),
            Self::FlatTop { length } => (Shape::Uniform, [-0.5 * length, 0.5 * length]),
            Self::Table { positions, values } => (
                Shape::PiecewiseLinear {
                    positions: positions.clone(),
                    values: values.clone(),
                },
                [positions.first(), positions.last()].map(|end| end.copied().unwrap_or(0.0)),
            ),
        }
    }
}

/// A bunch given by charge, energy, emittance and size; Gaussian in transverse phase space.
///
/// Its particles have equal charges and follow a low-discrepancy sequence in mirrored pairs, so
/// its moments and its wake are far less noisy than those of as many random particles.
///
/// ```
/// use qsa_particles::beam::{Bunch, Current, Width};
///
/// // Matched to an ion channel: β = √(2γ).
/// let beta = Width::Beta([200.0; 2]);
/// let mut bunch = Bunch::new(0.5, 20_000.0, beta, Current::Gaussian { rms_length: 0.2 });
/// bunch.emittance = [0.01; 2];
/// assert!((bunch.rms_size()[0] - 0.01).abs() < 1e-9);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Bunch {
    /// The size of the whole charge in e n₀ (c/ωp)³. Its sign is ignored.
    pub charge: f64,
    /// The Lorentz factor at the centre.
    pub gamma: f64,
    /// The transverse size.
    pub width: Width,
    /// The longitudinal profile.
    pub current: Current,
    /// The centre (x, y, ξ). Default 0.
    pub center: [f64; 3],
    /// The normalized emittance in x and y, in c/ωp. Default 0.
    pub emittance: [f64; 2],
    /// Twiss α in x and y; positive converges. Default 0.
    pub alpha: [f64; 2],
    /// The uncorrelated rms spread of γ, over γ. Default 0.
    pub energy_spread: f64,
    /// dγ/dξ over γ; positive gives the tail more energy. Default 0.
    pub chirp: f64,
    /// dx/dξ and dy/dξ of the centroid. Default 0.
    pub tilt: [f64; 2],
    /// The mean direction, dx/ds and dy/ds. Default 0.
    pub angle: [f64; 2],
    /// The number of particles, rounded up to even. Default 100 000.
    pub count: usize,
}

impl Bunch {
    /// A cold bunch centred on the origin. Set the other fields as needed;
    /// [`Beam::new`](super::Beam::new) checks them.
    pub fn new(charge: f64, gamma: f64, width: Width, current: Current) -> Self {
        Self {
            charge,
            gamma,
            width,
            current,
            center: [0.0; 3],
            emittance: [0.0; 2],
            alpha: [0.0; 2],
            energy_spread: 0.0,
            chirp: 0.0,
            tilt: [0.0; 2],
            angle: [0.0; 2],
            count: 100_000,
        }
    }

    /// σ_x and σ_y.
    pub fn rms_size(&self) -> [f64; 2] {
        match self.width {
            Width::Rms(size) => size,
            Width::Beta(beta) => {
                let momentum = (self.gamma * self.gamma - 1.0).sqrt();
                [0, 1].map(|k| (beta[k] * self.emittance[k] / momentum).sqrt())
            }
        }
    }

    /// ξ of the head and of the tail.
    pub fn extent(&self) -> [f64; 2] {
        self.current.shape().1.map(|end| self.center[2] + end)
    }

    pub(super) fn validate(&self) -> Result<(), BeamError> {
        finite("charge", &[self.charge])?;
        check_energy(self.gamma, 0.0, [0.0; 2])?;
        not_negative("emittance", &self.emittance)?;
        if let Width::Beta(beta) = self.width {
            positive("beta", &beta)?;
            positive("emittance", &self.emittance)?;
        }
        let size = self.rms_size();
        positive("size", &size)?;
        let (shape, range) = self.current.shape();
        match &self.current {
            Current::Gaussian { rms_length: length } | Current::FlatTop { length } => {
                positive("length", &[*length])?
            }
            Current::Table { values, .. } => {
                shape.validate()?;
                positive("length", &[range[1] - range[0]])?;
                positive("current", &[values.iter().sum()])?;
            }
        }
        finite("center", &self.center)?;
        finite("alpha", &self.alpha)?;
        not_negative("energy_spread", &[self.energy_spread])?;
        finite("chirp", &[self.chirp])?;
        finite("tilt", &self.tilt)?;
        finite("angle", &self.angle)?;
        let lowest = self.gamma * (1.0 + (self.chirp * range[0]).min(self.chirp * range[1]));
        super::error::require(
            "chirp",
            self.chirp,
            lowest >= 1.0,
            "small enough to leave both ends with energy",
        )?;
        let transverse = [0, 1].map(|k| {
            self.emittance[k] / size[k] * self.alpha[k].hypot(1.0)
                + lowest * self.angle[k].abs() / 3.0
        });
        check_energy(lowest, self.gamma * self.energy_spread, transverse)
    }
}
