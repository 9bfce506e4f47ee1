//! From a native deck's tree to a [`Run`].

mod beam;
mod beam_effects;
mod beam_file;
mod beam_profile;
mod choices;
mod density_map;
mod element;
mod grid;
mod imports;
mod laser;
mod laser_file;
mod output;
mod plasma;
mod sizing;
mod steps;
mod thinning;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::PathBuf;

use choices::Choices;
use imports::Imports;
pub(crate) use output::catalogue;
use pgc_envelope::ChiTiming;
use qsa_engine::{Density, WakeOptions};

use crate::error::{Error, ErrorKind, Origin, Result};
use crate::estimate::{self, Scales};
use crate::formula::Formula;
use crate::import::Importer;
use crate::keys::{self, DEFAULT_DENSITY_SI, PARTICLES, Reader, Visits};
use crate::note::Note;
use crate::run::{Digests, Provenance, Run, stable_hash};
use crate::setting::Setting;
use crate::supplied::Supplied;
use crate::syntax::Node;
use crate::units::{Dimension, Units, split_quantity};

/// The version of the deck format.
pub(crate) const VERSION: usize = 1;

/// What every section is built with, and adds to.
struct Builder<'a> {
    setting: &'a Setting,
    /// The deck before its values lost their units.
    written: &'a Node,
    /// `None` if the deck gives no reference density.
    units: Option<Units>,
    grid: Reader<'a>,
    seed: u64,
    names: Vec<String>,
    scales: Scales,
    choices: Choices,
    imports: Imports,
    digests: BTreeMap<String, String>,
    functions: BTreeMap<String, Density>,
}

pub(crate) fn run(written: &Node, setting: &Setting, notes: Vec<Note>) -> Result<Run> {
    let units = reference_units(written)?;
    let checked = keys::check(written, units.as_ref())?;
    let visits = Visits::default();
    let deck = Reader::new(&checked, &visits);
    let (simulation, solver) = (deck.table("simulation"), deck.table("solver"));
    deck.node("version");
    simulation.node("density");
    let mut choices = Choices::default();
    let seed = seed(&simulation, &mut choices)?;
    let scales = Scales::new(simulation.get("length")?);
    let mut builder = Builder {
        setting,
        written,
        units,
        grid: deck.table("grid"),
        seed,
        names: Vec::new(),
        scales,
        choices,
        imports: Imports::of(&deck, &setting.folder),
        digests: BTreeMap::new(),
        functions: BTreeMap::new(),
    };

    // The drivers and the densities come first, because the numerical choices follow from them.
    let lasers = builder.each(&deck, "laser", Builder::laser)?;
    let mut beams = builder.each(&deck, "beam", Builder::beam)?;
    let plasmas = builder.each(&deck, "plasma", Builder::plasma)?;
    let gases = builder.each(&deck, "gas", Builder::gas)?;
    let elements = deck
        .tables("element")
        .iter()
        .map(|keys| builder.element(keys))
        .collect::<Result<Vec<_>>>()?;
    builder.scales.elements.clone_from(&elements);
    Density::in_batches(|| builder.scales.survey_plasma(builder.grid.given("radius")))?;
    let (grid, xi, max_mode) = builder.grids()?;
    builder.fit_beams(&mut beams, &deck.tables("beam"), &grid, xi)?;
    let lattice = sizing::lattice(&builder.scales, xi, max_mode);
    let species = plasmas
        .into_iter()
        .map(|plasma| builder.sampled(plasma, lattice))
        .collect::<Result<_>>()?;
    let gases = gases
        .into_iter()
        .map(|gas| builder.sampled_gas(gas, lattice, &mut beams))
        .collect::<Result<_>>()?;
    let positions = builder.positions(&simulation)?;

    let mut run = Run {
        dialect: setting.dialect,
        units: builder.units_or_default(),
        grid,
        xi,
        max_mode,
        seed,
        nodes: simulation.given("nodes"),
        output: builder.output(&deck.table("output"))?,
        checkpoint: output::checkpoint(&deck.table("checkpoint"))?,
        positions,
        lasers,
        species,
        gases,
        beams,
        elements,
        wake: wake_options(&solver),
        chi: if solver.get::<String>("chi")? == "lagged" {
            ChiTiming::Lagged
        } else {
            ChiTiming::Centred
        },
        notes,
        provenance: Provenance {
            deck: builder.resolved(&checked),
            setting: setting.clone(),
            chosen: builder.choices.keys(),
            digests: builder.digests,
            functions: builder.functions,
            scales: builder.scales,
            as_read: Digests::default(),
        },
    };
    output::select(
        &deck.table("output"),
        &builder.grid,
        &mut run,
        &mut builder.choices,
    )?;
    visits.require_all(&checked)?;
    estimate::require_memory(&run, &deck)?;
    laser::require_finite(&run)?;
    run.notes.extend(builder.imports.review(&run)?);
    run.provenance.as_read = Digests::of(&run);
    run.notes.extend(builder.choices.notes());
    run.notes.extend(estimate::warnings(&run, &deck));
    run.notes.sort_by_key(|note| note.level);
    Ok(run)
}

