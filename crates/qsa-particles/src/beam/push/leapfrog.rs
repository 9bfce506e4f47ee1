//! The two halves of a kick–drift–kick step, over a bin.

use azimodal::lanes::{Isa, Kernel, LANES, Lanes, Line};

use super::extras::{Extras, Span};
use super::fields::Gathered;
use super::kick::Motion;
use super::vector::{add_scaled, dot};
use crate::beam::columns::{Runs, get3, set3};
use crate::mesh::TILE;

/// What a particle has left to go once its step is done.
pub(super) const DONE: f64 = -1.0;
/// The same for one that is plasma again.
pub(super) const FALLEN_BACK: f64 = -2.0;
/// A particle with this 1 − v_z, of γ under 16 or at over 63 mrad, is not trapped where the wake slows it further.
const SLIPPING: f64 = 0.002;

/// Gives each particle the kick that it is owed.
pub(super) struct Settle<'a> {
    pub motion: Motion,
    pub gathered: &'a Gathered,
    pub bin: Runs<'a>,
    pub extras: Option<&'a mut Extras>,
}

impl Kernel for Settle<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            motion,
            gathered,
            mut bin,
            mut extras,
        } = self;
        let mut bin = bin.of_one_length();
        for run in 0..bin.owed.len() {
            let length = Lanes::load(isa, &std::mem::take(&mut bin.owed[run]));
            let mut u = get3(isa, &bin.momentum, run);
            u[2] =
                u[2] - Lanes::load(isa, &gathered.wake[run][2].0) * length.min(0.0) * motion.kappa;
            if length.gt(0.0).any() {
                let (behind, zero) = (length.max(0.0), Lanes::splat(isa, 0.0));
                u = match &mut extras {
                    None => motion.kick(&mut bin.spin, gathered, run, u, behind),
                    Some(extras) => extras.kick(
                        motion,
                        &mut bin,
                        gathered,
                        run,
                        u,
                        Span {
                            gone: zero,
                            behind,
                            ahead: zero,
                            is_owed: true,
                            noted: 0,
                        },
                    ),
                };
            }
            set3(&mut bin.momentum, run, u);
        }
    }
}

/// What limits a sub-step.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    /// Sub-steps for each radian of phase.
    pub per_radian: f64,
    /// The squared rate that the fields set, as the coefficients of 1, 1/γ and 1/γ². The second is |κ|
    /// times the focusing gradient.
    pub rates: [f64; 3],
    pub shortest: f64,
    /// Δs and Δξ.
    pub step: f64,
    pub spacing: f64,
}

/// How far the particles of a bin are through their step.
#[derive(Debug, Clone, Default)]
pub(super) struct Progress {
    /// The part of the step that each has yet to go, or [`DONE`]. At 0 it lacks its last kick.
    pub left: Vec<Line>,
    /// The runs of eight that have particles under way within the bin, and which lanes those are.
    pub runs: Vec<usize>,
    pub lanes: Vec<u8>,
    /// The particles that have left the bin.
    pub leavers: Vec<usize>,
}

impl Progress {
    /// Starts `count` particles, each with `left(index)` to go.
    pub fn begin(&mut self, count: usize, left: impl Fn(usize) -> f64) {
        let runs = count.div_ceil(LANES);
        let line = |run| Line(std::array::from_fn(|lane| left(run * LANES + lane)));
        self.left.clear();
        self.left.extend((0..runs).map(line));
        self.runs.clear();
        self.runs.extend(0..runs);
        self.lanes.clear();
        self.lanes.resize(runs, u8::MAX);
        if let Some(last) = self.lanes.last_mut() {
            *last >>= runs * LANES - count;
        }
        self.leavers.clear();
    }

    /// The particles under way within the bin.
    pub fn under_way(&self) -> impl Iterator<Item = usize> {
        self.runs
            .iter()
            .flat_map(|&run| indices(run, self.lanes[run]))
    }

    /// Whether most lanes of the runs under way are idle.
    pub fn is_sparse(&self) -> bool {
        let busy: u32 = self
            .runs
            .iter()
            .map(|&run| self.lanes[run].count_ones())
            .sum();
        self.runs.len() > 1 && 3 * (busy as usize) < LANES * self.runs.len()
    }
}

