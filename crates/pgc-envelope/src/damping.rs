//! Damping of the radial ripples that a step cannot resolve.
//!
//! Light of transverse wave number k⊥ turns by 2y a step, where y = k⊥²Δs/4k. For y ≫ 1 it should
//! leave the pulse within the step, but Crank–Nicolson keeps it in place and flips its sign. A
//! plasma answers each flip one step late, and over hundreds of steps the ripple grows.
//!
//! So the change of a step is multiplied by 1 − F³/2, with F = y/(y₀ + y), which removes the finest
//! ripples at once. For one that is resolved this is an error of fourth order in Δs.

use azimodal::ComplexField;
use qsa_grid::{Helmholtz, RadialGrid, Wall};

use crate::Error;

/// y₀. Along a spent pulse that fills several buckets, ripples of y ≈ 2 grow unless they lose a fifth a step.
const CORNER: f64 = 1.0;
/// The ratio between wave numbers that share a corner, and the lowest of them over k₀.
const RUNG: f64 = 1.5;
const LOWEST: f64 = 0.02;

#[derive(Debug, Clone)]
pub(crate) struct Damping {
    k0: f64,
    /// The k⊥² at which y = y₀.
    corner: f64,
    ds: f64,
    helmholtz: Helmholtz,
}

impl Damping {
    pub fn new(k0: f64, grid: &RadialGrid, max_mode: usize) -> Self {
        let helmholtz = Helmholtz::new(grid, max_mode, 0, Wall::Zero);
        Self {
            k0,
            corner: 0.0,
            ds: 0.0,
            helmholtz,
        }
    }

    pub fn begin_step(&mut self, ds: f64) {
        (self.ds, self.corner) = (ds, 0.0);
    }

    /// Sets the corner for light of the wave number `k`, taken from a ladder so that few slices
    /// need new factors.
    pub fn tune(&mut self, k: f64) -> Result<(), Error> {
        let ratio = (k / self.k0).clamp(LOWEST, 1.0);
        let mut rung = 1.0;
        while ratio * ratio * RUNG < rung * rung {
            rung /= RUNG;
        }
        let corner = 4.0 * self.k0 * rung * CORNER / self.ds;
        if corner != self.corner {
            self.corner = corner;
            self.helmholtz.factor(-corner, None)?;
        }
        Ok(())
    }

    /// Writes F³ `half_change`.
    pub fn ripples(
        &mut self,
        half_change: &ComplexField,
        ripples: &mut ComplexField,
    ) -> Result<(), Error> {
        // F = 1 + k² (∇⊥² − k²)⁻¹ at the corner's k.
        Ok(self
            .helmholtz
            .filter_thrice(self.corner, half_change, ripples)?)
    }
}
