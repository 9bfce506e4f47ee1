//! A round wake, laid out so that one load reads both nodes of a beam particle's cell.

use azimodal::lanes::{Isa, LANES, Lanes};

use super::forces::LocalForces;
use super::{Cells, Forces};

/// W_r, B_φ, E_z and ∂r|a|² at each node.
#[derive(Clone, Debug)]
pub(crate) struct RoundTable(pub(super) Vec<[f64; 4]>);

impl RoundTable {
    pub fn new(nodes: usize) -> Self {
        Self(vec![[0.0; 4]; nodes])
    }

    /// Takes the `forces` if they are known to be round, and says whether they are.
    pub fn fill(&mut self, forces: &Forces) -> Result<bool, azimodal::Error> {
        let nodes = &mut self.0[..];
        let Some([wake, b_phi, e_z, laser]) = forces.round_rows(nodes.len())? else {
            return Ok(false);
        };
        azimodal::vectorized(
            #[inline(always)]
            move || {
                let (wake, b_phi, e_z) = (
                    &wake[..nodes.len()],
                    &b_phi[..nodes.len()],
                    &e_z[..nodes.len()],
                );
                for k in 0..nodes.len() {
                    nodes[k] = [wake[k], b_phi[k], e_z[k], 0.0];
                }
                for (node, gradient) in nodes.iter_mut().zip(laser) {
                    node[3] = *gradient;
                }
            },
        );
        Ok(true)
    }

    /// The fields between two slices.
    #[inline(always)]
    pub fn gather_between<S: Isa>([front, rear]: [&Self; 2], cells: &Cells<S>) -> LocalForces<S> {
        let (isa, front) = (cells.place.radius.isa(), front.0.as_flattened());
        let rear = &rear.0.as_flattened()[..front.len()];
        let mut rows = [cells.place.radius; LANES];
        #[allow(clippy::needless_range_loop, reason = "it unrolls into registers")]
        for lane in 0..LANES {
            let start = 4 * (cells.nodes[lane] as u32 as usize);
            if let (Some(front), Some(rear)) =
                (front[start..].first_chunk(), rear[start..].first_chunk())
            {
                let behind = Lanes::load(isa, rear) * cells.slices[1].0[lane];
                rows[lane] = Lanes::load(isa, front).mul_add(cells.slices[0].0[lane], behind);
            }
        }
        let (ends, fractions) = (Lanes::transpose(rows), Lanes::load(isa, &cells.fractions.0));
        let mut at = [fractions; 4];
        for k in 0..4 {
            at[k] = (ends[k + 4] - ends[k]).mul_add(fractions, ends[k]);
        }
        let (cos, sin) = (cells.place.cos, cells.place.sin);
        LocalForces {
            wake: [at[0] * cos, at[0] * sin],
            b_perp: [-at[1] * sin, at[1] * cos],
            e_z: at[2],
            b_z: Lanes::splat(isa, 0.0),
            laser_gradient: [at[3] * cos, at[3] * sin],
        }
    }
}
