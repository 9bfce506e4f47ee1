//! External fields against their transfer matrices.

use approx::assert_relative_eq;
use qpad_app::Warning;
use qpad_tests::{ending, native, summaries};
use qsa_engine::qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED};

const GAMMA: f64 = 1000.0;
/// p/e, in T m.
const RIGIDITY: f64 = 999.9995 * ELECTRON_MASS * LIGHT_SPEED / ELEMENTARY_CHARGE;

/// 2 cm of drift, 1 cm of an element, and 1 cm more.
fn deck(element: &str) -> String {
    format!(
        "[simulation]\ndensity = '1e17 cm^-3'\nlength = '4 cm'\n[[beam]]\nname = 'b'\ncharge = '1 fC'\ngamma = {GAMMA}\n\
         size = '10 um'\nemittance = '5 um'\nlength = '5 um'\nparticles = 400\ntrack = 6\n\
         [[element]]\nstart = '2 cm'\nlength = '1 cm'\n{element}"
    )
}

type Ray = [[f64; 2]; 2];

/// Each tracked particle's (x, x′) and (y, y′) in m, at the start and at the end.
fn rays(element: &str, settings: &[&str]) -> Vec<[Ray; 2]> {
    let run = native(&deck(element), settings);
    let steps = summaries(&run);
    assert!(
        steps.iter().all(|step| step.warnings.is_empty()),
        "{:?}",
        steps[run.steps()].warnings
    );
    let at = |step: usize| {
        let starts = steps[step].beams[0]
            .tracks
            .iter()
            .filter(|point| point.s == run.positions[step]);
        let ray = |point: &qsa_particles::beam::TrackPoint| {
            [0, 1].map(|k| {
                [
                    point.position[k] * run.units.length_si(),
                    point.momentum[k] / point.momentum[2],
                ]
            })
        };
        starts.map(ray).collect::<Vec<_>>()
    };
    let rays: Vec<_> = at(0)
        .into_iter()
        .zip(at(run.steps()))
        .map(Into::into)
        .collect();
    assert_eq!(rays.len(), 6);
    rays
}

/// Through `length` of x″ = −`k` x.
fn through([x, slope]: [f64; 2], k: f64, length: f64) -> [f64; 2] {
    let (rate, phase) = (k.abs().sqrt(), k.abs().sqrt() * length);
    let (sin, cos) = if k > 0.0 {
        phase.sin_cos()
    } else {
        (phase.sinh(), phase.cosh())
    };
    let over_rate = if k == 0.0 { length } else { sin / rate };
    [x * cos + slope * over_rate, slope * cos - k * x * over_rate]
}

fn line(ray: [f64; 2], k: f64) -> [f64; 2] {
    through(through(through(ray, 0.0, 0.02), k, 0.01), 0.0, 0.01)
}

#[track_caller]
fn assert_maps(element: &str, settings: &[&str], map: impl Fn(Ray) -> Ray) {
    for [start, end] in rays(element, settings) {
        let expected = map(start);
        for part in 0..2 {
            let [x, y] = [0, 1].map(|k| end[k][part] - expected[k][part]);
            assert!(
                x.hypot(y) < 5e-3 * expected[0][part].hypot(expected[1][part]),
                "{end:?} for {expected:?}"
            );
        }
    }
}

#[test]
fn a_thick_lens_has_its_matrix_whatever_the_step_and_the_charge() {
    let (lens, k) = (
        "kind = 'plasma-lens'\ngradient = '30 kT/m'",
        30e3 / RIGIDITY,
    );
    for settings in [
        &[][..],
        &["simulation.step=1.3 cm"],
        &["beam.pusher=reduced"],
    ] {
        assert_maps(lens, settings, |ray| ray.map(|plane| line(plane, k)));
    }
    assert_maps(lens, &["beam.particle=positron"], |ray| {
        ray.map(|plane| line(plane, -k))
    });
}

#[test]
fn a_quadrupole_has_its_matrix_and_so_has_its_formula() {
    let k = 8e3 / RIGIDITY;
    let formulas =
        "kind = 'field'\nBx = '-8*y'\nBy = '-8*x'\nmagnetic_unit = '1 T'\nformula_unit = 'mm'";
    for element in ["kind = 'quadrupole'\ngradient = '8 T/mm'", formulas] {
        assert_maps(element, &[], |[x, y]| [line(x, k), line(y, -k)]);
    }
}

#[test]
fn a_solenoid_focuses_and_turns_by_the_larmor_angle() {
    let rate = 300.0 / (2.0 * RIGIDITY);
    // An electron circles a positive B_z anticlockwise.
    let (sin, cos) = (0.01 * rate).sin_cos();
    assert_maps("kind = 'solenoid'\nfield = '300 T'", &[], |ray| {
        let [x, y] = ray.map(|plane| line(plane, rate * rate));
        [
            [0, 1].map(|k| x[k] * cos - y[k] * sin),
            [0, 1].map(|k| x[k] * sin + y[k] * cos),
        ]
    });
}

#[test]
fn a_given_field_that_varies_within_a_step_does_its_work_and_keeps_the_accounts() {
    // Seven half waves, of which one is left over.
    let cavity = "kind = 'field'\nEz = '-sin(0.7*pi*(s - 20))'\nelectric_unit = '500 GV/m'\nformula_unit = 'mm'";
    let (end, warnings) = ending(&native(&deck(cavity), &["simulation.step=2 cm"]));
    let gain = 500.0 * 2.0 / (0.7 * std::f64::consts::PI);
    assert_relative_eq!(
        end["b_energy_MeV"] - 0.511 * GAMMA,
        gain,
        max_relative = 5e-3
    );
    assert!(
        warnings.is_empty() && end["energy_error_percent"].abs() < 1.0,
        "{warnings:?}"
    );
}

#[test]
fn the_chosen_box_holds_a_steered_beam_and_a_given_one_is_doubted() {
    let dipole = deck("kind = 'field'\nBy = 1\nmagnetic_unit = '5 T'");
    let run = native(&dipole, &[]);
    let (end, warnings) = ending(&run);
    assert_relative_eq!(
        end["b_centroid_x_um"],
        1e6 * 5.0 / RIGIDITY * 0.01 * 0.015,
        max_relative = 5e-3
    );
    assert!(warnings.is_empty() && end["b_beyond_wall_pC"] == 0.0 && run.max_mode == 0);

    let flattened = deck("kind = 'quadrupole'\ngradient = '2 kT/m'\n[[plasma]]\nstart = '39.9 mm'");
    assert!(native(&flattened, &[]).max_mode >= 2);
    let (_, warnings) = ending(&native(
        &flattened,
        &[
            "grid.max_mode=0",
            "simulation.step=1 cm",
            "grid.cells=[64, 64]",
        ],
    ));
    assert!(
        warnings
            .iter()
            .any(|one| matches!(one, Warning::Shape { needed: 2, .. })),
        "{warnings:?}"
    );
}
