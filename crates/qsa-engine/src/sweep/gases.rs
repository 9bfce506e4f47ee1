//! The gases of a sweep, which the fields turn into plasma.

use azimodal::RealField;
use pgc_envelope::{EnvelopeSlice, Polarization};
use qsa_grid::RadialGrid;
use qsa_particles::ionization::{Atoms, Light, Oscillation};

use super::lasers::Lasers;
use super::wake::Wake;
use crate::error::Fault;
use crate::setup::{GasSpecies, Setup};
use crate::step::Step;

#[derive(Debug)]
pub(super) struct Gases {
    grid: RadialGrid,
    gases: Vec<(GasSpecies, Atoms)>,
    /// The plasma species that takes the first gas's electrons.
    first_species: usize,
    s: f64,
    spacing: f64,
    tolerance: f64,
    /// The light on the last slice: its squared peak and how it oscillates, or else its Stokes parameters.
    peak_squared: RealField,
    oscillation: Option<Oscillation>,
    stokes: Option<Vec<[RealField; 3]>>,
}

impl Gases {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Self {
        Self {
            grid: grid.clone(),
            gases: Vec::new(),
            first_species: setup.species.len(),
            s: 0.0,
            tolerance: setup.wake.shortcut_error(),
            spacing: setup.xi.spacing(),
            oscillation: None,
            stokes: None,
            peak_squared: RealField::zeros(setup.max_mode, grid.nodes()),
        }
    }

    /// Each step meets fresh atoms.
    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.s = step.s;
        self.gases.clear();
        for gas in setup.gases.iter().filter(|_| step.has_wake) {
            let lattice = gas.electrons.kind.lattice();
            let atoms = Atoms::new(
                &gas.gas,
                lattice,
                &self.grid,
                setup.max_mode,
                setup.xi.spacing(),
            )?;
            self.gases.push((gas.clone(), atoms));
        }
        Ok(())
    }

    /// Works out the light's field on the next slice. Its derivative needs every one.
    pub fn light(&mut self, envelopes: &[EnvelopeSlice], lasers: &mut Lasers) -> Result<(), Fault> {
        if self.gases.is_empty() {
            return Ok(());
        }
        let superposition = &mut lasers.superposition;
        if superposition.has_named_polarizations() {
            let polarization =
                superposition.peak_field_squared(envelopes, &mut self.peak_squared)?;
            self.oscillation = polarization.map(|polarization| match polarization {
                Polarization::Linear => Oscillation::Linear,
                Polarization::Circular => Oscillation::Circular,
            });
        } else {
            self.stokes = Some(superposition.stokes(envelopes)?.to_vec());
        }
        Ok(())
    }

    /// Adds the electrons that the plasma's slice frees to it, with their ions, before its next `stride`.
    pub fn ionize(&mut self, wake: &mut Wake, stride: usize) -> Result<(), Fault> {
        let light = self.oscillation.map(|oscillation| Light {
            peak_squared: &self.peak_squared,
            oscillation,
        });
        let exposure = 0.5 * (wake.last_stride() + stride) as f64 * self.spacing;
        for (species, (gas, atoms)) in (self.first_species..).zip(&mut self.gases) {
            let density = |x, y| gas.electrons.loaded_density(x, y, self.s);
            let forces = wake.forces(None);
            atoms.set_spacing(exposure)?;
            let births = match &self.stokes {
                Some(colours) => atoms.ionize_polarized(&forces, colours, density)?,
                None => atoms.ionize(&forces, light, density)?,
            };
            for birth in births {
                let flux = gas.electrons.kind.charge() * birth.electrons;
                wake.plasma_mut().inject_at_site(
                    species,
                    birth.site,
                    birth.position,
                    flux,
                    self.tolerance,
                )?;
            }
        }
        Ok(())
    }
}
