//! Lasers in laboratory terms.

use approx::assert_relative_eq;

use crate::support::{LASER, SKIN_DEPTH, derived, run};

fn lab_laser(strength: &str) -> String {
    LASER.replace(
        "k0 = 40\na0 = 1\nwaist = 4\nduration = 1.5",
        &format!("wavelength = \"800 nm\"\nwaist = \"20 um\"\nduration = \"30 fs\"\n{strength}"),
    )
}

#[test]
fn energy_and_power_give_the_textbook_a0() {
    // a₀ = 0.855 λ[µm] √(I/10¹⁸ W cm⁻²) with I = 2P/πw², and P = 0.9394 E/τ.
    let a0 = 0.854_93 * 0.8 * (2.0 * 50e12 / (std::f64::consts::PI * 20e-4 * 20e-4) / 1e18).sqrt();
    let peak = |strength: &str| {
        run(&lab_laser(strength), &[]).lasers[0]
            .pulse
            .value(0.0, 0.0, 0.0)
            .unwrap()
            .norm()
    };
    assert_relative_eq!(peak("power = \"50 TW\""), a0, max_relative = 1e-3);
    assert_relative_eq!(
        peak(&format!("energy = \"{} J\"", 50e12 * 30e-15 / 0.939_44)),
        a0,
        max_relative = 1e-3
    );
    assert_relative_eq!(
        peak("power = \"100 TW\"\npolarization = \"circular\""),
        a0,
        max_relative = 1e-3
    );
}

#[test]
fn duration_is_the_full_width_of_the_intensity_for_every_shape() {
    for shape in ["gaussian", "sin2", "polynomial"] {
        let run = run(
            &lab_laser(&format!("a0 = 1\nshape = \"{shape}\"\ncenter = 1")),
            &[],
        );
        let half_width = 15.0 * 0.299_792_458 / SKIN_DEPTH;
        assert_relative_eq!(
            run.lasers[0]
                .pulse
                .value(0.0, 0.0, 1.0 + half_width)
                .unwrap()
                .norm_sqr(),
            0.5,
            max_relative = 1e-4
        );
    }
}

#[test]
fn a0_is_the_peak_of_a_ring() {
    let run = run(LASER, &["laser.azimuthal_index=-2", "grid.max_mode=2"]);
    assert_relative_eq!(
        run.lasers[0].pulse.value(0.0, 4.0, 0.0).unwrap().norm(),
        1.0,
        max_relative = 1e-6
    );
}

#[test]
fn a_flying_focus_takes_its_formulas_in_their_unit() {
    let keys = "formula_unit = \"um\"\nastrl = { a0 = \"exp(-(xi/5)^2)\", waist = \"20\", focus = \"-xi\" }";
    let run = run(
        &LASER.replace("a0 = 1\nwaist = 4\nduration = 1.5", keys),
        &[],
    );
    let size = run.lasers[0]
        .pulse
        .value(20.0 / SKIN_DEPTH, 0.0, 5.0 / SKIN_DEPTH)
        .unwrap()
        .norm();
    assert_relative_eq!(size, (-2f64).exp(), max_relative = 1e-4);
}

#[test]
fn derived_quantities_are_those_worked_out_by_hand() {
    let run = run(&lab_laser("power = \"100 TW\""), &["plasma.density=4"]);
    let in_um = |name| derived(&run, name) * SKIN_DEPTH;
    let (plasma_wavelength, a0) = (33.389 / 2.0, derived(&run, "peak a0"));
    let ratio = (plasma_wavelength / 0.8f64).powi(2);
    assert_relative_eq!(
        in_um("plasma wavelength"),
        plasma_wavelength,
        max_relative = 1e-4
    );
    assert_relative_eq!(
        in_um("Rayleigh length z_R"),
        std::f64::consts::PI * 400.0 / 0.8,
        max_relative = 1e-4
    );
    assert_relative_eq!(
        derived(&run, "P/P_c"),
        100e3 / (17.42 * ratio),
        max_relative = 1e-3
    );
    assert_relative_eq!(
        in_um("matched spot for self-guiding"),
        SKIN_DEPTH * a0.sqrt(),
        max_relative = 1e-9
    );
    assert_relative_eq!(
        in_um("dephasing length"),
        2.0 / 3.0 * ratio * SKIN_DEPTH * a0.sqrt(),
        max_relative = 1e-4
    );
    assert_relative_eq!(
        in_um("depletion length"),
        ratio * 30.0 * 0.299_792,
        max_relative = 5e-3
    );
    let power = run
        .derived()
        .into_iter()
        .find(|row| row.name == "peak power P")
        .unwrap();
    assert_eq!(power.lab.as_deref(), Some("100 TW"));
}
