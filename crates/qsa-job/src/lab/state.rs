//! One step of a run, in SI.

use ndarray::Array3;

use super::{Bunch, Pulse};

/// The fields, lasers and beams at one step.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// The distance travelled, in m.
    pub s: f64,
    /// The radius of each node, in m.
    pub r: Vec<f64>,
    /// The ξ of each slice, in m.
    pub xi: Vec<f64>,
    /// Those of the deck's `output.quantities` that are real fields, on the whole grid.
    pub fields: Vec<Field>,
    /// The lasers.
    pub lasers: Vec<Pulse>,
    /// The beams, with their particles in no particular order.
    pub beams: Vec<Bunch>,
}

/// A real field in SI.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// Its name in `output.quantities`.
    pub name: String,
    /// Its unit, such as `V/m`.
    pub unit: &'static str,
    /// At (slice, row, node), with the rows of an [`azimodal::RealField`].
    pub rows: Array3<f64>,
}
