//! The list of what a run has saved.

use crate::quantity::Quantity;
use crate::scales::{Dimension, Scales};

/// One thing that a run has saved.
#[derive(Clone, Debug)]
pub(super) struct Item {
    pub name: String,
    /// Its path in an openPMD iteration, or its folder in QPAD's layout.
    pub place: String,
    pub dimension: Dimension,
    pub is_envelope: bool,
    pub steps: Vec<usize>,
}

impl Item {
    pub fn new(name: String, place: String, dimension: Dimension) -> Self {
        Self {
            name,
            place,
            dimension,
            is_envelope: false,
            steps: Vec::new(),
        }
    }

    pub fn envelope(name: String, place: String) -> Self {
        Self {
            is_envelope: true,
            ..Self::new(name, place, Dimension::One)
        }
    }
}

/// What people call a quantity: `Ez`, `Bphi_plasma`, `psi`, `rho_beam1`.
pub(super) fn plain_name(quantity: &Quantity) -> String {
    match quantity {
        Quantity::Vector(vector, part) => format!(
            "{}{}{}",
            vector.letter(),
            part.name(),
            vector.tagged("_plasma")
        ),
        other => other.record().0,
    }
}

#[derive(Debug, Default)]
pub(super) struct Catalogue {
    pub fields: Vec<Item>,
    /// Fields that follow from the others, or from the particles that their `place` names.
    pub derived: Vec<Item>,
    pub particles: Vec<Item>,
    pub scales: Option<Scales>,
    /// The dumps that cannot be opened.
    pub damaged: Vec<usize>,
}
