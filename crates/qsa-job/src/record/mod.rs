//! Turns a run's selection of output into files.

mod beam_feed;
mod history;
mod import;
mod journal;
mod light;
mod picture;
mod plan;
mod plasma;
mod sample;
mod slices;
mod step;
mod thinning;
mod tracks;

use std::path::{Path, PathBuf};

pub use history::history_row;
pub use import::{FileImporter, placed_laser};
pub(crate) use journal::summary_of;
pub use journal::{Journal, describe, doubt, usual_units};
pub use light::{spectra, spectra_picture};
pub(crate) use picture::Picture;
pub use plan::needs_wake;
use qsa_deck::{Format, Run};
use qsa_io::{Layout, Output, Region, Scales};
pub use sample::{Probe, Sampler};
pub use slices::slice_rows;
pub use step::StepRecorder;
use thinning::Thinning;
pub use tracks::track_rows;

/// Writes a run's fields and particles. Workers share one, and each takes its own steps from it.
#[derive(Debug)]
pub struct Recorder<'a> {
    run: &'a Run,
    dir: PathBuf,
    output: Output,
    shown_step: usize,
    /// For each beam.
    thinnings: Vec<Thinning>,
}

impl<'a> Recorder<'a> {
    /// For `run` in the folder `dir`. Touches no file.
    pub fn new(run: &'a Run, dir: &Path) -> qsa_io::Result<Self> {
        if !run.output.dumps.is_empty() {
            keep_freed_memory();
        }
        let region = Region::new(run.output.r_max, run.output.xi, run.output.stride);
        let mut output = Output::new(
            dir,
            layout(run),
            scales(&run.units),
            &run.grid,
            &run.xi,
            run.max_mode,
        )
        .within(&region)?;
        if let Some(stride) = run.output.whole_envelopes {
            let whole = Region::new(None, region.xi, stride);
            output = output.with_envelopes_within(&whole)?;
        }
        Ok(Self {
            run,
            dir: dir.to_owned(),
            output,
            shown_step: plan::shown_step(run),
            thinnings: (0..run.beams.len())
                .map(|beam| Thinning::of(run, beam))
                .collect(),
        })
    }

    /// The observer of one step. Of a radial team, only one member's `writes`.
    pub fn step(&self, step: usize, writes: bool) -> StepRecorder<'_> {
        StepRecorder::new(self, step, writes)
    }
}

/// glibc gives freed memory back to the system beyond twice the largest block that it has mapped and freed
/// (see mallopt(3)). Every dump would then fault its buffers in again. This block is never touched.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

fn layout(run: &Run) -> Layout {
    if run.output.format == Format::Qpad {
        Layout::Qpad
    } else {
        Layout::OpenPmd
    }
}

pub fn scales(units: &qsa_deck::Units) -> Scales {
    Scales::new(units.density_si()).expect("a deck's density is positive")
}
