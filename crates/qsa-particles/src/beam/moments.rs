//! Charge-weighted means and spreads of a beam, gathered bin by bin.

use pulp::Arch;

use super::columns::{read, read3};
use super::particles::Particles;
use azimodal::lanes::{Isa, Kernel, LANES, Lanes, dispatch};

/// The quantities averaged: x, y, ξ, u_x, u_y, γ, and the slopes x′ = u_x/γ and y′.
const QUANTITIES: usize = 8;
const GAMMA: usize = 5;
/// The covariances kept: the first six with themselves; x–u_x, y–u_y and ξ–γ; x′–x′, y′–y′, x–x′ and y–y′.
const PAIRS: [(usize, usize); 13] = [
    (0, 0),
    (1, 1),
    (2, 2),
    (3, 3),
    (4, 4),
    (5, 5),
    (0, 3),
    (1, 4),
    (2, 5),
    (6, 6),
    (7, 7),
    (0, 6),
    (1, 7),
];

/// Charge-weighted moments of a set of particles. Those of an empty set are all 0.
///
/// Sets [`merge`](Moments::merge) without the loss of digits that plain sums of squares suffer.
///
/// ```
/// use qsa_particles::beam::{Moments, Particle, Particles};
///
/// let corners = [(0.1, 2.0), (0.1, -2.0), (-0.1, 2.0), (-0.1, -2.0)];
/// let particles: Particles = (0..)
///     .zip(corners)
///     .map(|(id, (x, ux))| Particle::new(id, [x, 0.0, 3.0], [ux, 0.0, 500.0], -0.25))
///     .collect();
/// let moments = Moments::of(&particles);
/// assert_eq!(moments.charge(), -1.0);
/// assert!((moments.emittance()[0] - 0.2).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Moments {
    count: u64,
    charge: f64,
    mean: [f64; QUANTITIES],
    covariance: [f64; PAIRS.len()],
    spin: [f64; 3],
}

impl Moments {
    /// The moments of `particles`.
    pub fn of(particles: &Particles) -> Self {
        if particles.is_empty() {
            return Self::default();
        }
        dispatch(Arch::new(), Measure(particles))
    }

    /// Becomes the moments of both sets together.
    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        if other.charge == 0.0 {
            return;
        }
        self.charge += other.charge;
        let share = other.charge / self.charge;
        let apart: [f64; QUANTITIES] = std::array::from_fn(|k| other.mean[k] - self.mean[k]);
        for (k, (a, b)) in PAIRS.into_iter().enumerate() {
            let between = (1.0 - share) * apart[a] * apart[b];
            self.covariance[k] += share * (other.covariance[k] - self.covariance[k] + between);
        }
        self.mean
            .iter_mut()
            .zip(apart)
            .for_each(|(mean, apart)| *mean += share * apart);
        self.spin
            .iter_mut()
            .zip(other.spin)
            .for_each(|(mine, its)| *mine += share * (its - *mine));
    }

    /// The moments of the same particles [with their images](Particles::with_images).
    #[must_use]
    pub fn with_images(mut self) -> Self {
        self.charge *= 0.5;
        let mut images = self;
        for transverse in [0, 1, 3, 4, 6, 7] {
            images.mean[transverse] *= -1.0;
        }
        self.merge(&images);
        self
    }

    /// The number of macro-particles.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The whole charge, with its sign, in e n₀ (c/ωp)³.
    pub fn charge(&self) -> f64 {
        self.charge
    }

    /// The mean of x, y and ξ.
    pub fn centroid(&self) -> [f64; 3] {
        [0, 1, 2].map(|k| self.mean[k])
    }

    /// The rms size in x, y and ξ, about the centroid.
    pub fn size(&self) -> [f64; 3] {
        [0, 1, 2].map(|k| self.rms(k))
    }

    /// The mean of u_x and u_y.
    pub fn transverse_momentum(&self) -> [f64; 2] {
        [self.mean[3], self.mean[4]]
    }

    /// The mean Lorentz factor.
    pub fn gamma(&self) -> f64 {
        self.mean[GAMMA]
    }

    /// The rms spread of the Lorentz factor.
    pub fn gamma_spread(&self) -> f64 {
        self.rms(GAMMA)
    }

    /// The slope dγ/dξ of the best straight line through the longitudinal phase space.
    pub fn chirp(&self) -> f64 {
        ratio(self.covariance[8], self.covariance[2])
    }

    /// The normalized emittance √(⟨x²⟩⟨u_x²⟩ − ⟨x u_x⟩²) in x and y, in c/ωp.
    pub fn emittance(&self) -> [f64; 2] {
        let c = &self.covariance;
        [0, 1].map(|k| (c[k] * c[k + 3] - c[k + 6].powi(2)).max(0.0).sqrt())
    }

    /// Twiss α = −⟨x u_x⟩/ε_n in x and y; 0 without emittance.
    pub fn alpha(&self) -> [f64; 2] {
        let emittance = self.emittance();
        [0, 1].map(|k| ratio(-self.covariance[k + 6], emittance[k]))
    }

    /// Twiss β, in c/ωp, and α of x and x′, and the same in y; 0 without emittance.
    ///
    /// These follow the laws of beam optics at any energy spread, which those of x and u_x do not.
    pub fn twiss(&self) -> [[f64; 2]; 2] {
        let c = &self.covariance;
        [0, 1].map(|k| {
            let emittance = (c[k] * c[k + 9] - c[k + 11].powi(2)).max(0.0).sqrt();
            [c[k], -c[k + 11]].map(|moment| ratio(moment, emittance))
        })
    }

    /// The rms of the slopes x′ = u_x/γ and y′, about their means.
    pub fn divergence(&self) -> [f64; 2] {
        [9, 10].map(|k| self.covariance[k].max(0.0).sqrt())
    }

    /// The rms ellipse in x–u_x (`plane` 0) or in y–u_y.
    pub(super) fn ellipse(&self, plane: usize) -> Ellipse {
        Ellipse::new(
            [self.mean[plane], self.mean[plane + 3]],
            [plane, plane + 6, plane + 3].map(|k| self.covariance[k]),
        )
    }

    /// The mean spin; 0 when spin is not tracked.
    pub fn polarization(&self) -> [f64; 3] {
        self.spin
    }

    fn rms(&self, quantity: usize) -> f64 {
        self.covariance[quantity].max(0.0).sqrt()
    }
}

