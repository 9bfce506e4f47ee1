//! The momentum that an electron keeps from its birth in a laser.

use std::f64::consts::TAU;

/// Phases that spread over more than this many radians are no longer small, and past the second
/// they are even.
const WIDE: f64 = 0.5;
const EVEN: f64 = 3.0;

/// The transverse momenta of electrons that tunnel out in a laser.
///
/// Each starts at rest, so it keeps the vector potential of that instant: a (sin θ, ε cos θ) along
/// the axes of the light's ellipse, at the phase θ from a crest of the field. The rate makes θ
/// Gaussian, with the width Δ/√(1 − ε²). So u is Gaussian with σ = Δa along a linear polarization,
/// and is a in any direction for a circular one.
///
/// ```
/// let linear = qsa_particles::Residual::new(2.0, 0.3, 0.0, 0.0);
/// assert!((linear.mean_square() - 0.36).abs() < 1e-12);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Residual {
    amplitude: f64,
    width: f64,
    ellipticity: f64,
    angle: f64,
}

impl Residual {
    /// In light whose vector potential peaks at `amplitude`, with its major axis at `angle` from x.
    /// `delta` is Δ = √(E/6.83ε^1.5), for the field E in GV/m and the level's energy ε in eV.
    pub fn new(amplitude: f64, delta: f64, ellipticity: f64, angle: f64) -> Self {
        let width = (delta / (1.0 - ellipticity * ellipticity).max(0.0).sqrt()).min(EVEN);
        Self {
            amplitude,
            width,
            ellipticity,
            angle,
        }
    }

    /// ⟨u⊥²⟩.
    pub fn mean_square(&self) -> f64 {
        let squared = self.width * self.width;
        let cosine = if self.ellipticity == 0.0 && self.width < WIDE {
            0.0
        } else {
            0.5 + 0.5 * (-2.0 * squared).exp()
        };
        let sine = if self.width < WIDE {
            squared
        } else {
            1.0 - cosine
        };
        self.amplitude.powi(2) * (sine + self.ellipticity.powi(2) * cosine)
    }

    /// The same shape with another ⟨u⊥²⟩.
    #[must_use]
    pub(crate) fn with_mean_square(self, mean_square: f64) -> Self {
        let amplitude = (mean_square
            / Self {
                amplitude: 1.0,
                ..self
            }
            .mean_square())
        .sqrt();
        Self { amplitude, ..self }
    }

    /// (u_x, u_y) for two numbers that are even in [0, 1). Its opposite is as likely.
    pub fn momentum(&self, [size, turn]: [f64; 2]) -> [f64; 2] {
        let phase = if self.width < EVEN {
            self.width * (-2.0 * (1.0 - size).ln()).sqrt() * (TAU * turn).cos()
        } else {
            TAU * turn
        };
        let along = self.amplitude
            * if self.width < WIDE {
                phase
            } else {
                phase.sin()
            };
        let (across, (sin, cos)) = (
            self.amplitude * self.ellipticity * phase.cos(),
            self.angle.sin_cos(),
        );
        [along * cos - across * sin, along * sin + across * cos]
    }
}

/// Point `number` of a sequence that fills the unit cube evenly, however many are taken in a row.
pub(crate) fn even_point(number: u64) -> [f64; 3] {
    // 2⁶⁴ over the powers of the root of x⁴ = x + 1.
    const STEPS: [u64; 3] = [
        0xd1b5_4a32_d192_ed03,
        0xabc9_8388_fb8f_ac03,
        0x8cb9_2ba7_2f3d_8dd7,
    ];
    STEPS.map(|step| (step.wrapping_mul(number) >> 11) as f64 / (1_u64 << 53) as f64)
}
