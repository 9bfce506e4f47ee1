//! The Crank–Nicolson step, slice by slice.
//!
//! With ā the mean of the old and new envelopes and D = ik₀ + ∂ξ, a step is
//! D (ā − a) = (Δs/4)(∇⊥² + χ) ā. Solving for ā needs no Laplacian of the old envelope.

use std::f64::consts::TAU;

use azimodal::{ComplexField, RealField, vectorized};
use num_complex::Complex64;
use qsa_grid::{Helmholtz, RadialGrid, Wall, XiGrid};

use crate::absorber::Absorber;
use crate::damping::Damping;
use crate::derivative::Derivative;
use crate::error::{Error, positive, require};
use crate::overlap::Overlap;
use crate::slice::{FLOOR, flush, impose_boundaries, parts, parts_mut};
use crate::{Carrier, EnvelopeSlice, Iteration, Scheme};

/// A slice goes dark below this share of the largest value in front of it.
const DARK_SHARE: f64 = 1e-12;
/// The change, as a share of a slice's largest value, at which the coupled harmonics have converged.
const TOLERANCE: f64 = 1e-10;
/// Added to each right side, so that elimination through an empty stretch of the radius does not
/// decay into denormal numbers. It is flushed from the result.
const BIAS: f64 = 1e-100;

/// The light that left the box in one step, in the units of [`Measures`](crate::Measures).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Outflow {
    /// The action that an absorbing wall took up.
    pub wall: f64,
    /// The action that slipped out of the back of the window.
    pub back: f64,
    /// The energy of both, at the carrier's frequency and at that of the last slice.
    pub energy: f64,
    /// The action that was [absorbed](EnvelopeSolver::absorb) inside the box. Its energy is not in `energy`.
    pub absorbed: f64,
}

/// Advances an envelope by one step in s, a slice at a time from the front of the window.
///
/// It solves 2 ∂s (ik₀ + ∂ξ) a = (∇⊥² + χ) a with a = 0 at the wall, and with no light entering
/// through the front of the window. The grid may be stretched or a piece of a split grid.
///
/// Tails are cut in two ways. A real or imaginary part below 10⁻³⁰ is stored as zero. A slice whose
/// values, before and after the step, are all below 10⁻¹² of the largest in front of it goes
/// [dark](EnvelopeSlice::DARK).
///
/// ```
/// use pgc_envelope::qsa_grid::{RadialGrid, XiGrid};
/// use pgc_envelope::{EnvelopeSolver, Longitudinal, Pulse, Scheme, Transverse};
///
/// let (grid, window) = (RadialGrid::uniform(12.0, 120)?, XiGrid::new(-3.0, 3.0, 60)?);
/// let beam = Transverse::gaussian(1.0, 2.0, 0.0)?;
/// let pulse = Pulse::new(50.0, beam, Longitudinal::sin2(2.0, 0.0, 2.0)?)?;
/// let mut solver = EnvelopeSolver::new(pulse.carrier(), &grid, window, 0, Scheme::default())?;
///
/// solver.begin_step(20.0)?; // a fifth of the Rayleigh length
/// for j in 0..window.slices() {
///     let mut slice = pulse.sample(&grid, 0, window.position(j))?;
///     solver.advance(&mut slice, None)?;
///     if j == 30 {
///         let on_axis = slice.field().unwrap().round()[0].norm();
///         assert!((on_axis - 1.0 / 1.04_f64.sqrt()).abs() < 2e-3);
///     }
/// }
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct EnvelopeSolver {
    grid: RadialGrid,
    carrier: Carrier,
    dxi: f64,
    absorber: Option<Absorber>,
    iteration: Iteration,
    derivative: Derivative,
    damping: Option<Damping>,
    helmholtz: Helmholtz<Complex64>,
    /// The shift for which `helmholtz` is factored, if it is without χ.
    factored: Option<Complex64>,
    source: ComplexField,
    /// ā, and then its ripples.
    mean: ComplexField,
    scratch: ComplexField,
    ds: f64,
    tail: f64,
    /// The largest value so far in this step, and that of the last slice.
    peak: f64,
    last_size: f64,
    /// How many dark slices lie directly in front. After two, nothing is carried.
    dark_slices: usize,
    /// Σ k ∫ |a|² d²r that has been absorbed in this step.
    absorbed: f64,
}

impl EnvelopeSolver {
    /// A solver for harmonics up to `max_mode` on slices spaced as in `window`.
    ///
    /// # Errors
    /// If the scheme asks for no iterations.
    pub fn new(
        carrier: Carrier,
        grid: &RadialGrid,
        window: XiGrid,
        max_mode: usize,
        scheme: Scheme,
    ) -> Result<Self, Error> {
        let Scheme {
            iteration,
            derivative,
            damped,
        } = scheme;
        require(
            iteration != Iteration::Fixed(0),
            "the count of iterations",
            "at least 1",
            0.0,
        )?;
        let zeros = || ComplexField::zeros(max_mode, grid.nodes());
        Ok(Self {
            grid: grid.clone(),
            carrier,
            dxi: window.spacing(),
            absorber: None,
            iteration,
            derivative: Derivative::new(derivative, carrier.k0(), grid, window.spacing(), max_mode),
            damping: damped.then(|| Damping::new(carrier.k0(), grid, max_mode)),
            helmholtz: Helmholtz::new(grid, max_mode, 0, Wall::Zero),
            factored: None,
            source: zeros(),
            mean: zeros(),
            scratch: zeros(),
            ds: 0.0,
            tail: 0.0,
            last_size: 0.0,
            peak: 0.0,
            dark_slices: 2,
            absorbed: 0.0,
        })
    }

