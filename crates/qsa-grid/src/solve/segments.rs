//! A row of values as eight segments, one in each SIMD lane.

// Indexed loops of a known length unroll into registers, where iterators are not always inlined.
#![allow(clippy::needless_range_loop)]

use std::cell::RefCell;

use azimodal::Scalar;
use azimodal::lanes::{Isa, LANES, Lanes, read, write};

use super::wide::{Stored, parts};

thread_local! {
    /// A solve does not change its solver, and all solvers share this room in the cache.
    static SCRATCH: RefCell<Vec<Stored>> = const { RefCell::new(Vec::new()) };
}

/// Lends `work` room for `N` rows in segments of `length`.
pub(super) fn with_room<const N: usize>(length: usize, work: impl FnOnce([&mut [Stored]; N])) {
    let room = length.next_multiple_of(LANES);
    SCRATCH.with_borrow_mut(|scratch| {
        if scratch.len() < N * room {
            scratch.resize(N * room, Stored::default());
        }
        let mut rows = scratch.chunks_exact_mut(room);
        work(std::array::from_fn(|_| rows.next().unwrap_or_default()));
    });
}

/// Deals `values` out to segments of `length`: entry k of `dealt` gets the k-th of each.
#[inline(always)]
pub(super) fn deal<S: Isa, V: Scalar>(isa: S, values: &[V], length: usize, dealt: &mut [Stored]) {
    let (numbers, parts) = (bytemuck::cast_slice::<V, f64>(values), parts::<V>());
    let room = length.next_multiple_of(LANES / parts);
    for (tile, rows) in dealt[..room].chunks_exact_mut(LANES / parts).enumerate() {
        let mut runs = [Lanes::splat(isa, 0.0); LANES];
        for lane in 0..LANES {
            runs[lane] = read(isa, numbers, lane * length * parts + tile * LANES);
        }
        let columns = Lanes::transpose(runs);
        for k in 0..LANES {
            rows[k / parts][k % parts] = columns[k].to_line();
        }
    }
}

/// Undoes [`deal`]. The last tile may run into the next segment, so it is written first.
#[inline(always)]
pub(super) fn collect<S: Isa, V: Scalar>(
    isa: S,
    dealt: &[Stored],
    length: usize,
    values: &mut [V],
) {
    let (numbers, parts) = (bytemuck::cast_slice_mut::<V, f64>(values), parts::<V>());
    let room = length.next_multiple_of(LANES / parts);
    for (tile, rows) in dealt[..room].chunks_exact(LANES / parts).enumerate().rev() {
        let mut columns = [Lanes::splat(isa, 0.0); LANES];
        for k in 0..LANES {
            columns[k] = Lanes::load(isa, &rows[k / parts][k % parts].0);
        }
        let runs = Lanes::transpose(columns);
        for lane in 0..LANES {
            write(numbers, lane * length * parts + tile * LANES, runs[lane]);
        }
    }
}
