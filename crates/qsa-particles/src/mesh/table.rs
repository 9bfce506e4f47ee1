//! Quantities interleaved by node, so that a particle reads or adds eight with one instruction.

// Indexed loops of a known length unroll into registers, where iterators are not always inlined.
#![allow(clippy::needless_range_loop)]

use std::ops::Range;

use super::{Cells, Place};
use azimodal::lanes::{Isa, LANES, Lanes, Line};

/// `width` lines of eight quantities at each node.
///
/// A *series* is a run of lines that hold the parts `Re0`, `Re1`, `Im1`, … of eight real fields.
/// With no phases, a series is just one line.
#[derive(Clone, Debug)]
pub(crate) struct NodeTable {
    width: usize,
    lines: Vec<Line>,
}

impl NodeTable {
    /// There is a spare node past the last, which a [`Place`] may cover with no weight.
    pub fn new(nodes: usize, width: usize) -> Self {
        Self {
            width,
            lines: vec![Line::default(); (nodes + 1) * width],
        }
    }

    /// The lines of some nodes.
    #[inline(always)]
    pub fn lines_mut(&mut self, nodes: Range<usize>) -> &mut [Line] {
        &mut self.lines[nodes.start * self.width..nodes.end * self.width]
    }

    /// The series that starts at line `column`, summed at each particle's angle and interpolated
    /// to its radius. Entry k of the result is quantity k of the eight particles. Those from
    /// `USED` on are known to be zero.
    #[inline(always)]
    pub fn gather<S: Isa, const USED: usize>(
        &self,
        place: &Place<S>,
        column: usize,
        phases: &[Line],
    ) -> [Lanes<S>; LANES] {
        let (isa, parts) = (place.radius.isa(), phases.len() + 1);
        let zero = Lanes::splat(isa, 0.0);
        if is_compact(place, phases) {
            let mut values = [zero; LANES];
            for step in 0..place.span {
                let (series, shares) = (
                    self.series(place.first + step, column, parts),
                    place.shares(step),
                );
                for quantity in 0..USED {
                    values[quantity] = shares.mul_add(series[0].0[quantity], values[quantity]);
                }
                for part in 1..parts {
                    let weights = shares * Lanes::load(isa, &phases[part - 1].0);
                    for quantity in 0..USED {
                        values[quantity] =
                            weights.mul_add(series[part].0[quantity], values[quantity]);
                    }
                }
            }
            let [a, b, c, d, e, f, g, h] = values;
            return [a, b, c, d, e, f, g, h];
        }

        let (nodes, fractions) = place.cells();
        let mut by_particle = [Line::default(); LANES];
        for lane in 0..LANES {
            let inner = self.series(nodes[lane], column, parts);
            let outer = self.series(nodes[lane] + 1, column, parts);
            let (mut low, mut high) =
                (Lanes::load(isa, &inner[0].0), Lanes::load(isa, &outer[0].0));
            for part in 1..parts {
                let phase = phases[part - 1].0[lane];
                low = Lanes::load(isa, &inner[part].0).mul_add(phase, low);
                high = Lanes::load(isa, &outer[part].0).mul_add(phase, high);
            }
            by_particle[lane] = (high - low).mul_add(fractions[lane], low).to_line();
        }
        let mut rows = [zero; LANES];
        for lane in 0..LANES {
            rows[lane] = Lanes::load(isa, &by_particle[lane].0);
        }
        Lanes::transpose(rows)
    }

