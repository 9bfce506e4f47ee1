//! Gives the placed particles of a distribution their momenta, images and offsets.

use std::iter::once;

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

use crate::beam::distribution::forward_momentum;
use crate::beam::{Distribution, Particle};

/// Gives the generator of each numbered draw of a beam, which no other draw disturbs.
pub(super) fn generators(seed: u64) -> impl Fn(u64) -> Pcg64Mcg {
    let key: u64 = Pcg64Mcg::seed_from_u64(seed).random();
    move |number| Pcg64Mcg::seed_from_u64(key.wrapping_add(number))
}

/// A distribution, and what all of its particles have in common.
pub(super) struct Thermal {
    pub beam: Distribution,
    center: [f64; 2],
    /// The mean u_x and u_y for each unit of x and y.
    slopes: [f64; 2],
    is_even: bool,
}

impl Thermal {
    pub fn of(beam: Distribution) -> Self {
        let profile = &beam.profile;
        let slope = |k: usize| {
            (profile.sigma(k)).map_or(0.0, |sigma| -beam.alpha[k] * beam.spread[k] / sigma)
        };
        Self {
            center: profile.center(),
            slopes: [0, 1].map(slope),
            is_even: profile.is_even_in(0) && profile.is_even_in(1),
            beam,
        }
    }

    /// The particle drawn at a position, and in a quiet start its image.
    #[inline]
    pub fn dress(
        &self,
        number: u64,
        [x, y, xi]: [f64; 3],
        charge: f64,
        random: &mut Pcg64Mcg,
    ) -> impl Iterator<Item = Particle> + use<> {
        let Self {
            beam,
            center,
            slopes,
            is_even,
        } = self;
        let thermal = beam
            .spread
            .map(|rms| rms * random.sample::<f64, _>(StandardNormal));
        let offset = beam.offset.each_ref().map(|offset| offset.at(xi));
        let particle = |id: u64, place: [f64; 2], sign: f64, charge: f64| {
            let u = [0, 1].map(|k| sign * thermal[k] + slopes[k] * (place[k] - center[k]));
            let momentum = [u[0], u[1], forward_momentum(beam.gamma + thermal[2], u)];
            let position = [place[0] + offset[0], place[1] + offset[1], xi];
            Particle::new(id, position, momentum, charge)
        };
        if !beam.quiet_start {
            return once(particle(number, [x, y], 1.0, charge)).chain(None);
        }
        let mirrored = [2.0 * center[0] - x, 2.0 * center[1] - y];
        let is_alike = || {
            let [here, there] = [[x, y], mirrored].map(|[x, y]| beam.profile.at(x, y, xi));
            (here - there).abs() <= 1e-9 * here
        };
        let image = if *is_even || is_alike() {
            mirrored
        } else {
            [x, y]
        };
        let image = particle(2 * number + 1, image, -1.0, 0.5 * charge);
        once(particle(2 * number, [x, y], 1.0, 0.5 * charge)).chain(Some(image))
    }
}
