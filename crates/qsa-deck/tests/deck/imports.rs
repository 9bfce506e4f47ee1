//! Lasers and beams from files, through an importer that makes them up.

use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use pgc_envelope::{Longitudinal, Normalization, Pulse, Transverse};
use qsa_deck::{
    BeamFile, ErrorKind, ImportError, ImportedBeam, ImportedLaser, Importer, LaserFile, Level,
    Refinement, Units,
};
use qsa_particles::beam::{Particle, Particles};

use crate::support::{LASER, QPAD, deck, derived, notes};

#[derive(Debug, Default)]
struct Invented(Mutex<Vec<BeamFile>>);

#[derive(Debug)]
struct Donut;

impl ImportedLaser for Donut {
    fn pulse(&self) -> Pulse {
        let beam = Transverse::laguerre_gauss(0.5, 3.0, 180.0, 0, 1, Normalization::Peak).unwrap();
        Pulse::new(40.0, beam, Longitudinal::gaussian(1.5).unwrap()).unwrap()
    }

    fn bounds(&self) -> (f64, [f64; 2]) {
        (20.0, [-5.0, 5.0])
    }

    fn loss(&self, _: f64, _: [f64; 2], max_mode: usize) -> [f64; 2] {
        [0.001, if max_mode == 0 { 0.999 } else { 0.0 }]
    }
}

impl Importer for Invented {
    fn laser(&self, file: &LaserFile, _: &Units) -> Result<Box<dyn ImportedLaser>, ImportError> {
        if file.path.ends_with("donut.h5") {
            Ok(Box::new(Donut))
        } else {
            Err("the file is cut short".into())
        }
    }

    fn beam(&self, file: &BeamFile, _: &Units) -> Result<ImportedBeam, ImportError> {
        self.0.lock().unwrap().push(file.clone());
        let mut particles = Particles::default();
        for (id, x) in [(0, -0.5), (1, 0.5)] {
            particles.push(Particle::new(id, [x, x, 5.0 + x], [0.0, 0.0, 1000.0], 0.1));
        }
        Ok(ImportedBeam::new(particles, Some((1.0, 1836.0))))
    }
}

const FROM_FILE: &str = "[simulation]\ndensity = \"1e18 cm^-3\"\nlength = 100\n[[laser]]\nfile = \"donut.h5\"\n[[plasma]]";

#[test]
fn the_grid_is_chosen_from_the_measured_pulse() {
    let read = |settings| {
        deck(FROM_FILE, settings)
            .unwrap()
            .with_importer(Arc::new(Invented::default()))
            .resolve()
    };
    let run = read(&[]).unwrap();
    for (name, expected) in [
        ("waist", 3.0),
        ("peak a0", 0.5),
        ("duration (FWHM)", 1.5),
        ("Rayleigh length z_R", 180.0),
    ] {
        assert_relative_eq!(derived(&run, name), expected, max_relative = 0.01);
    }
    assert_eq!(run.max_mode, 1);
    assert!(notes(&run, Level::Remark).contains("0.10 % of the pulse's energy"));
    assert!(
        notes(&read(&["grid.max_mode=0"]).unwrap(), Level::Warning)
            .contains("99.90 % in harmonics above 0")
    );

    let error = read(&["laser.file=other.h5"]).unwrap_err();
    assert_eq!(
        (error.kind(), error.key(), error.message()),
        (ErrorKind::File, Some("laser.file"), "the file is cut short")
    );
    assert_eq!(read(&["laser.a0=1"]).unwrap_err().key(), Some("laser.a0"));
}

#[test]
fn a_raw_beam_keeps_its_charge_when_the_cells_are_refined() {
    let importer = Arc::new(Invented::default());
    let text = format!("{LASER}[[beam]]\nfile = \"raw.h5\"\nraw = {{ charge_factor = 3 }}");
    let run = deck(&text, &[])
        .unwrap()
        .with_importer(importer.clone())
        .resolve()
        .unwrap();
    assert_eq!(
        (run.beams[0].beam.charge(), run.beams[0].beam.mass()),
        (1.0, 1836.0)
    );
    run.refined(Refinement::Radial)
        .unwrap()
        .unwrap()
        .refined(Refinement::Xi)
        .unwrap();
    let asked = importer.0.lock().unwrap();
    assert_eq!(asked.len(), 3);
    for file in asked.iter() {
        assert_relative_eq!(
            file.raw.unwrap().charge_factor,
            3.0 * std::f64::consts::TAU * 0.01 * 0.04,
            max_relative = 1e-12
        );
    }
}

#[test]
fn a_qpad_file_beam_is_placed_by_its_own_keys() {
    let beam = r#"{ profile_type = "file", filename = "b.h5", q = 1, m = 2, has_spin = true, beam_center = [0, 1, 2], file_center = [3, 4, 5], length_conv_fac = 6, charge_conv_fac = 7 }"#;
    let importer = Arc::new(Invented::default());
    let run = deck(QPAD, &[&format!("beam.2={beam}")])
        .unwrap()
        .with_importer(importer.clone())
        .resolve()
        .unwrap();
    assert_eq!(
        (run.beams[2].beam.charge(), run.beams[2].beam.mass()),
        (1.0, 2.0)
    );
    let file = importer.0.lock().unwrap().remove(0);
    let raw = file.raw.unwrap();
    assert_eq!(
        (raw.center, raw.file_center, raw.length_factor, file.spin),
        ([0.0, 1.0, 2.0], [3.0, 4.0, 5.0], 6.0, true)
    );
    assert_relative_eq!(
        raw.charge_factor,
        7.0 * std::f64::consts::TAU * 0.04 * 0.2,
        max_relative = 1e-12
    );
}
