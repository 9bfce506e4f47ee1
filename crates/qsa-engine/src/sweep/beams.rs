//! The beams of a sweep: their charge density, and their step through the wake.

use azimodal::RealField;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;
use qsa_particles::beam::{Bin, BinFields, Deposition, Moments, Pusher, Tracker};

use super::wake::{Wake, forces};
use crate::error::Fault;
use crate::observer::{Observer, Wants};
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::DriverSlice;
use crate::summary::BeamSummary;
use crate::team::{self, anywhere};
use crate::warning::Warning;

/// A beam is inside a laser when its particles' mean κ²|a|² passes this.
const LIT_INTENSITY: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct Beams {
    grid: RadialGrid,
    beams: Vec<Beam>,
    /// The sum of the beams on this piece of the grid, unless there is none on the slice.
    total: RealField,
    is_present: bool,
    fields: BinFields,
    whole_laser: Ponderomotive,
}

#[derive(Debug)]
struct Beam {
    deposit: Deposition,
    /// Of the whole team's particles, on the whole radius.
    density: RealField,
    axis_excess: f64,
    /// ∫ |ρ| dV and ∫ |ρ| |a|² dV over this piece of the grid, in the same arbitrary unit.
    overlap: [f64; 2],
    tracker: Tracker,
    has_open_wall: bool,
    summary: BeamSummary,
}

impl Beams {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Self {
        Self {
            grid: grid.clone(),
            beams: Vec::new(),
            total: RealField::zeros(setup.max_mode, grid.nodes()),
            is_present: false,
            fields: BinFields::new(&setup.grid, setup.max_mode),
            whole_laser: Ponderomotive::new(&setup.grid, setup.max_mode),
        }
    }

    pub fn begin(&mut self, setup: &Setup, step: &Step) {
        let beams = setup.beams.iter().map(|named| Beam {
            deposit: Deposition::new(&setup.grid, setup.xi, setup.max_mode),
            density: RealField::zeros(setup.max_mode, setup.grid.nodes()),
            axis_excess: named.beam.axis_excess(&setup.grid, step.s),
            overlap: [0.0; 2],
            tracker: Tracker::new(&named.beam, setup.xi),
            has_open_wall: named.beam.has_open_wall(),
            summary: BeamSummary::default(),
        });
        self.beams = beams.collect();
    }

    /// Completes ρ_b on the slice in front of these bins.
    pub fn deposit(&mut self, bins: &[Bin], laser: Option<&Ponderomotive>) -> Result<(), Fault> {
        self.total.clear();
        self.is_present = false;
        for (beam, bin) in self.beams.iter_mut().zip(bins) {
            beam.density.assign(beam.deposit.deposit(bin)?)?;
            if anywhere(&self.grid, !beam.deposit.is_zero()) {
                self.grid.sum(beam.density.as_mut_slice());
                let piece = self.grid.restrict(&beam.density)?;
                self.total.add_scaled(1.0, &piece)?;
                for node in self.grid.owned() {
                    let charge = piece.round()[node].abs() * self.grid.volumes()[node];
                    beam.overlap[0] += charge;
                    beam.overlap[1] +=
                        laser.map_or(0.0, |laser| charge * laser.intensity().round()[node]);
                }
                self.is_present = true;
            }
        }
        Ok(())
    }

    /// ρ_b of all beams, or `None` where there are none.
    pub fn density(&self) -> Option<&RealField> {
        self.is_present.then_some(&self.total)
    }

    /// Each beam's ρ on the whole radius.
    pub fn shown_densities(&self) -> Vec<RealField> {
        let shown = |beam: &Beam| {
            let mut density = beam.density.clone();
            density.round_mut()[0] /= beam.axis_excess;
            density
        };
        self.beams.iter().map(shown).collect()
    }

    /// Keeps this slice's fields, if the bins on either side of it will need them.
    pub fn keep_fields(
        &mut self,
        behind: &DriverSlice,
        in_front: Option<&DriverSlice>,
        wake: &Wake,
        laser: Option<&Ponderomotive>,
    ) -> Result<(), Fault> {
        let mut bins = in_front
            .into_iter()
            .chain([behind])
            .flat_map(|slice| self.beams.iter().zip(&slice.beams));
        if self.beams.is_empty()
            || !anywhere(
                &self.grid,
                bins.any(|(beam, bin)| beam.tracker.needs_fields(bin)),
            )
        {
            return Ok(());
        }
        let mut laser = laser;
        if let (Some(part), Some(_)) = (laser, self.grid.team()) {
            self.whole_laser
                .set(&self.grid.assemble(part.intensity())?)?;
            laser = Some(&self.whole_laser);
        }
        Ok(self.fields.shift(&forces(&*wake.whole_fields()?, laser))?)
    }

    pub fn keep_fields_past_end(&mut self) {
        self.fields.shift_past_end();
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
                beam.summary.moments.merge(&Moments::of(bin.particles()));
                beam.summary.losses += bin.losses();
                if beam.has_open_wall {
                    beam.summary.beyond_wall += bin.particles().charge_beyond(self.grid.radius());
                }
                if wants.contains(Wants::BEAM_PARTICLES) {
                    let whole = team::joined(&self.grid, bin)?;
                    observer
                        .beam_particles(index, whole.particles())
                        .map_err(Fault::Observer)?;
                }
                Ok::<_, Fault>(())
            };
            if step.has_wake {
                beam.tracker
                    .push(bin, &self.fields, step.length, report)??;
            } else {
                report(bin)?;
            }
        }
        Ok(())
    }

    pub fn summaries(&self) -> Result<Vec<BeamSummary>, Fault> {
        let of_team = |beam: &Beam| {
            let mut whole = BeamSummary::default();
            for part in team::gather(&self.grid, &beam.summary)? {
                whole.moments.merge(&part.moments);
                whole.losses += part.losses;
                whole.beyond_wall += part.beyond_wall;
            }
            Ok(whole)
        };
        self.beams.iter().map(of_team).collect()
    }

    /// The energy of the particles that were removed in this step.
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
