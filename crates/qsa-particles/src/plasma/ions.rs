//! The moving ions of a gas, as ionization needs to see them.

use azimodal::lanes::LANES;
use bytemuck::{Pod, Zeroable};

use super::block::Particle;
use super::error::require;
use super::population::Population;
use super::{Plasma, PlasmaError};

/// How far an ion is on its way to the next charge. Counts are held as reals, to cross a team with it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tally {
    /// The physical ions a unit length that it stood for at first, and the share that keeps its charge.
    pub atoms: f64,
    pub share: f64,
    /// The site of the gas that it came from, and the number there of the quantum that left it.
    pub site: f64,
    pub serial: f64,
    /// The parts in which it goes on, how many have gone, and the offset of their thresholds.
    pub quanta: f64,
    pub gone: f64,
    pub stagger: f64,
}

impl Tally {
    pub fn new(atoms: f64, site: usize, quanta: usize, stagger: f64) -> Self {
        Self {
            atoms,
            share: 1.0,
            site: site as f64,
            serial: 0.0,
            quanta: quanta as f64,
            gone: 0.0,
            stagger,
        }
    }
}

/// An ion that is in no species. Its weight is that of its tally.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ion {
    particle: Particle,
    pub tally: Tally,
}

impl Ion {
    pub fn at_rest(position: [f64; 2], tally: Tally) -> Self {
        Self {
            particle: Particle::at_rest(position, 0.0),
            tally,
        }
    }

    pub fn position(&self) -> [f64; 2] {
        [self.particle.x, self.particle.y]
    }
}

impl Population {
    pub(super) fn insert_with_tally(&mut self, particle: Particle, tally: Tally) -> usize {
        let slot = self.store.insert(particle);
        self.tallies
            .resize(self.store.blocks.len() * LANES, Tally::default());
        self.tallies[slot] = tally;
        slot
    }
}

impl Plasma {
    /// Puts in the ions that a gas starts with, as if they had been there at the last deposit.
    pub(crate) fn load_ions(&mut self, species: usize, ions: Vec<Ion>) -> Result<(), PlasmaError> {
        self.population(species)?;
        for ion in ions {
            self.add_ion(species, ion)?;
        }
        self.populations[species].scatter(&self.setting, None);
        Ok(())
    }

    /// Adds an ion that may be ionized further, and gives its slot.
    pub(crate) fn add_ion(&mut self, species: usize, ion: Ion) -> Result<usize, PlasmaError> {
        let kind = self.population(species)?.species;
        require(
            kind.has_tallies(),
            "the species of a gas's ions",
            "one that it lists",
            species as f64,
        )?;
        let particle = self.charged(species, ion)?;
        Ok(self.populations[species].insert_with_tally(particle, ion.tally))
    }

    /// Adds an ion of the highest charge, or merges it with the last one of its site.
    pub(crate) fn add_last_ion(
        &mut self,
        species: usize,
        ion: Ion,
        tolerance: f64,
    ) -> Result<(), PlasmaError> {
        let particle = self.charged(species, ion)?;
        let population = &mut self.populations[species];
        // The same fields give an ion so much less momentum than an electron.
        let tolerance = tolerance * population.species.charge_to_mass();
        population.join(
            &self.setting.grid,
            particle,
            ion.tally.site as usize,
            tolerance,
        );
        Ok(())
    }

    /// The ion as a particle of `species`, whose background it has then joined.
    fn charged(
        &mut self,
        species: usize,
        Ion {
            mut particle,
            tally,
        }: Ion,
    ) -> Result<Particle, PlasmaError> {
        particle.flux = self.population(species)?.species.charge() * tally.atoms;
        self.admit(species, [particle.x, particle.y], particle.flux)?;
        // A ring that has crossed the axis is at x < 0, and stays there with its momentum.
        if self.setting.planar && particle.y != 0.0 {
            (particle.x, particle.y) = (particle.radius(), 0.0);
        }
        Ok(particle)
    }

    /// The slots of a species' particles inside a radius.
    pub(crate) fn ions_within(
        &self,
        species: usize,
        radius: f64,
    ) -> Result<Vec<usize>, PlasmaError> {
        let (population, mut slots) = (self.population(species)?, Vec::new());
        let blocks = population
            .store
            .blocks
            .iter()
            .take(population.tallies.len() / LANES);
        for (index, block) in blocks.enumerate() {
            let (x, y, flux) = (&block.x.0, &block.y.0, &block.flux.0);
            let is_within = |&lane: &usize| {
                flux[lane] != 0.0 && x[lane] * x[lane] + y[lane] * y[lane] < radius * radius
            };
            slots.extend(
                (0..LANES)
                    .filter(is_within)
                    .map(|lane| index * LANES + lane),
            );
        }
        Ok(slots)
    }

    /// A copy of the ion in a slot.
    pub(crate) fn ion(&self, species: usize, slot: usize) -> Ion {
        let population = &self.populations[species];
        Ion {
            particle: population.store.get(slot),
            tally: population.tallies[slot],
        }
    }

    /// Its position and its tally.
    pub(crate) fn ion_tally(&mut self, species: usize, slot: usize) -> ([f64; 2], &mut Tally) {
        let Population { store, tallies, .. } = &mut self.populations[species];
        let (block, lane) = (&store.blocks[slot / LANES], slot % LANES);
        ([block.x.0[lane], block.y.0[lane]], &mut tallies[slot])
    }

    /// Has it stand for so many `atoms`. With none it frees its slot.
    pub(crate) fn reweigh_ion(&mut self, species: usize, slot: usize, atoms: f64) {
        let Population { store, species, .. } = &mut self.populations[species];
        if atoms > 0.0 {
            store.blocks[slot / LANES].flux.0[slot % LANES] = species.charge() * atoms;
        } else {
            store.take(slot, store.get(slot).radius());
        }
    }
}
