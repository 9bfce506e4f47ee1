//! Reads the files that a deck names.

use std::sync::Arc;

use pgc_envelope::{Polarization, Pulse};
use qsa_deck::{
    BeamFile, ImportError, ImportedBeam, ImportedLaser, Importer, LaserFile, RawPlacement, Units,
};
use qsa_io::import::{self, Selection};
use qsa_particles::beam::Particle;

/// Reads a deck's lasers from LASY files, and its beams from openPMD or QPAD's raw files.
/// Give it to [`Deck::with_importer`](qsa_deck::Deck::with_importer).
#[derive(Clone, Copy, Debug, Default)]
pub struct FileImporter;

fn selection(name: &Option<String>, iteration: Option<u64>) -> Selection {
    Selection::new(name.clone(), iteration.map(|number| number as usize))
}

impl Importer for FileImporter {
    fn laser(
        &self,
        file: &LaserFile,
        units: &Units,
    ) -> Result<Box<dyn ImportedLaser>, ImportError> {
        let selection = selection(&file.record, file.iteration);
        let found = Arc::new(import::ImportedLaser::read(
            &file.path,
            &selection,
            super::scales(units),
            file.max_mode,
        )?);

        // An elliptical pulse becomes the nearer kind, with its own intensity: the wake is the same.
        let qsa_io::Carrier {
            wavenumber,
            polarization: [x, y],
        } = found.carrier();
        let intensity = x.norm_sqr() + y.norm_sqr();
        let is_circular = 2.0 * (x.conj() * y).im.abs() > 0.5 * intensity;
        let polarization = if is_circular {
            Polarization::Circular
        } else {
            Polarization::Linear
        };
        let scale = (intensity / polarization.intensity_factor()).sqrt();

        let source = Arc::clone(&found);
        let pulse = Pulse::sampled(
            wavenumber,
            found.max_mode(),
            found.radius(),
            move |xi, radii, mut harmonics| {
                harmonics.scaled_add(
                    scale.into(),
                    &source.slice(xi, radii, source.max_mode()).view(),
                );
            },
        )?;
        Ok(Box::new(PlacedLaser {
            pulse: pulse
                .with_polarization(polarization)
                .with_centre(file.center)?,
            found,
            center: file.center,
        }))
    }

    fn beam(&self, file: &BeamFile, units: &Units) -> Result<ImportedBeam, ImportError> {
        let found = match file.raw {
            Some(raw) => import::ImportedBeam::read_qpad(&file.path, raw.charge_factor)?,
            None => import::ImportedBeam::read_openpmd(
                &file.path,
                &selection(&file.species, file.iteration),
                super::scales(units),
            )?,
        };
        if file.spin && !found.has_spin && !found.particles.is_empty() {
            return Err(format!(
                "{}: the beam is to have spin, but the file has none",
                file.path.display()
            )
            .into());
        }
        let shift = file
            .center
            .zip(found.centroid())
            .map_or(0.0, |(center, centroid)| center - centroid[2]);
        let place = |[x, y, xi]: [f64; 3]| match file.raw {
            Some(raw) => place_raw(&raw, [x, y, xi]),
            None => [x + file.offset[0], y + file.offset[1], xi + shift],
        };
        let particles = (0..).zip(&found.particles).map(|(id, read)| {
            let mut particle = Particle::new(id, place(read.position), read.momentum, read.charge);
            particle.spin = file.spin.then_some(read.spin);
            particle
        });
        Ok(ImportedBeam::new(
            particles.collect(),
            found.charge.zip(found.mass),
        ))
    }
}

/// The file's third coordinate is z, which runs against ξ.
fn place_raw(raw: &RawPlacement, position: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| {
        raw.center[axis]
            + [1.0, 1.0, -1.0][axis] * (position[axis] - raw.file_center[axis]) * raw.length_factor
    })
}

#[derive(Debug)]
struct PlacedLaser {
    pulse: Pulse,
    found: Arc<import::ImportedLaser>,
    center: f64,
}

impl ImportedLaser for PlacedLaser {
    fn pulse(&self) -> Pulse {
        self.pulse.clone()
    }

    fn bounds(&self) -> (f64, [f64; 2]) {
        (
            self.found.radius(),
            self.found.xi_range().map(|xi| xi + self.center),
        )
    }

    fn loss(&self, radius: f64, xi: [f64; 2], max_mode: usize) -> [f64; 2] {
        let loss = self
            .found
            .loss(radius, xi.map(|xi| xi - self.center), max_mode);
        [loss.outside_box, loss.truncated]
    }
}
