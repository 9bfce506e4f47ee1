//! QPAD's layout: names, attributes and files.

use std::f64::consts::TAU;
use std::fs::OpenOptions;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use hdf5::dataset::{AllocTime, FillTime};
use hdf5::{Dataset, File};
use ndarray::ArrayView2;
use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};

use super::description::{Carrier, Population, Stamp};
use super::destination::Output;
use super::origin::Origin;
use super::particles::{Column, ParticleWriter, Value, Written};
use crate::error::{At, Attempt, Result};
use crate::h5::{self, Attributes};
use crate::paths::file_name;
use crate::quantity::{Component, Kind, Quantity, Source};
use crate::scales::Dimension;
use crate::version::FORMAT_VERSION;
use crate::whole::Draft;

/// Root attributes that QPAD does not have.
pub(crate) const VERSION_ATTRIBUTE: &str = "FORMAT_VERSION";
pub(crate) const DENSITY_ATTRIBUTE: &str = "N0_SI";
pub(crate) const WAVENUMBER_ATTRIBUTE: &str = "K0";
const POLARIZATION_ATTRIBUTE: &str = "POLARIZATION";
pub(crate) const CHARGE_UNIT_ATTRIBUTE: &str = "Q_UNIT";
pub(crate) const MASS_ATTRIBUTE: &str = "MASS";

pub(crate) const LASER_FOLDER: &str = "A_laser";
pub(crate) const LASER_NAME: &str = "a_laser";
pub(crate) const RAW_FOLDER: &str = "Raw";
pub(crate) const RAW_NAME: &str = "raw";

/// The charge that one unit of `q` stands for in QPAD's raw files: 2π Δr² Δξ, where Δr is the
/// radius over the cell count.
pub fn raw_charge_unit(grid: &RadialGrid, xi: &XiGrid) -> f64 {
    TAU * (grid.radius() / grid.cells() as f64).powi(2) * xi.spacing()
}

/// `Re0`, `Re1`, `Im1`, …
pub(crate) fn part_name(row: usize) -> String {
    format!(
        "{}{}",
        if row == 0 || row % 2 == 1 { "Re" } else { "Im" },
        row.div_ceil(2)
    )
}

/// Whether `name` is a [`part_name`], or that of the real or imaginary part of an envelope.
pub(crate) fn is_part_name(name: &str) -> bool {
    fn after_part(name: &str) -> Option<&str> {
        name.strip_prefix("Re").or(name.strip_prefix("Im"))
    }
    let name = after_part(name)
        .and_then(|rest| rest.strip_prefix('_'))
        .unwrap_or(name);
    after_part(name).is_some_and(|digits| digits.parse::<usize>().is_ok())
}

/// How the names of the files start in the `folder` of a quantity, such as `Fields/Er_spec`.
pub(crate) fn stem(folder: &str) -> String {
    let quantity = folder.rsplit('/').next().unwrap_or(folder);
    quantity.trim_end_matches("_spec").to_lowercase()
}

/// A dump has QPAD's attributes and, if it is one of ours, the number that its name gives.
pub(crate) fn origin(path: &Path, number: usize) -> Origin {
    Origin::of(path, |file| {
        let is_numbered = |stored| stored == number as f64 || !file.has(VERSION_ATTRIBUTE);
        file.has("TIME") && file.number("ITER").is_ok_and(is_numbered)
    })
}

/// `LONG_NAME` and `UNITS`, as QPAD spells them.
fn labels(quantity: &Quantity) -> (String, &'static str) {
    let long_name = match quantity {
        Quantity::Vector(vector, Component::Phi) => format!(r"{}_\phi", vector.letter()),
        Quantity::Vector(vector, part) => format!("{}_{}", vector.letter(), part.name()),
        Quantity::Psi => r"\Psi".into(),
        Quantity::Chi => r"\chi".into(),
        Quantity::Rho | Quantity::Density(_) | Quantity::IonDensity(_) => r"\rho".into(),
    };
    let units = match quantity.dimension() {
        Dimension::ElectricField => r"m_ec\omega_p/e",
        Dimension::MagneticField => r"m_e\omega_p/e",
        Dimension::Potential => "m_ec^2/e",
        Dimension::VectorPotential => "m_ec/e",
        Dimension::CurrentDensity => "n_0 c",
        _ => "n_0",
    };
    (long_name, units)
}

