//! Where the calling thread runs. Only Linux lets a thread choose.

#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

#[cfg(target_os = "linux")]
pub(crate) fn current() -> Option<usize> {
    Some(sched_getcpu()).filter(|core| *core < CpuSet::MAX_CPU)
}

/// Moves to `core` without being tied to it. A thread that may not go there stays, which costs only time.
#[cfg(target_os = "linux")]
pub(crate) fn move_to(core: usize) {
    if let Ok(allowed) = sched_getaffinity(None)
        && allowed.is_set(core)
    {
        let mut only = CpuSet::new();
        only.set(core);
        let _ = sched_setaffinity(None, &only).and_then(|()| sched_setaffinity(None, &allowed));
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn current() -> Option<usize> {
    None
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn move_to(_core: usize) {}

#[cfg(target_os = "linux")]
#[test]
fn a_thread_that_moves_keeps_the_cores_that_it_was_allowed() {
    let allowed = || sched_getaffinity(None).unwrap();
    let all = allowed();
    for core in (0..CpuSet::MAX_CPU).filter(|core| all.is_set(*core)) {
        // The system may move it on at any time.
        let arrives = |_| {
            move_to(core);
            current() == Some(core)
        };
        assert!((0..100).any(arrives) && allowed() == all);
    }
}
