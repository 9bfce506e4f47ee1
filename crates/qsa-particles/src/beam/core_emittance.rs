//! An emittance that a few escaping particles do not spoil.

use azimodal::lanes::{Isa, Kernel, LANES, Lanes, dispatch};
use pulp::Arch;

use super::columns::read;
use super::moments::{Ellipse, Moments};
use super::particles::Particles;
use crate::residual::even_point;

/// The core ends at this many times the rms ellipse. A Gaussian loses 0.005 % of its emittance there.
const CUT: f64 = 5.0;
/// The cut is made again until the emittance moves by less than this share.
const SETTLED: f64 = 3e-3;
const MOST_CUTS: usize = 40;
/// A beam of fewer particles has no bulk, and of one with more, only so many would be kept.
const COUNTS: [f64; 2] = [2e4, 1e5];
/// The bulk starts behind this share of the particles. Its bins have at least this share of the
/// fullest so far, and enough particles for one that is far out to show.
const HEAD: f64 = 0.08;
const FAINT: f64 = 0.1;
const FEWEST: usize = 64;
/// Round-off hides the edge of an ellipse that is thinner than this.
const THINNEST: f64 = 1e-6;

/// The rms emittance of a beam's core: in each plane, the particles within 5 times the rms ellipse of
/// the core itself. It is found by cutting again and again, which sheds a halo of up to about 4 %.
///
/// That needs the particles once more after the last has gone by, so it keeps a copy of those that
/// may be cut. A bin in the bulk of a large beam is taken whole, unless it has outliers of its own.
///
/// ```
/// use qsa_particles::beam::{CoreMeter, Moments, Particle, Particles};
///
/// let on_ring = |id: u64| {
///     let (size, phase) = (if id == 0 { 100.0 } else { 1.0 }, 2.4 * id as f64);
///     Particle::new(id, [size * phase.cos(), 0.0, 0.0], [size * phase.sin(), 0.0, 50.0], -1.0)
/// };
/// let particles: Particles = (0..1000).map(on_ring).collect();
/// let (mut meter, moments) = (CoreMeter::default(), Moments::of(&particles));
/// meter.add(&particles, &moments);
/// let core = meter.measure(&moments, false, |_| {});
/// assert!(moments.emittance()[0] > 2.0 && (core.emittance[0] - 0.5).abs() < 1e-3);
/// assert_eq!(core.halo, 0.001);
/// ```
#[derive(Clone, Debug, Default)]
pub struct CoreMeter {
    expected: f64,
    seen: usize,
    fullest: f64,
    bulk: Moments,
    /// The x, y, u_x, u_y and charge of the others.
    kept: [Vec<f64>; 5],
}

/// What a [`CoreMeter`] finds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Core {
    /// The normalized emittance in x and y, in c/ωp.
    pub emittance: [f64; 2],
    /// The share of the charge that is left out, in the plane where that is larger.
    pub halo: f64,
}

impl CoreMeter {
    /// Forgets its particles, and expects about `count` others.
    pub fn begin(&mut self, count: f64) {
        (self.expected, self.seen, self.fullest) = (count, 0, 0.0);
        self.bulk = Moments::default();
        self.kept.iter_mut().for_each(Vec::clear);
    }

    /// Takes the particles of the next bin from the front, and their moments.
    pub fn add(&mut self, particles: &Particles, moments: &Moments) {
        self.fullest = self.fullest.max(moments.charge().abs());
        let is_bulk = self.expected >= COUNTS[0]
            && self.seen as f64 >= HEAD * self.expected
            && particles.len() >= FEWEST
            && moments.charge().abs() >= FAINT * self.fullest
            && !dispatch(Arch::new(), HasOutliers(particles, moments));
        self.seen += particles.len();
        let ([x, y, _], [ux, uy, _]) = (&particles.position, &particles.momentum);
        let (columns, share) = ([x, y, ux, uy, &particles.charge], COUNTS[1] / self.expected);
        if is_bulk {
            self.bulk.merge(moments);
        } else if share >= 1.0 {
            for (kept, column) in self.kept.iter_mut().zip(columns) {
                kept.extend_from_slice(column);
            }
        } else {
            let is_kept = |index: &usize| even_point(particles.id[*index] / 2)[0] < share;
            let picked: Vec<usize> = (0..particles.len()).filter(is_kept).collect();
            let factors = [1.0, 1.0, 1.0, 1.0, share.recip()];
            for ((kept, column), factor) in self.kept.iter_mut().zip(columns).zip(factors) {
                kept.extend(picked.iter().map(|index| factor * column[*index]));
            }
        }
    }