    /// Lets the outer fifth of the radius take up the light that reaches it, where the bare wall
    /// would send it back to the axis. Call it before a step is begun.
    #[must_use]
    pub fn with_absorbing_wall(self) -> Self {
        Self {
            absorber: Some(Absorber::new(self.carrier.k0(), &self.grid)),
            ..self
        }
    }

    /// Lets a slice go dark if it and the one before are below this `share` of the largest value in front.
    /// It changes the photons by about the share's square.
    #[must_use]
    pub fn with_tail_cut_at(self, share: f64) -> Self {
        Self {
            tail: share,
            ..self
        }
    }

    /// What has left the box in this step, once its `last` slice has been advanced. Every member of
    /// a team must call it.
    pub fn outflow(&self, last: &EnvelopeSlice) -> Outflow {
        // Action flows along ξ at the rate Im ā ∂s a.
        let lit = last.field().filter(|a| a.shape() == self.mean.shape());
        let back = lit.map_or(0.0, |a| {
            2.0 * Overlap::new(&self.grid, 0).of(a, self.derivative.last()).im
        });
        let taken = self
            .absorber
            .as_ref()
            .map_or(0.0, |absorber| absorber.taken);
        let mut sums = [
            taken * self.carrier.k0() * self.dxi,
            back,
            self.absorbed * self.dxi,
        ];
        self.grid.sum(&mut sums);
        let [wall, back, absorbed] =
            sums.map(|sum| sum * self.carrier.jones().intensity_factor() / 2.0);
        Outflow {
            wall,
            back,
            absorbed,
            energy: wall * self.carrier.k0() + back * self.derivative.diagonal().im,
        }
    }

    /// Returns to the front of the window for a step of length `ds`. Nothing of the last step is
    /// kept, so the length may change freely.
    ///
    /// # Errors
    /// If `ds` is not positive.
    pub fn begin_step(&mut self, ds: f64) -> Result<(), Error> {
        self.ds = positive("the step", ds)?;
        (self.peak, self.dark_slices, self.absorbed) = (0.0, 2, 0.0);
        self.last_size = 0.0;
        self.derivative.reset();
        self.absorber
            .iter_mut()
            .for_each(|absorber| absorber.begin_step(ds));
        self.damping
            .iter_mut()
            .for_each(|damping| damping.begin_step(ds));
        Ok(())
    }

    /// Whether [`advance`](Self::advance) would leave this slice dark without reading χ.
    pub fn skips(&self, slice: &EnvelopeSlice) -> bool {
        slice.is_dark() && self.dark_slices >= 2
    }

    /// Advances the next slice in place. `chi` is χ in the middle of the step, or `None` in vacuum.
    ///
    /// It allocates only when light slips into a dark slice.
    ///
    /// # Errors
    /// If no step was begun, a field does not fit, or the result is not finite.
    pub fn advance(
        &mut self,
        slice: &mut EnvelopeSlice,
        chi: Option<&RealField>,
    ) -> Result<(), Error> {
        self.advance_slice(slice, chi, None)
    }

    /// [`advance`](Self::advance) for a slice whose [overlap](crate::Meter::last_overlap) with the one
    /// in front has been measured. Keep to one of the two in a step.
    ///
    /// # Errors
    /// The same.
    pub fn advance_measured(
        &mut self,
        slice: &mut EnvelopeSlice,
        chi: Option<&RealField>,
        overlap: Complex64,
    ) -> Result<(), Error> {
        self.advance_slice(slice, chi, Some(overlap))
    }

    fn advance_slice(
        &mut self,
        slice: &mut EnvelopeSlice,
        chi: Option<&RealField>,
        overlap: Option<Complex64>,
    ) -> Result<(), Error> {
        require(
            self.ds > 0.0,
            "the step",
            "set by `begin_step` first",
            self.ds,
        )?;
        if self.skips(slice) {
            return Ok(());
        }
        let (max_mode, nodes) = (self.mean.max_mode(), self.mean.nodes());
        slice.fitting(&self.grid, max_mode)?;
        chi.map(|chi| chi.expect_shape(max_mode, nodes))
            .transpose()?;
        let envelope = slice
            .0
            .get_or_insert_with(|| ComplexField::zeros(max_mode, nodes));
        impose_boundaries(&self.grid, envelope);

        match overlap {
            Some(overlap) => self.derivative.enter_with(overlap),
            None => self.derivative.enter(&self.grid, envelope),
        }
        self.solve_mean(envelope, chi)?;
        let wavenumber = self.derivative.diagonal().im;
        let half_change = self.derivative.leave_difference(&self.mean, Some(envelope));
        let mut size = [match &mut self.damping {
            Some(damping) => {
                damping.tune(wavenumber)?;
                damping.ripples(half_change, &mut self.mean)?;
                add_twice(envelope, half_change, [&self.mean])
            }
            None => add_twice(envelope, half_change, []),
        }];
        self.absorber
            .iter_mut()
            .for_each(|absorber| absorber.apply(envelope));

        self.grid.max(&mut size);
        let [size] = size;
        if !size.is_finite() {
            return Err(Error::NotFinite);
        }
        self.peak = self.peak.max(size);
        // The first slice of a cut tail stays, so that light can slip into it however slowly.
        let is_tail =
            size.max(std::mem::replace(&mut self.last_size, size)) < self.tail * self.peak;
        if is_tail || size < (DARK_SHARE * self.peak).max(FLOOR) {
            *slice = EnvelopeSlice::DARK;
            self.dark_slices += 1;
            if self.dark_slices >= 2 {
                self.derivative.reset();
            }
        } else {
            self.dark_slices = 0;
        }
        Ok(())
    }

