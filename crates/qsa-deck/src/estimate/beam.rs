//! The sizes of a beam, found without loading it.

use std::f64::consts::TAU;

use qsa_particles::beam::{
    Beam, BeamError, Bunch, Current, Distribution, Geometry, Moments, Particles, Pusher, Sampling,
    Source,
};

use super::spaced;
use crate::error::Origin;

#[derive(Clone, Debug, Default)]
pub(crate) struct BeamScales {
    /// The magnitude of the whole charge.
    pub charge: f64,
    pub gamma: f64,
    /// |q/m|.
    pub kappa: f64,
    /// That of q.
    pub sign: f64,
    /// The smaller rms size of x and y.
    pub size: f64,
    /// The rms length.
    pub length: f64,
    pub center: f64,
    /// ξ of the head and the tail.
    pub ends: [f64; 2],
    /// The radius that holds nearly all of it.
    pub reach: f64,
    /// For x and for y, two rays as a distance and a slope, which add in quadrature to its rms size.
    pub rays: [[[f64; 2]; 2]; 2],
    /// How far its centroid strays from the axis, over its size.
    pub displacement: f64,
    /// The difference of its sizes or divergences in x and y, over their sum.
    pub flatness: f64,
    pub is_frozen: bool,
    /// If its current has yet to be flattened, whether that is over the whole stage.
    pub flattens_stage: Option<bool>,
    pub origin: Origin,
}

/// The rays of one plane, from its rms size, its Twiss α and its angle at a given place.
fn rays(size: f64, alpha: f64, angle: f64) -> [[f64; 2]; 2] {
    [[size, -alpha * angle], [0.0, angle]]
}

pub(super) fn contrast([x, y]: [f64; 2]) -> f64 {
    if x + y > 0.0 {
        (x - y).abs() / (x + y)
    } else {
        0.0
    }
}

impl BeamScales {
    pub fn of(beam: &Beam, origin: &Origin) -> Result<Self, BeamError> {
        let scales = match beam.source() {
            Source::Bunch(bunch) => Self::of_bunch(bunch),
            Source::Distribution(distribution) => Self::of_distribution(distribution)?,
            Source::Particles(particles) => Self::of_particles(particles),
            _ => Self::default(),
        };
        Ok(Self {
            kappa: beam.charge_to_mass().abs(),
            sign: beam.charge().signum(),
            is_frozen: beam.pusher() == Pusher::Frozen,
            origin: origin.clone(),
            ..scales
        })
    }

    fn of_bunch(bunch: &Bunch) -> Self {
        let (size, ends) = (bunch.rms_size(), bunch.extent());
        let length = if let Current::Gaussian { rms_length } = bunch.current {
            rms_length
        } else {
            (ends[1] - ends[0]) / 12f64.sqrt()
        };
        let norm = |[x, y]: [f64; 2]| x.hypot(y);
        let stray = bunch.center[0].hypot(bunch.center[1])
            + 2.0 * length * norm(bunch.tilt)
            + (2.0 * bunch.gamma).sqrt() * norm(bunch.angle);
        let angles = [0, 1]
            .map(|k| bunch.emittance[k] * bunch.alpha[k].hypot(1.0) / (size[k] * bunch.gamma));
        Self {
            charge: bunch.charge.abs(),
            gamma: bunch.gamma,
            size: size[0].min(size[1]),
            length,
            center: (ends[0] + ends[1]) / 2.0,
            ends,
            reach: stray + 4.0 * size[0].max(size[1]),
            rays: [0, 1].map(|k| {
                rays(
                    size[k],
                    bunch.alpha[k],
                    angles[k] / bunch.alpha[k].hypot(1.0),
                )
            }),
            displacement: stray / size[0].min(size[1]),
            flatness: contrast(size).max(contrast(angles)),
            ..Self::default()
        }
    }

