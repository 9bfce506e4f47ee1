//! Putting a setup together, and checking it.

use std::collections::BTreeSet;
use std::fmt::Display;

use pgc_envelope::{ChiTiming, EnvelopeSolver};
use qsa_fields::WakeOptions;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{Element, Pusher};

use super::checked::{Setup, gas_ion};
use super::parts::{Drivers, GasSpecies, IntoBeam, Laser, NamedBeam, Species};
use crate::error::Error;

/// A [`Setup`] in the making. Nothing is checked until [`build`](Self::build).
#[derive(Debug)]
#[must_use]
pub struct SetupBuilder {
    setup: Setup,
    refused_beam: Option<Error>,
}

impl Setup {
    /// An empty box with M = 0.
    pub fn builder(grid: RadialGrid, xi: XiGrid) -> SetupBuilder {
        let setup = Self {
            grid: grid.whole(),
            xi,
            max_mode: 0,
            seed: 1,
            lasers: Vec::new(),
            species: Vec::new(),
            gases: Vec::new(),
            beams: Vec::new(),
            elements: Vec::new(),
            wake: WakeOptions::default(),
            chi: ChiTiming::default(),
        };
        SetupBuilder {
            setup,
            refused_beam: None,
        }
    }
}

impl SetupBuilder {
    /// Keeps the harmonics up to M = `max_mode`. Whatever is not round needs some.
    pub fn max_mode(mut self, max_mode: usize) -> Self {
        self.setup.max_mode = max_mode;
        self
    }

    /// Sets the seed of the plasma's random numbers, 1 by default. Each beam has its own.
    pub fn seed(mut self, seed: u64) -> Self {
        self.setup.seed = seed;
        self
    }

    /// Sets the bounds of the wake's corrector.
    pub fn wake(mut self, options: WakeOptions) -> Self {
        self.setup.wake = options;
        self
    }

    /// Sets where in a step the lasers take χ.
    pub fn chi(mut self, timing: ChiTiming) -> Self {
        self.setup.chi = timing;
        self
    }

    /// Adds a laser.
    pub fn laser(mut self, laser: impl Into<Laser>) -> Self {
        self.setup.lasers.push(laser.into());
        self
    }

    /// Adds a species of plasma.
    pub fn species(mut self, species: Species) -> Self {
        self.setup.species.push(species);
        self
    }

    /// Adds a gas.
    pub fn gas(mut self, gas: GasSpecies) -> Self {
        self.setup.gases.push(gas);
        self
    }

    /// Adds a beam.
    pub fn beam(mut self, name: &str, beam: impl IntoBeam) -> Self {
        match beam.into_beam() {
            Ok(beam) => self.setup.beams.push(NamedBeam::new(name, beam)),
            Err(cause) => self.refused_beam = self.refused_beam.or(Some(refused(name, cause))),
        }
        self
    }

    /// Adds an external field, which acts on all beams.
    pub fn element(mut self, element: Element) -> Self {
        self.setup.elements.push(element);
        self
    }

    /// Adds the lasers and beams that another simulation ended with.
    pub fn drivers(mut self, drivers: Drivers) -> Self {
        self.setup.lasers.extend(drivers.lasers);
        self.setup.beams.extend(drivers.beams);
        self
    }

    /// The checked setup.
    ///
    /// # Errors
    /// Naming the part at fault: a name that is used twice, a beam that cannot be, a pulse that the
    /// harmonics cannot hold, or a bound of the corrector that is not a size.
    pub fn build(self) -> Result<Setup, Error> {
        let Self {
            mut setup,
            refused_beam,
        } = self;
        refused_beam.map_or(Ok(()), Err)?;
        complete(&mut setup);
        add_injected_beams(&mut setup)?;
        require_distinct_names(&setup)?;
        setup
            .beams
            .iter()
            .try_for_each(|named| require_known_forces(&setup, named))?;
        for gas in &setup.gases {
            gas.ion_species()
                .map_err(|cause| refused(&gas.electrons.name, cause))?;
        }
        let Setup {
            grid, xi, max_mode, ..
        } = &setup;
        for Laser {
            name,
            pulse,
            scheme,
        } in &setup.lasers
        {
            EnvelopeSolver::new(pulse.carrier(), grid, *xi, *max_mode, *scheme)
                .and_then(|_| pulse.sample(grid, *max_mode, xi.front()))
                .map_err(|cause| refused(name, cause))?;
        }
        let mut tolerances = [
            setup.wake.relative_tolerance,
            setup.wake.absolute_tolerance,
            setup.wake.shortcuts,
        ]
        .into_iter()
        .flatten();
        if let Some(bad) = tolerances.find(|tolerance| !(0.0..).contains(tolerance)) {
            return Err(refused(
                "the corrector",
                format!("a tolerance must be 0 or more, but is {bad}"),
            ));
        }
        Ok(setup)
    }
}

