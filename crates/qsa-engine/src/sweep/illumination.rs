//! The lasers' electric field, which ionizes a gas, and what that costs them.

use azimodal::RealField;
use pgc_envelope::{EnvelopeSlice, Polarization, Superposition};
use qsa_grid::RadialGrid;
use qsa_particles::Forces;
use qsa_particles::ionization::{Atoms, Birth, GasError, Light, Lighting, Oscillation};
use qsa_particles::plasma::Plasma;

use crate::error::Fault;

/// The light on the last slice.
#[derive(Debug)]
pub(super) struct Illumination {
    /// Its squared peak and how it oscillates, or else each colour's Stokes parameters and k₀.
    peak_squared: RealField,
    oscillation: Option<Oscillation>,
    stokes: Option<(Vec<[RealField; 3]>, Vec<f64>)>,
    /// The energy density that each slice of this stride pays in a step, if any, and its share of the light's.
    pub toll: Option<RealField>,
    depth: RealField,
}

impl Illumination {
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        Self {
            peak_squared: RealField::zeros(max_mode, grid.nodes()),
            oscillation: None,
            stokes: None,
            toll: None,
            depth: RealField::zeros(0, grid.nodes()),
        }
    }

    /// Works out the field on the next slice. Its derivative needs every one.
    pub fn take(
        &mut self,
        envelopes: &[EnvelopeSlice],
        superposition: &mut Superposition,
    ) -> Result<(), Fault> {
        if superposition.has_named_polarizations() && superposition.colours() <= 1 {
            let polarization =
                superposition.peak_field_squared(envelopes, &mut self.peak_squared)?;
            self.oscillation = polarization.map(|polarization| match polarization {
                Polarization::Linear => Oscillation::Linear,
                Polarization::Circular => Oscillation::Circular,
            });
        } else {
            self.stokes = Some((
                superposition.stokes(envelopes)?.to_vec(),
                superposition.lit_wavenumbers(),
            ));
        }
        Ok(())
    }

    pub fn expose<'a>(
        &self,
        atoms: &'a mut Atoms,
        (plasma, forces): (&mut Plasma, Forces),
        density: impl Fn(f64, f64) -> f64,
    ) -> Result<&'a [Birth], GasError> {
        let light = match (&self.stokes, self.oscillation) {
            (Some((colours, wavenumbers)), _) => {
                atoms.set_wavenumbers(wavenumbers);
                Lighting::Stokes(colours)
            }
            (None, Some(oscillation)) => Lighting::Named(Light {
                peak_squared: &self.peak_squared,
                oscillation,
            }),
            (None, None) => Lighting::Stokes(&[]),
        };
        atoms.ionize_in(plasma, &forces, light, density)
    }

    /// The toll over the light's energy density at each node, if there is a toll.
    pub fn optical_depth(&mut self) -> Option<&RealField> {
        let toll = self.toll.as_ref()?.round();
        let cycle = if self.oscillation == Some(Oscillation::Circular) {
            1.0
        } else {
            0.5
        };
        for (node, (depth, &toll)) in self.depth.round_mut().iter_mut().zip(toll).enumerate() {
            *depth = 0.0;
            if toll > 0.0 {
                let light = match &self.stokes {
                    Some((colours, _)) => colours.iter().map(|[i, ..]| 0.5 * i.round()[node]).sum(),
                    None => cycle * self.peak_squared.round()[node],
                };
                *depth = toll / light.max(f64::MIN_POSITIVE);
            }
        }
        Some(&self.depth)
    }
}
