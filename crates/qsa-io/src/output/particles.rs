//! Streams particles into HDF5 columns whose length is not known until the end.

use hdf5::{Dataset, Group, H5Type};
use ndarray::{ArrayView1, azip, s};

use crate::error::Attempt;
use crate::h5;
use crate::quantity::Particle;

/// A thinned beam fits in one block, and so needs no chunks.
const BLOCK: usize = 1 << 14;

/// Some particles of a beam, as arrays of one length, in the units of a [`Particle`].
#[derive(Clone, Copy, Debug)]
pub struct BeamColumns<'a> {
    /// Their ids.
    pub id: ArrayView1<'a, u64>,
    /// x, y and ξ.
    pub position: [ArrayView1<'a, f64>; 3],
    /// u_x, u_y and u_z.
    pub momentum: [ArrayView1<'a, f64>; 3],
    /// Their charges.
    pub charge: ArrayView1<'a, f64>,
    /// Without them, zeros are written.
    pub spin: Option<[ArrayView1<'a, f64>; 3]>,
}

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

impl Value {
    fn of(self, particle: &Particle) -> f64 {
        match self {
            Self::Position(axis) => particle.position[axis],
            Self::Momentum(axis) => particle.momentum[axis],
            Self::Spin(axis) => particle.spin[axis],
            Self::Charge => particle.charge,
        }
    }

    fn of_all<'a>(self, beam: &BeamColumns<'a>) -> Option<ArrayView1<'a, f64>> {
        match self {
            Self::Position(axis) => Some(beam.position[axis]),
            Self::Momentum(axis) => Some(beam.momentum[axis]),
            Self::Spin(axis) => beam.spin.map(|spin| spin[axis]),
            Self::Charge => Some(beam.charge),
        }
    }
}

/// A dataset that grows a block at a time.
#[derive(Debug)]
struct Stream<T> {
    group: Group,
    name: &'static str,
    block: Vec<T>,
    dataset: Option<Dataset>,
}

impl<T: H5Type> Stream<T> {
    fn new(group: Group, name: &'static str) -> Self {
        Self {
            group,
            name,
            block: Vec::with_capacity(BLOCK),
            dataset: None,
        }
    }

    /// Writes the block after the `written` values.
    fn flush(&mut self, written: usize, is_last: bool) -> Attempt<&Dataset> {
        let end = written + self.block.len();
        let dataset = match self.dataset.take() {
            Some(dataset) => dataset.resize(end).map(|()| dataset)?,
            None if is_last => h5::dataset::<T>(&self.group, self.name, &[end])?,
            None => {
                let builder = self.group.new_dataset::<T>().obj_track_times(false);
                builder.chunk(BLOCK).shape(end..).create(self.name)?
            }
        };
        if end > written {
            match written {
                0 => dataset.write_raw(&self.block)?,
                _ => dataset.write_slice(&self.block, written..end)?,
            }
        }
        self.block.clear();
        Ok(self.dataset.insert(dataset))
    }
}

#[derive(Debug)]
pub(super) struct ParticleWriter {
    columns: Vec<(Column, Stream<f64>)>,
    ids: Option<Stream<u64>>,
    sample: usize,
    seen: usize,
    held: usize,
    written: usize,
}

/// What a [`ParticleWriter`] has written.
pub(super) struct Written {
    pub count: usize,
    pub columns: Vec<(Column, Dataset)>,
    pub ids: Option<Dataset>,
}

impl ParticleWriter {
    pub fn new(columns: Vec<Column>, sample: usize) -> Self {
        let with_stream = |column: Column| {
            let stream = Stream::new(column.group.clone(), column.name);
            (column, stream)
        };
        Self {
            columns: columns.into_iter().map(with_stream).collect(),
            ids: None,
            sample,
            seen: 0,
            held: 0,
            written: 0,
        }
    }

    /// Writes the record `id` in `group` too.
    pub fn write_ids_in(&mut self, group: Group) {
        self.ids = Some(Stream::new(group, "id"));
    }

    /// Writes one particle from each `sample` in a row.
    pub fn push(&mut self, particles: impl IntoIterator<Item = Particle>) -> Attempt<()> {
        if self.ids.is_some() {
            return Err("a beam's particles need their ids".into());
        }
        for particle in particles {
            if self.sample == 1
                || self.seen % self.sample == pick(self.seen / self.sample, self.sample)
            {
                self.make_room()?;
                for (column, stream) in &mut self.columns {
                    stream
                        .block
                        .push(column.factor * column.value.of(&particle));
                }
                self.held += 1;
            }
            self.seen += 1;
        }
        Ok(())
    }

    /// Writes particles that are already a sample.
    pub fn push_chosen(&mut self, beam: &BeamColumns<'_>) -> Attempt<()> {
        let count = beam.id.len();
        if (self.columns.iter()).any(|(column, _)| {
            column
                .value
                .of_all(beam)
                .is_some_and(|values| values.len() != count)
        }) {
            return Err("the arrays of a beam differ in length".into());
        }
        let mut done = 0;
        while done < count {
            self.make_room()?;
            let end = count.min(done + BLOCK - self.held);
            self.held += end - done;
            for (Column { value, factor, .. }, Stream { block, .. }) in &mut self.columns {
                let start = block.len();
                block.resize(self.held, 0.0);
                if let Some(values) = value.of_all(beam) {
                    azip!((held in &mut block[start..], value in values.slice(s![done..end])) *held = *factor * value);
                }
            }
            if let Some(ids) = &mut self.ids {
                beam.id
                    .slice(s![done..end])
                    .for_each(|id| ids.block.push(*id));
            }
            done = end;
        }
        Ok(())
    }

    fn make_room(&mut self) -> Attempt<()> {
        if self.held == BLOCK {
            for (_, stream) in &mut self.columns {
                stream.flush(self.written, false)?;
            }
            if let Some(ids) = &mut self.ids {
                ids.flush(self.written, false)?;
            }
            self.written += std::mem::take(&mut self.held);
        }
        Ok(())
    }

    /// Writes the rest.
    pub fn finish(self) -> Attempt<Written> {
        let close = |(column, mut stream): (Column, Stream<f64>)| {
            Ok((column, stream.flush(self.written, true)?.clone()))
        };
        Ok(Written {
            count: self.written + self.held,
            columns: (self.columns.into_iter().map(close)).collect::<Attempt<_>>()?,
            ids: (self.ids)
                .map(|mut ids| ids.flush(self.written, true).cloned())
                .transpose()?,
        })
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
