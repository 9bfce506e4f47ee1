use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::thread;

use pipeline_mpi::{Error, Interrupted, Pipeline, Stage, Stream, World};
use proptest::prelude::*;

use crate::model::{cases, config};

proptest! {
    #![proptest_config(config(600))]

    /// With stops and failures anywhere, and lags up to a whole stream.
    #[test]
    fn any_number_of_threads_commits_what_a_plain_loop_does(case in cases(9)) {
        prop_assert_eq!(case.run(&World::alone(), 1), case.expected().0);
    }
}

struct Closure<F>(F);

impl<F: FnMut(usize, &mut Stream<()>) -> Result<(), Interrupted>> Stage for Closure<F> {
    type Item = ();
    type Tally = ();
    type Error = Interrupted;

    fn step(&mut self, step: usize, stream: &mut Stream<()>) -> Result<(), Interrupted> {
        self.0(step, stream)
    }
}

fn run(
    [steps, length, threads]: [usize; 3],
    step: impl Fn(usize, &mut Stream<()>) -> Result<(), Interrupted> + Sync,
) -> Result<(), Error<Interrupted>> {
    let pipeline = Pipeline::new(0..steps, length).threads(threads.try_into().unwrap());
    pipeline.run(|_| Ok(Closure(&step))).map(|_| ())
}

fn pass(stream: &mut Stream<()>, count: usize) -> Result<(), Interrupted> {
    (0..count).try_for_each(|_| {
        if !stream.is_first() {
            stream.receive()?;
        }
        stream.send(())
    })
}

#[test]
fn steps_overlap() {
    // No step gets past the barrier unless all four are under way.
    let (all_started, most) = (Barrier::new(4), AtomicUsize::new(0));
    run([4, 1000, 4], |step, stream| {
        let head = 100 * (4 - step);
        pass(stream, head)?;
        most.fetch_add(1, SeqCst);
        all_started.wait();
        assert_eq!(most.load(SeqCst), 4);
        pass(stream, 1000 - head)
    })
    .unwrap();
}

#[test]
fn a_queue_shrinks_as_workers_are_added() {
    const LENGTH: usize = 20_000;
    for workers in [4, 8, 16] {
        let counts: Vec<AtomicUsize> = (0..2 * workers).map(|_| AtomicUsize::new(0)).collect();
        let longest = AtomicUsize::new(0);
        run([2 * workers, LENGTH, workers], |step, stream| {
            for _ in 0..LENGTH {
                pass(stream, 1)?;
                let sent = counts[step].fetch_add(1, SeqCst);
                if let Some(next) = counts.get(step + 1) {
                    longest.fetch_max(sent.saturating_sub(next.load(SeqCst)), SeqCst);
                }
            }
            Ok(())
        })
        .unwrap();
        let longest = longest.into_inner();
        assert!(
            longest <= 3 * LENGTH / (2 * workers) + 7 * 32,
            "{longest} items, {workers} workers"
        );
    }
}

#[test]
fn one_worker_is_the_calling_thread() {
    let seen = Mutex::new(Vec::new());
    run([3, 50, 1], |_, stream| {
        seen.lock().unwrap().push(thread::current().id());
        pass(stream, 50)
    })
    .unwrap();
    assert_eq!(seen.into_inner().unwrap(), [thread::current().id(); 3]);
}

#[test]
fn a_step_that_breaks_the_rules_is_an_error_and_no_deadlock() {
    type Misstep = fn(&mut Stream<()>) -> Result<(), Interrupted>;
    let missteps: [(Misstep, [usize; 2]); 4] = [
        (|stream| pass(stream, 99), [99, 99]),
        (|stream| pass(stream, 101), [101, 100]),
        (|stream| stream.send(()), [0, 1]),
        (
            |stream| (0..100).try_for_each(|_| stream.receive()),
            [100, 0],
        ),
    ];
    for (misstep, counts) in missteps {
        let result = run([6, 100, 3], |step, stream| {
            if step == 2 {
                misstep(stream)
            } else {
                pass(stream, 100)
            }
        });
        let Err(Error::Unbalanced {
            step: 2,
            received,
            sent,
            length: 100,
        }) = result
        else {
            panic!("{result:?}")
        };
        assert_eq!([received, sent], counts);
    }
}

#[test]
#[should_panic(expected = "in step 4")]
fn a_panic_reaches_the_caller() {
    let _ = run([9, 100, 3], |step, stream| {
        assert!(step != 4, "in step 4");
        pass(stream, 100)
    });
}

#[test]
fn a_stage_that_cannot_be_made_fails_the_run() {
    let result = Pipeline::new(0..9, 100)
        .threads(3.try_into().unwrap())
        .run(|seat| {
            struct Failing;
            impl Stage for Failing {
                type Item = ();
                type Tally = ();
                type Error = usize;
                fn step(&mut self, _: usize, stream: &mut Stream<()>) -> Result<(), usize> {
                    pass(stream, 100).map_err(|_| usize::MAX)
                }
            }
            if seat.worker == 1 {
                Err(1)
            } else {
                Ok(Failing)
            }
        });
    assert!(matches!(result, Err(Error::Stage(1))), "{result:?}");
}
