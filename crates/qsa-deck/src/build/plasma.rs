//! `[[plasma]]` and `[[gas]]`.

use qsa_engine::{Density, GasSpecies, NamedBeam, Species};
use qsa_particles::ionization::{Element, Gas};
use qsa_particles::plasma::{self, Lattice};

use super::laser::curve;
use super::{Builder, Entry, digest, refused};
use crate::error::{ErrorKind, Result};
use crate::estimate::PlasmaScales;
use crate::keys::Reader;
use crate::limits;
use crate::profile::{Along, Channel, Curve, Profile};
use crate::supplied::{Supplied, probed};
use crate::syntax::{Node, read_text};
use crate::table::{Axis, Request, read_table};

/// In V/m, for an ionization energy of 1 eV and an ion of charge 1.
const SUPPRESSING_FIELD: f64 = 1.736e8;
/// The quanta of a gas that injects. They give a bunch some 10⁴ to 10⁵ particles.
const INJECTING_QUANTA: usize = 12;

/// A species whose particles have yet to be counted, which takes the grid.
pub(super) struct Unsampled<'a> {
    entry: Entry<'a>,
    density: Profile,
}

impl<'a> Builder<'a> {
    pub(super) fn plasma(&mut self, entry: &Entry<'a>) -> Result<Unsampled<'a>> {
        let (charge, mass, _) = entry.particle()?;
        self.unsampled(entry, charge * charge / mass, None)
    }

    pub(super) fn gas(&mut self, entry: &Entry<'a>) -> Result<(Gas, Unsampled<'a>)> {
        let keys = &entry.keys;
        let element: Element = keys
            .get::<String>("element")?
            .trim()
            .parse()
            .map_err(|cause| {
                keys.at("element")
                    .invalid(cause, "give the chemical symbol")
            })?;
        let mut gas = Gas::new(element, self.units_for(&keys.origin)?.density_si())
            .map_err(refused(keys.origin.clone()))?;
        let levels =
            keys.get("initial_level")?..keys.given("max_level").unwrap_or(element.atomic_number());
        let blamed = if keys.has("max_level") {
            "max_level"
        } else {
            "initial_level"
        };
        gas = gas
            .with_levels(levels.clone())
            .map_err(refused(keys.at(blamed)))?;
        let chosen = || {
            keys.has("injects").then(|| {
                self.choices
                    .record_count(entry.path("quanta"), INJECTING_QUANTA)
            })
        };
        if let Some(quanta) = keys.given("quanta").or_else(chosen) {
            gas = gas
                .with_quanta(quanta)
                .map_err(refused(keys.at("quanta")))?;
        }
        // Lasers strip the outer shells, and beams seldom more than one level.
        let reach = if self.scales.lasers.is_empty() {
            0.0
        } else {
            200.0
        };
        let first = levels.start;
        let freed = element.energies()[levels]
            .iter()
            .filter(|energy| **energy < reach)
            .count()
            .max(1);
        // The field that suppresses the barrier.
        let energy = element.energies()[first + freed - 1];
        let threshold = SUPPRESSING_FIELD * energy * energy
            / (first + freed) as f64
            / self.units_for(&keys.origin)?.electric_field_si();
        Ok((gas, self.unsampled(entry, freed as f64, Some(threshold))?))
    }

    fn unsampled(
        &mut self,
        entry: &Entry<'a>,
        weight: f64,
        threshold: Option<f64>,
    ) -> Result<Unsampled<'a>> {
        let density = self.density(entry)?;
        let origin = ["formula", "function"]
            .into_iter()
            .find(|key| entry.keys.has(key))
            .map_or_else(|| entry.keys.origin.clone(), |key| entry.keys.at(key));
        self.scales.plasmas.push(PlasmaScales {
            density: density.clone(),
            weight,
            threshold,
            injects: entry.section == "gas" && entry.keys.has("injects"),
            origin,
        });
        Ok(Unsampled {
            entry: entry.clone(),
            density,
        })
    }

