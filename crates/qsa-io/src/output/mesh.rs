//! Gathers a field's slices into blocks, so that no r–ξ array is ever held whole.

use std::path::Path;

use azimodal::RealField;
use hdf5::{Dataset, H5Type};
use ndarray::{Array3, ArrayView3, Axis, s};
use num_complex::Complex64;

use super::openpmd::mode_factor;
use super::qpad::GridFile;
use super::window::Window;
use crate::error::{At, Attempt, Result};

/// Where a field goes, and the slices that are not yet there.
#[derive(Debug)]
pub(super) enum Sink {
    /// A file for each row, and a block of (row, slice, radius).
    Qpad(Vec<GridFile>, Array3<f64>),
    Real(Mesh<f64>),
    /// The number scales the envelope.
    Envelope(Mesh<Complex64>, f64),
}

impl Sink {
    pub fn qpad(files: Vec<GridFile>, window: &Window) -> Self {
        let block = Array3::zeros([files.len(), window.block_slices(), window.radii()]);
        Self::Qpad(files, block)
    }

    pub fn real(dataset: Dataset) -> Self {
        Self::Real(Mesh::new(dataset))
    }

    pub fn envelope(dataset: Dataset, scale: f64) -> Self {
        Self::Envelope(Mesh::new(dataset), scale)
    }
}

/// An openPMD mesh of (row, radius, z), and one block of it in that order.
#[derive(Debug)]
pub(super) struct Mesh<T> {
    dataset: Dataset,
    /// Empty while all are zero. What is never written takes no room, and reads as zeros.
    values: Vec<T>,
}

impl<T: H5Type + Copy + Default> Mesh<T> {
    fn new(dataset: Dataset) -> Self {
        Self {
            dataset,
            values: Vec::new(),
        }
    }

    /// Takes the plane `z`, from the top down. `put` is given a place, the number of a part and its value there.
    fn push(
        &mut self,
        parts: &[&RealField],
        z: usize,
        window: &Window,
        put: impl Fn(&mut T, usize, f64),
    ) -> Attempt<()> {
        let plane = z % window.block_slices();
        let planes = window.block_slices().min(window.slices - (z - plane));
        let (rows, radii) = (parts[0].shape().0, window.radii());
        if self.values.is_empty() {
            if parts.iter().all(|part| part.max_abs() == 0.0) {
                return Ok(());
            }
            self.values.resize(rows * radii * planes, T::default());
        }
        for (number, part) in parts.iter().enumerate() {
            let held = self.values.chunks_exact_mut(radii * planes);
            for (index, (held, row)) in held.zip(part.rows()).enumerate() {
                let line = held
                    .chunks_exact_mut(planes)
                    .map(|along_z| &mut along_z[plane]);
                let factor = mode_factor(index);
                window.resample(row, line, |held, value| put(held, number, factor * value));
            }
        }
        if plane == 0 && z > 0 {
            self.write(z)?;
        }
        Ok(())
    }

    /// Writes the block, which starts at the plane `z`.
    fn write(&mut self, z: usize) -> Attempt<()> {
        if self.values.is_empty() {
            return Ok(());
        }
        let shape = self.dataset.shape();
        let planes = self.values.len() / (shape[0] * shape[1]);
        if planes == shape[2] {
            self.dataset.write_raw(&self.values)?;
        } else {
            let block = ArrayView3::from_shape((shape[0], shape[1], planes), &self.values)
                .expect("it has the block's values");
            self.dataset.write_slice(block, s![.., .., z..z + planes])?;
        }
        self.values.clear();
        Ok(())
    }
}

#[derive(Debug)]
pub(super) struct MeshWriter {
    sink: Sink,
    pub is_envelope: bool,
    /// The slices in QPAD's block, and those that have been taken in all.
    held: usize,
    taken: usize,
    /// The slices offered so far, those outside the window included.
    pub seen: usize,
}

impl MeshWriter {
    pub fn new(sink: Sink, is_envelope: bool) -> Self {
        Self {
            sink,
            is_envelope,
            held: 0,
            taken: 0,
            seen: 0,
        }
    }

    /// Writes an openPMD mesh's last block, which is most often its only one. Gives QPAD's files.
    pub fn finish(self) -> Attempt<Vec<GridFile>> {
        match self.sink {
            Sink::Qpad(files, _) => return Ok(files),
            Sink::Real(mut mesh) => mesh.write(0)?,
            Sink::Envelope(mut mesh, _) => mesh.write(0)?,
        }
        Ok(Vec::new())
    }

    /// Takes the next slice: a real field, or the two parts of an envelope. `shared` names the openPMD
    /// file in messages.
    pub fn push(&mut self, parts: &[&RealField], window: &Window, shared: &Path) -> Result<()> {
        self.seen += 1;
        if !window.holds_slice(self.seen - 1) {
            return Ok(());
        }
        self.taken += 1;
        // z runs against ξ.
        let z = window.slices - self.taken;
        match &mut self.sink {
            Sink::Qpad(files, block) => {
                let rows = parts.iter().flat_map(|part| part.rows());
                let mut lines = block.index_axis_mut(Axis(1), self.held);
                for (line, row) in lines.rows_mut().into_iter().zip(rows) {
                    let line = line.into_slice().expect("a block is contiguous");
                    window.resample(row, line.iter_mut(), |held, value| *held = value);
                }
                self.held += 1;
                if !z.is_multiple_of(window.block_slices()) {
                    return Ok(());
                }
                let held = std::mem::take(&mut self.held);
                (files
                    .iter()
                    .zip(block.slice(s![.., ..held, ..]).outer_iter()))
                .try_for_each(|(file, rows)| file.write(self.taken - held, rows))
            }
            Sink::Real(mesh) => mesh
                .push(parts, z, window, |held, _, value| *held = value)
                .writing(shared),
            // The extension's carrier is e^{−ik₀ξ}, so its envelope is the conjugate of ours.
            Sink::Envelope(mesh, scale) => mesh
                .push(parts, z, window, |held, part, value| match part {
                    0 => held.re = *scale * value,
                    _ => held.im = -*scale * value,
                })
                .writing(shared),
        }
    }
}
