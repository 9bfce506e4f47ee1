//! Beams from openPMD and from QPAD's raw files.

use std::path::Path;

use hdf5::{File, Group, Location};

use super::series::{Iteration, choose};
use super::{Selection, check_size};
use crate::error::{Attempt, Result};
use crate::h5::{self, Attributes};
use crate::output::qpad::MASS_ATTRIBUTE;
use crate::quantity::Particle;
use crate::scales::{Dimension, ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED, Scales};

/// The particles in a file, in plasma units. Every value is finite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImportedBeam {
    /// The macro-particles, in the file's order.
    pub particles: Vec<Particle>,
    /// The charge of one real particle in e, if the file says.
    pub charge: Option<f64>,
    /// Its mass in mₑ, if the file says.
    pub mass: Option<f64>,
    /// Whether the file has spins.
    pub has_spin: bool,
}

impl ImportedBeam {
    /// Reads a species from an openPMD file, such as ours, Wake-T's or HiPACE++'s, with ξ = ct − z.
    /// The file may have been made at any density: `scales` gives the units of the result.
    pub fn read_openpmd(
        path: impl AsRef<Path>,
        selection: &Selection,
        scales: Scales,
    ) -> Result<Self> {
        h5::read(path.as_ref(), |file| from_openpmd(file, selection, scales))
    }

    /// Reads one of QPAD's raw files: `x1…x3`, `p1…p3`, `q`, and `s1…s3` if they are there. The
    /// coordinates are as stored, and the charges are `q` times `charge_unit`
    /// (see [`raw_charge_unit`](super::raw_charge_unit)).
    pub fn read_qpad(path: impl AsRef<Path>, charge_unit: f64) -> Result<Self> {
        h5::read(path.as_ref(), |file| {
            Self::from_raw(file, charge_unit, true)
        })
    }

    /// A plasma's raw file has no `x3`, which matters only if `needs_xi`.
    pub(crate) fn from_raw(file: &File, charge_unit: f64, needs_xi: bool) -> Attempt<Self> {
        let has_spin = file.link_exists("s1");
        let mut beam = Self {
            particles: Vec::new(),
            charge: None,
            mass: file.optional_number(MASS_ATTRIBUTE)?,
            has_spin,
        };
        if file.optional_number("tp")? == Some(0.0) {
            return Ok(beam);
        }
        let charges = column(file, "q")?;
        beam.particles = charges
            .iter()
            .map(|q| Particle {
                charge: q * charge_unit,
                ..Particle::default()
            })
            .collect();
        for axis in 0..3 {
            let mut read = |letter: char, slot: fn(&mut Particle) -> &mut [f64; 3]| {
                let name = format!("{letter}{}", axis + 1);
                let values = same_length(column(file, &name)?, charges.len(), &name)?;
                beam.particles
                    .iter_mut()
                    .zip(values)
                    .for_each(|(particle, value)| slot(particle)[axis] = value);
                Attempt::Ok(())
            };
            if axis < 2 || needs_xi || file.link_exists("x3") {
                read('x', |particle| &mut particle.position)?;
            }
            read('p', |particle| &mut particle.momentum)?;
            if has_spin {
                read('s', |particle| &mut particle.spin)?;
            }
        }
        Ok(beam)
    }

    /// The mean x, y and ξ, weighted by charge; `None` if there is no charge.
    pub fn centroid(&self) -> Option<[f64; 3]> {
        let sum = |value: &dyn Fn(&Particle) -> f64| {
            self.particles
                .iter()
                .map(|particle| particle.charge.abs() * value(particle))
                .sum::<f64>()
        };
        let total = sum(&|_| 1.0);
        (total > 0.0)
            .then(|| [0, 1, 2].map(|axis| sum(&|particle| particle.position[axis]) / total))
    }
}

fn column(parent: &Group, name: &str) -> Attempt<Vec<f64>> {
    let dataset = parent
        .dataset(name)
        .map_err(|_| format!("{} has no dataset `{name}`", parent.name()))?;
    check_size(&dataset)?;
    let values: Vec<f64> = dataset.read_raw()?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(index) => Err(format!(
            "{} is {} for particle {index}",
            dataset.name(),
            values[index]
        )
        .into()),
        None => Ok(values),
    }
}

fn same_length(values: Vec<f64>, count: usize, name: &str) -> Attempt<Vec<f64>> {
    if values.len() != count {
        return Err(format!("`{name}` has {} values for {count} particles", values.len()).into());
    }
    Ok(values)
}

struct Species {
    group: Group,
    count: usize,
}

