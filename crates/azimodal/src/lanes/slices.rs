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

/// Asks for `values` to be brought into the cache, for use in a few microseconds.
#[inline]
pub fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(isa) = pulp::x86::V2::try_new() {
        let start = values.as_ptr().cast::<i8>();
        for offset in (0..size_of_val(values)).step_by(size_of::<super::Line>()) {
            isa.sse
                ._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(start.wrapping_add(offset));
        }
    }
    let _ = values;
}
