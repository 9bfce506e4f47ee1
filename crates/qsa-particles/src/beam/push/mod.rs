//! Moves a beam through one step, bin by bin.

mod extras;
mod fields;
mod kick;
mod leapfrog;
mod vector;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use pulp::Arch;
use qsa_grid::XiGrid;

use self::extras::Extras;
pub use self::extras::TrackPoint;
pub use self::fields::BinFields;
use self::fields::{Gather, Gathered};
use self::kick::Motion;
use self::leapfrog::{Advance, DONE, FALLEN_BACK, Progress, Resolution, Settle};
use super::columns::Runs;
use super::error::{BeamError, not_negative};
use super::{Beam, Bin, Diffusion, Element, Emission, Losses, Particle, Pusher};
use azimodal::lanes::{LANES, dispatch};

/// After so many sub-steps, the few particles that need more are packed together.
const ROUNDS_BEFORE_PACKING: usize = 8;

/// A particle that leaves a fed beam with less than this was never trapped.
const TRAPPED_GAMMA: f64 = 30.0;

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
    arrived: BTreeMap<usize, Vec<(Particle, f64)>>,
    underway: BTreeMap<usize, Travellers>,
    unresolved: bool,
    lost_energy: f64,
    /// 1 − v_z past which a particle is plasma again, and the charge of those that are.
    slowest: f64,
    fallen_back: f64,
    gathered: Gathered,
    progress: Progress,
    extras: Extras,
    diffusion: Option<Diffusion>,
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
            // A leapfrog's amplitude is off by (ωΔs)²/8, and the light goes as its square.
            steps_per_period: beam.steps_per_period()
                * if beam.radiation().is_some() { 2.0 } else { 1.0 },
            open_wall: beam.has_open_wall(),
            window,
            next: 0,
            arrived: BTreeMap::new(),
            underway: BTreeMap::new(),
            unresolved: false,
            lost_energy: 0.0,
            slowest: f64::INFINITY,
            fallen_back: 0.0,
            gathered: Gathered::default(),
            progress: Progress::default(),
            extras: Extras::of(beam),
            diffusion: None,
        }
    }

    /// For a beam that is [fed](Self::admit) with plasma electrons, not all of which are trapped. One
    /// whose 1 − v_z rises past `slowest`, that slips back where the wake slows it, or that leaves the box
    /// before it is fast, is not lost. It has
    /// [fallen back](Self::fallen_back) into the plasma.
    #[must_use]
    pub fn with_fall_back(self, slowest: f64) -> Self {
        Self { slowest, ..self }
    }

    /// For a step from `s` to `end` that follows one from `last_s`, through any of these `elements`.
    #[must_use]
    pub fn passing(mut self, [last_s, s, end]: [f64; 3], elements: &[Element]) -> Self {
        let is_near = |element: &&Element| element.ends()[0] < end && element.ends()[1] > last_s;
        (self.extras.s, self.extras.elements) =
            (s, elements.iter().filter(is_near).cloned().collect());
        self
    }

    /// Scatters the particles at the start of the step.
    pub fn set_diffusion(&mut self, diffusion: Diffusion) {
        self.diffusion = Some(diffusion);
    }

    /// The light so far of a beam that [radiates](Beam::with_radiation): that which completes the step
    /// before, and this step's.
    pub fn emitted(&self) -> &[Emission; 2] {
        &self.extras.emitted
    }

    /// The points so far of the [tracked](Beam::with_tracks) particles, and of their partners of even id.
    pub fn track_points(&self) -> &[TrackPoint] {
        &self.extras.points
    }

    /// The charge that has fallen back so far.
    pub fn fallen_back(&self) -> f64 {
        self.fallen_back
    }

    /// Takes in a particle that has the length `to_go` of this step before it. It joins the next bin
    /// if it is in front of that.
    pub fn admit(&mut self, particle: Particle, to_go: f64) {
        let home = self
            .window
            .locate(particle.position[2])
            .map_or(0, |(slice, _)| slice);
        let travellers = self.underway.entry(home.max(self.next)).or_default();
        travellers.bin.push(particle, 0.0);
        travellers.left.push(to_go.max(0.0));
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

    /// The energy, in n₀ mₑc² (c/ωp)³, of the particles that it has removed so far and of the light
    /// that the beam has paid for, less the work of external fields.
    pub fn lost_energy(&self) -> f64 {
        self.lost_energy + self.extras.lost_energy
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
        let leg = Leg {
            slice: self.next,
            fields,
            step,
        };
        self.next = (self.next + 1) % self.window.slices();
        bin.check_lengths()?;
        let is_idle = bin.owed.is_empty() && self.underway.is_empty() && self.arrived.is_empty();
        if is_idle || self.motion.pusher == Pusher::Frozen {
            return Ok(report(bin));
        }
        self.progress.begin(bin.owed.len(), |_| step);
        if !bin.particles.is_empty() {
            bin.in_runs(|runs| {
                self.gather(runs, leg);
                dispatch(
                    self.arch,
                    Settle {
                        motion: self.motion,
                        gathered: &self.gathered,
                        bin: runs.of_one_length(),
                        extras: (!self.extras.is_idle()).then_some(&mut self.extras),
                    },
                );
            });
        }
        self.diffusion
            .iter()
            .for_each(|diffusion| diffusion.settle(&mut bin.particles));
        let reported = report(bin);
        self.diffusion
            .iter()
            .for_each(|diffusion| diffusion.advance(&mut bin.particles, step));
        self.travel(bin, true, leg)?;

        while let Some(Travellers {
            bin: mut guests,
            left,
        }) = self.underway.remove(&leg.slice)
        {
            self.progress
                .begin(left.len(), |index| left.get(index).copied().unwrap_or(DONE));
            self.travel(&mut guests, false, leg)?;
            bin.join(&guests);
        }
        for (particle, owed) in self.arrived.remove(&leg.slice).unwrap_or_default() {
            bin.push(particle, owed);
        }
        Ok(reported)
    }

    /// Sub-steps the particles where they are stored, and then sends on those that have left the bin.
    /// Most never do. If the step `starts` here, the first fields have been gathered.
    fn travel(&mut self, bin: &mut Bin, starts: bool, leg: Leg) -> Result<(), BeamError> {
        if self.progress.runs.is_empty() {
            return Ok(());
        }
        bin.in_runs(|runs| {
            for round in 1.. {
                let starts = starts && round == 1;
                if !starts {
                    self.gather(runs, leg);
                }
                self.advance(runs, starts, leg);
                if self.progress.runs.is_empty()
                    || (round % ROUNDS_BEFORE_PACKING == 0 && self.progress.is_sparse())
                {
                    break;
                }
            }
        });
        let mut leavers = std::mem::take(&mut self.progress.leavers);
        leavers.extend(self.progress.under_way());
        leavers.sort_unstable();
        for &index in leavers.iter().rev() {
            let (particle, owed) = bin.swap_remove(index);
            let to_go = Some(self.progress.left[index / LANES].0[index % LANES])
                .filter(|&to_go| to_go != DONE);
            self.send(particle, owed, to_go, leg, &mut bin.losses)?;
        }
        self.progress.leavers = leavers;
        Ok(())
    }

    /// Finds the fields at the particles that are under way.
    fn gather(&mut self, runs: &mut Runs, Leg { slice, fields, .. }: Leg) {
        let [front, rear] = fields.numbers.unwrap_or([slice, slice + 1]);
        let gather = Gather {
            fields,
            position: &runs.of_one_length().position,
            runs: &self.progress.runs,
            front: self.window.position(front),
            spacing: self.window.spacing() * (rear - front) as f64,
            gathered: &mut self.gathered,
        };
        dispatch(self.arch, gather);
    }

    /// A kick and a drift.
    fn advance(&mut self, runs: &mut Runs, starts: bool, leg: Leg) {
        let spacing = self.window.spacing();
        let per_radian = self.steps_per_period / TAU;
        let mut rates = self.extras.rates(self.motion.kappa, leg.step, per_radian);
        rates[1] += self.motion.kappa.abs() * leg.fields.focusing();
        let advance = Advance {
            motion: self.motion,
            resolution: Resolution {
                per_radian,
                rates,
                shortest: leg.step / Self::MAX_SUBSTEPS as f64,
                step: leg.step,
                spacing,
            },
            // A hair short, so that `XiGrid::locate` alone decides which bin a particle is in.
            bounds: [
                self.wall(leg),
                self.window.position(leg.slice + 1) - 1e-9 * spacing,
                self.slowest,
            ],
            gathered: &self.gathered,
            progress: &mut self.progress,
            bin: runs.of_one_length(),
            starts,
            extras: (!self.extras.is_idle()).then_some(&mut self.extras),
        };
        self.unresolved |= dispatch(self.arch, advance);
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
        if self.slowest.is_finite() && particle.gamma() < TRAPPED_GAMMA {
            return self.fall_back(particle);
        }
        *account += particle.charge;
        self.lost_energy += self.energy_of(particle);
    }

    fn fall_back(&mut self, particle: &Particle) {
        self.fallen_back += particle.charge;
        self.lost_energy += self.energy_of(particle);
    }

    fn energy_of(&self, particle: &Particle) -> f64 {
        (particle.charge / self.motion.kappa).abs() * particle.gamma()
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
            (_, Some(FALLEN_BACK)) => self.fall_back(&particle),
            _ if x * x + y * y >= self.wall(leg).powi(2) => self.lose(&particle, &mut losses.wall),
            (None, _) => self.lose(&particle, &mut losses.back),
            (Some(home), None) => self.arrived.entry(home).or_default().push((particle, owed)),
            (Some(home), Some(to_go)) => {
                let travellers = self.underway.entry(home).or_default();
                travellers.bin.push(particle, owed);
                travellers.left.push(to_go);
            }
        }
        Ok(())
    }
}
