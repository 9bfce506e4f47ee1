//! An envelope as the openPMD LaserEnvelope extension stores it.

use std::f64::consts::SQRT_2;

use hdf5::{Group, Location};
use ndarray::{Array3, Axis, s};
use num_complex::Complex64;

use super::mesh::{self, MeshAxis, Ruler};
use super::records::HIPACE_DENSITY;
use super::selection::{Selection, choose};
use super::series::{Iteration, Writer, check_dimension};
use crate::error::Attempt;
use crate::h5::Attributes;
use crate::output::NAME_ATTRIBUTE;
use crate::quantity::ENVELOPE;
use crate::scales::{Dimension, Scales};

pub(super) enum Plane {
    /// The samples are (ξ, coefficient of 1, cos φ, sin φ, …, r).
    Modes { r: Ruler },
    /// The samples are (ξ, y, x).
    Cartesian { x: Ruler, y: Ruler },
}

/// The file's samples in plasma units, conjugated to suit our carrier e^{+ik₀ξ}.
pub(super) struct LaserFile {
    pub samples: Array3<Complex64>,
    /// Counted from the first sample.
    pub xi: Ruler,
    /// The ξ of that sample in the writer's window. A file with a time axis has no window.
    pub front: Option<f64>,
    pub plane: Plane,
    pub wavenumber: f64,
    pub polarization: [Complex64; 2],
    pub is_electric_field: bool,
    pub name: Option<String>,
    pub remarks: Vec<String>,
}

impl LaserFile {
    pub fn read(
        mut iteration: Iteration<'_>,
        selection: &Selection,
        scales: Scales,
    ) -> Attempt<Self> {
        let meshes = iteration
            .section("meshes")?
            .ok_or("the file holds no laser envelope")?;
        let (path, record) = find(&meshes, selection, &mut iteration.remarks)?;
        if iteration.has_species_with(HIPACE_DENSITY)? {
            return Err(
                "a pulse in HiPACE++'s normalized units cannot be read; run it in SI".into(),
            );
        }
        let wavenumber = record.number("angularFrequency")? / scales.frequency();
        if wavenumber <= 0.0 {
            return Err("the `angularFrequency` is not positive".into());
        }
        let writer = iteration.writer()?;
        let is_electric_field = is_electric_field(&record, writer)?;
        let mut unit = record.number("unitSI")?;
        if is_electric_field {
            unit /= scales.si(Dimension::ElectricField);
        }
        let polarization = polarization(&record)?;
        if writer == Writer::WakeT && polarization[1] != Complex64::ZERO {
            unit *= SQRT_2;
            iteration.remarks.push(
                "Wake-T leaves the √2 out of a circular pulse's envelope, and it is put back"
                    .into(),
            );
        }

        let stored = mesh::values(&meshes, &path, &record)?;
        let (mut samples, plane, along) = arranged(stored, &record, scales)?;
        samples.mapv_inplace(|value| value.conj() * unit);
        if !samples.iter().all(|value| value.norm_sqr().is_finite()) {
            return Err(format!("{} holds NaN or infinity", record.name()).into());
        }
        let (ruler, metres) = (along.ruler, scales.si(Dimension::Length));
        let mut front = None;
        if along.label == "z" {
            samples.invert_axis(Axis(0));
            let reach = ruler.start.abs().max(ruler.end().abs()) * metres;
            front = Some(iteration.origin_of_xi(&record, reach)? / metres - ruler.end());
        }
        Ok(Self {
            samples,
            xi: Ruler {
                start: 0.0,
                ..ruler
            },
            front,
            plane,
            wavenumber,
            polarization,
            is_electric_field,
            name: record.optional_text(NAME_ATTRIBUTE)?,
            remarks: iteration.remarks,
        })
    }
}

