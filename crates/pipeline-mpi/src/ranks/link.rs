//! Links and the alarm between ranks.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::comm::{Backoff, Comm, Done, Transfer};
use super::{ALARM_TAG, STREAM_TAG, decode, encode};
use crate::alarm::Relay;
use crate::link::{Ends, Inlet, Outlet};

/// The ends of a rank's links from rank `from` and to rank `to`.
pub fn ends<M>(comm: &Arc<Comm>, from: usize, to: usize, capacity: usize) -> Ends<M>
where
    M: Serialize + DeserializeOwned,
{
    let inlet = RankInlet {
        comm: comm.clone(),
        peer: from,
        ahead: capacity.div_ceil(4),
        queue: VecDeque::new(),
        backoff: Backoff::default(),
    };
    let outlet = RankOutlet {
        comm: comm.clone(),
        peer: to,
        capacity,
        queue: VecDeque::new(),
        backoff: Backoff::default(),
        size: 0,
    };
    Ends {
        inlet: Box::new(inlet),
        outlet: Box::new(outlet),
    }
}

struct RankInlet {
    comm: Arc<Comm>,
    peer: usize,
    /// The messages fetched before they are needed, to cover the times that the sender is busy.
    ahead: usize,
    queue: VecDeque<Transfer<u8>>,
    backoff: Backoff,
}

impl<M: DeserializeOwned> Inlet<M> for RankInlet {
    fn take(&mut self) -> Result<Option<M>, String> {
        while self.queue.len() < self.ahead
            && let Some(transfer) = self.comm.accept(Some(self.peer), STREAM_TAG)
        {
            self.queue.push_back(transfer);
        }
        let Some(arrived) = self.queue.pop_front_if(Transfer::is_done) else {
            self.backoff.pause();
            return Ok(None);
        };
        self.backoff = Backoff::default();
        decode(&arrived.wait(&mut || ())).map(Some)
    }
}

struct RankOutlet {
    comm: Arc<Comm>,
    peer: usize,
    capacity: usize,
    /// What the peer has not yet accepted, each with the step that will read it.
    queue: VecDeque<(usize, Transfer<u8>)>,
    backoff: Backoff,
    /// The bytes of the last message, as a guess at the next.
    size: usize,
}

impl<M: Serialize> Outlet<M> for RankOutlet {
    fn put(&mut self, step: usize, message: M) -> Result<Option<M>, String> {
        Outlet::<M>::advance(self);
        if self.queue.len() >= self.capacity {
            self.backoff.pause();
            return Ok(Some(message));
        }
        self.backoff = Backoff::default();
        let bytes = encode(&message, Vec::with_capacity(self.size))?;
        self.size = bytes.len();
        self.queue.push_back((
            step,
            self.comm.send(self.peer, STREAM_TAG, bytes, Done::Accepted),
        ));
        Ok(None)
    }

    fn advance(&mut self) -> Option<usize> {
        while self
            .queue
            .pop_front_if(|(_, transfer)| transfer.is_done())
            .is_some()
        {}
        self.queue.front().map(|(step, _)| *step)
    }
}

/// Tells every other rank of a failure.
pub struct RankRelay(pub Arc<Comm>);

impl Relay for RankRelay {
    fn announce(&self, step: usize) {
        for rank in (0..self.0.size).filter(|&rank| rank != self.0.rank) {
            // Not waited for: a rank that has done its share no longer listens.
            self.0.send(rank, ALARM_TAG, vec![step], Done::Sent);
        }
    }

    fn listen(&self) -> Option<usize> {
        std::iter::from_fn(|| self.0.accept::<usize>(None, ALARM_TAG))
            .flat_map(|transfer| transfer.wait(&mut std::thread::yield_now))
            .min()
    }
}
