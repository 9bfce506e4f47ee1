use std::fmt::Debug;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

/// The threads or processes that split one radius.
///
/// Every member makes the same calls in the same order. A transport that can fail ends the job
/// itself, since no member can go on without the others.
pub trait Team: Send + Sync + Debug {
    /// This member's place, counted from the axis.
    fn rank(&self) -> usize;

    /// The number of members.
    fn size(&self) -> usize;

    /// Every member gives the same count of numbers, and `all` becomes them in rank order.
    fn all_gather(&self, mine: &[f64], all: &mut Vec<f64>);

    /// Sends `outgoing[k]` to member k, and returns what each member sent here.
    fn exchange(&self, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>>;
}

/// A [`Team`] of threads in one process, for trying code on a split grid without MPI.
///
/// ```
/// use qsa_grid::{RadialGrid, ThreadTeam};
///
/// let grid = RadialGrid::uniform(1.0, 20)?;
/// let owned = ThreadTeam::run(3, |team| grid.split(team).map(|piece| piece.owned().len()));
/// assert_eq!(owned.into_iter().sum::<Result<usize, _>>()?, 21);
/// # Ok::<(), qsa_grid::Error>(())
/// ```
#[derive(Debug)]
pub struct ThreadTeam {
    rank: usize,
    outboxes: Vec<Sender<Vec<f64>>>,
    inboxes: Mutex<Vec<Receiver<Vec<f64>>>>,
}

impl ThreadTeam {
    /// Runs `work` on `size` threads as one team, and returns the results in rank order.
    ///
    /// # Panics
    /// If `work` panics, or a member leaves while another still waits for it.
    pub fn run<R: Send>(size: usize, work: impl Fn(Arc<dyn Team>) -> R + Sync) -> Vec<R> {
        let mut outboxes = vec![Vec::new(); size];
        let mut connect = || {
            let inboxes = outboxes.iter_mut().map(|of_sender| {
                let (sender, receiver) = channel();
                of_sender.push(sender);
                receiver
            });
            Mutex::new(inboxes.collect())
        };
        let inboxes: Vec<_> = (0..size).map(|_| connect()).collect();
        std::thread::scope(|scope| {
            let members = outboxes.into_iter().zip(inboxes).enumerate();
            let threads = members.map(|(rank, (outboxes, inboxes))| {
                let work = &work;
                scope.spawn(move || {
                    work(Arc::new(Self {
                        rank,
                        outboxes,
                        inboxes,
                    }))
                })
            });
            let results = threads
                .collect::<Vec<_>>()
                .into_iter()
                .map(|thread| thread.join());
            results
                .map(|result| result.unwrap_or_else(|e| std::panic::resume_unwind(e)))
                .collect()
        })
    }
}

impl Team for ThreadTeam {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.outboxes.len()
    }

    fn all_gather(&self, mine: &[f64], all: &mut Vec<f64>) {
        *all = self.exchange(&vec![mine.to_vec(); self.size()]).concat();
    }

    fn exchange(&self, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>> {
        const LEFT: &str = "a member left its team early";
        for (member, outbox) in self.outboxes.iter().enumerate() {
            outbox
                .send(outgoing.get(member).cloned().unwrap_or_default())
                .expect(LEFT);
        }
        let inboxes = self.inboxes.lock().unwrap_or_else(PoisonError::into_inner);
        inboxes
            .iter()
            .map(|inbox| inbox.recv().expect(LEFT))
            .collect()
    }
}
