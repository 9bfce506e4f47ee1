//! Turns a beam's description into bins.

mod bunch;
mod lattice;
mod quantile;
mod random;
mod thermal;

use std::fmt;
use std::sync::Arc;

use qsa_grid::{RadialGrid, XiGrid};

use super::bin::Bin;
use super::description::{Beam, Pusher, Source};
use super::distribution::Sampling;
use super::error::BeamError;
use super::losses::Losses;
use super::moments::Moments;
use super::particles::{Particle, Particles};

/// Particles from the front to the back, with the sizes of their charges.
type Stream = Box<dyn Iterator<Item = Result<Particle, BeamError>> + Send>;

/// The same, many at a time. None of them is empty.
type Batches = Box<dyn Iterator<Item = Result<Vec<Particle>, BeamError>> + Send>;

/// The particles in a batch.
const BATCH: usize = 256;

/// A beam's [`Bin`]s at the start, one for each slice from the front.
///
/// Particles are made as their bin is asked for, so the whole beam need never be in memory.
/// Each particle's random numbers depend on the beam's seed and on its own number alone.
pub struct Loader {
    batches: Batches,
    /// The last batch, and how much of it is in bins.
    batch: Vec<Particle>,
    taken: usize,
    sign: f64,
    spin: Option<[f64; 3]>,
    radius: f64,
    window: XiGrid,
    next: usize,
    /// The size of the last bin, as a guess at the next one's.
    last_count: usize,
    is_folded: bool,
}

/// What a beam looks like once it is loaded; see [`Beam::survey`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Survey {
    /// The moments of the particles inside the box.
    pub moments: Moments,
    /// The charge outside it.
    pub losses: Losses,
}

impl Beam {
    /// Starts loading the beam on the whole of `grid`.
    ///
    /// A lattice fills the box's own cells, so the box cuts its profile. Any other particle that
    /// lies outside the box is counted in [`Losses::outside`], unless it is only past an open wall.
    pub fn load(&self, grid: &RadialGrid, window: XiGrid) -> Result<Loader, BeamError> {
        let batches = match self.source() {
            Source::Distribution(beam) => match beam.sampling {
                Sampling::Lattice {
                    density,
                    per_cell,
                    sectors,
                    min_density,
                } => {
                    let lattice = lattice::Lattice::new(beam, per_cell, sectors, grid, window);
                    lattice.particles([min_density, density], self.seed())
                }
                Sampling::Random { count, charge } => {
                    batched(random::particles(beam, count, charge, self.seed())?)
                }
            },
            Source::Bunch(bunch) => bunch::particles(bunch, self.seed())?,
            Source::Particles(particles) => batched(front_to_back(Arc::clone(particles))),
        };
        Ok(Loader {
            batches,
            batch: Vec::new(),
            taken: 0,
            sign: self.charge(),
            spin: self.spin().map(|spin| spin.initial),
            radius: if self.has_open_wall() {
                f64::INFINITY
            } else {
                grid.radius()
            },
            window,
            next: 0,
            last_count: 0,
            is_folded: false,
        })
    }

    /// The most particles that [`Beam::load`] can make, found without making any.
    pub fn count_bound(&self, grid: &RadialGrid, window: XiGrid) -> f64 {
        match self.source() {
            Source::Distribution(beam) => {
                let drawn = match beam.sampling {
                    Sampling::Lattice {
                        per_cell, sectors, ..
                    } => lattice::Lattice::new(beam, per_cell, sectors, grid, window).count_bound(),
                    Sampling::Random { count, .. } => count as f64,
                };
                if beam.quiet_start { 2.0 * drawn } else { drawn }
            }
            Source::Bunch(bunch) => 2.0 * bunch.count.div_ceil(2) as f64,
            Source::Particles(particles) => particles.len() as f64,
        }
    }

    /// The largest charge for each unit of ξ that the beam starts with, in size, where that is known
    /// without loading it.
    pub fn peak_line_charge(&self, window: XiGrid) -> Option<f64> {
        const SAMPLES: u32 = 256;
        let charges: Vec<f64> = match self.source() {
            Source::Distribution(_) => return None,
            Source::Bunch(bunch) => {
                let (shape, [head, tail]) = bunch.current.shape();
                let width = (tail - head) / f64::from(SAMPLES);
                let values = (0..SAMPLES).map(|k| shape.at(head + (f64::from(k) + 0.5) * width));
                let scale = bunch.charge.abs()
                    / (values.clone().sum::<f64>()
                        * width.max(window.spacing() / f64::from(SAMPLES)));
                values.map(|value| value * scale).collect()
            }
            Source::Particles(particles) => {
                let mut charges = vec![0.0; window.slices()];
                for (&xi, charge) in particles.position[2].iter().zip(&particles.charge) {
                    if let Some((slice, _)) = window.locate(xi) {
                        charges[slice] += charge.abs() / window.spacing();
                    }
                }
                charges
            }
        };
        charges
            .into_iter()
            .reduce(f64::max)
            .filter(|peak| peak.is_finite())
    }

