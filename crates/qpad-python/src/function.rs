//! A user's density function, called from any thread of a run.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use qsa_deck::DensityFunction;

use crate::errors::at_key;

/// The first exception of a run's functions. The run sees only NaN, and fails for that.
#[derive(Clone, Debug, Default)]
pub struct Failure(Arc<Mutex<Option<PyErr>>>);

impl Failure {
    fn slot(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// That exception, in place of whatever it led to.
    pub fn or<T>(&self, result: PyResult<T>) -> PyResult<T> {
        self.slot().take().map_or(result, Err)
    }
}

/// `given` is a `qpad._inputs.Function`.
pub fn density(
    key: &str,
    given: &Bound<'_, PyAny>,
    failure: &Failure,
) -> PyResult<DensityFunction> {
    let function = Function {
        key: key.to_owned(),
        is_round: given.getattr("is_round")?.extract()?,
        call: given.getattr("call")?.unbind(),
        convert: given.getattr("as_array")?.unbind(),
    };
    let failure = failure.clone();
    Ok(DensityFunction::new(function.is_round, move |points| {
        let has_failed = failure.slot().is_some();
        let values = (!has_failed).then(|| Python::try_attach(|py| function.at(py, points)));
        let kept = |error| _ = failure.slot().get_or_insert(error);
        (values
            .flatten()
            .and_then(|values| values.map_err(kept).ok()))
        .unwrap_or_else(|| vec![f64::NAN; points.len()])
    }))
}

struct Function {
    key: String,
    is_round: bool,
    call: Py<PyAny>,
    /// Makes an array of what `call` returns, if that is something else.
    convert: Py<PyAny>,
}

impl Function {
    fn at(&self, py: Python<'_>, points: &[[f64; 3]]) -> PyResult<Vec<f64>> {
        let column = |axis: usize| PyArray1::from_iter(py, points.iter().map(|point| point[axis]));
        let mut returned = if self.is_round {
            self.call.bind(py).call1((column(0), column(2)))?
        } else {
            self.call
                .bind(py)
                .call1((column(0), column(1), column(2)))?
        };
        let is_ready =
            |array: &Bound<'_, PyArray1<f64>>| array.len() == points.len() && array.is_contiguous();
        if !returned.cast_exact().is_ok_and(is_ready) {
            returned = self.convert.bind(py).call1((returned, points.len()))?;
        }
        let values = returned.cast::<PyArray1<f64>>()?.to_vec()?;
        let Some(bad) = values
            .iter()
            .position(|n| !(0.0..f64::INFINITY).contains(n))
        else {
            return Ok(values);
        };
        let [x, y, s] = points[bad];
        let across = match self.is_round {
            true => format!("r = {x:.4e} m"),
            false => format!("x = {x:.4e} m, y = {y:.4e} m"),
        };
        let message = format!(
            "gives {:.4e} at {across}, s = {s:.4e} m, but a density must be finite and not negative",
            values[bad]
        );
        Err(at_key(&self.key, message))
    }
}
