//! Gathers a field's slices into blocks, so that no r–ξ array is ever held whole.

use azimodal::RealField;
use hdf5::Dataset;
use ndarray::{Array3, s};

use super::openpmd::{write_envelope, write_real};
use super::qpad::GridFile;
use super::window::Window;
use crate::error::{At, Result};

#[derive(Debug)]
pub(super) enum Sink {
    /// A file for each row of the block.
    Qpad(Vec<GridFile>),
    Real(Dataset),
    /// The block holds the rows of Re a, then those of Im a; the number scales them.
    Envelope(Dataset, f64),
}

#[derive(Debug)]
pub(super) struct MeshWriter {
    pub sink: Sink,
    /// Row, slice, radius.
    block: Array3<f64>,
    held: usize,
    /// Whether all that the block holds is zero.
    is_blank: bool,
    written: usize,
    /// The slices offered so far, those outside the window included.
    pub seen: usize,
}

impl MeshWriter {
    pub fn new(sink: Sink, rows: usize, window: &Window) -> Self {
        let block = Array3::zeros((rows, window.block_slices(), window.radii()));
        Self {
            sink,
            block,
            held: 0,
            is_blank: true,
            written: 0,
            seen: 0,
        }
    }

    /// Takes the next slice. `shared` names the openPMD file in messages.
    pub fn push(
        &mut self,
        parts: &[&RealField],
        window: &Window,
        shared: &std::path::Path,
    ) -> Result<()> {
        self.seen += 1;
        if !window.holds_slice(self.seen - 1) {
            return Ok(());
        }
        let mut slice = self.block.slice_mut(s![.., self.held, ..]);
        for (mut written, row) in slice
            .outer_iter_mut()
            .zip(parts.iter().flat_map(|part| part.rows()))
        {
            let written = written
                .as_slice_mut()
                .expect("the block's rows are contiguous");
            window.resample(row, written);
            self.is_blank = self.is_blank && written.iter().all(|value| *value == 0.0);
        }
        self.held += 1;

        // z runs against ξ, so counting from the back makes each block one of openPMD's chunks.
        let left = window.slices - self.written - self.held;
        if left.is_multiple_of(self.block.dim().1) {
            let block = self.block.slice(s![.., ..self.held, ..]);
            match &self.sink {
                Sink::Qpad(files) => {
                    files
                        .iter()
                        .zip(block.outer_iter())
                        .try_for_each(|(file, rows)| file.write(self.written, rows))?;
                }
                // A chunk that is never written takes no room, and reads as zeros.
                _ if self.is_blank => {}
                Sink::Real(dataset) => write_real(dataset, left, block).writing(shared)?,
                Sink::Envelope(dataset, scale) => {
                    write_envelope(dataset, left, block, *scale).writing(shared)?
                }
            }
            self.written += std::mem::take(&mut self.held);
            self.is_blank = true;
        }
        Ok(())
    }
}
