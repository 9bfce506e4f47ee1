//! Relativistic particle beams, streamed from the front of the window to the back.
//!
//! A [`Beam`] is loaded as one [`Bin`] for each slice. Within a step, [`Deposition`] deposits bin j,
//! which completes the charge on slice j. Once slice j + 1 is solved too, [`BinFields`] holds both
//! and a [`Tracker`] pushes the bin to the next step.
//!
//! Lengths are in c/ωp, ξ = t − z, momenta are u = p/mc with the particle's own mass, and the
//! charge of a macro-particle is in e n₀ (c/ωp)³.

mod bin;
mod bunch;
mod columns;
mod core_emittance;
mod deposition;
mod description;
mod distribution;
mod element;
mod error;
mod load;
mod losses;
mod moments;
mod overlap;
mod particles;
mod profile;
mod push;
mod radiation;
mod scattering;
mod shape;
mod slice;

pub use bin::Bin;
pub use bunch::{Bunch, Current, Width};
pub use core_emittance::{Core, CoreMeter};
pub use deposition::Deposition;
/// Another name for [`Deposition`].
pub use deposition::Deposition as Density;
pub use description::{Beam, Pusher, Source, Spin};
pub use distribution::{Distribution, Offset, Sampling};
pub use element::Element;
pub use error::BeamError;
pub use load::{Loader, Survey};
pub use losses::Losses;
pub use moments::Moments;
pub use overlap::overlap;
pub use particles::{Particle, Particles};
pub use profile::{Geometry, Profile};
pub use push::{BinFields, TrackPoint, Tracker};
pub use radiation::{Emission, Radiation};
pub use scattering::{Diffusion, Ion, Scattering};
pub use shape::Shape;
pub use slice::BeamSlice;

#[cfg(test)]
mod tests;
