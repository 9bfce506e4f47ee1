//! Relativistic particle beams.

mod bin;
mod bunch;
mod columns;
mod density;
mod description;
mod distribution;
mod error;
mod load;
mod losses;
mod moments;
mod particles;
mod profile;
mod push;
mod shape;

pub use bin::Bin;
pub use bunch::{Bunch, Current, Width};
pub use density::Density;
pub use description::{Beam, Pusher, Source, Spin};
pub use distribution::{Distribution, Offset, Sampling};
pub use error::BeamError;
pub use load::{Loader, Survey};
pub use losses::Losses;
pub use moments::Moments;
pub use particles::{Particle, Particles};
pub use profile::{Geometry, Profile};
pub use push::{BinFields, Tracker};
pub use shape::Shape;
