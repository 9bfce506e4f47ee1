//! An envelope as the openPMD LaserEnvelope extension stores it.

use hdf5::{Dataset, File};
use ndarray::{Array3, Axis};
use num_complex::Complex64;

use super::series::{Iteration, choose};
use super::{Selection, check_size};
use crate::error::Attempt;
use crate::h5::Attributes;
use crate::quantity::ENVELOPE;
use crate::scales::{Dimension, LIGHT_SPEED, Scales};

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

pub(super) enum Plane {
    /// The samples are (ξ, coefficient of 1, cos φ, sin φ, …, r).
    Modes { r: Ruler },
    /// The samples are (ξ, y, x).
    Cartesian { x: Ruler, y: Ruler },
}

/// The file's samples in plasma units, conjugated to suit our carrier e^{+ik₀ξ}.
pub(super) struct LaserFile {
    pub samples: Array3<Complex64>,
    pub xi: Ruler,
    pub plane: Plane,
    pub wavenumber: f64,
    pub polarization: [Complex64; 2],
    pub is_electric_field: bool,
}

impl LaserFile {
    pub fn read(file: &File, selection: &Selection, scales: Scales) -> Attempt<Self> {
        let meshes = Iteration::open(file, selection.iteration)?
            .section("meshes")?
            .ok_or("the file holds no laser envelope")?;
        let mut names = meshes.member_names()?;
        names.retain(|name| {
            meshes
                .dataset(name)
                .is_ok_and(|dataset| dataset.has("angularFrequency"))
        });
        let usual = names
            .iter()
            .any(|name| name == ENVELOPE)
            .then_some(ENVELOPE);
        let dataset = meshes.dataset(&choose(
            "laser envelope",
            selection.name.as_deref().or(usual),
            &names,
        )?)?;
        check_size(&dataset)?;

        let wavenumber = dataset.number("angularFrequency")? / scales.frequency();
        if wavenumber <= 0.0 {
            return Err("the `angularFrequency` is not positive".into());
        }
        let is_electric_field = is_electric_field(&dataset)?;
        let unit = dataset.number("unitSI")?
            / if is_electric_field {
                scales.si(Dimension::ElectricField)
            } else {
                1.0
            };
        let axes = axes(&dataset, scales)?;
        let find = |labels: &[&str]| {
            axes.iter()
                .find(|axis| labels.contains(&axis.label.as_str()))
        };
        let (plane, along, across) = match (find(&["t", "z"]), find(&["r"]), find(&["y"]), find(&["x"])) {
            (Some(along), Some(r), None, None) if dataset.shape()[0] % 2 == 1 && axes.len() == 2 => (Plane::Modes { r: r.ruler }, along, [0, r.index]),
            (Some(along), None, Some(y), Some(x)) => (Plane::Cartesian { x: x.ruler, y: y.ruler }, along, [y.index, x.index]),
            _ => return Err("the envelope's axes must be r (after an odd count of modes) or x and y, and t or z".into()),
        };

        let samples = dataset.read::<Complex64, _>().map_err(|error| {
            format!(
                "{} cannot be read as complex numbers: {error}",
                dataset.name()
            )
        });
        let mut samples: Array3<Complex64> =
            samples?.permuted_axes([along.index, across[0], across[1]]);
        if along.label == "z" {
            samples.invert_axis(Axis(0));
        }
        samples.mapv_inplace(|value| value.conj() * unit);
        if !samples.iter().all(|value| value.norm_sqr().is_finite()) {
            return Err(format!("{} holds NaN or infinity", dataset.name()).into());
        }
        // Only differences of ξ matter: the pulse is placed by its centroid.
        let xi = Ruler {
            start: 0.0,
            ..along.ruler
        };
        Ok(Self {
            samples,
            xi,
            plane,
            wavenumber,
            polarization: polarization(&dataset)?,
            is_electric_field,
        })
    }
}

struct FileAxis {
    label: String,
    index: usize,
    ruler: Ruler,
}

fn axes(dataset: &Dataset, scales: Scales) -> Attempt<Vec<FileAxis>> {
    let (labels, shape) = (dataset.texts("axisLabels")?, dataset.shape());
    let [spacings, offsets, positions] =
        ["gridSpacing", "gridGlobalOffset", "position"].map(|name| dataset.list::<f64>(name));
    let (spacings, offsets, positions) = (spacings?, offsets?, positions?);
    let count = labels.len();
    if shape.len() != 3
        || count > 3
        || [&spacings, &offsets, &positions]
            .iter()
            .any(|list| list.len() < count)
    {
        return Err(format!(
            "{} must have three dimensions, and a spacing, offset and position for each axis",
            dataset.name()
        )
        .into());
    }
    let reversed = dataset.has("dataOrder") && dataset.text("dataOrder")? == "F";
    let unit = dataset.number("gridUnitSI")? / scales.si(Dimension::Length);
    let axis = |(entry, label): (usize, String)| {
        let index = if reversed {
            2 - entry
        } else {
            3 - count + entry
        };
        let unit = if label == "t" {
            unit * LIGHT_SPEED
        } else {
            unit
        };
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
        Ok(FileAxis {
            label,
            index,
            ruler,
        })
    };
    labels.into_iter().enumerate().map(axis).collect()
}

fn is_electric_field(dataset: &Dataset) -> Attempt<bool> {
    if !dataset.has("envelopeField") {
        // Files older than the extension say it only by their unit.
        return Ok(dataset.list::<f64>("unitDimension")? == Dimension::ElectricField.powers());
    }
    match dataset.text("envelopeField")?.as_str() {
        "electric_field" => Ok(true),
        "normalized_vector_potential" => Ok(false),
        other => Err(format!("the `envelopeField` is `{other}`, not `electric_field` or `normalized_vector_potential`").into()),
    }
}

fn polarization(dataset: &Dataset) -> Attempt<[Complex64; 2]> {
    if !dataset.has("polarization") {
        return Ok([Complex64::ONE, Complex64::ZERO]);
    }
    let real = |_| {
        dataset
            .list::<f64>("polarization")
            .map(|parts| parts.into_iter().map(Complex64::from).collect())
    };
    match dataset.list::<Complex64>("polarization").or_else(real)?[..] {
        [x, y] if (x.norm_sqr() + y.norm_sqr()).is_normal() => Ok([x.conj(), y.conj()]),
        _ => Err("the `polarization` must be two complex numbers, not both zero".into()),
    }
}
