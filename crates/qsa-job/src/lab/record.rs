//! What a run's folder would say of it, in memory.

use std::collections::BTreeMap;

use qsa_deck::Run;
use qsa_engine::StepSummary;
use qsa_io::plot::{Figure, Snapshot};
use qsa_io::{RunInfo, SliceTable, Table};

use crate::error::Error;
use crate::record::{describe, doubt, history_row, slice_rows, spectra, summary_of, track_rows};

/// The history, the doubts and the picture of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Record {
    /// As `history.csv`.
    pub history: Table,
    /// As `slices/BEAM.npy`, by the name of each beam.
    pub slices: BTreeMap<String, SliceTable>,
    /// As `tracks_BEAM.csv`, by the name of each beam that is tracked.
    pub tracks: BTreeMap<String, Table>,
    /// As `radiation.csv`, once the run has ended.
    pub radiation: Option<Table>,
    /// As `run.json`.
    pub info: RunInfo,
    pub(super) snapshot: Option<Snapshot>,
}

impl Record {
    pub(super) fn new(run: &Run) -> Self {
        Self {
            history: Table::default(),
            slices: BTreeMap::new(),
            tracks: BTreeMap::new(),
            radiation: None,
            info: describe(run),
            snapshot: None,
        }
    }

    pub(super) fn push(&mut self, run: &Run, summary: &StepSummary) -> Result<(), Error> {
        let row = history_row(run, summary);
        if self.history.rows().is_empty() {
            self.history = Table::new(row.cells().iter().map(|(name, _)| name));
        }
        self.history
            .push(row.cells().iter().map(|(_, value)| *value).collect())?;
        for (beam, rows) in slice_rows(run, summary) {
            self.slices.entry(beam.into()).or_default().extend(&rows);
        }
        for (beam, rows) in track_rows(run, summary)? {
            let table = self
                .tracks
                .entry(beam.into())
                .or_insert_with(|| Table::new(rows.columns()));
            rows.rows()
                .iter()
                .try_for_each(|row| table.push(row.clone()))?;
        }
        for warning in &summary.warnings {
            doubt(&mut self.info, summary.step, warning);
        }
        if summary.step == run.steps() {
            self.radiation = spectra(run, summary)?;
            self.info.status = "finished".into();
            self.info.trusted = Some(self.info.doubts.is_empty());
        }
        Ok(())
    }

    /// As `summary.png`.
    pub fn picture(&self) -> Figure {
        summary_of(self.snapshot.clone(), &self.history, &self.info)
    }
}
