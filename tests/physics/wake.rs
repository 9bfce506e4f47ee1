//! What the quasi-static equations demand of any wake.

use azimodal::RealField;
use qpad_app::{ForeignError, Observer, Slice, Wants};
use qpad_tests::{along_xi, native, relative_error};

const DECK: &str = r#"
[simulation]
length = 0

[grid]
radius = 10
xi = [-2, 3]
cells = [200, 200]
max_mode = 0

[[laser]]
k0 = 30
a0 = 1.5
waist = 2
shape = "sin2"
rise = 2

[[plasma]]
particles = 8
"#;

const OFF_AXIS: [&str; 4] = [
    "grid.max_mode=3",
    "laser.offset=[0.2,0.1]",
    "plasma.angles=16",
    "plasma.particles=4",
];

#[test]
fn e_z_is_the_slope_of_psi() {
    for settings in [&[][..], &OFF_AXIS, &["grid.axis_cell=0.01"]] {
        let run = native(DECK, settings);
        let (fields, _) = along_xi(&run, 0, |slice| slice.fields.unwrap().clone());
        for row in 0..(2 * run.max_mode + 1).min(3) {
            let of = |field: &RealField| field.rows().nth(row).unwrap().to_vec();
            let (mut slopes, mut e_z) = (Vec::new(), Vec::new());
            for three in fields.windows(3) {
                let ends = of(&three[2].psi).into_iter().zip(of(&three[0].psi));
                slopes
                    .extend(ends.map(|(behind, ahead)| 0.5 * (behind - ahead) / run.xi.spacing()));
                e_z.extend(of(&three[1].e_z));
            }
            let error = relative_error(&e_z, &slopes);
            assert!(error < 0.01, "{settings:?}, row {row}: {error}");
        }
    }
}

/// The largest |h − (1 − κψ)| of any particle on any slice.
#[derive(Default)]
struct Invariant {
    kappas: Vec<f64>,
    error: f64,
    largest_psi: f64,
}