fn indices(run: usize, lanes: u8) -> impl Iterator<Item = usize> {
    (0..LANES)
        .filter(move |lane| lanes >> lane & 1 == 1)
        .map(move |lane| run * LANES + lane)
}

/// Kicks each particle under way for what it is owed and half of its next sub-step, and drifts it
/// for the whole.
pub(super) struct Advance<'a> {
    pub motion: Motion,
    pub gathered: &'a Gathered,
    pub resolution: Resolution,
    /// The wall, the ξ at which the bin ends, and the most that 1 − v_z may be.
    pub bounds: [f64; 3],
    pub bin: Runs<'a>,
    pub progress: &'a mut Progress,
    pub extras: Option<&'a mut Extras>,
    /// Whether the step starts here. A particle that makes it in one is owed its last kick until the
    /// next step.
    pub starts: bool,
}

impl Kernel for Advance<'_> {
    /// Whether some sub-step was longer than it should have been.
    type Output = bool;

    #[inline(always)]
    fn run<S: Isa>(mut self, isa: S) -> bool {
        Advance {
            bin: self.bin.of_one_length(),
            ..self
        }
        .advance(isa)
    }
}

impl Advance<'_> {
    #[inline(always)]
    fn advance<S: Isa>(mut self, isa: S) -> bool {
        let mut runs = std::mem::take(&mut self.progress.runs);
        let (mut lengths, mut unresolved) = ([Lanes::splat(isa, 0.0); TILE], false);
        for tile in runs.chunks(TILE) {
            for (length, &run) in lengths.iter_mut().zip(tile) {
                *length = self.sub_step(isa, run, &mut unresolved);
            }
            if self.extras.is_some() {
                std::hint::cold_path();
                for (&length, &run) in lengths.iter().zip(tile) {
                    self.kick_with_extras(run, length);
                }
            } else {
                for (&length, &run) in lengths.iter().zip(tile) {
                    let busy = Lanes::mask(isa, self.progress.lanes[run]);
                    let kick = busy.select(
                        length.mul_add(0.5, Lanes::load(isa, &self.bin.owed[run])),
                        0.0,
                    );
                    let u = get3(isa, &self.bin.momentum, run);
                    let u = self
                        .motion
                        .kick(&mut self.bin.spin, self.gathered, run, u, kick);
                    set3(&mut self.bin.momentum, run, u);
                }
            }
            for (&length, &run) in lengths.iter().zip(tile) {
                self.drift(run, length);
            }
        }
        runs.retain(|&run| self.progress.lanes[run] != 0);
        self.progress.runs = runs;
        unresolved
    }

    #[inline(always)]
    fn kick_with_extras<S: Isa>(&mut self, run: usize, length: Lanes<S>) {
        let Some(extras) = &mut self.extras else {
            return;
        };
        let isa = length.isa();
        let (busy, to_go) = (
            Lanes::mask(isa, self.progress.lanes[run]),
            Lanes::load(isa, &self.progress.left[run].0),
        );
        let span = Span {
            gone: -to_go + self.resolution.step,
            behind: busy.select(Lanes::load(isa, &self.bin.owed[run]), 0.0),
            ahead: length * 0.5,
            is_owed: false,
            // The end of a step is noted as the start of the next.
            noted: if self.starts {
                busy
            } else {
                busy & to_go.gt(0.0)
            }
            .bits(),
        };
        let u = get3(isa, &self.bin.momentum, run);
        let u = extras.kick(self.motion, &mut self.bin, self.gathered, run, u, span);
        set3(&mut self.bin.momentum, run, u);
    }

    /// The length of each particle's next sub-step.
    #[inline(always)]
    fn sub_step<S: Isa>(&self, isa: S, run: usize, unresolved: &mut bool) -> Lanes<S> {
        let Self {
            motion,
            gathered,
            resolution,
            progress,
            ..
        } = self;
        let busy = Lanes::mask(isa, progress.lanes[run]);
        let to_go = busy.select(Lanes::load(isa, &progress.left[run].0), 0.0);
        if !to_go.gt(0.0).any() {
            return to_go;
        }
        // The betatron motion, the change of energy and the slip through the wake each set a rate.
        let u = get3(isa, &self.bin.momentum, run);
        let inverse_gamma = (dot(u, u) + motion.mass_squared(isa, gathered, run)).rsqrt();
        let gain = Lanes::load(isa, &gathered.wake[run][2].0) * inverse_gamma * motion.kappa;
        let slip = u[2].mul_add(inverse_gamma, -1.0);
        let [fixed, stiffness, turning] = resolution.rates;
        let rate_squared = slip.mul_add(
            slip,
            gain.mul_add(
                gain,
                inverse_gamma.mul_add(inverse_gamma.mul_add(turning, stiffness), fixed),
            ),
        );
        let span = to_go * resolution.per_radian;
        let pieces_squared = rate_squared * span * span;
        if !pieces_squared.gt(1.0).any() {
            return to_go;
        }
        let pieces = (pieces_squared * pieces_squared.max(1.0).rsqrt())
            .ceil()
            .max(1.0);
        let wanted = to_go / pieces;
        let length = wanted.max(resolution.shortest).min(to_go);
        *unresolved |= length.gt(wanted).any();
        length
    }

    /// Drifts a run by `length`, and keeps its accounts.
    #[inline(always)]
    fn drift<S: Isa>(&mut self, run: usize, length: Lanes<S>) {
        let Self {
            motion,
            gathered,
            resolution,
            bounds: [wall, back, slowest],
            starts,
            ..
        } = *self;
        let (
            Runs {
                position,
                momentum,
                owed,
                ..
            },
            progress,
        ) = (&mut self.bin, &mut *self.progress);
        let (isa, start) = (length.isa(), run * LANES);
        let (busy, to_go) = (
            Lanes::mask(isa, progress.lanes[run]),
            Lanes::load(isa, &progress.left[run].0),
        );
        let u = get3(isa, momentum, run);
        let squared = dot(u, u) + motion.mass_squared(isa, gathered, run);
        let inverse_gamma = squared.rsqrt();
        let gamma = squared * inverse_gamma;
        let velocity = [u[0], u[1], (gamma - u[2]).max(0.0)];
        let [x, y, xi] = add_scaled(get3(isa, position, run), length * inverse_gamma, velocity);
        set3(position, run, [x, y, xi]);

        let mut now_owed = length * 0.5;
        let goes_on = if starts {
            length.lt(to_go)
        } else {
            to_go.gt(0.0)
        };
        if !starts && (busy & !goes_on).any() {
            // Frozen fields miss how E_z changes over the step. For a particle that keeps its place in
            // the wake, trading half the step's gain for the next step's makes the energy second order again.
            let stays = (velocity[2] * resolution.step).lt(gamma * resolution.spacing);
            let traded = (busy & !goes_on & stays).select(-0.5 * resolution.step, 0.0);
            let e_z = Lanes::load(isa, &gathered.wake[run][2].0);
            momentum[2][run] = (e_z * motion.kappa).mul_add(traded, u[2]).to_array();
            now_owed = now_owed + traded;
        }
        owed[run] = busy
            .select(now_owed, Lanes::load(isa, &owed[run]))
            .to_array();
        progress.left[run] = busy
            .select(goes_on.select(to_go - length, DONE), to_go)
            .to_line();

        let inside = x.mul_add(x, y * y).lt(wall * wall) & xi.lt(back);
        let mut falls_back = Lanes::mask(isa, 0);
        if slowest.is_finite() {
            let is_decelerated =
                (Lanes::load(isa, &gathered.wake[run][2].0) * motion.kappa).lt(0.0);
            falls_back = busy & velocity[2].gt(gamma * is_decelerated.select(SLIPPING, slowest));
        }
        let inside = inside & !falls_back;
        if falls_back.any() {
            progress.left[run] = falls_back
                .select(FALLEN_BACK, Lanes::load(isa, &progress.left[run].0))
                .to_line();
        }
        progress.lanes[run] = (busy & goes_on & inside).bits();
        let mut leaving = (busy & !inside).bits();
        while leaving != 0 {
            progress
                .leavers
                .push(start + leaving.trailing_zeros() as usize);
            leaving &= leaving - 1;
        }
    }
}