    /// The core of the beam that has these `moments`. If it `has_images`, each particle stands for
    /// its [image](Particles::with_images) too. Where several meters share a beam, `sum` adds over them.
    pub fn measure(&self, moments: &Moments, has_images: bool, sum: impl Fn(&mut [f64])) -> Core {
        let mut core = Core::default();
        for plane in 0..2 {
            let (mut ellipse, mut halo) = (moments.ellipse(plane), 0.0);
            for _ in 0..MOST_CUTS {
                if !is_resolved(&ellipse) {
                    break;
                }
                let mut sums = self.cut(plane, ellipse);
                sum(&mut sums);
                let [outside, inside, ..] = sums;
                if inside == 0.0 {
                    break;
                }
                halo = (outside / (outside + inside)).abs();
                let before = ellipse.emittance();
                ellipse = refitted(&ellipse, sums, has_images);
                if (ellipse.emittance() - before).abs() <= SETTLED * before {
                    break;
                }
            }
            core.emittance[plane] = ellipse.emittance().min(moments.emittance()[plane]);
            core.halo = core.halo.max(halo);
        }
        core
    }

    /// The sums of a [`Cut`], with the bulk inside.
    fn cut(&self, plane: usize, at: Ellipse) -> [f64; 7] {
        let columns = [plane, plane + 2, 4].map(|column| &self.kept[column][..]);
        let of_kept = dispatch(Arch::new(), Cut(columns, at));
        let bulk = self.bulk.ellipse(plane);
        let [x, u] = [0, 1].map(|k| bulk.center[k] - at.center[k]);
        let (a, b) = (x / at.size, (u - at.slope * x) / at.spread);
        let (size, spread) = (bulk.size / at.size, bulk.spread / at.spread);
        let tilt = (bulk.slope - at.slope) * bulk.size / at.spread;
        let squares = [a * a + size * size, b * b + tilt * tilt + spread * spread];
        let means = [0.0, 1.0, a, b, squares[0], a * b + size * tilt, squares[1]];
        std::array::from_fn(|k| of_kept[k] + self.bulk.charge() * means[k])
    }
}

fn is_resolved(ellipse: &Ellipse) -> bool {
    let ([x, u], slope) = (ellipse.center.map(f64::abs), ellipse.slope.abs());
    ellipse.size > THINNEST * x && ellipse.spread > THINNEST * (u + slope * (x + ellipse.size))
}

/// The rms ellipse of the particles that gave the `sums` of a [`Cut`] at `old`.
fn refitted(old: &Ellipse, sums: [f64; 7], has_images: bool) -> Ellipse {
    let [_, _, a, b, aa, ab, bb] = sums.map(|sum| sum / sums[1]);
    let [a, b] = if has_images { [0.0; 2] } else { [a, b] };
    let fitted = Ellipse::new([a, b], [aa - a * a, ab - a * b, bb - b * b]);
    let shift = a * old.size;
    Ellipse {
        center: [
            old.center[0] + shift,
            old.center[1] + old.slope * shift + b * old.spread,
        ],
        size: fitted.size * old.size,
        slope: old.slope + fitted.slope * old.spread / old.size,
        spread: fitted.spread * old.spread,
    }
}

/// The coordinates a and b in which an ellipse is the unit circle, as linear functions of x and u.
struct Circle {
    a: [f64; 2],
    b: [f64; 3],
}

impl Circle {
    #[inline(always)]
    fn of(
        Ellipse {
            center: [x, u],
            size,
            slope,
            spread,
        }: Ellipse,
    ) -> Self {
        let (per_size, per_spread) = (size.recip(), spread.recip());
        Self {
            a: [per_size, -x * per_size],
            b: [
                per_spread,
                -slope * per_spread,
                (slope * x - u) * per_spread,
            ],
        }
    }

