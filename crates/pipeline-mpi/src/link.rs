//! The one-way, bounded queue from a worker to the next, and its form between threads.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use serde::{Deserialize, Serialize};

use crate::cores;
use crate::trade::{Market, Waits};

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
const WAKEFULNESS: Duration = Duration::from_millis(2);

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
    let market = Market::default();
    Ends {
        inlet: Box::new((receiver, Waits::new(market.clone(), Instant::now()))),
        outlet: Box::new((sender, market)),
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

impl<M: Send> Inlet<M> for (Receiver<M>, Waits) {
    fn take(&mut self) -> Result<Option<M>, String> {
        let (receiver, waits) = self;
        while receiver.is_empty() && waits.go_on(Instant::now(), cores::current()) < WAKEFULNESS {
            std::thread::yield_now();
        }
        let message = receiver.recv_timeout(PATIENCE).ok();
        if message.is_some()
            && let Some(core) = waits.end(Instant::now())
        {
            cores::move_to(core);
        }
        Ok(message)
    }
}

impl<M: Send> Outlet<M> for (Sender<M>, Market) {
    fn put(&mut self, _step: usize, message: M) -> Result<Option<M>, String> {
        let (sender, market) = self;
        let traded = cores::current().and_then(|own| market.accept(own));
        let sent = sender.send_timeout(message, PATIENCE);
        // The receiver needs its message first, to leave that core.
        if let Some(core) = traded {
            cores::move_to(core);
        }
        Ok(sent.err().map(|error| error.into_inner()))
    }
}