fn describe_root(
    file: &File,
    output: &Output,
    stamp: Stamp,
    name: &str,
    kind: &str,
) -> Attempt<()> {
    file.set_texts("NAME", &[name])?;
    file.set_texts("TYPE", &[kind])?;
    file.set_list("TIME", &[stamp.s])?;
    file.set_texts("TIME UNIT", &[r"1 / \omega_p"])?;
    file.set_list("DT", &[stamp.step])?;
    file.set_list("ITER", &[i32::try_from(stamp.number).unwrap_or(i32::MAX)])?;
    file.set_list(VERSION_ATTRIBUTE, &[FORMAT_VERSION])?;
    file.set_list(DENSITY_ATTRIBUTE, &[output.scales.density()])
}

fn describe(dataset: &Dataset, long_name: &str, units: &str) -> Attempt<()> {
    dataset.set_texts("LONG_NAME", &[long_name])?;
    dataset.set_texts("UNITS", &[units])
}

/// One harmonic part of one quantity. HDF5 lays the file out and closes it, and the values then go
/// straight to their place: a dump may have hundreds of files, too many to hold open.
#[derive(Debug)]
pub(super) struct GridFile {
    pub draft: Draft,
    offset: u64,
}

struct Grid<'a> {
    name: &'a str,
    long_name: &'a str,
    units: &'a str,
    carrier: Option<&'a Carrier>,
}

impl GridFile {
    pub fn of_field(output: &Output, stamp: Stamp, quantity: &Quantity) -> Result<Vec<Self>> {
        let ((folder, name), (long_name, units)) = (quantity.qpad_place(), labels(quantity));
        let grid = Grid {
            name: &name,
            long_name: &long_name,
            units,
            carrier: None,
        };
        (0..=2 * output.max_mode)
            .map(|row| {
                Self::create(
                    output,
                    stamp,
                    &format!("{folder}/{}", part_name(row)),
                    &grid,
                )
            })
            .collect()
    }

    pub fn of_envelope(
        output: &Output,
        stamp: Stamp,
        laser: &Source,
        carrier: &Carrier,
    ) -> Result<Vec<Self>> {
        let grid = Grid {
            name: LASER_NAME,
            long_name: "a",
            units: "m_ec^2/e",
            carrier: Some(carrier),
        };
        let parts = ["Re", "Im"]
            .into_iter()
            .flat_map(|part| (0..=2 * output.max_mode).map(move |row| (part, part_name(row))));
        parts
            .map(|(part, row)| {
                Self::create(
                    output,
                    stamp,
                    &format!("{}/{LASER_FOLDER}/{part}_{row}", laser.folder()),
                    &grid,
                )
            })
            .collect()
    }

    fn create(output: &Output, stamp: Stamp, folder: &str, grid: &Grid) -> Result<Self> {
        let draft = Draft::new(&output.dir.join(folder).join(file_name(
            grid.name,
            stamp.number,
            "h5",
        )))?;
        let file = h5::create(&draft)?;
        let offset = lay_out(&file, output, stamp, grid).writing(draft.path())?;
        h5::close(file).writing(draft.path())?;
        Ok(Self { draft, offset })
    }

    pub fn write(&self, first_slice: usize, rows: ArrayView2<f64>) -> Result<()> {
        let start = self.offset + (first_slice * rows.ncols() * size_of::<f64>()) as u64;
        let values = rows.as_standard_layout();
        let bytes = bytemuck::cast_slice(values.as_slice().expect("the layout is standard"));
        OpenOptions::new()
            .write(true)
            .open(self.draft.hidden())
            .and_then(|mut file| {
                file.seek(SeekFrom::Start(start))
                    .and_then(|_| file.write_all(bytes))
            })
            .writing(self.draft.path())
    }
}

