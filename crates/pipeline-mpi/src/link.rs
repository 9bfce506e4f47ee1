//! The one-way, bounded queue from a worker to the next, and its form between threads.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use serde::{Deserialize, Serialize};

/// What a step tells the next: its batches and then the tally, or else a halt.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Message<T, C> {
    Batch(Vec<T>),
    Tally(C),
    /// No step after `last` runs.
    Halt {
        last: usize,
    },
}

/// How long an end of a link waits before its worker looks at the alarm and at its other link.
pub(crate) const PATIENCE: Duration = Duration::from_millis(2);

/// How long a thread looks for a message before it sleeps. To be woken can take longer than a short step's slack.
const WAKEFULNESS: Duration = Duration::from_micros(500);

pub(crate) trait Inlet<M>: Send {
    /// The next message, or `None` if there is none after a short wait.
    fn take(&mut self) -> Result<Option<M>, String>;
}

pub(crate) trait Outlet<M>: Send {
    /// Queues a message for `step`, or gives it back if the queue is still full after a short wait.
    fn put(&mut self, step: usize, message: M) -> Result<Option<M>, String>;

    /// Moves queued messages along. Returns the earliest step that still needs this worker to.
    fn advance(&mut self) -> Option<usize> {
        None
    }
}

/// The two links of a worker.
pub(crate) struct Ends<M> {
    pub inlet: Box<dyn Inlet<M>>,
    pub outlet: Box<dyn Outlet<M>>,
}

/// A link between two threads, or from a thread to itself.
pub(crate) fn channel<M: Send + 'static>(capacity: usize) -> Ends<M> {
    let (sender, receiver) = crossbeam_channel::bounded(capacity);
    Ends {
        inlet: Box::new(receiver),
        outlet: Box::new(sender),
    }
}

/// Links `count` threads in a row, the first reading from `outer` and the last writing to it.
pub(crate) fn chain<M: Send + 'static>(
    outer: Ends<M>,
    count: usize,
    capacity: usize,
) -> Vec<Ends<M>> {
    let mut inlet = outer.inlet;
    let mut workers = Vec::with_capacity(count);
    for _ in 1..count {
        let link = channel(capacity);
        workers.push(Ends {
            inlet,
            outlet: link.outlet,
        });
        inlet = link.inlet;
    }
    workers.push(Ends {
        inlet,
        outlet: outer.outlet,
    });
    workers
}

// A thread hangs up early only after the alarm is raised, which the caller looks at next.

impl<M: Send> Inlet<M> for Receiver<M> {
    fn take(&mut self) -> Result<Option<M>, String> {
        let start = Instant::now();
        while self.is_empty() && start.elapsed() < WAKEFULNESS {
            std::thread::yield_now();
        }
        Ok(self.recv_timeout(PATIENCE).ok())
    }
}

impl<M: Send> Outlet<M> for Sender<M> {
    fn put(&mut self, _step: usize, message: M) -> Result<Option<M>, String> {
        Ok(self
            .send_timeout(message, PATIENCE)
            .err()
            .map(|error| error.into_inner()))
    }
}
