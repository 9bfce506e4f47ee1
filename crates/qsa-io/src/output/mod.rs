//! Writes fields and particles a slice at a time, in openPMD or in QPAD's layout.

mod description;
mod destination;
mod dump;
mod mesh;
mod openpmd;
mod origin;
mod particles;
pub(crate) mod qpad;
mod window;

pub use description::{Carrier, Layout, Population, Stamp};
pub use destination::Output;
pub use dump::{Dump, EnvelopeId, FieldId, ParticlesId};
pub(crate) use openpmd::{
    DENSITY_ATTRIBUTE, NAME_ATTRIBUTE, VERSION_ATTRIBUTE, mode_factor, origin as openpmd_origin,
};
pub(crate) use origin::Origin;
pub use particles::BeamColumns;
pub use window::Region;
