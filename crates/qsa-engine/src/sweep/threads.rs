//! Sharing one slice's work among the threads of a worker's own `rayon` pool.
//!
//! A slice is over in less time than it takes to wake a thread, so none is allowed to fall asleep.
//! That is never done to a pool that the caller happens to be in.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use qsa_grid::RadialGrid;

use crate::error::Fault;

/// Raises a flag when dropped, so that a panic raises it too.
struct Done<'a>(&'a AtomicBool);

impl Drop for Done<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

fn help_until(done: &AtomicBool) {
    while !done.load(Relaxed) {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Threads {
    owns_pool: bool,
    /// A team must talk in a fixed order, so its members do one thing at a time.
    is_in_team: bool,
}

impl Threads {
    pub fn new(grid: &RadialGrid, owns_pool: bool) -> Self {
        Self {
            owns_pool,
            is_in_team: grid.team().is_some(),
        }
    }

    /// Keeps the pool's other threads looking for jobs while `work` runs.
    pub fn kept_awake<R>(self, work: impl FnOnce() -> R) -> R {
        let Some(own) = rayon::current_thread_index().filter(|_| self.owns_pool) else {
            return work();
        };
        let flag = Arc::new(AtomicBool::new(false));
        let (_done, seen) = (Done(&flag), flag.clone());
        rayon::spawn_broadcast(move |thread| {
            if thread.index() != own {
                help_until(&seen);
            }
        });
        work()
    }

    /// Runs two jobs at once if there is a pool to run them on.
    pub fn side_by_side(
        self,
        first: impl FnOnce() -> Result<(), Fault> + Send,
        second: impl FnOnce() -> Result<(), Fault> + Send,
    ) -> Result<(), Fault> {
        if self.is_in_team || !self.owns_pool {
            return first().and_then(|()| second());
        }
        let flag = AtomicBool::new(false);
        let (first, second) = rayon::join(
            || first().inspect(|()| help_until(&flag)),
            || {
                let _done = Done(&flag);
                second()
            },
        );
        first.and(second)
    }
}
