//! Gathers a field's slices into blocks, so that no r–ξ array is ever held whole.

use std::path::Path;

use azimodal::RealField;
use hdf5::Dataset;
use ndarray::{Array3, s};
use num_complex::Complex64;

use super::destination::Output;
use super::openpmd::{is_blank, mode_factor, write_block};
use super::qpad::GridFile;
use super::window::Window;
use crate::error::{At, Result};

/// Where a field goes, and its block of (row, slice, radius).
#[derive(Debug)]
pub(super) enum Sink {
    /// A file for each row.
    Qpad(Vec<GridFile>, Array3<f64>),
    Real(Dataset, Array3<f64>),
    /// The number scales the envelope.
    Envelope(Dataset, Array3<Complex64>, f64),
}

impl Sink {
    pub fn qpad(files: Vec<GridFile>, window: &Window) -> Self {
        let block = Array3::zeros(block_shape(files.len(), window));
        Self::Qpad(files, block)
    }

    /// Its block is made when it is first needed: many fields of a round run are zero throughout.
    pub fn real(dataset: Dataset) -> Self {
        Self::Real(dataset, Array3::zeros([0; 3]))
    }

    pub fn envelope(dataset: Dataset, scale: f64, output: &Output) -> Self {
        Self::Envelope(
            dataset,
            Array3::zeros(block_shape(2 * output.max_mode + 1, &output.window)),
            scale,
        )
    }
}

fn block_shape(rows: usize, window: &Window) -> [usize; 3] {
    [rows, window.block_slices(), window.radii()]
}

/// The rows of one slice of a block.
fn lines<T>(block: &mut Array3<T>, slice: usize) -> impl Iterator<Item = &mut [T]> {
    let (_, slices, radii) = block.dim();
    let values = block.as_slice_mut().expect("a block is contiguous");
    values.chunks_exact_mut(radii).skip(slice).step_by(slices)
}

#[derive(Debug)]
pub(super) struct MeshWriter {
    pub sink: Sink,
    pub is_envelope: bool,
    /// The slices in the block, and those that have been taken in all.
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

    /// Takes the next slice: a real field, or the two parts of an envelope. `shared` names the openPMD
    /// file in messages.
    pub fn push(&mut self, parts: &[&RealField], window: &Window, shared: &Path) -> Result<()> {
        self.seen += 1;
        if !window.holds_slice(self.seen - 1) {
            return Ok(());
        }
        self.hold(parts, window);
        // z runs against ξ.
        let z = window.slices - self.taken;
        if !z.is_multiple_of(window.block_slices()) {
            return Ok(());
        }
        let held = std::mem::take(&mut self.held);
        let filled = s![.., ..held, ..];
        match &self.sink {
            Sink::Qpad(files, block) => (files.iter().zip(block.slice(filled).outer_iter()))
                .try_for_each(|(file, rows)| file.write(self.taken - held, rows)),
            Sink::Real(_, block) if block.is_empty() => Ok(()),
            Sink::Real(dataset, block) => {
                write_block(dataset, block.slice(filled), z, window.slices).writing(shared)
            }
            Sink::Envelope(dataset, block, _) => {
                write_block(dataset, block.slice(filled), z, window.slices).writing(shared)
            }
        }
    }

    fn hold(&mut self, parts: &[&RealField], window: &Window) {
        let rows = parts.iter().flat_map(|part| part.rows());
        match &mut self.sink {
            Sink::Qpad(_, block) => {
                for (line, row) in lines(block, self.held).zip(rows) {
                    window.resample(row, line, |held, value| *held = value);
                }
            }
            Sink::Real(_, block) if block.is_empty() && parts[0].rows().all(is_blank) => {}
            Sink::Real(_, block) => {
                if block.is_empty() {
                    *block = Array3::zeros(block_shape(parts[0].shape().0, window));
                }
                for (index, (line, row)) in lines(block, self.held).zip(rows).enumerate() {
                    let factor = mode_factor(index);
                    window.resample(row, line, |held, value| *held = factor * value);
                }
            }
            Sink::Envelope(_, block, scale) => {
                let rows = parts[0].rows().zip(parts[parts.len() - 1].rows());
                for (index, (line, (re, im))) in lines(block, self.held).zip(rows).enumerate() {
                    let factor = *scale * mode_factor(index);
                    // The extension's carrier is e^{−ik₀ξ}, so its envelope is the conjugate of ours.
                    window.resample(re, line, |held, value| held.re = factor * value);
                    window.resample(im, line, |held, value| held.im = -factor * value);
                }
            }
        }
        self.held += 1;
        self.taken += 1;
    }
}
