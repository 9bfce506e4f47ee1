//! Low-noise particles for a bunch: a Hammersley set, in mirrored pairs.

use azimodal::lanes::{Isa, Kernel, LANES, Lanes, dispatch};
use pulp::Arch;
use rand::Rng;

use super::quantile::Quantiles;
use super::thermal::generators;
use super::{BATCH, Batches};
use crate::beam::distribution::forward_momentum;
use crate::beam::{BeamError, Bunch, Particle};

const PAIRS: usize = BATCH / 2;

pub(super) fn particles(bunch: &Bunch, seed: u64) -> Result<Batches, BeamError> {
    let (shape, range) = bunch.current.shape();
    let along = Quantiles::new(range, |x| shape.at(x))?;
    let shifts: [f64; 6] = generators(seed)(0).random();
    let pairs = if bunch.charge == 0.0 {
        0
    } else {
        bunch.count.div_ceil(2) as u64
    };
    let (bunch, size) = (bunch.clone(), bunch.rms_size());
    // The smallest base is the most even. It goes to the radius, which the wake feels most.
    let sequences = [2, 3, 5, 7, 11, 13].map(VanDerCorput::new);
    let spread = [0, 1].map(|k| bunch.emittance[k] / size[k]);
    let charge = bunch.charge / (2 * pairs) as f64;
    let mut cell = 0;
    Ok(Box::new((0..pairs).step_by(PAIRS).map(move |first| {
        let normals = |k: usize| {
            let even = [k, k + 1].map(|k| sequences[k].from(first, shifts[k]));
            dispatch(Arch::new(), BoxMuller(even))
        };
        let (places, thermals) = (normals(0), normals(2));
        let energies = (bunch.energy_spread != 0.0).then(|| normals(4));
        let mut batch = Vec::with_capacity(BATCH);
        for (index, pair) in (first..pairs).take(PAIRS).enumerate() {
            let own = |[x, y]: &[[f64; PAIRS]; 2]| [x[index], y[index]];
            let (place, thermal) = (own(&places), own(&thermals));
            let energy = energies.as_ref().map_or(0.0, |energies| energies[0][index]);
            let behind = along.onward(&mut cell, (pair as f64 + 0.5) / pairs as f64);
            let gamma = bunch.gamma * (1.0 + bunch.energy_spread * energy + bunch.chirp * behind);
            let momentum = forward_momentum(gamma, [0.0; 2]);
            for (id, sign) in [(2 * pair, 1.0), (2 * pair + 1, -1.0)] {
                let x =
                    |k: usize| bunch.center[k] + bunch.tilt[k] * behind + sign * size[k] * place[k];
                let u = |k: usize| {
                    momentum * bunch.angle[k]
                        + sign * spread[k] * (thermal[k] - bunch.alpha[k] * place[k])
                };
                let position = [x(0), x(1), bunch.center[2] + behind];
                let u_z = forward_momentum(gamma, [u(0), u(1)]);
                batch.push(Particle::new(id, position, [u(0), u(1), u_z], charge));
            }
        }
        Ok(batch)
    })))
}

/// The numbers 0, 1, 2, … with their digits mirrored about the point.
struct VanDerCorput {
    base: u64,
    /// Those with few digits, which every later stretch of as many repeats.
    first: Vec<f64>,
}

impl VanDerCorput {
    fn new(base: u64) -> Self {
        let count = base.pow((PAIRS as u64).ilog(base));
        let first = (0..count).map(|number| mirrored(number, base)).collect();
        Self { base, first }
    }

    /// The next few from `start`, moved by `shift` round the circle from 0 to 1.
    fn from(&self, start: u64, shift: f64) -> [f64; PAIRS] {
        let count = self.first.len() as u64;
        let (mut numbers, mut done) = ([0.0; PAIRS], 0);
        while done < PAIRS {
            let number = start + done as u64;
            let (low, high) = (
                &self.first[(number % count) as usize..],
                mirrored(number - number % count, self.base),
            );
            for (number, low) in numbers[done..].iter_mut().zip(low) {
                let moved = low + high + shift;
                *number = moved - f64::from(moved >= 1.0);
            }
            done += low.len();
        }
        numbers
    }
}

fn mirrored(mut number: u64, base: u64) -> f64 {
    let (mut digits, mut whole) = (0, 1);
    while number > 0 {
        (digits, whole, number) = (digits * base + number % base, whole * base, number / base);
    }
    digits as f64 / whole as f64
}

/// Turns two rows of numbers in [0, 1) into two of normal deviates.
struct BoxMuller([[f64; PAIRS]; 2]);

impl Kernel for BoxMuller {
    type Output = [[f64; PAIRS]; 2];

    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) -> Self::Output {
        let [radial, angular] = self.0.each_mut().map(|row| row.as_chunks_mut::<LANES>().0);
        for (radial, angular) in radial.iter_mut().zip(angular) {
            let radius = ((-Lanes::load(isa, radial) + 1.0).ln() * -2.0)
                .max(0.0)
                .sqrt();
            let [cos, sin] = Lanes::load(isa, angular).turned();
            (*radial, *angular) = ((radius * cos).to_array(), (radius * sin).to_array());
        }
        self.0
    }
}

#[test]
fn counting_mirrors_the_digits() {
    let sequence = VanDerCorput::new(3);
    let in_27ths = [0, 9, 18, 3, 12, 21, 6, 15, 24, 1, 10];
    assert_eq!(
        sequence.from(0, 0.0)[..11],
        in_27ths.map(|share| f64::from(share) / 27.0)
    );
    // 78 to 83 are 2220, 2221, 2222, 10000, 10001 and 10002.
    for (start, in_243rds) in [
        (0, [0, 81, 162, 27, 108, 189]),
        (78, [78, 159, 240, 1, 82, 163]),
    ] {
        for (number, share) in sequence.from(start, 0.5).into_iter().zip(in_243rds) {
            assert!((number - (f64::from(share) / 243.0 + 0.5).fract()).abs() < 1e-15);
        }
    }
}
