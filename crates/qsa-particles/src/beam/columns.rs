//! Eight particles at a time from arrays of any length.

use crate::simd::{Isa, LANES, Lanes};

/// The entries from `start`, with zeros past the end: a particle at rest on the axis, with no charge.
#[inline(always)]
pub(super) fn read<S: Isa>(isa: S, column: &[f64], start: usize) -> Lanes<S> {
    match column
        .get(start..start + LANES)
        .and_then(<[f64]>::first_chunk)
    {
        Some(run) => Lanes::load(isa, run),
        None => Lanes::load(isa, &padded(&column[start..])),
    }
}

/// Stores the lanes that the column has room for.
#[inline(always)]
pub(super) fn write<S: Isa>(column: &mut [f64], start: usize, values: Lanes<S>) {
    match column
        .get_mut(start..start + LANES)
        .and_then(<[f64]>::first_chunk_mut)
    {
        Some(run) => *run = values.to_array(),
        None => store_rest(&mut column[start..], values.to_array()),
    }
}

#[inline(always)]
pub(super) fn read3<S: Isa>(isa: S, [a, b, c]: &[Vec<f64>; 3], start: usize) -> [Lanes<S>; 3] {
    [
        read(isa, a, start),
        read(isa, b, start),
        read(isa, c, start),
    ]
}

#[inline(always)]
pub(super) fn write3<S: Isa>([a, b, c]: &mut [Vec<f64>; 3], start: usize, values: [Lanes<S>; 3]) {
    write(a, start, values[0]);
    write(b, start, values[1]);
    write(c, start, values[2]);
}

#[cold]
fn padded(rest: &[f64]) -> [f64; LANES] {
    std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0))
}

#[cold]
fn store_rest(rest: &mut [f64], values: [f64; LANES]) {
    rest.iter_mut()
        .zip(values)
        .for_each(|(entry, value)| *entry = value);
}

/// How far each ξ is from the front of its bin to the back, from 0 to 1.
#[inline(always)]
pub(super) fn depth<S: Isa>(xi: Lanes<S>, front: f64, inverse_spacing: f64) -> Lanes<S> {
    ((xi - front) * inverse_spacing).max(0.0).min(1.0)
}
