//! The sizes of a laser pulse.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::sync::Arc;

use pgc_envelope::Pulse;

use super::spaced;
use crate::error::Origin;
use crate::import::ImportedLaser;

/// The beam that a pulse is, or is closest to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optics {
    /// The peak at the focus.
    pub a0: f64,
    pub waist: f64,
    /// The nearest and the furthest focus.
    pub foci: [f64; 2],
    /// M² = 2p + |l| + 1: the spot is √M² wider than the waist, with details √M² finer.
    pub quality: f64,
    pub azimuthal_index: i32,
    /// The pulselets that add up in a slice.
    pub overlap: f64,
}

impl Default for Optics {
    fn default() -> Self {
        Self {
            a0: 0.0,
            waist: 1.0,
            foci: [0.0; 2],
            quality: 1.0,
            azimuthal_index: 0,
            overlap: 1.0,
        }
    }
}

/// Where along ξ an amplitude lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub peak: f64,
    pub center: f64,
    /// The full width at half maximum of the intensity.
    pub duration: f64,
    /// Outside these the amplitude is under 5 % of its peak.
    pub core: [f64; 2],
    /// Outside these it is under 0.2 %.
    pub ends: [f64; 2],
}

impl Span {
    pub fn of(amplitude: impl Fn(f64) -> f64, [from, to]: [f64; 2]) -> Self {
        const SAMPLES: u32 = 2000;
        let samples: Vec<(f64, f64)> = spaced(from, to, SAMPLES)
            .map(|x| (x, amplitude(x).abs()))
            .collect();
        let peak = samples.iter().map(|(_, a)| *a).fold(0.0, f64::max);
        let above = |share: f64| {
            let level = share * peak;
            let crossing = |pair: &[(f64, f64)]| {
                let [(x0, a0), (x1, a1)] = [pair[0], pair[1]];
                ((a0 < level) != (a1 < level)).then(|| x0 + (x1 - x0) * (level - a0) / (a1 - a0))
            };
            let first = samples
                .windows(2)
                .find_map(crossing)
                .filter(|_| samples[0].1 < level);
            let last = samples
                .windows(2)
                .rev()
                .find_map(crossing)
                .filter(|_| samples[SAMPLES as usize].1 < level);
            [
                first.filter(|x| x.is_finite()).unwrap_or(from),
                last.filter(|x| x.is_finite()).unwrap_or(to),
            ]
        };
        let half = above(FRAC_1_SQRT_2);
        Self {
            peak,
            center: (half[0] + half[1]) / 2.0,
            duration: half[1] - half[0],
            core: above(0.05),
            ends: above(2e-3),
        }
    }

