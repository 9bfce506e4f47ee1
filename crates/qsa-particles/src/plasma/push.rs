//! The kernel that kicks and drifts plasma particles, or only corrects their prediction.

use qsa_grid::RadialGrid;

use super::Species;
use super::block::Block;
use super::chunks::Workspace;
use super::motion::{Momentum, Surroundings, quiver_mass, weighting};
use crate::mesh::{ForceTable, Locator, Place, TILE};
use azimodal::lanes::{Isa, Kernel, LANES, Lanes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// Predicts the momenta on this slice again, from this slice's own fields.
    Correct,
    /// Goes on to a slice this far behind.
    Advance(f64),
}

pub(super) struct Push<'a, const PLANAR: bool> {
    pub grid: &'a RadialGrid,
    pub species: &'a Species,
    pub forces: &'a ForceTable,
    /// The distance from the slice in front. The momenta are half of it behind the positions.
    pub spacing: f64,
    /// Δξ.
    pub slice: f64,
    pub stage: Stage,
    pub blocks: &'a mut [Block],
    pub workspace: &'a mut Workspace,
}

impl<const PLANAR: bool> Kernel for Push<'_, PLANAR> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            grid,
            species,
            forces,
            spacing,
            stage,
            blocks,
            workspace,
            ..
        } = self;
        let (kappa, span) = (species.charge_to_mass(), grid.span());
        let (inner, outer) = (span.start * span.start, span.end * span.end);
        let (advances, next) = match stage {
            Stage::Advance(next) => (true, next),
            Stage::Correct => (false, spacing),
        };
        let kick = spacing.midpoint(next);
        // The prediction needs the rates a quarter of a push ahead of its slice. Over one slice these
        // will do. For a stride they are taken on the line through them and the last slice's.
        let reach = match (next > self.slice, advances) {
            (false, _) => 0.0,
            (true, true) => -0.75 * (next / spacing).min(2.0),
            (true, false) => 0.25,
        };
        let (whole, half) = (Lanes::splat(isa, kick), Lanes::splat(isa, 0.5 * next));
        let (mut rate, mut fastest) = (Lanes::splat(isa, 0.0), Lanes::splat(isa, 0.0));
        let speed_limit = 2.0 * species.max_weighting() - 1.0;
        let locator = Locator::new(grid);
        let mut places = [Place::new::<PLANAR>(&locator, whole, whole); TILE];
        let mut gathered = [forces.gather::<S, PLANAR>(&places[0], &[]); TILE];
        for start in (0..blocks.len()).step_by(TILE) {
            let count = TILE.min(blocks.len() - start);
            let (tile, later) = blocks[start..].split_at_mut(count);
            for index in 0..tile.len() {
                places[index] = tile[index].place::<S, PLANAR>(isa, &locator);
            }
            for index in 0..tile.len() {
                tile[index].prefetch_past::<S, PLANAR>(isa);
                let phases = if PLANAR {
                    &[]
                } else {
                    workspace.phases.at(&places[index])
                };
                forces
                    .gather::<S, PLANAR>(&places[index], phases)
                    .store::<PLANAR>(&mut gathered[index]);
            }
            for index in 0..tile.len() {
                if let Some(block) = later.get(index) {
                    block.prefetch_slice::<S, PLANAR>(isa);
                }
                let (block, forces, index) = (&mut tile[index], gathered[index], start + index);
                let mut x = Lanes::load(isa, &block.x.0);
                let mut y = if PLANAR {
                    x
                } else {
                    Lanes::load(isa, &block.y.0)
                };
                let around = Surroundings {
                    forces,
                    quiver_mass: quiver_mass(kappa, Lanes::load(isa, &block.intensity.0)),
                    kappa,
                };

                let behind = Momentum::<S, PLANAR>::load(isa, &block.behind);
                let rates = around.rates(behind, Momentum::load(isa, &block.predicted), whole);
                let mut ahead = if advances {
                    behind.advanced(whole, rates)
                } else {
                    behind
                };
                let mut predicted = ahead.advanced(
                    half,
                    rates.towards(Momentum::load(isa, &block.rates), reach),
                );
                let stiff = around.is_stiff(behind, rates, kick);
                if stiff.any() {
                    std::hint::cold_path();
                    if advances {
                        ahead = Momentum::select(
                            stiff,
                            around.sub_step(behind, stiff.select(whole, 0.0)),
                            ahead,
                        );
                    }
                    predicted = Momentum::select(
                        stiff,
                        around.sub_step(ahead, stiff.select(half, 0.0)),
                        predicted,
                    );
                }
                predicted.store(&mut block.predicted);

                if advances {
                    ahead.store(&mut block.behind);
                    rates.store(&mut block.rates);
                    let inverse_h = ahead.h.recip();
                    let is_real = Lanes::load(isa, &block.flux.0).abs().gt(0.0) & ahead.h.gt(0.0);
                    rate = is_real.select(rates.h.abs() * inverse_h, 0.0).max(rate);
                    fastest = is_real
                        .select(weighting(ahead, around.quiver_mass, inverse_h), 0.0)
                        .max(fastest);
                    let drift = inverse_h * next;
                    x = ahead.x.mul_add(drift, x);
                    block.x = x.to_line();
                    if !PLANAR {
                        y = ahead.y.mul_add(drift, y);
                        block.y = y.to_line();
                    }
                }

                // Written so that NaN fails.
                let squared = if PLANAR { x * x } else { x.mul_add(x, y * y) };
                let allowed = predicted.h * predicted.h.abs() * speed_limit;
                let slow = predicted.squared_plus(around.quiver_mass).lt(allowed);
                let leaves = !(slow & squared.lt(outer)) | squared.lt(inner);
                if leaves.any() {
                    std::hint::cold_path();
                    let too_fast = (!slow).bits();
                    let leavers = leaves
                        .lanes()
                        .map(|lane| (index * LANES + lane, too_fast >> lane & 1 == 1));
                    workspace.leavers.extend(leavers);
                }
            }
        }
        if advances {
            workspace.extremes = [rate.greatest(), fastest.greatest()];
        }
    }
}
