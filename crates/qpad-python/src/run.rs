//! A checked deck, and running it to its end.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qsa_deck::{Deck, Level};
use qsa_job::{Existing, FileImporter, Job, lab};

use crate::errors::raised;
use crate::function::Failure;
use crate::inputs;
use crate::outputs::{self, Record};

/// Lets one thread follow and end what another computes.
#[pyclass(frozen, module = "qpad._native")]
#[derive(Debug, Default)]
pub struct Control(pub lab::Control);

#[pymethods]
impl Control {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn step(&self) -> usize {
        self.0.step()
    }
}

/// A deck, checked and with its choices made.
#[pyclass(frozen, module = "qpad._native")]
#[derive(Debug)]
pub struct Run {
    pub run: qsa_deck::Run,
    pub failure: Failure,
    /// The step at each of the places that were asked for.
    #[pyo3(get)]
    asked: Vec<usize>,
}

fn data(json: &str) -> PyResult<serde_json::Value> {
    serde_json::from_str(json).map_err(|cause| PyValueError::new_err(cause.to_string()))
}

#[pymethods]
impl Run {
    /// The deck is the file at `path`, or else `json`. `objects` has the label, kind and parts of each.
    #[new]
    fn new(
        py: Python<'_>,
        path: Option<PathBuf>,
        json: &str,
        settings: Vec<(String, String)>,
        objects: Vec<(String, String, Bound<'_, PyAny>)>,
        places: Vec<f64>,
    ) -> PyResult<Self> {
        let deck = match path {
            Some(path) => py.detach(|| Deck::open(path)),
            None => Deck::from_data(&data(json)?),
        };
        let mut deck = deck.map_err(raised)?.with_importer(Arc::new(FileImporter));
        for (key, value) in settings {
            deck.set_data(&key, &data(&value)?).map_err(raised)?;
        }
        let failure = Failure::default();
        for (label, kind, parts) in objects {
            deck.supply(&label, inputs::supplied(&label, &kind, &parts, &failure)?);
        }
        let resolved = py.detach(|| {
            let mut run = deck.resolve()?;
            let places: Vec<_> = places.iter().map(|s| s / run.units.length_si()).collect();
            run.land_on(&places).map(|asked| (run, asked))
        });
        let (run, asked) = failure.or(resolved.map_err(raised))?;
        Ok(Self {
            run,
            failure,
            asked,
        })
    }

    /// In m.
    fn positions(&self) -> Vec<f64> {
        let all = self.run.positions.iter();
        all.map(|s| s * self.run.units.length_si()).collect()
    }

    /// That of the last step in the plasma, in m.
    fn wake_position(&self) -> f64 {
        self.run.positions[self.run.last_step_in_plasma()] * self.run.units.length_si()
    }

    /// The choices and the remarks.
    fn notes(&self) -> Vec<String> {
        let all = self.run.notes.iter();
        all.filter(|note| note.level != Level::Warning)
            .map(ToString::to_string)
            .collect()
    }

    /// The key and the message of each.
    fn warnings(&self) -> Vec<(&str, &str)> {
        let all = self
            .run
            .notes
            .iter()
            .filter(|note| note.level == Level::Warning);
        all.map(|note| (&*note.key, &*note.message)).collect()
    }

    /// `existing` says what to do with results in `folder`.
    fn complete<'py>(
        &self,
        py: Python<'py>,
        threads: NonZeroUsize,
        folder: Option<PathBuf>,
        existing: &str,
        control: &Control,
    ) -> PyResult<(Record, Vec<Bound<'py, PyDict>>)> {
        let existing = match existing {
            "resume" => Existing::Resume,
            "overwrite" => Existing::Overwrite,
            _ => Existing::Refuse,
        };
        let done = py.detach(|| match &folder {
            Some(folder) => {
                let job = Job::new(&self.run, folder).threads(threads);
                lab::run_job(job.existing(existing), &self.asked, &control.0)
            }
            None => lab::run(&self.run, &self.asked, threads, &control.0),
        });
        let (record, states) = self.failure.or(done.map_err(raised))?;
        let states = states
            .into_iter()
            .map(|(step, state)| outputs::state(py, step, state));
        Ok((Record(record), states.collect::<PyResult<_>>()?))
    }
}
