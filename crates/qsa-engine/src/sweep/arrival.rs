//! A slice of the drivers that has been read and measured, and waits for its wake.

use azimodal::RealField;

use crate::stream::DriverSlice;

#[derive(Debug)]
pub(super) struct Arrival {
    pub drivers: DriverSlice,
    /// Each beam's ρ on the whole radius, where it has any.
    pub densities: Vec<Option<RealField>>,
    /// Each laser's ∫ |a|² d²r, and then each beam's |∫ ρ d²r|.
    pub strengths: Vec<f64>,
}
