//! Results as Python's objects. Arrays change hands without a copy.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qsa_io::Table;
use qsa_job::lab::{self, Bunch, Pulse, State};

use crate::errors::raised;

/// The history, the doubts and the picture of a run.
#[pyclass(frozen, module = "qpad._native")]
#[derive(Debug)]
pub struct Record(pub lab::Record);

fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for name in table.columns() {
        columns.set_item(
            name,
            table.column(name).map(|values| values.into_pyarray(py)),
        )?;
    }
    Ok(columns)
}

#[pymethods]
impl Record {
    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns(py, &self.0.history)
    }

    /// Each tracked beam's name, and its columns.
    fn tracks<'py>(&self, py: Python<'py>) -> PyResult<Vec<(&str, Bound<'py, PyDict>)>> {
        self.0
            .tracks
            .iter()
            .map(|(beam, table)| Ok((&**beam, columns(py, table)?)))
            .collect()
    }

    fn radiation<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        columns(py, self.0.radiation.as_ref().unwrap_or(&Table::default()))
    }

    /// Each beam's name, and its table of slices as a NumPy file.
    fn slices(&self) -> Vec<(&str, Vec<u8>)> {
        let all = self.0.slices.iter();
        all.map(|(beam, table)| (&**beam, table.to_npy())).collect()
    }

    /// The step, the kind and the message of each.
    fn doubts(&self) -> Vec<(Option<usize>, &str, &str)> {
        let all = self.0.info.doubts.iter();
        all.map(|doubt| (doubt.step, &*doubt.kind, &*doubt.message))
            .collect()
    }

    fn verdict(&self) -> Option<String> {
        self.0.info.verdict()
    }

    /// As JSON.
    fn deck(&self) -> String {
        self.0.info.deck.to_string()
    }

    fn is_finished(&self) -> bool {
        self.0.info.status == "finished"
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.picture().to_png()).map_err(raised)
    }
}

pub fn state(py: Python<'_>, step: usize, state: State) -> PyResult<Bound<'_, PyDict>> {
    let fields = state.fields.into_iter();
    let fields = fields.map(|field| (field.name, field.unit, field.rows.into_pyarray(py)));
    let lasers = state.lasers.into_iter().map(|one| pulse(py, one));
    let beams = state.beams.into_iter().map(|one| bunch(py, one));
    let parts = PyDict::new(py);
    parts.set_item("step", step)?;
    parts.set_item("s", state.s)?;
    parts.set_item("r", state.r.into_pyarray(py))?;
    parts.set_item("xi", state.xi.into_pyarray(py))?;
    parts.set_item("fields", fields.collect::<Vec<_>>())?;
    parts.set_item("lasers", lasers.collect::<PyResult<Vec<_>>>()?)?;
    parts.set_item("beams", beams.collect::<PyResult<Vec<_>>>()?)?;
    Ok(parts)
}

fn pulse(py: Python<'_>, pulse: Pulse) -> PyResult<Bound<'_, PyDict>> {
    let parts = PyDict::new(py);
    parts.set_item("name", pulse.name)?;
    parts.set_item(
        "harmonics",
        pulse.harmonics.permuted_axes([1, 2, 0]).into_pyarray(py),
    )?;
    parts.set_item("r", pulse.r.into_pyarray(py))?;
    parts.set_item("xi", pulse.xi.into_pyarray(py))?;
    parts.set_item("wavelength", pulse.wavelength)?;
    parts.set_item(
        "polarization",
        (pulse.polarization[0], pulse.polarization[1]),
    )?;
    Ok(parts)
}

fn bunch(py: Python<'_>, bunch: Bunch) -> PyResult<Bound<'_, PyDict>> {
    let parts = PyDict::new(py);
    let columns = (["x", "y", "xi"].into_iter().zip(bunch.position))
        .chain(["ux", "uy", "uz"].into_iter().zip(bunch.momentum))
        .chain([("weight", bunch.weight)]);
    for (name, column) in columns {
        parts.set_item(name, column.into_pyarray(py))?;
    }
    parts.set_item("id", bunch.id.into_pyarray(py))?;
    parts.set_item(
        "spin",
        bunch
            .spin
            .map(|spin| spin.map(|part| part.into_pyarray(py))),
    )?;
    parts.set_item("particle_charge", bunch.charge)?;
    parts.set_item("particle_mass", bunch.mass)?;
    parts.set_item("name", bunch.name)?;
    Ok(parts)
}
