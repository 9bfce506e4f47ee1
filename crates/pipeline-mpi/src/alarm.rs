//! How workers learn that a step has failed.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Carries word of a failure between processes.
pub(crate) trait Relay: Send + Sync {
    fn announce(&self, step: usize);
    /// The earliest step announced by another process since the last call.
    fn listen(&self) -> Option<usize>;
}

/// The earliest step known to have failed. That step and later ones are abandoned. Earlier ones
/// run to their end, so that what is committed does not depend on the number of workers.
pub(crate) struct Alarm {
    failed: AtomicUsize,
    relay: Option<Box<dyn Relay>>,
}

impl Alarm {
    pub fn new(relay: Option<Box<dyn Relay>>) -> Self {
        Self {
            failed: AtomicUsize::new(usize::MAX),
            relay,
        }
    }

    pub fn raise(&self, step: usize) {
        if self.failed.fetch_min(step, Relaxed) > step
            && let Some(relay) = &self.relay
        {
            relay.announce(step);
        }
    }

    /// Whether `step` is abandoned, by what this process has heard so far.
    pub fn abandons(&self, step: usize) -> bool {
        step >= self.failed.load(Relaxed)
    }

    /// As [`Self::abandons`], after listening to the other processes.
    pub fn now_abandons(&self, step: usize) -> bool {
        if let Some(failed) = self.relay.as_ref().and_then(|relay| relay.listen()) {
            self.failed.fetch_min(failed, Relaxed);
        }
        self.abandons(step)
    }
}
