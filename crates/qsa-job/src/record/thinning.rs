//! Which of a beam's particles a thinned dump holds.

use qsa_deck::{Quantity, Run};
use qsa_particles::beam::Source;

/// Every rank holds the table of picks, so those of later particles are worked out as they come.
const MOST_TABULATED: u64 = 1 << 20;

/// Picks particles by their ids, so that every dump has the same ones and they can be tracked.
///
/// From each `sample` ids in a row it keeps the one of the lowest score. So what a sample keeps is
/// also kept by each of its divisors.
#[derive(Debug)]
pub(super) struct Thinning {
    /// The sorted ids of given particles, unless they count from 0. They may be what an earlier run
    /// has picked, and would all be picked again, so their ranks stand in for them.
    given: Vec<u64>,
    /// A program may have given particles the same ids. Their order then stands in.
    has_repeats: bool,
    /// For each sample, whether it keeps each of the beam's first particles.
    kept: Vec<(usize, Vec<bool>)>,
}

impl Thinning {
    pub fn of(run: &Run, beam: usize) -> Self {
        let own = Quantity::Particles(qsa_deck::Source::Beam(beam));
        let thinned = run.output.dumps.iter();
        let thinned = thinned.filter(|dump| dump.quantity == own && dump.sample > 1);
        let beam = &run.beams[beam].beam;
        let count = beam.count_bound(&run.grid, run.xi) as u64;
        let picks = |sample: u64| {
            let rows = count.min(MOST_TABULATED) / sample;
            let mut kept = vec![false; (rows * sample) as usize];
            let picked = (0..rows).filter_map(|row| in_row(row, sample).min_by_key(|n| score(*n)));
            picked.for_each(|place| kept[place as usize] = true);
            kept
        };
        let kept: Vec<_> = thinned
            .map(|dump| (dump.sample, picks(dump.sample as u64)))
            .collect();
        let mut given = match beam.source() {
            Source::Particles(given) if !kept.is_empty() => given.id().to_vec(),
            _ => Vec::new(),
        };
        given.sort_unstable();
        let has_repeats = !given.is_sorted_by(|one, next| one < next);
        if given.last().is_some_and(|last| *last < count) {
            given = Vec::new();
        }
        Self {
            given,
            has_repeats,
            kept,
        }
    }

    /// The test of an id, for one particle in `sample`. It counts those that a dump has `seen`.
    pub fn keeps(&self, sample: usize, seen: &mut u64) -> impl FnMut(u64) -> bool {
        let known = self.kept.iter().find(|(own, _)| *own == sample);
        let (sample, known) = (sample as u64, known.map_or(&[][..], |(_, kept)| kept));
        move |id| {
            let place = if self.has_repeats {
                std::mem::replace(seen, *seen + 1)
            } else {
                self.given.binary_search(&id).map_or(id, |rank| rank as u64)
            };
            known.get(place as usize).copied().unwrap_or_else(|| {
                in_row(place / sample, sample).all(|other| score(other) >= score(place))
            })
        }
    }
}

/// The `row`-th `sample` numbers.
fn in_row(row: u64, sample: u64) -> impl Iterator<Item = u64> {
    (0..sample).map(move |offset| (row * sample).wrapping_add(offset))
}

/// SplitMix64's finalizer, which gives no two numbers the same score.
fn score(number: u64) -> u64 {
    let mut bits = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
