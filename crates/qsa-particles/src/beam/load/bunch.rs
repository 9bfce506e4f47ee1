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
    // The smallest base is the most even. It goes to the radius, which the wake feels most.
    let mut sequences = [2, 3, 5, 7, 11, 13].map(VanDerCorput::new);
    let mut cell = 0;
    Ok(Box::new((0..pairs).flat_map(move |pair| {
        let mut even = sequences.each_mut().map(VanDerCorput::next);
        for (number, shift) in even.iter_mut().zip(shifts) {
            *number += shift;
            *number -= f64::from(*number >= 1.0);
        }
        let normals = |k: usize| two_normals(even[k], even[k + 1]);
        let (place, thermal) = (normals(0), normals(2));
        let energy = if bunch.energy_spread == 0.0 {
            0.0
        } else {
            normals(4)[0]
        };
        let behind = along.onward(&mut cell, (pair as f64 + 0.5) / pairs as f64);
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

/// The numbers 0, 1, 2, … with their digits mirrored about the point. Counting needs no integer division.
struct VanDerCorput {
    base: u64,
    /// Each digit from the lowest, and its worth in `mirrored`.
    digits: Vec<(u64, u64)>,
    mirrored: u64,
    whole: u64,
}

impl VanDerCorput {
    fn new(base: u64) -> Self {
        let places = (1_u64 << f64::MANTISSA_DIGITS).ilog(base);
        Self {
            base,
            digits: (0..places)
                .rev()
                .map(|place| (0, base.pow(place)))
                .collect(),
            mirrored: 0,
            whole: base.pow(places),
        }
    }

    fn next(&mut self) -> f64 {
        let number = self.mirrored as f64 / self.whole as f64;
        for (digit, worth) in &mut self.digits {
            if *digit + 1 < self.base {
                *digit += 1;
                self.mirrored += *worth;
                break;
            }
            self.mirrored -= std::mem::take(digit) * *worth;
        }
        number
    }
}

/// The Box–Muller map of two numbers in [0, 1).
fn two_normals(radial: f64, angular: f64) -> [f64; 2] {
    let radius = (-2.0 * (1.0 - radial).ln()).sqrt();
    let (sin, cos) = (TAU * angular).sin_cos();
    [radius * cos, radius * sin]
}

#[test]
fn counting_mirrors_the_digits() {
    let mut sequence = VanDerCorput::new(3);
    for in_27ths in [0, 9, 18, 3, 12, 21, 6, 15, 24, 1, 10] {
        assert_eq!(sequence.next(), f64::from(in_27ths) / 27.0);
    }
}
