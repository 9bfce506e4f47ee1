//! A computation in which any lost, repeated or reordered item changes the result.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Mutex;

use pipeline_mpi::{Pipeline, Seat, Stage, Stream, World};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event {
    Stop,
    /// Fails on reaching this item.
    Fail(usize),
    FailToCommit,
}

#[derive(Debug, Clone)]
pub struct Case {
    pub steps: Range<usize>,
    pub length: usize,
    /// How many items a step holds back.
    pub lag: usize,
    pub threads: usize,
    pub events: Vec<(usize, Event)>,
}

pub fn cases(most_threads: usize) -> impl Strategy<Value = Case> {
    let event = prop_oneof![
        Just(Event::Stop),
        (0..300usize).prop_map(Event::Fail),
        Just(Event::FailToCommit)
    ];
    let events = proptest::collection::vec((0..24usize, event), 0..3);
    let (length, lag) = (
        prop_oneof![0..6usize, 0..700usize],
        prop_oneof![0..3usize, 0..700usize],
    );
    (0..3usize, 0..20usize, length, lag, 1..=most_threads, events).prop_map(
        |(first, count, length, lag, threads, events)| Case {
            steps: first..first + count,
            length,
            lag,
            threads,
            events,
        },
    )
}

fn mix(state: u64, item: u64) -> u64 {
    (state ^ item)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .rotate_left(23)
        .wrapping_add(1)
}

type Log = Vec<(usize, u64)>;

impl Case {
    fn has(&self, step: usize, event: Event) -> bool {
        self.events.contains(&(step, event))
    }

    /// What a plain loop commits, and whether it fails.
    pub fn expected(&self) -> (Log, Result<(), String>) {
        let mut items: Vec<u64> = (0..self.length as u64).collect();
        let mut log = Vec::new();
        for step in self.steps.clone() {
            let mut state = step as u64;
            for (index, item) in items.iter_mut().enumerate() {
                if self.has(step, Event::Fail(index)) {
                    return (log, Err(format!("item {index} of {step}")));
                }
                state = mix(state, *item);
                *item = state;
            }
            if self.has(step, Event::FailToCommit) {
                return (log, Err(format!("commit of {step}")));
            }
            log.push((step, state));
            if self.has(step, Event::Stop) {
                break;
            }
        }
        (log, Ok(()))
    }

    /// Runs the case, checks its result, and returns what this process committed.
    pub fn run(&self, world: &World, team: usize) -> Log {
        let committed = Mutex::new(Vec::new());
        let result = Pipeline::new(self.steps.clone(), self.length)
            .threads(self.threads.try_into().unwrap())
            .teams_of(team.try_into().unwrap())
            .run_in(world, |seat| {
                Ok(Mixer {
                    case: self,
                    seat,
                    state: 0,
                    committed: &committed,
                })
            });
        let (log, outcome) = self.expected();
        let made = self.steps.start..self.steps.start + log.len();
        let result = result.map(|finished| (finished.steps, finished.tally));
        assert_eq!(
            result.map_err(|error| error.to_string()),
            outcome.map(|()| (made, log)),
            "{self:?}"
        );
        committed.into_inner().unwrap()
    }
}

struct Mixer<'a> {
    case: &'a Case,
    seat: Seat,
    state: u64,
    committed: &'a Mutex<Log>,
}

impl Mixer<'_> {
    /// Only one member of a team fails, while the others wait for it.
    fn meets(&self, step: usize, event: Event) -> bool {
        let chosen = self
            .seat
            .team
            .as_ref()
            .is_none_or(|team| team.rank() == step % team.size());
        chosen && self.case.has(step, event)
    }

    fn confer(&self, step: usize) {
        let Some(team) = &self.seat.team else { return };
        let (me, members) = (team.rank(), 0..team.size());
        // Long enough, at some steps, to leave MPI's eager path.
        let count = [0, 1, 3, 5000][step % 4];
        let word =
            |member: usize| (0..count).map(move |index| (member * count + index + step) as f64);
        let mut all = vec![-1.0];
        team.all_gather(&word(me).collect::<Vec<_>>(), &mut all);
        assert!(all.into_iter().eq(members.clone().flat_map(word)));

        let letter =
            |from: usize, to: usize| vec![(10 * from + to) as f64; count * ((from + 2 * to) % 3)];
        let incoming = team.exchange(&members.clone().map(|to| letter(me, to)).collect::<Vec<_>>());
        assert!(
            incoming
                .into_iter()
                .eq(members.map(|from| letter(from, me)))
        );
    }
}

impl Stage for Mixer<'_> {
    type Item = u64;
    type Tally = Log;
    type Error = String;

    fn step(&mut self, step: usize, stream: &mut Stream<u64>) -> Result<(), String> {
        assert_eq!(
            (step - self.case.steps.start) % self.seat.workers,
            self.seat.worker
        );
        self.state = step as u64;
        let mut held = VecDeque::new();
        for index in 0..stream.length() {
            if self.meets(step, Event::Fail(index)) {
                return Err(format!("item {index} of {step}"));
            }
            if index % 200 == 0 {
                self.confer(step);
            }
            let item = if stream.is_first() {
                Ok(index as u64)
            } else {
                stream.receive()
            };
            self.state = mix(self.state, item.map_err(|error| error.to_string())?);
            held.push_back(self.state);
            let keep = if index + 1 < stream.length() {
                self.case.lag
            } else {
                0
            };
            for item in held.drain(..held.len().saturating_sub(keep)) {
                stream.send(item).map_err(|error| error.to_string())?;
            }
        }
        self.confer(step);
        Ok(())
    }

    fn commit(&mut self, step: usize, log: &mut Log) -> Result<(), String> {
        if self.meets(step, Event::FailToCommit) {
            return Err(format!("commit of {step}"));
        }
        log.push((step, self.state));
        self.committed.lock().unwrap().push((step, self.state));
        Ok(())
    }

    fn stops_at(&mut self, step: usize) -> bool {
        self.case.has(step, Event::Stop)
    }
}
