//! Gathers a field's slices into blocks, so that no r–ξ array is ever held whole.

use std::path::Path;

use azimodal::RealField;
use ndarray::{Array3, s};
use num_complex::Complex64;

use super::openpmd::{Mesh, mode_factor};
use super::qpad::GridFile;
use super::window::Window;
use crate::error::{At, Result};

#[derive(Debug)]
pub(super) enum Sink {
    /// A file for each row of the block of (row, slice, radius).
    Qpad(Vec<GridFile>, Array3<f64>),
    Real(Mesh<f64>),
    /// The number scales the envelope.
    Envelope(Mesh<Complex64>, f64),
}

impl Sink {
    pub fn qpad(files: Vec<GridFile>, window: &Window) -> Self {
        let block = Array3::zeros((files.len(), window.block_slices(), window.radii()));
        Self::Qpad(files, block)
    }
}

#[derive(Debug)]
pub(super) struct MeshWriter {
    pub sink: Sink,
    /// The slices in QPAD's block, and those that have been taken in all.
    held: usize,
    taken: usize,
    /// The slices offered so far, those outside the window included.
    pub seen: usize,
}

impl MeshWriter {
    pub fn new(sink: Sink) -> Self {
        Self {
            sink,
            held: 0,
            taken: 0,
            seen: 0,
        }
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
        let rows = parts.iter().flat_map(|part| part.rows());
        match &mut self.sink {
            Sink::Qpad(files, block) => {
                for (mut written, row) in block
                    .slice_mut(s![.., self.held, ..])
                    .outer_iter_mut()
                    .zip(rows)
                {
                    let values = written.iter_mut().zip(window.resampled(row));
                    values.for_each(|(written, value)| *written = value);
                }
                self.held += 1;
                if !z.is_multiple_of(block.dim().1) {
                    return Ok(());
                }
                let held = std::mem::take(&mut self.held);
                (files
                    .iter()
                    .zip(block.slice(s![.., ..held, ..]).outer_iter()))
                .try_for_each(|(file, rows)| file.write(self.taken - held, rows))
            }
            Sink::Real(mesh) => {
                for (index, row) in parts[0].rows().enumerate() {
                    let factor = mode_factor(index);
                    mesh.set(index, z, window.resampled(row).map(|value| factor * value));
                }
                mesh.complete(z, window.slices).writing(shared)
            }
            Sink::Envelope(mesh, scale) => {
                let imaginary = parts[parts.len() - 1];
                for (index, (re, im)) in parts[0].rows().zip(imaginary.rows()).enumerate() {
                    let factor = *scale * mode_factor(index);
                    // The extension's carrier is e^{−ik₀ξ}, so its envelope is the conjugate of ours.
                    let values = window.resampled(re).zip(window.resampled(im));
                    mesh.set(
                        index,
                        z,
                        values.map(|(re, im)| factor * Complex64::new(re, -im)),
                    );
                }
                mesh.complete(z, window.slices).writing(shared)
            }
        }
    }
}
