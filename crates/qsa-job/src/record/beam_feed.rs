//! A beam's particles on their way into a dump.

use qsa_io::{BeamColumns, Dump, ParticlesId, Result};
use qsa_particles::beam::Particles;

use super::Thinning;

/// A bin has few of a sample, so they are handed on once there are this many.
const BATCH: usize = 1024;

#[derive(Debug)]
pub(super) struct BeamFeed {
    id: ParticlesId,
    /// The beam's number.
    pub index: usize,
    sample: usize,
    seen: u64,
    chosen: Particles,
}

impl BeamFeed {
    pub fn new(id: ParticlesId, index: usize, sample: usize) -> Self {
        Self {
            id,
            index,
            sample,
            seen: 0,
            chosen: Particles::default(),
        }
    }

    pub fn take(
        &mut self,
        dump: &mut Dump<'_>,
        thinning: &Thinning,
        particles: &Particles,
        is_folded: bool,
    ) -> Result<()> {
        if self.sample == 1 {
            let unfolded = is_folded.then(|| particles.with_images());
            return self.write(dump, unfolded.as_ref().unwrap_or(particles));
        }
        let keeps = thinning.keeps(self.sample, &mut self.seen);
        match is_folded {
            true => self.chosen.extend(particles.unfolded_with_ids(keeps)),
            false => self.chosen.extend(particles.with_ids(keeps)),
        }
        if self.chosen.len() >= BATCH {
            self.flush(dump)?;
        }
        Ok(())
    }

    pub fn flush(&mut self, dump: &mut Dump<'_>) -> Result<()> {
        let chosen = std::mem::take(&mut self.chosen);
        self.write(dump, &chosen)
    }

    fn write(&self, dump: &mut Dump<'_>, particles: &Particles) -> Result<()> {
        let columns = BeamColumns {
            id: particles.id(),
            position: particles.position(),
            momentum: particles.momentum(),
            charge: particles.charge(),
            spin: particles.spin(),
        };
        dump.push_beam(self.id, &columns)
    }
}
