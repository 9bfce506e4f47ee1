//! The force of a sweep's lasers on particles.

use azimodal::RealField;
use pgc_envelope::{EnvelopeSlice, Superposition};
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;

use crate::error::Fault;
use crate::setup::Setup;

/// Particles do not feel a slice whose |a|² is under this share of the largest in front of it. The
/// wake changes by about that share.
const NEGLIGIBLE: f64 = 1e-12;
/// Under this share, it gives the wake no energy worth counting.
const BRIGHT: f64 = 1e-4;

#[derive(Debug)]
pub(super) struct Lasers {
    grid: RadialGrid,
    pub superposition: Superposition,
    intensity: RealField,
    ponderomotive: Ponderomotive,
    is_lit: bool,
    is_bright: bool,
    /// The largest |a|² so far in this sweep.
    brightest: f64,
}

impl Lasers {
    pub fn new(setup: &Setup, grid: &RadialGrid) -> Self {
        let carriers = setup.lasers.iter().map(|laser| laser.pulse.carrier());
        Self {
            grid: grid.clone(),
            superposition: Superposition::new(carriers, grid, setup.xi, setup.max_mode),
            intensity: RealField::zeros(setup.max_mode, grid.nodes()),
            ponderomotive: Ponderomotive::new(grid, setup.max_mode),
            is_lit: false,
            is_bright: false,
            brightest: 0.0,
        }
    }

    pub fn begin(&mut self) {
        self.superposition.restart();
        self.brightest = 0.0;
    }

    /// Works out the next slice's ponderomotive potential.
    pub fn take(&mut self, envelopes: &[EnvelopeSlice]) -> Result<(), Fault> {
        self.is_lit = self
            .superposition
            .intensity(envelopes, &mut self.intensity)?;
        self.is_bright = false;
        if self.is_lit {
            let mut peak = [self.intensity.max_modulus(0)];
            self.grid.max(&mut peak);
            self.brightest = self.brightest.max(peak[0]);
            self.is_bright = peak[0] > BRIGHT * self.brightest;
            self.is_lit = peak[0].is_nan() || peak[0] >= NEGLIGIBLE * self.brightest;
        }
        if self.is_lit {
            self.ponderomotive.set(&self.intensity)?;
        }
        Ok(())
    }

    /// The largest |a|² so far in this sweep.
    pub fn brightest(&self) -> f64 {
        self.brightest
    }

    /// Whether this slice is in a pulse, and not in its faint tail.
    pub fn is_bright(&self) -> bool {
        self.is_bright
    }

    /// What particles feel on this slice, or `None` in the dark.
    pub fn ponderomotive(&self) -> Option<&Ponderomotive> {
        self.is_lit.then_some(&self.ponderomotive)
    }
}