/// The selected envelope, which goes by the name of its record or of its laser.
fn find(
    meshes: &Group,
    selection: &Selection,
    remarks: &mut Vec<String>,
) -> Attempt<(String, Location)> {
    let open = |name: &str| mesh::open(meshes, name);
    let mut held = meshes.member_names()?;
    held.retain(|name| open(name).is_ok_and(|record| record.has("angularFrequency")));
    let called = |wanted: &str| {
        let is_its_laser = |name: &str| {
            let laser = open(name)
                .ok()
                .and_then(|record| record.text(NAME_ATTRIBUTE).ok());
            laser.as_deref() == Some(wanted) || name == format!("{ENVELOPE}_{wanted}")
        };
        let exact = held.iter().find(|name| *name == wanted);
        exact
            .or_else(|| held.iter().find(|name| is_its_laser(name)))
            .map(String::as_str)
    };
    let asked = match &selection.name {
        Some(name) => called(name).or(Some(name)),
        None => selection.preferred.as_deref().and_then(called),
    };
    let name = choose("laser envelope", asked.or(called(ENVELOPE)), &held)?;
    if asked.is_none() && held.len() > 1 {
        remarks.push(format!("`{name}` is read, of {}", held.join(", ")));
    }
    let record = open(&name)?;
    Ok((name, record))
}

/// The samples in the order of their [`Plane`], and the axis along the pulse.
fn arranged(
    stored: Array3<Complex64>,
    record: &Location,
    scales: Scales,
) -> Attempt<(Array3<Complex64>, Plane, MeshAxis)> {
    let mut axes = mesh::axes(record, stored.shape(), scales)?;
    let labels: Vec<_> = axes.iter().map(|axis| axis.label.clone()).collect();
    let mut take = |labels: &[&str]| {
        let found = axes
            .iter()
            .position(|axis| labels.contains(&axis.label.as_str()));
        found.map(|entry| axes.remove(entry))
    };
    let (parts, geometry) = (stored.shape()[0], record.optional_text("geometry")?);
    match (geometry.as_deref(), take(&["t", "z"]), take(&["r"]), take(&["y"]), take(&["x"])) {
        (None | Some("thetaMode"), Some(along), Some(r), None, None) if parts % 2 == 1 && labels.len() == 2 => {
            let mut samples = stored.permuted_axes([along.index, 0, r.index]);
            if mesh::sine_sign(record, parts)? < 0.0 && parts > 1 {
                samples.slice_mut(s![.., 2..;2, ..]).mapv_inplace(|value| -value);
            }
            Ok((samples, Plane::Modes { r: r.ruler }, along))
        }
        (None | Some("cartesian"), Some(along), None, Some(y), Some(x)) => {
            let plane = Plane::Cartesian { x: x.ruler, y: y.ruler };
            Ok((stored.permuted_axes([along.index, y.index, x.index]), plane, along))
        }
        (geometry, ..) => Err(format!(
            "the envelope's geometry is `{}` with the axes {}; it must be `thetaMode` in r (after an odd count of modes) or `cartesian` in x and y, and in t or z",
            geometry.unwrap_or_default(),
            labels.join(", ")
        )
        .into()),
    }
}

fn is_electric_field(record: &Location, writer: Writer) -> Attempt<bool> {
    let field = Dimension::ElectricField.powers();
    let is_field = match record.optional_text("envelopeField")?.as_deref() {
        // Files older than the extension say it only by their unit.
        None => record.list::<f64>("unitDimension")? == field,
        Some("electric_field") => true,
        Some("normalized_vector_potential") => false,
        Some(other) => return Err(format!("the `envelopeField` is `{other}`, not `electric_field` or `normalized_vector_potential`").into()),
    };
    // Wake-T gives its normalized potential the dimension of a true one.
    if writer != Writer::WakeT {
        check_dimension(
            record,
            if is_field {
                field
            } else {
                Dimension::One.powers()
            },
        )?;
    }
    Ok(is_field)
}

fn polarization(record: &Location) -> Attempt<[Complex64; 2]> {
    if !record.has("polarization") {
        return Ok([Complex64::ONE, Complex64::ZERO]);
    }
    match mesh::complex_list(record, "polarization")?[..] {
        [x, y] if (x.norm_sqr() + y.norm_sqr()).is_normal() => Ok([x.conj(), y.conj()]),
        _ => Err("the `polarization` must be two complex numbers, not both zero".into()),
    }
}
