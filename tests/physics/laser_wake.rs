//! The wake of a laser, and what it does to the laser.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use azimodal::Complex64;
use qpad_app::{ForeignError, Observer, Slice, Wants};
use qpad_tests::frames::{e_z_along, frames, last_frame, summaries};
use qpad_tests::{example, native, relative_error};
use qsa_deck::Run;

const PULSE: &str = "k0 = 20\nwaist = 3\nduration = 1.8";

/// A first wake, of lasers with these extra keys.
fn driven_by(lasers: &[&str], settings: &[&str]) -> Run {
    let lasers: String = lasers
        .iter()
        .map(|keys| format!("[[laser]]\n{PULSE}\n{keys}\n"))
        .collect();
    let box_and_plasma = "[simulation]\nlength = 0\nstep = 2\n\
        [grid]\nradius = 12\nxi = [-5, 9]\ncells = [240, 560]\nmax_mode = 0\n\
        [[plasma]]\nparticles = 2\nangles = 8\n";
    native(&format!("{box_and_plasma}{lasers}"), settings)
}

/// E_z = ∫ cos(ξ − ξ′) |a|²/4 dξ′, where `intensity` makes |a|² from each laser's a.
#[track_caller]
fn assert_linear_wake(run: &Run, intensity: impl Fn(&[Complex64]) -> f64) {
    let frame = last_frame(run);
    for (node, phi) in [(0, 0.0_f64), (30, 2.0), (50, -0.5)] {
        let r = run.grid.radii()[node];
        let mut integral = Complex64::ZERO;
        let expected = frame.iter().map(|sample| {
            let at = |laser: &qsa_deck::Laser| {
                laser
                    .pulse
                    .value(r * phi.cos(), r * phi.sin(), sample.xi)
                    .unwrap()
            };
            let kick =
                intensity(&run.lasers.iter().map(at).collect::<Vec<_>>()) / 4.0 * run.xi.spacing();
            integral += kick * Complex64::cis(-sample.xi);
            (integral * Complex64::cis(sample.xi)).re - kick / 2.0
        });
        let found: Vec<f64> = frame
            .iter()
            .map(|sample| sample.e_z.evaluate(node, phi).unwrap())
            .collect();
        let error = relative_error(&found, &expected.collect::<Vec<_>>());
        assert!(error < 0.01, "{error} at node {node}");
    }
}

#[test]
fn a_weak_pulse_drives_the_wake_of_the_greens_function() {
    assert_linear_wake(&driven_by(&["a0 = 0.02"], &[]), |a| a[0].norm_sqr());
    assert_linear_wake(&driven_by(&["a0 = 0.02"], &["grid.axis_cell=0.025"]), |a| {
        a[0].norm_sqr()
    });
    let circular = driven_by(&["a0 = 0.02\npolarization = 'circular'"], &[]);
    assert_linear_wake(&circular, |a| 2.0 * a[0].norm_sqr());
}

#[test]
fn one_colour_adds_as_fields_and_two_as_intensities() {
    let lasers = [
        "a0 = 0.02",
        "a0 = 0.01\nazimuthal_index = 1\nphase = 0.7\ncenter = 0.5",
    ];
    assert_linear_wake(&driven_by(&lasers, &["grid.max_mode=1"]), |a| {
        (a[0] + a[1]).norm_sqr()
    });
    let two_colours = driven_by(&lasers, &["grid.max_mode=1", "laser[1].k0=40"]);
    assert_linear_wake(&two_colours, |a| a[0].norm_sqr() + a[1].norm_sqr());
}

/// The energy that crosses the last slice per unit of s, in the first step.
struct EnergyFlux {
    last_slice: usize,
    flux: Option<f64>,
}