impl Species {
    fn location(&self, path: &str) -> Attempt<Location> {
        let found = self
            .group
            .dataset(path)
            .and_then(|dataset| dataset.as_location());
        let found = found.or_else(|_| self.group.group(path)?.as_location());
        found.map_err(|_| format!("{} has no record `{path}`", self.group.name()).into())
    }

    /// A record's component in SI, whether it is stored as a list or as a constant.
    fn component(&self, path: &str) -> Attempt<Vec<f64>> {
        let location = self.location(path)?;
        let unit = location.number("unitSI")?;
        let mut values = match location.optional_number("value")? {
            Some(value) => vec![value; self.count],
            None => same_length(column(&self.group, path)?, self.count, path)?,
        };
        values.iter_mut().for_each(|value| *value *= unit);
        Ok(values)
    }

    /// The same for one real particle, where the file holds the macro-particle's.
    fn of_real_particle(&self, path: &str, weights: &[f64]) -> Attempt<Vec<f64>> {
        let record = self.location(path.split('/').next().unwrap_or(path))?;
        let mut values = self.component(path)?;
        if record.optional_number("macroWeighted")? == Some(1.0) {
            let power = record.number("weightingPower")?;
            values
                .iter_mut()
                .zip(weights)
                .filter(|(_, weight)| **weight > 0.0)
                .for_each(|(value, weight)| *value /= weight.powf(power));
        }
        Ok(values)
    }

    /// The charge or mass that all the particles share.
    fn shared(&self, name: &str, weights: &[f64]) -> Attempt<Option<f64>> {
        let values = self.of_real_particle(name, weights)?;
        let mut values = values
            .into_iter()
            .zip(weights)
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(value, _)| value);
        let first = values.next();
        if first.is_some_and(|first| {
            first == 0.0 || values.any(|value| (value / first - 1.0).abs() > 1e-5)
        }) {
            return Err(format!(
                "the particles of a beam must share one `{name}` that is not zero"
            )
            .into());
        }
        Ok(first)
    }
}

fn from_openpmd(file: &File, selection: &Selection, scales: Scales) -> Attempt<ImportedBeam> {
    let iteration = Iteration::open(file, selection.iteration)?;
    let section = iteration
        .section("particles")?
        .ok_or("the file holds no particles")?;
    let group = section.group(&choose(
        "species",
        selection.name.as_deref(),
        &section.member_names()?,
    )?)?;
    // An empty record may be stored as a constant, and Wake-T's constants do not know their length.
    let lists = [
        "position/x",
        "position/y",
        "position/z",
        "momentum/z",
        "weighting",
    ];
    let list = lists.iter().find_map(|path| group.dataset(path).ok());
    let count = list.map_or(Ok(0), |dataset| {
        check_size(&dataset).map(|()| dataset.size())
    })?;
    let species = Species { group, count };

    let weights = species.component("weighting")?;
    if weights.iter().any(|weight| *weight < 0.0) {
        return Err("a particle has a negative `weighting`".into());
    }
    let (charge, mass) = (
        species.shared("charge", &weights)?,
        species.shared("mass", &weights)?,
    );
    if mass.is_some_and(|mass| mass < 0.0) {
        return Err("the `mass` is negative".into());
    }
    let per_weight = charge.unwrap_or(0.0) / scales.si(Dimension::Charge);
    let mut particles: Vec<_> = weights
        .iter()
        .map(|weight| Particle {
            charge: weight * per_weight,
            ..Particle::default()
        })
        .collect();

    let has_spin = species.group.link_exists("spin");
    let distance = iteration.distance(
        species
            .location("position")?
            .optional_number("timeOffset")?
            .unwrap_or(0.0),
    )?;
    let (metres, unit_momentum) = (
        scales.si(Dimension::Length),
        mass.unwrap_or(ELECTRON_MASS) * LIGHT_SPEED,
    );
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let positions = species.component(&format!("position/{name}"))?;
        let offsets = species.component(&format!("positionOffset/{name}"))?;
        let momenta = species.of_real_particle(&format!("momentum/{name}"), &weights)?;
        let spins = if has_spin {
            species.component(&format!("spin/{name}"))?
        } else {
            vec![0.0; count]
        };
        for (index, particle) in particles.iter_mut().enumerate() {
            let position = if axis == 2 {
                (distance - offsets[index]) - positions[index]
            } else {
                offsets[index] + positions[index]
            };
            particle.position[axis] = position / metres;
            particle.momentum[axis] = momenta[index] / unit_momentum;
            particle.spin[axis] = spins[index];
        }
    }
    let (charge, mass) = (
        charge.map(|charge| charge / ELEMENTARY_CHARGE),
        mass.map(|mass| mass / ELECTRON_MASS),
    );
    Ok(ImportedBeam {
        particles,
        charge,
        mass,
        has_spin,
    })
}
