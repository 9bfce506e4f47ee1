//! openPMD 1.1 in `thetaMode`, with the LaserEnvelope extension.
//!
//! Values are in plasma units with a `unitSI`. Grids are in metres, since LASY ignores `gridUnitSI`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use hdf5::{Dataset, File, Group, H5Type, Location};
use num_complex::Complex64;

use super::description::{Carrier, Population, Stamp};
use super::destination::Output;
use super::origin::Origin;
use super::particles::{Column, ParticleWriter, Value, Written};
use crate::error::{At, Attempt, Result};
use crate::h5::{self, Attributes};
use crate::paths::{OPENPMD, OPENPMD_STEM, file_name};
use crate::quantity::{Quantity, Source};
use crate::scales::{Dimension, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED};
use crate::units::{MASS, MOMENTUM};
use crate::version::{FORMAT_VERSION, SOFTWARE};
use crate::whole::Draft;

/// Root attributes beyond the standard's.
pub(crate) const VERSION_ATTRIBUTE: &str = "formatVersion";
pub(crate) const DENSITY_ATTRIBUTE: &str = "referenceDensity";
/// On an envelope or a species: the name that a run which reads it takes over.
pub(crate) const NAME_ATTRIBUTE: &str = "sourceName";

const AXES: [&str; 3] = ["x", "y", "z"];

/// openPMD stores the coefficients of 1, cos φ, sin φ, …: these times our rows Re0, Re1, Im1, …
pub(crate) fn mode_factor(row: usize) -> f64 {
    match row {
        0 => 1.0,
        _ if row % 2 == 1 => 2.0,
        _ => -2.0,
    }
}

/// The file of one iteration.
#[derive(Debug)]
pub(super) struct Iteration {
    group: Group,
    /// The groups under it, by their paths. Opening one again would cost as much as making it.
    parts: HashMap<String, Group>,
    file: File,
    pub draft: Draft,
}

pub(super) fn path(output: &Output, stamp: Stamp) -> PathBuf {
    output
        .dir
        .join(OPENPMD)
        .join(file_name(OPENPMD_STEM, stamp.number, "h5"))
}

/// A dump of ours is signed, and holds the iteration that its name gives.
pub(crate) fn origin(path: &Path, number: usize) -> Origin {
    Origin::of(path, |file| {
        file.text("software").is_ok_and(|name| name == SOFTWARE)
            && file.group(&format!("data/{number}")).is_ok()
    })
}

impl Iteration {
    pub fn create(output: &Output, stamp: Stamp) -> Result<Self> {
        let path = path(output, stamp);
        if path.exists() && origin(&path, stamp.number) == Origin::Foreign {
            return Err("a file that is not this run's has that name; move it away").writing(&path);
        }
        let draft = Draft::new(&path)?;
        let file = h5::create(&draft)?;
        let group = describe_file(&file, output, stamp).writing(draft.path())?;
        Ok(Self {
            group,
            parts: HashMap::new(),
            file,
            draft,
        })
    }

    pub fn finish(self) -> Result<Draft> {
        let Self {
            group,
            parts,
            file,
            draft,
        } = self;
        drop((group, parts));
        h5::close(file).writing(draft.path())?;
        Ok(draft)
    }

    /// The group of meshes or of particles. Its path is declared only if it exists.
    fn section(&mut self, name: &str) -> Attempt<Group> {
        self.part(name, |file, _| {
            file.set_text(&format!("{name}Path"), &format!("{name}/"))
        })
    }

    /// The group at `path`, which is made and described if it is new.
    fn part(
        &mut self,
        path: &str,
        describe: impl FnOnce(&File, &Group) -> Attempt<()>,
    ) -> Attempt<Group> {
        if !self.parts.contains_key(path) {
            let part = h5::group(&self.group, path)?;
            describe(&self.file, &part)?;
            self.parts.insert(path.to_owned(), part);
        }
        Ok(self.parts[path].clone())
    }

