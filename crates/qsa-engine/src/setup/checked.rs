//! A setup that has passed its checks.

use pgc_envelope::ChiTiming;
use qsa_fields::WakeOptions;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{Element, Ion, Pusher, Scattering};
use qsa_particles::ionization::Gas;

use super::parts::{GasSpecies, Laser, NamedBeam, Species};

/// The grid, the drivers and the plasma of a [`Simulation`](crate::Simulation), checked and in
/// plasma units. It comes from [`Setup::builder`], and cannot be edited afterwards.
#[derive(Clone, Debug)]
pub struct Setup {
    pub(crate) grid: RadialGrid,
    pub(crate) xi: XiGrid,
    pub(crate) max_mode: usize,
    pub(crate) seed: u64,
    pub(crate) lasers: Vec<Laser>,
    pub(crate) species: Vec<Species>,
    pub(crate) gases: Vec<GasSpecies>,
    pub(crate) beams: Vec<NamedBeam>,
    pub(crate) elements: Vec<Element>,
    pub(crate) wake: WakeOptions,
    pub(crate) chi: ChiTiming,
}

impl Setup {
    /// The radial nodes.
    pub fn grid(&self) -> &RadialGrid {
        &self.grid
    }

    /// The slices of the window.
    pub fn xi(&self) -> XiGrid {
        self.xi
    }

    /// M, the highest azimuthal harmonic.
    pub fn max_mode(&self) -> usize {
        self.max_mode
    }

    /// The laser pulses, as they start.
    pub fn lasers(&self) -> &[Laser] {
        &self.lasers
    }

    /// The species of ionized plasma.
    pub fn species(&self) -> &[Species] {
        &self.species
    }

    /// The gases.
    pub fn gases(&self) -> &[GasSpecies] {
        &self.gases
    }

    /// The particle beams, as they start.
    pub fn beams(&self) -> &[NamedBeam] {
        &self.beams
    }

    /// The external fields.
    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// d⟨u_x²⟩/ds of electrons at the distance `r` from the axis.
    pub(crate) fn scattering_rate(&self, scattering: &Scattering, r: f64, s: f64) -> f64 {
        let around = |species: &Species| {
            species
                .density
                .at(r, 0.0, s)
                .midpoint(species.density.at(-r, 0.0, s))
        };
        // Ions that move are those that the electrons came from.
        let ion = scattering.ions.unwrap_or(Ion::PROTON);
        let negative = self
            .species
            .iter()
            .filter(|species| species.kind.charge() < 0.0);
        let of_plasma =
            negative.map(|species| (ion, -species.kind.charge() * around(species) / ion.charge()));
        let of_gases = self
            .gases
            .iter()
            .filter_map(|gas| Some((gas_ion(scattering, &gas.gas)?, around(&gas.electrons))));
        let all = || of_plasma.clone().chain(of_gases.clone());
        let electrons = all().map(|(ion, density)| ion.charge() * density).sum();
        all()
            .map(|(ion, density)| scattering.rate(ion, density, electrons))
            .sum()
    }

    /// The plasma species, and then the electrons of each gas.
    pub(crate) fn populations(&self) -> impl Iterator<Item = &Species> {
        self.species
            .iter()
            .chain(self.gases.iter().map(|gas| &gas.electrons))
    }

    /// Whether beams alone drive a round plasma, all the same at ±y, and one is off the axis along x.
    /// Its hosing then dwarfs any that the particles' noise would start along y.
    pub(crate) fn hoses_in_x_alone(&self) -> bool {
        let beams = || self.beams.iter().map(|named| &named.beam);
        self.wake.shortcut_error() > 0.0
            && self.lasers.is_empty()
            && self.gases.is_empty()
            && self.elements.iter().all(Element::keeps_mirror)
            && self
                .species
                .iter()
                .all(|species| species.density.is_round())
            && beams().all(|beam| beam.is_even_in(1))
            && beams().any(|beam| !beam.is_even_in(0))
    }

    /// Whether each particle of a beam stands for its image through the axis too, which is exact.
    pub(crate) fn folds(&self, named: &NamedBeam) -> bool {
        self.max_mode == 0
            && self.elements.iter().all(Element::keeps_pairs)
            && named.beam.is_paired()
            && self.feeders(named).next().is_none()
    }

    /// The gases that inject into a beam.
    pub(crate) fn feeders(&self, named: &NamedBeam) -> impl Iterator<Item = &GasSpecies> {
        self.gases.iter().filter(|gas| gas.feeds(named))
    }

    pub(crate) fn has_frozen_beam(&self) -> bool {
        self.beams
            .iter()
            .any(|named| named.beam.pusher() == Pusher::Frozen)
    }

    /// The radians of the wake in the window, at the highest density in the inner half of the box.
    pub(crate) fn window_phase(&self, s: f64) -> f64 {
        let radii = [0.0, 0.125, 0.25, 0.5].map(|share| share * self.grid.radius());
        let squared = radii
            .map(|r| self.plasma_frequency_squared(r, s))
            .into_iter()
            .fold(0.0, f64::max);
        squared.sqrt() * (self.xi.back() - self.xi.front())
    }

    /// The density on the axis that sets the wake's length. A gas beside a plasma is a dopant, which is
    /// ionized near the axis only.
    pub(crate) fn wake_density(&self, s: f64) -> f64 {
        match self.species.is_empty() {
            true => self.plasma_frequency_squared(0.0, s),
            false => self
                .species
                .iter()
                .map(|species| species.density.at(0.0, 0.0, s))
                .sum(),
        }
    }

    /// ωp², or −χ, of the plasma at rest on the x axis, counting one electron an atom of gas.
    pub(crate) fn plasma_frequency_squared(&self, x: f64, s: f64) -> f64 {
        self.populations()
            .map(|one| one.kind.charge() * one.kind.charge_to_mass() * one.density.at(x, 0.0, s))
            .sum()
    }
}

/// The ions of a gas where a beam is, if that is known.
pub(super) fn gas_ion(scattering: &Scattering, gas: &Gas) -> Option<Ion> {
    let levels = gas.levels();
    let level = if levels.len() == 1 {
        levels.end
    } else {
        scattering.gas_level?.clamp(levels.start + 1, levels.end)
    };
    Ion::new(gas.element().atomic_number(), level).ok()
}
