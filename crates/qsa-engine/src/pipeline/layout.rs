//! Who computes what.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::Range;

use pipeline_mpi::{Pipeline, Seat};
use serde::Serialize;

/// How a run uses its ranks and threads.
///
/// Steps overlap first. Only threads that are left without a step share a step's particles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Layout {
    /// The processes.
    pub ranks: usize,
    /// The ranks that share the radius of one step.
    pub radial_ranks: usize,
    /// The threads in each rank.
    pub threads: usize,
    /// The steps under way at once.
    pub stages: usize,
}

impl Layout {
    /// For `sweeps` that are worth a worker each. `nodes` asks for so many radial ranks and stages,
    /// and a remark comes back if that cannot be followed.
    pub fn choose(
        nodes: Option<[usize; 2]>,
        ranks: usize,
        threads: NonZeroUsize,
        sweeps: usize,
    ) -> (Self, Option<String>) {
        let threads = threads.get();
        let fits = |&[radial, stages]: &[usize; 2]| {
            ranks.is_multiple_of(radial)
                && [1, threads]
                    .map(|each| ranks / radial * each)
                    .contains(&stages)
        };
        let radial_ranks = nodes.filter(fits).map_or(1, |[radial, _]| radial);
        let teams = ranks / radial_ranks;
        let stages = teams * sweeps.div_ceil(teams).clamp(1, threads);
        let remark = nodes.filter(|nodes| !fits(nodes)).map(|[radial, stages]| {
            format!("nodes = [{radial}, {stages}] does not match the {ranks} rank(s) at hand, and is not used")
        });
        (
            Self {
                ranks,
                radial_ranks,
                threads,
                stages,
            },
            remark,
        )
    }

    fn workers_in_a_rank(&self) -> usize {
        self.stages / (self.ranks / self.radial_ranks)
    }

    /// The pipeline that makes `sweeps` over a window of so many `slices`.
    pub fn pipeline(&self, sweeps: Range<usize>, slices: usize) -> Pipeline {
        let count = |count| NonZeroUsize::new(count).unwrap_or(NonZeroUsize::MIN);
        Pipeline::new(sweeps, slices)
            .threads(count(self.workers_in_a_rank()))
            .teams_of(count(self.radial_ranks))
    }

    /// A worker's share of its rank's threads.
    pub(super) fn threads_of(&self, seat: &Seat) -> usize {
        let workers = self.workers_in_a_rank();
        (self.threads - seat.worker % workers).div_ceil(workers)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            ranks,
            radial_ranks,
            threads,
            stages,
        } = *self;
        if ranks > 1 {
            write!(
                out,
                "{ranks} ranks (nodes = [{radial_ranks}, {stages}]) of "
            )?;
        }
        write!(
            out,
            "{threads} thread{}",
            if threads == 1 { "" } else { "s" }
        )
    }
}

#[test]
fn steps_overlap_first_and_nodes_is_followed_where_it_fits() {
    let choose = |nodes, ranks, threads: usize, sweeps| {
        let (layout, remark) = Layout::choose(nodes, ranks, threads.try_into().unwrap(), sweeps);
        (layout.radial_ranks, layout.stages, remark.is_some())
    };
    assert_eq!(choose(None, 1, 8, 50), (1, 8, false));
    assert_eq!(choose(None, 1, 8, 3), (1, 3, false));
    assert_eq!(choose(None, 1, 8, 0), (1, 1, false));
    assert_eq!(choose(None, 4, 2, 50), (1, 8, false));
    assert_eq!(choose(Some([2, 3]), 6, 1, 50), (2, 3, false));
    assert_eq!(choose(Some([2, 6]), 6, 2, 50), (2, 6, false));
    assert_eq!(choose(Some([4, 8]), 4, 1, 50), (1, 4, true));
    assert_eq!(choose(Some([2, 1]), 1, 2, 50), (1, 2, true));
}
