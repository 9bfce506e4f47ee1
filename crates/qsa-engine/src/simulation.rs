//! A simulation that holds its drivers in memory.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use pgc_envelope::Envelope;
use pipeline_mpi::{Stage, Stream};
use qsa_particles::beam::Particles;

use crate::error::{Error, Fault, ForeignError};
use crate::observer::Observer;
use crate::pipeline::{Flow, Layout, Worker};
use crate::setup::{Drivers, Laser, NamedBeam, Setup};
use crate::step::Step;
use crate::stream::{self, DriverSlice, DriverStream, FirstDrivers};
use crate::summary::StepSummary;

type Drive<'a> = &'a mut (dyn DriverStream + Send);

/// Lasers and beams on their way through a plasma.
///
/// A step computes the wake where the drivers are, shows it, and then moves them on. So what a
/// step shows and returns belongs to its start. However the steps are taken, and on however many
/// threads, the bits are the same. A call that fails leaves the simulation where it was.
///
/// See the [crate's front page](crate) for an example.
#[derive(Clone, Debug)]
pub struct Simulation {
    setup: Setup,
    threads: NonZeroUsize,
    /// The next step, as yet of no length.
    here: Step,
    /// `None` until the first step, which makes them slice by slice.
    drivers: Option<Vec<DriverSlice>>,
}

impl Simulation {
    /// At s = 0, on the calling thread.
    ///
    /// # Errors
    /// If a beam cannot be loaded.
    pub fn new(setup: Setup) -> Result<Self, Error> {
        Self::starting_at(setup, 0.0)
    }

    /// As [`new`](Self::new), with the drivers at `s`.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if `s` is not finite.
    pub fn starting_at(setup: Setup, s: f64) -> Result<Self, Error> {
        if !s.is_finite() {
            return Err(Error::Position { from: 0.0, to: s });
        }
        stream::initial_drivers(&setup, setup.grid.clone()).map(drop)?;
        Ok(Self {
            setup,
            threads: NonZeroUsize::MIN,
            here: Step::first(s),
            drivers: None,
        })
    }

    /// Computes on so many threads. They are its own: it takes none from a pool that it is called in.
    #[must_use]
    pub fn with_threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }

    /// What is simulated.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The distance that the drivers have reached.
    pub fn s(&self) -> f64 {
        self.here.s
    }

    /// The steps made so far.
    pub fn steps(&self) -> usize {
        self.here.index
    }

    /// Shows `observer` the wake here, and takes the drivers `ds` further.
    ///
    /// # Errors
    /// If `ds` is negative or not finite, or the physics or the observer fails.
    pub fn step(
        &mut self,
        ds: f64,
        observer: &mut (impl Observer + Send),
    ) -> Result<StepSummary, Error> {
        self.step_to(self.here.s + ds, observer)
    }

    /// As [`step`](Self::step), landing on `s` exactly.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn step_to(
        &mut self,
        s: f64,
        observer: &mut (impl Observer + Send),
    ) -> Result<StepSummary, Error> {
        let steps = self.here.on_through(&[s])?;
        let (mut summaries, drivers) =
            self.in_order(&steps[..1], Some(self.here.index), observer)?;
        (self.here, self.drivers) = (steps[1], Some(drivers));
        Ok(summaries.remove(0))
    }

    /// Shows `observer` the wake here, and changes nothing.
    ///
    /// # Errors
    /// If the physics or the observer fails.
    pub fn observe(&self, observer: &mut (impl Observer + Send)) -> Result<StepSummary, Error> {
        Ok(self.in_order(&[self.here], None, observer)?.0.remove(0))
    }

    /// Steps to each of `positions` in turn, and observes the last. So there is one summary more
    /// than there are positions. `observer` sees every slice of every step in order.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn run(
        &mut self,
        positions: &[f64],
        observer: &mut (impl Observer + Send),
    ) -> Result<Vec<StepSummary>, Error> {
        self.travel(positions, |this, steps, kept| {
            this.in_order(steps, kept, observer)
        })
    }

    /// As [`run`](Self::run), with a step on each thread, which is the quickest way.
    ///
    /// Steps overlap, so each has an observer of its own, which `observer` makes from the step's
    /// number. They come back in order, each with its step's summary.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn run_pipelined<O: Observer + Send>(
        &mut self,
        positions: &[f64],
        observer: impl Fn(usize) -> O + Sync,
    ) -> Result<Vec<(StepSummary, O)>, Error> {
        self.travel(positions, |this, steps, kept| {
            this.sweep(steps, steps.len(), kept, |worker, step, drivers| {
                let mut observer = observer(step.index);
                Ok((worker.sweep(step, drivers, &mut observer)?, observer))
            })
        })
    }

    /// The lasers and beams as they are here, ready to start another simulation.
    ///
    /// A beam's momenta need the fields here for their last half kick, so this costs one sweep.
    ///
    /// # Errors
    /// If that sweep fails.
    pub fn drivers(&self) -> Result<Drivers, Error> {
        let Setup {
            grid,
            xi,
            max_mode,
            lasers,
            beams,
            ..
        } = &self.setup;
        let step = if beams.is_empty() {
            self.here.without_wake()
        } else {
            self.here
        };
        let (_, mut slices) = self.in_order(&[step], Some(step.index), &mut ())?;
        let mut gather = || {
            let mut drivers = Drivers::default();
            for (index, laser) in lasers.iter().enumerate() {
                let own = slices
                    .iter_mut()
                    .map(|slice| std::mem::take(&mut slice.lasers[index]));
                let envelope = Envelope::from_slices(
                    laser.pulse.carrier(),
                    grid,
                    *xi,
                    *max_mode,
                    own.collect(),
                )?;
                drivers
                    .lasers
                    .push(Laser::new(&laser.name, envelope.into_pulse(), laser.scheme));
            }
            for (index, named) in beams.iter().enumerate() {
                let own: Particles = slices
                    .iter()
                    .flat_map(|slice| slice.beams[index].particles().iter())
                    .collect();
                let own = if self.setup.folds(named) {
                    own.with_images()
                } else {
                    own
                };
                drivers.beams.push(NamedBeam::new(
                    &named.name,
                    named.beam.clone().with_source(own)?,
                ));
            }
            Ok(drivers)
        };
        Ok(gather().map_err(|fault: Fault| fault.at(*xi, step.index, 0))?)
    }

    /// Ends the simulation, and gives its [`drivers`](Self::drivers).
    ///
    /// # Errors
    /// As [`drivers`](Self::drivers).
    pub fn into_drivers(self) -> Result<Drivers, Error> {
        self.drivers()
    }

    fn travel<R>(
        &mut self,
        positions: &[f64],
        sweep: impl FnOnce(&Self, &[Step], Option<usize>) -> Result<(Vec<R>, Vec<DriverSlice>), Error>,
    ) -> Result<Vec<R>, Error> {
        let steps = self.here.on_through(positions)?;
        let last_move = steps.iter().nth_back(1).map(|step| step.index);
        let (made, drivers) = sweep(self, &steps, last_move)?;
        if last_move.is_some() {
            (self.here, self.drivers) = (steps[positions.len()], Some(drivers));
        }
        Ok(made)
    }

    fn in_order(
        &self,
        steps: &[Step],
        kept: Option<usize>,
        observer: &mut (impl Observer + Send),
    ) -> Result<(Vec<StepSummary>, Vec<DriverSlice>), Error> {
        let observer = Mutex::new(observer);
        self.sweep(steps, 1, kept, |worker, step, drivers| {
            worker.sweep(
                step,
                drivers,
                &mut **observer.lock().expect("a panic ends the run"),
            )
        })
    }

    /// Makes `steps`, up to `at_once` at a time. Gives what `sweep` made of each, and the drivers
    /// that the step numbered `kept` sent on.
    fn sweep<R: Send>(
        &self,
        steps: &[Step],
        at_once: usize,
        kept: Option<usize>,
        sweep: impl Fn(&mut Worker, &Step, Drive) -> Result<R, Error> + Sync,
    ) -> Result<(Vec<R>, Vec<DriverSlice>), Error> {
        let (layout, _) = Layout::choose(None, 1, self.threads, at_once);
        let gathered = Mutex::new((Vec::new(), Vec::new()));
        layout
            .pipeline(0..steps.len(), self.setup.xi.slices())
            .run(|seat| {
                Ok(InMemory {
                    worker: Worker::new(&self.setup, &layout, &seat)?,
                    drivers: self.drivers.as_deref(),
                    steps,
                    kept,
                    sweep: &sweep,
                    made: None,
                    gathered: &gathered,
                })
            })?;
        Ok(gathered.into_inner().expect("a panic ends the run"))
    }
}

