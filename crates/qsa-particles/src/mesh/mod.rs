//! Between particles and nodes: the one gather and the one scatter that every species uses.

mod forces;
mod place;
mod round;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use forces::{ForceTable, LocalForces, ScalarTable};
pub use forces::{Forces, Ponderomotive};
pub(crate) use place::{Cells, Locator, Phases, Place, Polar, TILE};
pub(crate) use round::RoundTable;
pub(crate) use table::NodeTable;
