//! Gathers what an observer wants of a slice.

use std::borrow::Cow;

use qsa_grid::RadialGrid;
use qsa_particles::plasma::Densities;

use super::arrival::Arrival;
use super::beams::Beams;
use super::wake::Wake;
use crate::error::Fault;
use crate::observer::{Observer, Slice, Wants};
use crate::setup::Setup;
use crate::step::Step;
use crate::stream::convert;

/// What any member of the team wants, since all must help to assemble it.
pub(super) fn wants(grid: &RadialGrid, slice: usize, observer: &dyn Observer) -> Wants {
    let mine = observer.wants(slice);
    let Some(team) = grid.team() else {
        return mine;
    };
    let mut all = Vec::new();
    team.all_gather(&[mine.0.into()], &mut all);
    all.into_iter()
        .fold(mine, |wants, other| wants | Wants(other as u8))
}

/// A sweep on one of its slices.
pub(super) struct Scene<'a> {
    pub setup: &'a Setup,
    pub grid: &'a RadialGrid,
    pub wake: &'a mut Wake,
    pub beams: &'a Beams,
    pub slice: usize,
}

impl Scene<'_> {
    /// Shows the observer this slice, and says what was wanted.
    pub fn show(
        &mut self,
        step: &Step,
        Arrival {
            drivers,
            densities: of_beams,
            ..
        }: &Arrival,
        observer: &mut dyn Observer,
    ) -> Result<Wants, Fault> {
        let wants = wants(self.grid, self.slice, observer);
        if wants == Wants::NOTHING {
            return Ok(wants);
        }
        let (grid, is_whole) = (self.grid, self.grid.team().is_none());
        let of_wake = |part| step.has_wake && wants.contains(part);
        let populations = |part| {
            0..if of_wake(part) {
                self.setup.species.len() + 2 * self.setup.gases.len()
            } else {
                0
            }
        };

        let densities = populations(Wants::DENSITIES)
            .map(|index| assemble(grid, self.wake.densities_on(self.slice, index)?))
            .collect::<Result<_, _>>()?;
        let densities = self.by_gas(densities, |cold, moving| Ok(cold.add(&moving)?))?;
        let (species, gases) = densities.split_at(densities.len().min(self.setup.species.len()));

        let plasma = self.wake.plasma();
        let fields = of_wake(Wants::FIELDS)
            .then(|| self.wake.whole_fields_on(self.slice))
            .transpose()?;
        let whole_chi = || {
            let mut chi = plasma.deposits().chi.clone();
            self.wake.chi_on(self.slice, &mut chi)?;
            Ok::<_, Fault>(if is_whole { chi } else { grid.assemble(&chi)? })
        };
        let chi = of_wake(Wants::FIELDS).then(whole_chi).transpose()?;
        let envelopes = match wants.contains(Wants::ENVELOPES) {
            false => Cow::default(),
            true if is_whole => Cow::Borrowed(&drivers.lasers[..]),
            true => convert(&drivers.lasers, |field| grid.assemble(field))?.into(),
        };
        let beams = if wants.contains(Wants::DENSITIES) {
            self.beams.shown(of_beams)
        } else {
            Vec::new()
        };
        let particles = populations(Wants::PLASMA_PARTICLES)
            .map(|index| plasma.particles_earlier(index, self.wake.share_back(self.slice)));

        let slice = Slice {
            step: *step,
            index: self.slice,
            xi: self.setup.xi.position(self.slice),
            grid: &self.setup.grid,
            fields: fields.as_deref(),
            chi: chi.as_ref(),
            envelopes: &envelopes,
            species,
            gases,
            beams: &beams,
            plasma_particles: &self.by_gas(
                particles.collect::<Result<_, _>>()?,
                |cold, moving| {
                    cold.extend(moving);
                    Ok(())
                },
            )?,
        };
        observer.slice(&slice).map_err(Fault::Observer)?;
        Ok(wants)
    }

    /// One entry for each species and gas, from one for each species and two for each gas.
    fn by_gas<T>(
        &self,
        mut all: Vec<T>,
        join: impl Fn(&mut T, T) -> Result<(), Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut of_gases = all
            .split_off(all.len().min(self.setup.species.len()))
            .into_iter();
        while let (Some(mut cold), Some(moving)) = (of_gases.next(), of_gases.next()) {
            join(&mut cold, moving)?;
            all.push(cold);
        }
        Ok(all)
    }
}

fn assemble(grid: &RadialGrid, mut densities: Densities) -> Result<Densities, Fault> {
    if grid.team().is_some() {
        for field in [
            &mut densities.charge,
            &mut densities.background,
            &mut densities.current_z,
        ] {
            *field = grid.assemble(field)?;
        }
        densities.current = grid.assemble(&densities.current)?;
    }
    Ok(densities)
}
