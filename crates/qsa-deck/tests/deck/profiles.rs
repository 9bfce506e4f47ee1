//! Native density profiles.

use approx::assert_relative_eq;

use crate::support::{LASER, SKIN_DEPTH, derived, run};

fn along<const N: usize>(keys: &str, positions: [f64; N]) -> [f64; N] {
    let run = run(&format!("{LASER}{keys}"), &[]);
    positions.map(|s| run.species[0].density.at(0.0, 0.0, s))
}

#[test]
fn ramps_rise_hold_and_fall() {
    let keys = "density = \"2e18 cm^-3\"\nstart = 10\nramp_up = 20\nramp_down = 10\nend = 60\n";
    assert_eq!(
        along(keys, [5.0, 15.0, 40.0, 55.0, 61.0]),
        [0.0, 0.5, 2.0, 1.0, 0.0]
    );
    let [smooth] = along(&format!("{keys}ramp_shape = \"sin2\""), [10.0 + 20.0 / 3.0]);
    assert_relative_eq!(smooth, 0.5, max_relative = 1e-12);
}

#[test]
fn a_profile_holds_from_its_first_point_to_its_last() {
    assert_eq!(
        along("profile = [[0, 1], [10, 3]]", [0.0, 5.0, 10.0, 10.1]),
        [1.0, 2.0, 3.0, 0.0]
    );
}

#[test]
fn a_not_a_knot_spline_reproduces_a_cubic() {
    let [value] = along(
        "profile = [[0, 0], [1, 1], [3, 27], [4, 64], [6, 216]]\ninterpolation = \"not-a-knot\"",
        [5.0],
    );
    assert_relative_eq!(value, 125.0, max_relative = 1e-12);
}

#[test]
fn profiles_multiply_and_a_formula_takes_its_unit() {
    let keys = "radial_profile = [[0, 1], [10, 3]]\nramp_up = 20\nformula = \"s / 10\"\nformula_unit = \"um\"";
    let density = run(&format!("{LASER}{keys}"), &[])
        .species
        .remove(0)
        .density;
    assert_relative_eq!(
        density.at(3.0, 4.0, 10.0),
        2.0 * 0.5 * SKIN_DEPTH,
        max_relative = 1e-5
    );
    assert!(density.is_round());
}

#[test]
fn a_matched_channel_has_the_critical_depth() {
    // Δn = 1/(π r_e w²) at r = w, whatever the density on the axis.
    let depth = 1.0 / (std::f64::consts::PI * 2.817_940e-15 * (4e-6 * SKIN_DEPTH).powi(2)) / 1e24;
    for channel in ["matched", "{ matched_waist = 4 }"] {
        let run = run(
            LASER,
            &[&format!("plasma.channel={channel}"), "plasma.density=0.5"],
        );
        assert_relative_eq!(
            run.species[0].density.at(4.0, 0.0, 0.0),
            0.5 + depth,
            max_relative = 1e-5
        );
        assert_relative_eq!(
            derived(&run, "matched spot of the channel"),
            4.0,
            max_relative = 1e-9
        );
    }
}

#[test]
fn a_temperature_gives_the_thermal_momentum_of_its_mass() {
    let run = run(
        LASER,
        &["plasma.temperature=93.8272 eV", "plasma.particle=proton"],
    );
    assert_relative_eq!(
        run.species[0].kind.thermal_momentum()[0],
        1e-7f64.sqrt(),
        max_relative = 1e-6
    );
}
