//! What a physicist works out by hand: scales, derived quantities, warnings and cost.

mod beam;
mod cost;
mod derived;
mod flight;
mod landmarks;
mod laser;
mod scales;
mod warnings;

pub(crate) use beam::BeamScales;
pub use cost::Cost;
pub(crate) use cost::require_memory;
pub use derived::Derived;
pub(crate) use landmarks::JUMP;
pub(crate) use laser::{LaserScales, Optics, Span};
pub(crate) use scales::{PlasmaScales, Scales};
pub(crate) use warnings::warnings;

/// `count` + 1 evenly spaced values from `from` to `to`.
fn spaced(from: f64, to: f64, count: u32) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=count).map(move |i| from + (to - from) * f64::from(i) / f64::from(count))
}