    /// By the midpoint rule, on a lattice too coarse to cost anything.
    fn of_distribution(beam: &Distribution) -> Result<Self, BeamError> {
        let (support, is_polar) = (
            beam.profile.support(),
            beam.profile.geometry() == Geometry::Cylindrical,
        );
        let counts = [24, 24, 40];
        let cell =
            [0, 1, 2].map(|k| (support[k][1] - support[k][0]).max(0.0) / f64::from(counts[k]));
        let midpoints = |k: usize| {
            spaced(
                support[k][0] + cell[k] / 2.0,
                support[k][1] - cell[k] / 2.0,
                counts[k] - 1,
            )
        };
        let mut points = Vec::new();
        for (first, second, xi) in midpoints(0)
            .flat_map(|a| midpoints(1).flat_map(move |b| midpoints(2).map(move |c| (a, b, c))))
        {
            let (x, y, jacobian) = if is_polar {
                (first * second.cos(), first * second.sin(), first)
            } else {
                (first, second, 1.0)
            };
            let weight = beam.profile.at(x, y, xi) * jacobian * cell.iter().product::<f64>();
            if !weight.is_finite() {
                return Err(BeamError::Density {
                    position: [first, second, xi],
                });
            }
            points.extend((weight > 0.0).then_some(([x, y, xi], weight)));
        }
        let volume: f64 = points.iter().map(|(_, weight)| weight).sum();
        let charge = match beam.sampling {
            Sampling::Lattice { density, .. } => density * volume,
            Sampling::Random { charge, count } if count > 0 && volume > 0.0 => charge.abs(),
            _ => 0.0,
        };
        if charge == 0.0 {
            return Ok(Self {
                gamma: beam.gamma,
                ends: support[2],
                center: support[2][0],
                ..Self::default()
            });
        }
        let mean = |value: &dyn Fn([f64; 3]) -> f64| {
            points
                .iter()
                .map(|(at, weight)| value(*at) * weight)
                .sum::<f64>()
                / volume
        };
        let centroid = [0, 1, 2].map(|k| mean(&|at| at[k]));
        let rms = [0, 1, 2].map(|k| {
            mean(&|at| (at[k] - centroid[k]).powi(2))
                .sqrt()
                .max(cell[if k < 2 { 0 } else { 2 }] / 4.0)
        });
        let stray = mean(&|at| {
            (0..2)
                .map(|k| (centroid[k] + beam.offset[k].at(at[2])).powi(2))
                .sum()
        })
        .sqrt();
        let size = rms[0].min(rms[1]);
        let outermost = points
            .iter()
            .map(|(at, _)| at[0].hypot(at[1]))
            .fold(0.0, f64::max);
        Ok(Self {
            charge,
            gamma: beam.gamma,
            size,
            length: rms[2],
            center: centroid[2],
            ends: [
                support[2][0].max(centroid[2] - 4.0 * rms[2]),
                support[2][1].min(centroid[2] + 4.0 * rms[2]),
            ],
            reach: stray + outermost.min(4.0 * rms[0].max(rms[1])),
            rays: [0, 1].map(|k| rays(rms[k], beam.alpha[k], beam.spread[k] / beam.gamma)),
            displacement: stray / size,
            flatness: contrast([rms[0], rms[1]]).max(contrast([beam.spread[0], beam.spread[1]])),
            ..Self::default()
        })
    }

    fn of_particles(particles: &Particles) -> Self {
        let moments = Moments::of(particles);
        if moments.charge() == 0.0 {
            return Self {
                gamma: 1.0,
                ..Self::default()
            };
        }
        let ([x, y, center], [width, height, length]) = (moments.centroid(), moments.size());
        let [head, tail] = particles.position()[2]
            .iter()
            .fold([center; 2], |[head, tail], xi| {
                [head.min(*xi), tail.max(*xi)]
            });
        let (size, emittance) = (width.min(height), moments.emittance());
        // A finite sample is off centre and out of round by chance.
        let noise = 4.0 / (particles.len() as f64).sqrt();
        let beyond_noise = |value: f64| if value > noise { value } else { 0.0 };
        Self {
            charge: moments.charge().abs(),
            gamma: moments.gamma(),
            size,
            length,
            center,
            ends: [
                head.max(center - 5.0 * length),
                tail.min(center + 5.0 * length),
            ],
            reach: x.hypot(y) + 4.0 * width.max(height),
            rays: [(0, width), (1, height)].map(|(k, size)| {
                rays(
                    size,
                    moments.alpha()[k],
                    (emittance[k] / size).max(0.0) / moments.gamma(),
                )
            }),
            displacement: beyond_noise(x.hypot(y) / size),
            flatness: beyond_noise(contrast([width, height])),
            ..Self::default()
        }
    }

    /// In an ion channel: 2π √(2γ/κn).
    pub fn betatron_period(&self, density: f64) -> f64 {
        if self.charge > 0.0 {
            TAU * (2.0 * self.gamma / (self.kappa * density)).sqrt()
        } else {
            f64::INFINITY
        }
    }

    /// The peak charge density of a Gaussian beam of these sizes.
    pub fn peak_density(&self) -> f64 {
        if self.charge > 0.0 {
            self.charge / (TAU.powf(1.5) * self.size * self.size * self.length)
        } else {
            0.0
        }
    }

    /// An offset first shows in harmonic 1 and a flat shape in 2; each feeds those above it.
    pub fn modes_needed(&self) -> usize {
        let offset = if self.displacement > 1e-6 {
            1.0 + (2.0 * self.displacement).ceil()
        } else {
            0.0
        };
        let flat = if self.flatness > 1e-3 {
            2.0 * (4.0 * self.flatness).ceil()
        } else {
            0.0
        };
        offset.max(flat).min(8.0) as usize
    }
}