    /// By what factor the beam's [deposit](super::Deposition) reads too high on the axis at the
    /// distance `s`. Divide by it before showing the density to people.
    ///
    /// The axis node has the volume that the field solver needs, Δr²/8, but collects Δr²/6 of a
    /// smooth beam, and more of a lattice whose rings have not yet blurred.
    pub fn axis_excess(&self, grid: &RadialGrid, s: f64) -> f64 {
        const SMOOTH: f64 = 4.0 / 3.0;
        let Source::Distribution(beam) = self.source() else {
            return SMOOTH;
        };
        let Sampling::Lattice {
            per_cell: [rings, ..],
            ..
        } = beam.sampling
        else {
            return SMOOTH;
        };
        let travelled = if self.pusher() == Pusher::Frozen {
            0.0
        } else {
            s
        };
        let blur = travelled * beam.spread[0].hypot(beam.spread[1]) / beam.gamma;
        let is_intact = blur < 0.5 * grid.axis_spacing() / rings as f64;
        let lattice = crate::plasma::Lattice::new(rings, 1)
            .ok()
            .filter(|_| is_intact);
        lattice.map_or(SMOOTH, |lattice| lattice.axis_excess())
    }

    /// Loads the beam, keeping only its moments. Any error that loading can give shows here.
    ///
    /// ```
    /// use qsa_grid::{RadialGrid, XiGrid};
    /// use qsa_particles::beam::{Beam, Bunch, Current, Width};
    ///
    /// // The window starts at the middle of the bunch.
    /// let bunch = Bunch::new(2.0, 400.0, Width::Rms([0.2; 2]), Current::FlatTop { length: 1.0 });
    /// let (grid, window) = (RadialGrid::uniform(4.0, 64)?, XiGrid::new(0.0, 5.0, 100)?);
    /// let survey = Beam::new(-1.0, 1.0, bunch)?.survey(&grid, window)?;
    /// assert!((survey.moments.charge() + 1.0).abs() < 1e-9);
    /// assert!((survey.losses.outside + 1.0).abs() < 1e-9);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn survey(&self, grid: &RadialGrid, window: XiGrid) -> Result<Survey, BeamError> {
        self.load(grid, window)?
            .try_fold(Survey::default(), |mut survey, bin| {
                let bin = bin?;
                survey.moments.merge(&Moments::of(bin.particles()));
                survey.losses += bin.losses();
                Ok(survey)
            })
    }
}

impl Loader {
    /// Whether it gives the bins of a [paired](Beam::is_paired) beam [folded](Bin::fold_pairs).
    #[must_use]
    pub fn folding(self, is_folded: bool) -> Self {
        Self { is_folded, ..self }
    }

    fn fill(&mut self, slice: usize) -> Result<Bin, BeamError> {
        let window = self.window;
        // A hair short, so that `XiGrid::locate` alone decides at the edges.
        let surely = window.position(slice + 1) - 1e-9 * window.spacing();
        let is_due = |particle: &Particle| {
            let xi = particle.position[2];
            xi < surely
                || window
                    .locate(xi)
                    .map_or(slice + 1 == window.slices(), |(home, _)| home <= slice)
        };
        let mut bin = Bin::default();
        bin.reserve(self.last_count);
        loop {
            if self.taken == self.batch.len() {
                let Some(batch) = self.batches.next() else {
                    break;
                };
                (self.batch, self.taken) = (batch?, 0);
            }
            let particle = &mut self.batch[self.taken];
            if !is_due(particle) {
                break;
            }
            self.taken += 1;
            if self.is_folded {
                if particle.id % 2 == 1 {
                    continue;
                }
                particle.charge *= 2.0;
            }
            particle.charge = particle.charge.copysign(self.sign);
            particle.spin = self.spin.map(|initial| particle.spin.unwrap_or(initial));
            let [x, y, xi] = particle.position;
            if x * x + y * y < self.radius * self.radius
                && (window.front()..window.back()).contains(&xi)
            {
                bin.push(*particle, 0.0);
            } else {
                bin.losses.outside += particle.charge;
            }
        }
        bin.particles.validate()?;
        self.last_count = bin.particles.len();
        Ok(bin)
    }
}

impl Iterator for Loader {
    type Item = Result<Bin, BeamError>;

    fn next(&mut self) -> Option<Self::Item> {
        (self.next < self.window.slices()).then(|| {
            self.next += 1;
            self.fill(self.next - 1)
        })
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader")
            .field("next", &self.next)
            .finish_non_exhaustive()
    }
}

fn batched(mut stream: Stream) -> Batches {
    let batches = std::iter::repeat_with(move || stream.by_ref().take(BATCH).collect());
    Box::new(
        batches.take_while(|batch: &Result<Vec<_>, _>| !batch.as_ref().is_ok_and(Vec::is_empty)),
    )
}

fn front_to_back(particles: Arc<Particles>) -> Stream {
    let mut order: Vec<usize> = (0..particles.len()).collect();
    let xi = &particles.position[2];
    order.sort_by(|&a, &b| xi[a].total_cmp(&xi[b]));
    Box::new(order.into_iter().map(move |index| Ok(particles.get(index))))
}
