//! The gases of a sweep, which the fields turn into plasma, and the wake into beams.

use std::f64::consts::TAU;

use azimodal::RealField;
use pgc_envelope::EnvelopeSlice;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;
use qsa_particles::beam::Particle;
use qsa_particles::ionization::Atoms;
use qsa_particles::plasma::{self, PlasmaError};

use super::beams::Beams;
use super::illumination::Illumination;
use super::lasers::Lasers;
use super::wake::Wake;
use crate::error::Fault;
use crate::setup::{GasSpecies, Setup};
use crate::step::Step;
use crate::summary::GasBalance;
use crate::warning::Warning;

/// An electron leaves the plasma for its beam at this γ/h = 1/(1 − v_z), and falls back at half of it.
/// Until then its own current loads the wake. From then on it is fast enough to count as moving at c.
pub(super) const HAND_OVER: f64 = 12.0;
/// An electron is trapped about where ψ has fallen by 1 since its birth, and ψ stays above −1. So one
/// that is born below this is like the plasma's own.
const TRAPPABLE_PSI: f64 = 0.05;
const TRAPPING_FALL: f64 = 0.95;
/// A wake that has reached this ψ may well go on to fall by 1.
const STRONG_PSI: f64 = 0.3;
/// A spread of momenta whose square is under this share of a shortcut's error moves no particle.
const COLD_SHARE: f64 = 0.5;

/// The two species that take a gas's electrons: those that are cold, and those that are born moving.
pub(super) fn species_of(gas: &GasSpecies) -> Result<[plasma::Species; 2], PlasmaError> {
    let kind = gas.electrons.kind;
    let cold = kind.with_background(kind.has_background() && gas.atom_mass.is_none());
    let moving = cold.born_moving();
    Ok([
        cold,
        if gas.injects.is_some() {
            moving.handing_over_at(HAND_OVER)?
        } else {
            moving
        },
    ])
}

#[derive(Debug)]
pub(super) struct Gases<'a> {
    setup: &'a Setup,
    grid: RadialGrid,
    gases: Vec<Gas<'a>>,
    illumination: Illumination,
    step: Step,
    /// The lengths of gas that this step stands for, behind its s and ahead of it.
    reach: [f64; 2],
    /// The binding energy that the light has paid in this step, less the rest energy of what was injected.
    energy: f64,
}

#[derive(Debug)]
struct Gas<'a> {
    described: &'a GasSpecies,
    /// `None` where the gas is not.
    atoms: Option<Atoms>,
    /// Its cold species in the plasma, which the moving one follows, and its beam.
    species: usize,
    beam: Option<usize>,
    /// Σ |Q| that it has freed, and that it has handed over, on this piece of the grid.
    fluxes: [f64; 2],
    /// The highest ψ at a birth, how far ψ on the axis has fallen from there at most, and whether
    /// it has since passed the end of a bucket.
    highest_psi: f64,
    fall: f64,
    has_closed: bool,
}

impl<'a> Gases<'a> {
    pub fn new(setup: &'a Setup, grid: &RadialGrid) -> Self {
        Self {
            setup,
            grid: grid.clone(),
            gases: Vec::new(),
            illumination: Illumination::new(grid, setup.max_mode),
            step: Step::first(0.0),
            reach: [0.0; 2],
            energy: 0.0,
        }
    }