    pub fn add_field(
        &mut self,
        output: &Output,
        stamp: Stamp,
        quantity: &Quantity,
    ) -> Attempt<Dataset> {
        let (meshes, dimension) = (self.section("meshes")?, quantity.dimension());
        let unit = output.scales.si(dimension);
        Ok(match quantity.record() {
            (name, Some(component)) => {
                let record = self.part(&format!("meshes/{name}"), |_, record| {
                    describe_mesh(record, output, stamp, dimension)
                })?;
                mesh_dataset::<f64>(&record, component, output, unit)?
            }
            (name, None) => {
                let dataset = mesh_dataset::<f64>(&meshes, &name, output, unit)?;
                describe_mesh(&dataset, output, stamp, dimension)?;
                dataset
            }
        })
    }

    /// Gives the dataset, and the factor for the envelope that is written to it.
    pub fn add_envelope(
        &mut self,
        output: &Output,
        stamp: Stamp,
        laser: &Source,
        carrier: &Carrier,
    ) -> Attempt<(Dataset, f64)> {
        let dataset = mesh_dataset::<Complex64>(
            &self.section("meshes")?,
            &laser.envelope_record(),
            output,
            1.0,
        )?;
        describe_mesh(&dataset, output, stamp, Dimension::One)?;
        let norm = carrier.polarization[0]
            .norm()
            .hypot(carrier.polarization[1].norm());
        dataset.set_text(NAME_ATTRIBUTE, &laser.name)?;
        dataset.set_text("envelopeField", "normalized_vector_potential")?;
        dataset.set(
            "angularFrequency",
            carrier.wavenumber * output.scales.frequency(),
        )?;
        dataset.set_list(
            "polarization",
            &carrier.polarization.map(|part| part.conj() / norm),
        )?;
        Ok((dataset, norm))
    }

    pub fn add_species(
        &mut self,
        output: &Output,
        source: &Source,
        population: &Population,
    ) -> Attempt<(Species, ParticleWriter)> {
        let group = h5::group(&self.section("particles")?, &source.name)?;
        group.set_text(NAME_ATTRIBUTE, &source.name)?;
        let per_charge =
            output.scales.si(Dimension::Charge) / (population.charge * ELEMENTARY_CHARGE);
        let factor = per_charge * population.sample as f64;
        let mut columns = vec![Column {
            group: group.clone(),
            name: "weighting",
            value: Value::Charge,
            factor,
        }];
        let mut add_vector =
            |name, value: fn(usize) -> Value, factors: [f64; 3], powers, weighting_power| {
                let record = h5::group(&group, name)?;
                describe_record(&record, powers, weighting_power)?;
                let column = |axis: usize| Column {
                    group: record.clone(),
                    name: AXES[axis],
                    value: value(axis),
                    factor: factors[axis],
                };
                columns.extend((0..3).map(column));
                Attempt::Ok(())
            };
        // z = s − ξ: the position is −ξ, and s is its offset.
        add_vector(
            "position",
            Value::Position,
            [1.0, 1.0, -1.0],
            Dimension::Length.powers(),
            0.0,
        )?;
        add_vector("momentum", Value::Momentum, [1.0; 3], MOMENTUM, 1.0)?;
        if population.spin {
            add_vector("spin", Value::Spin, [1.0; 3], Dimension::One.powers(), 0.0)?;
        }
        Ok((
            Species {
                group,
                population: *population,
            },
            ParticleWriter::new(columns, population.sample),
        ))
    }
}

fn describe_file(file: &File, output: &Output, stamp: Stamp) -> Attempt<Group> {
    for (name, value) in [
        ("openPMD", "1.1.0"),
        ("basePath", "/data/%T/"),
        ("iterationEncoding", "fileBased"),
        ("iterationFormat", "data_%08T"),
        ("software", SOFTWARE),
        ("softwareVersion", env!("CARGO_PKG_VERSION")),
    ] {
        file.set_text(name, value)?;
    }
    file.set("openPMDextension", 0_u32)?;
    file.set(VERSION_ATTRIBUTE, FORMAT_VERSION)?;
    file.set(DENSITY_ATTRIBUTE, output.scales.density())?;
    let iteration = h5::group(&h5::group(file, "data")?, &stamp.number.to_string())?;
    iteration.set("time", stamp.s)?;
    iteration.set("dt", stamp.step)?;
    iteration.set("timeUnitSI", 1.0 / output.scales.frequency())?;
    Ok(iteration)
}

