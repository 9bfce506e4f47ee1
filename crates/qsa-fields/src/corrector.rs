//! Decides whether a slice's predicted momenta were good enough.

use azimodal::RealField;
use qsa_grid::{Error, RadialGrid};

use crate::SliceFields;

const DEFAULT_MAX_PASSES: usize = 10;
/// As a share of the largest E_z so far. Less changes no reference case.
const DEFAULT_RELATIVE: f64 = 5e-3;
const DEFAULT_ABSOLUTE: f64 = 1e-6;

/// The bounds of the wake's [`Corrector`]; `None` leaves one to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WakeOptions {
    /// The most passes in a slice.
    pub max_passes: Option<usize>,
    /// The change, relative to the result, below which it stops.
    pub relative_tolerance: Option<f64>,
    /// The change below which it stops.
    pub absolute_tolerance: Option<f64>,
    /// The error, as a share of the wake, that a shortcut may make. 0 allows none.
    pub shortcuts: Option<f64>,
}

impl WakeOptions {
    /// The default of [`shortcuts`](Self::shortcuts).
    pub const DEFAULT_SHORTCUTS: f64 = 5e-3;

    /// [`shortcuts`](Self::shortcuts), or its default, or five times a tighter tolerance that was given.
    pub fn shortcut_error(&self) -> f64 {
        let asked = self
            .relative_tolerance
            .map_or(f64::INFINITY, |tolerance| 5.0 * tolerance);
        self.shortcuts.unwrap_or(Self::DEFAULT_SHORTCUTS.min(asked))
    }
}

/// The passes that a [`Corrector`] has judged since the front of the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Passes {
    /// On all slices together. Those within a stride count the passes at its end.
    pub total: usize,
    /// The most on one slice.
    pub most: usize,
    /// The slices on which they ran out.
    pub unconverged_slices: usize,
    /// The slices that strides have crossed without a solve.
    pub skipped_slices: usize,
}

/// Says when the plasma's currents and the fields of a slice agree, so that no more passes of
/// deposit and solve are needed.
///
/// The plasma's momenta are predicted with the last slice's rates, so the first pass misses J⊥, and
/// with it E_z, by about half their second difference along ξ. That residual is known on the grid
/// without visiting a particle. In later passes it is how far E_z moved in the last one.
///
/// ```
/// use qsa_fields::{Corrector, SliceFields, WakeOptions};
///
/// let grid = qsa_fields::qsa_grid::RadialGrid::uniform(2.0, 20)?;
/// let mut corrector = Corrector::new(&grid, 0, WakeOptions::default());
/// let mut fields = SliceFields::zeros(0, grid.nodes());
/// fields.e_z.round_mut().fill(0.3);
/// assert!(!corrector.accepts(&fields)?); // E_z has jumped from zero
/// assert!(corrector.accepts(&fields)?); // and a second pass confirms it
/// assert_eq!(corrector.passes().total, 2);
/// # Ok::<(), qsa_fields::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Corrector {
    grid: RadialGrid,
    max_passes: usize,
    relative: f64,
    /// What a shortcut may err by, and the slices that the last push crossed.
    shortcuts: f64,
    stride: usize,
    absolute: f64,
    /// E_z on the last slice and the one before, and what the next pass should give.
    last: RealField,
    before: RealField,
    /// The last step along ξ, and the one before.
    lengths: [f64; 2],
    expected: RealField,
    peak: f64,
    /// How many times its peak so far E_z is going to reach.
    headroom: f64,
    /// The largest |∂ξ² E_z| on the last slice.
    curvature: f64,
    /// On this slice.
    pass: usize,
    passes: Passes,
}