/// Fills in the names and lattices that were left to the setup.
fn complete(setup: &mut Setup) {
    fn number<'a>(stem: &str, names: impl Iterator<Item = &'a mut String>) {
        for (name, number) in names.zip(1..).filter(|(name, _)| name.is_empty()) {
            *name = format!("{stem}{number}");
        }
    }
    number(
        "laser",
        setup.lasers.iter_mut().map(|laser| &mut laser.name),
    );
    number("beam", setup.beams.iter_mut().map(|beam| &mut beam.name));
    number(
        "plasma",
        setup.species.iter_mut().map(|species| &mut species.name),
    );
    number(
        "gas",
        setup.gases.iter_mut().map(|gas| &mut gas.electrons.name),
    );
    let electrons = setup.gases.iter_mut().map(|gas| &mut gas.electrons);
    for species in setup.species.iter_mut().chain(electrons) {
        species.fit_lattice(setup.max_mode);
    }
}

fn add_injected_beams(setup: &mut Setup) -> Result<(), Error> {
    for (gas, empty) in setup
        .gases
        .iter()
        .filter_map(|gas| Some((gas, gas.empty_beam()?)))
    {
        let Some(given) = setup.beams.iter().find(|named| named.name == empty.name) else {
            setup.beams.push(empty);
            continue;
        };
        let (given, own) = (&given.beam, &empty.beam);
        if (given.charge(), given.mass()) != (own.charge(), own.mass())
            || given.pusher() == Pusher::Frozen
            || given.spin().is_some()
        {
            let cause = format!(
                "it injects into {}, which is frozen, has spin or is of other particles",
                empty.name
            );
            return Err(refused(&gas.electrons.name, cause));
        }
    }
    Ok(())
}

fn require_known_forces(
    setup: &Setup,
    NamedBeam { name, beam, .. }: &NamedBeam,
) -> Result<(), Error> {
    if beam.pusher() == Pusher::Reduced && setup.elements.iter().any(Element::has_axial_field) {
        return Err(refused(
            name,
            "the reduced pusher does not feel an element's B_z; use the Boris pusher",
        ));
    }
    let Some(scattering) = beam.scattering() else {
        return Ok(());
    };
    if let Some(gas) = setup
        .gases
        .iter()
        .find(|gas| gas_ion(&scattering, &gas.gas).is_none())
    {
        let cause = format!(
            "its scattering depends on how far {} is ionized; give that as `gas_level`",
            gas.electrons.name
        );
        return Err(refused(name, cause));
    }
    // Deuterons scatter as protons do.
    let is_heavy = |one: &&Species| {
        one.kind.charge() > 0.0 && (one.kind.charge() > 1.0 || one.kind.charge_to_mass() < 1.5e-4)
    };
    match setup
        .species
        .iter()
        .find(is_heavy)
        .filter(|_| scattering.ions.is_none())
    {
        Some(ions) => Err(refused(
            name,
            format!(
                "its scattering depends on what {} is; give its `element` and `level`",
                ions.name
            ),
        )),
        None => Ok(()),
    }
}

fn require_distinct_names(setup: &Setup) -> Result<(), Error> {
    let mut names = (setup.lasers.iter().map(|laser| &laser.name))
        .chain(setup.beams.iter().map(|beam| &beam.name))
        .chain(setup.populations().map(|species| &species.name));
    let mut seen = BTreeSet::new();
    names
        .find(|name| !seen.insert(*name))
        .map_or(Ok(()), |name| Err(refused(name, "the name is used twice")))
}

fn refused(part: &str, cause: impl Display) -> Error {
    Error::Setup {
        part: part.to_owned(),
        cause: cause.to_string(),
    }
}
