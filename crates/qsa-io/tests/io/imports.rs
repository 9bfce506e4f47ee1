use std::f64::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use approx::assert_relative_eq;
use hdf5::types::VarLenUnicode;
use hdf5::{H5Type, Location};
use ndarray::Array3;
use num_complex::Complex64;
use proptest::prelude::*;
use qsa_io::import::{ImportedBeam, ImportedLaser, Selection};
use qsa_io::{Dimension, Layout, Scales};
use tempfile::tempdir;

use crate::support::*;

const K0: f64 = 12.0;

fn set<T: H5Type>(place: &Location, name: &str, values: &[T]) {
    place
        .new_attr_builder()
        .with_data(values)
        .create(name)
        .unwrap();
}

fn set_texts(place: &Location, name: &str, texts: &[&str]) {
    set(
        place,
        name,
        &texts
            .iter()
            .map(|text| text.parse::<VarLenUnicode>().unwrap())
            .collect::<Vec<_>>(),
    );
}

/// An `xyt` file as LASY lays it out, of a function of x, y and ξ in plasma units. Its times start late.
fn write_xyt(dir: &Path, field: &str, value: impl Fn(f64, f64, f64) -> Complex64) -> PathBuf {
    let path = dir.join("pulse.h5");
    let file = hdf5::File::create(&path).unwrap();
    set_texts(&file, "openPMD", &["1.1.0"]);
    set_texts(&file, "meshesPath", &["meshes/"]);
    let at = |index: usize| 0.125 * index as f64 - 4.0;
    let samples = Array3::from_shape_fn((65, 65, 65), |(t, y, x)| value(at(x), at(y), at(t)));
    let mesh = file
        .create_group("data/0/meshes")
        .unwrap()
        .new_dataset_builder()
        .with_data(&samples)
        .create("laserEnvelope")
        .unwrap();
    let (metres, seconds) = (scales().si(Dimension::Length), 1.0 / scales().frequency());
    set_texts(&mesh, "axisLabels", &["t", "y", "x"]);
    set_texts(&mesh, "envelopeField", &[field]);
    set(
        &mesh,
        "gridSpacing",
        &[0.125 * seconds, 0.125 * metres, 0.125 * metres],
    );
    set(
        &mesh,
        "gridGlobalOffset",
        &[100.0 * seconds, -4.0 * metres, -4.0 * metres],
    );
    set(&mesh, "position", &[0.0; 3]);
    set(&mesh, "angularFrequency", &[K0 / seconds]);
    ["unitSI", "gridUnitSI"]
        .into_iter()
        .for_each(|name| set(&mesh, name, &[1.0]));
    path
}

fn read(path: &Path, max_mode: usize) -> qsa_io::Result<ImportedLaser> {
    ImportedLaser::read(path, &Selection::default(), scales(), max_mode)
}

/// Each of its two harmonics has half the energy.
fn vortex(x: f64, y: f64, xi: f64) -> Complex64 {
    (-x * x - y * y - xi * xi).exp()
        * Complex64::cis(0.5 * xi * xi)
        * (1.0 + 2_f64.sqrt() * Complex64::new(x, y))
}

#[test]
fn an_electric_field_in_xyt_becomes_our_vector_potential() {
    let dir = tempdir().unwrap();
    // E = −∂t(a e^{ik₀ξ}), conjugated for LASY's carrier.
    let field = |x, y, xi: f64| {
        (-Complex64::new(-2.0 * xi, K0 + xi) * vortex(x, y, xi)).conj()
            * scales().si(Dimension::ElectricField)
    };
    let laser = read(&write_xyt(dir.path(), "electric_field", field), 2).unwrap();
    assert_relative_eq!(laser.carrier().wavenumber, K0, max_relative = 1e-12);
    // |E|² has its centroid at 2k₀⟨ξ²⟩ / (k₀² + 5⟨ξ²⟩), with ⟨ξ²⟩ = ¼.
    let centroid = 0.5 * K0 / (K0 * K0 + 1.25);
    for (r, phi, xi) in [
        (0.0, 0.0, 0.0),
        (0.05, 1.0, 0.3),
        (0.77, 2.0, -0.9),
        (1.3, -1.0, 0.55),
    ] {
        let value = laser.slice(xi, &[r], 3).evaluate(0, phi).unwrap();
        assert!(
            (value - vortex(r * phi.cos(), r * phi.sin(), xi + centroid)).norm() < 5e-4,
            "{value} at {r}, {phi}, {xi}"
        );
    }
}

