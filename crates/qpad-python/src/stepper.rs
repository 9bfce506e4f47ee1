//! A run that is taken a step at a time.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use qsa_job::lab;

use crate::errors::{RunError, raised};
use crate::function::Failure;
use crate::outputs::{self, Record};
use crate::run::{Control, Run};

/// Calls from several threads take turns.
#[pyclass(frozen, module = "qpad._native")]
#[derive(Debug)]
pub struct Stepper {
    stepper: Mutex<lab::Stepper>,
    failure: Failure,
}

impl Stepper {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut lab::Stepper) -> Result<T, qsa_job::Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            let broken = |_| RunError::new_err("an earlier step broke this simulation");
            let mut stepper = self.stepper.lock().map_err(broken)?;
            self.failure.or(work(&mut stepper).map_err(raised))
        })
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(py: Python<'_>, run: &Run, threads: NonZeroUsize) -> PyResult<Self> {
        let stepper = py.detach(|| lab::Stepper::new(run.run.clone(), threads));
        Ok(Self {
            stepper: run.failure.or(stepper.map_err(raised))?.into(),
            failure: run.failure.clone(),
        })
    }

    fn step(&self, py: Python<'_>) -> PyResult<usize> {
        self.with(py, |stepper| Ok(stepper.step()))
    }

    fn count_doubts(&self, py: Python<'_>) -> PyResult<usize> {
        self.with(py, |stepper| Ok(stepper.record().info.doubts.len()))
    }

    fn record(&self, py: Python<'_>) -> PyResult<Record> {
        self.with(py, |stepper| Ok(Record(stepper.record().clone())))
    }

    fn advance(&self, py: Python<'_>, count: usize, control: &Control) -> PyResult<()> {
        self.with(py, |stepper| {
            stepper.advance_to(stepper.step().saturating_add(count), &control.0)
        })
    }

    /// The present step, the first time that it is asked for.
    fn look<'py>(
        &self,
        py: Python<'py>,
        control: &Control,
    ) -> PyResult<Option<Bound<'py, PyDict>>> {
        let (step, state) = self.with(py, |stepper| {
            Ok((stepper.step(), stepper.look(&control.0)?))
        })?;
        state
            .map(|state| outputs::state(py, step, state))
            .transpose()
    }
}
