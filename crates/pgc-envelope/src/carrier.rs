//! The wave under an envelope: its wave number and its polarization.

use num_complex::Complex64;

use crate::error::{Error, positive};

/// A part of a Jones vector this close to 0 or ±1 is taken as that: cos 90° is not quite 0.
const ROUND_OFF: f64 = 1e-12;

/// The two polarizations that have names. A [`Jones`] vector gives any.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Polarization {
    /// The vector potential is Re(a e^{ik₀ξ}) x̂.
    #[default]
    Linear,
    /// The vector potential is Re(a e^{ik₀ξ} (x̂ − iŷ)): its magnitude is |a| at all times.
    Circular,
}

impl Polarization {
    /// Intensity and energy relative to a linearly polarized laser of the same envelope: 1 or 2.
    pub const fn intensity_factor(self) -> f64 {
        match self {
            Self::Linear => 1.0,
            Self::Circular => 2.0,
        }
    }
}

/// Any polarization: the vector potential is Re(a e^{ik₀ξ} (p_x x̂ + p_y ŷ)).
///
/// p is scaled so that its ellipse has a major semi-axis of 1, and so |a| is always the largest
/// that the potential gets in a cycle. Its phase is kept, and matters between lasers of one colour.
///
/// ```
/// use pgc_envelope::Jones;
/// use pgc_envelope::azimodal::Complex64;
///
/// let elliptical = Jones::new(Complex64::new(4.0, 0.0), Complex64::new(0.0, -2.0))?;
/// assert_eq!(elliptical.components(), [Complex64::ONE, Complex64::new(0.0, -0.5)]);
/// assert_eq!((elliptical.ellipticity(), elliptical.intensity_factor()), (0.5, 1.25));
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Jones([Complex64; 2]);

impl Jones {
    /// The polarization along (`x`, `y`), whatever that vector's length.
    ///
    /// # Errors
    /// If the vector is zero or not finite.
    pub fn new(x: Complex64, y: Complex64) -> Result<Self, Error> {
        let major = positive("the length of the Jones vector", Self::major_axis(x, y))?;
        let rounded = |part: f64| {
            let is_whole = (part - part.round()).abs() < ROUND_OFF;
            // Adding zero turns −0 into 0.
            if is_whole { part.round() + 0.0 } else { part }
        };
        Ok(Self([x, y].map(|p| {
            Complex64::new(rounded(p.re / major), rounded(p.im / major))
        })))
    }

    /// The major semi-axis of the ellipse Re((`x`, `y`) e^{iθ}), by which [`new`](Self::new) divides.
    pub fn major_axis(x: Complex64, y: Complex64) -> f64 {
        ((x.norm_sqr() + y.norm_sqr() + (x * x + y * y).norm()) / 2.0).sqrt()
    }

    /// p_x and p_y.
    pub fn components(self) -> [Complex64; 2] {
        self.0
    }

    /// |p|²: the intensity and energy relative to a linear laser of the same envelope.
    pub fn intensity_factor(self) -> f64 {
        self.0[0].norm_sqr() + self.0[1].norm_sqr()
    }

    /// The minor axis over the major: positive if, at one place, the field turns from x to y.
    pub fn ellipticity(self) -> f64 {
        (self.0[0] * self.0[1].conj()).im
    }

    /// The angle from x to the major axis, between −π/2 and π/2.
    pub fn angle(self) -> f64 {
        let [x, y] = self.0;
        (2.0 * (x * y.conj()).re + 0.0).atan2(x.norm_sqr() - y.norm_sqr()) / 2.0
    }
}

impl From<Polarization> for Jones {
    fn from(polarization: Polarization) -> Self {
        let y = match polarization {
            Polarization::Linear => Complex64::ZERO,
            Polarization::Circular => Complex64::new(0.0, -1.0),
        };
        Self([Complex64::ONE, y])
    }
}

/// The wave under an envelope: its wave number k₀ and its polarization.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Carrier {
    k0: f64,
    jones: Jones,
}

impl Carrier {
    /// A carrier of wave number `k0`, in units of ωp/c.
    ///
    /// # Errors
    /// If `k0` is not positive.
    pub fn new(k0: f64, polarization: Polarization) -> Result<Self, Error> {
        Ok(Self {
            k0: positive("the wave number k0", k0)?,
            jones: polarization.into(),
        })
    }

    /// The same wave number with another polarization.
    #[must_use]
    pub fn with_jones(self, jones: Jones) -> Self {
        Self { jones, ..self }
    }

    /// k₀.
    pub fn k0(self) -> f64 {
        self.k0
    }

    /// The polarization.
    pub fn jones(self) -> Jones {
        self.jones
    }

    /// Whether the polarization is nearer to linear or to circular, whatever its direction.
    pub fn polarization(self) -> Polarization {
        if 4.0 * self.jones.ellipticity().abs() > self.jones.intensity_factor() {
            Polarization::Circular
        } else {
            Polarization::Linear
        }
    }

    /// Whether [`polarization`](Self::polarization) is all there is to say.
    pub(crate) fn has_named_polarization(self) -> bool {
        self.jones == self.polarization().into()
    }
}
