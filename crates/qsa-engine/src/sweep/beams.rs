//! The beams of a sweep: their charge density, and their step through the wake.

use azimodal::RealField;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;
use qsa_particles::beam::{
    Bin, BinFields, Deposition, Diffusion, Emission, Particle, Pusher, Source, Tracker,
};

use super::arrival::Arrival;
use super::beam_gauge::BeamGauge;
use super::gases::HAND_OVER;
use super::solver::forces;
use super::strides::Strides;
use super::wake::Wake;
use crate::error::Fault;
use crate::observer::{Observer, Wants};
use crate::setup::{NamedBeam, Setup};
use crate::step::Step;
use crate::stream::DriverSlice;
use crate::summary::BeamSummary;
use crate::team::{self, anywhere};
use crate::warning::Warning;

/// A beam is inside a laser when its particles' mean κ²|a|² passes this.
const LIT_INTENSITY: f64 = 1e-3;

/// An injected beam keeps this many particles on a slice for each of its gas's quanta.
const PARTICLES_A_QUANTUM: usize = 64;

#[derive(Debug)]
pub(super) struct Beams {
    grid: RadialGrid,
    beams: Vec<Beam>,
    gauges: Vec<BeamGauge>,
    /// E_z where the plasma's last stride began.
    last_e_z: RealField,
    /// The sum of the beams on this piece of the grid, unless there is none on the slice.
    total: RealField,
    is_present: bool,
    has_lasers: bool,
    /// Whether the part of their density that is odd in y, which is noise, is dropped.
    is_mirrored: bool,
    /// Whether this is the first sweep, whose bins may come from a checkpoint.
    is_first: bool,
    fields: BinFields,
    /// The last slice that is in `fields`, and whether the bins of this stride need them.
    kept: Option<usize>,
    needs_fields: bool,
    whole_laser: Ponderomotive,
}

#[derive(Debug)]
struct Beam {
    deposit: Deposition,
    axis_excess: f64,
    /// ∫ |ρ| dV and ∫ |ρ| |a|² dV over this piece of the grid, in the same arbitrary unit.
    overlap: [f64; 2],
    tracker: Tracker,
    has_open_wall: bool,
    is_folded: bool,
    feed: Option<Feed>,
    summary: BeamSummary,
}

/// How a beam takes in the electrons of a gas.
#[derive(Debug)]
struct Feed {
    /// Ids count on within a step, and the members of a team take them in turn.
    next_id: u64,
    id_step: u64,
    /// The most particles in a bin.
    most: usize,
}

impl Beams {
    pub fn new(setup: &Setup, grid: &RadialGrid, is_mirrored: bool) -> Self {
        Self {
            is_mirrored,
            is_first: true,
            grid: grid.clone(),
            beams: Vec::new(),
            gauges: (setup
                .beams
                .iter()
                .map(|named| BeamGauge::new(setup, grid, named)))
            .collect(),
            last_e_z: RealField::zeros(setup.max_mode, grid.nodes()),
            total: RealField::zeros(setup.max_mode, grid.nodes()),
            is_present: false,
            has_lasers: !setup.lasers.is_empty(),
            kept: None,
            needs_fields: false,
            fields: BinFields::new(&setup.grid, setup.max_mode),
            whole_laser: Ponderomotive::new(&setup.grid, setup.max_mode),
        }
    }

    pub fn begin(&mut self, setup: &Setup, step: &Step) {
        let feed = |named| {
            let quanta = setup.feeders(named).map(|gas| gas.gas.quanta()).max()?;
            let highest = match named.beam.source() {
                Source::Particles(given) => given.id().iter().max().copied(),
                _ => Some(0),
            };
            let first = highest.map_or(0, |id| (id | u64::from(u32::MAX)).wrapping_add(1));
            let (rank, size) = self
                .grid
                .team()
                .map_or((0, 1), |team| (team.rank(), team.size()));
            let next_id = first.wrapping_add((step.index as u64) << 32) + rank as u64;
            Some(Feed {
                next_id,
                id_step: size as u64,
                most: PARTICLES_A_QUANTUM * quanta / size,
            })
        };
        let tracker = |named: &NamedBeam| match (
            Tracker::new(&named.beam, setup.xi).passing(
                [step.last_s.unwrap_or(step.s), step.s, step.s + step.length],
                &setup.elements,
            ),
            setup.feeders(named).next(),
        ) {
            (tracker, Some(_)) => tracker.with_fall_back(2.0 / HAND_OVER),
            (tracker, None) => tracker,
        };
        let beams = setup.beams.iter().map(|named| Beam {
            feed: feed(named),
            deposit: Deposition::new(&setup.grid, setup.xi, setup.max_mode),
            axis_excess: named.beam.axis_excess(&setup.grid, step.s),
            overlap: [0.0; 2],
            tracker: tracker(named),
            is_folded: setup.folds(named),
            has_open_wall: named.beam.has_open_wall(),
            summary: BeamSummary::default(),
        });
        self.gauges.iter_mut().for_each(BeamGauge::begin);
        self.is_first = self.beams.is_empty();
        (self.beams, self.kept, self.needs_fields) = (beams.collect(), None, false);
    }

