//! Sharing one slice's work among the threads of a `rayon` pool.
//!
//! A slice is over in less time than it takes to wake a thread, so none is allowed to fall asleep.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use qsa_grid::RadialGrid;

use super::error::Fault;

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

/// Inside a pool, keeps its other threads looking for jobs while `work` runs.
pub(super) fn with_pool_awake<R>(work: impl FnOnce() -> R) -> R {
    let Some(own) = rayon::current_thread_index() else {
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

/// Runs two jobs at once if there is a pool to run them on. A team must talk in a fixed order.
pub(super) fn side_by_side(
    grid: &RadialGrid,
    first: impl FnOnce() -> Result<(), Fault> + Send,
    second: impl FnOnce() -> Result<(), Fault> + Send,
) -> Result<(), Fault> {
    if grid.team().is_some() || rayon::current_thread_index().is_none() {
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