    pub fn moved(self, by: f64) -> Self {
        Self {
            center: self.center + by,
            core: self.core.map(|x| x + by),
            ends: self.ends.map(|x| x + by),
            ..self
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LaserScales {
    pub k0: f64,
    /// 1 for linear polarization, 2 for circular.
    pub intensity_factor: f64,
    pub optics: Optics,
    pub span: Span,
    /// The distance of its axis from the grid's.
    pub offset: f64,
    /// How far a chirp takes the wavenumber from k₀.
    pub detuning: f64,
    pub file: Option<Arc<dyn ImportedLaser>>,
    pub origin: Origin,
}

impl LaserScales {
    pub fn new(pulse: &Pulse, optics: Optics, span: Span, origin: &Origin) -> Self {
        let (k0, intensity_factor) = (
            pulse.carrier().k0(),
            pulse.carrier().jones().intensity_factor(),
        );
        Self {
            k0,
            intensity_factor,
            optics,
            span,
            offset: 0.0,
            detuning: 0.0,
            file: None,
            origin: origin.clone(),
        }
    }

    /// The second moments of a pulse's brightest slice fix its rms width at every distance, and so
    /// the waist, focus and quality of an equivalent beam.
    pub fn measured(
        file: Arc<dyn ImportedLaser>,
        origin: &Origin,
    ) -> Result<Self, pgc_envelope::Error> {
        const RINGS: u32 = 400;
        let (pulse, (radius, [front, back])) = (file.pulse(), file.bounds());
        let size = |r: f64, xi: f64| pulse.value(r, 0.0, xi).map_or(0.0, |a| a.norm());
        let brightest = |points: Vec<f64>, size: &dyn Fn(f64) -> f64| {
            points
                .into_iter()
                .map(|x| (size(x), x))
                .fold((0.0, 0.0), |a, b| if b.0 > a.0 { b } else { a })
        };
        let across = |xi| brightest(spaced(0.0, radius, 100).collect(), &|r| size(r, xi));
        let (peak, xi) = brightest(spaced(front, back, 64).collect(), &|xi| across(xi).0);
        let ring = across(xi).1;
        let span = Span::of(|xi| size(ring, xi), [front, back]);

        let (dr, k0) = (radius / f64::from(RINGS), pulse.carrier().k0());
        let [mut power, mut width, mut flow, mut bend] = [0.0; 4];
        for r in spaced(dr / 2.0, radius - 1.5 * dr, RINGS - 2) {
            for angle in spaced(0.0, TAU * 7.0 / 8.0, 7) {
                let at = |r: f64, angle: f64| pulse.value(r * angle.cos(), r * angle.sin(), xi);
                let (a, step) = (at(r, angle)?, 0.01);
                let outward = (at(r + step * dr, angle)? - a) / (step * dr);
                let around = (at(r, angle + step)? - a) / (step * r);
                power += r * a.norm_sqr();
                width += r.powi(3) * a.norm_sqr();
                flow -= r * r * (a.conj() * outward).im;
                bend += r * (outward.norm_sqr() + around.norm_sqr());
            }
        }
        // ⟨r²⟩(s) = (width + 2 flow s/k₀ + bend s²/k₀²)/power.
        let focus = -k0 * flow / bend;
        let least = (width - flow * flow / bend) / power;
        let quality = (least * bend / power).sqrt().max(1.0);
        let waist = (2.0 * least / quality).sqrt().max(dr);
        let a0 = peak.max(span.peak) * (width / power / least).sqrt();
        let optics = Optics {
            a0,
            waist,
            foci: [focus; 2],
            quality,
            ..Optics::default()
        };
        Ok(Self {
            file: Some(file),
            ..Self::new(&pulse, optics, span, origin)
        })
    }

    pub fn rayleigh_length(&self) -> f64 {
        self.k0 * self.optics.waist.powi(2) / 2.0
    }

    /// The a₀ of a linearly polarized pulse of the same intensity.
    pub fn strength(&self) -> f64 {
        self.optics.a0 * self.intensity_factor.sqrt()
    }

    /// P/P_c of a Gaussian beam of this strength and waist.
    pub fn power_ratio(&self, density: f64) -> f64 {
        density * (self.strength() * self.optics.waist).powi(2) / 32.0
    }

    /// In a plasma of wave number `k`: linear theory up to a₀ = 2, and Lu et al. (2007) above it.
    pub fn depletion_length(&self, k: f64) -> f64 {
        let (a0, ratio) = (self.strength(), (self.k0 / k).powi(2));
        if a0 > 2.0 {
            return ratio * self.span.duration;
        }
        // Laser energy over wake energy a length, for a Gaussian pulse of rms intensity length σ.
        let sigma = k * self.span.duration / (8.0 * 2f64.ln()).sqrt();
        32.0 * ratio * (sigma * sigma).exp() / (TAU.sqrt() * sigma * a0 * a0 * k)
    }

    /// The harmonics that hold the pulse.
    pub fn modes_needed(&self) -> usize {
        let kept = |file: &Arc<dyn ImportedLaser>| {
            let (radius, xi) = file.bounds();
            (0..8)
                .find(|&modes| file.loss(radius, xi, modes)[1] < 1e-3)
                .unwrap_or(8)
        };
        let own = self
            .file
            .as_ref()
            .map_or(self.optics.azimuthal_index.unsigned_abs() as usize, kept);
        own.saturating_add((4.0 * self.offset / self.optics.waist).ceil() as usize)
            .saturating_add(usize::from(self.offset > 0.0))
    }
}
