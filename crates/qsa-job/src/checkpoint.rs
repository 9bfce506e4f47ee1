//! What a checkpoint holds, and when one is written.
//!
//! The checkpoint of step n is the stream that sweep n reads, on the whole radius: a JSON
//! [`Header`], then each [`DriverSlice`] in `postcard`'s encoding.

use std::path::Path;
use std::time::{Duration, Instant};

use qsa_deck::{Dialect, Fingerprint, Format, Run};
use qsa_engine::ForeignError;
use qsa_engine::pipeline::{DriverSlice, DriverStream, FirstDrivers};
use qsa_grid::RadialGrid;
use qsa_io::checkpoint::{CheckpointReader, CheckpointWriter, Checkpoints};
use serde::{Deserialize, Serialize};

use crate::error::Error;

/// Raise this when the header or the encoding of a [`DriverSlice`] changes.
const VERSION: u32 = 2;
/// A slice of version 1 ends before its ledger. This, which is `None`, completes it.
const NO_LEDGER: u8 = 0;

/// Where a run stands, apart from its drivers.
#[derive(Debug, Serialize, Deserialize)]
pub struct Header {
    version: u32,
    pub physics: Fingerprint,
    /// s₀ … s_n; none for a run that starts from its deck.
    pub positions: Vec<f64>,
    pub qpad_layout: bool,
}

impl Header {
    pub fn new(run: &Run, positions: &[f64]) -> Self {
        let qpad_layout = run.output.format == Format::Qpad;
        Self {
            version: VERSION,
            physics: run.fingerprint(),
            positions: positions.to_vec(),
            qpad_layout,
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a header has only strings for keys")
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let unreadable = |cause| format!("the checkpoint's header is unreadable: {cause}");
        match serde_json::from_slice(bytes).map_err(unreadable)? {
            Versioned {
                version: 1..=VERSION,
            } => serde_json::from_slice(bytes).map_err(unreadable),
            Versioned { version } => Err(format!(
                "the checkpoint has version {version}, and this release reads versions 1 to {VERSION}"
            )),
        }
    }
}

/// QPAD's decks keep every restart file, since `restart_timestep` may name any.
pub fn store(run: &Run, folder: &Path) -> Checkpoints {
    let store = Checkpoints::of_run(folder);
    if run.dialect == Dialect::Qpad && run.checkpoint.enabled {
        store.keeping(usize::MAX)
    } else {
        store
    }
}

/// This worker's part of the saved drivers.
pub fn saved_drivers(mut reader: CheckpointReader, grid: RadialGrid) -> FirstDrivers<'static> {
    let is_first_version =
        Header::from_bytes(reader.header()).is_ok_and(|header| header.version == 1);
    let mut record = Vec::new();
    let mut next = move || -> Result<_, ForeignError> {
        if !reader.next_record(&mut record)? {
            return Ok(None);
        }
        record.extend(is_first_version.then_some(NO_LEDGER));
        let slice: DriverSlice = postcard::from_bytes(&record)
            .map_err(|cause| format!("the checkpoint is unreadable: {cause}"))?;
        Ok(Some(slice.part(&grid)?))
    };
    Box::new(std::iter::from_fn(move || next().transpose()))
}

/// A checkpoint in the making. All members of a team feed it, and the first holds the file.
pub struct Saving {
    grid: RadialGrid,
    writer: Option<CheckpointWriter>,
    record: Vec<u8>,
    spent: Duration,
}

impl Saving {
    pub fn begin(run: &Run, folder: &Path, step: usize, grid: &RadialGrid) -> Result<Self, Error> {
        let start = Instant::now();
        let create = || {
            store(run, folder).create(step, &Header::new(run, &run.positions[..=step]).to_bytes())
        };
        let writer = grid.has_axis().then(create).transpose()?;
        Ok(Self {
            grid: grid.clone(),
            writer,
            record: Vec::new(),
            spent: start.elapsed(),
        })
    }

    fn add(&mut self, part: &DriverSlice) -> Result<(), ForeignError> {
        let start = Instant::now();
        let joined = self
            .grid
            .team()
            .map(|_| part.whole(&self.grid))
            .transpose()?;
        if let Some(writer) = &mut self.writer {
            self.record.clear();
            postcard::to_io(joined.as_ref().unwrap_or(part), &mut self.record)?;
            writer.append(&self.record)?;
        }
        self.spent += start.elapsed();
        Ok(())
    }

    /// Makes it the checkpoint to resume from. Returns all the time that it took.
    pub fn commit(self) -> Result<Duration, Error> {
        let start = Instant::now();
        self.writer.map(CheckpointWriter::commit).transpose()?;
        Ok(self.spent + start.elapsed())
    }
}

/// A stream that copies what passes through it into the checkpoints that are being made.
pub struct Tee<'a, S> {
    pub stream: &'a mut S,
    pub received: Option<&'a mut Saving>,
    pub sent: Option<&'a mut Saving>,
}

impl<S: DriverStream> DriverStream for Tee<'_, S> {
    fn receive(&mut self) -> Result<DriverSlice, ForeignError> {
        let slice = self.stream.receive()?;
        if let Some(saving) = &mut self.received {
            saving.add(&slice)?;
        }
        Ok(slice)
    }

    fn send(&mut self, slice: DriverSlice) -> Result<(), ForeignError> {
        if let Some(saving) = &mut self.sent {
            saving.add(&slice)?;
        }
        self.stream.send(slice)
    }
}

/// Spaces checkpoints in time so that they take about 1 % of it.
#[derive(Debug, Default)]
pub struct Cadence {
    /// When the last one ended, from the start of the run.
    last: Duration,
    cost: Option<Duration>,
}

impl Cadence {
    const SHORTEST: Duration = Duration::from_secs(5);
    /// Until a cost is measured it is taken as half a sweep, but no run waits longer than this.
    const LONGEST_FIRST: Duration = Duration::from_secs(600);

    pub fn is_due(&self, now: Duration, sweep: Duration) -> bool {
        let interval = self
            .cost
            .map_or((50 * sweep).min(Self::LONGEST_FIRST), |cost| 100 * cost);
        now >= self.last + interval.max(Self::SHORTEST)
    }

    pub fn saved(&mut self, now: Duration, cost: Duration) {
        *self = Self {
            last: now,
            cost: Some(cost),
        };
    }
}

#[test]
fn automatic_checkpoints_come_and_cost_under_two_percent() {
    for (sweep, cost) in [
        (0.015, 0.004),
        (0.015, 0.3),
        (1.0, 0.2),
        (10.0, 4.0),
        (60.0, 0.01),
    ] {
        let [sweep, cost] = [sweep, cost].map(Duration::from_secs_f64);
        let (mut cadence, mut now, mut spent) =
            (Cadence::default(), Duration::ZERO, Duration::ZERO);
        for _ in 0..10_000 {
            if cadence.is_due(now, sweep) {
                (now, spent) = (now + cost, spent + cost);
                cadence.saved(now, cost);
            }
            now += sweep;
        }
        assert!(
            spent >= 4 * cost && 50 * spent < now,
            "{spent:?} of {now:?}"
        );
    }
}