    #[inline(always)]
    fn at<S: Isa>(&self, x: Lanes<S>, u: Lanes<S>) -> [Lanes<S>; 2] {
        let Self { a, b } = *self;
        [
            x.mul_add(a[0], a[1]),
            u.mul_add(b[0], x.mul_add(b[1], b[2])),
        ]
    }
}

/// Whether any of some particles is past the cut at their own ellipses.
struct HasOutliers<'a>(&'a Particles, &'a Moments);

impl Kernel for HasOutliers<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> bool {
        let Self(particles, moments) = self;
        let mut furthest = Lanes::splat(isa, 0.0);
        for plane in 0..2 {
            let ellipse = moments.ellipse(plane);
            let (xs, us) = (&particles.position[plane], &particles.momentum[plane]);
            let (Some(last_x), Some(last_u), true) =
                (xs.last_chunk(), us.last_chunk(), is_resolved(&ellipse))
            else {
                return true;
            };
            // The last eight cover what is left over.
            let (circle, runs) = (
                Circle::of(ellipse),
                xs.as_chunks().0.iter().zip(us.as_chunks().0),
            );
            for (x, u) in runs {
                let [a, b] = circle.at(Lanes::load(isa, x), Lanes::load(isa, u));
                furthest = a.mul_add(a, b * b).max(furthest);
            }
            let [a, b] = circle.at(Lanes::load(isa, last_x), Lanes::load(isa, last_u));
            furthest = a.mul_add(a, b * b).max(furthest);
        }
        furthest.gt(CUT * CUT).any()
    }
}

/// Of particles with x, u and a charge, gives the charge outside the cut at an ellipse, and inside
/// it the charge times 1, a, b, a², ab and b² of its [`Circle`].
struct Cut<'a>([&'a [f64]; 3], Ellipse);

impl Kernel for Cut<'_> {
    type Output = [f64; 7];

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> [f64; 7] {
        let ([xs, us, charges], circle) = (self.0, Circle::of(self.1));
        let mut sums = [Lanes::splat(isa, 0.0); 7];
        for start in (0..charges.len()).step_by(LANES) {
            let [a, b] = circle.at(read(isa, xs, start), read(isa, us, start));
            let charge = read(isa, charges, start);
            let inside = a.mul_add(a, b * b).lt(CUT * CUT).select(charge, 0.0);
            let (in_a, in_b) = (inside * a, inside * b);
            sums = [
                sums[0] + (charge - inside),
                sums[1] + inside,
                sums[2] + in_a,
                sums[3] + in_b,
                in_a.mul_add(a, sums[4]),
                in_a.mul_add(b, sums[5]),
                in_b.mul_add(b, sums[6]),
            ];
        }
        let mut totals = [0.0; 7];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = sum.sum();
        }
        totals
    }
}

#[test]
fn a_sample_of_a_large_beam_finds_its_core_and_its_halo() {
    use rand::{Rng, SeedableRng};

    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let (mut meter, mut whole, mut core) =
        (CoreMeter::default(), Moments::default(), Moments::default());
    meter.begin(4e5);
    for bin in 0..40 {
        // The rear quarter is wider, and one in 25 of its particles is far out.
        let is_halo = |id: u64| bin >= 30 && id.is_multiple_of(25);
        let mut draw = |id| {
            let width = if bin < 30 { 1.0 } else { 1.3 };
            let [x, y, ux, uy] =
                [(); 4].map(|()| width * random.sample::<f64, _>(rand_distr::StandardNormal));
            let shift = if is_halo(id) { 50.0 } else { 0.0 };
            super::Particle::new(id, [x + shift, y, 0.0], [ux, uy, 50.0], -1.0)
        };
        let particles: Particles = (10_000 * bin..10_000 * (bin + 1)).map(&mut draw).collect();
        let moments = Moments::of(&particles);
        meter.add(&particles, &moments);
        whole.merge(&moments);
        core.merge(&Moments::of(
            &particles.iter().filter(|one| !is_halo(one.id)).collect(),
        ));
    }
    let found = meter.measure(&whole, false, |_| {});
    assert!(meter.kept[0].len() < 50_000 && whole.emittance()[0] > 4.0 * core.emittance()[0]);
    assert!(
        (found.emittance[0] / core.emittance()[0] - 1.0).abs() < 0.005,
        "{found:?}"
    );
    assert!((found.halo / 0.01 - 1.0).abs() < 0.1, "{found:?}");
}
