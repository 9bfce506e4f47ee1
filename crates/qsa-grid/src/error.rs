/// Why a grid could not be made, or a system on it could not be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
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
    /// A team has too many members for the grid.
    #[error("{cells} radial cells cannot be split {members} ways: each part needs at least 4")]
    #[non_exhaustive]
    TooFewCells {
        /// The cells of the whole grid.
        cells: usize,
        /// The members of the team.
        members: usize,
    },
    /// A field does not fit the grid or the solver.
    #[error(transparent)]
    Field(#[from] azimodal::Error),
    /// A system has no finite solution.
    #[error("the radial system has no finite solution: it is singular, or its input is not finite")]
    NotFinite,
}

pub(crate) fn require(
    holds: bool,
    name: &'static str,
    requirement: &'static str,
    value: f64,
) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Parameter {
            name,
            requirement,
            value,
        })
    }
}
