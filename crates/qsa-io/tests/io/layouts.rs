use std::f64::consts::TAU;
use std::path::Path;

use approx::assert_relative_eq;
use hdf5::types::FixedAscii;
use ndarray::{Array2, Array3};
use num_complex::Complex64;
use proptest::prelude::*;
use qsa_grid::RadialGrid;
use qsa_io::{
    Component, Kind, Layout, Particle, Population, Quantity, Region, SavedField, SavedRun, Source,
    Vector,
};
use tempfile::tempdir;

use crate::support::*;

fn worst_error(field: &SavedField, phi: f64, exact: impl Fn(f64, f64, f64) -> Complex64) -> f64 {
    let errors = field.half_plane(phi);
    let errors = errors.indexed_iter().map(|((slice, node), value)| {
        (value - exact(field.radii()[node], phi, field.xis()[slice])).norm()
    });
    errors.fold(0.0, |worst, error| {
        if error > worst || error.is_nan() {
            error
        } else {
            worst
        }
    })
}

fn real_wake(r: f64, phi: f64, xi: f64) -> Complex64 {
    wake(r, phi, xi).into()
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The sizes give one block or several, and a last one that is whole or not.
    #[test]
    fn any_region_reads_back_at_its_own_coordinates(
        cells in 4..400_usize, slices in 8..150_usize, stride in [1..4_usize, 1..4_usize],
        radius in 1.0..6.0, front in -2.0..3.0, phi in 0.0..TAU,
    ) {
        let region = Region::new(Some(radius), Some([front, front + 7.0]), stride);
        let setup = Setup { region, ..Setup::new(cells, slices) };
        let inside = (0..slices).map(|slice| setup.xi.position(slice)).filter(|xi| (front..=front + 7.0).contains(xi));
        let expected = [setup.grid.radii()[..cells].iter().filter(|r| **r <= radius).step_by(stride[0]).count(), inside.step_by(stride[1]).count()];
        for layout in LAYOUTS {
            let dir = tempdir().unwrap();
            setup.write(dir.path(), layout, STAMP).unwrap();
            let run = SavedRun::open(&dir).unwrap();
            let (ez, laser) = (run.field("Ez", 7).unwrap(), run.field("laser", 7).unwrap());
            prop_assert_eq!([ez.radii().len(), ez.xis().len()], expected);
            prop_assert!(worst_error(&ez, phi, real_wake) < 1e-12);
            prop_assert!(worst_error(&laser, phi, envelope) < 1e-12);
            prop_assert!((ez.s() - 70.0).abs() < 1e-12 && (laser.wavenumber().unwrap() - 30.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_stretched_grid_is_resampled_to_second_order() {
    let error = |cells: usize| {
        let dir = tempdir().unwrap();
        let grid = RadialGrid::stretched(5.0, cells, 1.5 / cells as f64).unwrap();
        Setup {
            grid,
            ..Setup::new(4, 10)
        }
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
        let field = SavedRun::open(&dir).unwrap().field("Ez", 7).unwrap();
        assert_relative_eq!(field.radii()[1], 1.5 / cells as f64, max_relative = 0.02);
        worst_error(&field, 1.0, real_wake)
    };
    assert_relative_eq!(error(40) / error(80), 4.0, max_relative = 0.15);
}

#[test]
fn openpmd_holds_cosine_and_sine_coefficients_in_si() {
    let dir = tempdir().unwrap();
    Setup::new(10, 20)
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
    let file = hdf5::File::open(dir.path().join("openpmd/data_00000007.h5")).unwrap();
    let (record, component) = (
        file.group("data/7/meshes/E").unwrap(),
        file.dataset("data/7/meshes/E/z").unwrap(),
    );
    let list = |name| record.attr(name).unwrap().read_raw::<f64>().unwrap();
    assert_relative_eq!(
        component
            .attr("unitSI")
            .unwrap()
            .read_scalar::<f64>()
            .unwrap(),
        96.1592e9,
        max_relative = 1e-5
    );

    let skin_depth = 5.314_093e-6;
    let (node, plane, phi) = (2, 13, 0.9_f64);
    let r = node as f64 * list("gridSpacing")[0] / skin_depth;
    let xi =
        70.0 - (list("gridGlobalOffset")[1] + plane as f64 * list("gridSpacing")[1]) / skin_depth;
    let basis = [
        1.0,
        phi.cos(),
        phi.sin(),
        (2.0 * phi).cos(),
        (2.0 * phi).sin(),
    ];
    let field: Array3<f64> = component.read().unwrap();
    assert_relative_eq!(
        (0..5)
            .map(|row| basis[row] * field[[row, node, plane]])
            .sum::<f64>(),
        wake(r, phi, xi),
        epsilon = 1e-4
    );
    let laser: Array3<Complex64> = file
        .dataset("data/7/meshes/laserEnvelope")
        .unwrap()
        .read()
        .unwrap();
    let value: Complex64 = (0..5)
        .map(|row| basis[row] * laser[[row, node, plane]])
        .sum();
    assert!(value.norm() > 0.05 && (value - envelope(r, phi, xi).conj()).norm() < 1e-4);
}

fn text(place: &hdf5::Location, name: &str) -> String {
    let values = place
        .attr(name)
        .unwrap()
        .read_1d::<FixedAscii<100>>()
        .unwrap();
    assert_eq!(values.len(), 1);
    values[0].to_string()
}

#[test]
fn the_qpad_layout_has_qpads_paths_and_attributes() {
    let dir = tempdir().unwrap();
    Setup::new(10, 20)
        .write(dir.path(), Layout::Qpad, STAMP)
        .unwrap();
    let parts = ["Im1", "Im2", "Re0", "Re1", "Re2"];
    let mut expected = vec!["Beam1/Raw/raw_00000007.h5".to_owned()];
    expected.extend(parts.map(|part| format!("Fields/Ez/{part}/ez_00000007.h5")));
    expected.extend(["Im", "Re"].iter().flat_map(|of| {
        parts.map(|part| format!("Lasers1/A_laser/{of}_{part}/a_laser_00000007.h5"))
    }));
    assert_eq!(files(dir.path()), expected);

    let open = |path: &str| hdf5::File::open(dir.path().join(path)).unwrap();
    let file = open("Fields/Ez/Im1/ez_00000007.h5");
    assert_eq!(
        ["NAME", "TYPE", "TIME UNIT"].map(|name| text(&file, name)),
        ["ez", "grid", r"1 / \omega_p"]
    );
    assert_eq!(
        ["TIME", "DT", "ITER"].map(|name| file.attr(name).unwrap().read_1d::<f64>().unwrap()[0]),
        [70.0, 10.0, 7.0]
    );
    let [r, xi, ez] = ["AXIS/AXIS1", "AXIS/AXIS2", "ez"].map(|name| file.dataset(name).unwrap());
    assert_eq!(
        [r.read_raw::<f64>().unwrap(), xi.read_raw().unwrap()],
        [[0.0, 5.0], [-1.0, 9.0]]
    );
    assert_eq!(
        ["NAME", "LONG_NAME", "UNITS", "TYPE"].map(|name| text(&xi, name)),
        [r"\xi", r"\xi", "a.u.", "linear"]
    );
    assert_eq!(
        ["LONG_NAME", "UNITS"].map(|name| text(&ez, name)),
        ["E_z", r"m_ec\omega_p/e"]
    );
    // The wake's first harmonic is 0.2 r e^{−r²/4} e^{−0.3iξ}. At r = 1, ξ = 2:
    let values: Array2<f64> = ez.read_2d().unwrap();
    assert_eq!(values.dim(), (20, 10));
    assert_relative_eq!(
        values[[6, 2]],
        -0.2 * (-0.25_f64).exp() * 0.6_f64.sin(),
        epsilon = 1e-14
    );

    // The vortex is g e^{iφ}, so Im a has the first harmonic −ig/2.
    let vortex = (-2.0_f64).exp() * Complex64::cis(4.7);
    let values: Array2<f64> = open("Lasers1/A_laser/Im_Re1/a_laser_00000007.h5")
        .dataset("a_laser")
        .unwrap()
        .read_2d()
        .unwrap();
    assert_relative_eq!(values[[6, 2]], vortex.im / 2.0, epsilon = 1e-14);

    let raw = open("Beam1/Raw/raw_00000007.h5");
    assert_eq!(
        raw.member_names().unwrap(),
        ["p1", "p2", "p3", "q", "x1", "x2", "x3"]
    );
    assert_eq!(
        (
            text(&raw, "TYPE").as_str(),
            raw.attr("tp").unwrap().read_1d::<i32>().unwrap()[0]
        ),
        ("particles", 500)
    );
    assert_relative_eq!(
        raw.dataset("q").unwrap().read_raw::<f64>().unwrap()[0],
        -2.5e-4 / (TAU * 0.25 * 0.5)
    );
}

#[test]
fn every_quantity_is_found_again_in_both_layouts() {
    let gas = Source::new(Kind::Gas, 1, "neutral2");
    let quantities = [
        (
            Quantity::Vector(Vector::PlasmaB, Component::Phi),
            "Bphi_plasma",
            "Fields/Bphi_spec/Re0/bphi",
        ),
        (
            Quantity::Vector(Vector::B, Component::Phi),
            "Bphi",
            "Fields/Bphi/Re0/bphi",
        ),
        (
            Quantity::Vector(Vector::A, Component::R),
            "Ar",
            "Fields/Ar/Re0/ar",
        ),
        (
            Quantity::Vector(Vector::J, Component::Z),
            "Jz",
            "Fields/Jz/Re0/jz",
        ),
        (Quantity::Rho, "rho", "Fields/Charge/Re0/charge"),
        (Quantity::Psi, "psi", "Fields/Psi/Re0/psi"),
        (Quantity::Chi, "chi", "Fields/Chi/Re0/chi"),
        (
            Quantity::Density(gas.clone()),
            "rho_neutral2",
            "Neutral2/Charge/Re0/charge",
        ),
        (
            Quantity::IonDensity(gas),
            "rho_neutral2_ions",
            "Neutral2/Ion_charge/Re0/ion_charge",
        ),
    ];
    for layout in LAYOUTS {
        let dir = tempdir().unwrap();
        let output = Setup::new(4, 6).output(dir.path(), layout);
        let mut dump = output.begin(STAMP);
        quantities
            .iter()
            .for_each(|(quantity, ..)| dump.add_zero_field(quantity).unwrap());
        dump.finish().unwrap();
        let run = SavedRun::open(&dir).unwrap();
        assert_eq!(run.fields().count(), quantities.len());
        for (_, name, path) in &quantities {
            assert_eq!(
                run.field(name, 7).unwrap().half_plane(0.4),
                Array2::zeros((6, 4))
            );
            assert_eq!(
                dir.path().join(format!("{path}_00000007.h5")).exists(),
                layout == Layout::Qpad
            );
        }
        refused(run.field("Ez", 7), &["no field `Ez`", "Bphi_plasma"]);
        refused(run.field("psi", 8), &["step 8", "at 7"]);
    }
}

fn round_trip(
    dir: &Path,
    layout: Layout,
    population: Population,
    written: &[Particle],
) -> Vec<Particle> {
    let output = Setup::new(4, 4).output(dir, layout);
    let mut dump = output.begin(STAMP);
    let id = dump.add_particles(&beam(), &population).unwrap();
    written
        .chunks(777)
        .for_each(|bin| dump.push_particles(id, bin.iter().copied()).unwrap());
    dump.finish().unwrap();
    SavedRun::open(dir)
        .unwrap()
        .particles("beam1", 7)
        .unwrap()
        .beam
        .particles
}

#[test]
fn particles_read_back_whatever_their_count() {
    let antiprotons = Population {
        mass: 1836.0,
        spin: true,
        ..ELECTRONS
    };
    for (layout, count) in LAYOUTS
        .into_iter()
        .flat_map(|layout| [0, 1, 8192, 20_000].map(|count| (layout, count)))
    {
        let written = particles(count);
        let read = round_trip(tempdir().unwrap().path(), layout, antiprotons, &written);
        assert_eq!(read.len(), count);
        let flat = |p: &Particle| [p.position, p.momentum, p.spin, [1e4 * p.charge; 3]].concat();
        for (read, written) in read.iter().zip(&written) {
            assert_relative_eq!(
                flat(read)[..],
                flat(written)[..],
                epsilon = 1e-12,
                max_relative = 1e-14
            );
        }
    }
}

/// The particles go round in 16 steps, so every 16th would all be at one angle.
#[test]
fn sampling_a_lattice_keeps_its_charge_and_centroid() {
    let written = particles(32_000);
    let charge = |particles: &[Particle]| {
        particles
            .iter()
            .map(|particle| particle.charge)
            .sum::<f64>()
    };
    for (layout, share) in [(Layout::OpenPmd, 1.0), (Layout::Qpad, 1.0 / 16.0)] {
        let read = round_trip(
            tempdir().unwrap().path(),
            layout,
            Population {
                sample: 16,
                ..ELECTRONS
            },
            &written,
        );
        assert_eq!(read.len(), 2000);
        assert_relative_eq!(charge(&read), share * charge(&written), max_relative = 0.02);
        assert!(
            read.iter()
                .map(|particle| particle.position[0])
                .sum::<f64>()
                .abs()
                / 2000.0
                < 0.02
        );
    }
}

#[test]
fn an_empty_region_is_refused() {
    let within = |region| {
        Setup::new(4, 4)
            .output(Path::new("unused"), Layout::Qpad)
            .within(&region)
    };
    refused(
        within(Region::new(None, Some([20.0, 30.0]), [1, 1])),
        &["no slice"],
    );
    refused(
        within(Region::new(None, Some([-9.0, -1.5]), [1, 1])),
        &["no slice"],
    );
    refused(within(Region::new(Some(-1.0), None, [1, 1])), &["radius"]);
    refused(within(Region::new(None, None, [0, 1])), &["stride"]);
}

#[test]
fn a_spectrum_peaks_at_the_frequency_shift_with_the_gaussian_width() {
    let dir = tempdir().unwrap();
    Setup::new(20, 200)
        .write(dir.path(), Layout::OpenPmd, STAMP)
        .unwrap();
    let spectrum = SavedRun::open(&dir)
        .unwrap()
        .field("laser", 7)
        .unwrap()
        .spectrum();
    let moment = |power| {
        spectrum
            .iter()
            .map(|(shift, weight)| weight * (shift - 2.0).powi(power))
            .sum::<f64>()
    };
    assert_relative_eq!(moment(1) / moment(0), 0.0, epsilon = 1e-6);
    assert_relative_eq!(moment(2) / moment(0), 1.0, epsilon = 1e-6);
}
