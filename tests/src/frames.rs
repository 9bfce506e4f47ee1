//! Whole r–ξ pictures of chosen steps.

use azimodal::{Complex64, ComplexField, RealField};
use qpad_app::{ForeignError, Observer, Slice, Step, StepSummary, Wants};
use qsa_deck::Run;

/// One slice of a step.
#[derive(Clone, Debug)]
pub struct Sample {
    /// Its ξ.
    pub xi: f64,
    /// Each laser's envelope, zero in the dark.
    pub lasers: Vec<ComplexField>,
    /// E_z.
    pub e_z: RealField,
    /// The first species' charge density.
    pub charge: Option<RealField>,
}

/// The slices of one step, front to back.
pub type Frame = Vec<Sample>;

struct Camera<'a> {
    steps: &'a [usize],
    is_open: bool,
    frames: Vec<Frame>,
}

impl Observer for Camera<'_> {
    fn begin(&mut self, step: &Step) -> Result<(), ForeignError> {
        self.is_open = self.steps.contains(&step.index);
        self.frames.extend(self.is_open.then(Vec::new));
        Ok(())
    }

    fn wants(&self, _slice: usize) -> Wants {
        if self.is_open {
            Wants::GRIDS
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        let e_z = slice.fields.ok_or("the step has no wake")?.e_z.clone();
        let dark = || ComplexField::zeros(e_z.max_mode(), e_z.nodes());
        let lasers = slice
            .envelopes
            .iter()
            .map(|laser| laser.field().cloned().unwrap_or_else(dark));
        let charge = slice.species.first().map(|species| species.charge.clone());
        let sample = Sample {
            xi: slice.xi,
            lasers: lasers.collect(),
            e_z,
            charge,
        };
        self.frames
            .last_mut()
            .ok_or("no step was begun")?
            .push(sample);
        Ok(())
    }
}

/// Runs in memory, and gives the frames of `steps`, in order, with every step's summary.
///
/// # Panics
/// If the run fails.
pub fn frames(run: &Run, steps: &[usize]) -> (Vec<Frame>, Vec<StepSummary>) {
    let mut camera = Camera {
        steps,
        is_open: false,
        frames: Vec::new(),
    };
    let summaries = qpad_app::simulate(run, &mut camera).unwrap_or_else(|error| panic!("{error}"));
    (camera.frames, summaries)
}

/// The frame at the end of a run.
pub fn last_frame(run: &Run) -> Frame {
    frames(run, &[run.steps()]).0.remove(0)
}

/// Every step's summary.
pub fn summaries(run: &Run) -> Vec<StepSummary> {
    frames(run, &[]).1
}

/// The first laser's harmonics on every slice and node.
pub fn envelope(frame: &Frame) -> Vec<Complex64> {
    frame
        .iter()
        .flat_map(|sample| sample.lasers[0].as_slice())
        .copied()
        .collect()
}

/// The round part of E_z at a node, along ξ.
pub fn e_z_along(frame: &Frame, node: usize) -> Vec<f64> {
    frame
        .iter()
        .map(|sample| sample.e_z.round()[node])
        .collect()
}