    /// Takes from the slice that was last advanced the share 1 − exp(−`depth`) of its light at each
    /// node, as ionization does.
    ///
    /// # Errors
    /// If a field does not fit.
    pub fn absorb(&mut self, slice: &mut EnvelopeSlice, depth: &RealField) -> Result<(), Error> {
        depth.expect_shape(0, self.grid.nodes())?;
        slice.fitting(&self.grid, self.mean.max_mode())?;
        let Some(envelope) = &mut slice.0 else {
            return Ok(());
        };
        let (mut taken, owned) = (0.0, self.grid.owned());
        for (node, depth) in depth
            .round()
            .iter()
            .enumerate()
            .filter(|(_, depth)| **depth > 0.0)
        {
            let kept = if *depth < 1e-4 {
                1.0 - 0.5 * depth
            } else {
                (-0.5 * depth.min(50.0)).exp()
            };
            let area = if owned.contains(&node) {
                TAU * self.grid.volumes()[node]
            } else {
                0.0
            };
            for row in envelope.rows_mut() {
                taken += area * (1.0 - kept * kept) * row[node].norm_sqr();
                row[node] *= kept;
            }
        }
        self.absorbed += taken * self.derivative.diagonal().im;
        Ok(())
    }

    /// Leaves ā in `self.mean`.
    fn solve_mean(&mut self, old: &ComplexField, chi: Option<&RealField>) -> Result<(), Error> {
        let rate = 4.0 / self.ds;
        let shift = -rate * self.derivative.diagonal();
        self.derivative
            .combine(shift, old, rate, BIAS, &mut self.source);
        match (chi, self.iteration) {
            (None, _) => {
                self.factor_without_chi(shift)?;
                self.helmholtz.solve_into(&self.source, &mut self.mean)?;
            }
            (Some(chi), Iteration::Converged) if old.max_mode() == 0 => {
                self.factored = None;
                self.helmholtz
                    .solve_round(shift, chi, &self.source, &mut self.mean)?;
            }
            (Some(chi), Iteration::Converged) => {
                self.factored = None;
                self.mean.assign(old)?;
                self.helmholtz.solve_coupled(
                    shift,
                    chi,
                    &self.source,
                    TOLERANCE,
                    &mut self.mean,
                )?;
            }
            (Some(chi), Iteration::Fixed(count)) => {
                self.factor_without_chi(shift)?;
                for pass in 0..count {
                    self.scratch.assign(&self.source)?;
                    let guess = if pass == 0 { old } else { &self.mean };
                    self.scratch.add_real_product(-1.0, chi, guess)?;
                    self.helmholtz.solve_into(&self.scratch, &mut self.mean)?;
                }
            }
        }
        Ok(())
    }

    fn factor_without_chi(&mut self, shift: Complex64) -> Result<(), Error> {
        if self.factored != Some(shift) {
            self.helmholtz.factor(shift, None)?;
            self.factored = Some(shift);
        }
        Ok(())
    }
}

/// Adds twice `half_change` to a, less any `ripples`, and flushes it. Gives a bound on the parts of
/// the old and new a, or NaN.
fn add_twice<const N: usize>(
    envelope: &mut ComplexField,
    half_change: &ComplexField,
    ripples: [&ComplexField; N],
) -> f64 {
    let (envelope, half_change) = (parts_mut(envelope), parts(half_change));
    let largest = vectorized(
        #[inline(always)]
        move || {
            let (half_change, mut largest) = (&half_change[..envelope.len()], 0);
            let ripples = ripples.map(|field| &parts(field)[..envelope.len()]);
            for k in 0..envelope.len() {
                let mut new = envelope[k] + 2.0 * half_change[k];
                for field in ripples {
                    new -= field[k];
                }
                envelope[k] = flush(new);
                // Magnitudes order as their bits, NaN on top, and an integer maximum vectorizes.
                let bound = new.abs() + 2.0 * half_change[k].abs();
                largest = i64::max(largest, bound.to_bits() as i64 & i64::MAX);
            }
            largest
        },
    );
    f64::from_bits(largest as u64)
}
