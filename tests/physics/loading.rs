//! Witnesses that are shaped to flatten the wake.

use std::f64::consts::TAU;
use std::num::NonZeroUsize;

use approx::assert_relative_eq;
use qpad_tests::{ending, example, native};
use qsa_deck::Run;
use qsa_particles::beam::{Current, Source};

fn designed(run: &Run) -> Run {
    run.designed(NonZeroUsize::MIN.saturating_add(1), &|| false)
        .unwrap()
}

/// The witness's spread over its gain, and its charge in pC.
fn outcome(run: &Run, first_mev: f64) -> [f64; 2] {
    let (end, _) = ending(run);
    let energy = end["witness_energy_MeV"];
    [
        0.01 * end["witness_spread_percent"] * energy / (energy - first_mev),
        -end["witness_charge_pC"],
    ]
}

#[test]
fn a_flattened_witness_in_a_bubble_gains_evenly_and_has_the_slope_of_tzoufras() {
    let coarse = [
        "grid.radius=100 um",
        "grid.xi=[-45 um, 90 um]",
        "grid.cells=[256, 400]",
        "beam.driver.particles=20000",
        "beam.witness.particles=20000",
    ];
    let run = designed(&example("beam-loading", &coarse));
    let [spread, charge] = outcome(&run, 1000.0);
    assert!(spread < 5e-3 && charge > 200.0, "{spread} at {charge} pC");

    // λ/2π falls along the bunch at the rate E_z.
    let Source::Bunch(bunch) = run.beams[1].beam.source() else {
        panic!("it stays a bunch")
    };
    let Current::Table { positions, values } = &bunch.current else {
        panic!("its current is a table")
    };
    let [head, tail] = [2, values.len() - 3];
    let slope = (values[head] - values[tail]) / (positions[tail] - positions[head]) / TAU;
    let field = ending(&run).0["witness_gradient_GV_per_m"] * 1e9 / run.units.electric_field_si();
    assert_relative_eq!(slope, field, max_relative = 0.3);
}

#[test]
fn the_gain_of_a_whole_laser_stage_is_flattened() {
    let stage = [
        "beam.current=flatten",
        "beam.length=12 um",
        "beam.center=86 um",
        "beam.energy_spread=0",
        "grid.cells=[90, 360]",
        "simulation.step=2.5 mm",
    ];
    let [whole, charge] = outcome(&designed(&example("metre-stage", &stage)), 2000.0);
    let [first, _] = outcome(
        &designed(&example(
            "metre-stage",
            &[&stage[..], &["beam.flatten=first-step"]].concat(),
        )),
        2000.0,
    );
    assert!(
        whole < 0.01 && charge > 50.0 && first > 2.0 * whole,
        "{whole} and {first}"
    );
}

#[test]
fn a_witness_that_no_current_can_flatten_is_refused_with_the_cause() {
    let deck = "[simulation]\nlength = 0\n[grid]\nradius = 8\nxi = [-3, 8]\ncells = [32, 110]\n[[laser]]\nk0 = 30\na0 = 0.5\nwaist = 3\nduration = 1.8\n\
        [[plasma]]\n[[beam]]\ncurrent = 'flatten'\ngamma = 1000\nsize = 0.5\nlength = 0.6\n";
    for (center, cause) in [
        ("0.5", "does not accelerate"),
        ("4", "already falls"),
        ("7.9", "outside the window"),
    ] {
        let error = native(deck, &[&format!("beam.center={center}")])
            .setup()
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(cause) && error.contains("beam[0].current"),
            "{error}"
        );
    }
}
