//! Particles of equal charge, drawn from a profile.

use std::sync::Arc;

use rand::Rng;

use super::quantile::Quantiles;
use super::thermal::{Thermal, generators};
use super::{Stream, front_to_back};
use crate::beam::{BeamError, Distribution, Geometry, Particles, Profile, Shape};

/// Points tried for the peak of a formula.
const SCOUTS: usize = 1 << 17;
/// A formula whose mean is a smaller share of its peak would take too long to sample.
const LEAST_FILL: f64 = 1e-4;

pub(super) fn particles(
    beam: &Distribution,
    count: usize,
    charge: f64,
    seed: u64,
) -> Result<Stream, BeamError> {
    if count == 0 || charge == 0.0 {
        return Ok(Box::new(std::iter::empty()));
    }
    let each = charge / count as f64;
    match beam.profile.shapes() {
        Some(shapes) => by_inversion(beam.clone(), shapes, count, each, seed),
        None => Ok(front_to_back(Arc::new(by_rejection(
            beam, count, each, seed,
        )?))),
    }
}

/// Particle k falls in the k-th of `count` parts of the charge along ξ, so they come out in order.
fn by_inversion(
    beam: Distribution,
    shapes: &[Shape; 3],
    count: usize,
    each: f64,
    seed: u64,
) -> Result<Stream, BeamError> {
    let (support, geometry) = (beam.profile.support(), beam.profile.geometry());
    let first = Quantiles::new(support[0], |x| shapes[0].at(x) * volume(geometry, x))?;
    let second = Quantiles::new(support[1], |x| shapes[1].at(x))?;
    let third = Quantiles::new(support[2], |x| shapes[2].at(x))?;
    let (thermal, generator) = (Thermal::of(beam), generators(seed));
    Ok(Box::new((0..count as u64).flat_map(move |number| {
        let mut random = generator(number);
        let [a, b, c]: [f64; 3] = random.random();
        let point = [
            first.at(a),
            second.at(b),
            third.at((number as f64 + c) / count as f64),
        ];
        let position = thermal.beam.profile.cartesian(point);
        thermal.dress(number, position, each, &mut random).map(Ok)
    })))
}

fn by_rejection(
    beam: &Distribution,
    count: usize,
    each: f64,
    seed: u64,
) -> Result<Particles, BeamError> {
    let (thermal, generator) = (Thermal::of(beam.clone()), generators(seed));
    let mut scout = generator(u64::MAX);
    let (mut peak, mut mean) = (0.0_f64, 0.0);
    for _ in 0..SCOUTS {
        let (_, density) = trial(&beam.profile, &mut scout)?;
        peak = peak.max(density);
        mean += density / SCOUTS as f64;
    }
    // Meeting a density above the ceiling spoils the draws so far: start again with a higher one.
    'attempt: while mean > LEAST_FILL * peak {
        let ceiling = 1.25 * peak;
        let mut particles = Particles::default();
        for number in 0..count as u64 {
            let mut random = generator(number);
            let point = loop {
                let (point, density) = trial(&beam.profile, &mut random)?;
                if density > ceiling {
                    peak = density;
                    continue 'attempt;
                }
                if ceiling * random.random::<f64>() < density {
                    break point;
                }
            };
            let position = beam.profile.cartesian(point);
            particles.extend(thermal.dress(number, position, each, &mut random));
        }
        return Ok(particles);
    }
    Err(BeamError::EmptyProfile)
}

/// A point drawn evenly from the ranges, and the charge for each unit of the coordinates there.
fn trial(profile: &Profile, random: &mut impl Rng) -> Result<([f64; 3], f64), BeamError> {
    let position = profile
        .support()
        .map(|[from, to]| from + (to - from) * random.random::<f64>());
    let density = profile.at_own(position) * volume(profile.geometry(), position[0]);
    if density.is_finite() {
        Ok((position, density))
    } else {
        Err(BeamError::Density { position })
    }
}

fn volume(geometry: Geometry, first: f64) -> f64 {
    match geometry {
        Geometry::Cartesian => 1.0,
        Geometry::Cylindrical => first,
    }
}