impl Observer for Invariant {
    fn wants(&self, slice: usize) -> Wants {
        if slice.is_multiple_of(10) {
            Wants::FIELDS | Wants::PLASMA_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice) -> Result<(), ForeignError> {
        let psi = &slice.fields.unwrap().psi;
        self.largest_psi = self.largest_psi.max(psi.max_abs());
        for (particles, kappa) in slice.plasma_particles.iter().zip(&self.kappas) {
            for particle in particles {
                let [x, y] = particle.position;
                let (node, fraction) = slice.grid.locate(x.hypot(y)).unwrap();
                let [inner, outer] =
                    [node, node + 1].map(|node| psi.evaluate(node, y.atan2(x)).unwrap());
                let expected = 1.0 - kappa * (inner + fraction * (outer - inner));
                self.error = self.error.max((particle.h - expected).abs());
            }
        }
        Ok(())
    }
}

#[test]
fn h_is_one_minus_kappa_psi_along_each_path() {
    let light_ions = format!(
        "{DECK}neutralized = false\n[[plasma]]\nparticle = {{ charge = 1, mass = 4 }}\nparticles = 8\nneutralized = false"
    );
    for run in [
        native(DECK, &[]),
        native(DECK, &OFF_AXIS),
        native(&light_ions, &[]),
    ] {
        let kappas = run
            .species
            .iter()
            .map(|species| species.kind.charge_to_mass())
            .collect();
        let mut invariant = Invariant {
            kappas,
            ..Invariant::default()
        };
        qpad_app::simulate(&run, &mut invariant).unwrap();
        assert!(invariant.largest_psi > 0.3);
        assert!(
            invariant.error < 0.005 * invariant.largest_psi,
            "{}",
            invariant.error
        );
    }
}

#[test]
fn an_ion_channel_focuses_with_half_the_radius() {
    for axis_cell in ["grid.axis_cell=0.05", "grid.axis_cell=0.005"] {
        let beam = "[[beam]]\ndensity = 40\ngamma = 1e4\nsize = 0.3\nlength = 0.5\ncenter = 0";
        let run = native(&format!("{DECK}{beam}"), &["laser.a0=0", axis_cell]);
        let nodes = 0..run.grid.locate(1.5).unwrap().0;
        let (wakes, _) = along_xi(&run, 0, |slice| slice.fields.unwrap().wake.split().0);
        let expected: Vec<f64> = run.grid.radii()[nodes.clone()]
            .iter()
            .map(|r| 0.5 * r)
            .collect();
        let error = relative_error(&wakes[150].round()[nodes], &expected);
        assert!(error < 3e-3, "{axis_cell}: {error}");
    }
}

/// How many times the error falls when the cells are halved, from three resolutions.
fn gain_from_halving(
    settings: impl Fn(usize) -> Vec<String>,
    strides: impl Fn(usize) -> [usize; 2],
) -> f64 {
    let [coarse, middle, fine] = [1, 2, 4].map(|factor| {
        let (settings, [along_r, along_xi_]) = (settings(factor), strides(factor));
        let run = native(
            DECK,
            &settings.iter().map(String::as_str).collect::<Vec<_>>(),
        );
        let (rows, _) = along_xi(&run, 0, |slice| slice.fields.unwrap().e_z.round().to_vec());
        rows.iter()
            .step_by(along_xi_)
            .flat_map(|row| row.iter().step_by(along_r).copied())
            .collect::<Vec<_>>()
    });
    relative_error(&coarse, &middle) / relative_error(&middle, &fine)
}

#[test]
fn the_wake_is_second_order_in_xi() {
    let settings = |factor| {
        vec![
            format!("grid.cells=[100,{}]", 50 * factor),
            "solver.passes=1".into(),
        ]
    };
    let gain = gain_from_halving(settings, |factor| [1, factor]);
    assert!((3.5..4.6).contains(&gain), "{gain}");
}

#[test]
fn the_wake_is_second_order_in_r_on_uniform_and_stretched_grids() {
    for first_cell in [0.25, 0.08] {
        let settings = |factor: usize| {
            let axis_cell = first_cell / factor as f64;
            vec![
                format!("grid.cells=[{},200]", 40 * factor),
                format!("grid.axis_cell={axis_cell}"),
                "plasma.particles=32".into(),
            ]
        };
        let gain = gain_from_halving(settings, |factor| [factor, 1]);
        assert!((3.4..4.6).contains(&gain), "{first_cell}: {gain}");
    }
}

#[test]
fn plasma_far_from_a_driver_stays_quiet_on_a_stretched_grid() {
    // A laser too weak to move anything still makes the plasma be pushed through every slice.
    let run = native(
        DECK,
        &[
            "laser.a0=1e-12",
            "grid.axis_cell=0.001",
            "grid.max_mode=1",
            "plasma.angles=8",
        ],
    );
    let (sizes, summaries) = along_xi(&run, 0, |slice| slice.fields.unwrap().wake.max_abs());
    assert!(summaries[0].wake.as_ref().unwrap().mean_passes > 0.9);
    assert!(sizes.iter().all(|&size| size < 1e-12));
}

#[test]
fn a_corrector_that_runs_out_of_passes_says_so() {
    let blowout = ["laser.a0=4", "grid.xi=[-2,12]", "grid.cells=[100,300]"];
    let wake = |more: &[&str]| {
        along_xi(&native(DECK, &[&blowout, more].concat()), 0, |_| ())
            .1
            .remove(0)
    };
    let (short, patient) = (wake(&["solver.passes=1"]), wake(&["solver.passes=50"]));
    assert!(
        short
            .warnings
            .iter()
            .any(|warning| matches!(warning, qpad_app::Warning::Corrector { .. }))
    );
    let [short, patient] = [short, patient].map(|summary| summary.wake.unwrap());
    assert!(patient.max_passes > 1 && patient.unconverged_slices < short.unconverged_slices);
}

#[test]
fn the_wake_behind_a_bubble_does_not_need_fine_slices() {
    let [coarse, fine] = [1, 8].map(|factor| {
        let cells = format!("grid.cells=[160,{}]", 700 * factor);
        let run = native(
            DECK,
            &[
                "laser.a0=4",
                "laser.waist=4",
                "grid.radius=16",
                "grid.xi=[-2,12]",
                &cells,
            ],
        );
        let (e_z, summaries) = along_xi(&run, 0, |slice| slice.fields.unwrap().e_z.round()[0]);
        assert_eq!(summaries[0].wake.as_ref().unwrap().removed.too_fast, 0.0);
        assert!(
            summaries[0]
                .warnings
                .iter()
                .any(|warning| matches!(warning, qpad_app::Warning::Trapping { .. }))
        );
        e_z.into_iter()
            .step_by(factor)
            .skip(520)
            .collect::<Vec<_>>()
    });
    let error = relative_error(&coarse, &fine);
    assert!(error < 0.02, "{error}");
}

#[test]
fn a_mild_wake_warns_of_nothing_and_a_lopsided_one_of_its_last_harmonic() {
    let warnings = |settings| {
        along_xi(&native(DECK, settings), 0, |_| ())
            .1
            .remove(0)
            .warnings
    };
    assert_eq!(warnings(&[]), []);
    let lopsided = warnings(&["grid.max_mode=1", "laser.offset=[1,0]", "laser.a0=0.3"]);
    assert!(matches!(
        lopsided[..],
        [qpad_app::Warning::HighestHarmonic { .. }]
    ));
    assert!(matches!(
        warnings(&["plasma.max_weighting=1.1"])[..],
        [qpad_app::Warning::Removed { .. }, ..]
    ));
}

#[test]
fn a_pulse_too_faint_to_feel_would_have_changed_nothing() {
    // The same pulse again, a plasma period later, just under and just over the cut at 10⁻⁶.
    let [unfelt, felt] = [1.4e-6, 3e-6].map(|a0| {
        let echo = format!(
            "[[laser]]\nk0 = 30\na0 = {a0}\nwaist = 2\nshape = \"sin2\"\nrise = 2\ncenter = 6"
        );
        let run = native(
            &format!("{DECK}{echo}"),
            &["grid.xi=[-2,9]", "laser[0].waist=5", "grid.radius=20"],
        );
        along_xi(&run, 0, |slice| slice.fields.unwrap().e_z.round()[0]).0
    });
    let error = relative_error(&unfelt, &felt);
    assert!(error > 0.0 && error < 1e-10, "{error}");
}
