//! The density of a plasma or a gas.

use std::fmt;
use std::sync::Arc;

/// A number density n(x, y, s) in units of n₀, with lengths in c/ωp. Cloning is cheap.
///
/// A step fails, and names the place, where it meets a density that is negative or not finite.
///
/// ```
/// // A parabolic channel behind a ramp.
/// let density = qsa_engine::Density::round(|r, s| (1.0 + 0.1 * r * r) * (s / 50.0).min(1.0));
/// assert_eq!(density.at(3.0, 4.0, 25.0), 1.75);
/// ```
#[derive(Clone)]
pub struct Density {
    function: Arc<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>,
    is_round: bool,
}

impl Density {
    /// The same everywhere.
    pub fn uniform(density: f64) -> Self {
        Self::round(move |_, _| density)
    }

    /// A function of r and s. It is called once for each ring of particles.
    pub fn round(density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            is_round: true,
            ..Self::from_fn(move |x, y, s| density((x * x + y * y).sqrt(), s))
        }
    }

    /// A function of x, y and s. The plasma keeps its harmonics up to the setup's `max_mode`, so
    /// with M = 0 it is averaged around the axis.
    pub fn from_fn(density: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            function: Arc::new(density),
            is_round: false,
        }
    }

    /// The density at a point.
    pub fn at(&self, x: f64, y: f64, s: f64) -> f64 {
        (self.function)(x, y, s)
    }

    /// Whether it cannot depend on the angle.
    pub fn is_round(&self) -> bool {
        self.is_round
    }
}

impl fmt::Debug for Density {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Density")
            .field("is_round", &self.is_round)
            .finish_non_exhaustive()
    }
}
