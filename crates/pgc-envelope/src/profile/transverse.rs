//! The field across a pulse: Laguerre–Gaussian beams and sums of them.

use num_complex::Complex64;

use super::Formula;
use crate::error::{Error, finite, positive, require};

/// The highest radial or azimuthal index. Past it the polynomials overflow.
const MAX_INDEX: u32 = 64;
/// The most pulselets that may overlap at one ξ.
const MAX_OVERLAP: f64 = 1e4;

/// What a₀ means for a Laguerre–Gaussian beam.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Normalization {
    /// a₀ is the largest |a| at the focus.
    #[default]
    Peak,
    /// a₀ multiplies the bare formula (C = 1), as in QPAD.
    Coefficient,
}

/// A beam whose strength, waist and focal distance vary along the pulse: a "flying focus", or
/// ASTRL pulse (Pierce et al., Phys. Rev. Research 5, 013085). Each is a function of
/// x = ξ − centre.
#[derive(Debug, Clone)]
pub struct Astrl {
    a0: Formula,
    waist: Formula,
    focus: Formula,
}

impl Astrl {
    /// The three functions of x.
    pub fn new(
        a0: impl Fn(f64) -> f64 + Send + Sync + 'static,
        waist: impl Fn(f64) -> f64 + Send + Sync + 'static,
        focus: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self {
            a0: Formula::new(a0),
            waist: Formula::new(waist),
            focus: Formula::new(focus),
        }
    }

    fn beam(&self, x: f64, weight: f64) -> Beam {
        let a0 = weight * self.a0.at(x);
        Beam {
            a0,
            waist: self.waist.at(x),
            focus: self.focus.at(x),
            p: 0,
            l: 0,
        }
    }
}

/// A train of pulselets centred on x = `offset` + n `delay`, for all integers n.
#[derive(Debug, Clone)]
pub struct Pulselets {
    shape: Formula,
    delay: f64,
    offset: f64,
    range: f64,
}

impl Pulselets {
    /// Each pulselet has the amplitude `shape` of the distance behind its centre, and ends `range`
    /// either side of it.
    ///
    /// # Errors
    /// If `delay` or `range` is not positive, or `range` is over 10⁴ delays.
    pub fn new(
        shape: impl Fn(f64) -> f64 + Send + Sync + 'static,
        delay: f64,
        offset: f64,
        range: f64,
    ) -> Result<Self, Error> {
        positive("the pulselet delay", delay)?;
        positive("the pulselet range", range)?;
        finite("the pulselet offset", offset)?;
        require(
            range <= MAX_OVERLAP * delay,
            "the pulselet range",
            "at most 10000 delays",
            range,
        )?;
        Ok(Self {
            shape: Formula::new(shape),
            delay,
            offset: offset % delay,
            range,
        })
    }
}

/// The field across a pulse.
///
/// A slice at x = ξ − centre lies z = −(x + `focus`) past its focus. With z_R = k w₀²/2 and
/// w = w₀ √(1 + z²/z_R²), a Laguerre–Gaussian beam is
///
/// a₀ C (w₀/w) (r/w)^|l| L_p^|l|(2r²/w²) exp(−(1 + iz/z_R) r²/w² − ilφ + i(2p + |l| + 1) atan(z/z_R))
///
/// so it lies in the harmonic m = −l. `focus` is positive when the focus is still ahead.
#[derive(Debug, Clone)]
pub struct Transverse(Kind);

#[derive(Debug, Clone)]
enum Kind {
    Single(Beam),
    Continuous(Astrl),
    Train(Astrl, Pulselets),
}

impl Transverse {
    /// A Gaussian beam: |a| = a₀ exp(−r²/w₀²) at the focus.
    ///
    /// # Errors
    /// If `waist` is not positive or a number is not finite.
    pub fn gaussian(a0: f64, waist: f64, focus: f64) -> Result<Self, Error> {
        Self::laguerre_gauss(a0, waist, focus, 0, 0, Normalization::Coefficient)
    }

    /// A Laguerre–Gaussian beam of radial index `p` and azimuthal index `l`.
    ///
    /// # Errors
    /// If `waist` is not positive, a number is not finite, or an index is past 64.
    pub fn laguerre_gauss(
        a0: f64,
        waist: f64,
        focus: f64,
        p: u32,
        l: i32,
        normalization: Normalization,
    ) -> Result<Self, Error> {
        finite("a0", a0)?;
        positive("the waist", waist)?;
        finite("the focal distance", focus)?;
        require(p <= MAX_INDEX, "the radial index", "at most 64", p.into())?;
        require(
            l.unsigned_abs() <= MAX_INDEX,
            "the azimuthal index",
            "within ±64",
            l.into(),
        )?;
        let mut beam = Beam {
            a0,
            waist,
            focus,
            p,
            l,
        };
        if normalization == Normalization::Peak {
            beam.a0 /= beam.peak_shape();
        }
        Ok(Self(Kind::Single(beam)))
    }

