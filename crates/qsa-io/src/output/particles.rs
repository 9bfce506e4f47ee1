//! Streams particles into HDF5 columns whose length is not known until the end.

use hdf5::{Dataset, Group};

use crate::error::Attempt;
use crate::quantity::Particle;

const BLOCK: usize = 1 << 13;

/// One dataset: where it goes and what it takes from a particle.
#[derive(Debug)]
pub(super) struct Column {
    pub group: Group,
    pub name: &'static str,
    pub value: Value,
    pub factor: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Position(usize),
    Momentum(usize),
    Spin(usize),
    Charge,
}

#[derive(Debug)]
pub(super) struct ParticleWriter {
    columns: Vec<Column>,
    datasets: Vec<Dataset>,
    block: Vec<Particle>,
    sample: usize,
    seen: usize,
    written: usize,
}

impl ParticleWriter {
    pub fn new(columns: Vec<Column>, sample: usize) -> Self {
        Self {
            columns,
            datasets: Vec::new(),
            block: Vec::new(),
            sample,
            seen: 0,
            written: 0,
        }
    }

    pub fn push(&mut self, particles: impl IntoIterator<Item = Particle>) -> Attempt<()> {
        for particle in particles {
            if self.sample == 1
                || self.seen % self.sample == pick(self.seen / self.sample, self.sample)
            {
                if self.block.len() == BLOCK {
                    self.flush(false)?;
                }
                self.block.push(particle);
            }
            self.seen += 1;
        }
        Ok(())
    }

    fn flush(&mut self, last: bool) -> Attempt<()> {
        let end = self.written + self.block.len();
        for column in &self.columns[self.datasets.len()..] {
            let builder = column.group.new_dataset::<f64>().obj_track_times(false);
            // What fits in one block needs no chunks.
            let builder = if last {
                builder.shape(end)
            } else {
                builder.chunk(BLOCK).shape(0..)
            };
            self.datasets.push(builder.create(column.name)?);
        }
        for (column, dataset) in self.columns.iter().zip(&self.datasets).filter(|_| end > 0) {
            let value = |particle: &Particle| match column.value {
                Value::Position(axis) => particle.position[axis],
                Value::Momentum(axis) => particle.momentum[axis],
                Value::Spin(axis) => particle.spin[axis],
                Value::Charge => particle.charge,
            };
            let values: Vec<f64> = self
                .block
                .iter()
                .map(|particle| column.factor * value(particle))
                .collect();
            if dataset.size() < end {
                dataset.resize(end)?;
            }
            dataset.write_slice(&values, self.written..end)?;
        }
        self.block.clear();
        self.written = end;
        Ok(())
    }

    /// Writes the rest, and gives the count and each column with its dataset.
    pub fn finish(mut self) -> Attempt<(usize, Vec<(Column, Dataset)>)> {
        self.flush(true)?;
        Ok((
            self.written,
            self.columns.into_iter().zip(self.datasets).collect(),
        ))
    }
}

/// Which particle of a run of `sample` is kept. A fixed choice would pick one angle of a lattice,
/// so the run's number is scrambled (by SplitMix64's finalizer).
fn pick(run: usize, sample: usize) -> usize {
    let mut bits = (run as u64)
        .wrapping_add(1)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ (bits >> 31)) % sample as u64) as usize
}