impl Observer for EnergyFlux {
    fn wants(&self, slice: usize) -> Wants {
        let is_due = slice == self.last_slice && self.flux.is_none();
        if is_due {
            Wants::FIELDS | Wants::PLASMA_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        let fields = slice.fields.unwrap();
        let squares =
            |node: usize| fields.e_z.round()[node].powi(2) + fields.wake.round()[node].norm_sqr();
        let kinetic = slice.plasma_particles[0]
            .iter()
            .map(|p| -p.flux * (p.h + p.momentum[2] - 1.0));
        self.flux = Some(TAU * slice.grid.integrate(squares) / 2.0 + kinetic.sum::<f64>());
        Ok(())
    }
}

#[test]
fn the_wake_gains_the_energy_that_the_laser_loses() {
    for a0 in ["a0 = 0.1", "a0 = 2"] {
        let run = driven_by(
            &[a0],
            &[
                "simulation.length=0.5",
                "simulation.step=0.5",
                "grid.xi=[-5, 4]",
            ],
        );
        let mut wake = EnergyFlux {
            last_slice: run.xi.slices() - 1,
            flux: None,
        };
        let steps = qpad_app::simulate(&run, &mut wake).unwrap();
        let loss = (steps[0].lasers[0].energy - steps[1].lasers[0].energy) / 0.5;
        assert_relative_eq!(loss, wake.flux.unwrap(), max_relative = 0.01);
    }
}

#[test]
fn a_self_focusing_pulse_keeps_its_action_as_it_loses_energy() {
    let steps = summaries(&driven_by(
        &["a0 = 2"],
        &[
            "simulation.length=240",
            "simulation.step=4",
            "grid.cells=[60, 280]",
            "plasma.channel=matched",
        ],
    ));
    let (start, end) = (steps[0].lasers[0], steps[60].lasers[0]);
    assert!(end.energy < 0.95 * start.energy);
    assert_relative_eq!(end.action, start.action, max_relative = 1e-3);
}

#[test]
fn turned_lasers_drive_the_turned_wake() {
    // An eighth of a turn takes the lattice of particles into itself.
    let run = |angle: f64| {
        let offset = Complex64::from_polar(0.5, 0.3 + angle);
        let lasers = [
            format!("a0 = 0.8\noffset = [{}, {}]", offset.re, offset.im),
            format!("a0 = 0.4\nazimuthal_index = -2\nphase = {}", -2.0 * angle),
        ];
        let settings = [
            "grid.max_mode=2",
            "grid.cells=[48, 100]",
            "simulation.length=12",
            "simulation.step=4",
        ];
        last_frame(&driven_by(
            &lasers.each_ref().map(String::as_str),
            &settings,
        ))
    };
    let (straight, turned) = (run(0.0), run(PI / 4.0));
    assert!(
        straight
            .iter()
            .any(|sample| sample.e_z.coefficient(1, 8).unwrap().norm() > 0.01)
    );
    for (mut expected, found) in straight.into_iter().zip(turned) {
        expected.e_z.rotate(PI / 4.0);
        expected.e_z.add_scaled(-1.0, &found.e_z).unwrap();
        expected.lasers[0].rotate(PI / 4.0);
        expected.lasers[0]
            .add_scaled(-1.0, &found.lasers[0])
            .unwrap();
        assert!(expected.e_z.max_abs() < 1e-8 && expected.lasers[0].max_abs() < 1e-8);
    }
}

#[test]
fn strong_blowouts_pass_their_closure_with_finite_fields() {
    for a0 in [4.0_f64, 9.0] {
        let radius = 2.0 * a0.sqrt();
        let settings = [
            format!("laser.a0={a0}"),
            format!("laser.waist={radius}"),
            format!("grid.xi=[-3, {}]", 3.5 * radius),
            "grid.cells=[256, 800]".into(),
            "plasma.particles=4".into(),
            "simulation.length=60".into(),
        ];
        let (frames, steps) = frames(
            &example("lwfa", &settings.each_ref().map(String::as_str)),
            &[6],
        );
        assert!(
            steps
                .iter()
                .all(|step| step.wake.as_ref().unwrap().peak_e_z < 100.0)
        );

        // In the middle of a bubble E_z falls with a slope near ½. Past the closure it turns again.
        let (frame, e_z) = (&frames[0], e_z_along(&frames[0], 0));
        let middle = e_z.iter().position(|&field| field < -0.1).unwrap();
        let slope =
            (e_z[middle - 20] - e_z[middle + 20]) / (frame[middle + 20].xi - frame[middle - 20].xi);
        assert!((0.35..0.55).contains(&slope), "{slope}");
        let closure = middle + e_z[middle..].iter().position(|&field| field > 0.0).unwrap();
        assert!(frame[closure].xi < 2.5 * radius, "{}", frame[closure].xi);
    }
}

#[test]
fn a_probe_in_a_wake_shifts_its_frequency_as_linear_theory_says() {
    // ψ = A exp(−2r²/w²) sin ξ and χ = −1 + ψ − ∇⊥²ψ, and a photon obeys dk/ds = −∂ξχ / 2k.
    let theory = |run: &Run, a0: f64, centre: f64| {
        let [k_driver, k] = [0, 1].map(|laser| run.lasers[laser].pulse.carrier().k0());
        let [driver, probe] = [2.0, 1.0].map(|duration| duration / (8.0 * 2_f64.ln()).sqrt());
        let strength =
            a0 * a0 / 4.0 * TAU.sqrt() * driver * (-(driver * driver + probe * probe) / 2.0).exp();
        let rate = |s: f64| {
            let area = |waist: f64, k: f64| waist * waist + (2.0 * s / (k * waist)).powi(2);
            let both = area(12.0, k_driver) + area(9.0, k);
            let slip = s / 2.0 * (1.0 / (k * k) - 1.0 / (k_driver * k_driver));
            -strength * 144.0 / both * (1.0 + 8.0 / both) * (centre + slip).cos() / (2.0 * k)
        };
        (0..250).map(|s| rate(f64::from(s) + 0.5)).sum::<f64>()
    };
    for (a0, centre, tolerance) in [(0.3, 9.36, 0.05), (0.03, 9.36, 0.01), (0.03, 6.22, 0.01)] {
        let settings = [
            "simulation.step=2.5".into(),
            "grid.cells=[200, 720]".into(),
            format!("laser.driver.a0={a0}"),
            format!("laser.probe.center={centre}"),
        ];
        let run = example(
            "photon-acceleration",
            &settings.each_ref().map(String::as_str),
        );
        let steps = summaries(&run);
        let shift = steps[run.steps()].lasers[1].mean_frequency - steps[0].lasers[1].mean_frequency;
        assert_relative_eq!(shift, theory(&run, a0, centre), max_relative = tolerance);
        assert_eq!(shift > 0.0, centre > 9.0);
    }
}
