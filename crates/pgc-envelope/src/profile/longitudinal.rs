//! The amplitude along a pulse.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::ops::Range;

use super::Formula;
use super::spline::{Curve, SplineEnds};
use crate::error::{Error, non_negative, positive};

/// A Gaussian shape ends where its amplitude has fallen to this.
const GAUSSIAN_CUT: f64 = 1e-10;

/// The amplitude f(x) along a pulse, where x = ξ − centre grows toward the back.
///
/// ```
/// use pgc_envelope::Longitudinal;
///
/// let shape = Longitudinal::sin2(2.0, 0.0, 2.0)?;
/// assert!((shape.amplitude(-1.0) - 0.5).abs() < 1e-15);
/// assert!((shape.duration().unwrap() - 1.4562).abs() < 1e-3);
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Longitudinal {
    amplitude: Formula,
    support: Option<Range<f64>>,
}

impl Longitudinal {
    /// Rises as sin² over `rise`, is 1 for `flat` centred on x = 0, and falls over `fall`.
    ///
    /// # Errors
    /// If a length is negative, or all are zero.
    pub fn sin2(rise: f64, flat: f64, fall: f64) -> Result<Self, Error> {
        Self::ramped(rise, flat, fall, |t| (FRAC_PI_2 * t).sin().powi(2))
    }

    /// As [`sin2`](Self::sin2), with ramps 10t³ − 15t⁴ + 6t⁵.
    ///
    /// # Errors
    /// If a length is negative, or all are zero.
    pub fn polynomial(rise: f64, flat: f64, fall: f64) -> Result<Self, Error> {
        Self::ramped(rise, flat, fall, |t| {
            t.powi(3) * (10.0 + t * (6.0 * t - 15.0))
        })
    }

    /// f = exp(−2 ln 2 x²/τ²), where τ is the full width at half maximum of the intensity. It is
    /// cut where f falls below 10⁻¹⁰.
    ///
    /// # Errors
    /// If `duration` is not positive.
    pub fn gaussian(duration: f64) -> Result<Self, Error> {
        let width = positive("the duration", duration)? / (2.0 * LN_2).sqrt();
        let reach = width * (-GAUSSIAN_CUT.ln()).sqrt();
        Ok(Self::within(-reach..reach, move |x| {
            (-(x / width).powi(2)).exp()
        }))
    }

    /// f = 1 everywhere.
    pub fn constant() -> Self {
        Self::from_fn(|_| 1.0)
    }

    /// Any function of x.
    pub fn from_fn(amplitude: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            amplitude: Formula::new(amplitude),
            support: None,
        }
    }

    /// Straight lines through the points (x, f), and zero outside them.
    ///
    /// # Errors
    /// If there are fewer than two points, `x` does not increase, or the lengths differ.
    pub fn piecewise_linear(x: &[f64], f: &[f64]) -> Result<Self, Error> {
        let line = Curve::lines(x, f)?;
        Ok(Self::within(x[0]..x[x.len() - 1], move |x| line.at(x)))
    }

    /// A cubic spline through the points (x, f), and zero outside them.
    ///
    /// # Errors
    /// As [`piecewise_linear`](Self::piecewise_linear).
    pub fn cubic_spline(x: &[f64], f: &[f64], ends: SplineEnds) -> Result<Self, Error> {
        let spline = Curve::spline(x, f, ends, false)?;
        Ok(Self::within(x[0]..x[x.len() - 1], move |x| spline.at(x)))
    }

    /// The curve that QPAD draws for a cubic spline. It is fitted as if the points were evenly
    /// spaced, so it has kinks where they are not. Its last not-a-knot condition has the two outer
    /// pieces swapped, and it is zero at the first point itself.
    ///
    /// # Errors
    /// As [`piecewise_linear`](Self::piecewise_linear).
    pub fn qpad_spline(x: &[f64], f: &[f64], ends: SplineEnds) -> Result<Self, Error> {
        let spline = Curve::spline(x, f, ends, true)?;
        Ok(Self::within(x[0].next_up()..x[x.len() - 1], move |x| {
            spline.at(x)
        }))
    }

    /// f(x).
    pub fn amplitude(&self, x: f64) -> f64 {
        match &self.support {
            Some(support) if x < support.start || x > support.end => 0.0,
            _ => self.amplitude.at(x),
        }
    }

    /// The stretch of x outside which f is zero, if the shape has ends.
    pub fn support(&self) -> Option<Range<f64>> {
        self.support.clone()
    }

    /// From the first to the last x at which |f| reaches `level` times its peak, to a
    /// ten-thousandth of the support. `None` if the shape has no ends.
    pub fn span(&self, level: f64) -> Option<Range<f64>> {
        const SAMPLES: u32 = 10_000;
        let Range { start, end } = self.support()?;
        let points =
            (0..=SAMPLES).map(|i| start + (end - start) * f64::from(i) / f64::from(SAMPLES));
        let peak = points
            .clone()
            .map(|x| self.amplitude(x).abs())
            .fold(0.0, f64::max);
        let mut inside = points.filter(|&x| self.amplitude(x).abs() >= level * peak);
        let first = inside.next()?;
        Some(first..inside.next_back().unwrap_or(first))
    }

    /// The full width at half maximum of the intensity, if the shape has ends.
    pub fn duration(&self) -> Option<f64> {
        self.span(0.5_f64.sqrt()).map(|span| span.end - span.start)
    }

    fn within(support: Range<f64>, f: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self {
            amplitude: Formula::new(f),
            support: Some(support),
        }
    }

    fn ramped(rise: f64, flat: f64, fall: f64, ramp: fn(f64) -> f64) -> Result<Self, Error> {
        non_negative("the rise length", rise)?;
        non_negative("the fall length", fall)?;
        let half = non_negative("the flat length", flat)? / 2.0;
        positive("the pulse's length", rise + flat + fall)?;
        Ok(Self::within(-half - rise..half + fall, move |x| {
            let length = if x < 0.0 { rise } else { fall };
            let past = x.abs() - half;
            if past <= 0.0 {
                1.0
            } else {
                ramp((1.0 - past / length).max(0.0))
            }
        }))
    }
}
