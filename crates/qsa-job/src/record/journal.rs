//! `run.json`, `history.csv`, the beams' tables and `summary.png`.

use std::path::{Path, PathBuf};

use qsa_deck::{Level, Run};
use qsa_engine::{StepSummary, Warning};
use qsa_io::folder::{RADIATION, SUMMARY};
use qsa_io::plot::{self, Figure, Snapshot, Units, View};
use qsa_io::{Doubt, History, HistoryRow, Layout, RunInfo, SavedRun, Scales, SliceFile, Table};
use serde_json::Value;

/// The files that tell of a whole run. It holds nothing open, so ranks may take turns with it.
#[derive(Debug)]
pub struct Journal {
    dir: PathBuf,
    history: History,
}

impl Journal {
    /// Makes the folder, writes `run.json`, and drops the history and the doubts from `first_step` on.
    pub fn open(run: &Run, dir: &Path, first_step: usize) -> qsa_io::Result<Self> {
        let mut info = describe(run);
        let earlier = RunInfo::read(dir)
            .map(|info| info.doubts)
            .unwrap_or_default();
        let earlier = earlier
            .into_iter()
            .filter(|doubt| doubt.step.is_some_and(|step| step < first_step));
        info.doubts.extend(earlier);
        info.write(dir)?;
        // A run that has been made longer shows a later step.
        if super::plan::shown_step(run) >= first_step {
            Snapshot::remove(dir)?;
        }
        let journal = Self::attach(dir);
        journal.history.truncate(first_step)?;
        for named in &run.beams {
            SliceFile::of_beam(dir, &named.name).truncate(first_step)?;
            if !named.beam.tracks().is_empty() {
                History::of_tracks(dir, &named.name).truncate(first_step)?;
            }
        }
        Ok(journal)
    }

    /// The journal that has been opened in `dir`, perhaps by another process.
    pub fn attach(dir: &Path) -> Self {
        Self {
            dir: dir.to_owned(),
            history: History::of_run(dir),
        }
    }

    /// Adds the next step's row.
    pub fn push(&self, row: &HistoryRow) -> qsa_io::Result<()> {
        self.history.append(row)
    }

    /// Adds the next step's slices and tracks of the beams, and at the end their light.
    pub fn push_beams(&self, run: &Run, summary: &StepSummary) -> qsa_io::Result<()> {
        for (beam, rows) in super::track_rows(run, summary)? {
            History::of_tracks(&self.dir, beam).extend(&rows)?;
        }
        if summary.step == run.steps()
            && let Some(spectra) = super::spectra(run, summary)?
        {
            spectra.write(self.dir.join(RADIATION[0]))?;
            super::spectra_picture(&spectra).save(self.dir.join(RADIATION[1]))?;
        }
        super::slice_rows(run, summary)
            .try_for_each(|(beam, rows)| SliceFile::of_beam(&self.dir, beam).append(&rows))
    }

    /// Lists a warning in `run.json`, unless one of its kind is there from before a resume.
    pub fn doubt(&self, step: usize, warning: &Warning) -> qsa_io::Result<()> {
        let mut info = RunInfo::read(&self.dir)?;
        doubt(&mut info, step, warning);
        info.write(&self.dir)
    }

    /// Forces the rows to disk.
    pub fn sync(&self) -> qsa_io::Result<()> {
        History::all_tracks(&self.dir)?
            .iter()
            .try_for_each(History::sync)?;
        for (_, file) in SliceFile::all(&self.dir)? {
            file.sync()?;
        }
        self.history.sync()
    }

    /// Says in `run.json` how the run ended, and draws the summary if any step was made.
    pub fn finish(
        &self,
        status: &str,
        failure: Option<String>,
        timings: Value,
    ) -> qsa_io::Result<()> {
        let mut info = RunInfo::read(&self.dir)?;
        (info.status, info.timings) = (status.to_owned(), timings);
        info.doubts
            .extend(failure.map(|cause| Doubt::new(None, "the run failed", cause)));
        info.trusted = Some(info.doubts.is_empty());
        info.write(&self.dir)?;
        let history = self.history.read()?;
        if history.rows().is_empty() {
            return Ok(());
        }
        // With its snapshot, the picture need not open every dump.
        let figure = match Snapshot::load(&self.dir)? {
            Some(snapshot) => summary_of(Some(snapshot), &history, &info),
            None => {
                let saved = SavedRun::open(&self.dir)?;
                saved.draw(&View::Summary, None, usual_units(&saved))?
            }
        };
        drop(history);
        figure.save(self.dir.join(SUMMARY))
    }
}

/// What is known of a run before it starts, with its deck's warnings as doubts.
pub fn describe(run: &Run) -> RunInfo {
    let mut info = RunInfo::new(
        run.resolved(),
        run.seed,
        super::layout(run),
        super::scales(&run.units),
    );
    info.fingerprint =
        serde_json::to_value(run.fingerprint()).expect("a fingerprint is plain data");
    let of_deck = run.notes.iter().filter(|note| note.level == Level::Warning);
    let of_deck = of_deck
        .map(|note| Doubt::new(None, format!("a warning about {}", note.key), &note.message));
    info.doubts = of_deck.collect();
    info
}

/// Lists a warning among the doubts, unless one of its kind is there.
pub fn doubt(info: &mut RunInfo, step: usize, warning: &Warning) {
    let kind = warning.kind();
    if info.doubts.iter().all(|doubt| doubt.kind != kind) {
        info.doubts.push(Doubt::new(Some(step), kind, warning));
    }
}

/// The units that a run's pictures have unless others are asked for: plasma units for QPAD's layout
/// and for a deck that gives no density, and lab units otherwise.
pub fn usual_units(saved: &SavedRun) -> Units {
    units_of(saved.info(), saved.scales(), saved.layout())
}

/// `summary.png`, in the run's usual units.
pub(crate) fn summary_of(snapshot: Option<Snapshot>, history: &Table, info: &RunInfo) -> Figure {
    let scales = Scales::new(info.density_si).ok();
    let units = units_of(Some(info), scales, info.layout);
    plot::summary(snapshot, history, Some(info), scales, units)
}

fn units_of(info: Option<&RunInfo>, scales: Option<Scales>, layout: Layout) -> Units {
    let has_density = info.is_none_or(|info| info.deck.pointer("/simulation/density").is_some());
    scales
        .filter(|_| has_density && layout == Layout::OpenPmd)
        .map_or(Units::Plasma, Units::Lab)
}
