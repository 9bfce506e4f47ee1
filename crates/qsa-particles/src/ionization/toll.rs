//! The energy that ionization takes from light.

use std::f64::consts::TAU;

use azimodal::RealField;
use qsa_grid::RadialGrid;

use super::levels::Exposed;
use crate::Forces;

/// An exposure that frees fewer electrons an atom costs the light nothing worth counting.
const UNTOLLED: f64 = 1e-7;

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

    /// Takes the cost of what one macro-atom has freed. It stands for so many `atoms` a unit length.
    #[inline]
    pub(super) fn take(
        &mut self,
        grid: &RadialGrid,
        forces: &Forces,
        Exposed { local, freed, .. }: &Exposed,
        atoms: impl FnOnce() -> f64,
    ) {
        let light = local.light.peak_squared;
        if light == 0.0 || freed.electrons < UNTOLLED {
            return;
        }
        // A density that is no number is refused where it gives birth.
        let (atoms, intensity) = (atoms().max(0.0), local.intensity(forces));
        // A steady field that helps to free an electron pays its share of the binding.
        let steady: f64 = local.steady.iter().map(|e| e * e).sum();
        let binding = atoms * freed.binding * light / (light + steady);
        let spread = local.residual(intensity, *freed).mean_square();
        let kinetic = atoms * freed.electrons * (0.25 * intensity + 0.5 * spread);
        let (node, fraction) = local.place;
        for (node, share) in [(node, 1.0 - fraction), (node + 1, fraction)] {
            self.density.round_mut()[node] +=
                share * (binding + kinetic) / (TAU * grid.volumes()[node]);
        }
        (self.binding, self.is_zero) = (self.binding + binding, self.is_zero && atoms == 0.0);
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
