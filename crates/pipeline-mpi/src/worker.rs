//! The loop that every worker runs, whatever its links are made of.

use std::any::Any;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::alarm::Alarm;
use crate::link::{Ends, Message, PATIENCE};
use crate::stage::{Shape, Wire};
use crate::{Error, Finished, Interrupted, Seat, Stage, Stream};

/// What all the workers of a run have in common.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub steps: Range<usize>,
    pub length: usize,
    pub batch: usize,
    /// The messages that a link holds.
    pub capacity: usize,
    pub workers: usize,
}

pub(crate) enum Fault<E> {
    Error(Error<E>),
    Panic(Box<dyn Any + Send>),
}

/// How a worker ended. One that did its share, or gave up for another's failure, has neither.
pub(crate) enum Ending<C, E> {
    MadeTheLastStep(Finished<C>),
    Failed { step: usize, fault: Fault<E> },
}

/// Why a worker leaves its loop early.
enum Exit<E> {
    Abandoned,
    Failed(Error<E>),
}

impl<E> From<Interrupted> for Exit<E> {
    fn from(_: Interrupted) -> Self {
        Self::Abandoned
    }
}

pub(crate) struct Worker<'a, T, C> {
    plan: &'a Plan,
    alarm: &'a Alarm,
    ends: Ends<Message<T, C>>,
    /// The step at hand, which the worker's team watches too.
    step: Arc<AtomicUsize>,
    broken_link: Option<String>,
}

impl<'a, T: Send, C: Default + Send> Worker<'a, T, C> {
    pub fn new(
        plan: &'a Plan,
        alarm: &'a Alarm,
        ends: Ends<Message<T, C>>,
        step: Arc<AtomicUsize>,
    ) -> Self {
        Self {
            plan,
            alarm,
            ends,
            step,
            broken_link: None,
        }
    }

    pub fn run<S: Stage<Item = T, Tally = C>>(
        mut self,
        seat: Seat,
        make: &impl Fn(Seat) -> Result<S, S::Error>,
    ) -> Option<Ending<C, S::Error>> {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.make_steps(seat, make)));
        let step = self.step();
        let failed = |fault| Some(Ending::Failed { step, fault });
        let ending = match (outcome, self.broken_link.take()) {
            (_, Some(cause)) => failed(Fault::Error(Error::Transport(cause))),
            (Ok(Ok(finished)), _) => finished.map(Ending::MadeTheLastStep),
            (Ok(Err(Exit::Abandoned)), _) => None,
            (Ok(Err(Exit::Failed(error))), _) => failed(Fault::Error(error)),
            (Err(payload), _) if payload.is::<Interrupted>() => None,
            (Err(payload), _) => failed(Fault::Panic(payload)),
        };
        if matches!(ending, Some(Ending::Failed { .. })) {
            self.alarm.raise(step);
        }
        while self
            .ends
            .outlet
            .advance()
            .is_some_and(|reader| !self.alarm.now_abandons(reader))
        {
            std::thread::sleep(PATIENCE / 8);
        }
        ending
    }

    fn make_steps<S: Stage<Item = T, Tally = C>>(
        &mut self,
        seat: Seat,
        make: &impl Fn(Seat) -> Result<S, S::Error>,
    ) -> Result<Option<Finished<C>>, Exit<S::Error>> {
        let Plan {
            ref steps,
            length,
            batch,
            workers,
            ..
        } = *self.plan;
        let mut mine = steps.clone().skip(seat.worker).step_by(workers).peekable();
        let Some(&start) = mine.peek() else {
            return Ok(None);
        };
        self.step.store(start, Relaxed);
        let mut stage = make(seat).map_err(|error| self.blame(error))?;

        for step in mine {
            self.step.store(step, Relaxed);
            let first = step == steps.start;
            let arrived = match if first {
                Message::Batch(Vec::new())
            } else {
                self.take()?
            } {
                Message::Batch(items) => items,
                Message::Halt { last } => return self.halt_after(last).map(|()| None),
                Message::Tally(_) => return Err(self.out_of_turn().into()),
            };
            let last = stage.stops_at(step) || step + 1 == steps.end;
            if last {
                self.halt_after(step)?;
            } else if length == 0 {
                self.put_batch(Vec::new())?;
            }

            let mut stream = Stream::new(
                self,
                Shape {
                    length,
                    batch,
                    first,
                    last,
                },
                arrived,
            );
            let result = stage.step(step, &mut stream);
            if let Some((received, sent)) = stream.imbalance(result.is_ok()) {
                return Err(Exit::Failed(Error::Unbalanced {
                    step,
                    received,
                    sent,
                    length,
                }));
            }
            result.map_err(|error| self.blame(error))?;

            let mut tally = if first {
                C::default()
            } else {
                self.take_tally()?
            };
            stage
                .commit(step, &mut tally)
                .map_err(|error| self.blame(error))?;
            if last {
                return Ok(Some(Finished {
                    steps: steps.start..step + 1,
                    tally,
                }));
            }
            self.put(Message::Tally(tally))?;
        }
        Ok(None)
    }

    /// An error that follows from a failure elsewhere is no news.
    fn blame<E>(&self, error: E) -> Exit<E> {
        if self.abandoned() {
            Exit::Abandoned
        } else {
            Exit::Failed(Error::Stage(error))
        }
    }

    /// Passes the halt on until it has been once round the ring.
    fn halt_after<E>(&mut self, last: usize) -> Result<(), Exit<E>> {
        let next = self.step() + 1;
        if next < self.plan.steps.end && next - last < self.plan.workers {
            self.put(Message::Halt { last })?;
        }
        Ok(())
    }

    fn take_tally(&mut self) -> Result<C, Interrupted> {
        match self.take()? {
            Message::Tally(tally) => Ok(tally),
            _ => Err(self.out_of_turn()),
        }
    }
}

impl<T, C> Worker<'_, T, C> {
    fn step(&self) -> usize {
        self.step.load(Relaxed)
    }

    fn take(&mut self) -> Result<Message<T, C>, Interrupted> {
        while !self.alarm.now_abandons(self.step()) {
            self.ends.outlet.advance();
            if let Some(message) = self
                .ends
                .inlet
                .take()
                .map_err(|cause| self.break_link(cause))?
            {
                return Ok(message);
            }
        }
        Err(Interrupted)
    }

    fn put(&mut self, message: Message<T, C>) -> Result<(), Interrupted> {
        let reader = self.step() + 1;
        let mut waiting = Some(message);
        while let Some(message) = waiting.take_if(|_| !self.alarm.now_abandons(reader)) {
            waiting = self
                .ends
                .outlet
                .put(reader, message)
                .map_err(|cause| self.break_link(cause))?;
        }
        Ok(())
    }

    fn break_link(&mut self, cause: String) -> Interrupted {
        self.broken_link = Some(cause);
        Interrupted
    }

    fn out_of_turn(&mut self) -> Interrupted {
        self.break_link(
            "a message came out of turn: the ranks were given different pipelines".into(),
        )
    }
}

impl<T: Send, C: Send> Wire<T> for Worker<'_, T, C> {
    fn abandoned(&self) -> bool {
        self.broken_link.is_some() || self.alarm.abandons(self.step())
    }

    fn take_batch(&mut self) -> Result<Vec<T>, Interrupted> {
        match self.take()? {
            Message::Batch(items) => Ok(items),
            _ => Err(self.out_of_turn()),
        }
    }

    fn put_batch(&mut self, batch: Vec<T>) -> Result<(), Interrupted> {
        self.put(Message::Batch(batch))
    }
}
