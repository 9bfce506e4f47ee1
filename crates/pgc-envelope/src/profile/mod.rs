//! Laser pulses at s = 0.

mod longitudinal;
mod pulse;
mod sampling;
mod spline;
mod transverse;

use std::fmt;
use std::sync::Arc;

pub use longitudinal::Longitudinal;
pub use pulse::Pulse;
pub use sampling::Content;
pub use spline::SplineEnds;
pub use transverse::{Astrl, Normalization, Pulselets, Transverse};

/// A caller's function, shared between clones.
struct Shared<F: ?Sized>(Arc<F>);

impl<F: ?Sized> Clone for Shared<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Shared<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}

type Formula = Shared<dyn Fn(f64) -> f64 + Send + Sync>;

impl Formula {
    fn new(function: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(function))
    }

    fn at(&self, x: f64) -> f64 {
        (self.0)(x)
    }
}