/// One stage of the pipeline.
struct InMemory<'a, F, R> {
    worker: Worker<'a>,
    drivers: Option<&'a [DriverSlice]>,
    steps: &'a [Step],
    kept: Option<usize>,
    sweep: F,
    made: Option<(R, Option<Vec<DriverSlice>>)>,
    gathered: &'a Mutex<(Vec<R>, Vec<DriverSlice>)>,
}

impl<F: Fn(&mut Worker, &Step, Drive) -> Result<R, Error>, R> Stage for InMemory<'_, F, R> {
    type Item = DriverSlice;
    type Tally = ();
    type Error = Error;

    fn step(&mut self, place: usize, stream: &mut Stream<DriverSlice>) -> Result<(), Error> {
        let step = &self.steps[place];
        let first = || match self.drivers {
            Some(slices) => Ok(Box::new(slices.iter().cloned().map(Ok)) as FirstDrivers),
            None => self.worker.initial_drivers(),
        };
        let mut drivers = Keeping {
            flow: Flow::new(stream, first)?,
            sent: (self.kept == Some(step.index)).then(Vec::new),
        };
        self.made = Some((
            (self.sweep)(&mut self.worker, step, &mut drivers)?,
            drivers.sent,
        ));
        Ok(())
    }

    fn commit(&mut self, _place: usize, (): &mut ()) -> Result<(), Error> {
        let (all, drivers) = &mut *self.gathered.lock().expect("a panic ends the run");
        if let Some((made, sent)) = self.made.take() {
            all.push(made);
            drivers.extend(sent.into_iter().flatten());
        }
        Ok(())
    }
}

/// A stream that may keep a copy of what it sends.
struct Keeping<S> {
    flow: S,
    sent: Option<Vec<DriverSlice>>,
}

impl<S: DriverStream> DriverStream for Keeping<S> {
    fn receive(&mut self) -> Result<DriverSlice, ForeignError> {
        self.flow.receive()
    }

    fn send(&mut self, slice: DriverSlice) -> Result<(), ForeignError> {
        self.sent
            .iter_mut()
            .for_each(|sent| sent.push(slice.clone()));
        self.flow.send(slice)
    }
}