    /// [`gather`](Self::gather) between two tables of one series each.
    #[inline(always)]
    pub fn gather_between<S: Isa>(
        tables: [&Self; 2],
        cells: &Cells<S>,
        phases: &[Line],
    ) -> [Lanes<S>; LANES] {
        let (Cells { place, nodes, .. }, parts) = (cells, phases.len() + 1);
        let (isa, mut rows) = (place.radius.isa(), [place.radius; LANES]);
        let [a, b, c, d] = cells.corners();
        let corners = [a.to_line(), b.to_line(), c.to_line(), d.to_line()];
        let count = tables[0].lines.len();
        let (front, rear) = (&tables[0].lines[..], &tables[1].lines[..count]);
        for part in 0..parts {
            for lane in 0..LANES {
                let (inner, outer) = (nodes[lane] * parts + part, (nodes[lane] + 1) * parts + part);
                let mut value = Lanes::load(isa, &front[outer].0) * corners[1].0[lane];
                value = Lanes::load(isa, &rear[outer].0).mul_add(corners[3].0[lane], value);
                value = Lanes::load(isa, &front[inner].0).mul_add(corners[0].0[lane], value);
                value = Lanes::load(isa, &rear[inner].0).mul_add(corners[2].0[lane], value);
                rows[lane] = match part.checked_sub(1) {
                    None => value,
                    Some(phase) => value.mul_add(phases[phase].0[lane], rows[lane]),
                };
            }
        }
        Lanes::transpose(rows)
    }

    /// The adjoint of [`gather`](Self::gather): adds one or two groups of eight quantities of eight particles.
    /// Each node has a line for each group within each part. `room` is scratch.
    #[inline(always)]
    pub fn scatter<S: Isa, const N: usize>(
        &mut self,
        place: &Place<S>,
        phases: &[Line],
        room: &mut [Line],
        groups: [[Lanes<S>; LANES]; N],
    ) {
        let (isa, parts) = (place.radius.isa(), phases.len() + 1);
        let (lines, _) = self.lines.as_chunks_mut::<N>();
        // Named one by one, they stay in registers.
        let (first, last) = (Lanes::transpose(groups[0]), Lanes::transpose(groups[N - 1]));
        if is_compact(place, phases) {
            // Read back from memory, a lane is broadcast by the load and needs no shuffle.
            let weights = &mut room[..place.span * parts];
            for (step, weights) in weights.chunks_exact_mut(parts).enumerate() {
                let shares = place.shares(step);
                weights[0] = shares.to_line();
                for (weight, phase) in weights[1..].iter_mut().zip(phases) {
                    *weight = (shares * Lanes::load(isa, &phase.0)).to_line();
                }
            }
            for (sums, weights) in lines[place.first * parts..].iter_mut().zip(&*weights) {
                let terms = (weighted_sum(&first, weights), weighted_sum(&last, weights));
                accumulate(&mut sums[0], terms.0);
                if N > 1 {
                    accumulate(&mut sums[N - 1], terms.1);
                }
            }
            return;
        }

        let (nodes, fractions) = place.cells();
        let mut by_particle = [[Line::default(); N]; LANES];
        for lane in 0..LANES {
            (by_particle[lane][0], by_particle[lane][N - 1]) =
                (first[lane].to_line(), last[lane].to_line());
        }
        for lane in 0..LANES {
            let (inner, outer) = lines[nodes[lane] * parts..][..2 * parts].split_at_mut(parts);
            for part in 0..parts {
                for group in 0..N {
                    let mut value = Lanes::load(isa, &by_particle[lane][group].0);
                    if part > 0 {
                        value = value * phases[part - 1].0[lane];
                    }
                    let high = value * fractions[lane];
                    accumulate(&mut inner[part][group], value - high);
                    accumulate(&mut outer[part][group], high);
                }
            }
        }
    }

    /// Scratch for [`scatter`](Self::scatter).
    pub fn room(&self) -> Vec<Line> {
        vec![Line::default(); LANES * self.width]
    }

    /// Adds eight quantities of each particle to line `column` of one node.
    #[inline(always)]
    pub fn add_to<S: Isa>(
        &mut self,
        nodes: &[usize; LANES],
        column: usize,
        quantities: [Lanes<S>; LANES],
    ) {
        let (values, width, lines) = (
            Lanes::transpose(quantities),
            self.width,
            &mut self.lines[..],
        );
        for lane in 0..LANES {
            accumulate(&mut lines[nodes[lane] * width + column], values[lane]);
        }
    }

