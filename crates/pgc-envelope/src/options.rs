//! The choices that a solver offers.

use azimodal::{RealField, vectorized};

use crate::error::{Error, positive};

/// How the product χa at the new step is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Iteration {
    /// Solve the implicit step fully. The round part of χ sits on the diagonal, the rest is
    /// iterated to convergence, and a direct solve takes over where that fails.
    #[default]
    Converged,
    /// The scheme of Li et al.: all of χa on the right side, this many times, starting from the
    /// old envelope. It converges where [`iteration_ratio`] is below 1.
    Fixed(usize),
}

/// How ∂a/∂ξ is differenced. Both are second order and use only slices in front.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum XiDerivative {
    /// Take the local phase, weighted by intensity over the whole slice, out of the envelope
    /// before differencing. This follows a red shift until the phase turns by nearly π a slice.
    #[default]
    PhaseTracking,
    /// The scheme of Li et al.: (3aⱼ − 4aⱼ₋₁ + aⱼ₋₂)/2Δξ. It damps light that has left k₀.
    Backward,
}

/// The numerical scheme of an [`EnvelopeSolver`](crate::EnvelopeSolver).
///
/// The default is converged, follows pump depletion and is damped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Scheme {
    /// How χa is found.
    pub iteration: Iteration,
    /// How ∂a/∂ξ is differenced.
    pub derivative: XiDerivative,
    /// Whether radial ripples too fine for the step, k⊥²Δs ≫ k₀, are damped. Left alone they flip
    /// their sign at each step, and a plasma that responds to them makes them grow.
    pub damped: bool,
}

impl Default for Scheme {
    fn default() -> Self {
        Self::new(Iteration::default(), XiDerivative::default())
    }
}

impl Scheme {
    /// Any pairing of the two choices. It is damped unless the derivative is the paper's.
    pub const fn new(iteration: Iteration, derivative: XiDerivative) -> Self {
        Self {
            iteration,
            derivative,
            damped: !matches!(derivative, XiDerivative::Backward),
        }
    }

    /// The scheme of Li et al. and of QPAD: a fixed count of iterations and the backward
    /// difference.
    pub const fn paper(iterations: usize) -> Self {
        Self::new(Iteration::Fixed(iterations), XiDerivative::Backward)
    }
}

/// The factor by which one [`Iteration::Fixed`] pass shrinks the error, at worst, in a uniform χ:
///
/// |χ| Δs Δξ / 4 √(k₀²Δξ² + 9/4)
///
/// The iteration converges when this is below 1. For a χ that varies, pass its largest magnitude.
///
/// ```
/// // k₀ = 34, Δξ = 0.015 and Δs = 10 in a plasma of the reference density.
/// let ratio = pgc_envelope::iteration_ratio(34.0, 0.015, 10.0, -1.0);
/// assert!((ratio - 0.02367).abs() < 1e-5);
/// ```
pub fn iteration_ratio(k0: f64, dxi: f64, ds: f64, chi: f64) -> f64 {
    (chi * ds * dxi).abs() / (4.0 * (k0 * dxi).hypot(1.5))
}

/// Where in a step χ is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum ChiTiming {
    /// Extrapolated to the middle of the step: second order in Δs.
    #[default]
    Centred,
    /// At the start of the step, as in QPAD: first order in Δs.
    Lagged,
}

impl ChiTiming {
    /// Turns χⁿ, from the start of a step of length `ds`, into the χ to advance with.
    ///
    /// `previous` is χⁿ⁻¹ and `previous_ds` the length of the step that followed it. The centred
    /// χ is χⁿ + (χⁿ − χⁿ⁻¹) `ds` / 2 `previous_ds`, which for equal steps is 1.5 χⁿ − 0.5 χⁿ⁻¹.
    /// It overshoots where the density jumps between the two, or a spike moves.
    /// [`Centring`](crate::Centring) guards against both.
    ///
    /// ```
    /// use pgc_envelope::{ChiTiming, azimodal::RealField};
    ///
    /// let (mut chi, previous) = (RealField::zeros(0, 1), RealField::zeros(0, 1));
    /// chi.round_mut()[0] = -0.2;
    /// ChiTiming::Centred.apply(&mut chi, 5.0, &previous, 10.0)?;
    /// assert_eq!(chi.round()[0], -0.25);
    /// # Ok::<(), pgc_envelope::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a step is not positive or the fields differ in shape.
    pub fn apply(
        self,
        chi: &mut RealField,
        ds: f64,
        previous: &RealField,
        previous_ds: f64,
    ) -> Result<(), Error> {
        let reach = positive("the step", ds)? / (2.0 * positive("the last step", previous_ds)?);
        previous.expect_shape(chi.max_mode(), chi.nodes())?;
        if self == Self::Centred {
            let (chi, previous) = (chi.as_mut_slice(), previous.as_slice());
            vectorized(
                #[inline(always)]
                move || {
                    for (chi, previous) in chi.iter_mut().zip(previous) {
                        *chi += reach * (*chi - previous);
                    }
                },
            );
        }
        Ok(())
    }
}
