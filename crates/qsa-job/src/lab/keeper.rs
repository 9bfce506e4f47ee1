//! The observer that keeps some steps in memory.

use std::f64::consts::TAU;
use std::sync::{Mutex, OnceLock};

use ndarray::{Array3, Axis};
use qsa_deck::{Quantity, Run};
use qsa_engine::{ForeignError, Observer, Slice, Step, StepSummary, Wants};
use qsa_io::Dimension;
use qsa_io::plot::Snapshot;
use qsa_particles::beam::Particles;

use super::{Bunch, Control, Field, Pulse, State, States};
use crate::record::{self, Picture, Probe, Sampler};

/// What to keep of one step. Any of these keeps its beams too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Wish {
    /// The fields and envelopes that `output.quantities` lists.
    listed: bool,
    /// Every envelope.
    lasers: bool,
    picture: bool,
}

/// Which steps are kept.
#[derive(Clone, Copy, Debug)]
pub enum Plan<'a> {
    /// Those of a whole run: the last in the plasma, the last, and these.
    Ends(&'a [usize]),
    Nothing,
    Everything,
}

/// Gathers what the steps of a run keep, from any thread.
#[derive(Debug)]
pub struct Keeper<'a> {
    control: &'a Control,
    plan: Plan<'a>,
    /// The last step in the plasma, of the run that is really made: a resumed one may have other steps.
    shown: OnceLock<usize>,
    kept: Mutex<(States, Option<Snapshot>)>,
}

impl<'a> Keeper<'a> {
    pub(super) fn new(control: &'a Control, plan: Plan<'a>) -> Self {
        Self {
            control,
            plan,
            shown: OnceLock::new(),
            kept: Mutex::default(),
        }
    }

    pub fn step(&'a self, run: &'a Run, step: usize) -> StepKeeper<'a> {
        let [listed, lasers, picture] = match self.plan {
            Plan::Ends(asked) => {
                let is_shown = step == *self.shown.get_or_init(|| run.last_step_in_plasma());
                [
                    is_shown || asked.contains(&step),
                    step == run.steps(),
                    is_shown,
                ]
            }
            Plan::Nothing => [false; 3],
            Plan::Everything => [true; 3],
        };
        StepKeeper {
            keeper: self,
            run,
            wish: Wish {
                listed,
                lasers,
                picture,
            },
            wants: Wants::NOTHING,
            probes: Vec::new(),
            lasers: Vec::new(),
            state: State::default(),
            picture: None,
            other: None,
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.control.is_cancelled()
    }

    pub(super) fn finish(self) -> (States, Option<Snapshot>) {
        self.kept.into_inner().expect("a panic ends the run")
    }
}

/// Keeps one step, and fails it once the run is cancelled.
pub struct StepKeeper<'a> {
    keeper: &'a Keeper<'a>,
    run: &'a Run,
    wish: Wish,
    wants: Wants,
    /// Where each of the state's fields comes from, and its plasma unit in SI.
    probes: Vec<(Probe, f64)>,
    /// The place in the run of each of the state's lasers.
    lasers: Vec<usize>,
    state: State,
    picture: Option<Picture<'a>>,
    other: Option<&'a mut (dyn Observer + Send)>,
}

impl<'a> StepKeeper<'a> {
    /// Passes on to `other` whatever that wants.
    pub fn beside(self, other: &'a mut (dyn Observer + Send)) -> Self {
        Self {
            other: Some(other),
            ..self
        }
    }

    fn make_room(&mut self, s: f64) -> Result<(), ForeignError> {
        let (run, metres) = (self.run, self.run.units.length_si());
        let state = &mut self.state;
        state.s = s * metres;
        state.r = run.grid.radii().iter().map(|r| r * metres).collect();
        state.xi = (0..run.xi.slices())
            .map(|slice| run.xi.position(slice) * metres)
            .collect();
        state.beams = run.beams.iter().map(Bunch::empty).collect();
        self.wants = Wants::BEAM_PARTICLES;

        let listed = run
            .output
            .due(0, false)
            .into_iter()
            .filter(|_| self.wish.listed);
        let listed: Vec<Quantity> = listed.map(|dump| dump.quantity).collect();
        for &quantity in &listed {
            if let (Some(probe), Some(name)) = (Probe::of(quantity), run.quantity_name(quantity)) {
                let dimension = probe.quantity(run).dimension();
                self.probes
                    .push((probe, record::scales(&run.units).si(dimension)));
                self.wants = self.wants | probe.wants();
                state.fields.push(Field {
                    name,
                    unit: unit_of(dimension),
                    rows: zeros(run)?,
                });
            }
        }
        for (index, laser) in run.lasers.iter().enumerate() {
            if self.wish.lasers || listed.contains(&Quantity::Envelope(index)) {
                self.lasers.push(index);
                self.wants = self.wants | Wants::ENVELOPES;
                state.lasers.push(Pulse {
                    name: Some(laser.name.clone()),
                    harmonics: zeros(run)?,
                    r: state.r.clone(),
                    xi: state.xi.clone(),
                    wavelength: TAU * metres / laser.pulse.carrier().k0(),
                    polarization: laser.pulse.carrier().jones().components(),
                });
            }
        }
        Ok(())
    }