    #[inline(always)]
    fn series(&self, node: usize, column: usize, parts: usize) -> &[Line] {
        &self.lines[node * self.width + column..][..parts]
    }

    /// Sets line `column` of every node to `scales` times eight rows. An empty row gives zeros.
    #[inline(always)]
    pub fn interleave<S: Isa>(
        &mut self,
        isa: S,
        column: usize,
        rows: [&[f64]; LANES],
        scales: [f64; LANES],
    ) {
        let (zero, scales, width) = (
            Lanes::splat(isa, 0.0),
            Lanes::load(isa, &scales),
            self.width,
        );
        let held = self.lines.len() - width;
        let mut groups = self.lines[..held].chunks_exact_mut(LANES * width);
        let mut node = 0;
        for lines in &mut groups {
            let mut values = [zero; LANES];
            for (value, row) in values.iter_mut().zip(rows) {
                if let Some(run) = row.get(node..).and_then(<[f64]>::first_chunk) {
                    *value = Lanes::load(isa, run);
                }
            }
            for (index, value) in Lanes::transpose(values).into_iter().enumerate() {
                lines[index * width + column] = (value * scales).to_line();
            }
            node += LANES;
        }
        for (node, lines) in (node..).zip(groups.into_remainder().chunks_exact_mut(width)) {
            let values = rows.map(|row| row.get(node).copied().unwrap_or(0.0));
            lines[column] = (Lanes::load(isa, &values) * scales).to_line();
        }
    }

    /// Writes line `column` of the nodes from `first` on, each times its weight, to eight rows, or
    /// `ADDS` it to them. An empty row is passed over.
    #[inline(always)]
    pub fn deinterleave<S: Isa, const ADDS: bool>(
        &self,
        isa: S,
        column: usize,
        first: usize,
        weights: &[f64],
        mut rows: [&mut [f64]; LANES],
    ) {
        let (width, (runs, rest)) = (self.width, weights.as_chunks::<LANES>());
        let mut node = first;
        for (lines, weights) in self.lines[first * width..]
            .chunks_exact(LANES * width)
            .zip(runs)
        {
            let weights = Lanes::load(isa, weights);
            let mut values = [weights; LANES];
            for (index, value) in values.iter_mut().enumerate() {
                *value = Lanes::load(isa, &lines[index * width + column].0);
            }
            for (value, row) in Lanes::transpose(values).into_iter().zip(&mut rows) {
                if let Some(run) = row.get_mut(node..).and_then(<[f64]>::first_chunk_mut) {
                    let term = value * weights;
                    *run = if ADDS {
                        term + Lanes::load(isa, run)
                    } else {
                        term
                    }
                    .to_array();
                }
            }
            node += LANES;
        }
        for (node, weight) in (node..).zip(rest) {
            for (value, row) in self.lines[node * width + column].0.iter().zip(&mut rows) {
                if let Some(entry) = row.get_mut(node) {
                    *entry = value * weight + if ADDS { *entry } else { 0.0 };
                }
            }
        }
    }
}

/// Particles that were loaded side by side mostly stay so. It is then cheaper to go over their few
/// nodes, all eight at once, than over the particles, whose additions to one node would queue up.
#[inline(always)]
fn is_compact<S: Isa>(place: &Place<S>, phases: &[Line]) -> bool {
    place.span <= if phases.is_empty() { 8 } else { 4 }
}

#[inline(always)]
fn weighted_sum<S: Isa>(values: &[Lanes<S>; LANES], Line(weights): &Line) -> Lanes<S> {
    let (mut even, mut odd) = (values[0] * weights[0], values[1] * weights[1]);
    for lane in [2, 4, 6] {
        even = values[lane].mul_add(weights[lane], even);
        odd = values[lane + 1].mul_add(weights[lane + 1], odd);
    }
    even + odd
}

#[inline(always)]
fn accumulate<S: Isa>(sum: &mut Line, term: Lanes<S>) {
    *sum = (Lanes::load(term.isa(), &sum.0) + term).to_line();
}