/// Writes all but the values, which read as zeros until they are written, and gives their offset.
fn lay_out(file: &File, output: &Output, stamp: Stamp, grid: &Grid) -> Attempt<u64> {
    let window = &output.window;
    describe_root(file, output, stamp, grid.name, "grid")?;
    if let Some(carrier) = grid.carrier {
        file.set_list(WAVENUMBER_ATTRIBUTE, &[carrier.wavenumber])?;
        // QPAD's own lasers all lie along x.
        if carrier.polarization != [Complex64::ONE, Complex64::ZERO] {
            file.set_list(POLARIZATION_ATTRIBUTE, &carrier.polarization)?;
        }
    }
    let axes = h5::group(file, "AXIS")?;
    for (axis, name, ends) in [
        (
            "AXIS1",
            "r",
            [0.0, window.r_spacing * window.radii() as f64],
        ),
        (
            "AXIS2",
            r"\xi",
            [
                window.front,
                window.front + window.xi_spacing * window.slices as f64,
            ],
        ),
    ] {
        let axis = axes
            .new_dataset_builder()
            .obj_track_times(false)
            .with_data(&ends)
            .create(axis)?;
        describe(&axis, name, "a.u.")?;
        axis.set_texts("NAME", &[name])?;
        axis.set_texts("TYPE", &["linear"])?;
    }
    let builder = file
        .new_dataset::<f64>()
        .obj_track_times(false)
        .alloc_time(Some(AllocTime::Early));
    let dataset = builder
        .fill_time(FillTime::Never)
        .shape((window.slices, window.radii()))
        .create(grid.name)?;
    describe(&dataset, grid.long_name, grid.units)?;
    dataset
        .offset()
        .ok_or_else(|| "HDF5 gave the dataset no place in the file".into())
}

/// The particles of one source.
#[derive(Debug)]
pub(super) struct RawFile {
    file: File,
    pub draft: Draft,
}

impl RawFile {
    pub fn create(
        output: &Output,
        stamp: Stamp,
        source: &Source,
        population: &Population,
    ) -> Result<(Self, ParticleWriter)> {
        let folder = output.dir.join(source.folder()).join(RAW_FOLDER);
        let draft = Draft::new(&folder.join(file_name(RAW_NAME, stamp.number, "h5")))?;
        let file = h5::create(&draft)?;
        let charge_unit = raw_charge_unit(&output.grid, &output.xi);
        describe_root(&file, output, stamp, RAW_NAME, "particles")
            .and_then(|()| file.set_list(CHARGE_UNIT_ATTRIBUTE, &[charge_unit]))
            .and_then(|()| file.set_list(MASS_ATTRIBUTE, &[population.mass]))
            .writing(draft.path())?;

        let root = file.as_group().writing(draft.path())?;
        let column = |name, value, factor| Column {
            group: root.clone(),
            name,
            value,
            factor,
        };
        let mut columns = vec![column("q", Value::Charge, 1.0 / charge_unit)];
        for axis in 0..3 {
            // QPAD's plasma files hold one slice, so they have no ξ.
            if axis < 2 || source.kind == Kind::Beam {
                columns.push(column(["x1", "x2", "x3"][axis], Value::Position(axis), 1.0));
            }
            columns.push(column(["p1", "p2", "p3"][axis], Value::Momentum(axis), 1.0));
            if population.spin {
                columns.push(column(["s1", "s2", "s3"][axis], Value::Spin(axis), 1.0));
            }
        }
        Ok((
            Self { file, draft },
            ParticleWriter::new(columns, population.sample),
        ))
    }

    pub fn finish(self, writer: ParticleWriter) -> Result<Draft> {
        let Self { file, draft } = self;
        describe_raw(&file, writer)
            .and_then(|()| h5::close(file))
            .writing(draft.path())?;
        Ok(draft)
    }
}

fn describe_raw(file: &File, writer: ParticleWriter) -> Attempt<()> {
    let Written { count, columns, .. } = writer.finish()?;
    for (column, dataset) in columns {
        let (long_name, units) = match column.value {
            Value::Position(axis) => (format!("x_{}", axis + 1), r"c/\omega_p"),
            Value::Momentum(axis) => (format!("p_{}", axis + 1), "m_ec"),
            Value::Spin(axis) => (format!("s_{}", axis + 1), "a.u."),
            Value::Charge => ("q".into(), "a.u."),
        };
        describe(&dataset, &long_name, units)?;
    }
    match i32::try_from(count) {
        Ok(count) => file.set_list("tp", &[count]),
        Err(_) => file.set_list("tp", &[count as u64]),
    }
}
