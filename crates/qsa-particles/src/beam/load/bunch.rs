//! Low-noise particles for a bunch: a Hammersley set, in mirrored pairs.

use std::f64::consts::TAU;

use rand::Rng;

use super::Stream;
use super::quantile::Quantiles;
use super::thermal::generator;
use crate::beam::distribution::forward_momentum;
use crate::beam::{BeamError, Bunch, Particle};

pub(super) fn particles(bunch: &Bunch, seed: u64) -> Result<Stream, BeamError> {
    let (shape, range) = bunch.current.shape();
    let along = Quantiles::new(range, |x| shape.at(x))?;
    let shifts: [f64; 6] = generator(seed, 0).random();
    let pairs = if bunch.charge == 0.0 {
        0
    } else {
        bunch.count.div_ceil(2) as u64
    };
    let (bunch, size) = (bunch.clone(), bunch.rms_size());
    Ok(Box::new((0..pairs).flat_map(move |pair| {
        // The smallest base is the most even. It goes to the radius, which the wake feels most.
        let mut even = [
            radical_inverse::<2>(pair),
            radical_inverse::<3>(pair),
            radical_inverse::<5>(pair),
            radical_inverse::<7>(pair),
            radical_inverse::<11>(pair),
            radical_inverse::<13>(pair),
        ];
        for (number, shift) in even.iter_mut().zip(shifts) {
            *number += shift;
            *number -= f64::from(*number >= 1.0);
        }
        let [place, thermal, [energy, _]] = [0, 2, 4].map(|k| two_normals(even[k], even[k + 1]));
        let behind = along.at((pair as f64 + 0.5) / pairs as f64);
        let gamma = bunch.gamma * (1.0 + bunch.energy_spread * energy + bunch.chirp * behind);
        let momentum = forward_momentum(gamma, [0.0; 2]);
        [(2 * pair, 1.0), (2 * pair + 1, -1.0)].map(|(id, sign)| {
            let [x, y] = [0, 1]
                .map(|k| bunch.center[k] + bunch.tilt[k] * behind + sign * size[k] * place[k]);
            let u = [0, 1].map(|k| {
                let spread = bunch.emittance[k] / size[k];
                momentum * bunch.angle[k] + sign * spread * (thermal[k] - bunch.alpha[k] * place[k])
            });
            let position = [x, y, bunch.center[2] + behind];
            let charge = bunch.charge / (2 * pairs) as f64;
            Ok(Particle::new(
                id,
                position,
                [u[0], u[1], forward_momentum(gamma, u)],
                charge,
            ))
        })
    })))
}

/// The digits of `number`, mirrored about the point.
fn radical_inverse<const BASE: u64>(mut number: u64) -> f64 {
    let (mut mirrored, mut whole) = (0, 1);
    while number > 0 {
        (mirrored, whole) = (mirrored * BASE + number % BASE, whole * BASE);
        number /= BASE;
    }
    mirrored as f64 / whole as f64
}

/// The Box–Muller map of two numbers in [0, 1).
fn two_normals(radial: f64, angular: f64) -> [f64; 2] {
    let radius = (-2.0 * (1.0 - radial).ln()).sqrt();
    let (sin, cos) = (TAU * angular).sin_cos();
    [radius * cos, radius * sin]
}