    /// Finds how the ions of this step scatter each beam.
    pub fn meet_ions(&mut self, setup: &Setup, step: &Step) {
        for (own, NamedBeam { beam, .. }) in self.beams.iter_mut().zip(&setup.beams) {
            if let Some(scattering) = beam.scattering() {
                let (last_step, rate) = (step.s - step.last_s.unwrap_or(step.s), |r| {
                    setup.scattering_rate(&scattering, r, step.s)
                });
                own.tracker.set_diffusion(Diffusion::new(
                    beam,
                    &setup.grid,
                    step.index,
                    last_step,
                    rate,
                ));
            }
        }
    }

    /// Completes each beam's ρ on the slice in front of these bins, and notes its current.
    pub fn deposit(
        &mut self,
        bins: &mut [Bin],
        strides: &mut Strides,
    ) -> Result<Vec<Option<RealField>>, Fault> {
        let deposit = |(beam, bin): (&mut Beam, &mut Bin)| {
            // As the first release saved it, a bin has both of each pair.
            if self.is_first && beam.is_folded && anywhere(&self.grid, bin.has_images()) {
                bin.fold_pairs();
            }
            beam.deposit.deposit(bin)?;
            let mut current = [beam.deposit.line_charge().abs()];
            self.grid.sum(&mut current);
            strides.note(current[0]);
            Ok::<_, Fault>(anywhere(&self.grid, !beam.deposit.is_zero()).then(|| {
                let mut density = beam.deposit.field().clone();
                if self.is_mirrored {
                    density
                        .rows_mut()
                        .skip(2)
                        .step_by(2)
                        .for_each(|sine| sine.fill(0.0));
                }
                self.grid.sum(density.as_mut_slice());
                density
            }))
        };
        let mut densities = Vec::new();
        for (index, density) in self.beams.iter_mut().zip(bins).map(deposit).enumerate() {
            if let Some(density) = density? {
                densities.resize(index, None);
                densities.push(Some(density));
            }
        }
        Ok(densities)
    }

    /// Takes the densities of the slice that the plasma is on.
    pub fn take(
        &mut self,
        densities: &[Option<RealField>],
        laser: Option<&Ponderomotive>,
    ) -> Result<(), Fault> {
        if std::mem::take(&mut self.is_present) {
            self.total.clear();
        }
        for (beam, density) in self.beams.iter_mut().zip(densities) {
            let Some(density) = density else { continue };
            let piece = self.grid.restrict(density)?;
            self.total.add_scaled(1.0, &piece)?;
            self.is_present = true;
            if self.has_lasers {
                let charges = self
                    .grid
                    .owned()
                    .map(|node| (node, piece.round()[node].abs() * self.grid.volumes()[node]));
                for (node, charge) in charges.filter(|(_, charge)| *charge > 0.0) {
                    beam.overlap[0] += charge;
                    beam.overlap[1] +=
                        laser.map_or(0.0, |laser| charge * laser.intensity().round()[node]);
                }
            }
        }
        Ok(())
    }

