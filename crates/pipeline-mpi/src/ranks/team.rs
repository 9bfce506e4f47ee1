//! Consecutive ranks that make the same steps.

use std::fmt;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use qsa_grid::Team;

use super::comm::{Backoff, Comm, Done};
use crate::Interrupted;
use crate::alarm::Alarm;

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
            let news = all[..members * mine.len()].to_vec();
            let sending = self
                .comm
                .send(self.ahead(self.size - heard), self.tag, news, Done::Sent);
            let mut idle = self.idle();
            all.extend(
                self.comm
                    .receive::<f64>(self.ahead(heard), self.tag, &mut idle),
            );
            sending.wait(&mut idle);
            heard += members;
        }
        all.rotate_right(self.rank() * mine.len());
    }

    fn exchange(&self, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (me, first) = (self.rank(), self.comm.rank - self.rank());
        let others = (0..self.size).filter(|&member| member != me);
        let sends: Vec<_> = others
            .map(|member| {
                self.comm.send(
                    first + member,
                    self.tag,
                    outgoing[member].clone(),
                    Done::Sent,
                )
            })
            .collect();
        let mut idle = self.idle();
        let mut from = |member| {
            if member == me {
                outgoing[me].clone()
            } else {
                self.comm.receive(first + member, self.tag, &mut idle)
            }
        };
        let incoming = (0..self.size).map(&mut from).collect();
        for sending in sends {
            sending.wait(&mut idle);
        }
        incoming
    }
}

impl fmt::Debug for RankTeam {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "member {} of a team of {} ranks", self.rank(), self.size)
    }
}
