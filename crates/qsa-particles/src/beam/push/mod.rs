//! Moves a beam through one step, bin by bin.

mod fields;
mod kick;
mod leapfrog;
mod vector;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use pulp::Arch;
use qsa_grid::XiGrid;

pub use self::fields::BinFields;
use self::fields::{Felt, Gather};
use self::kick::Motion;
use self::leapfrog::{Advance, Pace, Settle};
use super::error::{BeamError, not_negative};
use super::{Beam, Bin, Losses, Particle, Pusher};
use crate::simd::{LANES, dispatch};

/// Pushes the bins of one beam, from the front of the window to the back.
///
/// A step is half a kick, a drift with dx/ds = v⊥ and dξ/ds = 1 − v_z, and half a kick. The second
/// half kick needs the fields of the next step, so it is owed until then. That keeps the scheme
/// second order when the step changes, and lets positions and momenta be reported at the same s.
///
/// A particle whose betatron motion the step does not resolve takes sub-steps in the frozen
/// fields, following them into later bins if it slips. Particles only ever slip backward, so each
/// is carried along until its new bin comes by.
#[derive(Debug, Clone)]
pub struct Tracker {
    pub(super) arch: Arch,
    motion: Motion,
    steps_per_period: f64,
    open_wall: bool,
    window: XiGrid,
    next: usize,
    /// By the bin that they have slipped into: particles that have finished the step, and those that have not.
    arrived: BTreeMap<usize, Bin>,
    underway: BTreeMap<usize, Travellers>,
    unresolved: bool,
    lost_energy: f64,
    felt: Felt,
    left: Vec<f64>,
}

/// Particles in the midst of a step, and how much of it each has left.
#[derive(Debug, Clone, Default)]
struct Travellers {
    bin: Bin,
    left: Vec<f64>,
}

/// One bin's push.
#[derive(Clone, Copy)]
struct Leg<'a> {
    slice: usize,
    fields: &'a BinFields,
    step: f64,
}

impl Tracker {
    /// No step is cut into more sub-steps than this.
    pub const MAX_SUBSTEPS: usize = 4096;

    /// Ready for the first bin of `beam`.
    pub fn new(beam: &Beam, window: XiGrid) -> Self {
        Self {
            arch: Arch::new(),
            motion: Motion::of(beam),
            steps_per_period: beam.steps_per_period(),
            open_wall: beam.has_open_wall(),
            window,
            next: 0,
            arrived: BTreeMap::new(),
            underway: BTreeMap::new(),
            unresolved: false,
            lost_energy: 0.0,
            felt: Felt::default(),
            left: Vec::new(),
        }
    }

    /// Whether pushing `bin`, which is the next or the one after, will read the fields. If no beam's
    /// does for either bin beside a slice, that slice's [`BinFields::shift`] can be left out.
    pub fn needs_fields(&self, bin: &Bin) -> bool {
        self.motion.pusher != Pusher::Frozen
            && !(bin.particles.is_empty() && self.underway.is_empty())
    }

    /// Whether any particle so far would have needed more than [`Tracker::MAX_SUBSTEPS`].
    pub fn has_unresolved_motion(&self) -> bool {
        self.unresolved
    }

    /// The energy, in n₀ mₑc² (c/ωp)³, of the particles that it has removed so far.
    pub fn lost_energy(&self) -> f64 {
        self.lost_energy
    }

    /// Takes the next bin from s to s + `step`, given the fields at s. After the last bin it starts again.
    ///
    /// `report` sees the bin at s, momenta included. Afterwards `bin` holds the particles that are
    /// between its slices at s + `step`, and its losses include those that left the box from it.
    pub fn push<R>(
        &mut self,
        bin: &mut Bin,
        fields: &BinFields,
        step: f64,
        report: impl FnOnce(&Bin) -> R,
    ) -> Result<R, BeamError> {
        not_negative("step", &[step])?;
        bin.check_lengths()?;
        let leg = Leg {
            slice: self.next,
            fields,
            step,
        };
        self.next = (self.next + 1) % self.window.slices();
        if self.motion.pusher == Pusher::Frozen {
            return Ok(report(bin));
        }
        self.settle(bin, leg);
        let reported = report(bin);

        let mut left = std::mem::take(&mut self.left);
        left.clear();
        left.resize(bin.owed.len(), step);
        for index in self.advance(bin, &mut left, false, leg).into_iter().rev() {
            let (particle, owed) = bin.swap_remove(index);
            let to_go = Some(left[index]).filter(|&to_go| to_go > 0.0);
            self.send(particle, owed, to_go, leg, &mut bin.losses)?;
        }
        self.left = left;
        while let Some(travellers) = self.underway.remove(&leg.slice) {
            self.substep(travellers, leg, &mut bin.losses)?;
        }
        if let Some(arrivals) = self.arrived.remove(&leg.slice) {
            bin.join(&arrivals);
        }
        Ok(reported)
    }

