//! `[[laser]]`.

use pgc_envelope::azimodal::Complex64;
use pgc_envelope::{
    Astrl, Iteration, Jones, Longitudinal, Normalization, Polarization, Pulse, Pulselets, Scheme,
    SplineEnds, Transverse, XiDerivative,
};
use qsa_engine::Laser;

use super::{Builder, Entry, refused};
use crate::error::{ErrorKind, Result};
use crate::estimate::{LaserScales, Optics, Span};
use crate::keys::Reader;
use crate::run::Run;
use crate::syntax::Node;

impl Builder<'_> {
    pub(super) fn laser(&mut self, entry: &Entry<'_>) -> Result<Laser> {
        let keys = &entry.keys;
        let (pulse, mut scales) = match keys.any_of(&["file", "pulse"])? {
            Some(key) => self.imported_pulse(entry, key)?,
            None => self.described_pulse(keys)?,
        };
        let [x, y] = keys.get("offset")?;
        let pulse = pulse
            .with_offset(x, y)
            .map_err(refused(keys.at("offset")))?;
        let pulse = pulse
            .with_phase(keys.get("phase")?)
            .map_err(refused(keys.at("phase")))?;
        scales.offset = f64::hypot(x, y);
        self.scales.lasers.push(scales);

        let iteration = keys
            .given("iterations")
            .map_or(Iteration::Converged, Iteration::Fixed);
        let derivative = if keys.get::<String>("derivative")? == "backward" {
            XiDerivative::Backward
        } else {
            XiDerivative::PhaseTracking
        };
        Ok(Laser::new(
            self.final_name(entry),
            pulse,
            Scheme::new(iteration, derivative),
        ))
    }

    fn described_pulse(&self, keys: &Reader<'_>) -> Result<(Pulse, LaserScales)> {
        let carrier = keys.one_of(&["wavelength", "k0"])?;
        let k0 = if carrier == "k0" {
            keys.get("k0")?
        } else {
            std::f64::consts::TAU / keys.get::<f64>("wavelength")?
        };
        let center: f64 = keys.get("center")?;
        let shape = self.shape(keys)?;
        let stretch = match shape.support() {
            Some(support) => [support.start, support.end],
            None if self.grid.has("xi") => self.grid.range("xi")?.map(|xi| xi - center),
            None => {
                return Err(self
                    .grid
                    .at("xi")
                    .error(
                        ErrorKind::MissingKey,
                        "cannot be chosen for a pulse whose shape has no ends",
                    )
                    .with_hint("add xi = [front, back] to [grid]"));
            }
        };
        let (transverse, mut optics, span) = if keys.has("astrl") {
            self.flying_focus(keys, &shape, stretch)?
        } else {
            let (transverse, optics) = laguerre_gauss(keys)?;
            (
                transverse,
                optics,
                Span::of(|x| shape.amplitude(x), stretch),
            )
        };

        let chirp: Vec<f64> = keys.get("chirp")?;
        let pulse = Pulse::new(k0, transverse, shape).map_err(refused(keys.at(carrier)))?;
        let pulse = pulse
            .with_centre(center)
            .and_then(|pulse| pulse.with_chirp(&chirp))
            .map_err(refused(keys.at("chirp")))?;
        let pulse = pulse.with_jones(polarization(keys)?);
        let (pulse, strength) = strengthened(keys, pulse, center, stretch)?;
        optics.a0 *= strength * span.peak;

        let shift = |x: f64| {
            chirp
                .iter()
                .zip(1..)
                .map(|(c, n)| f64::from(n + 1) * c * x.powi(n))
                .sum::<f64>()
                .abs()
        };
        let detuning = shift(span.core[0]).max(shift(span.core[1]));
        let mut scales = LaserScales::new(&pulse, optics, span.moved(center), &keys.origin);
        scales.detuning = detuning;
        Ok((pulse, scales))
    }

    fn shape(&self, keys: &Reader<'_>) -> Result<Longitudinal> {
        let name: String = if keys.has("astrl") && !keys.has("shape") {
            "constant".into()
        } else {
            keys.get("shape")?
        };
        let ramped = |make: fn(f64, f64, f64) -> Result<Longitudinal, pgc_envelope::Error>,
                      duration_per_rise: f64| {
            let key = keys.one_of(&["duration", "rise"])?;
            let length: f64 = keys.get(key)?;
            let shape = match key {
                "rise" => make(
                    length,
                    keys.get("flat")?,
                    keys.given("fall").unwrap_or(length),
                ),
                _ => make(length / duration_per_rise, 0.0, length / duration_per_rise),
            };
            shape.map_err(refused(keys.at(key)))
        };
        match name.as_str() {
            "gaussian" => {
                Longitudinal::gaussian(keys.get("duration")?).map_err(refused(keys.at("duration")))
            }
            // The ratios are twice the distance from the peak at which each ramp falls to 1/√2.
            "sin2" => ramped(Longitudinal::sin2, 0.728_113_3),
            "polynomial" => ramped(Longitudinal::polynomial, 0.771_229_5),
            "table" => {
                let (x, f) = keys.points("points", 2)?;
                curve(&x, &f, &keys.get::<String>("interpolation")?)
                    .map_err(refused(keys.at("points")))
            }
            "formula" => Ok(Longitudinal::from_fn(self.of_xi(
                keys,
                &keys.get("formula")?,
                false,
            )?)),
            _ => Ok(Longitudinal::constant()),
        }
    }

    /// A formula of ξ, as a function in plasma units.
    fn of_xi(
        &self,
        laser: &Reader<'_>,
        node: &Node,
        is_length: bool,
    ) -> Result<impl Fn(f64) -> f64 + Clone + Send + Sync + use<>> {
        let (formula, scale) = self.formula(laser, node, &["xi"])?;
        Ok(move |xi: f64| formula.at(&[xi * scale]) / if is_length { scale } else { 1.0 })
    }

    fn flying_focus(
        &self,
        laser: &Reader<'_>,
        shape: &Longitudinal,
        stretch: [f64; 2],
    ) -> Result<(Transverse, Optics, Span)> {
        let keys = laser.table("astrl");
        let function = |key, is_length| self.of_xi(laser, &keys.get(key)?, is_length);
        let (a0, waist, focus) = (
            function("a0", false)?,
            function("waist", true)?,
            function("focus", true)?,
        );
        let span = Span::of(|x| a0(x) * shape.amplitude(x), stretch);
        let lit =
            || (0..=64).map(|i| span.core[0] + (span.core[1] - span.core[0]) * f64::from(i) / 64.0);
        let narrowest = lit().map(&waist).fold(f64::INFINITY, f64::min);
        if !(narrowest.is_finite() && narrowest > 0.0) {
            return Err(keys.at("waist").invalid(
                "must be positive wherever the pulse has light",
                "check the formula over the window",
            ));
        }
        let foci = [
            lit().map(&focus).fold(f64::INFINITY, f64::min),
            lit().map(&focus).fold(f64::NEG_INFINITY, f64::max),
        ];
        let mut optics = Optics {
            a0: 1.0,
            waist: narrowest,
            foci,
            ..Optics::default()
        };
        let beam = Astrl::new(a0, waist, focus);
        if !keys.has("pulselet") {
            return Ok((Transverse::astrl(beam), optics, span));
        }
        let (delay, range) = (keys.get("delay")?, keys.get("range")?);
        let train = Pulselets::new(
            function("pulselet", false)?,
            delay,
            keys.get("offset")?,
            range,
        )
        .map_err(refused(keys.at("range")))?;
        optics.overlap = 2.0 * range / delay;
        Ok((Transverse::astrl_discrete(beam, train), optics, span))
    }
}

