//! How a simulation fails.

use qsa_grid::XiGrid;
use qsa_particles::beam::BeamError;
use qsa_particles::ionization::GasError;
use qsa_particles::plasma::PlasmaError;

/// An error from an [`Observer`](crate::Observer), or from the stream of drivers.
pub type ForeignError = Box<dyn std::error::Error + Send + Sync>;

/// Why a simulation could not be set up or go on. `Display` gives the whole message.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A part of the setup is wrong.
    #[error("{part}: {cause}")]
    #[non_exhaustive]
    Setup {
        /// Its name.
        part: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A step would go backward, or to no finite place.
    #[error("cannot step from s = {from} to s = {to}")]
    #[non_exhaustive]
    Position {
        /// Where it would start.
        from: f64,
        /// Where it would end.
        to: f64,
    },
    /// The radius cannot be shared among so many ranks.
    #[error(transparent)]
    Layout(qsa_grid::Error),
    /// A step could not be computed.
    #[error(transparent)]
    Sweep(#[from] SweepError),
    /// Threads or messages failed.
    #[error("{0}")]
    Parallel(String),
}

impl From<pipeline_mpi::Error<Self>> for Error {
    fn from(error: pipeline_mpi::Error<Self>) -> Self {
        match error {
            pipeline_mpi::Error::Stage(error) => error,
            other => Self::Parallel(other.to_string()),
        }
    }
}

/// Why a step could not be computed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SweepError {
    /// A field overflowed or became NaN.
    #[error(
        "{quantity} is not finite at step {step}, slice {slice} (xi = {xi:.4}). Likely cause: {cause}"
    )]
    #[non_exhaustive]
    NotFinite {
        /// Which field.
        quantity: &'static str,
        /// The step.
        step: usize,
        /// The slice.
        slice: usize,
        /// ξ of the slice.
        xi: f64,
        /// What usually leads to it, and what to change.
        cause: &'static str,
    },
    /// The drivers have gained photons or energy, which the equations do not allow.
    #[error(
        "at step {step} {what} grown {factor:.3} times, which cannot be physical. The scheme is unstable: \
         shorten simulation.step, and leave out laser.iterations"
    )]
    #[non_exhaustive]
    Growth {
        /// What has grown.
        what: String,
        /// Its size over that at the start.
        factor: f64,
        /// The step.
        step: usize,
    },
    /// A solver, a profile or a particle loader refused its input.
    #[error("at step {step}, slice {slice}: {cause}")]
    #[non_exhaustive]
    Physics {
        /// The step.
        step: usize,
        /// The slice.
        slice: usize,
        /// Its own error.
        cause: ForeignError,
    },
    /// The drivers could not be received or sent.
    #[error(transparent)]
    Stream(ForeignError),
    /// The observer failed.
    #[error(transparent)]
    Observer(ForeignError),
}

/// A [`SweepError`] that does not yet know its step and slice.
#[derive(Debug)]
pub(crate) enum Fault {
    WakeNotFinite,
    LaserNotFinite,
    Growth(String, f64),
    Physics(ForeignError),
    Stream(ForeignError),
    Observer(ForeignError),
}

impl Fault {
    pub fn at(self, window: XiGrid, step: usize, slice: usize) -> SweepError {
        self.placed(step, slice, window.position(slice))
    }

    pub fn at_start(self) -> SweepError {
        self.placed(0, 0, 0.0)
    }

    fn placed(self, step: usize, slice: usize, xi: f64) -> SweepError {
        let not_finite = |quantity, cause| SweepError::NotFinite {
            quantity,
            step,
            slice,
            xi,
            cause,
        };
        match self {
            Self::WakeNotFinite => not_finite(
                "the wake field",
                "a driver or a density far too large for the grid; check their units, or use finer cells",
            ),
            Self::LaserNotFinite => not_finite(
                "the laser envelope",
                "an amplitude far too large, or a fixed count of iterations that diverges; \
                 check a0, shorten the step, or use the converged solver",
            ),
            Self::Growth(what, factor) => SweepError::Growth { what, factor, step },
            Self::Physics(cause) => SweepError::Physics { step, slice, cause },
            Self::Stream(cause) => SweepError::Stream(cause),
            Self::Observer(cause) => SweepError::Observer(cause),
        }
    }
}

impl From<qsa_grid::Error> for Fault {
    fn from(error: qsa_grid::Error) -> Self {
        match error {
            qsa_grid::Error::NotFinite => Self::WakeNotFinite,
            other => Self::Physics(other.into()),
        }
    }
}

impl From<pgc_envelope::Error> for Fault {
    fn from(error: pgc_envelope::Error) -> Self {
        match error {
            pgc_envelope::Error::NotFinite => Self::LaserNotFinite,
            other => Self::Physics(other.into()),
        }
    }
}

macro_rules! physics_faults {
    ($($error:ty),*) => {$(
        impl From<$error> for Fault {
            fn from(error: $error) -> Self {
                Self::Physics(error.into())
            }
        }
    )*};
}

physics_faults!(
    azimodal::Error,
    PlasmaError,
    BeamError,
    GasError,
    postcard::Error
);
