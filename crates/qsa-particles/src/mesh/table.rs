//! Quantities interleaved by node, so that a particle reads or adds eight with one instruction.

use std::ops::Range;

use super::Place;
use crate::simd::{Isa, LANES, Lanes, Line};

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
    pub fn new(nodes: usize, width: usize) -> Self {
        Self {
            width,
            lines: vec![Line::default(); nodes * width],
        }
    }

    /// The lines of some nodes.
    #[inline(always)]
    pub fn lines_mut(&mut self, nodes: Range<usize>) -> &mut [Line] {
        &mut self.lines[nodes.start * self.width..nodes.end * self.width]
    }

    /// The series that starts at line `column`, summed at each particle's angle and interpolated
    /// to its radius. Entry k of the result is quantity k of the eight particles.
    #[inline(always)]
    pub fn gather<S: Isa>(
        &self,
        place: &Place<S>,
        column: usize,
        phases: &[Line],
    ) -> [Lanes<S>; LANES] {
        let (isa, width) = (place.radius.isa(), self.width);
        let mut values = [place.radius; LANES];
        // Unrolled by hand, so that the values stay in registers.
        macro_rules! lanes {
            ($($lane:literal)*) => {$({
                let cell = &self.lines[place.nodes[$lane] * width + column..][..width + phases.len() + 1];
                let (inner, outer) = (&cell[..=phases.len()], &cell[width..][..=phases.len()]);
                let (mut low, mut high) = (Lanes::load(isa, &inner[0].0), Lanes::load(isa, &outer[0].0));
                for (part, phase) in phases.iter().enumerate() {
                    low = Lanes::load(isa, &inner[part + 1].0).mul_add(phase.0[$lane], low);
                    high = Lanes::load(isa, &outer[part + 1].0).mul_add(phase.0[$lane], high);
                }
                values[$lane] = (high - low).mul_add(place.fractions[$lane], low);
            })*};
        }
        lanes!(0 1 2 3 4 5 6 7);
        Lanes::transpose(values)
    }

    /// The adjoint of [`gather`](Self::gather): adds eight quantities of eight particles to a
    /// series.
    #[inline(always)]
    pub fn scatter<S: Isa>(
        &mut self,
        place: &Place<S>,
        column: usize,
        phases: &[Line],
        quantities: [Lanes<S>; LANES],
    ) {
        let (isa, width) = (place.radius.isa(), self.width);
        let values = Lanes::transpose(quantities);
        macro_rules! lanes {
            ($($lane:literal)*) => {$({
                let cell = &mut self.lines[place.nodes[$lane] * width + column..][..width + phases.len() + 1];
                let (inner, outer) = cell.split_at_mut(width);
                let (inner, outer) = (&mut inner[..=phases.len()], &mut outer[..=phases.len()]);
                let high = values[$lane] * place.fractions[$lane];
                let low = values[$lane] - high;
                inner[0] = (Lanes::load(isa, &inner[0].0) + low).to_line();
                outer[0] = (Lanes::load(isa, &outer[0].0) + high).to_line();
                for (part, phase) in phases.iter().enumerate() {
                    let (inner, outer) = (&mut inner[part + 1], &mut outer[part + 1]);
                    *inner = low.mul_add(phase.0[$lane], Lanes::load(isa, &inner.0)).to_line();
                    *outer = high.mul_add(phase.0[$lane], Lanes::load(isa, &outer.0)).to_line();
                }
            })*};
        }
        lanes!(0 1 2 3 4 5 6 7);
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
        let mut groups = self.lines.chunks_exact_mut(LANES * width);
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

    /// Writes line `column` of every node, times the node's weight, to eight rows. An empty row is
    /// passed over.
    #[inline(always)]
    pub fn deinterleave<S: Isa>(
        &self,
        isa: S,
        column: usize,
        weights: &[f64],
        mut rows: [&mut [f64]; LANES],
    ) {
        let (width, (runs, rest)) = (self.width, weights.as_chunks::<LANES>());
        let mut node = 0;
        for (lines, weights) in self.lines.chunks_exact(LANES * width).zip(runs) {
            let weights = Lanes::load(isa, weights);
            let mut values = [weights; LANES];
            for (index, value) in values.iter_mut().enumerate() {
                *value = Lanes::load(isa, &lines[index * width + column].0);
            }
            for (value, row) in Lanes::transpose(values).into_iter().zip(&mut rows) {
                if let Some(run) = row.get_mut(node..).and_then(<[f64]>::first_chunk_mut) {
                    *run = (value * weights).to_array();
                }
            }
            node += LANES;
        }
        for (node, weight) in (node..).zip(rest) {
            for (value, row) in self.lines[node * width + column].0.iter().zip(&mut rows) {
                if let Some(entry) = row.get_mut(node) {
                    *entry = value * weight;
                }
            }
        }
    }
}
