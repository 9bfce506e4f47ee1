//! The memory and the time that a run takes.

use std::ops::Add;

use qsa_engine::Species;
use qsa_particles::beam::Source as BeamSource;

use super::flight::PulseFlight;
use crate::error::{ErrorKind, Result};
use crate::keys::Reader;
use crate::machine::machine_memory;
use crate::run::{Dump, Field, Format, Quantity, Run, Source};
use crate::syntax::shown;

const PROGRAM_BYTES: f64 = 24e6;
/// The summary, and the headings of the dumps.
const SMALL_FILE_BYTES: f64 = 1e6;
/// What a step adds to the history, and for each beam to the history and to its slices.
const STEP_BYTES: [f64; 3] = [400.0, 500.0, 2000.0];
const PLASMA_PARTICLE_BYTES: f64 = 160.0;
const BEAM_PARTICLE_BYTES: f64 = 70.0;
/// About what an injected bunch grows to.
const INJECTED_A_QUANTUM: f64 = 3000.0;
/// The fields, sources and solver coefficients of one slice, for each node and row of harmonics.
const NODE_BYTES: f64 = 800.0;

/// To start, and to draw the summary.
const LEAST_SECONDS: f64 = 0.04;
/// The runs that it usually takes to flatten a current.
const TRIALS: usize = 7;