/// The units that `simulation.density` sets. The version is checked first, since a deck of a
/// later format would otherwise be refused for some key that is new in it.
pub(crate) fn reference_units(deck: &Node) -> Result<Option<Units>> {
    if let Some(version) = deck
        .get("version")
        .filter(|node| node.number().is_some_and(|n| n > VERSION as f64))
    {
        let message = format!(
            "this program reads decks of version {VERSION}, not {}",
            version.described()
        );
        return Err(version
            .origin
            .error(ErrorKind::Unsupported, message)
            .with_hint("install a newer qpad"));
    }
    let Some(node) = deck
        .get("simulation")
        .and_then(|section| section.get("density"))
    else {
        return Ok(None);
    };
    let hint = "give the reference density like \"1.5e18 cm^-3\"";
    if node
        .text()
        .and_then(split_quantity)
        .is_none_or(|(_, unit)| unit.is_empty())
    {
        return Err(node.origin.invalid(
            format!("needs a number and a unit, but is {}", node.described()),
            hint,
        ));
    }
    let density = keys::quantity(node, Dimension::Density, Units::new(1.0).as_ref())?;
    let units = Units::new(density).filter(|_| density >= 1.0);
    units.map(Some).ok_or_else(|| {
        node.origin.invalid(
            format!("must be at least 1 m^-3, but is {}", node.described()),
            hint,
        )
    })
}

fn wake_options(solver: &Reader<'_>) -> WakeOptions {
    let mut options = WakeOptions::default();
    options.max_passes = solver.given("passes");
    options.relative_tolerance = solver.given("relative_tolerance");
    options.absolute_tolerance = solver.given("absolute_tolerance");
    options.shortcuts = solver.given("shortcuts");
    options
}

fn seed(simulation: &Reader<'_>, choices: &mut Choices) -> Result<u64> {
    match simulation.get::<usize>("seed")? {
        0 => {
            let drawn = getrandom::u32().map_err(|cause| {
                simulation
                    .at("seed")
                    .invalid(format!("cannot be drawn: {cause}"), "give one above 0")
            })?;
            let seed = drawn as usize + 1;
            choices.record(
                ("simulation", None, "seed"),
                seed,
                format!("{seed}, drawn from the system"),
            );
            Ok(seed as u64)
        }
        seed => Ok(seed as u64),
    }
}

impl<'a> Builder<'a> {
    /// Builds every entry of a repeated section, given its index and a name that no other has.
    fn each<T>(
        &mut self,
        deck: &Reader<'a>,
        section: &'static str,
        build: fn(&mut Self, &Entry<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut built = Vec::new();
        for (index, keys) in deck.tables(section).into_iter().enumerate() {
            let name = keys
                .given("name")
                .unwrap_or_else(|| format!("{section}{}", index + 1));
            self.require_free_name(&name, &keys.at("name"))?;
            self.names.push(name.clone());
            built.push(build(
                self,
                &Entry {
                    keys,
                    section,
                    index,
                    name,
                },
            )?);
        }
        Ok(built)
    }

    fn require_free_name(&self, name: &String, at: &Origin) -> Result<()> {
        if !is_valid_name(name) {
            return Err(at.invalid(
                "is not a valid name",
                "start with a letter, and use up to 64 letters, digits and _",
            ));
        }
        if self.names.contains(name) || output::is_reserved(name) {
            return Err(at.invalid(
                format!("`{name}` is already in use"),
                "give each laser, plasma, gas and beam a name of its own",
            ));
        }
        Ok(())
    }

    fn units_or_default(&self) -> Units {
        self.units.unwrap_or(Units::of(DEFAULT_DENSITY_SI))
    }

    /// The units, for a key whose meaning depends on the reference density.
    fn units_for(&self, origin: &Origin) -> Result<Units> {
        let hint = "add density = \"1e18 cm^-3\", or your own, to [simulation]";
        self.units.ok_or_else(|| {
            origin.invalid(
                "depends on the reference density, but simulation.density is missing",
                hint,
            )
        })
    }

    /// The file that `key` names, relative to the deck.
    fn path(&self, keys: &Reader<'_>, key: &str) -> Result<PathBuf> {
        Ok(self.setting.folder.join(keys.get::<String>(key)?))
    }

    fn importer(&self, origin: &Origin) -> Result<&'a dyn Importer> {
        let error = || {
            origin
                .error(ErrorKind::Unsupported, "cannot be read without an importer")
                .with_hint("call Deck::with_importer")
        };
        self.setting.importer.as_deref().ok_or_else(error)
    }

