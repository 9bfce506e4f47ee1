//! A slice of the drivers that has been read and measured, and waits for its wake.

use azimodal::RealField;

use crate::stream::DriverSlice;

#[derive(Debug)]
pub(super) struct Arrival {
    pub drivers: DriverSlice,
    /// Each beam's ρ on the whole radius, where it has any. The list ends with the last that has.
    pub densities: Vec<Option<RealField>>,
}
