//! The observer that keeps a step for the summary.

use qsa_deck::Run;
use qsa_engine::{Slice, Step, Wants};
use qsa_io::plot::Snapshot;
use qsa_particles::beam::Particles;

/// A [`Snapshot`] in the making.
#[derive(Debug)]
pub(crate) struct Picture<'a> {
    run: &'a Run,
    snapshot: Snapshot,
    /// For each beam that a gas injects, its number, and the energy and the charge of its particles.
    spectra: Vec<(usize, Vec<[f64; 2]>)>,
}

impl<'a> Picture<'a> {
    pub fn new(run: &'a Run, step: &Step) -> Self {
        let is_injected = |&beam: &usize| run.gases.iter().any(|gas| gas.feeds(&run.beams[beam]));
        let snapshot = Snapshot::new(step.index, step.s, &run.grid, &run.xi);
        Self {
            run,
            snapshot: if run.max_mode == 0 {
                snapshot.of_one_side()
            } else {
                snapshot
            },
            spectra: (0..run.beams.len())
                .filter(is_injected)
                .map(|beam| (beam, Vec::new()))
                .collect(),
        }
    }

    pub fn wants(&self, slice: usize) -> Wants {
        let grids = if self.snapshot.holds(slice) {
            Wants::GRIDS
        } else {
            Wants::NOTHING
        };
        if self.spectra.is_empty() {
            grids
        } else {
            grids | Wants::BEAM_PARTICLES
        }
    }

    pub fn slice(&mut self, slice: &Slice<'_>) {
        let Self { run, snapshot, .. } = self;
        if !snapshot.holds(slice.index) {
            return;
        }
        let species = run
            .species
            .iter()
            .zip(slice.species)
            .filter(|(species, _)| species.kind.charge() < 0.0);
        for electrons in species.map(|(_, densities)| densities).chain(slice.gases) {
            snapshot.add_electrons(slice.index, &electrons.charge);
        }
        for (beam, density) in slice.beams.iter().enumerate() {
            snapshot.set_beam(beam, slice.index, density);
        }
        for envelope in slice
            .envelopes
            .iter()
            .filter_map(|envelope| envelope.field())
        {
            snapshot.add_laser(slice.index, envelope);
        }
        if let Some(fields) = slice.fields {
            snapshot.set_wake(slice.index, &fields.e_z);
        }
    }

    pub fn beam_particles(&mut self, beam: usize, particles: &Particles) {
        for (_, all) in self.spectra.iter_mut().filter(|(own, _)| *own == beam) {
            let mass = self.run.beams[beam].beam.mass();
            all.extend(
                particles
                    .iter()
                    .map(|particle| [mass * particle.gamma(), particle.charge]),
            );
        }
    }

    pub fn finish(mut self) -> Snapshot {
        for (beam, particles) in &self.spectra {
            self.snapshot
                .set_spectrum(&self.run.beams[*beam].name, particles);
        }
        self.snapshot
    }
}
