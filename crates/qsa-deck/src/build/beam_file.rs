//! A `[[beam]]` with a `file`, or with a `bunch` from a program.

use std::f64::consts::TAU;
use std::path::PathBuf;

use qsa_particles::beam::{Moments, Particles, Source};

use super::imports::refuse_absurd;
use super::{Builder, Entry};
use crate::error::{ErrorKind, Result};
use crate::import::{BeamFile, ImportedBeam, RawPlacement};
use crate::keys::Reader;
use crate::note::Level;
use crate::supplied::Supplied;
use crate::syntax::shown;
use crate::units::Dimension::{Charge, Length, ParticleEnergy};
use crate::units::Units;

impl Builder<'_> {
    /// The particles that `key` gives, and the charge and mass of a physical one if it says.
    pub(super) fn imported_beam(
        &mut self,
        entry: &Entry<'_>,
        key: &'static str,
    ) -> Result<(Source, Option<(f64, f64)>)> {
        let (keys, origin) = (&entry.keys, entry.keys.at(key));
        let (found, path) = match key {
            "file" => self.read_beam(entry)?,
            _ => (self.supplied_beam(keys)?, None),
        };
        let ImportedBeam {
            mut particles,
            particle,
            is_weighted,
            report,
        } = found;
        let total: f64 = particles.charge().iter().map(|charge| charge.abs()).sum();
        if total == 0.0 {
            let lack = if particles.is_empty() {
                "particles"
            } else {
                "charge"
            };
            return Err(match path {
                Some(path) => origin
                    .error(
                        ErrorKind::File,
                        format!("{}: the file holds no {lack}", path.display()),
                    )
                    .with_hint("choose another file, species or iteration"),
                None => origin.invalid(format!("holds no {lack}"), "leave this beam out"),
            });
        }
        if let Some(charge) = keys.given::<f64>("charge") {
            if charge == 0.0 {
                return Err(keys
                    .at("charge")
                    .invalid("must not be zero", "leave it out to keep the file's"));
            }
            let scaled = particles.iter().map(|mut particle| {
                particle.charge *= charge.abs() / total;
                particle
            });
            particles = scaled.collect();
        } else if !is_weighted {
            let message = "the file does not say how many real particles a macro-particle stands for, so it stands for one; give the beam's `charge`";
            self.imports.note(&origin, Level::Warning, message.into());
        }
        let (charge, mass, _) = entry.particle()?;
        if let Some(stored) = particle.filter(|_| keys.has("particle") && !keys.has("raw"))
            && (stored.0 / charge - 1.0).abs() + (stored.1 / mass - 1.0).abs() > 1e-3
        {
            let (charge, mass) = (shown(stored.0), shown(stored.1));
            let message =
                format!("replaces the {key}'s, of charge {charge} and mass {mass}, at the same γ");
            self.imports
                .note(&keys.at("particle"), Level::Warning, message);
        }

        let mass = particle
            .filter(|_| !keys.has("particle"))
            .map_or(mass, |(_, mass)| mass);
        let units = self.units_or_default();
        let contents = described(&particles, mass, &units);
        // QPAD's files are in plasma units, and the reference density may be any.
        if !(key == "file" && keys.has("raw")) {
            refuse_absurd(&origin, key, findings(&particles, &units), &contents)?;
        }
        if !keys.has("charge") && elementary_charges(total, &units) < 0.5 {
            let message =
                "holds less than one elementary charge; a weight counts particles, not coulombs";
            self.imports.note(&origin, Level::Warning, message.into());
        }
        self.record_import(entry, key, path.as_deref(), report, &contents);
        Ok((particles.into(), particle))
    }

    fn read_beam(&self, entry: &Entry<'_>) -> Result<(ImportedBeam, Option<PathBuf>)> {
        let ((file, units), origin) = (self.beam_file(entry)?, entry.keys.at("file"));
        let found = self.importer(&origin)?.beam(&file, &units);
        let found = found.map_err(|cause| {
            origin
                .error(ErrorKind::File, cause)
                .with_hint("it takes an HDF5 file of particles, with its path relative to the deck")
        })?;
        Ok((found, Some(file.path)))
    }

    fn supplied_beam(&self, keys: &Reader<'_>) -> Result<ImportedBeam> {
        let source = self.supplied(keys, "bunch", |supplied| match supplied {
            Supplied::Bunch(source) => Some(source),
            _ => None,
        })?;
        let origin = keys.at("bunch");
        let found = source.beam(&self.units_for(&origin)?);
        let mut found = found.map_err(|cause| origin.error(ErrorKind::Value, cause))?;
        if found.particles.spin().is_some() && !keys.has("spin") {
            let remark = "its spins are left out, since the beam has no `spin`";
            found.report.remarks.push(remark.into());
        }
        let [x, y] = keys.get("offset")?;
        let centroid = Moments::of(&found.particles).centroid()[2];
        let shift = keys
            .given("center")
            .map_or(0.0, |center: f64| center - centroid);
        let placed = found.particles.iter().map(|mut particle| {
            for (position, by) in particle.position.iter_mut().zip([x, y, shift]) {
                *position += by;
            }
            particle
        });
        found.particles = placed.collect();
        Ok(found)
    }

    fn beam_file(&self, entry: &Entry<'_>) -> Result<(BeamFile, Units)> {
        let keys = &entry.keys;
        let mut file = BeamFile {
            path: self.path(keys, "file")?,
            center: None,
            offset: [0.0; 2],
            iteration: None,
            species: None,
            name: None,
            particle: None,
            density_si: None,
            spin: keys.has("spin"),
            raw: None,
        };
        if keys.has("raw") {
            file.raw = Some(self.raw_placement(&keys.table("raw"))?);
            return Ok((file, self.units_or_default()));
        }
        let units = self.units_for(&keys.at("file"))?;
        let (charge, mass, _) = entry.particle()?;
        file.center = keys.given("center");
        file.offset = keys.get("offset")?;
        file.iteration = keys.given::<usize>("file_iteration").map(|n| n as u64);
        file.species = keys.given("file_species");
        file.name = keys.given("name");
        file.particle = keys.has("particle").then_some((charge, mass));
        file.density_si = keys
            .given::<f64>("file_density")
            .map(|n| n * units.density_si());
        Ok((file, units))
    }

    fn raw_placement(&self, raw: &Reader<'_>) -> Result<RawPlacement> {
        if !["radius", "xi", "cells"]
            .iter()
            .all(|key| self.grid.has(key))
        {
            return Err(raw.origin.invalid(
                "counts charge in cells, so the grid cannot be chosen",
                "give radius, xi and cells in [grid]",
            ));
        }
        let ([front, back], [cells, slices]) =
            (self.grid.range("xi")?, self.grid.get::<[f64; 2]>("cells")?);
        let cell =
            TAU * (self.grid.get::<f64>("radius")? / cells).powi(2) * (back - front) / slices;
        Ok(RawPlacement {
            center: raw.get("center")?,
            file_center: raw.get("file_center")?,
            length_factor: raw.get("length_factor")?,
            charge_factor: cell * raw.get::<f64>("charge_factor")?,
        })
    }
}