#[test]
fn the_lost_shares_are_the_gaussian_integrals() {
    let dir = tempdir().unwrap();
    let path = write_xyt(dir.path(), "normalized_vector_potential", |x, y, xi| {
        vortex(x, y, xi).conj()
    });
    for held in [0, 3] {
        let laser = read(&path, held).unwrap();
        assert_relative_eq!(
            laser.loss(10.0, [-9.0, 9.0], 0).truncated,
            0.5,
            epsilon = 1e-3
        );
        assert_relative_eq!(
            laser.loss(10.0, [0.0, 9.0], 0).outside_box,
            0.5,
            epsilon = 1e-6
        );
        // Beyond r = 1 lie e⁻² of the Gaussian and 3e⁻² of the vortex.
        assert_relative_eq!(
            laser.loss(1.0, [-9.0, 9.0], 0).outside_box,
            2.0 * (-2.0_f64).exp(),
            epsilon = 3e-3
        );
    }
    assert!(read(&path, 3).unwrap().loss(10.0, [-9.0, 9.0], 1).truncated < 1e-6);
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn our_own_envelope_comes_back_on_another_grid_at_another_density(r in 0.0..2.0, phi in 0.0..TAU, xi in -1.5..1.5) {
        let dir = tempdir().unwrap();
        Setup::new(50, 100).write(dir.path(), Layout::OpenPmd, STAMP).unwrap();
        let denser = Scales::new(4e24).unwrap();
        let laser = ImportedLaser::read(dir.path().join("openpmd/data_00000007.h5"), &Selection::default(), denser, 0).unwrap();
        prop_assert!((laser.carrier().wavenumber - 15.0).abs() < 1e-9);
        let value = laser.slice(2.0 * xi, &[2.0 * r], 2).evaluate(0, phi).unwrap();
        prop_assert!((value - envelope(r, phi, xi + 3.0)).norm() < 5e-4);
    }
}

#[test]
fn a_beam_keeps_its_si_values_at_another_density() {
    let dir = tempdir().unwrap();
    Setup::new(4, 4)
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
    let path = dir.path().join("openpmd/data_00000007.h5");
    let beam = ImportedBeam::read_openpmd(&path, &Selection::default(), Scales::new(4e24).unwrap())
        .unwrap();
    assert_eq!(
        (beam.charge, beam.mass, beam.has_spin),
        (Some(-1.0), Some(1.0), false)
    );
    // Lengths double, and the unit of charge goes as 1/√n₀.
    for (read, written) in beam.particles.iter().zip(particles(500)) {
        assert_relative_eq!(
            read.position[..],
            written.position.map(|at| 2.0 * at)[..],
            epsilon = 1e-12
        );
        assert_relative_eq!(
            read.momentum[..],
            written.momentum[..],
            max_relative = 1e-14
        );
        assert_relative_eq!(read.charge, 2.0 * written.charge, max_relative = 1e-14);
    }
    assert_relative_eq!(beam.centroid().unwrap()[2], 12.0, epsilon = 0.1);

    let choose = |name: &str, iteration| {
        ImportedBeam::read_openpmd(
            &path,
            &Selection::new(Some(name.into()), iteration),
            scales(),
        )
    };
    refused(choose("witness", None), &["no species `witness`", "beam1"]);
    refused(choose("beam1", Some(3)), &["no iteration 3", "has 7"]);
}

#[test]
fn bad_beam_files_are_refused_by_cause() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("beam.h5");
    let attempt = |edit: &dyn Fn(&hdf5::File)| {
        let file = hdf5::File::create(&path).unwrap();
        for name in ["x1", "x2", "x3", "p1", "p2", "p3", "q", "s1", "s2", "s3"] {
            file.new_dataset_builder()
                .with_data(&[0.5, 1.5])
                .create(name)
                .unwrap();
        }
        edit(&file);
        drop(file);
        ImportedBeam::read_qpad(&path, PI)
    };
    let beam = attempt(&|_| {}).unwrap();
    assert_eq!(
        (beam.particles[1].spin, beam.particles[1].charge),
        ([1.5; 3], 1.5 * PI)
    );
    refused(
        attempt(&|file| file.dataset("p2").unwrap().write(&[0.0, f64::NAN]).unwrap()),
        &["beam.h5", "p2 is NaN for particle 1"],
    );
    refused(
        attempt(&|file| file.unlink("x3").unwrap()),
        &["no dataset `x3`"],
    );
    let replace = |name: &'static str, length: usize| {
        move |file: &hdf5::File| {
            file.unlink(name).unwrap();
            file.new_dataset::<f64>()
                .chunk(1)
                .shape(length)
                .create(name)
                .unwrap();
        }
    };
    refused(
        attempt(&replace("s2", 3)),
        &["`s2` has 3 values for 2 particles"],
    );
    refused(attempt(&replace("q", 1 << 31)), &["limit is 134217728"]);

    attempt(&|_| {}).unwrap();
    refused(
        ImportedBeam::read_openpmd(&path, &Selection::default(), scales()),
        &["not an openPMD file"],
    );
    let bytes = std::fs::read(&path).unwrap();
    std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    refused(ImportedBeam::read_qpad(&path, 1.0), &["cut short"]);
    std::fs::write(&path, "x,y,z\n").unwrap();
    refused(ImportedBeam::read_qpad(&path, 1.0), &["not an HDF5 file"]);
    refused(ImportedBeam::read_qpad(dir.path(), 1.0), &["not a file"]);
    refused(
        ImportedBeam::read_qpad(dir.path().join("none.h5"), 1.0),
        &["none.h5", "No such file"],
    );
}

#[test]
fn bad_laser_files_are_refused_by_cause() {
    let dir = tempdir().unwrap();
    let attempt =
        |field, value: f64| read(&write_xyt(dir.path(), field, |_, _, _| value.into()), 0);
    refused(attempt("electric_field", f64::NAN), &["pulse.h5", "NaN"]);
    refused(attempt("electric_field", 0.0), &["zero everywhere"]);
    refused(attempt("intensity", 1.0), &["`intensity`"]);
}
