//! The particles of one species, and the kernels run over them.

use azimodal::RealField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use super::births::Site;
use super::block::{Particle, Store};
use super::chunks::Chunks;
use super::deposit::Deposit;
use super::moments::{Moment, Moments, Sums};
use super::push::{Push, Stage};
use super::sleep::Sleepers;
use super::{PlasmaError, Removed, Species, Tally};
use crate::Residual;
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
    /// All pushes since the front, the one under way included.
    pub travelled: f64,
    /// Whether a particle is a whole ring, kept on the x axis.
    pub planar: bool,
    /// Whether a particle stands for its image at −y too.
    pub mirrored: bool,
    /// Whether particles are shared among the threads of the `rayon` pool that it is called in.
    pub uses_pool: bool,
    pub arch: Arch,
}

impl Setting {
    pub fn has_rings_of(&self, species: &Species) -> bool {
        self.planar && !species.is_born_moving()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Population {
    pub species: Species,
    pub store: Store,
    pub sleepers: Sleepers,
    pub sites: Vec<Site>,
    /// For each slot, if the species has them.
    pub tallies: Vec<Tally>,
    /// The shape of its particles' unresolved spread.
    pub residual: Residual,
    /// The particles that it has handed over, and how far the plasma had come.
    pub fast: Vec<(Particle, f64)>,
    pub chunks: Chunks,
    /// The fixed charge density, as this piece's own particles left it.
    pub background: RealField,
    pub removed: Removed,
}

impl Population {
    pub fn new(setting: &Setting, species: Species) -> Self {
        let width = Moments::width(setting.max_mode, setting.has_rings_of(&species));
        let (max_mode, nodes) = (setting.max_mode, setting.grid.nodes());
        Self {
            species,
            store: Store::default(),
            sleepers: Sleepers::new(max_mode, nodes),
            sites: Vec::new(),
            tallies: Vec::new(),
            residual: Residual::default(),
            fast: Vec::new(),
            chunks: Chunks::new(max_mode, nodes, width),
            background: RealField::zeros(max_mode, nodes),
            removed: Removed::default(),
        }
    }

    pub fn clear(&mut self) {
        self.store.clear();
        self.sleepers.clear();
        self.sites.clear();
        self.tallies.clear();
        self.fast.clear();
        self.chunks.clear_total();
        self.background.clear();
        self.removed = Removed::default();
    }

    /// Whether it has nothing to deposit or push, and no team that waits for it.
    pub fn is_idle(&self, setting: &Setting) -> bool {
        self.store.blocks.is_empty() && self.sleepers.is_empty() && setting.grid.team().is_none()
    }

    /// Deposits this piece's own particles, into its [`sums`](Self::sums).
    pub fn scatter(&mut self, setting: &Setting, intensity: Option<&ScalarTable>) {
        let (grid, arch, kappa) = (&setting.grid, setting.arch, self.species.charge_to_mass());
        let planar = setting.has_rings_of(&self.species);
        self.chunks.clear_total();
        self.chunks.visit(
            &mut self.store.blocks,
            setting.uses_pool,
            |blocks, workspace| {
                if planar {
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
    }

    pub fn sums(&self, setting: &Setting) -> Sums<'_> {
        let (planar, (table, touched)) = (setting.has_rings_of(&self.species), self.chunks.total());
        Sums {
            arch: setting.arch,
            table,
            touched,
            planar,
            mirrored: setting.mirrored || planar != setting.planar,
        }
    }

    pub fn sleep(&mut self, setting: &Setting, scratch: &mut Moments) {
        if self.species.has_background() {
            scratch[Moment::Flux].clone_from(&self.background);
            scratch[Moment::Flux].scale(-1.0);
        } else {
            self.scatter(setting, None);
            scratch.read(self.sums(setting));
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

    /// Adds its sleepers and its background.
    pub fn add_fixed(&self, moments: &mut Moments) -> Result<(), PlasmaError> {
        self.add_sleepers(moments)?;
        Ok(moments[Moment::Flux].add_scaled(1.0, &self.background)?)
    }

    /// What [`Moments::finish`] needs to know of it: its lattice's excess on the axis, and its smoothing.
    pub fn finishing(&self) -> (f64, usize) {
        (
            self.species.lattice().axis_excess(),
            self.species.smoothing(),
        )
    }

    /// The numbers of the populations, by their [`finishing`](Self::finishing), with rings first.
    pub fn groups(all: &[Self], setting: &Setting) -> Vec<Vec<usize>> {
        let key = |&index: &usize| (all[index].finishing().0.to_bits(), all[index].finishing().1);
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|index| (key(index), !setting.has_rings_of(&all[*index].species)));
        let groups = order.chunk_by(|one, other| key(one) == key(other));
        groups.map(<[usize]>::to_vec).collect()
    }

    pub fn push(&mut self, setting: &Setting, forces: &ForceTable, stage: Stage) {
        let (grid, spacing, species) = (&setting.grid, setting.last_push, &self.species);
        self.chunks.visit(
            &mut self.store.blocks,
            setting.uses_pool,
            |blocks, workspace| {
                if setting.has_rings_of(species) {
                    let push = Push::<true> {
                        grid,
                        species,
                        forces,
                        spacing,
                        slice: setting.spacing,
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
                        slice: setting.spacing,
                        stage,
                        blocks,
                        workspace,
                    };
                    dispatch(setting.arch, push);
                }
            },
        );
        self.hand_over(setting);
    }
}