    fn other_wants(&self, slice: usize) -> Wants {
        self.other
            .as_ref()
            .map_or(Wants::NOTHING, |other| other.wants(slice))
    }
}

impl Observer for StepKeeper<'_> {
    fn begin(&mut self, step: &Step) -> Result<(), ForeignError> {
        if self.wish != Wish::default() {
            self.make_room(step.s)?;
        }
        self.picture = self.wish.picture.then(|| Picture::new(self.run, step));
        self.other
            .as_mut()
            .map_or(Ok(()), |other| other.begin(step))
    }

    fn wants(&self, slice: usize) -> Wants {
        let drawn = self
            .picture
            .as_ref()
            .map_or(Wants::NOTHING, |picture| picture.wants(slice));
        let wants = self.wants | self.other_wants(slice) | drawn;
        // Only a slice that is wanted is shown, and only then can it fail.
        if self.keeper.control.is_cancelled() {
            wants | Wants::GRIDS
        } else {
            wants
        }
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        if self.keeper.control.is_cancelled() {
            return Err("the run was interrupted".into());
        }
        let mut sampler = Sampler::new(slice, self.run.max_mode);
        for (field, &(probe, unit)) in self.state.fields.iter_mut().zip(&self.probes) {
            let mut rows = field.rows.index_axis_mut(Axis(0), slice.index);
            rows.scaled_add(unit, &sampler.field(probe)?.view());
        }
        for (pulse, &laser) in self.state.lasers.iter_mut().zip(&self.lasers) {
            if let Some(envelope) = slice.envelopes[laser].field() {
                pulse
                    .harmonics
                    .index_axis_mut(Axis(0), slice.index)
                    .assign(&envelope.view());
            }
        }
        if let Some(picture) = &mut self.picture {
            picture.slice(slice);
        }
        let is_wanted = self.other_wants(slice.index) != Wants::NOTHING;
        self.other
            .as_mut()
            .filter(|_| is_wanted)
            .map_or(Ok(()), |other| other.slice(slice))
    }

    fn beam_particles(&mut self, beam: usize, particles: &Particles) -> Result<(), ForeignError> {
        if let Some(picture) = &mut self.picture {
            picture.beam_particles(beam, particles);
        }
        if let Some(bunch) = self.state.beams.get_mut(beam) {
            bunch.extend(particles, &self.run.units);
        }
        let is_wanted = self.other_wants(0).contains(Wants::BEAM_PARTICLES);
        let other = self.other.as_mut().filter(|_| is_wanted);
        other.map_or(Ok(()), |other| other.beam_particles(beam, particles))
    }

    fn folded_particles(&mut self, beam: usize, pairs: &Particles) -> Result<(), ForeignError> {
        match &mut self.other {
            // A thinned dump unfolds only what it picks.
            Some(other) if self.wish == Wish::default() => other.folded_particles(beam, pairs),
            _ => self.beam_particles(beam, &pairs.with_images()),
        }
    }

    fn end(&mut self, summary: &StepSummary) -> Result<(), ForeignError> {
        if self.wish != Wish::default() {
            let (states, snapshot) = &mut *self.keeper.kept.lock().expect("a panic ends the run");
            states.insert(summary.step, std::mem::take(&mut self.state));
            *snapshot = self.picture.take().map(Picture::finish).or(snapshot.take());
        }
        self.keeper.control.reach(summary.step);
        self.other
            .as_mut()
            .map_or(Ok(()), |other| other.end(summary))
    }
}

/// An array of (slice, harmonic, node). A lack of memory must not end the caller's process.
fn zeros<T: Clone + Default>(run: &Run) -> Result<Array3<T>, ForeignError> {
    let shape = [run.xi.slices(), 2 * run.max_mode + 1, run.grid.nodes()];
    let (mut values, count) = (Vec::new(), shape.iter().product());
    values
        .try_reserve_exact(count)
        .map_err(|_| "the fields do not fit in memory; list fewer in output.quantities")?;
    values.resize(count, T::default());
    Ok(Array3::from_shape_vec(shape, values)?)
}

fn unit_of(dimension: Dimension) -> &'static str {
    match dimension {
        Dimension::ElectricField => "V/m",
        Dimension::MagneticField => "T",
        Dimension::Potential => "V",
        Dimension::VectorPotential => "T m",
        Dimension::ChargeDensity => "C/m^3",
        Dimension::CurrentDensity => "A/m^2",
        Dimension::Susceptibility => "1/m^2",
        _ => "",
    }
}
