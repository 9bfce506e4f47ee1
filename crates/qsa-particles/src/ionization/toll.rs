//! The energy that ionization takes from light.

use std::f64::consts::TAU;

use azimodal::RealField;
use qsa_grid::RadialGrid;

/// What the last exposure of some [`Atoms`](super::Atoms) cost the light, for each unit of length.
///
/// An electron takes its binding energy, and the γ − 1 = |a|²/4 + ⟨u⊥²⟩/2 that it is born with.
#[derive(Debug, Clone)]
pub struct Toll {
    density: RealField,
    binding: f64,
    is_zero: bool,
}

impl Toll {
    pub(super) fn new(grid: &RadialGrid) -> Self {
        Self {
            density: RealField::zeros(0, grid.nodes()),
            binding: 0.0,
            is_zero: true,
        }
    }

    pub(super) fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_zero, true) {
            self.density.clear();
            self.binding = 0.0;
        }
    }

    /// Adds the `binding` and `kinetic` energy of a ring that lies `fraction` of the way from `node`.
    pub(super) fn add(
        &mut self,
        grid: &RadialGrid,
        (node, fraction): (usize, f64),
        binding: f64,
        kinetic: f64,
    ) {
        for (node, share) in [(node, 1.0 - fraction), (node + 1, fraction)] {
            self.density.round_mut()[node] +=
                share * (binding + kinetic) / (TAU * grid.volumes()[node]);
        }
        (self.binding, self.is_zero) = (self.binding + binding, false);
    }

    /// The energy for each unit of volume, in n₀ mₑc², as a mean around the axis. On a split grid it is
    /// a deposit that has yet to be collected.
    pub fn density(&self) -> &RealField {
        &self.density
    }

    /// ∫ d²r of the binding energy alone, which no particle carries on.
    pub fn binding(&self) -> f64 {
        self.binding
    }

    /// Whether nothing was taken.
    pub fn is_zero(&self) -> bool {
        self.is_zero
    }
}
