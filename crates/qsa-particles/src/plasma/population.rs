//! The particles of one species, and the kernels run over them.

use azimodal::RealField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use super::block::Store;
use super::chunks::Chunks;
use super::deposit::Deposit;
use super::moments::{Moment, Moments};
use super::push::{Push, Stage};
use super::{PlasmaError, Removed, Species};
use crate::mesh::{ForceTable, ScalarTable};
use crate::simd::dispatch;

/// What all the species of a plasma share.
#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub grid: RadialGrid,
    pub max_mode: usize,
    /// Δξ, and the length of the last push.
    pub spacing: f64,
    pub last_push: f64,
    /// Whether a particle is a whole ring, kept on the x axis.
    pub planar: bool,
    /// Whether particles are shared among the threads of the `rayon` pool that it is called in.
    pub uses_pool: bool,
    pub arch: Arch,
}

#[derive(Clone, Debug)]
pub(super) struct Population {
    pub species: Species,
    pub store: Store,
    pub chunks: Chunks,
    /// The fixed charge density, as this piece's own particles left it.
    pub background: RealField,
    pub removed: Removed,
}

impl Population {
    pub fn new(setting: &Setting, species: Species, width: usize) -> Self {
        let (max_mode, nodes) = (setting.max_mode, setting.grid.nodes());
        Self {
            species,
            store: Store::default(),
            chunks: Chunks::new(max_mode, nodes, width),
            background: RealField::zeros(max_mode, nodes),
            removed: Removed::default(),
        }
    }

    pub fn clear(&mut self) {
        self.store.clear();
        self.background.clear();
        self.removed = Removed::default();
    }

    /// Leaves this piece's own particles' moments in `moments`.
    pub fn scatter(
        &mut self,
        setting: &Setting,
        intensity: Option<&ScalarTable>,
        moments: &mut Moments,
    ) {
        let (grid, arch, kappa) = (&setting.grid, setting.arch, self.species.charge_to_mass());
        self.chunks.clear_total();
        self.chunks.visit(
            &mut self.store.blocks,
            setting.uses_pool,
            |blocks, workspace| {
                if setting.planar {
                    dispatch(
                        arch,
                        Deposit::<true> {
                            grid,
                            kappa,
                            intensity,
                            blocks,
                            workspace,
                        },
                    );
                } else {
                    dispatch(
                        arch,
                        Deposit::<false> {
                            grid,
                            kappa,
                            intensity,
                            blocks,
                            workspace,
                        },
                    );
                }
            },
        );
        self.chunks.add_up();
        moments.read(arch, self.chunks.total());
    }

    /// Leaves the species' finished moments, with its background, in `moments`.
    pub fn deposit(
        &mut self,
        setting: &Setting,
        intensity: Option<&ScalarTable>,
        moments: &mut Moments,
    ) -> Result<(), PlasmaError> {
        self.scatter(setting, intensity, moments);
        moments[Moment::Flux].add_scaled(1.0, &self.background)?;
        let axis_excess = self.species.lattice().axis_excess();
        Ok(moments.finish(&setting.grid, axis_excess, self.species.smoothing())?)
    }

    pub fn push(&mut self, setting: &Setting, forces: &ForceTable, stage: Stage) {
        let (grid, spacing, species) = (&setting.grid, setting.last_push, &self.species);
        self.chunks.visit(
            &mut self.store.blocks,
            setting.uses_pool,
            |blocks, workspace| {
                if setting.planar {
                    let push = Push::<true> {
                        grid,
                        species,
                        forces,
                        spacing,
                        stage,
                        blocks,
                        workspace,
                    };
                    dispatch(setting.arch, push);
                } else {
                    let push = Push::<false> {
                        grid,
                        species,
                        forces,
                        spacing,
                        stage,
                        blocks,
                        workspace,
                    };
                    dispatch(setting.arch, push);
                }
            },
        );
        self.hand_over(grid);
    }
}
