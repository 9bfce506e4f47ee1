//! What a kick does besides, if asked: external fields, radiation and tracks.

use std::sync::Arc;

use azimodal::lanes::{Isa, LANES, Lanes, Line, read};

use super::fields::Gathered;
use super::kick::Motion;
use super::vector::{Vector, add_scaled, cross, dot, load, scaled};
use crate::beam::columns::{Runs, get3};
use crate::beam::element::wake_of;
use crate::beam::radiation::WEAK;
use crate::beam::{Beam, Element, Emission, Radiation};

/// An element is a single pass, with no period to average its errors, and gets so many times the sub-steps.
const STRICTER: f64 = 4.0;
/// A step with an edge inside it is cut into at least so many.
const PIECES_AT_AN_EDGE: f64 = 32.0;

/// Where a [tracked](Beam::with_tracks) particle was at one of its kicks.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TrackPoint {
    /// Which particle.
    pub id: u64,
    /// The distance travelled.
    pub s: f64,
    /// (x, y, ξ).
    pub position: [f64; 3],
    /// u at the same s.
    pub momentum: [f64; 3],
}

impl TrackPoint {
    /// That of its image, in a [folded](crate::beam::Bin::fold_pairs) beam.
    #[must_use]
    pub fn image(&self) -> Self {
        let turned = |[x, y, z]: [f64; 3]| [-x, -y, z];
        Self {
            id: self.id + 1,
            s: self.s,
            position: turned(self.position),
            momentum: turned(self.momentum),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Extras {
    /// Where the step starts, and the elements that its kicks may reach.
    pub s: f64,
    pub elements: Vec<Element>,
    radiation: Option<Radiation>,
    charge: f64,
    tracked: Arc<[u64]>,
    /// The light of the kicks that were owed, and of this step's.
    pub emitted: [Emission; 2],
    /// What the light has taken from the beam, less the work of the elements.
    pub lost_energy: f64,
    pub points: Vec<TrackPoint>,
}

/// The stretch of s that a kick stands for.
#[derive(Clone, Copy)]
pub(super) struct Span<S: Isa> {
    /// From the start of the step to the particle.
    pub gone: Lanes<S>,
    pub behind: Lanes<S>,
    pub ahead: Lanes<S>,
    /// Whether it is the kick that the last step left, and the lanes whose tracks get a point.
    pub is_owed: bool,
    pub noted: u8,
}

/// The means of the elements' fields over eight kicks.
#[derive(Default)]
struct External {
    wake: [Line; 3],
    magnetic: [Line; 3],
    electric: [Line; 3],
    /// By how much a solenoid's field must rise before the kick, and after it.
    rises: Option<[Line; 2]>,
}

impl Extras {
    pub fn of(beam: &Beam) -> Self {
        Self {
            radiation: beam.radiation(),
            charge: beam.charge(),
            tracked: beam.tracks().into(),
            ..Self::default()
        }
    }

    pub fn is_idle(&self) -> bool {
        self.elements.is_empty() && self.radiation.is_none() && self.tracked.is_empty()
    }

    /// The squared rate of a particle's motion in a `step`, as the coefficients of 1, 1/γ and 1/γ².
    /// The first does not depend on the sub-steps `per_radian`.
    pub fn rates(&self, kappa: f64, step: f64, per_radian: f64) -> [f64; 3] {
        let (mut variation, mut gradient, mut turning) = (0.0_f64, 0.0, 0.0);
        let inside = self.s + 1e-6 * step..self.s + (1.0 - 1e-6) * step;
        for element in &self.elements {
            let ([start, end], strength) = (element.ends(), element.strength);
            if start < inside.end && end > inside.start {
                variation = variation.max(strength.variation);
                gradient += (kappa * strength.gradient).abs();
                turning += (kappa * strength.b_z.hypot(strength.e_z)).abs();
            }
            if inside.contains(&start) || inside.contains(&end) {
                variation = variation.max(PIECES_AT_AN_EDGE / step);
            }
        }
        let fixed = if per_radian > 0.0 {
            variation / per_radian
        } else {
            0.0
        };
        [
            fixed * fixed,
            STRICTER * STRICTER * gradient,
            (STRICTER * turning).powi(2),
        ]
    }

    /// [`Motion::kick`], with the extras.
    #[inline(always)]
    pub fn kick<S: Isa>(
        &mut self,
        motion: Motion,
        bin: &mut Runs,
        gathered: &Gathered,
        run: usize,
        start: Vector<S>,
        span: Span<S>,
    ) -> Vector<S> {
        let (isa, length) = (span.gone.isa(), span.behind + span.ahead);
        let (zero, position) = (Lanes::splat(isa, 0.0), get3(isa, &bin.position, run));
        let external = self.external(
            bin,
            run,
            [span.gone, span.behind, span.ahead].map(Lanes::to_line),
        );
        let one = zero + 1.0;
        let wake = add_scaled(
            load(isa, &gathered.wake[run]),
            one,
            load(isa, &external.wake),
        );
        let magnetic = add_scaled(
            load(isa, &gathered.magnetic[run]),
            one,
            load(isa, &external.magnetic),
        );

        // The kick, between the impulses of B_r = −(r/2) ∂s B_z.
        let (mut u, dark) = (start, Gathered::default());
        for turn in 0..3 {
            let (fields, light, length) = match (turn, &external.rises) {
                (1, _) => ([wake, magnetic], gathered, length),
                (_, None) => continue,
                (_, Some(rises)) => {
                    let [x, y, _] = scaled(position, Lanes::load(isa, &rises[turn / 2].0) * -0.5);
                    ([[-y, x, zero], [x, y, zero]], &dark, one)
                }
            };
            u = motion.kick_in(fields, &mut bin.spin, light, run, u, length);
        }

        let middle = scaled(add_scaled(start, one, u), zero + 0.5);
        let gamma = (dot(middle, middle) + 1.0).sqrt();
        let (velocity, charge) = (
            scaled(middle, gamma.recip()),
            read(isa, bin.charge, run * LANES),
        );
        self.lost_energy -= (dot(load(isa, &external.electric), velocity) * charge * length).sum();
        if let Some(radiation) = self.radiation {
            let force = add_scaled(
                wake,
                one,
                cross([velocity[0], velocity[1], velocity[2] - 1.0], magnetic),
            );
            let (force, mass) = (
                scaled(force, zero + motion.kappa),
                self.charge / motion.kappa,
            );
            let across = cross(force, middle);
            let squared = dot(across, across) + dot(force, force);
            let spent = squared * length * (radiation.damping_time() * self.charge * motion.kappa);
            // Exact for a loss that goes as γ².
            let kept = if radiation.reacts() {
                gamma / (gamma + spent)
            } else {
                one
            };
            u = scaled(u, kept);
            let (energy, bend) = (spent * kept * charge * motion.kappa.recip(), squared.sqrt());
            self.lost_energy += if radiation.reacts() {
                energy.sum()
            } else {
                0.0
            };
            // K² = u⊥² + γ F⊥ r in a channel.
            let radius = position[0]
                .mul_add(position[0], position[1] * position[1])
                .sqrt();
            let is_weak = middle[0]
                .mul_add(middle[0], middle[1].mul_add(middle[1], bend * radius))
                .lt(WEAK * WEAK)
                .bits();
            let (energy, critical) = (energy.to_array(), (gamma * bend * 1.5).to_array());
            let recoil = (bend * (1.5 * radiation.quantum() / mass)).to_array();
            for lane in (0..LANES).filter(|&lane| energy[lane] > 0.0) {
                self.emitted[usize::from(!span.is_owed)].add(
                    energy[lane],
                    critical[lane],
                    is_weak >> lane & 1 == 1,
                    recoil[lane],
                );
            }
        }
        if !self.tracked.is_empty() && span.noted != 0 {
            let share = span.behind / length.max(f64::MIN_POSITIVE);
            let here = add_scaled(start, share, add_scaled(u, -one, start));
            self.note(
                bin,
                run,
                span.noted,
                span.gone.to_line(),
                here.map(Lanes::to_line),
            );
        }
        u
    }

    fn external(&self, bin: &Runs, run: usize, [gone, behind, ahead]: [Line; 3]) -> External {
        let mut sums = External::default();
        for (element, lane) in self
            .elements
            .iter()
            .flat_map(|element| (0..LANES).map(move |lane| (element, lane)))
        {
            let (s, [start, end]) = (self.s + gone.0[lane], element.ends());
            let [from, to] = [s - behind.0[lane], s + ahead.0[lane]];
            let share = (to.min(end) - from.max(start)) / (to - from);
            if share.is_nan() || share <= 0.0 {
                continue;
            }
            let position = bin.position.each_ref().map(|column| column[run][lane]);
            let fields = element
                .fields(position, s.clamp(start, end))
                .map(|field| field.map(|part| share * part));
            for (k, wake) in wake_of(fields).into_iter().enumerate() {
                sums.wake[k].0[lane] += wake;
                sums.electric[k].0[lane] += fields[0][k];
                sums.magnetic[k].0[lane] += fields[1][k];
            }
            if let [Some(before), Some(after)] = [from, to].map(|s| element.solenoid_field(s)) {
                for (side, rise) in [fields[1][2] - before, after - fields[1][2]]
                    .into_iter()
                    .enumerate()
                    .filter(|(_, rise)| *rise != 0.0)
                {
                    sums.rises.get_or_insert_default()[side].0[lane] += rise;
                }
            }
        }
        sums
    }

    /// The partner of a tracked particle is noted too, since it may stand for both.
    fn note(&mut self, bin: &Runs, run: usize, lanes: u8, gone: Line, momentum: [Line; 3]) {
        for (lane, &id) in bin.id.iter().skip(run * LANES).take(LANES).enumerate() {
            let is_tracked = [id, id | 1]
                .iter()
                .any(|id| self.tracked.binary_search(id).is_ok());
            if lanes >> lane & 1 == 1 && is_tracked {
                self.points.push(TrackPoint {
                    id,
                    s: self.s + gone.0[lane],
                    position: bin.position.each_ref().map(|column| column[run][lane]),
                    momentum: momentum.map(|line| line.0[lane]),
                });
            }
        }
    }
}
