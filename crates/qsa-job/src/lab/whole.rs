//! A run from its start to its end.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use qsa_deck::Run;
use qsa_io::folder::RADIATION;
use qsa_io::{History, RunInfo, SliceFile, Table};

use super::keeper::Plan;
use super::{Control, Keeper, Record, State};
use crate::error::Error;
use crate::job::Job;
use crate::memory;

/// States by the numbers of their steps.
pub type States = BTreeMap<usize, State>;

/// Computes a run with no files. It keeps the last step in the plasma, the `asked` steps, and the
/// lasers and beams of the last step.
pub fn run(
    run: &Run,
    asked: &[usize],
    threads: NonZeroUsize,
    control: &Control,
) -> Result<(Record, States), Error> {
    let run = &run.designed(threads, &|| control.is_cancelled())?;
    let (keeper, mut record) = (Keeper::new(control, Plan::Ends(asked)), Record::new(run));
    let mut simulation = memory::start(run)?.with_threads(threads);
    for (summary, _) in
        simulation.run_pipelined(&run.positions[1..], |step| keeper.step(run, step))?
    {
        record.push(run, &summary)?;
    }
    let (states, snapshot) = keeper.finish();
    Ok((Record { snapshot, ..record }, states))
}

/// As [`run`], and writes the job's folder too. A job that resumes keeps no step that it had
/// passed, and one that stops early none that it has not reached.
pub fn run_job(
    job: Job<'_>,
    asked: &[usize],
    control: &Control,
) -> Result<(Record, States), Error> {
    let (keeper, folder) = (Keeper::new(control, Plan::Ends(asked)), job.folder());
    let beams = job.beams();
    job.keeping(&keeper).run(|_| {})?;
    let (states, snapshot) = keeper.finish();
    let slices = beams.iter().map(|named| {
        let table = SliceFile::of_beam(folder, &named.name).read()?;
        Ok((named.name.clone(), table))
    });
    let tracked = beams.iter().filter(|named| !named.beam.tracks().is_empty());
    let tracks = tracked.map(|named| {
        Ok((
            named.name.clone(),
            History::of_tracks(folder, &named.name).read()?,
        ))
    });
    let spectra = folder.join(RADIATION[0]);
    let radiates = beams.iter().any(|named| named.beam.radiation().is_some()) && spectra.exists();
    let record = Record {
        tracks: tracks.collect::<Result<_, Error>>()?,
        radiation: radiates.then(|| Table::read(spectra)).transpose()?,
        slices: slices.collect::<Result<_, Error>>()?,
        history: History::of_run(folder).read()?,
        info: RunInfo::read(folder)?,
        snapshot,
    };
    Ok((record, states))
}
