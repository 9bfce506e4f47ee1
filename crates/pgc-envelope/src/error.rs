/// What can go wrong when a pulse is described, sampled or advanced.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A call that knows only the two named polarizations met another.
    #[error(
        "a laser is neither linear along x nor circular from x to y; use its Stokes parameters"
    )]
    UnnamedPolarization,
    /// A number is outside its range.
    #[error("{name} must be {expected}, but is {value}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// What it must be.
        expected: &'static str,
        /// What it was.
        value: f64,
    },
    /// A table of points cannot be interpolated.
    #[error("{name} {problem}")]
    Table {
        /// The table or its axis.
        name: &'static str,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// A formula or a chirp gives an impossible value somewhere in the pulse.
    #[error("the pulse's {name} must be {expected}, but is {value} at xi = {xi}")]
    Profile {
        /// The quantity.
        name: &'static str,
        /// What it must be.
        expected: &'static str,
        /// What it was.
        value: f64,
        /// Where.
        xi: f64,
    },
    /// The whole pulse lies in a harmonic that is not kept.
    #[error("the pulse needs harmonics up to {needed}, but the highest kept is {kept}")]
    TooFewHarmonics {
        /// The pulse's |l|.
        needed: usize,
        /// The highest harmonic kept.
        kept: usize,
    },
    /// An array does not fit the grid or the harmonics.
    #[error("{name} has shape {found:?}, but {expected:?} is needed")]
    Shape {
        /// The array.
        name: &'static str,
        /// The shape that fits.
        expected: Vec<usize>,
        /// The shape given.
        found: Vec<usize>,
    },
    /// The new envelope holds an infinity or a NaN.
    #[error("the laser envelope is not finite")]
    NotFinite,
    /// A field does not fit the grid or the harmonics.
    #[error(transparent)]
    Field(#[from] azimodal::Error),
    /// A grid cannot be made, or a radial system solved.
    #[error(transparent)]
    Grid(#[from] qsa_grid::Error),
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    expected: &'static str,
    value: f64,
) -> Result<f64, Error> {
    if holds && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::OutOfRange {
            name,
            expected,
            value,
        })
    }
}

pub(crate) fn finite(name: &'static str, value: f64) -> Result<f64, Error> {
    require(true, name, "finite", value)
}

pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value > 0.0, name, "positive", value)
}

pub(crate) fn non_negative(name: &'static str, value: f64) -> Result<f64, Error> {
    require(value >= 0.0, name, "zero or positive", value)
}

pub(crate) fn same_shape(
    name: &'static str,
    expected: &[usize],
    found: &[usize],
) -> Result<(), Error> {
    if expected == found {
        return Ok(());
    }
    Err(Error::Shape {
        name,
        expected: expected.to_vec(),
        found: found.to_vec(),
    })
}

/// Checks the axis of a table.
pub(crate) fn increasing(name: &'static str, points: &[f64]) -> Result<(), Error> {
    let problem = if points.len() < 2 {
        "must hold at least two points"
    } else if !points.iter().all(|x| x.is_finite()) {
        "must be finite"
    } else if !points.is_sorted_by(|a, b| a < b) {
        "must increase from each point to the next"
    } else {
        return Ok(());
    };
    Err(Error::Table { name, problem })
}
