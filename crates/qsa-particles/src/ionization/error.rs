//! What can be wrong with a gas.

use super::element::Element;
use crate::plasma::PlasmaError;

/// Why a gas cannot be described or ionized.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GasError {
    /// No ionization energies are held for this element.
    #[error("no ionization energies are known for element {0}; there are {known}", known = Element::list())]
    UnknownElement(String),
    /// The charge states are out of order, or more than the atom has electrons.
    #[error("{element} cannot be ionized from charge {from} to charge {to}; it has {electrons} electrons", electrons = element.atomic_number())]
    Levels {
        /// The gas.
        element: Element,
        /// The charge state that it starts in.
        from: usize,
        /// The highest that it may reach.
        to: usize,
    },
    /// A parameter is not a positive number.
    #[error("the {parameter} of a gas must be positive, but is {value}")]
    Parameter {
        /// The name of the argument.
        parameter: &'static str,
        /// What was given.
        value: f64,
    },
    /// The number of quanta is out of range.
    #[error("the number of quanta of a gas must be from 1 to 65536, but is {0}")]
    Quanta(usize),
    /// A field has other harmonics or nodes than the gas was loaded for.
    #[error("a field given to the gas does not have the shape of its grid")]
    Mismatch,
    /// Atoms whose ions move were exposed with no plasma to hold them.
    #[error("the ions of this gas move, so it must be ionized in a plasma")]
    NoPlasma,
    /// Moving ions would not balance the particles that they free.
    #[error("a gas whose ions move must free particles of charge -1, not {0}")]
    NotElectrons(f64),
    /// The plasma did not take an ion.
    #[error(transparent)]
    Plasma(#[from] PlasmaError),
}

pub(super) fn positive(parameter: &'static str, value: f64) -> Result<f64, GasError> {
    if value > 0.0 && value.is_finite() {
        return Ok(value);
    }
    Err(GasError::Parameter { parameter, value })
}
