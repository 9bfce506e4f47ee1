//! What can be wrong with a beam.

/// Why a beam cannot be described, loaded or pushed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BeamError {
    /// A parameter is outside its range.
    #[error("the beam's {parameter} must be {requirement}, but is {value}")]
    Parameter {
        /// The name of the field or argument.
        parameter: &'static str,
        /// What would be accepted.
        requirement: &'static str,
        /// What was given.
        value: f64,
    },
    /// Arrays that belong together differ in length.
    #[error("the beam's {what} has {found} entries where {expected} are needed")]
    Length {
        /// The array that is too long or too short.
        what: &'static str,
        /// The length of its companions.
        expected: usize,
        /// Its own length.
        found: usize,
    },
    /// A given particle holds a NaN or an infinity.
    #[error("beam particle {index} has a {what} that is not finite")]
    NonFinite {
        /// Its place in the arrays.
        index: usize,
        /// The coordinate at fault.
        what: &'static str,
    },
    /// A given particle's charge has the other sign than the beam's.
    #[error("beam particle {index} has a charge of the other sign than the beam's particles")]
    ChargeSign {
        /// Its place in the arrays.
        index: usize,
    },
    /// The profile gives a NaN or an infinity inside its range.
    #[error("the beam's density is not finite at {position:?}")]
    Density {
        /// Where, in the profile's own coordinates.
        position: [f64; 3],
    },
    /// Random particles cannot be drawn, since the profile is zero nearly everywhere.
    #[error("the beam's profile is empty, or fills too little of its range to be sampled")]
    EmptyProfile,
    /// A Twiss α was given along an axis that has no rms size to relate it to.
    #[error("the beam's alpha needs a Cartesian profile that is Gaussian in that direction")]
    AlphaWithoutGaussian,
    /// A field or a bin does not belong to the grid or the slice at hand.
    #[error("the beam was given {0}")]
    Mismatch(&'static str),
}

/// Refuses `value` unless it is finite and `holds`.
pub(super) fn require(
    parameter: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<(), BeamError> {
    if holds && value.is_finite() {
        return Ok(());
    }
    Err(BeamError::Parameter {
        parameter,
        requirement,
        value,
    })
}

pub(super) fn finite(parameter: &'static str, values: &[f64]) -> Result<(), BeamError> {
    values
        .iter()
        .try_for_each(|&v| require(parameter, v, true, "finite"))
}

pub(super) fn positive(parameter: &'static str, values: &[f64]) -> Result<(), BeamError> {
    values
        .iter()
        .try_for_each(|&v| require(parameter, v, v > 0.0, "positive"))
}

pub(super) fn not_negative(parameter: &'static str, values: &[f64]) -> Result<(), BeamError> {
    values
        .iter()
        .try_for_each(|&v| require(parameter, v, v >= 0.0, "zero or positive"))
}

pub(super) fn same_length(
    what: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), BeamError> {
    if expected == found {
        return Ok(());
    }
    Err(BeamError::Length {
        what,
        expected,
        found,
    })
}