    /// Each step meets fresh atoms.
    pub fn begin(&mut self, step: &Step) -> Result<(), Fault> {
        let setup = self.setup;
        let behind = step
            .last_s
            .filter(|_| step.length > 0.0)
            .map_or(0.0, |last| step.s - last);
        (self.step, self.reach, self.energy) = (*step, [0.5 * behind, 0.5 * step.length], 0.0);
        self.illumination.toll = None;
        self.gases.clear();
        let mut next_ions = setup.species.len() + 2 * setup.gases.len();
        for (index, described) in setup.gases.iter().enumerate().filter(|_| step.has_wake) {
            let lattice = described.electrons.kind.lattice();
            let density = |r| described.electrons.loaded_density(r, 0.0, step.s);
            let is_absent = described.electrons.density.is_round()
                && lattice
                    .rings(&setup.grid)
                    .all(|ring| density(ring.radius) == 0.0);
            let first_ions = next_ions;
            next_ions += described.ion_species()?.len();
            let atoms = || {
                let (gas, spacing) = (&described.gas, setup.xi.spacing());
                let mut atoms = Atoms::new(gas, lattice, &self.grid, setup.max_mode, spacing)?
                    .with_round_density(described.electrons.density.is_round());
                if described.injects.is_some() {
                    atoms = atoms.with_growing_quanta(step.index);
                }
                match described.atom_mass {
                    Some(_) => atoms.with_moving_ions(gas, first_ions, setup.wake.shortcut_error()),
                    None => Ok(atoms),
                }
            };
            let atoms = (!is_absent).then(atoms).transpose()?;
            let beam = setup.beams.iter().position(|named| described.feeds(named));
            self.gases.push(Gas {
                described,
                atoms,
                species: setup.species.len() + 2 * index,
                beam,
                fluxes: [0.0; 2],
                highest_psi: f64::NEG_INFINITY,
                fall: 0.0,
                has_closed: false,
            });
        }
        Ok(())
    }

    /// Works out the light's field on the next slice.
    pub fn light(&mut self, envelopes: &[EnvelopeSlice], lasers: &mut Lasers) -> Result<(), Fault> {
        if self.gases.iter().all(|gas| gas.atoms.is_none()) {
            return Ok(());
        }
        self.illumination.take(envelopes, &mut lasers.superposition)
    }

    /// How much of that light ionization takes in this step, as an optical depth at each node.
    pub fn optical_depth(&mut self) -> Option<&RealField> {
        self.illumination.optical_depth()
    }

    /// Adds the electrons that the plasma's slice frees to it, with their ions, before its next `stride`.
    pub fn ionize(
        &mut self,
        wake: &mut Wake,
        laser: Option<&Ponderomotive>,
        stride: usize,
    ) -> Result<(), Fault> {
        let (spacing, tolerance) = (self.setup.xi.spacing(), self.setup.wake.shortcut_error());
        let round = self
            .setup
            .seed
            .wrapping_mul(0x9e37_79b9)
            .wrapping_add(self.step.index as u64);
        let mut toll = None;
        for gas in &mut self.gases {
            let Some(atoms) = &mut gas.atoms else {
                continue;
            };
            let density = |x, y| gas.described.electrons.loaded_density(x, y, self.step.s);
            atoms.set_spacing(0.5 * (wake.last_stride() + stride) as f64 * spacing)?;
            for birth in self
                .illumination
                .expose(atoms, wake.plasma_and_forces(laser), density)?
            {
                let [x, y] = birth.position;
                let ([node], _) = self.grid.locate_clamped([(x * x + y * y).sqrt()]);
                let psi = wake.fields().psi.round()[node];
                let moves = birth.residual.mean_square() > COLD_SHARE * tolerance
                    || (gas.beam.is_some() && psi > TRAPPABLE_PSI);
                wake.plasma_mut().give_birth(
                    gas.species + usize::from(moves),
                    birth,
                    round,
                    tolerance,
                )?;
                gas.fluxes[0] += (gas.described.electrons.kind.charge() * birth.electrons).abs();
                gas.highest_psi = gas.highest_psi.max(psi);
            }
            if self.step.length > 0.0 && (!atoms.toll().is_zero() || self.grid.team().is_some()) {
                let toll = toll.get_or_insert_with(|| RealField::zeros(0, self.grid.nodes()));
                toll.add_scaled(
                    self.step.length / (stride as f64 * spacing),
                    atoms.toll().density(),
                )?;
                self.energy += self.step.length * atoms.toll().binding();
            }
        }
        if let Some(toll) = &mut toll {
            self.grid.collect_deposits(&mut [toll])?;
        }
        self.illumination.toll = toll;
        Ok(())
    }