    /// Sub-steps particles until each has finished or left the bin.
    fn substep(
        &mut self,
        Travellers { mut bin, mut left }: Travellers,
        leg: Leg,
        losses: &mut Losses,
    ) -> Result<(), BeamError> {
        while !left.is_empty() {
            self.settle(&mut bin, leg);
            for index in self
                .advance(&mut bin, &mut left, true, leg)
                .into_iter()
                .rev()
            {
                let ((mut particle, owed), to_go) =
                    (bin.swap_remove(index), left.swap_remove(index));
                if owed > 0.0 {
                    self.send(particle, owed, Some(to_go), leg, losses)?;
                } else {
                    let e_z = self.felt.wake[index / LANES][2].0[index % LANES];
                    let owed = self.defer_energy_gain(&mut particle, e_z, leg.step);
                    self.send(particle, owed, None, leg, losses)?;
                }
            }
        }
        Ok(())
    }

    /// Frozen fields miss how E_z changes over the step. For a particle that keeps its place in
    /// the wake, trading half the step's gain for the next step's makes the energy second order again.
    fn defer_energy_gain(&self, particle: &mut Particle, e_z: f64, step: f64) -> f64 {
        let slip = (1.0 - particle.momentum[2] / particle.gamma()) * step;
        if slip > self.window.spacing() {
            return 0.0;
        }
        particle.momentum[2] -= self.motion.kappa * e_z * 0.5 * step;
        -0.5 * step
    }

    /// Gathers the fields, and gives the kicks that are owed.
    fn settle(&mut self, bin: &mut Bin, Leg { slice, fields, .. }: Leg) {
        if bin.particles.is_empty() {
            return;
        }
        let (front, spacing) = (self.window.position(slice), self.window.spacing());
        let felt = &mut self.felt;
        dispatch(
            self.arch,
            Gather {
                fields,
                particles: &bin.particles,
                front,
                spacing,
                felt,
            },
        );
        dispatch(
            self.arch,
            Settle {
                motion: self.motion,
                felt: &self.felt,
                bin,
            },
        );
    }

    /// Half a kick and a drift. Returns the particles that must be sent elsewhere.
    fn advance(&mut self, bin: &mut Bin, left: &mut [f64], underway: bool, leg: Leg) -> Vec<usize> {
        let pace = Pace {
            per_radian: self.steps_per_period / TAU,
            stiffness: self.motion.kappa.abs() * leg.fields.focusing(),
            shortest: leg.step / Self::MAX_SUBSTEPS as f64,
        };
        // A hair short, so that `XiGrid::locate` alone decides which bin a particle is in.
        let back = self.window.position(leg.slice + 1) - 1e-9 * self.window.spacing();
        let (bounds, mut changed) = ([self.wall(leg), back], Vec::new());
        let (motion, felt) = (self.motion, &self.felt);
        self.unresolved |= dispatch(
            self.arch,
            Advance {
                motion,
                felt,
                pace,
                bounds,
                bin,
                left,
                underway,
                changed: &mut changed,
            },
        );
        changed
    }

    /// The radius at which particles are removed.
    fn wall(&self, leg: Leg) -> f64 {
        if self.open_wall {
            f64::INFINITY
        } else {
            leg.fields.grid.radius()
        }
    }

    fn lose(&mut self, particle: &Particle, account: &mut f64) {
        *account += particle.charge;
        self.lost_energy += (particle.charge / self.motion.kappa).abs() * particle.gamma();
    }

    /// Files a particle under the bin that it is now in, or counts it as lost. `to_go` is `None` once its step is done.
    fn send(
        &mut self,
        particle: Particle,
        owed: f64,
        to_go: Option<f64>,
        leg: Leg,
        losses: &mut Losses,
    ) -> Result<(), BeamError> {
        let [x, y, xi] = particle.position;
        if !(x + y + xi).is_finite() {
            return Err(BeamError::NonFinite {
                index: particle.id as usize,
                what: "position",
            });
        }
        let home = self
            .window
            .locate(xi)
            .map(|(slice, _)| slice.max(leg.slice));
        match (home, to_go) {
            _ if x.hypot(y) >= self.wall(leg) => self.lose(&particle, &mut losses.wall),
            (None, _) => self.lose(&particle, &mut losses.back),
            (Some(home), None) => self.arrived.entry(home).or_default().push(particle, owed),
            (Some(home), Some(to_go)) => {
                let travellers = self.underway.entry(home).or_default();
                travellers.bin.push(particle, owed);
                travellers.left.push(to_go);
            }
        }
        Ok(())
    }
}