/// An rms ellipse in x and u.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ellipse {
    pub center: [f64; 2],
    /// The rms of x.
    pub size: f64,
    /// du/dx of the best straight line, and the rms of u about it.
    pub slope: f64,
    pub spread: f64,
}

impl Ellipse {
    /// From the covariances ⟨x²⟩, ⟨x u⟩ and ⟨u²⟩.
    pub fn new(center: [f64; 2], [xx, xu, uu]: [f64; 3]) -> Self {
        let slope = ratio(xu, xx);
        Self {
            center,
            size: xx.max(0.0).sqrt(),
            slope,
            spread: (uu - slope * xu).max(0.0).sqrt(),
        }
    }

    pub fn emittance(&self) -> f64 {
        self.size * self.spread
    }
}

fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator > 0.0 {
        numerator / denominator
    } else {
        0.0
    }
}

struct Measure<'a>(&'a Particles);

impl Kernel for Measure<'_> {
    type Output = Moments;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> Moments {
        let Self(particles) = self;
        // Sums are taken about the first particle, so that a spread of 1 at γ = 10⁶ keeps its digits.
        let first = particles.get(0);
        let ([x, y, xi], [ux, uy, _]) = (first.position, first.momentum);
        let gamma = first.gamma();
        let pivot = [x, y, xi, ux, uy, gamma, ux / gamma, uy / gamma];
        let zero = Lanes::splat(isa, 0.0);
        let (mut charge, mut sums, mut products, mut spin) =
            (zero, [zero; QUANTITIES], [zero; PAIRS.len()], [zero; 3]);
        for start in (0..particles.len()).step_by(LANES) {
            let weight = read(isa, &particles.charge, start);
            let [x, y, xi] = read3(isa, &particles.position, start);
            let [ux, uy, uz] = read3(isa, &particles.momentum, start);
            let gamma = uz.mul_add(uz, uy.mul_add(uy, ux.mul_add(ux, 1.0))).sqrt();
            let per_gamma = gamma.recip();
            let mut values = [x, y, xi, ux, uy, gamma, ux * per_gamma, uy * per_gamma];
            let mut weighted = [zero; QUANTITIES];
            for k in 0..QUANTITIES {
                values[k] = values[k] - pivot[k];
                weighted[k] = values[k] * weight;
                sums[k] = sums[k] + weighted[k];
            }
            for (product, &(a, b)) in products.iter_mut().zip(&PAIRS) {
                *product = weighted[a].mul_add(values[b], *product);
            }
            charge = charge + weight;
        }
        for (sum, column) in spin.iter_mut().zip(&particles.spin) {
            for start in (0..column.len()).step_by(LANES) {
                *sum = read(isa, column, start).mul_add(read(isa, &particles.charge, start), *sum);
            }
        }
        let (count, charge) = (particles.len() as u64, charge.sum());
        if charge == 0.0 {
            return Moments {
                count,
                ..Moments::default()
            };
        }
        let per_charge = charge.recip();
        let (shift, products) = (means(sums, per_charge), means(products, per_charge));
        Moments {
            count,
            charge,
            mean: std::array::from_fn(|k| pivot[k] + shift[k]),
            covariance: std::array::from_fn(|k| {
                products[k] - shift[PAIRS[k].0] * shift[PAIRS[k].1]
            }),
            spin: means(spin, per_charge),
        }
    }
}

#[inline(always)]
fn means<S: Isa, const N: usize>(sums: [Lanes<S>; N], per_charge: f64) -> [f64; N] {
    let mut means = [0.0; N];
    for (mean, sum) in means.iter_mut().zip(sums) {
        *mean = sum.sum() * per_charge;
    }
    means
}
