//! Eight numbers at a time from slices of any length.

use super::{Isa, LANES, Lanes};

/// The entries from `start`, with zeros past the end.
#[inline(always)]
pub fn read<S: Isa>(isa: S, values: &[f64], start: usize) -> Lanes<S> {
    match values
        .get(start..start + LANES)
        .and_then(<[f64]>::first_chunk)
    {
        Some(run) => Lanes::load(isa, run),
        None => Lanes::load_some(isa, values.get(start..).unwrap_or_default()),
    }
}

/// Stores the lanes that there is room for from `start`.
#[inline(always)]
pub fn write<S: Isa>(values: &mut [f64], start: usize, lanes: Lanes<S>) {
    match values
        .get_mut(start..start + LANES)
        .and_then(<[f64]>::first_chunk_mut)
    {
        Some(run) => *run = lanes.to_array(),
        None => lanes.store_some(values.get_mut(start..).unwrap_or_default()),
    }
}