/// An estimate of what a run takes, good to about a factor of two.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The peak memory in bytes, with one worker.
    pub memory: f64,
    /// The time in seconds, on one core of a current processor.
    pub seconds: f64,
    /// The bytes of output, with one checkpoint.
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
        let plasma_particles = self.plasma_particles();
        let beam_particles: f64 = (0..self.beams.len())
            .map(|beam| self.beam_particles(beam))
            .fold(0.0, f64::add);

        let largest_dump = self.dump_bytes(&self.output.due(0, false));
        let dumps = (0..=self.steps())
            .map(|step| self.dump_bytes(&self.output.due(step, step == self.steps())));
        let is_exact = self.wake.shortcut_error() == 0.0;
        let lit_slices = self.lit_slices(is_exact);
        let per_node = if self.chi == pgc_envelope::ChiTiming::Centred {
            24.0
        } else {
            16.0
        };
        let drivers = |lit_slices: f64| {
            rows * nodes * per_node * lit_slices + BEAM_PARTICLE_BYTES * beam_particles
        };
        let checkpoint =
            drivers(lit_slices) * f64::from(self.checkpoint.enabled && self.steps() > 0);
        let [of_run, of_beam, of_slices] = STEP_BYTES;
        let of_beam = of_beam + of_slices * f64::from(self.output.slice_length != Some(0.0));
        let tables = self.steps() as f64 * (of_run + of_beam * self.beams.len() as f64);
        let disk = dumps.fold(SMALL_FILE_BYTES + tables + checkpoint, f64::add);
        let memory = PROGRAM_BYTES
            + rows * nodes * NODE_BYTES
            + PLASMA_PARTICLE_BYTES * plasma_particles
            + drivers(self.lit_slices(true))
            + largest_dump;

        // Fitted to the examples and to decks with nothing set, on a server core with AVX-512. The plasma
        // strides furthest behind a pulse that has not reddened.
        let solved = match self.lasers.len() {
            _ if is_exact => 2.0 * slices,
            0 => slices,
            _ => 0.8 * lit_slices.min(slices),
        };
        let nanoseconds = 2e3 * slices
            + solved * plasma_particles * (8.0 + 5.5 * modes)
            + 28.0 * rows * nodes * lit_slices
            + beam_particles * (48.0 + 20.0 * modes);
        let searches = self
            .provenance
            .scales
            .beams
            .iter()
            .map(|beam| match beam.flattens_stage {
                Some(true) => TRIALS * self.positions.len(),
                Some(false) => TRIALS * 2,
                None => 0,
            });
        let sweeps = searches.fold(self.positions.len(), usize::add);
        Cost {
            memory,
            seconds: LEAST_SECONDS + 1e-9 * (nanoseconds * sweeps as f64 + 1.5 * disk),
            disk,
            plasma_particles,
            beam_particles,
        }
    }

    /// The slices that hold light, summed over the pulses. Those ahead of a pulse are dark, and so are those behind
    /// where it slips to, unless its faint tail `is_kept`.
    fn lit_slices(&self, is_kept: bool) -> f64 {
        let (scales, [front, back]) = (&self.provenance.scales, [self.xi.front(), self.xi.back()]);
        let lit = scales.lasers.iter().map(|laser| {
            let [head, tail] = laser.span.ends;
            // A pulse that spreads stops reddening.
            let slip = |flight: PulseFlight| {
                2.0 * flight.slip * (4.0 * laser.optics.waist / flight.halo).min(1.0)
            };
            let slip = if is_kept {
                f64::INFINITY
            } else {
                slip(scales.pulse_flight(laser))
            };
            ((tail + slip).min(back) - head.max(front)).max(0.0)
        });
        lit.fold(0.0, f64::add) / self.xi.spacing()
    }

    /// Δr in a file that reaches out to `radius`, before any stride. Files are even in r, with at
    /// most four times the grid's cells.
    pub(crate) fn written_spacing(&self, radius: Option<f64>) -> f64 {
        self.grid
            .axis_spacing()
            .max(self.written_radius(radius) / (4 * self.grid.cells()) as f64)
    }

    fn written_radius(&self, radius: Option<f64>) -> f64 {
        radius.unwrap_or(f64::INFINITY).min(self.grid.radius())
    }

    /// The bytes of one step's files.
    pub(crate) fn dump_bytes<'a>(&self, dumps: impl IntoIterator<Item = &'a Dump>) -> f64 {
        let output = &self.output;
        let [front, back] = output.xi.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let slices = (back.min(self.xi.back()) - front.max(self.xi.front())) / self.xi.spacing();
        let grid = |radius, [across, along]: [usize; 2]| {
            let radii = self.written_radius(radius) / self.written_spacing(radius) / across as f64;
            8.0 * (2 * self.max_mode + 1) as f64 * radii * slices / along as f64
        };
        let field = grid(output.r_max, output.stride);
        let is_light_alone =
            self.species.is_empty() && self.gases.is_empty() && self.beams.is_empty();
        let bytes = |dump: &Dump| match dump.quantity {
            Quantity::Envelope(_) => {
                2.0 * output
                    .whole_envelopes
                    .map_or(field, |stride| grid(None, stride))
            }
            Quantity::Particles(Source::Beam(beam)) => {
                64.0 * self.beam_particles(beam) / dump.sample as f64
            }
            Quantity::Particles(_) => {
                let slices = if output.format == Format::Qpad {
                    1
                } else {
                    self.xi.slices()
                };
                56.0 * self.plasma_particles() * slices as f64 / dump.sample as f64
            }
            // Light alone leaves no wake, and openPMD does not store zeros.
            _ if is_light_alone && output.format == Format::OpenPmd => 0.0,
            // These vanish in a round run.
            Quantity::Field(Field::Ephi | Field::Br | Field::Bz)
                if self.max_mode == 0 && output.format == Format::OpenPmd =>
            {
                0.0
            }
            _ => field,
        };
        dumps.into_iter().map(bytes).fold(0.0, f64::add)
    }

    fn plasma_particles(&self) -> f64 {
        // Atoms cost as much as particles. Without shortcuts each quantum is a particle too: a laser
        // strips the outer levels over about half of the box, and a beam one level nearer the axis.
        let gases = self.gases.iter().map(|named| {
            let levels = if self.lasers.is_empty() {
                0.2
            } else {
                0.5 * named.gas.levels().len().min(5) as f64
            };
            let quanta = if self.wake.shortcut_error() > 0.0 {
                1.0
            } else {
                named.gas.quanta() as f64
            };
            // A moving ion is at most a particle for each quantum, whatever its charge.
            let ions = named
                .atom_mass
                .map_or(0.0, |_| 0.5 * named.gas.quanta() as f64);
            self.slice_particles(&named.electrons) * (1.0 + levels * quanta + ions)
        });
        self.species
            .iter()
            .map(|species| self.slice_particles(species))
            .chain(gases)
            .fold(0.0, f64::add)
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

    pub(crate) fn beam_particles(&self, index: usize) -> f64 {
        let named = &self.beams[index];
        let feeders = self.gases.iter().filter(|gas| gas.feeds(named));
        let injected = feeders
            .map(|gas| INJECTED_A_QUANTUM * gas.gas.quanta() as f64)
            .fold(0.0, f64::max);
        named.beam.count_bound(&self.grid, self.xi) + injected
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
