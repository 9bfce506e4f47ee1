//! Gives the placed particles of a distribution their momenta, images and offsets.

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use crate::beam::distribution::forward_momentum;
use crate::beam::{Distribution, Particle};

/// The generator of draw `number` of a beam, which no other draw disturbs.
pub(super) fn generator(seed: u64, number: u64) -> Pcg64Mcg {
    let key: u64 = Pcg64Mcg::seed_from_u64(seed).random();
    Pcg64Mcg::seed_from_u64(key.wrapping_add(number))
}

/// The particle drawn at `position`, and in a quiet start its image.
pub(super) fn dress(
    beam: &Distribution,
    number: u64,
    [x, y, xi]: [f64; 3],
    charge: f64,
    random: &mut Pcg64Mcg,
) -> [Option<Particle>; 2] {
    let thermal = beam
        .spread
        .map(|rms| rms * random.sample::<f64, _>(StandardNormal));
    let center = beam.profile.center();
    let offset = beam.offset.each_ref().map(|offset| offset.at(xi));
    let particle = |id: u64, place: [f64; 2], sign: f64, charge: f64| {
        let u = [0, 1].map(|k| {
            let slope = beam
                .profile
                .sigma(k)
                .map_or(0.0, |sigma| -beam.alpha[k] * beam.spread[k] / sigma);
            sign * thermal[k] + slope * (place[k] - center[k])
        });
        let momentum = [u[0], u[1], forward_momentum(beam.gamma + thermal[2], u)];
        Particle::new(
            id,
            [place[0] + offset[0], place[1] + offset[1], xi],
            momentum,
            charge,
        )
    };
    if beam.quiet_start {
        let mirrored = [2.0 * center[0] - x, 2.0 * center[1] - y];
        let is_alike = || {
            let (here, there) = (
                beam.profile.at(x, y, xi),
                beam.profile.at(mirrored[0], mirrored[1], xi),
            );
            (here - there).abs() <= 1e-9 * here
        };
        let image = if (beam.profile.is_even_in(0) && beam.profile.is_even_in(1)) || is_alike() {
            mirrored
        } else {
            [x, y]
        };
        [
            Some(particle(2 * number, [x, y], 1.0, 0.5 * charge)),
            Some(particle(2 * number + 1, image, -1.0, 0.5 * charge)),
        ]
    } else {
        [Some(particle(number, [x, y], 1.0, charge)), None]
    }
}
