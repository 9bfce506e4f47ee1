//! How the populations of an atom's charge states change over one slice.

use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, dispatch};
use qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED, VACUUM_PERMITTIVITY};

use super::adk::Adk;
use super::cycle::Cycle;
use super::error::GasError;
use super::exposure::Local;
use super::gas::Gas;

/// A share of the atoms too small to follow, and the rate in ωp below which none is ionized.
const NEGLIGIBLE: f64 = 1e-9;
/// 1 eV in mₑc².
const ELECTRON_VOLT: f64 = ELEMENTARY_CHARGE / (ELECTRON_MASS * LIGHT_SPEED * LIGHT_SPEED);

/// The levels of a gas, and its units.
#[derive(Debug, Clone)]
pub(super) struct Levels {
    rates: Vec<Adk>,
    /// mcωp/e in GV/m.
    field_unit: f64,
    /// ωp in 1/s.
    frequency: f64,
    pub spacing: f64,
}

/// An atom that the field may ionize.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exposed {
    /// Its number, which picks its shares.
    pub atom: usize,
    pub local: Local,
    pub freed: Freed,
}

/// The electrons that one atom lost in an exposure.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Freed {
    pub electrons: f64,
    /// Sums over them: of the binding energy in mₑc², and of Δ².
    pub binding: f64,
    pub delta_squared: f64,
}

impl Freed {
    pub fn for_one_electron(self) -> Self {
        Self {
            electrons: 1.0,
            binding: self.binding / self.electrons,
            delta_squared: self.delta_squared / self.electrons,
        }
    }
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

    /// Advances the atoms' shares in each level by Δξ, and notes what that frees. With `whole_rings`,
    /// each stands for all the atoms at its radius.
    pub fn advance(&self, atoms: &mut [Exposed], populations: &mut [f64], whole_rings: bool) {
        let advance = Advance {
            levels: self,
            atoms,
            populations,
            whole_rings,
        };
        dispatch(Arch::new(), advance);
    }
}

struct Advance<'a> {
    levels: &'a Levels,
    atoms: &'a mut [Exposed],
    populations: &'a mut [f64],
    whole_rings: bool,
}

impl Kernel for Advance<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let (levels, zero) = (self.levels, Lanes::splat(isa, 0.0));
        for atoms in self.atoms.chunks_mut(LANES) {
            let cycle = cycle_at(isa, atoms, levels.field_unit);
            let strongest = cycle.steady_squared().sqrt() + cycle.peak;
            let (mut reached, mut arriving) = (Lanes::mask(isa, u8::MAX), zero);
            let (mut electrons, mut binding, mut delta_squared) = (zero, zero, zero);
            for (index, level) in levels.rates.iter().enumerate() {
                let mut shares = [0.0; LANES];
                for (share, one) in shares.iter_mut().zip(&*atoms) {
                    *share = self.populations[one.atom * levels.count() + index];
                }
                let share = Lanes::load(isa, &shares);
                let total = share + arriving;
                reached = reached & strongest.gt(level.threshold);
                let wanted = reached & total.gt(0.0);
                arriving = if wanted.any() {
                    let rate = cycle.mean_rate(level, wanted, self.whole_rings);
                    leaving(share, arriving, rate * (levels.spacing / levels.frequency))
                } else {
                    zero
                };
                for (&share, one) in (total - arriving).to_array().iter().zip(&*atoms) {
                    self.populations[one.atom * levels.count() + index] = share;
                }
                if !reached.any() {
                    break;
                }
                electrons = electrons + arriving;
                binding = arriving.mul_add(level.energy * ELECTRON_VOLT, binding);
                delta_squared = arriving.mul_add(cycle.peak * level.barrier.recip(), delta_squared);
            }
            let sums = [
                electrons.to_array(),
                binding.to_array(),
                delta_squared.to_array(),
            ];
            for (lane, one) in atoms.iter_mut().enumerate() {
                one.freed = Freed {
                    electrons: sums[0][lane],
                    binding: sums[1][lane],
                    delta_squared: sums[2][lane],
                };
            }
        }
    }
}

/// The fields of up to eight atoms. The lanes past them have none.
#[inline(always)]
fn cycle_at<S: Isa>(isa: S, atoms: &[Exposed], field_unit: f64) -> Cycle<S> {
    let mut rows = [[0.0; LANES]; 5];
    for (lane, Exposed { local, .. }) in atoms.iter().enumerate() {
        [rows[0][lane], rows[1][lane], rows[2][lane]] = local.steady;
        (rows[3][lane], rows[4][lane]) = (local.light.peak_squared, local.light.ellipticity);
    }
    Cycle {
        steady: [
            Lanes::load(isa, &rows[0]) * field_unit,
            Lanes::load(isa, &rows[1]) * field_unit,
            Lanes::load(isa, &rows[2]) * field_unit,
        ],
        peak: Lanes::load(isa, &rows[3]).sqrt() * field_unit,
        ellipticity: Lanes::load(isa, &rows[4]),
    }
}

/// What leaves a level that holds `share` and gains `arriving`, where its rate times Δξ is `exponent`.
#[inline(always)]
fn leaving<S: Isa>(share: Lanes<S>, arriving: Lanes<S>, exponent: Lanes<S>) -> Lanes<S> {
    let one = Lanes::splat(share.isa(), 1.0);
    // Those that arrive do so evenly over the slice, and may go on at once.
    let (mut lost, mut passing) = (exponent * exponent.mul_add(-0.5, 1.0), exponent * 0.5);
    let is_strong = exponent.gt(1e-5);
    if is_strong.any() {
        lost = is_strong.select(one - (-exponent).exp(), lost);
        passing = is_strong.select(one - lost / exponent, passing);
    }
    let (total, leaving) = (share + arriving, share.mul_add(lost, arriving * passing));
    (total - leaving)
        .lt(lost * NEGLIGIBLE)
        .select(total, leaving)
}
