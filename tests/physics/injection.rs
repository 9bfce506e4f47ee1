//! Ionization injection, against theory and full PIC.

use std::num::NonZeroUsize;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use qpad_tests::full_pic::{INJECTORS, MEASURES, last_beam, measure};
use qpad_tests::{along_xi, ending, example, native, summaries};
use qsa_deck::Run;
use qsa_engine::{ForeignError, Observer, Simulation, Slice, StepSummary, Wants, Warning};
use qsa_particles::plasma::PlasmaParticle;

use crate::ions::{hydrogen_rate, plasma_units, pulse};

/// The injector as far as the middle of its nitrogen.
pub const SHORT: &str = "simulation.length=260 um";

/// What the one gas freed is in its beam, among that beam's losses, or gone as plasma.
fn assert_charge_is_counted_once(steps: &[StepSummary]) {
    for step in steps {
        let (gas, beam) = (step.balance.gases[0], step.beams.last().unwrap());
        let found = beam.moments.charge() + beam.losses.total() + gas.left_as_plasma;
        assert_relative_eq!(found, gas.freed, max_relative = 1e-9);
    }
}

#[test]
fn both_injectors_give_the_bunches_of_full_pic() {
    for injector in &INJECTORS {
        let run = injector.run();
        assert_eq!(run.max_mode, 0);
        let (bunch, steps) = last_beam(&run);
        let found = measure(&run, &bunch);
        for (index, (name, tolerance)) in MEASURES.into_iter().enumerate() {
            let error = found[index] / injector.fine[index] - 1.0;
            assert!(
                error.abs() < tolerance,
                "{}: {name} is {}",
                injector.nitrogen,
                found[index]
            );
        }
        assert!(bunch.len() < 100_000, "{} particles", bunch.len());
        assert!(steps.iter().all(|step| step.warnings.is_empty()));
        assert_charge_is_counted_once(&steps);
    }
}

/// A rigid bubble, and a short, weak pulse that frees a trace of electrons near the axis.
const RIGID_WAKE: &str = r#"
    simulation = { density = "2e15 cm^-3", length = 60, step = 2 }
    grid = { radius = 6, xi = [-2.5, 8], cells = [300, 1400], max_mode = 0 }
    beam = [{ name = "driver", density = 6, gamma = 1e6, size = 0.4, length = 0.7, pusher = "frozen" }]
    laser = [{ wavelength = "800 nm", a0 = 0.06, waist = 0.25, duration = "30 fs", center = 3, focus = 4 }]
    plasma = [{}]
    gas = [{ element = "He", initial_level = 1, density = 1e-5, start = 1, end = 7, injects = "witness" }]
"#;

#[test]
fn electrons_are_trapped_if_psi_falls_by_one_and_stay_where_it_has() {
    let first = native(RIGID_WAKE, &["simulation.length=0"]);
    let (axis, _) = along_xi(&first, 0, |slice| {
        let fields = slice.fields.unwrap();
        (slice.xi, fields.psi.round()[0], fields.wake.round()[2].re)
    });
    // The back half of the bubble, as far as it focuses.
    let top = (0..axis.len())
        .max_by(|&a, &b| axis[a].1.total_cmp(&axis[b].1))
        .unwrap();
    let slope: Vec<_> = axis[top..]
        .iter()
        .take_while(|point| point.2 > 0.0)
        .collect();
    let place = |psi: f64| slope.iter().find(|point| point.1 < psi).unwrap().0;
    let threshold = 1.0 + slope[slope.len() - 1].1;

    let born_at = |psi: f64| {
        let steps = summaries(&native(
            RIGID_WAKE,
            &[&format!("laser[0].center={}", place(psi))],
        ));
        assert_charge_is_counted_once(&steps);
        let last = steps.last().unwrap();
        let bunch = last.beams[1].moments;
        (bunch.charge() / last.balance.gases[0].freed, bunch)
    };
    assert_abs_diff_eq!(born_at(threshold - 0.1).0, 0.0, epsilon = 0.02);
    assert_abs_diff_eq!(born_at(threshold + 0.1).0, 1.0, epsilon = 0.05);
    let (trapped, bunch) = born_at(threshold + 0.4);
    assert_abs_diff_eq!(trapped, 1.0, epsilon = 0.01);
    assert_abs_diff_eq!(bunch.centroid()[2], place(threshold - 0.6), epsilon = 0.03);
}

/// Keeps the first gas's electrons on one slice.
struct Electrons(usize, Vec<PlasmaParticle>);

