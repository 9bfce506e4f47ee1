//! Decides whether a slice's predicted momenta were good enough.
//!
//! The prediction uses the last slice's rates, so it misses J⊥, and with it E_z, by about half
//! their second difference along ξ. That is known on the grid without visiting a particle. Once a
//! slice has been corrected, the measure is how far E_z moved in the last pass.

use azimodal::RealField;
use qsa_deck::Run;
use qsa_fields::SliceFields;
use qsa_grid::RadialGrid;

use super::WakeSummary;
use super::error::Fault;

const DEFAULT_MAX_PASSES: usize = 10;
/// As a share of the largest E_z so far. Less changes no reference case.
const DEFAULT_RELATIVE: f64 = 5e-3;
const DEFAULT_ABSOLUTE: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct Corrector {
    grid: RadialGrid,
    max_passes: usize,
    relative: f64,
    absolute: f64,
    slices: usize,
    /// E_z on the last slice and its slope from the one before, and what the next pass should give.
    last: RealField,
    slope: RealField,
    length: f64,
    expected: RealField,
    peak: f64,
    passes: usize,
    tally: WakeSummary,
}

impl Corrector {
    pub fn new(run: &Run, grid: &RadialGrid) -> Self {
        let zeros = RealField::zeros(run.max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            max_passes: run.wake.max_passes.unwrap_or(DEFAULT_MAX_PASSES),
            relative: run.wake.relative_tolerance.unwrap_or(DEFAULT_RELATIVE),
            absolute: run.wake.absolute_tolerance.unwrap_or(DEFAULT_ABSOLUTE),
            slices: run.xi.slices(),
            last: zeros.clone(),
            slope: zeros.clone(),
            length: 1.0,
            expected: zeros,
            peak: 0.0,
            passes: 0,
            tally: WakeSummary::default(),
        }
    }

    pub fn reset(&mut self) {
        self.last.clear();
        self.slope.clear();
        self.length = 1.0;
        self.expected.clear();
        (self.peak, self.passes, self.tally) = (0.0, 0, WakeSummary::default());
    }

    /// The next slice is `length` behind the last.
    pub fn expect(&mut self, length: f64) -> Result<(), Fault> {
        self.length = length;
        Ok(self.expected.add_scaled(length, &self.slope)?)
    }

    /// Whether the pass that gave these fields is the slice's last.
    pub fn accepts(&mut self, fields: &SliceFields) -> Result<bool, Fault> {
        self.passes += 1;
        self.expected.add_scaled(-1.0, &fields.e_z)?;
        let others = fields.psi.max_abs() + fields.b_perp.max_abs();
        let mut sizes = [self.expected.max_abs(), fields.e_z.max_abs(), others];
        self.grid.max(&mut sizes);
        if !sizes.iter().all(|size| size.is_finite()) {
            return Err(Fault::WakeNotFinite);
        }
        let error = if self.passes == 1 {
            0.5 * sizes[0]
        } else {
            sizes[0]
        };
        self.peak = self.peak.max(sizes[1]);
        let converged = error <= self.absolute.max(self.relative * self.peak);
        self.expected.assign(&fields.e_z)?;
        if !converged && self.passes < self.max_passes {
            return Ok(false);
        }

        self.slope.assign(&self.last)?;
        self.slope.add_scaled(-1.0, &fields.e_z)?;
        self.slope.scale(-self.length.recip());
        self.last.assign(&fields.e_z)?;
        self.tally.unconverged_slices += usize::from(!converged);
        self.tally.max_passes = self.tally.max_passes.max(self.passes);
        self.tally.mean_passes += std::mem::take(&mut self.passes) as f64;
        Ok(true)
    }

    pub fn summary(&self) -> WakeSummary {
        WakeSummary {
            mean_passes: self.tally.mean_passes / self.slices as f64,
            ..self.tally.clone()
        }
    }
}
