//! The description of a pulse.

use std::ops::Range;
use std::sync::Arc;

use ndarray::ArrayViewMut2;
use num_complex::Complex64;

use super::{Longitudinal, Shared, Transverse};
use crate::error::{Error, finite, non_negative, positive};
use crate::{Carrier, Jones, Polarization};

type Fill = dyn Fn(f64, &[f64], ArrayViewMut2<'_, Complex64>) + Send + Sync;

#[derive(Debug, Clone)]
pub(super) enum Source {
    Analytic(Transverse, Longitudinal),
    Sampled {
        max_mode: usize,
        radius: f64,
        fill: Shared<Fill>,
    },
}

/// A laser pulse at s = 0. The vector potential is Re(a e^{ik₀ξ}), in units of mc/e.
///
/// With x = ξ − centre and the chirped wave number k = k₀ + Σₙ cₙ xⁿ,
///
/// a = f(x) · T(r, φ, x; k) · e^{i(k − k₀)x}
///
/// where f is the [`Longitudinal`] shape and T the [`Transverse`] beam.
///
/// ```
/// use pgc_envelope::{Longitudinal, Pulse, Transverse};
///
/// let beam = Transverse::gaussian(2.5, 3.2, 0.0)?;
/// let pulse = Pulse::new(34.0, beam, Longitudinal::gaussian(1.6)?)?.with_centre(1.0)?;
/// assert!((pulse.value(0.0, 0.0, 1.0)?.re - 2.5).abs() < 1e-15);
///
/// // (a₀k₀)² πw₀²/4
/// let content = pulse.content(pulse.support().unwrap())?;
/// assert!((content.peak_power / 58_107.0 - 1.0).abs() < 1e-3);
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pulse {
    pub(super) carrier: Carrier,
    pub(super) source: Source,
    pub(super) centre: f64,
    pub(super) chirp: Vec<f64>,
    /// x + iy of the pulse's own axis.
    pub(super) offset: Complex64,
    pub(super) scale: f64,
    pub(super) phase: f64,
}

impl Pulse {
    /// A linearly polarized pulse of wave number `k0`, on the axis and centred on ξ = 0.
    ///
    /// # Errors
    /// If `k0` is not positive.
    pub fn new(k0: f64, transverse: Transverse, longitudinal: Longitudinal) -> Result<Self, Error> {
        Self::from_source(k0, Source::Analytic(transverse, longitudinal))
    }

    /// A pulse given by its harmonics, such as one read from a file.
    ///
    /// `fill(x, radii, harmonics)` writes a at x = ξ − centre into a zeroed array of shape
    /// (2 `max_mode` + 1, radii), with m from −`max_mode` up. The radii come in any order, and may
    /// lie past `radius`, the edge of the pulse.
    ///
    /// # Errors
    /// If `k0` or `radius` is not positive.
    pub fn sampled(
        k0: f64,
        max_mode: usize,
        radius: f64,
        fill: impl Fn(f64, &[f64], ArrayViewMut2<'_, Complex64>) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let radius = positive("the pulse's radius", radius)?;
        Self::from_source(
            k0,
            Source::Sampled {
                max_mode,
                radius,
                fill: Shared(Arc::new(fill)),
            },
        )
    }

    fn from_source(k0: f64, source: Source) -> Result<Self, Error> {
        let carrier = Carrier::new(k0, Polarization::Linear)?;
        let (chirp, offset) = (Vec::new(), Complex64::ZERO);
        Ok(Self {
            carrier,
            source,
            centre: 0.0,
            chirp,
            offset,
            scale: 1.0,
            phase: 0.0,
        })
    }

    /// Centres the pulse on `xi`.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_centre(self, xi: f64) -> Result<Self, Error> {
        Ok(Self {
            centre: finite("the pulse's centre", xi)?,
            ..self
        })
    }

    /// Sets the chirp c₁, c₂, …. The local wave number is then k₀ + Σₙ (n + 1) cₙ xⁿ.
    ///
    /// # Errors
    /// If a coefficient is not finite.
    pub fn with_chirp(self, coefficients: &[f64]) -> Result<Self, Error> {
        let chirp = coefficients
            .iter()
            .map(|&c| finite("a chirp coefficient", c));
        Ok(Self {
            chirp: chirp.collect::<Result<_, _>>()?,
            ..self
        })
    }

    /// Moves the pulse's axis to (`x`, `y`), which spreads it over all harmonics.
    ///
    /// # Errors
    /// If either is not finite.
    pub fn with_offset(self, x: f64, y: f64) -> Result<Self, Error> {
        let offset = Complex64::new(finite("the offset in x", x)?, finite("the offset in y", y)?);
        Ok(Self { offset, ..self })
    }

    /// Sets a constant phase: a is multiplied by e^{i `radians`}.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_phase(self, radians: f64) -> Result<Self, Error> {
        Ok(Self {
            phase: finite("the phase", radians)?,
            ..self
        })
    }

    /// Sets the polarization. The envelope stays, so a circular pulse has twice the energy.
    #[must_use]
    pub fn with_polarization(self, polarization: Polarization) -> Self {
        self.with_jones(polarization.into())
    }

    /// Sets any polarization. The envelope stays, so the energy goes as
    /// [`Jones::intensity_factor`].
    #[must_use]
    pub fn with_jones(self, jones: Jones) -> Self {
        Self {
            carrier: self.carrier.with_jones(jones),
            ..self
        }
    }

    /// Multiplies a by `factor`, and so the energy by its square.
    ///
    /// # Errors
    /// If it is negative or not finite.
    pub fn scaled(self, factor: f64) -> Result<Self, Error> {
        Ok(Self {
            scale: self.scale * non_negative("the scale of the pulse", factor)?,
            ..self
        })
    }

    /// Scales the pulse so that |a| = `a0` at distance `r` along x from its own axis, on slice `xi`,
    /// once it has diffracted over `distance` in vacuum. A sampled pulse is taken as it is.
    ///
    /// # Errors
    /// If the pulse has no light there.
    pub fn normalized(self, a0: f64, r: f64, xi: f64, distance: f64) -> Result<Self, Error> {
        let harmonics = self.harmonics(xi, &[r.abs()], finite("the distance", distance)?)?;
        let value: Complex64 = harmonics.iter().map(|(_, values)| values[0]).sum();
        let value = positive("|a| where the pulse is normalized", value.norm())?;
        self.scaled(a0 / value)
    }

    /// The wave number and polarization.
    pub fn carrier(&self) -> Carrier {
        self.carrier
    }

    /// The stretch of ξ outside which the pulse is dark, if its longitudinal shape has ends.
    pub fn support(&self) -> Option<Range<f64>> {
        let Source::Analytic(_, shape) = &self.source else {
            return None;
        };
        shape
            .support()
            .map(|x| x.start + self.centre..x.end + self.centre)
    }
}
