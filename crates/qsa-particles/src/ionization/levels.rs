//! How the populations of an atom's charge states change over one slice.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};
use std::sync::LazyLock;

use qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED, VACUUM_PERMITTIVITY};

use super::adk::{Adk, PHASES, add_cycle};
use super::error::GasError;
use super::gas::Gas;

/// A share of the atoms too small to follow, and the rate in ωp below which none is ionized.
const NEGLIGIBLE: f64 = 1e-9;
/// Points in a quadrant, for averaging a linear polarization around a ring.
const RING_ANGLES: usize = 4;
static QUADRANT: LazyLock<[(f64, f64); RING_ANGLES]> = LazyLock::new(|| {
    std::array::from_fn(|k| (FRAC_PI_2 * (k as f64 + 0.5) / RING_ANGLES as f64).sin_cos())
});

/// The levels of a gas, and its units.
#[derive(Debug, Clone)]
pub(super) struct Levels {
    rates: Vec<Adk>,
    /// mcωp/e in GV/m.
    field_unit: f64,
    /// ωp in 1/s.
    frequency: f64,
    pub spacing: f64,
    /// E² through the cycle, at the atom that is being advanced.
    squares: Vec<[f64; PHASES]>,
}

/// The field at one atom, in plasma units.
#[derive(Clone, Copy)]
pub(super) struct Local {
    pub steady: [f64; 3],
    pub peak: f64,
    /// The light's minor axis over its major axis, which is along the x of `steady`.
    pub ellipticity: f64,
    /// The angle from x to that axis.
    pub angle: f64,
    /// The peak of the vector potential of the strongest colour, and the |a|² that particles feel.
    pub amplitude: f64,
    pub intensity: f64,
    /// Whether the atom stands for a whole ring, on which the steady field turns and the laser's does not.
    pub whole_ring: bool,
}

/// The electrons that one atom lost in an exposure.
#[derive(Clone, Copy, Default)]
pub(super) struct Freed {
    pub electrons: f64,
    /// Sums over them: of the binding energy in mₑc², and of Δ².
    pub binding: f64,
    pub delta_squared: f64,
}

impl Levels {
    pub fn new(gas: &Gas, spacing: f64) -> Result<Self, GasError> {
        let frequency = ELEMENTARY_CHARGE
            * (gas.reference_density() / (VACUUM_PERMITTIVITY * ELECTRON_MASS)).sqrt();
        let rates = gas
            .levels()
            .map(|level| Ok(Adk::new(gas.element(), level)?.above(NEGLIGIBLE * frequency)));
        Ok(Self {
            rates: rates.collect::<Result<_, GasError>>()?,
            field_unit: 1e-9 * ELECTRON_MASS * LIGHT_SPEED * frequency / ELEMENTARY_CHARGE,
            frequency,
            spacing,
            squares: Vec::new(),
        })
    }

    pub fn count(&self) -> usize {
        self.rates.len()
    }

    /// The weakest field that changes these populations.
    pub fn threshold(&self, populations: &[f64]) -> f64 {
        let occupied = populations.iter().position(|&share| share > 0.0);
        occupied.map_or(f64::INFINITY, |level| {
            self.rates[level].threshold / self.field_unit
        })
    }

    /// Advances the shares of atoms in each level by Δξ, and says what that frees.
    pub fn advance(&mut self, populations: &mut [f64], local: Local) -> Freed {
        let (steady, peak) = (
            local.steady.map(|e| e * self.field_unit),
            local.peak * self.field_unit,
        );
        let local = Local {
            steady,
            peak,
            ..local
        };
        let size = steady.iter().map(|e| e * e).sum::<f64>().sqrt();
        let (mut arriving, mut freed) = (0.0, Freed::default());
        self.squares.clear();
        for (share, level) in populations.iter_mut().zip(&self.rates) {
            if size + peak <= level.threshold {
                *share += arriving;
                break;
            }
            let total = *share + arriving;
            if total == 0.0 {
                continue;
            }
            let exponent = self.spacing / self.frequency
                * if peak > 0.0 {
                    if self.squares.is_empty() {
                        add_cycles(&mut self.squares, local);
                    }
                    level.mean(self.squares.as_flattened())
                } else {
                    level.rate(size)
                };
            // Most atoms are barely touched.
            let lost = if exponent < 1e-5 {
                exponent * (1.0 - 0.5 * exponent)
            } else {
                -(-exponent).exp_m1()
            };
            // Those that arrive do so evenly over the slice, and may go on at once.
            let passing = if exponent > 0.0 {
                1.0 - lost / exponent
            } else {
                0.0
            };
            arriving = *share * lost + arriving * passing;
            if total - arriving < NEGLIGIBLE * lost {
                arriving = total;
            }
            *share = total - arriving;
            freed.electrons += arriving;
            freed.binding += arriving
                * level.energy
                * (ELEMENTARY_CHARGE / (ELECTRON_MASS * LIGHT_SPEED * LIGHT_SPEED));
            freed.delta_squared += arriving * peak / level.barrier;
        }
        freed
    }
}

fn add_cycles(
    squares: &mut Vec<[f64; PHASES]>,
    Local {
        steady,
        peak,
        ellipticity,
        whole_ring,
        ..
    }: Local,
) {
    let across = (steady[0] * steady[0] + steady[1] * steady[1]).sqrt();
    if !whole_ring || ellipticity == 1.0 {
        return add_cycle(squares, peak, ellipticity, steady);
    }
    // One angle of 45° errs by (across/peak)⁴ times a few hundred.
    if across < 0.03 * peak {
        let part = FRAC_1_SQRT_2 * across;
        return add_cycle(squares, peak, ellipticity, [part, part, steady[2]]);
    }
    for (sin, cos) in *QUADRANT {
        add_cycle(
            squares,
            peak,
            ellipticity,
            [across * cos, across * sin, steady[2]],
        );
    }
}