fn polarization(keys: &Reader<'_>) -> Result<Jones> {
    let node: Node = keys.get("polarization")?;
    let [x, y] = node.items() else {
        let is_circular = node.text() == Some("circular");
        return Ok(if is_circular {
            Polarization::Circular
        } else {
            Polarization::Linear
        }
        .into());
    };
    // The deck follows LASY, whose carrier is the conjugate of ours.
    let conjugate = |entry: &Node| match entry.items() {
        [real, imaginary] => Complex64::new(
            real.number().unwrap_or(0.0),
            -imaginary.number().unwrap_or(0.0),
        ),
        _ => entry.number().unwrap_or(0.0).into(),
    };
    Jones::new(conjugate(x), conjugate(y)).map_err(refused(keys.at("polarization")))
}

fn laguerre_gauss(keys: &Reader<'_>) -> Result<(Transverse, Optics)> {
    let a0 = if keys.one_of(&["a0", "energy", "power"])? == "a0" {
        keys.get("a0")?
    } else {
        1.0
    };
    let (waist, focus) = (keys.get("waist")?, keys.get("focus")?);
    let (p, l) = (
        keys.get::<usize>("radial_index")? as u32,
        keys.get::<f64>("azimuthal_index")? as i32,
    );
    let normalization = if keys.get::<String>("normalization")? == "peak" {
        Normalization::Peak
    } else {
        Normalization::Coefficient
    };
    let beam = Transverse::laguerre_gauss(a0, waist, focus, p, l, normalization)
        .map_err(refused(keys.origin.clone()))?;
    let quality = f64::from(2 * p + l.unsigned_abs() + 1);
    // With the bare formula, the ring of p = 0 peaks at (|l|/2e)^(|l|/2).
    let half = f64::from(l.abs()) / 2.0;
    let peak = if normalization == Normalization::Peak {
        1.0
    } else {
        (half / std::f64::consts::E).powf(half)
    };
    Ok((
        beam,
        Optics {
            a0: peak * f64::abs(a0),
            waist,
            foci: [focus; 2],
            quality,
            azimuthal_index: l,
            ..Optics::default()
        },
    ))
}

