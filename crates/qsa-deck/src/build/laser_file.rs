//! A `[[laser]]` with a `file`, or with a `pulse` from a program.

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::sync::Arc;

use pgc_envelope::{Jones, Pulse};

use super::imports::refuse_absurd;
use super::{Builder, Entry, digest, refused};
use crate::error::{ErrorKind, Result};
use crate::estimate::{LaserScales, Optics};
use crate::import::{ImportedLaser, LaserFile};
use crate::keys::Reader;
use crate::supplied::Supplied;
use crate::syntax::shown;
use crate::units::Dimension::{Duration, Energy, Length};
use crate::units::Units;

/// At least these harmonics are read from a Cartesian file, so that M can be chosen from them.
const IMPORTED_MODES: usize = 4;

impl Builder<'_> {
    fn read_pulse(
        &self,
        keys: &Reader<'_>,
        max_mode: usize,
        units: &Units,
    ) -> Result<(Box<dyn ImportedLaser>, Option<PathBuf>)> {
        if keys.has("pulse") {
            let source = self.supplied(keys, "pulse", |supplied| match supplied {
                Supplied::Pulse(source) => Some(source),
                _ => None,
            })?;
            let found = source.laser(keys.given("center"), max_mode, units);
            let refused = |cause| keys.at("pulse").error(ErrorKind::Value, cause);
            return Ok((found.map_err(refused)?, None));
        }
        let origin = keys.at("file");
        let path = self.path(keys, "file")?;
        let file = LaserFile {
            center: keys.get("center")?,
            keeps_place: !keys.has("center") && self.imports.is_shared(&path),
            path,
            name: keys.given("name"),
            iteration: keys.given::<usize>("file_iteration").map(|n| n as u64),
            record: keys.given("file_record"),
            max_mode,
        };
        let found = self
            .importer(&origin)?
            .laser(&file, units)
            .map_err(|cause| {
                origin.error(ErrorKind::File, cause).with_hint(
                    "it takes an openPMD file such as LASY's, with its path relative to the deck",
                )
            })?;
        Ok((found, Some(file.path)))
    }

    /// The pulse that `key` gives.
    pub(super) fn imported_pulse(
        &mut self,
        entry: &Entry<'_>,
        key: &'static str,
    ) -> Result<(Pulse, LaserScales)> {
        let (keys, origin) = (&entry.keys, entry.keys.at(key));
        let units = self.units_for(&origin)?;
        let max_mode = self.grid.given("max_mode").unwrap_or(0).max(IMPORTED_MODES);
        let (found, path) = self.read_pulse(keys, max_mode, &units)?;
        let (pulse, report) = (found.pulse(), found.report());
        let scales = LaserScales::measured(Arc::from(found), &keys.origin)
            .map_err(refused(origin.clone()))?;
        let (
            Optics {
                a0, waist, foci, ..
            },
            span,
        ) = (scales.optics, scales.span);
        self.digests.insert(
            entry.key(key),
            digest([scales.k0, a0, waist, span.duration]),
        );

        let content = pulse
            .content(span.ends[0]..span.ends[1])
            .map_err(refused(origin.clone()))?;
        let (wavelength, spot) = (TAU / scales.k0, waist * scales.optics.quality.sqrt());
        let spot = spot * (foci[0] / scales.rayleigh_length()).hypot(1.0);
        let contents = format!(
            "{} at {}, {}, with a spot of {} and a duration of {}, at ξ = {}",
            units.lab(content.energy, Energy),
            units.lab(wavelength, Length),
            described(pulse.carrier().jones()),
            units.lab(spot, Length),
            units.lab(span.duration, Duration),
            shown((1e3 * span.center).round() / 1e3 + 0.0),
        );
        let metres = |length: f64| length * units.length_si();
        let findings = [
            (
                !(1e-9..1e-2).contains(&metres(wavelength)),
                "the wavelength is not between 1 nm and 1 cm",
            ),
            (!(1e-8..1e4).contains(&a0), &format!("a0 is {}", shown(a0))),
            (
                spot.min(span.duration) < 0.1 * wavelength,
                "the pulse is far smaller than its wavelength",
            ),
            (
                metres(spot.max(span.duration)) > 1.0,
                "the pulse is over a metre in size",
            ),
        ];
        refuse_absurd(&origin, key, findings, &contents)?;
        self.record_import(entry, key, path.as_deref(), report, &contents);
        Ok((pulse, scales))
    }
}

fn described(jones: Jones) -> String {
    let (ratio, degrees) = (jones.ellipticity(), jones.angle().to_degrees());
    let turning = if ratio > 0.0 {
        "turning from x to y"
    } else {
        "turning from y to x"
    };
    match ratio.abs() {
        ..1e-3 => format!("linear at {degrees:.0}° to x"),
        0.999.. => format!("circular, {turning}"),
        ratio => {
            format!("elliptical with axes of 1 to {ratio:.3} at {degrees:.0}° to x, {turning}")
        }
    }
}
