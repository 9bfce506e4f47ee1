//! Densities that are far cheaper for many points at once, as a function in Python is.
//!
//! Their users ask point by point. So a piece of work is first rehearsed to list its points, and
//! then done with the values at hand.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::Density;
use crate::setup::Setup;

type Point = [f64; 3];
pub(super) type Function = dyn Fn(&[Point]) -> Vec<f64> + Send + Sync;

/// What this thread knows of one function.
struct Memo {
    function: Weak<Function>,
    listed: Vec<Point>,
    known: FxHashMap<[u64; 3], f64>,
}

#[derive(Default)]
struct Memos {
    is_rehearsing: bool,
    all: Vec<Memo>,
}

thread_local! {
    static MEMOS: RefCell<Memos> = RefCell::default();
}

impl Memos {
    fn of(&mut self, function: &Arc<Function>) -> Option<&mut Memo> {
        let is_it = |memo: &Memo| std::ptr::addr_eq(memo.function.as_ptr(), Arc::as_ptr(function));
        if self.is_rehearsing && !self.all.iter().any(is_it) {
            self.all.push(Memo {
                function: Arc::downgrade(function),
                listed: Vec::new(),
                known: FxHashMap::default(),
            });
        }
        self.all.iter_mut().find(|memo| is_it(memo))
    }
}

pub(super) fn value(function: &Arc<Function>, point: Point) -> f64 {
    let key = point.map(f64::to_bits);
    let recalled = MEMOS.with_borrow_mut(|memos| {
        let is_rehearsing = memos.is_rehearsing;
        let memo = memos.of(function)?;
        if is_rehearsing {
            memo.listed.push(point);
            return Some(0.0);
        }
        memo.known.get(&key).copied()
    });
    recalled.unwrap_or_else(|| {
        let value = function(&[point]).first().copied().unwrap_or(f64::NAN);
        MEMOS.with_borrow_mut(|memos| memos.of(function)?.known.insert(key, value));
        value
    })
}

impl Density {
    /// Does `work`, and asks each [batched](Self::batched) density once for all the points that it needs.
    ///
    /// If it meets such a density, `work` is done twice, and sees zeros the first time. The values
    /// stay known to this thread until its next call.
    pub fn in_batches<T>(mut work: impl FnMut() -> T) -> T {
        MEMOS.set(Memos {
            is_rehearsing: true,
            all: Vec::new(),
        });
        let rehearsed = work();
        let mut memos = MEMOS.take();
        if memos.all.is_empty() {
            return rehearsed;
        }
        for memo in &mut memos.all {
            let points = std::mem::take(&mut memo.listed);
            if let Some(function) = memo.function.upgrade() {
                let keys = points.iter().map(|point| point.map(f64::to_bits));
                memo.known.extend(keys.zip(function(&points)));
            }
        }
        memos.is_rehearsing = false;
        MEMOS.set(memos);
        work()
    }
}

impl Setup {
    /// [`Density::in_batches`] for the start of the step at `s`. A gas is asked only later, where
    /// electrons are born, so all its sites join the batch.
    pub(crate) fn with_densities_at<T>(&self, s: f64, mut begin: impl FnMut() -> T) -> T {
        Density::in_batches(|| {
            let gases = self.gases.iter().map(|gas| &gas.electrons);
            for gas in gases.filter(|gas| gas.density.is_batched) {
                let lattice = gas.kind.lattice();
                for arc in 0..lattice.angles() {
                    let (sin, cos) = (TAU * (arc as f64 + 0.5) / lattice.angles() as f64).sin_cos();
                    for ring in lattice.rings(&self.grid) {
                        gas.density.at(ring.radius * cos, ring.radius * sin, s);
                    }
                }
            }
            begin()
        })
    }
}
