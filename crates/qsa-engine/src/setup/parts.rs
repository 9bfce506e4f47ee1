//! The lasers, beams, plasma species and gases of a setup.

use pgc_envelope::{Envelope, Pulse, Scheme, XiDerivative};
use qsa_particles::beam::{Beam, BeamError, Bunch, Particles};
use qsa_particles::ionization::{Gas, GasError};
use qsa_particles::plasma::{self, Lattice};

use super::density::Density;

/// A laser pulse and how it is advanced. A [`Pulse`] or a sampled [`Envelope`] converts into one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Laser {
    /// Unique in the run. If it is empty, the setup numbers it: `laser1`, `laser2`, ….
    pub name: String,
    /// The pulse at the start.
    pub pulse: Pulse,
    /// The scheme of its envelope solver.
    pub scheme: Scheme,
}

impl Laser {
    /// A pulse with a name and a scheme of its own.
    pub fn new(name: impl Into<String>, pulse: Pulse, scheme: Scheme) -> Self {
        Self {
            name: name.into(),
            pulse,
            scheme,
        }
    }

    /// Whether the outer fifth of the radius takes up its light. In the paper's scheme, with the
    /// backward difference, the wall reflects.
    pub fn has_absorbing_wall(&self) -> bool {
        self.scheme.derivative != XiDerivative::Backward
    }
}

impl From<Pulse> for Laser {
    fn from(pulse: Pulse) -> Self {
        Self::new("", pulse, Scheme::default())
    }
}

impl From<Envelope> for Laser {
    fn from(envelope: Envelope) -> Self {
        envelope.into_pulse().into()
    }
}

/// A particle beam.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedBeam {
    /// Unique in the run.
    pub name: String,
    /// The beam, with a seed of its own.
    pub beam: Beam,
}

impl NamedBeam {
    /// A beam with a name.
    pub fn new(name: impl Into<String>, beam: Beam) -> Self {
        Self {
            name: name.into(),
            beam,
        }
    }
}

/// What a setup takes as a beam: a [`Beam`], or electrons as [`Particles`] or a [`Bunch`].
pub trait IntoBeam {
    /// The checked beam.
    ///
    /// # Errors
    /// As [`Beam::new`].
    fn into_beam(self) -> Result<Beam, BeamError>;
}

impl IntoBeam for Beam {
    fn into_beam(self) -> Result<Beam, BeamError> {
        Ok(self)
    }
}

impl IntoBeam for Particles {
    fn into_beam(self) -> Result<Beam, BeamError> {
        Beam::new(-1.0, 1.0, self)
    }
}

impl IntoBeam for Bunch {
    fn into_beam(self) -> Result<Beam, BeamError> {
        Beam::new(-1.0, 1.0, self)
    }
}

/// A species of plasma.
#[derive(Clone, Debug)]
pub struct Species {
    /// Unique in the run. If it is empty, the setup numbers it: `plasma1` or `gas1`, ….
    pub name: String,
    /// Its charge, mass, lattice, temperature, background and smoothing.
    pub kind: plasma::Species,
    /// The number density; the charge density is the charge times it.
    pub density: Density,
    /// No particle is placed where the number density is lower.
    pub min_density: f64,
    /// Whether the lattice was left to the setup, which knows the harmonics.
    pub(super) has_usual_lattice: bool,
}

impl Species {
    /// Any kind of particle, with its own lattice.
    pub fn new(name: impl Into<String>, kind: plasma::Species, density: Density) -> Self {
        Self {
            name: name.into(),
            kind,
            density,
            min_density: 0.0,
            has_usual_lattice: false,
        }
    }

    /// Cold electrons on fixed ions, on the [usual lattice](Lattice::usual) of the setup's harmonics.
    pub fn electrons(density: Density) -> Self {
        Self {
            has_usual_lattice: true,
            ..Self::new("", usual_electrons(0), density)
        }
    }

