//! What a program can put in a deck, and a text cannot: functions, and pulses and bunches in memory.

use std::fmt::{self, Debug};
use std::sync::Arc;

use qsa_engine::Density;

use crate::build::digest;
use crate::import::{ImportError, ImportedBeam, ImportedLaser};
use crate::units::Units;

/// A value for the key `function`, `pulse` or `bunch`. See [`Deck::supply`](crate::Deck::supply).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Supplied {
    /// The `function` of a plasma or a gas.
    Function(DensityFunction),
    /// The `pulse` of a laser.
    Pulse(Arc<dyn PulseSource>),
    /// The `bunch` of a beam.
    Bunch(Arc<dyn BunchSource>),
}

/// A laser pulse in memory.
pub trait PulseSource: Debug + Send + Sync {
    /// The pulse in plasma units, with its centroid at `center`. Without that it keeps its place,
    /// or goes to 0 if it has none. A Cartesian pulse is projected onto `max_mode` harmonics.
    ///
    /// # Errors
    /// If it is not a pulse.
    fn laser(
        &self,
        center: Option<f64>,
        max_mode: usize,
        units: &Units,
    ) -> Result<Box<dyn ImportedLaser>, ImportError>;
}

/// Beam particles in memory.
pub trait BunchSource: Debug + Send + Sync {
    /// The particles in plasma units, in their own place.
    ///
    /// # Errors
    /// If they are not a beam.
    fn beam(&self, units: &Units) -> Result<ImportedBeam, ImportError>;
}

type OfPoints = dyn Fn(&[[f64; 3]]) -> Vec<f64> + Send + Sync;

/// A number density in m⁻³, as a function of many points (x, y, s) in m at once.
///
/// It gives NaN where it fails. That, or a negative value, ends the run.
#[derive(Clone)]
pub struct DensityFunction {
    is_round: bool,
    function: Arc<OfPoints>,
}

impl DensityFunction {
    /// One that `is_round` is asked only at (r, 0, s).
    pub fn new(
        is_round: bool,
        function: impl Fn(&[[f64; 3]]) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            is_round,
            function: Arc::new(function),
        }
    }

    pub(crate) fn in_plasma_units(&self, units: Units) -> Density {
        let function = Arc::clone(&self.function);
        let (metres, reference) = (units.length_si(), units.density_si());
        Density::batched(self.is_round, move |points| {
            let points: Vec<_> = points.iter().map(|at| at.map(|x| x * metres)).collect();
            let scaled = |n: f64| if n < 0.0 { f64::NAN } else { n / reference };
            function(&points).into_iter().map(scaled).collect()
        })
    }
}

/// A digest of a function's values over a `length`, which it ends with.
pub(crate) fn probed(function: &Density, length: f64) -> String {
    let probe = |k: u32| {
        let (r, s) = (0.5 * f64::from(1 + k % 4), f64::from(k) / 64.0);
        function.at(0.8 * r, 0.6 * r, s * length)
    };
    let contents = Density::in_batches(|| digest((0..=64).map(probe)));
    format!("{contents} up to s = {length}")
}

/// The digest of `function` at the points that an `earlier` digest was made from.
pub(crate) fn probed_as(function: &Density, earlier: &str) -> Option<String> {
    let length = earlier.rsplit(' ').next()?.parse().ok()?;
    Some(probed(function, length))
}

impl Debug for DensityFunction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("DensityFunction")
            .field("is_round", &self.is_round)
            .finish_non_exhaustive()
    }
}
