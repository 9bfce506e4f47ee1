//! Shaping a witness so that all of it gains the same energy.
//!
//! Charge changes the slope of E_z where it is, and the wake only behind it. So each trial run
//! corrects the current slice by slice from the slope of the gain there, and Broyden's method
//! learns the rest.

use std::collections::HashMap;
use std::num::NonZeroUsize;

use itertools::izip;
use qsa_particles::beam::{Bunch, Current, Particles, Source};

use crate::error::{Error, ForeignError};
use crate::observer::{Observer, Slice, Wants};
use crate::setup::Setup;
use crate::simulation::Simulation;
use crate::summary::StepSummary;

/// The current is straight over this many of the grid's slices, in so many pieces at least and at most.
const SLICES_A_PIECE: f64 = 3.0;
const PIECES: [usize; 2] = [4, 24];
/// The particles of a trial of one step, and of a longer one. Their noise shows in the current.
const TRIAL_PARTICLES: [usize; 2] = [100_000, 10_000];
/// The search ends at this unevenness, or after so many trials in all or with no gain.
const FLAT: f64 = 3e-4;
const MOST_TRIALS: usize = 24;
const PATIENCE: usize = 3;
/// A unit of line charge changes the slope of E_z by about this times the density.
const USUAL_RESPONSE: f64 = 0.25;
/// No current is less than this share of the head's, or a piece would have no particles.
const LEAST_CURRENT: f64 = 0.03;

/// A current that makes a witness's gain the same from head to tail. See [`Setup::flatten`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flattened {
    /// Distances behind the bunch's centre, from its head to its tail.
    pub positions: Vec<f64>,
    /// The size of its charge for each unit of ξ at each of them, with straight lines between.
    pub line_charges: Vec<f64>,
    /// The rms difference between the gains of its pieces, over the mean gain.
    pub unevenness: f64,
    /// The runs that it took.
    pub trials: usize,
}

impl Flattened {
    /// The size of the whole charge.
    pub fn charge(&self) -> f64 {
        let pieces = self.positions.windows(2).zip(self.line_charges.windows(2));
        pieces
            .map(|(x, line)| (x[1] - x[0]) * line[0].midpoint(line[1]))
            .sum()
    }

    /// The `bunch` with this current and charge.
    pub fn shape(&self, mut bunch: Bunch) -> Bunch {
        bunch.current = Current::Table {
            positions: self.positions.clone(),
            values: self.line_charges.clone(),
        };
        bunch.charge = self.charge();
        bunch
    }
}

