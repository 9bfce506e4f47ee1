//! The particles of one species, and the kernels run over them.

use azimodal::RealField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use super::block::Store;
use super::chunks::Chunks;
use super::deposit::Deposit;
use super::moments::{Moment, Moments};
use super::push::{Push, Stage};
use super::sleep::Sleepers;
use super::{PlasmaError, Removed, Species};
use crate::mesh::{ForceTable, ScalarTable};
use azimodal::lanes::dispatch;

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
    /// Whether a particle stands for its image at −y too.
    pub mirrored: bool,
    /// Whether particles are shared among the threads of the `rayon` pool that it is called in.
    pub uses_pool: bool,
    pub arch: Arch,
}

#[derive(Clone, Debug)]
pub(super) struct Population {
    pub species: Species,
    pub store: Store,
    pub sleepers: Sleepers,
    /// For each site of a gas, the slot of the last particle born there.
    pub newest: Vec<usize>,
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
            sleepers: Sleepers::new(max_mode, nodes),
            newest: Vec::new(),
            chunks: Chunks::new(max_mode, nodes, width),
            background: RealField::zeros(max_mode, nodes),
            removed: Removed::default(),
        }
    }

    pub fn clear(&mut self) {
        self.store.clear();
        self.sleepers.clear();
        self.newest.clear();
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

    pub fn sleep(&mut self, setting: &Setting, scratch: &mut Moments) {
        if self.species.has_background() {
            scratch[Moment::Flux].clone_from(&self.background);
            scratch[Moment::Flux].scale(-1.0);
        } else {
            self.scatter(setting, None, scratch);
        }
        self.sleepers.take(&mut self.store, &scratch[Moment::Flux]);
    }

    /// Adds the sleepers to the moments of the others.
    pub fn add_sleepers(&self, moments: &mut Moments) -> Result<(), PlasmaError> {
        if !self.sleepers.is_empty() {
            moments.add_resting(&self.sleepers.flux, self.species.charge_to_mass())?;
        }
        Ok(())
    }

    /// Leaves the species' finished moments, with its background, in `moments`.
    pub fn deposit(
        &mut self,
        setting: &Setting,
        intensity: Option<&ScalarTable>,
        moments: &mut Moments,
    ) -> Result<(), PlasmaError> {
        self.scatter(setting, intensity, moments);
        self.add_sleepers(moments)?;
        moments[Moment::Flux].add_scaled(1.0, &self.background)?;
        if setting.mirrored {
            moments.mirror();
        }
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
