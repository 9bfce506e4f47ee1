//! The density of a plasma or a gas.

mod batch;
mod map;

use std::fmt;
use std::sync::Arc;

pub use map::DensityMap;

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
    is_batched: bool,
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
            is_batched: false,
        }
    }

    /// A function of many points (x, y, s) at once, for one that is costly to call. A step calls it
    /// once. If it `is_round`, it is asked only at (r, 0, s).
    ///
    /// ```
    /// let ramp = qsa_engine::Density::batched(true, |points| points.iter().map(|[_, _, s]| s / 8.0).collect());
    /// assert_eq!(ramp.at(3.0, 4.0, 2.0), 0.25);
    /// ```
    pub fn batched(
        is_round: bool,
        densities: impl Fn(&[[f64; 3]]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        let densities: Arc<batch::Function> = Arc::new(densities);
        let density = if is_round {
            Self::round(move |r, s| batch::value(&densities, [r, 0.0, s]))
        } else {
            Self::from_fn(move |x, y, s| batch::value(&densities, [x, y, s]))
        };
        Self {
            is_batched: true,
            ..density
        }
    }

    /// This density times `factor`, which is not asked where this is zero.
    #[must_use]
    pub fn times(self, factor: Self) -> Self {
        Self {
            is_round: self.is_round && factor.is_round,
            is_batched: self.is_batched || factor.is_batched,
            function: Arc::new(move |x, y, s| match self.at(x, y, s) {
                0.0 => 0.0,
                density => density * factor.at(x, y, s),
            }),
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
