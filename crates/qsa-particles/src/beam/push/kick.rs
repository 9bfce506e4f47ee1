//! The change of momentum and spin in given fields.

use super::fields::Gathered;
use super::vector::{Vector, add_scaled, cross, dot, load, scaled};
use crate::beam::columns::{Column, get3, set3};
use crate::beam::{Beam, Pusher};
use azimodal::lanes::{Isa, Lanes};

/// A beam's equation of motion.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion {
    pub kappa: f64,
    pub pusher: Pusher,
    anomaly: f64,
}

impl Motion {
    pub fn of(beam: &Beam) -> Self {
        let anomaly = beam.spin().map_or(0.0, |spin| spin.anomaly);
        Self {
            kappa: beam.charge_to_mass(),
            pusher: beam.pusher(),
            anomaly,
        }
    }

    /// γ² − u², which the quiver motion in a laser raises to 1 + κ²|a|²/2.
    #[inline(always)]
    pub fn mass_squared<S: Isa>(&self, isa: S, gathered: &Gathered, run: usize) -> Lanes<S> {
        match gathered.laser.get(run) {
            Some((intensity, _)) => {
                Lanes::load(isa, &intensity.0).mul_add(0.5 * self.kappa * self.kappa, 1.0)
            }
            None => Lanes::splat(isa, 1.0),
        }
    }

    /// The momentum `u` of a run of eight particles after a kick of `length`. Turns their spins too.
    #[inline(always)]
    pub fn kick<S: Isa>(
        &self,
        spins: &mut [Column; 3],
        gathered: &Gathered,
        run: usize,
        u: Vector<S>,
        length: Lanes<S>,
    ) -> Vector<S> {
        let isa = length.isa();
        let fields = [
            load(isa, &gathered.wake[run]),
            load(isa, &gathered.magnetic[run]),
        ];
        // Clear of the branches for lasers and spins, the usual kick stays in registers.
        if self.pusher == Pusher::Boris && gathered.laser.is_empty() && spins[0].is_empty() {
            let half = length * (0.5 * self.kappa);
            return boris(u, fields, half, Lanes::splat(isa, 1.0));
        }
        self.kick_in(fields, spins, gathered, run, u, length)
    }

    /// The same in another W and B. Only the laser is taken from what was gathered.
    #[inline(always)]
    pub fn kick_in<S: Isa>(
        &self,
        [wake, magnetic]: [Vector<S>; 2],
        spins: &mut [Column; 3],
        gathered: &Gathered,
        run: usize,
        u: Vector<S>,
        length: Lanes<S>,
    ) -> Vector<S> {
        let isa = length.isa();
        let (whole, mass_squared) = (length * self.kappa, self.mass_squared(isa, gathered, run));
        let half = whole * 0.5;
        let mut force = wake;
        if let Some((_, gradient)) = gathered.laser.get(run) {
            // −κ∇|a|²/4γ, with γ first from the start of the kick and then from its middle.
            let mut middle = u;
            for _ in 0..2 {
                let inverse_gamma = (dot(middle, middle) + mass_squared).rsqrt();
                force = add_scaled(
                    wake,
                    inverse_gamma * (-0.25 * self.kappa),
                    load(isa, gradient),
                );
                middle = add_scaled(u, half, force);
            }
        }
        let kicked = match self.pusher {
            Pusher::Boris => boris(u, [force, magnetic], half, mass_squared),
            Pusher::Reduced | Pusher::Frozen => add_scaled(u, whole, force),
        };
        if !spins[0].is_empty() {
            let middle = scaled(
                add_scaled(u, Lanes::splat(isa, 1.0), kicked),
                Lanes::splat(isa, 0.5),
            );
            let angle = scaled(
                self.precession(middle, electric(wake, magnetic), magnetic),
                whole,
            );
            set3(spins, run, turn(get3(isa, spins, run), angle));
        }
        kicked
    }

    /// The bracket of the Thomas–BMT equation.
    #[inline(always)]
    fn precession<S: Isa>(
        &self,
        u: Vector<S>,
        electric: Vector<S>,
        magnetic: Vector<S>,
    ) -> Vector<S> {
        let gamma = (dot(u, u) + 1.0).sqrt();
        let (inverse, thomas) = (gamma.recip(), (gamma + 1.0).recip());
        let velocity = scaled(u, inverse);
        let along = dot(velocity, magnetic) * gamma * thomas * -self.anomaly;
        let from_b = add_scaled(scaled(magnetic, inverse + self.anomaly), along, velocity);
        add_scaled(from_b, thomas + self.anomaly, cross(electric, velocity))
    }
}

/// E, from W = E⊥ + ẑ×B⊥ and E_z.
#[inline(always)]
fn electric<S: Isa>(wake: Vector<S>, magnetic: Vector<S>) -> Vector<S> {
    [wake[0] + magnetic[1], wake[1] - magnetic[0], wake[2]]
}

/// Half an electric kick, a rotation, and the other half. `half` is κ times half the length.
///
/// The Lorentz factor of the rotation is that of the mean momentum (Higuera and Cary). The usual
/// one, after the first half kick, is too large inside a dense beam, where E⊥ and v×B nearly cancel.
#[inline(always)]
fn boris<S: Isa>(
    u: Vector<S>,
    [wake, magnetic]: [Vector<S>; 2],
    half: Lanes<S>,
    mass_squared: Lanes<S>,
) -> Vector<S> {
    let (push, twist) = (
        scaled(electric(wake, magnetic), half),
        scaled(magnetic, half),
    );
    let before = [u[0] + push[0], u[1] + push[1], u[2] + push[2]];
    let (twist_squared, along) = (dot(twist, twist), dot(before, twist));
    let sigma = (dot(before, before) + mass_squared - twist_squared) * 0.5;
    let root_squared = sigma.mul_add(sigma, along.mul_add(along, mass_squared * twist_squared));
    let gamma_squared = root_squared.quick_sqrt() + sigma;
    let across = cross(before, twist);
    let rotation = add_scaled(cross(across, twist), gamma_squared.sqrt(), across);
    let half_change = add_scaled(push, (gamma_squared + twist_squared).recip(), rotation);
    add_scaled(u, Lanes::splat(along.isa(), 2.0), half_change)
}

/// Solves ds = s × `angle`, keeping the length of s.
#[inline(always)]
fn turn<S: Isa>(spin: Vector<S>, angle: Vector<S>) -> Vector<S> {
    // tan(θ/2) to third order.
    let tangent = scaled(angle, dot(angle, angle).mul_add(1.0 / 24.0, 0.5));
    let halfway = add_scaled(spin, Lanes::splat(spin[0].isa(), 1.0), cross(spin, tangent));
    add_scaled(
        spin,
        (dot(tangent, tangent) + 1.0).recip() * 2.0,
        cross(halfway, tangent),
    )
}
