//! The checked description of a run.

mod density;
mod output;
mod refine;
mod resume;

use std::collections::BTreeMap;

use pgc_envelope::{ChiTiming, Pulse, Scheme};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::Beam;
use qsa_particles::ionization::Gas;
use qsa_particles::plasma;

pub use density::Density;
pub(crate) use density::{Along, Channel, Curve};
pub use output::{CheckpointPolicy, Dump, Field, Format, Output, Quantity, Source};
pub use refine::Refinement;
pub use resume::Fingerprint;

use crate::deck::{Dialect, Setting};
use crate::estimate::Scales;
use crate::note::Note;
use crate::syntax::Node;
use crate::units::Units;

/// Everything that a simulation needs, checked and in plasma units.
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
    pub scales: Scales,
}

impl Run {
    /// N, the number of steps.
    pub fn steps(&self) -> usize {
        self.positions.len().saturating_sub(1)
    }

    /// The native deck in plasma units, with every choice and the seed filled in.
    pub fn resolved(&self) -> serde_json::Value {
        self.provenance.deck.to_json()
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

/// A laser pulse and how it is advanced.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Laser {
    /// Unique in the run; letters, digits and `_`.
    pub name: String,
    /// The pulse at s = 0.
    pub pulse: Pulse,
    /// The scheme of its envelope solver.
    pub scheme: Scheme,
}

/// A particle beam.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedBeam {
    /// Unique in the run; letters, digits and `_`.
    pub name: String,
    /// The beam, with a seed of its own.
    pub beam: Beam,
}

/// A species of plasma.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Species {
    /// Unique in the run; letters, digits and `_`.
    pub name: String,
    /// Its charge, mass, lattice, temperature, background and smoothing.
    pub kind: plasma::Species,
    /// The number density; the charge density is the charge times it.
    pub density: Density,
    /// No particle is placed where the number density is lower.
    pub min_density: f64,
}

impl Species {
    /// The number density that gets particles: zero where it is below `min_density`.
    pub fn loaded_density(&self, x: f64, y: f64, s: f64) -> f64 {
        let density = self.density.at(x, y, s);
        if density < self.min_density {
            0.0
        } else {
            density
        }
    }
}

/// A gas, and the species that receives its electrons.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GasSpecies {
    /// The element and its levels.
    pub gas: Gas,
    /// The name, lattice and smoothing. Its density is that of the atoms.
    pub electrons: Species,
}

/// The bounds of the wake's corrector; `None` leaves one to the solver.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WakeOptions {
    /// The most passes in a slice.
    pub max_passes: Option<usize>,
    /// The change, relative to the result, below which it stops.
    pub relative_tolerance: Option<f64>,
    /// The change below which it stops.
    pub absolute_tolerance: Option<f64>,
}
