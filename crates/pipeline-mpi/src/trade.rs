//! Neighbouring threads trading cores, so that a ring runs at its cores' mean speed and not the slowest's.
//!
//! A thread that keeps catching up with the one before it has the quicker core, and offers it.
//! Each thread moves only itself.

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A move costs about 60 µs, so a thread first loses a few times that in waiting.
const WORTH_A_TRADE: Duration = Duration::from_micros(300);
/// Waits this soon after a trade are left over from before it.
const SETTLING: Duration = Duration::from_millis(2);

thread_local! {
    /// Whether this thread had to wait for its last message. If so, a quicker core would not help it.
    static IS_HELD_UP: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Copy, Debug, Default)]
enum Deal {
    #[default]
    None,
    /// The receiver's core.
    Offered(usize),
    /// The sender's core, which it is leaving.
    Accepted(usize),
}

/// Where the two ends of a link make their deals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Market(Arc<Mutex<Deal>>);

impl Market {
    fn deal(&self) -> MutexGuard<'_, Deal> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For the sender: gives its `own` core for one that is on offer, and returns that.
    pub fn accept(&self, own: usize) -> Option<usize> {
        let mut deal = self.deal();
        match *deal {
            Deal::Offered(core) if core != own && !IS_HELD_UP.get() => {
                *deal = Deal::Accepted(own);
                Some(core)
            }
            _ => None,
        }
    }
}

/// A receiver's account of its waiting.
#[derive(Debug)]
pub(crate) struct Waits {
    market: Market,
    /// When the wait at hand began.
    since: Option<Instant>,
    /// The time lost in earlier waits since the last trade had `settled`.
    lost: Duration,
    settled: Instant,
}

impl Waits {
    pub fn new(market: Market, now: Instant) -> Self {
        Self {
            market,
            since: None,
            lost: Duration::ZERO,
            settled: now,
        }
    }

    /// Notes that no message has come yet, and offers the `own` core if that is due. Returns how long the wait has lasted.
    pub fn go_on(&mut self, now: Instant, own: Option<usize>) -> Duration {
        let since = *self.since.get_or_insert(now);
        if let Some(own) = own.filter(|_| self.lost_by(now, since) > WORTH_A_TRADE)
            && let deal @ (Deal::None | Deal::Offered(_)) = &mut *self.market.deal()
        {
            *deal = Deal::Offered(own);
        }
        now - since
    }

    /// Notes that a message has come, and withdraws any offer. Returns the core that it got for it.
    pub fn end(&mut self, now: Instant) -> Option<usize> {
        IS_HELD_UP.set(self.since.is_some());
        let since = self.since.take()?;
        self.lost = self.lost_by(now, since);
        let Deal::Accepted(core) = std::mem::take(&mut *self.market.deal()) else {
            return None;
        };
        (self.lost, self.settled) = (Duration::ZERO, now + SETTLING);
        Some(core)
    }

    fn lost_by(&self, now: Instant, since: Instant) -> Duration {
        self.lost + now.saturating_duration_since(since.max(self.settled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A receiver on core 1 waits through each of these microseconds for a sender on `core`. Says where each then moves.
    fn moves(waits: &[[u64; 2]], core: usize, sender_is_held_up: bool) -> Vec<[Option<usize>; 2]> {
        let (market, start) = (Market::default(), Instant::now());
        let mut receiver = Waits::new(market.clone(), start);
        let wait = |ends: &[u64; 2]| {
            let [from, to] = ends.map(|time| start + Duration::from_micros(time));
            receiver.go_on(from, Some(1));
            receiver.go_on(to, Some(1));
            IS_HELD_UP.set(sender_is_held_up);
            let sender = market.accept(core);
            receiver.go_on(to, Some(1));
            let both = [sender, receiver.end(to)];
            IS_HELD_UP.set(false);
            assert_eq!(market.accept(5), None, "an offer has outlived its wait");
            both
        };
        waits.iter().map(wait).collect()
    }

    #[test]
    fn cores_are_traded_once_waits_add_up_and_not_again_until_that_has_settled() {
        let (stay, trade) = ([None; 2], [Some(1), Some(0)]);
        let waits = [[0, 200], [900, 1100], [1200, 3200], [4000, 4250]];
        assert_eq!(moves(&waits, 0, false), [stay, trade, stay, trade]);
    }

    #[test]
    fn a_sender_that_would_gain_nothing_stays() {
        assert_eq!(moves(&[[0, 5000]], 0, true), [[None; 2]]);
        assert_eq!(moves(&[[0, 5000]], 1, false), [[None; 2]]);
    }
}