impl Setup {
    /// Finds the current that flattens a beam's gain, summed over steps from the first of `positions` to
    /// each of the others. One short step flattens E_z there. The beam must be a [`Bunch`], whose
    /// extent is kept. Its head gains what it would with no charge behind it.
    ///
    /// It takes about ten runs on `threads`, and fails at the next step once `is_cancelled`.
    ///
    /// # Errors
    /// If there is no such bunch, no current could flatten the gain where it is, or a run fails.
    pub fn flatten(
        &self,
        beam: &str,
        positions: &[f64],
        threads: NonZeroUsize,
        is_cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Flattened, Error> {
        let index = self.beams.iter().position(|named| named.name == beam);
        let found = index.map(|index| (index, self.beams[index].beam.source()));
        let (Some((index, Source::Bunch(bunch))), [_, _, ..]) = (found, positions) else {
            return Err(refused(
                beam,
                "only a bunch on a way of some length can be flattened",
            ));
        };
        let [head, tail] = bunch.extent();
        if head < self.xi.front() || tail > self.xi.back() {
            return Err(refused(beam, "it reaches outside the window"));
        }
        let pieces = (((tail - head) / (SLICES_A_PIECE * self.xi.spacing())) as usize)
            .clamp(PIECES[0], PIECES[1]);
        let bunch = Bunch::clone(bunch);
        Search {
            setup: self,
            index,
            bunch,
            pieces,
            positions,
            threads,
            is_cancelled,
        }
        .run()
    }
}

fn refused(beam: &str, cause: impl ToString) -> Error {
    Error::Setup {
        part: beam.to_owned(),
        cause: cause.to_string(),
    }
}

struct Search<'a> {
    setup: &'a Setup,
    index: usize,
    bunch: Bunch,
    pieces: usize,
    positions: &'a [f64],
    threads: NonZeroUsize,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

/// What a run gives for the line charges at the joints between the pieces.
#[derive(Clone)]
struct Trial {
    joints: Vec<f64>,
    /// Of the gain in γ, at each joint.
    slopes: Vec<f64>,
    head_gain: f64,
    current: Flattened,
}

impl Search<'_> {
    fn run(&self) -> Result<Flattened, Error> {
        let (named, count) = (&self.setup.beams[self.index], self.pieces - 1);
        let unloaded = self.trial(vec![1e-9; count])?;
        if unloaded.head_gain <= 0.0 {
            return Err(refused(
                &named.name,
                "the wake does not accelerate its head; move its center",
            ));
        }
        if unloaded.slopes[0] <= 0.0 {
            return Err(refused(
                &named.name,
                "the accelerating field already falls behind its head, and charge would make that worse; move its center forward",
            ));
        }
        let (mut last, mut trials) = (
            self.trial(vec![unloaded.slopes[0] / self.usual_response(); count])?,
            2,
        );
        // By how much a unit of line charge lowers the slope at the head. A guess that is far off is made again.
        let at_head = loop {
            let share = (1.0 - last.slopes[0] / unloaded.slopes[0]).max(0.02);
            if (0.4..2.5).contains(&share) || trials == 5 {
                break share * unloaded.slopes[0] / last.joints[0];
            }
            (last, trials) = (self.trial(vec![last.joints[0] / share; count])?, trials + 1);
        };
        // In a bubble that response grows as the current falls.
        let local = |trial: &Trial| -> Vec<Vec<f64>> {
            let entry = |row: usize, column| {
                f64::from(row == column)
                    / (at_head * (trial.joints[0] / trial.joints[row]).sqrt().clamp(1.0, 3.0))
            };
            (0..count)
                .map(|row| (0..count).map(|column| entry(row, column)).collect())
                .collect()
        };
        let (mut inverse, mut best, mut since_best) = (local(&last), last.current.clone(), 0);
        while best.unevenness > FLAT && trials < MOST_TRIALS && since_best < PATIENCE {
            let least = LEAST_CURRENT * last.joints[0];
            let joints = izip!(&last.joints, times(&inverse, &last.slopes))
                .map(|(&old, change)| (old + change).clamp(0.5 * old, 2.0 * old).max(least));
            let next = self.trial(joints.collect())?;
            if next.current.unevenness < last.current.unevenness {
                learn(
                    &mut inverse,
                    &difference(&next.joints, &last.joints),
                    &difference(&last.slopes, &next.slopes),
                );
            } else {
                inverse = local(&next);
            }
            since_best = if next.current.unevenness < 0.9 * best.unevenness {
                0
            } else {
                since_best + 1
            };
            if next.current.unevenness < best.unevenness {
                best = next.current.clone();
            }
            (last, trials) = (next, trials + 1);
        }
        Ok(Flattened { trials, ..best })
    }

    /// A guess at how much a unit of line charge lowers the slope of the gain.
    fn usual_response(&self) -> f64 {
        let (setup, size) = (self.setup, self.bunch.rms_size()[0]);
        // In a hollow channel it is the wall that answers.
        let density = |s| match setup.plasma_frequency_squared(size, s) {
            0.0 => (setup.window_phase(s) / (setup.xi.back() - setup.xi.front())).powi(2),
            near => near,
        };
        let column: f64 = self
            .positions
            .windows(2)
            .map(|s| (s[1] - s[0]) * density(s[0].midpoint(s[1])))
            .sum();
        USUAL_RESPONSE * column * setup.beams[self.index].beam.charge_to_mass().abs()
    }