/// The pulse scaled to its energy, its power or its value at a point, and by how much.
fn strengthened(
    keys: &Reader<'_>,
    pulse: Pulse,
    center: f64,
    stretch: [f64; 2],
) -> Result<(Pulse, f64)> {
    if keys.has("astrl") {
        let point = keys.table("astrl").table("scale_to");
        if !point.has("a0") {
            return Ok((pulse, 1.0));
        }
        let (a0, xi) = (point.get("a0")?, center + point.get::<f64>("xi")?);
        let pulse = pulse
            .normalized(a0, point.get("r")?, xi, point.get("s")?)
            .map_err(refused(point.origin.clone()))?;
        return Ok((pulse, a0));
    }
    let Some(key) = keys.any_of(&["energy", "power"])? else {
        return Ok((pulse, 1.0));
    };
    let content = pulse
        .content(center + stretch[0]..center + stretch[1])
        .map_err(refused(keys.at(key)))?;
    let factor = (keys.get::<f64>(key)?
        / if key == "energy" {
            content.energy
        } else {
            content.peak_power
        })
    .sqrt();
    Ok((pulse.scaled(factor).map_err(refused(keys.at(key)))?, factor))
}

/// The curve through some points that the key `interpolation` names.
pub(super) fn curve(
    x: &[f64],
    f: &[f64],
    interpolation: &str,
) -> Result<Longitudinal, pgc_envelope::Error> {
    let ends = match interpolation.trim_start_matches("qpad-") {
        "natural" => SplineEnds::Natural,
        "clamped" => SplineEnds::Clamped,
        "not-a-knot" => SplineEnds::NotAKnot,
        _ => return Longitudinal::piecewise_linear(x, f),
    };
    if interpolation.starts_with("qpad-") {
        Longitudinal::qpad_spline(x, f, ends)
    } else {
        Longitudinal::cubic_spline(x, f, ends)
    }
}

/// Tries each pulse along the window, so that a bad formula or chirp is found before the run.
pub(super) fn require_finite(run: &Run) -> Result<()> {
    for (laser, scales) in run.lasers.iter().zip(&run.provenance.scales.lasers) {
        let tries = (2e4 / scales.optics.overlap.max(10.0)) as usize;
        for slice in (0..run.xi.slices()).step_by(run.xi.slices().div_ceil(tries.max(1))) {
            laser
                .pulse
                .value(0.0, 0.0, run.xi.position(slice))
                .map_err(refused(scales.origin.clone()))?;
        }
    }
    Ok(())
}