    /// What a program has supplied for `key`, if `pick` finds it to be of the right kind.
    fn supplied<T>(
        &self,
        keys: &Reader<'_>,
        key: &str,
        pick: impl Fn(&'a Supplied) -> Option<T>,
    ) -> Result<T> {
        let found = self.setting.supplied.get(&keys.get::<String>(key)?);
        found.and_then(pick).ok_or_else(|| {
            let instead = if key == "function" { "formula" } else { "file" };
            keys.at(key).invalid(
                format!("takes a {key} from a program, such as one in Python"),
                format!("a deck that is text has `{instead}` in its place"),
            )
        })
    }

    /// A formula, and how many of its units of length make one c/ωp.
    fn formula(
        &self,
        owner: &Reader<'_>,
        node: &Node,
        variables: &[&str],
    ) -> Result<(Formula, f64)> {
        let mut scale = 1.0;
        if let Some(unit) = owner.given::<String>("formula_unit") {
            let origin = owner.at("formula_unit");
            let si = Dimension::Duration.unit_si(&unit).ok_or_else(|| {
                origin.invalid(
                    format!("`{unit}` is not a unit of length"),
                    "use one of nm, um, mm, cm, m",
                )
            })?;
            scale = self.units_for(&origin)?.length_si() / si;
        }
        Ok((Formula::parse(node, variables)?, scale))
    }

    /// The checked deck with the choices filled in, which gives this same run.
    fn resolved(&self, checked: &Node) -> Node {
        let mut deck = checked.clone();
        deck.put("version", VERSION);
        let density = self
            .written
            .get("simulation")
            .and_then(|section| section.get("density"));
        if let (Some(section), Some(density)) = (deck.get_mut("simulation"), density) {
            section.insert("density", density.clone());
        }
        self.choices.apply(&mut deck);
        deck
    }
}

fn is_valid_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && name.len() <= 64
}

/// One entry of a repeated section.
#[derive(Clone)]
struct Entry<'a> {
    keys: Reader<'a>,
    section: &'static str,
    index: usize,
    name: String,
}

impl Entry<'_> {
    fn path(&self, key: &'static str) -> choices::Path {
        (self.section, Some(self.index), key)
    }

    fn key(&self, key: &str) -> String {
        format!("{}[{}].{key}", self.section, self.index)
    }

    /// The charge and the mass of its particle, and the anomalous moment if that is known.
    fn particle(&self) -> Result<(f64, f64, Option<f64>)> {
        let node: Node = self.keys.get("particle")?;
        if let Some(&(_, charge, mass, anomaly)) = PARTICLES
            .iter()
            .find(|(name, ..)| Some(*name) == node.text())
        {
            return Ok((charge, mass, Some(anomaly)));
        }
        let particle = self.keys.table("particle");
        match particle.get("charge")? {
            0.0 => Err(particle
                .at("charge")
                .invalid("must not be zero", "an electron has -1")),
            charge => Ok((charge, particle.get("mass")?, None)),
        }
    }
}

/// Reports a physics crate's refusal at a key of the deck.
fn refused<E: Display>(origin: Origin) -> impl Fn(E) -> Error {
    move |cause| {
        origin.invalid(
            cause,
            "a bare number is in plasma units; `qpad schema --markdown` describes every key",
        )
    }
}

/// A few characters that stand for what a file held.
pub(crate) fn digest(values: impl IntoIterator<Item = f64>) -> String {
    let bytes = values.into_iter().flat_map(|x| (x as f32).to_le_bytes());
    format!("contents {:016x}", stable_hash(bytes))
}
