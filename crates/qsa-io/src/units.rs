//! openPMD's `unitDimension` for quantities that have no [`Dimension`](crate::Dimension).

pub(crate) const MASS: [f64; 7] = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
pub(crate) const MOMENTUM: [f64; 7] = [1.0, 1.0, -1.0, 0.0, 0.0, 0.0, 0.0];
pub(crate) const TIME: [f64; 7] = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0];
