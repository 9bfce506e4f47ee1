//! Consecutive ranks that make the same steps.

use std::fmt;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use qsa_grid::Team;

use super::comm::{Backoff, Comm, Done, LARGEST, Transfer};
use crate::Interrupted;
use crate::alarm::Alarm;

/// The most numbers in one message.
const PIECE: usize = LARGEST / size_of::<f64>();

pub struct RankTeam {
    pub comm: Arc<Comm>,
    pub size: usize,
    /// Keeps apart the teams that the threads of the same ranks form.
    pub tag: usize,
    pub alarm: Arc<Alarm>,
    pub step: Arc<AtomicUsize>,
}

impl RankTeam {
    /// The rank of the member that sits `places` after this one, going round.
    fn ahead(&self, places: usize) -> usize {
        self.comm.rank - self.rank() + (self.rank() + places) % self.size
    }

    /// Starts to send any amount of `data`.
    fn send(&self, to: usize, data: &[f64]) -> Vec<Transfer<f64>> {
        pieces(data, PIECE)
            .map(|piece| self.comm.send(to, self.tag, piece.to_vec(), Done::Sent))
            .collect()
    }

    fn receive(&self, from: usize, idle: &mut impl FnMut()) -> Vec<f64> {
        joined(PIECE, || self.comm.receive(from, self.tag, idle))
    }

    /// What to do between the tries of one wait. MPI's collectives cannot be left when a member
    /// has failed, which is why these are made of single messages.
    fn idle(&self) -> impl FnMut() {
        let mut backoff = Backoff::default();
        move || {
            if backoff.pause() && self.alarm.now_abandons(self.step.load(Relaxed)) {
                resume_unwind(Box::new(Interrupted));
            }
        }
    }
}

impl Team for RankTeam {
    fn rank(&self) -> usize {
        self.comm.rank % self.size
    }

    fn size(&self) -> usize {
        self.size
    }

    /// Bruck's algorithm: ⌈log₂ n⌉ rounds for any n, each doubling the members heard from.
    fn all_gather(&self, mine: &[f64], all: &mut Vec<f64>) {
        all.clear();
        all.extend_from_slice(mine);
        let mut heard = 1;
        while heard < self.size {
            let members = heard.min(self.size - heard);
            let sends = self.send(self.ahead(self.size - heard), &all[..members * mine.len()]);
            let mut idle = self.idle();
            all.extend(self.receive(self.ahead(heard), &mut idle));
            for sending in sends {
                sending.wait(&mut idle);
            }
            heard += members;
        }
        all.rotate_right(self.rank() * mine.len());
    }

    fn exchange(&self, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (me, first) = (self.rank(), self.comm.rank - self.rank());
        let others = (0..self.size).filter(|&member| member != me);
        let sends: Vec<_> = others
            .flat_map(|member| self.send(first + member, &outgoing[member]))
            .collect();
        let mut idle = self.idle();
        let mut from = |member| {
            if member == me {
                outgoing[me].clone()
            } else {
                self.receive(first + member, &mut idle)
            }
        };
        let incoming = (0..self.size).map(&mut from).collect();
        for sending in sends {
            sending.wait(&mut idle);
        }
        incoming
    }
}

/// Pieces of `size`, and a shorter one, perhaps empty, that marks the end.
fn pieces(data: &[f64], size: usize) -> impl Iterator<Item = &[f64]> {
    let whole = data.chunks_exact(size);
    let rest = whole.remainder();
    whole.chain([rest])
}

/// Undoes [`pieces`].
fn joined(size: usize, mut next: impl FnMut() -> Vec<f64>) -> Vec<f64> {
    let mut data = next();
    let mut last = data.len();
    while last == size {
        let piece = next();
        last = piece.len();
        data.extend(piece);
    }
    data
}

impl fmt::Debug for RankTeam {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "member {} of a team of {} ranks", self.rank(), self.size)
    }
}

#[test]
fn data_of_any_length_pass_in_pieces_and_leave_the_next_message_alone() {
    for length in 0..10 {
        let data: Vec<f64> = (0..length).map(f64::from).collect();
        let mut wire = pieces(&data, 3).chain(pieces(&[7.0], 3));
        let mut next = || {
            wire.next()
                .filter(|piece| piece.len() <= 3)
                .unwrap()
                .to_vec()
        };
        assert_eq!(joined(3, &mut next), data);
        assert_eq!(joined(3, &mut next), [7.0]);
    }
}