    fn trial(&self, joints: Vec<f64>) -> Result<Trial, Error> {
        let [head, tail] = self.bunch.extent();
        let width = (tail - head) / self.pieces as f64;
        let beyond = |end: f64, next: f64| (2.0 * end - next).clamp(0.5 * end, 1.5 * end);
        let ends = [
            beyond(joints[0], joints[1]),
            beyond(joints[self.pieces - 2], joints[self.pieces - 3]),
        ];
        let mut current = Flattened {
            positions: (0..=self.pieces)
                .map(|joint| head - self.bunch.center[2] + joint as f64 * width)
                .collect(),
            line_charges: [&ends[..1], &joints, &ends[1..]].concat(),
            unevenness: 0.0,
            trials: 0,
        };
        let mut setup = self.setup.clone();
        let (named, mut bunch) = (
            &mut setup.beams[self.index],
            current.shape(self.bunch.clone()),
        );
        bunch.count = TRIAL_PARTICLES[usize::from(self.positions.len() > 2)];
        let name = &self.setup.beams[self.index].name;
        named.beam = named
            .beam
            .clone()
            .with_source(bunch)
            .map_err(|cause| refused(name, cause))?;
        let bins = named
            .beam
            .load(&self.setup.grid, self.setup.xi)
            .and_then(Iterator::collect::<Result<Vec<_>, _>>)
            .map_err(|cause| refused(name, cause))?;

        let mut simulation =
            Simulation::starting_at(setup, self.positions[0])?.with_threads(self.threads);
        let observer = |step| Exit {
            search: self,
            is_last: step + 1 == self.positions.len(),
            gammas: HashMap::new(),
        };
        let gammas = simulation
            .run_pipelined(&self.positions[1..], observer)?
            .pop()
            .map(|(_, exit)| exit.gammas)
            .unwrap_or_default();

        // For each piece: the particles that arrive, and the sums of their first ξ and their gain.
        let mut sums = vec![[0.0; 3]; self.pieces];
        for particle in bins.iter().flat_map(|bin| bin.particles().iter()) {
            if let Some(gamma) = gammas.get(&particle.id) {
                let xi = particle.position[2];
                let [count, place, gain] =
                    &mut sums[(((xi - head) / width) as usize).min(self.pieces - 1)];
                (*count, *place, *gain) =
                    (*count + 1.0, *place + xi, *gain + gamma - particle.gamma());
            }
        }
        if sums.iter().any(|[count, ..]| *count == 0.0) {
            return Err(refused(
                name,
                "part of it is lost on the way, as where the wake does not focus it; move its center, or shorten it",
            ));
        }
        let total = |term: &dyn Fn(f64) -> f64| {
            sums.iter()
                .map(|[count, _, gain]| count * term(gain / count))
                .sum::<f64>()
                / gammas.len() as f64
        };
        let mean = total(&|gain| gain);
        current.unevenness = total(&|gain| (gain - mean).powi(2)).sqrt() / mean.abs();
        let means: Vec<_> = sums
            .iter()
            .map(|[count, place, gain]| [place / count, gain / count])
            .collect();
        let slopes = means
            .windows(2)
            .map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]));
        Ok(Trial {
            joints,
            slopes: slopes.collect(),
            head_gain: means[0][1],
            current,
        })
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    izip!(a, b).map(|(a, b)| a - b).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    izip!(a, b).map(|(a, b)| a * b).sum()
}

fn times(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

/// Broyden's update, for a `change` of the current that made the slopes `fall`. A row takes in only the
/// slopes up to just behind it, since nothing there acts forward.
fn learn(inverse: &mut [Vec<f64>], change: &[f64], fall: &[f64]) {
    for (index, (row, change)) in inverse.iter_mut().zip(change).enumerate() {
        let fall = &fall[..fall.len().min(index + 2)];
        let share = (change - dot(row, fall)) / dot(fall, fall).max(f64::MIN_POSITIVE);
        izip!(row, fall).for_each(|(entry, fall)| *entry += share * fall);
    }
}

/// Keeps each particle's γ at the last step.
struct Exit<'a> {
    search: &'a Search<'a>,
    is_last: bool,
    gammas: HashMap<u64, f64>,
}

impl Observer for Exit<'_> {
    fn wants(&self, _: usize) -> Wants {
        if self.is_last {
            Wants::BEAM_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, _: &Slice<'_>) -> Result<(), ForeignError> {
        Ok(())
    }

    fn beam_particles(&mut self, beam: usize, particles: &Particles) -> Result<(), ForeignError> {
        if beam == self.search.index {
            self.gammas.extend(
                particles
                    .iter()
                    .map(|particle| (particle.id, particle.gamma())),
            );
        }
        Ok(())
    }

    fn end(&mut self, _: &StepSummary) -> Result<(), ForeignError> {
        if (self.search.is_cancelled)() {
            return Err("the run was interrupted".into());
        }
        Ok(())
    }
}
