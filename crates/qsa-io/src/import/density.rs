//! A number density on a cylindrical openPMD mesh.

use std::path::Path;

use hdf5::{Group, Location};
use ndarray::{Array3, Axis, s};

use super::mesh::{self, Ruler};
use super::selection::{Selection, choose};
use super::series::{self, Iteration, check_dimension};
use crate::error::{Attempt, Result};
use crate::h5::Attributes;
use crate::scales::Scales;

/// openPMD's `unitDimension` of m⁻³.
const NUMBER_DENSITY: [f64; 7] = [-3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];

/// A density n(r, z) from a file, in plasma units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImportedDensity {
    /// Evenly spaced, and rising.
    pub radii: Vec<f64>,
    /// The file's z, likewise.
    pub positions: Vec<f64>,
    /// The mean around the axis: at all radii for the first z, then for the second, ….
    pub densities: Vec<f64>,
    /// A bound on what the higher harmonics, which are left out, add anywhere.
    pub asymmetry: f64,
    /// What a user should know of how it was read.
    pub remarks: Vec<String>,
}

impl ImportedDensity {
    /// Reads a scalar record in m⁻³ whose geometry is `thetaMode` or `cylindrical`, in r and z.
    ///
    /// # Errors
    /// If the file is missing or damaged, or the record has another geometry or dimension.
    pub fn read(path: &Path, selection: &Selection, scales: Scales) -> Result<Self> {
        series::read(path, selection.iteration, |iteration| {
            Self::of(iteration, selection, scales)
        })
    }

    fn of(mut iteration: Iteration<'_>, selection: &Selection, scales: Scales) -> Attempt<Self> {
        let meshes = iteration
            .section("meshes")?
            .ok_or("the file holds no mesh")?;
        let (name, record) = find(&meshes, selection)?;
        check_dimension(&record, NUMBER_DENSITY)?;
        if !is_number_density(&record) {
            iteration.remarks.push(format!(
                "`{name}` states no dimension, and is taken to be in m^-3"
            ));
        }
        let (geometry, labels) = (record.text("geometry")?, record.texts("axisLabels")?);
        let is_cylindrical = ["thetaMode", "cylindrical"].contains(&geometry.as_str());
        if !is_cylindrical || (labels != ["r", "z"] && labels != ["z", "r"]) {
            return Err(format!(
                "`{name}` is `{geometry}` with the axes {}; it must be `thetaMode` or `cylindrical` in r and z, so average it around the axis first",
                labels.join(", ")
            )
            .into());
        }
        let stored = values(&meshes, &name, &record)?;
        if stored.shape()[0].is_multiple_of(2) {
            return Err(format!(
                "`{name}` has the shape {:?}, which does not start with an odd count of modes",
                stored.shape()
            )
            .into());
        }
        let mut axes = mesh::axes(&record, stored.shape(), scales)?;
        axes.sort_by(|one, other| one.label.cmp(&other.label));
        let (r, z) = (&axes[0], &axes[1]);
        let modes = stored.permuted_axes([0, z.index, r.index])
            * (record.number("unitSI")? / scales.density());
        if !modes.iter().all(|value| value.is_finite()) {
            return Err(format!("`{name}` holds NaN or infinity").into());
        }
        let (cosines, sines) = (
            modes.slice(s![1..;2, .., ..]),
            modes.slice(s![2.min(modes.shape()[0])..;2, .., ..]),
        );
        let sizes = (&cosines * &cosines + &sines * &sines)
            .mapv(f64::sqrt)
            .sum_axis(Axis(0));
        let points = |ruler: Ruler| (0..ruler.count).map(|index| ruler.at(index)).collect();
        Ok(Self {
            radii: points(r.ruler),
            positions: points(z.ruler),
            densities: modes.index_axis(Axis(0), 0).iter().copied().collect(),
            asymmetry: sizes.iter().copied().fold(0.0, f64::max),
            remarks: iteration.remarks,
        })
    }
}

fn is_number_density(record: &Location) -> bool {
    record
        .list::<f64>("unitDimension")
        .is_ok_and(|powers| powers == NUMBER_DENSITY)
}

/// The selected record, or the only number density, or the only record.
fn find(meshes: &Group, selection: &Selection) -> Attempt<(String, Location)> {
    let mut held = meshes.member_names()?;
    let is_density =
        |name: &String| mesh::open(meshes, name).is_ok_and(|record| is_number_density(&record));
    if selection.name.is_none() && held.iter().any(is_density) {
        held.retain(is_density);
    }
    let name = choose("mesh record", selection.name.as_deref(), &held)?;
    let record = mesh::open(meshes, &name)?;
    Ok((name, record))
}

/// The parts of modes, of which a record of two dimensions has one.
fn values(meshes: &Group, name: &str, record: &Location) -> Attempt<Array3<f64>> {
    if let Some(plane) = meshes.dataset(name).ok().filter(|array| array.ndim() == 2) {
        super::selection::checked_size(name, &plane.shape())?;
        return Ok(plane.read_2d()?.insert_axis(Axis(0)));
    }
    let values = mesh::values(meshes, name, record)?;
    if values.iter().any(|value| value.im != 0.0) {
        return Err(format!("`{name}` is complex").into());
    }
    Ok(values.mapv(|value| value.re))
}