    /// Notes the E_z that each beam feels on the slices of the stride that has just been solved.
    /// They are the first of those `ahead`.
    pub fn feel<'a>(
        &mut self,
        ahead: impl IntoIterator<Item = &'a Arrival>,
        wake: &Wake,
    ) -> Result<(), Fault> {
        if self.gauges.is_empty() {
            return Ok(());
        }
        let (e_z, first) = (&wake.fields().e_z, wake.slice() + 1 - wake.last_stride());
        for (slice, arrival) in (first..=wake.slice()).zip(ahead) {
            let back = wake.share_back(slice);
            for (gauge, density) in self.gauges.iter_mut().zip(&arrival.densities) {
                let Some(density) = density else { continue };
                for part in [(1.0 - back, e_z), (back, &self.last_e_z)] {
                    if part.0 > 0.0 {
                        gauge.feel(&self.grid, slice, density, part)?;
                    }
                }
            }
        }
        Ok(self.last_e_z.assign(e_z)?)
    }

    /// ρ_b of all beams, or `None` where there are none.
    pub fn density(&self) -> Option<&RealField> {
        self.is_present.then_some(&self.total)
    }

    /// The beams' `densities` as people should see them.
    pub fn shown(&self, densities: &[Option<RealField>]) -> Vec<RealField> {
        let shown = |(beam, density): (&Beam, &Option<RealField>)| {
            let none = || RealField::zeros(self.total.max_mode(), self.grid.cells() + 1);
            let mut density = density.clone().unwrap_or_else(none);
            density.round_mut()[0] /= beam.axis_excess;
            density
        };
        let densities = densities.iter().chain(std::iter::repeat(&None));
        self.beams.iter().zip(densities).map(shown).collect()
    }

    /// Looks over the slices of the next stride, and keeps the fields at its start if their bins need them.
    pub fn look_over<'a>(
        &mut self,
        slices: impl Iterator<Item = &'a DriverSlice>,
        wake: &Wake,
        laser: Option<&Ponderomotive>,
    ) -> Result<(), Fault> {
        let mut bins = slices.flat_map(|slice| self.beams.iter().zip(&slice.beams));
        self.needs_fields = !self.beams.is_empty()
            && anywhere(
                &self.grid,
                bins.any(|(beam, bin)| beam.feed.is_some() || beam.tracker.needs_fields(bin)),
            );
        self.keep_fields(wake, laser)
    }

    /// Keeps the fields of the plasma's slice, if the bins of this stride need them.
    pub fn keep_fields(&mut self, wake: &Wake, laser: Option<&Ponderomotive>) -> Result<(), Fault> {
        if !self.needs_fields || self.kept.replace(wake.slice()) == Some(wake.slice()) {
            return Ok(());
        }
        if self.grid.team().is_none() {
            self.fields.shift(&wake.forces(laser))?;
        } else {
            if let Some(part) = laser {
                self.whole_laser
                    .set(&self.grid.assemble(part.intensity())?)?;
            }
            self.fields.shift(&forces(
                &*wake.whole_fields()?,
                laser.map(|_| &self.whole_laser),
            ))?;
        }
        self.fields.spread_over(
            wake.slice().saturating_sub(wake.last_stride()),
            wake.slice(),
        );
        Ok(())
    }

    /// Keeps the fields for the bins of the `last` slice, which have none behind them.
    pub fn keep_fields_past_end(
        &mut self,
        last: &DriverSlice,
        wake: &Wake,
        laser: Option<&Ponderomotive>,
    ) -> Result<(), Fault> {
        self.look_over([last].into_iter(), wake, laser)?;
        self.fields.shift_past_end();
        Ok(())
    }

    /// Measures and shows the bins at this step, and takes them to the next.
    pub fn push(
        &mut self,
        bins: &mut [Bin],
        step: &Step,
        wants: Wants,
        observer: &mut dyn Observer,
    ) -> Result<(), Fault> {
        for (index, (beam, bin)) in self.beams.iter_mut().zip(bins).enumerate() {
            let mut report = |bin: &Bin| {
                self.gauges[index].read(bin.particles(), &mut beam.summary.moments);
                beam.summary.losses += bin.losses();
                if beam.has_open_wall {
                    beam.summary.beyond_wall += bin.particles().charge_beyond(self.grid.radius());
                }
                if wants.contains(Wants::BEAM_PARTICLES) {
                    let whole = team::joined(&self.grid, bin)?;
                    match beam.is_folded {
                        true => observer.folded_particles(index, whole.particles()),
                        false => observer.beam_particles(index, whole.particles()),
                    }
                    .map_err(Fault::Observer)?;
                }
                Ok::<_, Fault>(())
            };
            if step.has_wake {
                beam.tracker
                    .push(bin, &self.fields, step.length, report)??;
                if let Some(feed) = &beam.feed {
                    bin.thin(feed.most);
                }
            } else {
                report(bin)?;
            }
        }
        Ok(())
    }

    /// Gives a beam a particle from a gas. Its flux stands for births all along a `step`, so it sets out
    /// from anywhere in it.
    pub fn admit(&mut self, beam: usize, mut particle: Particle, step: f64) {
        if let Beam {
            feed: Some(feed),
            tracker,
            ..
        } = &mut self.beams[beam]
        {
            particle.id = feed.next_id;
            feed.next_id = feed.next_id.wrapping_add(feed.id_step);
            // Its own digits spread the births evenly, whichever member of a team it is on.
            tracker.admit(particle, step * (1e6 * particle.momentum[2]).fract().abs());
        }
    }

    /// The charge that has fallen back from a beam into the plasma in this step.
    pub fn fallen_back(&self, beam: usize) -> f64 {
        let mut sum = [self.beams[beam].tracker.fallen_back()];
        self.grid.sum(&mut sum);
        sum[0]
    }

    pub fn summaries(&self, setup: &Setup) -> Result<Vec<BeamSummary>, Fault> {
        let of_team = |((beam, gauge), named): ((&Beam, &BeamGauge), &NamedBeam)| {
            let mut whole = BeamSummary::default();
            for part in team::gather(&self.grid, &beam.summary)? {
                whole.moments.merge(&part.moments);
                whole.losses += part.losses;
                whole.beyond_wall += part.beyond_wall;
            }
            if beam.is_folded {
                whole.moments = whole.moments.with_images();
            }
            gauge.complete(&self.grid, &mut whole)?;
            let tracked = named.beam.tracks();
            if !tracked.is_empty() {
                let points =
                    team::gather(&self.grid, &beam.tracker.track_points().to_vec())?.concat();
                whole.tracks.extend(
                    points
                        .iter()
                        .filter(|_| beam.is_folded)
                        .map(|point| point.image()),
                );
                whole.tracks.extend(points);
                whole
                    .tracks
                    .retain(|point| tracked.binary_search(&point.id).is_ok());
                whole
                    .tracks
                    .sort_by(|one, other| one.id.cmp(&other.id).then(one.s.total_cmp(&other.s)));
            }
            Ok(whole)
        };
        self.beams
            .iter()
            .zip(&self.gauges)
            .zip(&setup.beams)
            .map(of_team)
            .collect()
    }

    /// Each beam's [light](Tracker::emitted).
    pub fn emitted(&self, setup: &Setup) -> Result<Vec<[Emission; 2]>, Fault> {
        let of_team = |(beam, named): (&Beam, &NamedBeam)| {
            let mut sums = <[Emission; 2]>::default();
            if named.beam.radiation().is_some() {
                for parts in team::gather(&self.grid, beam.tracker.emitted())? {
                    sums.iter_mut()
                        .zip(&parts)
                        .for_each(|(sum, part)| sum.merge(part));
                }
            }
            Ok(sums)
        };
        self.beams.iter().zip(&setup.beams).map(of_team).collect()
    }

    /// The [energy](Tracker::lost_energy) that the beams lost in this step to anything but the wake.
    pub fn lost_energy(&self) -> f64 {
        let mut sum = [self
            .beams
            .iter()
            .map(|beam| beam.tracker.lost_energy())
            .sum()];
        self.grid.sum(&mut sum);
        sum[0]
    }

    pub fn warnings(&self, setup: &Setup) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (beam, named) in self.beams.iter().zip(&setup.beams) {
            if anywhere(&self.grid, beam.tracker.has_unresolved_motion()) {
                warnings.push(Warning::Betatron {
                    beam: named.name.clone(),
                });
            }
            let mut overlap = beam.overlap;
            self.grid.sum(&mut overlap);
            let is_lit =
                named.beam.charge_to_mass().powi(2) * overlap[1] > LIT_INTENSITY * overlap[0];
            if is_lit && named.beam.pusher() != Pusher::Frozen {
                warnings.push(Warning::BeamInLaser {
                    beam: named.name.clone(),
                });
            }
        }
        warnings
    }
}