impl Corrector {
    /// A corrector at the front of the window.
    pub fn new(grid: &RadialGrid, max_mode: usize, options: WakeOptions) -> Self {
        let zeros = RealField::zeros(max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            max_passes: options.max_passes.unwrap_or(DEFAULT_MAX_PASSES),
            relative: options.relative_tolerance.unwrap_or(DEFAULT_RELATIVE),
            shortcuts: options.shortcut_error(),
            stride: 1,
            absolute: options.absolute_tolerance.unwrap_or(DEFAULT_ABSOLUTE),
            last: zeros.clone(),
            before: zeros.clone(),
            lengths: [1.0; 2],
            expected: zeros,
            peak: 0.0,
            headroom: 1.0,
            curvature: 0.0,
            pass: 0,
            passes: Passes::default(),
        }
    }

    /// Returns to the front of the window.
    pub fn reset(&mut self) {
        self.last.clear();
        self.before.clear();
        (self.lengths, self.curvature) = ([1.0; 2], 0.0);
        self.expect(1, 1.0);
        self.expected.clear();
        (self.peak, self.pass, self.passes) = (0.0, 0, Passes::default());
    }

    /// Moves on to a slice that is `length` behind the last.
    ///
    /// # Errors
    /// Never, on the grid that it was made for.
    pub fn advance(&mut self, length: f64) -> Result<(), Error> {
        self.lengths = [length, self.lengths[0]];
        Ok(self
            .expected
            .assign_between(&self.last, &self.before, -length / self.lengths[1])?)
    }

    /// Says how many of the grid's slices the next push crosses. Past one, it is held to a shortcut's error.
    /// If the drivers are still rising, E_z will reach `growth` times its peak so far, and errors are
    /// measured against that.
    pub fn expect(&mut self, stride: usize, growth: f64) {
        (self.stride, self.headroom) = (stride, growth.max(1.0));
    }

    /// The longest step along ξ from the last slice over which E_z should stay within `share` of its
    /// peak of a straight line. It is zero if no second pass could mend a step that was too long.
    pub fn longest_step(&self, share: f64) -> f64 {
        if self.max_passes < 2 {
            return 0.0;
        }
        (8.0 * (share * self.peak * self.headroom).max(f64::MIN_POSITIVE) / self.curvature).sqrt()
    }

    /// Whether the pass that gave these fields is the slice's last.
    ///
    /// # Errors
    /// If the fields are not finite, or have other harmonics or nodes.
    pub fn accepts(&mut self, fields: &SliceFields) -> Result<bool, Error> {
        self.pass += 1;
        self.expected.add_scaled(-1.0, &fields.e_z)?;
        let others = fields.psi.max_abs() + fields.b_perp.max_abs();
        let mut sizes = [
            self.expected.max_modulus(0),
            fields.e_z.max_modulus(0),
            others,
        ];
        self.grid.max(&mut sizes);
        if !sizes.iter().all(|size| size.is_finite()) {
            return Err(Error::NotFinite);
        }
        let residual = if self.pass == 1 {
            let [last, before] = self.lengths;
            self.curvature = sizes[0] / (last * last.midpoint(before.min(2.0 * last)));
            0.5 * sizes[0]
        } else {
            sizes[0]
        };
        self.peak = self.peak.max(sizes[1]);
        // A straight line across the step misses E_z by a quarter of the residual.
        let relative = self.relative.max(if self.stride > 1 {
            4.0 * self.shortcuts
        } else {
            0.0
        });
        let converged = residual <= self.absolute.max(relative * self.peak * self.headroom);
        self.expected.assign(&fields.e_z)?;
        if !converged && self.pass < self.max_passes {
            return Ok(false);
        }

        std::mem::swap(&mut self.before, &mut self.last);
        self.last.assign(&fields.e_z)?;
        self.passes.unconverged_slices += usize::from(!converged);
        self.passes.most = self.passes.most.max(self.pass);
        self.passes.total += self.stride * std::mem::take(&mut self.pass);
        self.passes.skipped_slices += self.stride.saturating_sub(1);
        Ok(true)
    }

    /// The largest harmonic of E_z since the front of the window.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The count since the front of the window.
    pub fn passes(&self) -> Passes {
        self.passes
    }
}