    /// The number density that gets particles: zero where it is below `min_density`.
    pub fn loaded_density(&self, x: f64, y: f64, s: f64) -> f64 {
        let density = self.density.at(x, y, s);
        // A negative one goes on, to be refused.
        if (0.0..self.min_density).contains(&density) {
            0.0
        } else {
            density
        }
    }

    pub(super) fn fit_lattice(&mut self, max_mode: usize) {
        if self.has_usual_lattice && self.kind == usual_electrons(0) {
            self.kind = usual_electrons(max_mode);
        }
    }
}

fn usual_electrons(max_mode: usize) -> plasma::Species {
    plasma::Species::electrons(Lattice::usual(max_mode))
}

/// A gas, and the species that receives its electrons.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GasSpecies {
    /// The element and its levels.
    pub gas: Gas,
    /// The name, lattice and smoothing. Its density is that of the atoms.
    pub electrons: Species,
    /// The beam that its trapped electrons join. The setup adds an empty one if none has this name.
    pub injects: Option<String>,
    /// The mass of a neutral atom in mₑ, if the ions move.
    pub atom_mass: Option<f64>,
}

impl GasSpecies {
    /// `gas` with the density of `electrons`.
    pub fn new(gas: Gas, electrons: Species) -> Self {
        Self {
            gas,
            electrons,
            injects: None,
            atom_mass: None,
        }
    }

    /// The same gas, whose trapped electrons form the beam of this name.
    #[must_use]
    pub fn injecting(self, beam: impl Into<String>) -> Self {
        Self {
            injects: Some(beam.into()),
            ..self
        }
    }

    /// The same gas, whose [ions move](qsa_particles::ionization::Atoms::with_moving_ions). Its atoms
    /// have the mass of the element's natural isotopes, unless `atom_mass` is then set.
    #[must_use]
    pub fn with_moving_ions(self) -> Self {
        Self {
            atom_mass: Some(self.gas.element().mass()),
            ..self
        }
    }

    /// The species of its moving ions, from the lowest charge up. There are none if they are fixed.
    ///
    /// # Errors
    /// If an ion would have no mass, or its electrons have not the charge −1.
    pub fn ion_species(&self) -> Result<Vec<plasma::Species>, GasError> {
        self.atom_mass.map_or(Ok(Vec::new()), |mass| {
            self.gas.ion_species(mass, &self.electrons.kind)
        })
    }

    /// Whether its trapped electrons join this beam.
    pub fn feeds(&self, beam: &NamedBeam) -> bool {
        self.injects.as_ref() == Some(&beam.name)
    }

    /// The beam that it injects, as it starts: empty, and with an open wall.
    pub fn empty_beam(&self) -> Option<NamedBeam> {
        /// Twice the usual, since its particles cross the sheath while they are slow.
        const STEPS_PER_PERIOD: f64 = 48.0;
        let kind = self.electrons.kind;
        let beam = Beam::new(kind.charge(), kind.mass(), Particles::default()).ok()?;
        let beam = beam
            .with_steps_per_period(STEPS_PER_PERIOD)
            .ok()?
            .with_open_wall(true);
        Some(NamedBeam::new(self.injects.as_ref()?, beam))
    }
}

/// The lasers and beams that a simulation has ended with, ready to start another.
///
/// They are in the units of the same n₀. A stage at another density keeps that n₀, and gives its
/// plasma another [`Density`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Drivers {
    /// Each laser, as a pulse that can be sampled on any grid.
    pub lasers: Vec<Laser>,
    /// Each beam, as the particles that it still has. They keep their ids and spins.
    pub beams: Vec<NamedBeam>,
}

impl Drivers {
    /// The laser of this name.
    pub fn laser(&self, name: &str) -> Option<&Laser> {
        self.lasers.iter().find(|laser| laser.name == name)
    }

    /// The beam of this name.
    pub fn beam(&self, name: &str) -> Option<&Beam> {
        self.beams
            .iter()
            .find(|beam| beam.name == name)
            .map(|named| &named.beam)
    }
}
