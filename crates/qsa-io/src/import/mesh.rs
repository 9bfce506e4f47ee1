//! The axes and the values of an openPMD mesh record.

use hdf5::{Group, Location};
use ndarray::Array3;
use num_complex::Complex64;

use super::selection::checked_size;
use crate::error::Attempt;
use crate::h5::Attributes;
use crate::scales::{Dimension, LIGHT_SPEED, Scales};
use crate::units::TIME;

/// Evenly spaced points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ruler {
    pub start: f64,
    pub spacing: f64,
    pub count: usize,
}

impl Ruler {
    pub fn at(&self, index: usize) -> f64 {
        self.start + self.spacing * index as f64
    }

    pub fn end(&self) -> f64 {
        self.at(self.count - 1)
    }

    /// The four points around `x`, which may lie off the ruler, with their weights in the cubic
    /// through them.
    pub fn taps(&self, x: f64) -> [(isize, f64); 4] {
        let position = ((x - self.start) / self.spacing).clamp(-4.0, self.count as f64 + 4.0);
        let (index, t) = (position.floor() as isize, position - position.floor());
        [
            (index - 1, -t * (t - 1.0) * (t - 2.0) / 6.0),
            (index, (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0),
            (index + 1, -(t + 1.0) * t * (t - 2.0) / 2.0),
            (index + 2, (t + 1.0) * t * (t - 1.0) / 6.0),
        ]
    }

    /// Those of the [`taps`](Self::taps) that are on the ruler: beyond it the field is zero.
    pub fn inner_taps(&self, x: f64) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
        let count = self.count as isize;
        self.taps(x)
            .into_iter()
            .filter(move |(index, _)| (0..count).contains(index))
            .map(|(index, weight)| (index as usize, weight))
    }
}

/// A record, which is an array or a group.
pub(super) fn open(meshes: &Group, name: &str) -> hdf5::Result<Location> {
    let found = meshes.dataset(name).and_then(|array| array.as_location());
    found.or_else(|_| meshes.group(name)?.as_location())
}

/// The values of a scalar record of three dimensions, as stored: in an array, or as a constant.
pub(super) fn values(meshes: &Group, name: &str, record: &Location) -> Attempt<Array3<Complex64>> {
    let dataset = meshes.dataset(name).ok();
    let shape = match &dataset {
        Some(dataset) => dataset.shape(),
        None => record.list("shape")?,
    };
    checked_size(&record.name(), &shape)?;
    let shape = <[usize; 3]>::try_from(shape).map_err(|shape| {
        format!(
            "{} has the shape {shape:?}, not three dimensions",
            record.name()
        )
    })?;
    let Some(dataset) = dataset else {
        let value = complex_list(record, "value")?.first().copied();
        return Ok(Array3::from_elem(shape, value.unwrap_or_default()));
    };
    let real = |_| {
        dataset
            .read()
            .map(|real: Array3<f64>| real.mapv(Complex64::from))
    };
    dataset.read().or_else(real).map_err(|error| {
        format!(
            "{} cannot be read as complex numbers: {error}",
            record.name()
        )
        .into()
    })
}

/// An attribute of complex or real numbers.
pub(super) fn complex_list(record: &Location, name: &str) -> Attempt<Vec<Complex64>> {
    let real = |_| {
        Ok(record
            .list::<f64>(name)?
            .into_iter()
            .map(Complex64::from)
            .collect())
    };
    record.list(name).or_else(real)
}

/// One axis of a record, in plasma units. A time is given as ct.
pub(super) struct MeshAxis {
    pub label: String,
    /// The dimension of the array that it runs along.
    pub index: usize,
    pub ruler: Ruler,
}

pub(super) fn axes(record: &Location, shape: &[usize], scales: Scales) -> Attempt<Vec<MeshAxis>> {
    let labels = record.texts("axisLabels")?;
    let count = labels.len();
    let [spacings, offsets, positions, units] =
        ["gridSpacing", "gridGlobalOffset", "position", "gridUnitSI"]
            .map(|name| record.list::<f64>(name));
    let (spacings, offsets, positions, mut units) = (spacings?, offsets?, positions?, units?);
    // Before version 2, all the axes share one unit.
    if let [unit] = units[..] {
        units = vec![unit; count];
    }
    let lists = [&spacings, &offsets, &positions, &units];
    if count > 3 || lists.iter().any(|list| list.len() < count) {
        return Err(format!(
            "{} must have up to three axes, with a spacing, offset, position and unit for each",
            record.name()
        )
        .into());
    }
    check_grid_dimensions(record, &labels)?;
    let is_reversed = match record.optional_text("dataOrder")?.as_deref() {
        None | Some("C") => false,
        Some("F") => true,
        Some(other) => return Err(format!("the `dataOrder` is `{other}`, not `C` or `F`").into()),
    };
    let axis = |(entry, label): (usize, String)| {
        let index = if is_reversed {
            2 - entry
        } else {
            3 - count + entry
        };
        let speed = if label == "t" { LIGHT_SPEED } else { 1.0 };
        let unit = units[entry] / scales.si(Dimension::Length) * speed;
        let spacing = spacings[entry] * unit;
        let ruler = Ruler {
            start: offsets[entry] * unit + positions[entry] * spacing,
            spacing,
            count: shape[index],
        };
        if ruler.count < 2 || spacing <= 0.0 || !ruler.end().is_finite() {
            return Err(format!(
                "the axis `{label}` needs at least two points and a positive spacing"
            )
            .into());
        }
        Ok(MeshAxis {
            label,
            index,
            ruler,
        })
    };
    labels.into_iter().enumerate().map(axis).collect()
}

/// openPMD-api calls every axis a length unless it is told otherwise, `t` included.
fn check_grid_dimensions(record: &Location, labels: &[String]) -> Attempt<()> {
    if !record.has("gridUnitDimension") {
        return Ok(());
    }
    let dimensions = record.list::<f64>("gridUnitDimension")?;
    for (label, powers) in labels.iter().zip(dimensions.chunks(7)) {
        if !(powers == Dimension::Length.powers() || label == "t" && powers == TIME) {
            return Err(
                format!("the `gridUnitDimension` of the axis `{label}` is {powers:?}").into(),
            );
        }
    }
    Ok(())
}

/// The sign with which the stored imaginary parts of `thetaMode` multiply sin mφ, for a record
/// that has `parts` of modes.
pub(super) fn sine_sign(record: &Location, parts: usize) -> Attempt<f64> {
    let parameters = record
        .optional_text("geometryParameters")?
        .unwrap_or_default();
    let parameters = parameters.replace(' ', "");
    let mut sign = 1.0;
    for parameter in parameters.split(';').filter(|text| !text.is_empty()) {
        match parameter.split_once('=') {
            Some(("imag", "+")) => sign = 1.0,
            Some(("imag", "-")) => sign = -1.0,
            // The standard's text counts the modes, and its formula gives the highest.
            Some(("m", m)) if [parts / 2, parts / 2 + 1].map(Ok).contains(&m.parse()) => {}
            _ => {
                return Err(format!(
                    "`{parameter}` in the `geometryParameters` is unknown, or does not fit {parts} parts of modes"
                )
                .into());
            }
        }
    }
    Ok(sign)
}
