//! The memory and the time that a run takes.

use std::ops::Add;

use qsa_engine::Species;
use qsa_particles::beam::Source as BeamSource;

use crate::error::{ErrorKind, Result};
use crate::keys::Reader;
use crate::machine::machine_memory;
use crate::run::{Quantity, Run, Source};
use crate::syntax::shown;

const PROGRAM_BYTES: f64 = 24e6;
const PLASMA_PARTICLE_BYTES: f64 = 160.0;
const BEAM_PARTICLE_BYTES: f64 = 70.0;
/// The fields, sources and solver coefficients of one slice, for each node and row of harmonics.
const NODE_BYTES: f64 = 800.0;

/// An estimate of what a run takes, good to about a factor of two.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The peak memory in bytes, with one worker.
    pub memory: f64,
    /// The time in seconds, on one core of a current processor.
    pub seconds: f64,
    /// The bytes of output.
    pub disk: f64,
    /// The plasma particles in a slice.
    pub plasma_particles: f64,
    /// The beam particles in all, at most.
    pub beam_particles: f64,
}

impl Run {
    /// What this run will take.
    pub fn cost(&self) -> Cost {
        let (nodes, slices) = (self.grid.nodes() as f64, self.xi.slices() as f64);
        let (modes, rows) = (self.max_mode as f64, (2 * self.max_mode + 1) as f64);
        let gases = self
            .gases
            .iter()
            .map(|gas| self.slice_particles(&gas.electrons) * (1 + gas.gas.levels().len()) as f64);
        let plasma_particles: f64 = self
            .species
            .iter()
            .map(|species| self.slice_particles(species))
            .chain(gases)
            .fold(0.0, f64::add);
        let beam_particles: f64 = (0..self.beams.len())
            .map(|beam| self.beam_particles(beam))
            .fold(0.0, f64::add);

        let [mut largest_dump, mut disk] = [0.0; 2];
        for dump in self.output.due(0, false) {
            let grid = 8.0 * rows * nodes * slices
                / (self.output.stride[0] * self.output.stride[1]) as f64;
            let bytes = match dump.quantity {
                Quantity::Envelope(_) => 2.0 * grid,
                Quantity::Particles(Source::Beam(beam)) => {
                    64.0 * self.beam_particles(beam) / dump.sample as f64
                }
                Quantity::Particles(_) => 64.0 * plasma_particles / dump.sample as f64,
                _ => grid,
            };
            largest_dump += bytes;
            disk += bytes * (1 + self.steps() / dump.every) as f64;
        }
        // Slices ahead of a pulse are dark and take no room; χ is kept for each lit one.
        let lit = |front: f64| {
            slices * ((self.xi.back() - front) / (self.xi.back() - self.xi.front())).clamp(0.0, 1.0)
        };
        let lit_slices: f64 = self
            .provenance
            .scales
            .lasers
            .iter()
            .map(|laser| lit(laser.span.ends[0]))
            .sum();
        let per_node = if self.chi == pgc_envelope::ChiTiming::Centred {
            24.0
        } else {
            16.0
        };
        let memory = PROGRAM_BYTES
            + rows * nodes * (NODE_BYTES + per_node * lit_slices)
            + PLASMA_PARTICLE_BYTES * plasma_particles
            + BEAM_PARTICLE_BYTES * beam_particles
            + largest_dump;

        // Fitted to laser- and beam-driven runs with M from 0 to 2.
        let nanoseconds = slices * plasma_particles * (10.0 + 4.0 * modes)
            + rows * nodes * (20.0 * slices + 15.0 * lit_slices)
            + beam_particles * (45.0 + 10.0 * modes);
        Cost {
            memory,
            seconds: 1e-9 * nanoseconds * self.positions.len() as f64,
            disk,
            plasma_particles,
            beam_particles,
        }
    }

    fn slice_particles(&self, species: &Species) -> f64 {
        let lattice = species.kind.lattice();
        let is_one_a_ring =
            self.max_mode == 0 && species.kind.is_cold() && species.density.is_round();
        self.grid.cells() as f64
            * lattice.rings_a_cell() as f64
            * if is_one_a_ring {
                1.0
            } else {
                lattice.angles() as f64
            }
    }

    fn beam_particles(&self, index: usize) -> f64 {
        self.beams[index].beam.count_bound(&self.grid, self.xi)
    }
}

pub(crate) fn require_memory(run: &Run, deck: &Reader<'_>) -> Result<()> {
    let (cost, limit) = (
        run.cost(),
        run.provenance.setting.memory_limit.or_else(machine_memory),
    );
    let Some(limit) = limit
        .map(|bytes| bytes as f64)
        .filter(|limit| cost.memory > *limit)
    else {
        return Ok(());
    };
    let most = |section: &str, count: &dyn Fn(usize) -> f64| {
        deck.tables(section)
            .into_iter()
            .enumerate()
            .max_by(|a, b| count(a.0).total_cmp(&count(b.0)))
    };
    let origin = if BEAM_PARTICLE_BYTES * cost.beam_particles > cost.memory / 2.0 {
        most("beam", &|beam| run.beam_particles(beam)).map(|(index, keys)| {
            match run.beams[index].beam.source() {
                BeamSource::Distribution(_) if keys.has("density") => keys.at("lattice"),
                _ => keys.at("particles"),
            }
        })
    } else if PLASMA_PARTICLE_BYTES * cost.plasma_particles > cost.memory / 2.0 {
        most("plasma", &|species| {
            run.slice_particles(&run.species[species])
        })
        .map(|(_, keys)| keys.at("particles"))
    } else {
        None
    };
    let message = format!(
        "the run would need about {} GB of memory, and the limit is {} GB",
        shown(cost.memory / 1e9),
        shown(limit / 1e9)
    );
    let error = origin
        .unwrap_or_else(|| deck.table("grid").at("cells"))
        .error(ErrorKind::TooLarge, message);
    Err(error.with_hint("use fewer cells, harmonics or particles, or write less output"))
}
