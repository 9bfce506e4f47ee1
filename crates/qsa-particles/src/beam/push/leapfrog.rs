//! The two halves of a kick–drift–kick step, over a bin.

use super::fields::Felt;
use super::kick::Motion;
use super::vector::{add_scaled, dot};
use crate::beam::Bin;
use crate::beam::columns::{read, read3, write, write3};
use crate::simd::{Isa, Kernel, LANES, Lanes};

/// Gives each particle the kick that it is owed.
pub(super) struct Settle<'a> {
    pub motion: Motion,
    pub felt: &'a Felt,
    pub bin: &'a mut Bin,
}

impl Kernel for Settle<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            motion,
            felt,
            bin: Bin {
                particles, owed, ..
            },
        } = self;
        for (run, start) in (0..owed.len()).step_by(LANES).enumerate() {
            let length = read(isa, owed, start);
            let mut u = read3(isa, &particles.momentum, start);
            u[2] = u[2] - Lanes::load(isa, &felt.wake[run][2].0) * length.min(0.0) * motion.kappa;
            let u = motion.kick(particles, felt, run, u, length.max(0.0));
            write3(&mut particles.momentum, start, u);
        }
        owed.fill(0.0);
    }
}

/// What limits a sub-step.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Sub-steps for each radian of phase.
    pub per_radian: f64,
    /// |κ| times the focusing gradient: γ times the square of the betatron frequency.
    pub stiffness: f64,
    pub shortest: f64,
}

/// Kicks each particle for half of its next sub-step, and drifts it for the whole.
pub(super) struct Advance<'a> {
    pub motion: Motion,
    pub felt: &'a Felt,
    pub pace: Pace,
    /// The wall, and the ξ at which the bin ends.
    pub bounds: [f64; 2],
    pub bin: &'a mut Bin,
    /// The part of the step that each particle has yet to go.
    pub left: &'a mut [f64],
    /// Whether these are particles in the midst of sub-steps.
    pub underway: bool,
    /// Receives, rising, the particles that left the bin, or that began or ended sub-steps.
    pub changed: &'a mut Vec<usize>,
}

impl Kernel for Advance<'_> {
    /// Whether some sub-step was longer than it should have been.
    type Output = bool;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> bool {
        let Self {
            motion,
            felt,
            pace,
            bounds: [wall, back],
            bin: Bin {
                particles, owed, ..
            },
            left,
            underway,
            changed,
        } = self;
        let mut unresolved = false;
        for (run, start) in (0..owed.len()).step_by(LANES).enumerate() {
            let (to_go, u) = (
                read(isa, left, start),
                read3(isa, &particles.momentum, start),
            );
            let mass_squared = motion.mass_squared(isa, felt, run);

            // The betatron motion, the change of energy and the slip through the wake each set a rate.
            let inverse_gamma = (dot(u, u) + mass_squared).sqrt().recip();
            let gain = Lanes::load(isa, &felt.wake[run][2].0) * inverse_gamma * motion.kappa;
            let slip = u[2].mul_add(inverse_gamma, -1.0);
            let rate_squared =
                slip.mul_add(slip, gain.mul_add(gain, inverse_gamma * pace.stiffness));
            let span = to_go * pace.per_radian;
            let pieces_squared = rate_squared * span * span;
            let mut length = to_go;
            if pieces_squared.gt(1.0).any() {
                let mut pieces = pieces_squared.sqrt().to_array();
                for count in &mut pieces {
                    *count = count.ceil();
                }
                let wanted = to_go / Lanes::load(isa, &pieces).max(1.0);
                length = wanted.max(pace.shortest).min(to_go);
                unresolved |= length.gt(wanted).any();
            }

            let u = motion.kick(particles, felt, run, u, length * 0.5);
            let gamma = (dot(u, u) + mass_squared).sqrt();
            let velocity = [u[0], u[1], (gamma - u[2]).max(0.0)];
            let [x, y, xi] = add_scaled(
                read3(isa, &particles.position, start),
                length / gamma,
                velocity,
            );
            write3(&mut particles.momentum, start, u);
            write3(&mut particles.position, start, [x, y, xi]);
            write(owed, start, length * 0.5);
            write(left, start, to_go - length);

            let inside = x.mul_add(x, y * y).lt(wall * wall) & xi.lt(back);
            let carries_on = if underway {
                to_go.gt(0.0)
            } else {
                !length.lt(to_go)
            };
            let leaving = !(inside & carries_on);
            if leaving.any() {
                changed.extend(
                    leaving
                        .lanes()
                        .map(|lane| start + lane)
                        .filter(|&index| index < owed.len()),
                );
            }
        }
        unresolved
    }
}