fn describe_mesh(
    record: &Location,
    output: &Output,
    stamp: Stamp,
    dimension: Dimension,
) -> Attempt<()> {
    let (window, metres) = (&output.window, output.scales.si(Dimension::Length));
    let last_xi = window.front + window.xi_spacing * (window.slices - 1) as f64;
    record.set_text("geometry", "thetaMode")?;
    record.set_text(
        "geometryParameters",
        &format!("m={};imag=+", output.max_mode + 1),
    )?;
    record.set_text("dataOrder", "C")?;
    record.set_texts("axisLabels", &["r", "z"])?;
    record.set_list(
        "gridSpacing",
        &[window.r_spacing * metres, window.xi_spacing * metres],
    )?;
    record.set_list("gridGlobalOffset", &[0.0, (stamp.s - last_xi) * metres])?;
    record.set("gridUnitSI", 1.0)?;
    record.set_list("unitDimension", &dimension.powers())?;
    record.set("timeOffset", 0.0)
}

fn mesh_dataset<T: H5Type>(
    parent: &Group,
    name: &str,
    output: &Output,
    unit: f64,
) -> Attempt<Dataset> {
    let window = &output.window;
    let shape = [2 * output.max_mode + 1, window.radii(), window.slices];
    let dataset = match window.block_slices() {
        all if all == window.slices => h5::dataset::<T>(parent, name, &shape)?,
        planes => {
            let builder = parent.new_dataset::<T>().obj_track_times(false);
            builder
                .chunk((1, window.radii(), planes))
                .shape(shape)
                .create(name)?
        }
    };
    dataset.set("unitSI", unit)?;
    dataset.set_list("position", &[0.0, 0.0])?;
    Ok(dataset)
}

fn describe_record(record: &Location, powers: [f64; 7], weighting_power: f64) -> Attempt<()> {
    describe_weighted(record, powers, weighting_power, false)
}

fn describe_weighted(
    record: &Location,
    powers: [f64; 7],
    weighting_power: f64,
    is_of_macro_particle: bool,
) -> Attempt<()> {
    record.set_list("unitDimension", &powers)?;
    record.set("timeOffset", 0.0)?;
    record.set("macroWeighted", u32::from(is_of_macro_particle))?;
    record.set("weightingPower", weighting_power)
}

/// The particles of one source.
#[derive(Debug)]
pub(super) struct Species {
    pub group: Group,
    population: Population,
}

impl Species {
    pub fn finish(self, output: &Output, stamp: Stamp, writer: ParticleWriter) -> Attempt<()> {
        let Written {
            count,
            columns,
            ids,
        } = writer.finish()?;
        if let Some(ids) = ids {
            describe_record(&ids, Dimension::One.powers(), 0.0)?;
            ids.set("unitSI", 1.0)?;
        }
        let metres = output.scales.si(Dimension::Length);
        for (column, dataset) in columns {
            let unit = match column.value {
                Value::Position(_) => metres,
                Value::Momentum(_) => self.population.mass * ELECTRON_MASS * LIGHT_SPEED,
                Value::Spin(_) => 1.0,
                Value::Charge => {
                    describe_weighted(&dataset, Dimension::One.powers(), 1.0, true).map(|()| 1.0)?
                }
            };
            dataset.set("unitSI", unit)?;
        }

        let constant =
            |parent: &Group, name, value, unit| h5::constant(parent, name, value, unit, count);
        let charge = constant(
            &self.group,
            "charge",
            self.population.charge,
            ELEMENTARY_CHARGE,
        )?;
        describe_record(&charge, Dimension::Charge.powers(), 1.0)?;
        let mass = constant(&self.group, "mass", self.population.mass, ELECTRON_MASS)?;
        describe_record(&mass, MASS, 1.0)?;
        let offset = h5::group(&self.group, "positionOffset")?;
        for (axis, value) in AXES.into_iter().zip([0.0, 0.0, stamp.s]) {
            constant(&offset, axis, value, metres)?;
        }
        describe_record(&offset, Dimension::Length.powers(), 0.0)
    }
}