    /// A Gaussian beam whose parameters are taken at each slice.
    pub fn astrl(beam: Astrl) -> Self {
        Self(Kind::Continuous(beam))
    }

    /// A sum of Gaussian pulselets, each with the parameters at its own centre.
    pub fn astrl_discrete(beam: Astrl, pulselets: Pulselets) -> Self {
        Self(Kind::Train(beam, pulselets))
    }

    /// The azimuthal index l.
    pub(super) fn azimuthal_index(&self) -> i32 {
        match &self.0 {
            Kind::Single(beam) => beam.l,
            _ => 0,
        }
    }

    /// The beams that add up to the slice at x, without those of no strength.
    pub(super) fn beams(&self, x: f64) -> Vec<Beam> {
        let mut beams = match &self.0 {
            Kind::Single(beam) => vec![*beam],
            Kind::Continuous(astrl) => vec![astrl.beam(x, 1.0)],
            Kind::Train(astrl, train) => {
                let first = ((x - train.range - train.offset) / train.delay).ceil();
                (0..=(2.0 * train.range / train.delay) as u32)
                    .map(|n| train.offset + (first + f64::from(n)) * train.delay)
                    .filter(|centre| centre - x <= train.range)
                    .map(|centre| astrl.beam(centre, train.shape.at(x - centre)))
                    .collect()
            }
        };
        beams.retain(|beam| beam.a0 != 0.0);
        beams
    }
}

/// One Laguerre–Gaussian beam, with C folded into `a0`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Beam {
    pub a0: f64,
    pub waist: f64,
    pub focus: f64,
    p: u32,
    l: i32,
}

impl Beam {
    /// The beam in the plane that lies `travelled` past the origin of its focal distance.
    pub fn section(self, k: f64, travelled: f64, factor: Complex64) -> Section {
        let past_focus = (travelled - self.focus) / (k * self.waist * self.waist / 2.0);
        let spread = past_focus.hypot(1.0);
        let gouy = (self.order() + 1.0) * past_focus.atan();
        Section {
            beam: self,
            width: self.waist * spread,
            past_focus,
            factor: factor * Complex64::from_polar(self.a0 / spread, gouy),
        }
    }

    fn order(self) -> f64 {
        f64::from(2 * self.p + self.l.unsigned_abs())
    }

    /// The radius, in widths, past which the amplitude is under 10⁻⁸ of its peak.
    fn reach(self) -> f64 {
        4.5 + self.order().sqrt()
    }

    /// ρ^|l| L_p^|l|(2ρ²) exp(−ρ²).
    fn shape(self, rho: f64) -> f64 {
        let decay = (-rho * rho).exp();
        if decay == 0.0 {
            return 0.0;
        }
        let (alpha, x) = (f64::from(self.l.abs()), 2.0 * rho * rho);
        let (mut before, mut laguerre) = (0.0, 1.0);
        for n in (0..self.p).map(f64::from) {
            let next = ((2.0 * n + 1.0 + alpha - x) * laguerre - (n + alpha) * before) / (n + 1.0);
            (before, laguerre) = (laguerre, next);
        }
        rho.powi(self.l.abs()) * (laguerre * decay)
    }

    /// The largest |shape|, by scans that close in on it.
    fn peak_shape(self) -> f64 {
        const POINTS: u32 = 2000;
        let (mut start, mut step, mut peak) = (0.0, self.reach() / f64::from(POINTS), 0.0);
        for _ in 0..3 {
            let mut best = start;
            for rho in (0..=POINTS).map(|i| start + f64::from(i) * step) {
                if self.shape(rho).abs() >= peak {
                    (best, peak) = (rho, self.shape(rho).abs());
                }
            }
            (start, step) = ((best - step).max(0.0), 2.0 * step / f64::from(POINTS));
        }
        peak
    }
}

/// A beam in one plane.
#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    beam: Beam,
    pub width: f64,
    /// z/z_R.
    past_focus: f64,
    factor: Complex64,
}

impl Section {
    /// The coefficient of e^{−ilφ} at radius `r`.
    pub fn at(&self, r: f64) -> Complex64 {
        let rho = r / self.width;
        match self.beam.shape(rho) {
            0.0 => Complex64::ZERO,
            shape if self.past_focus == 0.0 => self.factor * shape,
            shape => self.factor * Complex64::from_polar(shape, -self.past_focus * rho * rho),
        }
    }

    /// The radius past which the field is negligible.
    pub fn reach(&self) -> f64 {
        self.width * self.beam.reach()
    }
}