fn described(particles: &Particles, mass: f64, units: &Units) -> String {
    let moments = Moments::of(particles);
    let [width, height, length] = moments.size().map(|size| units.lab(size, Length));
    let [x, y, xi] = moments.centroid();
    let (count, plural) = (particles.len(), if particles.len() == 1 { "" } else { "s" });
    let aside = if x.hypot(y) > 1e-3 * moments.size()[0] {
        format!(" and {} off the axis", units.lab(x.hypot(y), Length))
    } else {
        String::new()
    };
    format!(
        "{count} particle{plural} of {} at {}, with rms sizes of {width}, {height} and {length}, at ξ = {}{aside}",
        units.lab(moments.charge(), Charge),
        units.lab(moments.gamma() * mass, ParticleEnergy),
        shown((1e3 * xi).round() / 1e3 + 0.0),
    )
}

fn elementary_charges(charge: f64, units: &Units) -> f64 {
    charge.abs() * units.density_si() * units.length_si().powi(3)
}

fn findings(particles: &Particles, units: &Units) -> [(bool, &'static str); 6] {
    let moments = Moments::of(particles);
    let ([width, height, length], [x, y, _]) = (moments.size(), moments.centroid());
    // A thin plasma has room for a large beam.
    let exceeds = |size: f64, metres: f64| size * units.length_si() > metres && size > 1e4 * metres;
    let forward: f64 = particles
        .iter()
        .map(|p| p.momentum[2] * p.charge.abs())
        .sum();
    let largest = width.max(height).max(length);
    let is_point = largest <= 1e-6 * x.hypot(y).max(moments.centroid()[2].abs());
    let electrons = elementary_charges(moments.charge(), units);
    [
        (
            forward < 0.01 * moments.charge().abs(),
            "the particles do not move forward along z",
        ),
        (moments.gamma() > 1e9, "γ is over 10⁹"),
        (
            exceeds(width.max(height).max(x.hypot(y)), 0.01),
            "the beam reaches over a centimetre from the axis",
        ),
        (exceeds(length, 1.0), "the beam is over a metre long"),
        (
            !is_point && largest * units.length_si() < 1e-10,
            "the beam is smaller than an atom",
        ),
        (electrons > 1e15, "the charge is over 10¹⁵ e"),
    ]
}