    pub(super) fn sampled_gas(
        &mut self,
        (gas, electrons): (Gas, Unsampled<'_>),
        usual: Lattice,
        beams: &mut Vec<NamedBeam>,
    ) -> Result<GasSpecies> {
        let keys = electrons.entry.keys.clone();
        let mut gas = GasSpecies::new(gas, self.sampled(electrons, usual)?);
        match keys.node("ions").map(Node::text) {
            Some(Some("moving")) => gas = gas.with_moving_ions(),
            Some(None) => gas.atom_mass = Some(atom_mass(&keys.table("ions"), &gas.gas)?),
            _ => {}
        }
        gas.ion_species().map_err(refused(keys.at("ions")))?;
        gas.injects = keys.given("injects");
        if let (Some(name), Some(empty)) = (&gas.injects, gas.empty_beam()) {
            self.require_free_name(name, &keys.at("injects"))?;
            if beams.iter().all(|named| named.name != *name) {
                let is_open = self
                    .grid
                    .given::<String>("wall")
                    .is_none_or(|wall| wall == "open");
                beams.push(NamedBeam::new(name, empty.beam.with_open_wall(is_open)));
            }
        }
        Ok(gas)
    }

    pub(super) fn sampled(
        &mut self,
        Unsampled { entry, density }: Unsampled<'_>,
        usual: Lattice,
    ) -> Result<Species> {
        let keys = &entry.keys;
        let (charge, mass, _) = entry.particle()?;
        let mut count = |key, chosen| {
            keys.given(key)
                .unwrap_or_else(|| self.choices.record_count(entry.path(key), chosen))
        };
        let lattice = Lattice::new(
            count("particles", usual.rings_a_cell()),
            count("angles", usual.angles()),
        );
        let mut lattice = lattice.map_err(refused(keys.at("angles")))?;
        let is_gas = entry.section == "gas";
        if !is_gas {
            lattice = lattice.with_random_angles(keys.get("random_angles")?);
        }
        let kind =
            plasma::Species::new(charge, mass, lattice).map_err(refused(keys.at("particle")))?;
        let mut kind = kind.with_smoothing(keys.get("smoothing")?);
        if !is_gas {
            kind = kind.with_background(keys.get("neutralized")?);
            kind = kind
                .with_thermal_momentum(thermal_momentum(keys, mass)?)
                .map_err(refused(keys.at("thermal_momentum")))?;
        }
        if let Some(limit) = keys.given("max_weighting") {
            kind = kind
                .with_max_weighting(limit)
                .map_err(refused(keys.at("max_weighting")))?;
        }
        let mut species = Species::new(&entry.name, kind, density.into());
        species.min_density = keys.get("min_density")?;
        Ok(species)
    }

    fn density(&mut self, entry: &Entry<'_>) -> Result<Profile> {
        let keys = &entry.keys;
        let radii = [
            keys.given("inner_radius").unwrap_or(0.0),
            keys.given("outer_radius").unwrap_or(f64::INFINITY),
        ];
        if radii[1] <= radii[0] {
            return Err(keys.at("outer_radius").invalid(
                "must be greater than the inner radius",
                "the plasma lies between the two",
            ));
        }
        let mut absolute = None;
        let mut along: Vec<Along> = ramps(keys)?.into_iter().collect();
        along.extend(
            self.curve(entry, ["profile", "profile_file"], &mut absolute)?
                .map(Along::Curve),
        );
        if keys.has("sine_series") {
            let series = keys.table("sine_series");
            along.push(Along::Sines {
                start: series.get("start")?,
                length: series.get("length")?,
                coefficients: series.get("coefficients")?,
            });
        }
        Ok(Profile {
            axis: keys.get("density")?,
            channel: self.channel(keys)?,
            radii,
            radial: self.curve(
                entry,
                ["radial_profile", "radial_profile_file"],
                &mut absolute,
            )?,
            map: self.density_map(entry, absolute)?,
            along: along.into(),
            formula: keys
                .node("formula")
                .map(|node| self.formula(keys, node, &["x", "y", "r", "s", "z"]))
                .transpose()?,
            function: keys
                .has("function")
                .then(|| self.function(entry))
                .transpose()?,
        })
    }

    fn function(&mut self, entry: &Entry<'_>) -> Result<Density> {
        let keys = &entry.keys;
        let function = self.supplied(keys, "function", |supplied| match supplied {
            Supplied::Function(function) => Some(function),
            _ => None,
        })?;
        // These have a unit or count from `density`, so a product with them would be no density.
        for rival in ["density", "channel"] {
            keys.any_of(&["function", rival])?;
        }
        let density = function.in_plasma_units(self.units_for(&keys.at("function"))?);
        self.digests
            .insert(entry.key("function"), probed(&density, self.scales.length));
        self.functions
            .insert(entry.key("function"), density.clone());
        Ok(density)
    }

    fn channel(&self, plasma: &Reader<'_>) -> Result<Option<Channel>> {
        let Some(node) = plasma.node("channel") else {
            return Ok(None);
        };
        let keys = plasma.table("channel");
        // A Gaussian beam of waist w keeps its size where n = n(0) + 4r²/w⁴.
        let guiding = |waist: f64| 4.0 / waist.powi(4);
        let curvature = if node.text().is_some() {
            let no_laser = || {
                node.origin.invalid(
                    "has no laser to match",
                    "write channel = { matched_waist = \"40 um\" }",
                )
            };
            guiding(
                self.scales
                    .lasers
                    .first()
                    .ok_or_else(no_laser)?
                    .optics
                    .waist,
            )
        } else if keys.one_of(&["matched_waist", "depth"])? == "depth" {
            keys.get::<f64>("depth")? / keys.get::<f64>("radius")?.powi(2)
        } else {
            guiding(keys.get("matched_waist")?)
        };
        Ok(Some(Channel {
            curvature,
            width: keys.given("width").unwrap_or(f64::INFINITY),
        }))
    }

    /// The profile that one of two keys gives, as points or as a file. If its densities have a unit,
    /// `absolute` becomes that key.
    fn curve(
        &mut self,
        entry: &Entry<'_>,
        [inline, file]: [&'static str; 2],
        absolute: &mut Option<&'static str>,
    ) -> Result<Option<Curve>> {
        let keys = &entry.keys;
        let Some(key) = keys.any_of(&[inline, file])? else {
            return Ok(None);
        };
        let interpolation = if inline == "profile" {
            keys.get("interpolation")?
        } else {
            String::new()
        };
        let (positions, densities, is_absolute) = if key == inline {
            let (positions, densities) = keys.points(inline, 2)?;
            let written = self
                .written
                .get(entry.section)
                .map(|list| list.items().get(entry.index).unwrap_or(list));
            let points = written
                .and_then(|table| table.get(inline))
                .map_or(&[][..], Node::items);
            (
                positions,
                densities,
                points.iter().any(|point| point.items()[1].text().is_some()),
            )
        } else {
            let text = read_text(&self.path(keys, file)?, limits::TABLE_BYTES, &keys.at(file))?;
            let (axis, picked_by) = if inline == "profile" {
                (Axis::Along, "profile_columns")
            } else {
                (Axis::Across, "radial_profile_columns")
            };
            let request = Request {
                text: &text,
                at: &keys.at(file),
                axis,
                picked_by,
                picked: keys.node(picked_by),
                stated_by: "file_units",
                stated_units: keys.node("file_units"),
                is_map: false,
            };
            let table = read_table(&request, self.units.as_ref())?;
            self.digests.insert(
                entry.key(file),
                digest(table.positions.iter().chain(&table.densities).copied()),
            );
            (table.positions, table.densities, table.absolute)
        };
        if is_absolute {
            require_no_other_density(keys, key)?;
            *absolute = Some(key);
        }
        let shape = curve(&positions, &densities, &interpolation).map_err(refused(keys.at(key)))?;
        Ok(Some(Curve {
            positions: positions.into(),
            shape,
        }))
    }
}

fn atom_mass(ions: &Reader<'_>, gas: &Gas) -> Result<f64> {
    let (mass, element) = (ions.get::<f64>("mass")?, gas.element());
    // No isotope is so light, but a mass in u or in kg is.
    if mass < 0.02 * element.mass() {
        let hint = format!(
            "give it in electron masses: {element} has {:.0}",
            element.mass()
        );
        return Err(ions
            .at("mass")
            .invalid("is far too small for an atom", hint));
    }
    Ok(mass)
}

/// Refuses what would multiply `key`, whose densities have a unit.
pub(super) fn require_no_other_density(keys: &Reader<'_>, key: &str) -> Result<()> {
    if (keys.get::<f64>("density")? - 1.0).abs() > 1e-12 {
        let message = format!("would multiply `{key}`, whose densities already have a unit");
        return Err(keys
            .at("density")
            .error(ErrorKind::Value, message)
            .with_hint("remove it, or give the profile as plain factors"));
    }
    if keys.has("function") {
        return Err(keys.at(key).invalid(
            "has densities with a unit, and would multiply `function`",
            "give the profile as plain factors",
        ));
    }
    Ok(())
}

fn thermal_momentum(keys: &Reader<'_>, mass: f64) -> Result<[f64; 3]> {
    match keys.any_of(&["temperature", "thermal_momentum"])? {
        Some("temperature") => Ok([(keys.get::<f64>("temperature")? / mass).sqrt(); 3]),
        _ => keys.get("thermal_momentum"),
    }
}

fn ramps(keys: &Reader<'_>) -> Result<Option<Along>> {
    if !["start", "ramp_up", "ramp_down", "end"]
        .iter()
        .any(|key| keys.has(key))
    {
        return Ok(None);
    }
    let (up, down) = (
        keys.given("ramp_up").unwrap_or(0.0),
        keys.given("ramp_down").unwrap_or(0.0),
    );
    let start = keys.given("start").unwrap_or(0.0);
    let end = if keys.has("ramp_down") || keys.has("end") {
        keys.get("end")?
    } else {
        f64::INFINITY
    };
    if start + up + down > end + 1e-9 * (up + down) {
        return Err(keys.at("end").invalid(
            "comes before the ramps are over",
            "it must be at least start + ramp_up + ramp_down",
        ));
    }
    let smooth = keys.get::<String>("ramp_shape")? == "sin2";
    Ok(Some(Along::Ramps {
        start,
        up,
        down,
        end,
        smooth,
    }))
}
