//! The order of the step in s, through ramps, schedules and jumps of the density.

use azimodal::Complex64;
use qpad_tests::frames::{envelope, last_frame};
use qpad_tests::native;

const DECK: &str = "
    [simulation]
    length = 96
    step = 4
    [grid]
    radius = 12
    xi = [-4, 4]
    cells = [48, 80]
    [[laser]]
    k0 = 20
    a0 = 1.5
    waist = 3
    duration = 1.8
    [[plasma]]
    particles = 2";

fn final_envelope(settings: &[&str], divisions: usize) -> Vec<Complex64> {
    let divisions = format!("simulation.step_divisions={divisions}");
    envelope(&last_frame(&native(
        DECK,
        &[settings, &[&divisions]].concat(),
    )))
}

fn distance(a: &[Complex64], b: &[Complex64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).norm())
        .fold(0.0, f64::max)
}

#[track_caller]
fn assert_order(settings: &[&str], expected: f64) {
    let runs = [1, 2, 4, 8].map(|divisions| final_envelope(settings, divisions));
    let changes: Vec<f64> = runs
        .windows(2)
        .map(|pair| distance(&pair[0], &pair[1]))
        .collect();
    let order = (changes[0] / changes[2]).log2() / 2.0;
    assert!((order - expected).abs() < 0.2, "{changes:?}");
}

#[test]
fn a_centred_chi_is_second_order_and_a_lagged_one_first() {
    assert_order(&[], 2.0);
    assert_order(
        &["plasma.ramp_up=32", "plasma.ramp_down=24", "plasma.end=88"],
        2.0,
    );
    assert_order(
        &[
            "solver.chi=lagged",
            "simulation.step=1",
            "plasma.ramp_up=32",
        ],
        1.0,
    );
}

#[test]
fn the_order_stays_two_where_the_step_changes() {
    assert_order(
        &["simulation.step=[[0, 2], [29, 2], [29.5, 6], [59, 6], [59.5, 1.5]]"],
        2.0,
    );
    assert_order(
        &[
            "simulation.step=auto",
            "plasma.ramp_up=20",
            "plasma.ramp_shape=sin2",
        ],
        2.0,
    );
}

#[test]
fn a_jump_in_density_does_not_make_the_extrapolation_overshoot() {
    // Overshooting by half of χ for one step would turn the phase by Δs/4k₀, or 0.075 of a here.
    let plateaus =
        "plasma.profile=[[0, 0.5], [47.99, 0.5], [48, 1.5], [73, 1.5], [73.01, 0.2], [96, 0.2]]";
    for jumps in [&["plasma.start=24", "plasma.end=72"][..], &[plateaus]] {
        let error = distance(&final_envelope(jumps, 1), &final_envelope(jumps, 16));
        assert!(error < 0.015, "{error} with {jumps:?}");
    }
}
