//! Fixed chunks of particles, which threads may share out.
//!
//! The chunks depend on the particles alone and are summed in order, so the threads change no bit.

use std::ops::Range;

use rayon::prelude::*;

use super::block::Block;
use crate::mesh::{NodeTable, Phases};
use azimodal::lanes::Line;

/// Fewer blocks than this are not worth handing to another thread.
const MIN_BLOCKS: usize = 256;
/// Each chunk has sums for the whole grid, so their number bounds the memory.
const MAX_CHUNKS: usize = 16;

/// What one chunk writes to.
#[derive(Clone, Debug)]
pub(super) struct Workspace {
    pub phases: Phases,
    pub sums: NodeTable,
    pub room: Vec<Line>,
    /// The nodes where `sums` is not zero.
    pub touched: Range<usize>,
    /// The slots in the chunk whose particles must go, and whether for being too fast.
    pub leavers: Vec<(usize, bool)>,
    /// The largest |dh/dξ|/h and γ/h in the last push.
    pub extremes: [f64; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Chunks {
    workspaces: Vec<Workspace>,
    /// The blocks in a chunk and the chunks in use, at the last visit.
    length: usize,
    used: usize,
    max_mode: usize,
    nodes: usize,
    width: usize,
}

impl Chunks {
    /// For sums of `width` lines a node.
    pub fn new(max_mode: usize, nodes: usize, width: usize) -> Self {
        let mut chunks = Self {
            workspaces: Vec::new(),
            length: 1,
            used: 0,
            max_mode,
            nodes,
            width,
        };
        chunks.provide(1);
        chunks
    }

    fn provide(&mut self, count: usize) {
        while self.workspaces.len() < count {
            let sums = NodeTable::new(self.nodes, self.width);
            self.workspaces.push(Workspace {
                phases: Phases::new(self.max_mode),
                room: sums.room(),
                sums,
                touched: 0..0,
                leavers: Vec::new(),
                extremes: [0.0; 2],
            });
        }
    }

    /// Runs `work` on each chunk: in parallel if it `uses_pool` and is in one, and here otherwise.
    pub fn visit(
        &mut self,
        blocks: &mut [Block],
        uses_pool: bool,
        work: impl Fn(&mut [Block], &mut Workspace) + Sync,
    ) {
        let wanted = (blocks.len() / MIN_BLOCKS).clamp(1, MAX_CHUNKS);
        self.length = blocks.len().div_ceil(1 << wanted.ilog2()).max(1);
        self.used = blocks.len().div_ceil(self.length);
        self.provide(self.used);
        if uses_pool && self.used > 1 && rayon::current_thread_index().is_some() {
            let chunks = blocks
                .par_chunks_mut(self.length)
                .zip(&mut self.workspaces)
                .with_max_len(1);
            chunks.for_each(|(blocks, workspace)| work(blocks, workspace));
        } else {
            let chunks = blocks.chunks_mut(self.length).zip(&mut self.workspaces);
            chunks.for_each(|(blocks, workspace)| work(blocks, workspace));
        }
    }

    /// Zeroes the total, ready for a deposit.
    pub fn clear_total(&mut self) {
        let first = &mut self.workspaces[0];
        first
            .sums
            .lines_mut(std::mem::take(&mut first.touched))
            .fill(Line::default());
    }

    /// Moves the other chunks' sums into the first one's.
    pub fn add_up(&mut self) {
        let (first, others) = self.workspaces.split_at_mut(1);
        let total = &mut first[0];
        for chunk in &mut others[..self.used.saturating_sub(1)] {
            let nodes = std::mem::take(&mut chunk.touched);
            total.touched = total.touched.start.min(nodes.start)..total.touched.end.max(nodes.end);
            let sums: &mut [f64] = bytemuck::cast_slice_mut(total.sums.lines_mut(nodes.clone()));
            let terms: &mut [f64] = bytemuck::cast_slice_mut(chunk.sums.lines_mut(nodes));
            azimodal::vectorized(
                #[inline(always)]
                move || {
                    for (sum, term) in sums.iter_mut().zip(terms) {
                        *sum += std::mem::take(term);
                    }
                },
            );
        }
    }

    /// The sums of the last deposit, and the nodes that it touched.
    pub fn total(&self) -> (&NodeTable, &Range<usize>) {
        (&self.workspaces[0].sums, &self.workspaces[0].touched)
    }

    /// Each chunk's extremes, if the last visit was a push.
    pub fn extremes(&self) -> impl Iterator<Item = [f64; 2]> {
        self.workspaces[..self.used]
            .iter()
            .map(|workspace| workspace.extremes)
    }

    /// The slots that the last push wants emptied, and whether for being too fast.
    pub fn leavers(&mut self) -> impl Iterator<Item = (usize, bool)> {
        let slots = self.length * azimodal::lanes::LANES;
        self.workspaces
            .iter_mut()
            .enumerate()
            .flat_map(move |(chunk, workspace)| {
                workspace
                    .leavers
                    .drain(..)
                    .map(move |(slot, fast)| (chunk * slots + slot, fast))
            })
    }
}
