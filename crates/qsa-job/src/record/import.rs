//! Reads the files that a deck names.

use std::sync::Arc;

use pgc_envelope::{Jones, Pulse};
use qsa_deck::{
    BeamFile, DensityFile, FileReport, ImportError, ImportedBeam, ImportedDensity, ImportedLaser,
    Importer, LaserFile, RawPlacement, Units,
};
use qsa_io::import::{self, Assumptions, Selection};
use qsa_particles::beam::Particle;

/// Reads a deck's lasers from LASY files, its beams from openPMD or QPAD's raw files, and its
/// densities from openPMD meshes.
/// Give it to [`Deck::with_importer`](qsa_deck::Deck::with_importer).
#[derive(Clone, Copy, Debug, Default)]
pub struct FileImporter;

fn selection(
    name: &Option<String>,
    iteration: Option<u64>,
    preferred: &Option<String>,
) -> Selection {
    let mut selection = Selection::new(name.clone(), iteration.map(|number| number as usize));
    selection.preferred.clone_from(preferred);
    selection
}

impl Importer for FileImporter {
    fn laser(
        &self,
        file: &LaserFile,
        units: &Units,
    ) -> Result<Box<dyn ImportedLaser>, ImportError> {
        let selection = selection(&file.record, file.iteration, &file.name);
        let found = import::ImportedLaser::read(
            &file.path,
            &selection,
            super::scales(units),
            file.max_mode,
        )?;
        let center = found
            .place()
            .filter(|_| file.keeps_place)
            .unwrap_or(file.center);
        placed_laser(found, center)
    }

    fn density(&self, file: &DensityFile, units: &Units) -> Result<ImportedDensity, ImportError> {
        let selection = selection(&file.record, file.iteration, &None);
        let found = import::ImportedDensity::read(&file.path, &selection, super::scales(units))?;
        let mut density = ImportedDensity::new(found.radii, found.positions, found.densities);
        (density.asymmetry, density.remarks) = (found.asymmetry, found.remarks);
        Ok(density)
    }

    fn beam(&self, file: &BeamFile, units: &Units) -> Result<ImportedBeam, ImportError> {
        let mut assumptions = Assumptions::default();
        (assumptions.particle, assumptions.density) = (file.particle, file.density_si);
        let found = match file.raw {
            Some(raw) => import::ImportedBeam::read_qpad(&file.path, raw.charge_factor)?,
            None => import::ImportedBeam::read_openpmd_assuming(
                &file.path,
                &selection(&file.species, file.iteration, &file.name),
                super::scales(units),
                &assumptions,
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
        let particles = found.particles.iter().enumerate().map(|(index, read)| {
            let id = found.ids.as_ref().map_or(index as u64, |ids| ids[index]);
            let mut particle = Particle::new(id, place(read.position), read.momentum, read.charge);
            particle.spin = file.spin.then_some(read.spin);
            particle
        });
        let mut beam = ImportedBeam::new(particles.collect(), found.charge.zip(found.mass));
        beam.is_weighted = found.is_weighted;
        beam.report = FileReport::new(
            found.name,
            file.raw.is_none().then_some(shift),
            found.remarks,
        );
        Ok(beam)
    }
}

/// The pulse with its centroid at `center`.
pub fn placed_laser(
    found: import::ImportedLaser,
    center: f64,
) -> Result<Box<dyn ImportedLaser>, ImportError> {
    let found = Arc::new(found);
    let qsa_io::Carrier {
        wavenumber,
        polarization: [x, y],
    } = found.carrier();
    let scale = Jones::major_axis(x, y);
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
        pulse: pulse.with_jones(Jones::new(x, y)?).with_centre(center)?,
        found,
        center,
    }))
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

    fn report(&self) -> FileReport {
        FileReport::new(
            self.found.name().map(str::to_owned),
            self.found.place().map(|place| self.center - place),
            self.found.remarks().to_vec(),
        )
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
