//! Relativistic particle beams.

mod bunch;
mod description;
mod distribution;
mod error;
mod losses;
mod moments;
mod particles;
mod profile;
mod shape;

pub use bunch::{Bunch, Current, Width};
pub use description::{Beam, Pusher, Source, Spin};
pub use distribution::{Distribution, Offset, Sampling};
pub use error::BeamError;
pub use losses::Losses;
pub use moments::Moments;
pub use particles::{Particle, Particles};
pub use profile::{Geometry, Profile};
pub use shape::Shape;
