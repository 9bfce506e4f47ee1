//! The gases of a sweep, which the fields turn into plasma.

use azimodal::RealField;
use pgc_envelope::{EnvelopeSlice, Polarization};
use qsa_grid::RadialGrid;
use qsa_particles::ionization::{Atoms, Light, Oscillation};

use super::lasers::Lasers;
use super::wake::{Wake, forces};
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
    peak_squared: RealField,
}

impl Gases {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Self {
        Self {
            grid: grid.clone(),
            gases: Vec::new(),
            first_species: setup.species.len(),
            s: 0.0,
            peak_squared: RealField::zeros(setup.max_mode, grid.nodes()),
        }
    }

    /// Each step meets fresh atoms.
    pub fn begin(&mut self, setup: &Setup, step: &Step) -> Result<(), Fault> {
        self.s = step.s;
        self.gases.clear();
        for gas in &setup.gases {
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

    /// Adds the electrons that this slice's fields free to the plasma, with their ions.
    pub fn ionize(
        &mut self,
        envelopes: &[EnvelopeSlice],
        lasers: &mut Lasers,
        wake: &mut Wake,
    ) -> Result<(), Fault> {
        if self.gases.is_empty() {
            return Ok(());
        }
        let superposition = &mut lasers.superposition;
        let (polarization, stokes) = if superposition.has_named_polarizations() {
            (
                superposition.peak_field_squared(envelopes, &mut self.peak_squared)?,
                None,
            )
        } else {
            (None, Some(superposition.stokes(envelopes)?))
        };
        let light = polarization.map(|polarization| Light {
            peak_squared: &self.peak_squared,
            oscillation: match polarization {
                Polarization::Linear => Oscillation::Linear,
                Polarization::Circular => Oscillation::Circular,
            },
        });
        for (species, (gas, atoms)) in (self.first_species..).zip(&mut self.gases) {
            let density = |x, y| gas.electrons.loaded_density(x, y, self.s);
            let forces = forces(wake.fields(), None);
            let births = match stokes {
                Some(colours) => atoms.ionize_polarized(&forces, colours, density)?,
                None => atoms.ionize(&forces, light, density)?,
            };
            for birth in births {
                let ([x, y], flux) = (
                    birth.position,
                    gas.electrons.kind.charge() * birth.electrons,
                );
                wake.plasma_mut().inject(species, x, y, flux)?;
            }
        }
        Ok(())
    }
}
