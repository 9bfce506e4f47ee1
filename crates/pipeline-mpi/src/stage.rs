//! What a user of the pipeline writes, and what it is given.

use std::fmt;
use std::sync::Arc;

use qsa_grid::Team;

use crate::Interrupted;

/// The work of one worker, which makes every [`Seat::workers`]-th step.
///
/// For each of its steps the worker calls [`stops_at`](Self::stops_at), [`step`](Self::step) and
/// [`commit`](Self::commit). A stage is made in the thread that uses it, so it need not be `Send`.
pub trait Stage {
    /// One piece of the stream that a step hands to the next.
    type Item: Send + 'static;
    /// A value that passes through every [`commit`](Self::commit) in turn, from its default.
    type Tally: Default + Send + 'static;
    /// Why a step can fail.
    type Error: Send;

    /// Makes one step: reads the stream of the step before, and writes that of the step after.
    fn step(&mut self, step: usize, stream: &mut Stream<'_, Self::Item>)
    -> Result<(), Self::Error>;

    /// Runs after `step`, and after the commits of all earlier steps, on whichever worker.
    ///
    /// This is the place for what must happen in order, such as appending to a log. In a team,
    /// each member has its own tally and follows the members of the same rank in other teams.
    fn commit(&mut self, step: usize, tally: &mut Self::Tally) -> Result<(), Self::Error> {
        let _ = (step, tally);
        Ok(())
    }

    /// Whether `step` is to be the last, asked when its first item has arrived.
    ///
    /// If so, it and all earlier steps are still made and committed, and no later one starts.
    /// The members of a team must give the same answer.
    fn stops_at(&mut self, step: usize) -> bool {
        let _ = step;
        false
    }
}

/// Where a worker sits in the pipeline.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Seat {
    /// The worker's number. It makes steps `first + worker`, `first + worker + workers` and so on.
    pub worker: usize,
    /// The number of workers, a team counting as one.
    pub workers: usize,
    /// The ranks that make these steps together, if [`Pipeline::teams_of`](crate::Pipeline::teams_of)
    /// asked for more than one.
    ///
    /// Use it inside the stage only. When a member fails, a call that waits for it leaves by
    /// unwinding, and the pipeline catches that and returns the member's error.
    pub team: Option<Arc<dyn Team>>,
}

/// A worker's links, as a stream sees them.
pub(crate) trait Wire<T>: Send {
    fn abandoned(&self) -> bool;
    fn take_batch(&mut self) -> Result<Vec<T>, Interrupted>;
    fn put_batch(&mut self, batch: Vec<T>) -> Result<(), Interrupted>;
}

/// A step's input and output, item by item.
///
/// Every step receives a whole stream and sends a whole stream, and at no time has sent more
/// than it has received. There are two exceptions: the first step receives nothing, and the last
/// need send nothing.
pub struct Stream<'a, T> {
    wire: &'a mut dyn Wire<T>,
    shape: Shape,
    inbox: std::vec::IntoIter<T>,
    outbox: Vec<T>,
    received: usize,
    sent: usize,
    overdrawn: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub length: usize,
    pub batch: usize,
    pub first: bool,
    pub last: bool,
}

impl<'a, T> Stream<'a, T> {
    pub(crate) fn new(wire: &'a mut dyn Wire<T>, shape: Shape, arrived: Vec<T>) -> Self {
        let (inbox, outbox) = (arrived.into_iter(), Vec::new());
        Self {
            wire,
            shape,
            inbox,
            outbox,
            received: 0,
            sent: 0,
            overdrawn: false,
        }
    }

    /// The number of items in a stream.
    pub fn length(&self) -> usize {
        self.shape.length
    }

    /// Whether this is the first step, which receives nothing and makes its own input.
    pub fn is_first(&self) -> bool {
        self.shape.first
    }

    /// Whether this is the last step, whose output is dropped.
    pub fn is_last(&self) -> bool {
        self.shape.last
    }

    /// The next item from the step before, waiting for it if need be.
    pub fn receive(&mut self) -> Result<T, Interrupted> {
        self.received += 1;
        self.check(!self.shape.first && self.received <= self.shape.length)?;
        loop {
            match self.inbox.next() {
                Some(item) => return Ok(item),
                None => self.inbox = self.wire.take_batch()?.into_iter(),
            }
        }
    }

    /// Items that are known to have arrived, in the order that they will be received.
    pub fn upcoming(&self) -> &[T] {
        self.inbox.as_slice()
    }

    /// Hands an item to the step after, waiting only if that step is far behind.
    pub fn send(&mut self, item: T) -> Result<(), Interrupted> {
        let Shape {
            length,
            batch,
            first,
            last,
        } = self.shape;
        self.sent += 1;
        self.check(self.sent <= if first { length } else { self.received })?;
        if last {
            return Ok(());
        }
        self.outbox.reserve_exact(batch - self.outbox.len());
        self.outbox.push(item);
        if self.outbox.len() == batch || self.sent == length {
            self.wire.put_batch(std::mem::take(&mut self.outbox))?;
        }
        Ok(())
    }

    fn check(&mut self, allowed: bool) -> Result<(), Interrupted> {
        self.overdrawn |= !allowed;
        if self.overdrawn || self.wire.abandoned() {
            Err(Interrupted)
        } else {
            Ok(())
        }
    }

    /// The items received and sent, if they break the rules for a step that `succeeded` or not.
    pub(crate) fn imbalance(&self, succeeded: bool) -> Option<(usize, usize)> {
        let Shape {
            length,
            first,
            last,
            ..
        } = self.shape;
        let whole = (first || self.received == length) && (last || self.sent == length);
        (self.overdrawn || (succeeded && !whole)).then_some((self.received, self.sent))
    }
}

impl<T> fmt::Debug for Stream<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("length", &self.shape.length)
            .field("received", &self.received)
            .field("sent", &self.sent)
            .finish_non_exhaustive()
    }
}