    /// Gives the electrons that have become fast to their beams. The plasma's slice has been solved.
    pub fn hand_over(&mut self, wake: &mut Wake, beams: &mut Beams) -> Result<(), Fault> {
        let ([behind, ahead], xi) = (self.reach, self.setup.xi.position(wake.slice()));
        // The members of a team agree on where a gas is, so all or none of them wait below.
        for gas in self.gases.iter_mut().filter(|gas| gas.atoms.is_some()) {
            let on_axis = if self.grid.has_axis() {
                -wake.fields().psi.round()[0]
            } else {
                f64::NEG_INFINITY
            };
            let mut ends = [gas.highest_psi, on_axis];
            self.grid.max(&mut ends);
            let fall = if ends[0] > TRAPPABLE_PSI {
                ends[0] + ends[1]
            } else {
                0.0
            };
            gas.has_closed |= fall < gas.fall && ends[1] > 0.0;
            gas.fall = gas.fall.max(fall);

            let Some(beam) = gas.beam else { continue };
            for (electron, back) in wake.plasma_mut().take_fast(gas.species + 1)? {
                gas.fluxes[1] += electron.flux.abs();
                if ahead > 0.0 {
                    let ([x, y], charge) = (electron.position, electron.flux * (behind + ahead));
                    self.energy -= (charge / gas.described.electrons.kind.charge_to_mass()).abs();
                    beams.admit(
                        beam,
                        Particle::new(0, [x, y, xi - back], electron.momentum, charge),
                        self.step.length,
                    );
                }
            }
        }
        Ok(())
    }

    /// What each gas freed in this step and what of it left as plasma, and the step's energy.
    pub fn balances(&self, wake: &Wake, beams: &Beams) -> Result<(Vec<GasBalance>, f64), Fault> {
        let mut fluxes: Vec<f64> = self
            .gases
            .iter()
            .flat_map(|gas| gas.fluxes)
            .chain([self.energy])
            .collect();
        self.grid.sum(&mut fluxes);
        let balance = |(gas, &[freed, handed_over]): (&Gas, &[f64; 2])| {
            let length =
                (self.reach[0] + self.reach[1]).copysign(gas.described.electrons.kind.charge());
            let stayed = wake.plasma().whole_flux(gas.species)?
                + wake.plasma().whole_flux(gas.species + 1)?;
            // Gases that feed one beam share what falls back from it as they fed it, or else evenly.
            let peers = || {
                self.gases
                    .iter()
                    .zip(fluxes.as_chunks::<2>().0)
                    .filter(|(other, _)| other.beam == gas.beam)
            };
            let all: f64 = peers().map(|(_, [_, handed_over])| handed_over).sum();
            let share = if all > 0.0 {
                handed_over / all
            } else {
                (peers().count() as f64).recip()
            };
            let fallen_back = gas.beam.map_or(0.0, |beam| share * beams.fallen_back(beam));
            Ok(GasBalance {
                freed: freed * length,
                left_as_plasma: stayed * length + fallen_back,
            })
        };
        let balances = self.gases.iter().zip(fluxes.as_chunks().0).map(balance);
        Ok((
            balances.collect::<Result<_, Fault>>()?,
            fluxes[fluxes.len() - 1],
        ))
    }

    /// Whether the plasma is denser some periods away. The bucket then shrinks past what it would
    /// trap here, or the plasma is about to end.
    fn is_on_a_ramp(&self) -> bool {
        let here = self.setup.wake_density(self.step.s);
        let period = TAU / here.sqrt();
        let is_denser =
            |periods: &f64| self.setup.wake_density(self.step.s + periods * period) > 1.1 * here;
        here <= 0.0 || [-20.0, -5.0, -1.0, 1.0, 5.0, 20.0].iter().any(is_denser)
    }

    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.gases.iter().filter_map(|gas| {
            let name = || gas.described.electrons.name.clone();
            match gas.beam {
                None => (gas.fall > TRAPPING_FALL).then(|| Warning::Injection { gas: name() }),
                Some(_) => {
                    (!gas.has_closed && gas.highest_psi > STRONG_PSI && !self.is_on_a_ramp())
                        .then(|| Warning::ShortWindow { gas: name() })
                }
            }
        })
    }
}