impl Observer for Electrons {
    fn wants(&self, slice: usize) -> Wants {
        if slice == self.0 {
            Wants::PLASMA_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        self.1.clone_from(&slice.plasma_particles[0]);
        Ok(())
    }
}

/// ⟨u_x²⟩ and ⟨u_y²⟩ of the electrons that are left near the axis.
fn spreads(run: &Run) -> [f64; 2] {
    let mut electrons = Electrons(run.xi.slices() - 1, Vec::new());
    Simulation::new(run.setup().unwrap())
        .unwrap()
        .observe(&mut electrons)
        .unwrap();
    electrons
        .1
        .retain(|electron| electron.position[0].hypot(electron.position[1]) < 0.4 * pulse::WAIST);
    let flux: f64 = electrons.1.iter().map(|electron| electron.flux).sum();
    [0, 1].map(|axis| {
        electrons
            .1
            .iter()
            .map(|electron| electron.flux / flux * electron.momentum[axis].powi(2))
            .sum()
    })
}

/// ⟨u⊥²⟩ of hydrogen's electrons within so many `waists`: Δ²a² at birth, or a² in circular light.
fn expected_spread(circular: bool, waists: f64) -> f64 {
    let ((frequency, unit), step) = (plasma_units(2e18), 2e-3);
    let (mut sum, mut freed_in_all) = (0.0, 0.0);
    for r in (0..20).map(|k| waists / 20.0 * (f64::from(k) + 0.5)) {
        let mut neutral = 1.0;
        for xi in (-3000..3000).map(|k| (f64::from(k) + 0.5) * step) {
            let a = 0.015 * (-r * r - (xi / pulse::LENGTH).powi(2)).exp();
            let peak = unit * pulse::K0 * a;
            let (field, share) = match circular {
                true => (peak, 1.0),
                false => (
                    peak * (pulse::K0 * xi).cos().abs(),
                    peak / (6.83 * 13.5984_f64.powf(1.5)),
                ),
            };
            let freed = neutral * (1.0 - (-hydrogen_rate(field) * step / frequency).exp());
            neutral -= freed;
            (sum, freed_in_all) = (sum + r * freed * share * a * a, freed_in_all + r * freed);
        }
    }
    sum / freed_in_all
}

#[test]
fn electrons_keep_a_momentum_along_the_polarization() {
    for (polarization, shares) in [
        ("linear", [1.0, 0.0]),
        ("[0, 1]", [0.0, 1.0]),
        ("circular", [0.5, 0.5]),
    ] {
        let whole = expected_spread(polarization == "circular", 0.4);
        for other in [
            "solver.shortcuts=0",
            "solver.shortcuts=0.005",
            "grid.max_mode=1",
        ] {
            let polarized = format!("laser[0].polarization={polarization}");
            let settings = [
                "simulation.length=0",
                "gas[0].density=1e-6",
                "gas[0].particles=64",
                &polarized,
                other,
            ];
            let found = spreads(&example("laser-ionization", &settings));
            for (found, share) in found.into_iter().zip(shares) {
                assert!(
                    (found / whole - share).abs() < 0.05,
                    "{polarization}, {other}: {}",
                    found / whole
                );
            }
        }
    }
}

#[test]
fn the_light_pays_for_binding_and_for_the_drift_of_its_electrons() {
    for (polarization, circular) in [("linear", false), ("circular", true)] {
        let polarized = format!("laser[0].polarization={polarization}");
        let steps = summaries(&example(
            "laser-ionization",
            &["simulation.length=20 um", "gas[0].density=0.01", &polarized],
        ));
        let (first, last) = (&steps[0], steps.last().unwrap());
        let spent = first.lasers[0].energy - last.lasers[0].energy;
        // The first step stands for half of its length.
        let freed = -last.balance.gases[0].freed * last.s / (last.s - 0.5 * steps[1].s);
        let each = 13.5984 / 510_999.0 + 0.5 * expected_spread(circular, 1.0);
        assert_relative_eq!(spent, freed * each, max_relative = 0.05);
    }
}

#[test]
fn any_number_of_workers_injects_the_same_bits() {
    let run = example("ionization-injection", &[SHORT]);
    let on = |workers| {
        qpad_app::simulate_parallel(&run, NonZeroUsize::new(workers).unwrap(), |_| ()).unwrap()
    };
    let alone = on(1);
    assert!(alone.last().unwrap().0.beams[0].moments.count() > 1000);
    assert_eq!(alone, on(3));
}

#[test]
fn a_run_says_what_it_would_trap_and_does_not() {
    let warnings = |run: Run| ending(&run).1;
    let deck = qsa_deck::example("ionization-injection").unwrap().text;
    let without_key = deck.replace("injects = ", "# ");
    let found = warnings(native(&without_key, &[SHORT]));
    assert!(
        matches!(found[..], [Warning::Injection { .. }]),
        "{found:?}"
    );
    assert!(found[0].to_string().contains("injects"));
    assert_eq!(
        warnings(native(&without_key, &[SHORT, "laser[0].a0=1.2"])),
        []
    );

    let found = warnings(example("ionization-injection", &[SHORT, "grid.xi=[-5, 4]"]));
    assert!(
        found
            .iter()
            .any(|warning| matches!(warning, Warning::ShortWindow { .. })),
        "{found:?}"
    );

    // On an up-ramp the bucket is longer than the chosen window, but shrinks.
    let profile = r#"[["0 um", 0], ["250 um", 1], ["300 um", 1]]"#;
    let mixed = ["plasma", "gas"].map(|section| format!("{section}[0].profile={profile}"));
    assert_eq!(
        warnings(example(
            "ionization-injection",
            &[SHORT, &mixed[0], &mixed[1]]
        )),
        []
    );

    let ramp = r#"plasma[0].profile=[["0 um", 0], ["100 um", 2], ["200 um", 2], ["240 um", 1], ["900 um", 1]]"#;
    let found = warnings(native(&without_key, &[SHORT, "gas=[]", ramp]));
    assert!(
        found
            .iter()
            .any(|warning| matches!(warning, Warning::DownRamp { .. })),
        "{found:?}"
    );
}
