//! Following and ending a run from another thread.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Shared between a run and whoever waits for it.
#[derive(Debug, Default)]
pub struct Control {
    is_cancelled: AtomicBool,
    step: AtomicUsize,
}

impl Control {
    /// Makes the run fail at its next slice.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }

    /// The furthest step that is complete.
    pub fn step(&self) -> usize {
        self.step.load(Relaxed)
    }

    pub(super) fn reach(&self, step: usize) {
        self.step.fetch_max(step, Relaxed);
    }
}
