//! Copies of the objects that `qpad._inputs` has found in a deck.

use std::sync::Arc;

use numpy::ndarray::{Array, Dimension, Ix1};
use numpy::{Element, PyReadonlyArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use qsa_deck::Supplied;
use qsa_io::import::LaserGrid;
use qsa_job::lab::{Bunch, GriddedPulse, Pulse};

use crate::function::{self, Failure};

pub fn supplied(
    key: &str,
    kind: &str,
    given: &Bound<'_, PyAny>,
    failure: &Failure,
) -> PyResult<Supplied> {
    Ok(match kind {
        "function" => Supplied::Function(function::density(key, given, failure)?),
        "bunch" => Supplied::Bunch(Arc::new(bunch(given)?)),
        "pulse" => Supplied::Pulse(Arc::new(pulse(given)?)),
        "lasy" => Supplied::Pulse(Arc::new(lasy(given)?)),
        _ => return Err(PyValueError::new_err(format!("a deck takes no {kind}"))),
    })
}

fn array<T: Element + Clone, D: Dimension>(
    given: &Bound<'_, PyAny>,
    name: &str,
) -> PyResult<Array<T, D>> {
    let array: PyReadonlyArray<T, D> = given.get_item(name)?.extract()?;
    Ok(array.as_array().to_owned())
}

fn column<T: Element + Clone>(given: &Bound<'_, PyAny>, name: &str) -> PyResult<Vec<T>> {
    Ok(array::<T, Ix1>(given, name)?.to_vec())
}

fn bunch(given: &Bound<'_, PyAny>) -> PyResult<Bunch> {
    let vector = |[x, y, z]: [&str; 3]| -> PyResult<_> {
        Ok([column(given, x)?, column(given, y)?, column(given, z)?])
    };
    Ok(Bunch {
        name: given.get_item("name")?.extract()?,
        position: vector(["x", "y", "xi"])?,
        momentum: vector(["ux", "uy", "uz"])?,
        weight: column(given, "weight")?,
        id: column(given, "id")?,
        spin: given
            .contains("sx")?
            .then(|| vector(["sx", "sy", "sz"]))
            .transpose()?,
        time: given
            .contains("t")?
            .then(|| column(given, "t"))
            .transpose()?,
        charge: given.get_item("particle_charge")?.extract()?,
        mass: given.get_item("particle_mass")?.extract()?,
    })
}

fn pulse(given: &Bound<'_, PyAny>) -> PyResult<Pulse> {
    Ok(Pulse {
        name: given.get_item("name")?.extract()?,
        harmonics: array(given, "harmonics")?,
        r: column(given, "r")?,
        xi: column(given, "xi")?,
        wavelength: given.get_item("wavelength")?.extract()?,
        polarization: given.get_item("polarization")?.extract()?,
    })
}

fn lasy(given: &Bound<'_, PyAny>) -> PyResult<GriddedPulse> {
    Ok(GriddedPulse(LaserGrid {
        field: array(given, "field")?,
        times: given.get_item("times")?.extract()?,
        across: given.get_item("across")?.extract()?,
        upward: given.get_item("upward")?.extract()?,
        wavelength: given.get_item("wavelength")?.extract()?,
        polarization: given.get_item("polarization")?.extract()?,
    }))
}
