//! The records of one openPMD species, as columns in SI.

use hdf5::{Group, Location};

use super::selection::checked_size;
use super::series::{HIPACE_MARK, check_dimension};
use crate::error::Attempt;
use crate::h5::Attributes;

/// What HiPACE++ writes in place of a true `unitSI`.
const HIPACE_UNIT: &str = "HiPACE++_reference_unitSI";
/// The density for which those units hold. A run in normalized units has none, and writes 1.
pub(super) const HIPACE_DENSITY: &str = "HiPACE++_Plasma_Density";

pub(super) struct Records {
    pub group: Group,
    /// For each particle in the file, whether it is read.
    alive: Vec<bool>,
    /// Takes HiPACE++'s lengths and weights, which both go as 1/√n, to the density of the run.
    density_factor: Option<f64>,
}

impl Records {
    /// `density` is that of a HiPACE++ run in normalized units.
    pub fn open(group: Group, density: f64) -> Attempt<Self> {
        let is_normalized = group.optional_number(HIPACE_DENSITY)? == Some(1.0);
        let mut records = Self {
            group,
            alive: Vec::new(),
            density_factor: is_normalized.then(|| density.powf(-0.5)),
        };
        records.alive = vec![true; records.stored_count()?];
        Ok(records)
    }

    /// A list knows its length. The `shape` of a constant comes second, since Wake-T and FBPIC
    /// give theirs as 1 whatever the count.
    fn stored_count(&self) -> Attempt<usize> {
        let vectors = ["position", "momentum"]
            .into_iter()
            .flat_map(|record| ["x", "y", "z"].map(|axis| format!("{record}/{axis}")));
        let list = vectors
            .chain(["weighting", "weight", "time"].map(String::from))
            .find_map(|path| self.group.dataset(&path).ok());
        if let Some(list) = list {
            return checked_size(&list.name(), &list.shape());
        }
        if self.group.is_empty() {
            return Ok(0);
        }
        let constant = self.location("position/x")?;
        checked_size(&constant.name(), &constant.list("shape")?)
    }

    /// Leaves out the particles whose `particleStatus` is not 1, and counts them.
    pub fn drop_dead(&mut self) -> Attempt<usize> {
        if self.has("particleStatus") {
            let status = self.component("particleStatus", None)?;
            self.alive = status.iter().map(|status| *status == 1.0).collect();
        }
        Ok(self.alive.len() - self.count())
    }

    /// The particles that are read.
    pub fn count(&self) -> usize {
        self.alive.iter().filter(|alive| **alive).count()
    }

    /// The particles in the file, dead or alive.
    pub fn stored(&self) -> usize {
        self.alive.len()
    }

    pub fn is_normalized(&self) -> bool {
        self.density_factor.is_some()
    }

    /// Whether HiPACE++ has said what one unit of the component at `path` is.
    pub fn has_hipace_unit(&self, path: &str) -> bool {
        self.group.has(HIPACE_MARK) && self.location(path).is_ok_and(|at| at.has(HIPACE_UNIT))
    }

    pub fn has(&self, path: &str) -> bool {
        self.location(path).is_ok()
    }

    pub fn location(&self, path: &str) -> Attempt<Location> {
        let found = self.group.dataset(path).and_then(|list| list.as_location());
        let found = found.or_else(|_| self.group.group(path)?.as_location());
        found.map_err(|_| format!("{} has no record `{path}`", self.group.name()).into())
    }

    /// A record's component in SI, whether it is stored as a list or as a constant. One that has
    /// a dimension, given as `powers`, must state its unit.
    pub fn component(&self, path: &str, powers: Option<[f64; 7]>) -> Attempt<Vec<f64>> {
        let location = self.location(path)?;
        let stored = match location.optional_number("value")? {
            Some(value) => vec![value; self.stored()],
            None => same_length(list(&self.group, path)?, self.stored(), path)?,
        };
        let living = || {
            let flagged = stored.iter().copied().enumerate().zip(&self.alive);
            flagged.filter_map(|(entry, alive)| alive.then_some(entry))
        };
        require_finite(&location.name(), living())?;
        if let Some(powers) = powers {
            check_dimension(&location, powers)?;
            check_dimension(&self.location(record_of(path))?, powers)?;
        }
        let needs_unit = powers.is_some() && living().any(|(_, value)| value != 0.0);
        let unit = self.unit(path, &location, needs_unit)?;
        Ok(living().map(|(_, value)| value * unit).collect())
    }

    /// The ids, if the file lists them and no two particles share one.
    pub fn ids(&self) -> Option<Vec<u64>> {
        let list = self.group.dataset("id").ok()?;
        let stored = (list.size() == self.stored())
            .then(|| list.read_raw::<u64>())?
            .ok()?;
        let living = stored.into_iter().zip(&self.alive);
        let ids: Vec<u64> = living
            .filter_map(|(id, alive)| alive.then_some(id))
            .collect();
        let mut sorted = ids.clone();
        sorted.sort_unstable();
        sorted.is_sorted_by(|one, next| one < next).then_some(ids)
    }

    /// A [component](Self::component), or zeros if the record is absent.
    pub fn or_zeros(&self, path: &str, powers: [f64; 7]) -> Attempt<Vec<f64>> {
        if self.has(path) {
            self.component(path, Some(powers))
        } else {
            Ok(vec![0.0; self.count()])
        }
    }

    fn unit(&self, path: &str, location: &Location, is_needed: bool) -> Attempt<f64> {
        let unit = if self.has_hipace_unit(path) {
            let follows_density = path.starts_with("position") || path == "weighting";
            let factor = self.density_factor.filter(|_| follows_density);
            location.number(HIPACE_UNIT)? * factor.unwrap_or(1.0)
        } else if is_needed || location.has("unitSI") {
            location.number("unitSI")?
        } else {
            1.0
        };
        if unit <= 0.0 && is_needed {
            return Err(format!("the `unitSI` of {} is {unit}", location.name()).into());
        }
        Ok(unit)
    }

    /// The power of the weighting that the values at `path` include: 0 if they are a real particle's.
    pub fn weighting_power(&self, path: &str) -> Attempt<f64> {
        let record = self.location(record_of(path))?;
        if record.optional_number("macroWeighted")? == Some(1.0) {
            record.number("weightingPower")
        } else {
            Ok(0.0)
        }
    }
}

fn record_of(path: &str) -> &str {
    path.split_once('/').map_or(path, |(record, _)| record)
}

pub(super) fn list(parent: &Group, name: &str) -> Attempt<Vec<f64>> {
    let dataset = parent
        .dataset(name)
        .map_err(|_| format!("{} has no dataset `{name}`", parent.name()))?;
    checked_size(&dataset.name(), &dataset.shape())?;
    Ok(dataset.read_raw()?)
}

/// `values` come with the numbers of their particles.
pub(super) fn require_finite(
    name: &str,
    mut values: impl Iterator<Item = (usize, f64)>,
) -> Attempt<()> {
    match values.find(|(_, value)| !value.is_finite()) {
        Some((index, value)) => Err(format!("{name} is {value} for particle {index}").into()),
        None => Ok(()),
    }
}

pub(super) fn same_length(values: Vec<f64>, count: usize, name: &str) -> Attempt<Vec<f64>> {
    if values.len() != count {
        return Err(format!("`{name}` has {} values for {count} particles", values.len()).into());
    }
    Ok(values)
}
