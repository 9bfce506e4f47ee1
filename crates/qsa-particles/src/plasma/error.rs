/// Why a plasma could not be described, loaded or advanced.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlasmaError {
    /// A number is outside its range.
    #[error("{name} must be {requirement}, not {value}")]
    #[non_exhaustive]
    Parameter {
        /// What the number is.
        name: &'static str,
        /// What it must be.
        requirement: &'static str,
        /// What it was.
        value: f64,
    },
    /// A profile gave a density that no plasma has.
    #[error("the density at x = {x}, y = {y} is {density}: it must be finite and not negative")]
    #[non_exhaustive]
    Density {
        /// Where, along x.
        x: f64,
        /// Where, along y.
        y: f64,
        /// What the profile gave.
        density: f64,
    },
    /// The plasma has no species of that number.
    #[error("the plasma has no species {0}")]
    NoSuchSpecies(usize),
    /// Rings move along r only, and were given a field that would turn them.
    #[error("a plasma of rings cannot follow W_φ, B_r or B_z: make it without `using_rings`")]
    AzimuthalForce,
    /// A field does not fit the plasma's grid or harmonics.
    #[error(transparent)]
    Grid(#[from] qsa_grid::Error),
}

impl From<azimodal::Error> for PlasmaError {
    fn from(error: azimodal::Error) -> Self {
        Self::Grid(error.into())
    }
}

pub(super) fn require(
    holds: bool,
    name: &'static str,
    requirement: &'static str,
    value: f64,
) -> Result<(), PlasmaError> {
    if holds {
        Ok(())
    } else {
        Err(PlasmaError::Parameter {
            name,
            requirement,
            value,
        })
    }
}
