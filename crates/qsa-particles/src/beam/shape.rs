//! Density along one coordinate.

use super::error::{BeamError, finite, not_negative, positive, require, same_length};

/// The relative density of a beam along one coordinate x.
///
/// ```
/// use qsa_particles::beam::Shape;
///
/// let shape = Shape::Parabolic { center: 1.0, radius: 2.0 };
/// assert_eq!(shape.at(2.0), 0.75);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// 1.
    Uniform,
    /// exp(−(x − x₀)²/2σ²).
    Gaussian {
        /// x₀.
        center: f64,
        /// σ.
        sigma: f64,
    },
    /// exp(−((x − x₀)²/2σ²)^p).
    SuperGaussian {
        /// x₀.
        center: f64,
        /// σ, which is the rms size only for p = 1.
        sigma: f64,
        /// p.
        order: f64,
    },
    /// 1 − (x − x₀)²/a² within a of x₀, and 0 beyond.
    Parabolic {
        /// x₀.
        center: f64,
        /// a.
        radius: f64,
    },
    /// Σ aₖ(x − x₀)ᵏ / Σ bₖ(x − x₀)ᵏ, and 0 where that is negative.
    Rational {
        /// x₀.
        center: f64,
        /// a₀, a₁, …
        numerator: Vec<f64>,
        /// b₀, b₁, …
        denominator: Vec<f64>,
    },
    /// Straight lines between points, and 0 outside them.
    PiecewiseLinear {
        /// The points' x, rising. A repeated x makes a step.
        positions: Vec<f64>,
        /// The density at each.
        values: Vec<f64>,
    },
}

impl Shape {
    /// The relative density at `x`.
    pub fn at(&self, x: f64) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::Gaussian { center, sigma } => (-0.5 * ((x - center) / sigma).powi(2)).exp(),
            Self::SuperGaussian {
                center,
                sigma,
                order,
            } => (-(0.5 * ((x - center) / sigma).powi(2)).powf(*order)).exp(),
            Self::Parabolic { center, radius } => (1.0 - ((x - center) / radius).powi(2)).max(0.0),
            Self::Rational {
                center,
                numerator,
                denominator,
            } => {
                let ratio = polynomial(numerator, x - center) / polynomial(denominator, x - center);
                if ratio < 0.0 { 0.0 } else { ratio }
            }
            Self::PiecewiseLinear { positions, values } => {
                let next = positions.partition_point(|&p| p < x).max(1);
                match (positions.get(next - 1..=next), values.get(next - 1..=next)) {
                    (Some(&[x0, x1]), Some(&[f0, f1])) if x >= x0 && x1 > x0 => {
                        f0 + (f1 - f0) * (x - x0) / (x1 - x0)
                    }
                    _ => 0.0,
                }
            }
        }
    }

    /// The point that the shape is described about, if there is one.
    pub(super) fn center(&self) -> Option<f64> {
        match self {
            Self::Gaussian { center, .. }
            | Self::SuperGaussian { center, .. }
            | Self::Parabolic { center, .. }
            | Self::Rational { center, .. } => Some(*center),
            Self::Uniform | Self::PiecewiseLinear { .. } => None,
        }
    }

    /// The part of `range` outside which the density is below 1e-30. It may be reversed, and so empty.
    pub(super) fn support(&self, range: [f64; 2]) -> [f64; 2] {
        const EXPONENT: f64 = 70.0;
        let around = |center: f64, reach: f64| [center - reach, center + reach];
        let [from, to] = match self {
            Self::Uniform | Self::Rational { .. } => range,
            Self::Gaussian { center, sigma } => around(*center, sigma * (2.0 * EXPONENT).sqrt()),
            Self::SuperGaussian {
                center,
                sigma,
                order,
            } => around(*center, sigma * (2.0 * EXPONENT.powf(order.recip())).sqrt()),
            Self::Parabolic { center, radius } => around(*center, *radius),
            Self::PiecewiseLinear { positions, .. } => {
                [positions[0], positions[positions.len() - 1]]
            }
        };
        [from.max(range[0]), to.min(range[1])]
    }

    pub(super) fn validate(&self) -> Result<(), BeamError> {
        finite("center", self.center().as_slice())?;
        match self {
            Self::Uniform => Ok(()),
            Self::Gaussian { sigma, .. } => positive("sigma", &[*sigma]),
            Self::SuperGaussian { sigma, order, .. } => {
                positive("sigma", &[*sigma])?;
                positive("order", &[*order])
            }
            Self::Parabolic { radius, .. } => positive("radius", &[*radius]),
            Self::Rational {
                numerator,
                denominator,
                ..
            } => {
                finite("numerator", numerator)?;
                finite("denominator", denominator)?;
                let usable = denominator.iter().any(|&b| b != 0.0);
                require("denominator", 0.0, usable, "other than zero")
            }
            Self::PiecewiseLinear { positions, values } => {
                let points = positions.len();
                require(
                    "positions",
                    points as f64,
                    points >= 2,
                    "at least 2 in number",
                )?;
                same_length("list of values", points, values.len())?;
                finite("positions", positions)?;
                not_negative("values", values)?;
                positions.windows(2).try_for_each(|pair| {
                    require("positions", pair[1], pair[1] >= pair[0], "in rising order")
                })
            }
        }
    }
}

/// Σ cₖ xᵏ.
pub(super) fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}
