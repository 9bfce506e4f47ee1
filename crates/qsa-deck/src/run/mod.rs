//! The checked description of a run.

mod design;
mod edits;
mod landing;
mod output;
mod refine;
mod resume;
mod setup;

use std::collections::BTreeMap;

use pgc_envelope::ChiTiming;
use qsa_engine::{GasSpecies, Laser, NamedBeam, Species, WakeOptions};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::Element;

pub(crate) use edits::{Digests, stable_hash};
pub use output::{CheckpointPolicy, Dump, Field, Format, Output, Quantity, Source};
pub use refine::Refinement;
pub use resume::Fingerprint;

use crate::estimate::Scales;
use crate::note::Note;
use crate::setting::{Dialect, Setting};
use crate::syntax::Node;
use crate::units::Units;

/// Everything that a deck says, checked and in plasma units.
///
/// Its fields may be edited. [`setup`](Self::setup) checks them again, and the
/// [`fingerprint`](Self::fingerprint) and a [`refined`](Self::refined) run keep the edits. Only
/// what describes the deck, such as its notes and [`resolved`](Self::resolved), stays as it was read.
#[derive(Clone, Debug)]
pub struct Run {
    /// The format of the deck.
    pub dialect: Dialect,
    /// The SI values of the plasma units.
    pub units: Units,
    /// The radial nodes.
    pub grid: RadialGrid,
    /// The slices of the window.
    pub xi: XiGrid,
    /// M, the highest azimuthal harmonic.
    pub max_mode: usize,
    /// s₀ = 0, s₁, …, s_N: where the drivers are after each step.
    pub positions: Vec<f64>,
    /// The seed of all random numbers. It is never 0.
    pub seed: u64,
    /// The wanted MPI layout: radial ranks and pipeline stages.
    pub nodes: Option<[usize; 2]>,
    /// The laser pulses.
    pub lasers: Vec<Laser>,
    /// The species of ionized plasma.
    pub species: Vec<Species>,
    /// The gases.
    pub gases: Vec<GasSpecies>,
    /// The particle beams.
    pub beams: Vec<NamedBeam>,
    /// The external fields.
    pub elements: Vec<Element>,
    /// The bounds of the wake's corrector.
    pub wake: WakeOptions,
    /// Where in a step the lasers take χ.
    pub chi: ChiTiming,
    /// What is written.
    pub output: Output,
    /// When the state is saved.
    pub checkpoint: CheckpointPolicy,
    /// The values that were chosen, then remarks, then warnings.
    pub notes: Vec<Note>,
    pub(crate) provenance: Provenance,
}

/// What a run was made from, so that it can be made again with a change.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// The native deck in plasma units, with every choice filled in.
    pub deck: Node,
    pub setting: Setting,
    /// The keys that were chosen.
    pub chosen: Vec<String>,
    /// What each file that the deck names held, by key.
    pub digests: BTreeMap<String, String>,
    /// A program's density functions, by key.
    pub functions: BTreeMap<String, qsa_engine::Density>,
    pub scales: Scales,
    /// The public fields as the deck gave them.
    pub as_read: Digests,
}

impl Run {
    /// N, the number of steps.
    pub fn steps(&self) -> usize {
        self.positions.len().saturating_sub(1)
    }

    /// The step whose wake stands for the run: the last, or if the plasma has ended by then, the
    /// last on its plateau.
    pub fn last_step_in_plasma(&self) -> usize {
        let species = || {
            self.species
                .iter()
                .chain(self.gases.iter().map(|gas| &gas.electrons))
        };
        let probe = self.provenance.scales.probe;
        let at = |s: &f64| species().map(|one| one.density.at(probe, 0.0, *s)).sum();
        let densities: Vec<f64> = self.positions.iter().map(at).collect();
        // The mean density that the plasma's own electrons are at.
        let steps = self.positions.windows(2).zip(densities.windows(2));
        let [column, squares] = steps.fold([0.0; 2], |[column, squares], (s, n)| {
            let mean = n[0].midpoint(n[1]);
            [
                column + mean * (s[1] - s[0]),
                squares + mean * mean * (s[1] - s[0]),
            ]
        });
        let typical = squares / column;
        let has_ended = densities.last().is_some_and(|last| *last < 0.5 * typical);
        let on_plateau = densities
            .iter()
            .rposition(|density| *density >= 0.999 * typical);
        on_plateau.filter(|_| has_ended).unwrap_or(self.steps())
    }

    /// The native deck in plasma units, with every choice and the seed filled in.
    pub fn resolved(&self) -> serde_json::Value {
        self.provenance.deck.to_json()
    }

    /// What `output.quantities` calls `quantity`, if this run has it.
    pub fn quantity_name(&self, quantity: Quantity) -> Option<String> {
        // The names of groups come before those of their members.
        let mut names = crate::build::catalogue(self).into_iter().rev();
        names.find_map(|(name, members)| (members == [quantity]).then_some(name))
    }

    /// The name of a set of particles.
    ///
    /// # Panics
    /// If the run has no such set.
    pub fn name(&self, source: Source) -> &str {
        match source {
            Source::Plasma(index) => &self.species[index].name,
            Source::Beam(index) => &self.beams[index].name,
            Source::Gas(index) => &self.gases[index].electrons.name,
        }
    }
}
