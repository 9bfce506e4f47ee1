//! A gas whose ions move, against theory, a plasma's ions and fixed ones.

use approx::assert_relative_eq;
use qpad_tests::{along_xi, ending, example, native, relative_error, summaries};

/// Thin helium in a beam that pulls it inward, but is too weak to ionize it. A laser frees one electron, and a
/// stronger one the other.
const TWO_FLASHES: &str = r#"
    simulation = { density = "1e12 cm^-3", length = 0 }
    grid = { radius = 1, xi = [-0.1, 1.7], cells = [100, 360], max_mode = 0 }
    laser = [
        { wavelength = "800 nm", a0 = 0.033, waist = 5, duration = 0.04, center = 0.3 },
        { wavelength = "800 nm", a0 = 0.2, waist = 5, duration = 0.04, center = 1.1 },
    ]
    gas = [{ element = "He", density = 1e-6, ions = { mass = 200 }, particles = 16 }]
    [[beam]]
    density = 200
    gamma = 1e5
    geometry = "cylindrical"
    axis = [{ range = [0, 0.3] }, { range = [0, 6.2832] }, { range = [0, 2] }]
"#;

/// The ξ of each slice, and the charge density of the gas's ions near the axis over that of its atoms.
fn ions_near_the_axis(settings: &[&str]) -> Vec<(f64, f64)> {
    let ions = |slice: &qpad_app::Slice| (slice.xi, 1e6 * slice.gases[0].background.round()[4]);
    along_xi(&native(TWO_FLASHES, settings), 0, ions).0
}

#[test]
fn ions_start_at_rest_and_keep_their_velocity_as_their_charge_rises() {
    // Fixed ions tell when each level goes: ∫ (1 − share that has gone) dξ.
    let fixed = ions_near_the_axis(&["gas.ions=fixed"]);
    let [first, second] = [1.0, 2.0].map(|level| {
        let kept = fixed
            .iter()
            .map(|(_, charge)| (level - charge).clamp(0.0, 1.0));
        fixed[0].0 + 0.005 * (kept.sum::<f64>() - 0.5)
    });
    // r″ = −Ω² r with Ω² = Z n_b/2M, and the charge density is Z (r₀/r)².
    let [slow, fast] = [1.0_f64, 2.0].map(|charge| (charge * 100.0 / (200.0 - charge)).sqrt());
    let (sin, cos) = (slow * (second - first)).sin_cos();
    for modes in ["grid.max_mode=0", "grid.max_mode=1"] {
        for (xi, found) in ions_near_the_axis(&[modes]) {
            let phase = fast * (xi - second);
            let expected = match xi {
                ..0.2 => 0.0,
                0.4..0.95 => (slow * (xi - first)).cos().powi(-2),
                1.15..1.5 => 2.0 * (cos * phase.cos() - slow / fast * sin * phase.sin()).powi(-2),
                _ => continue,
            };
            assert_relative_eq!(found, expected, max_relative = 0.02);
        }
    }
}

#[test]
fn ions_are_ionized_where_they_have_moved_to() {
    // By ξ = 1.1 the beam has drawn 1/cos² Ωξ times as many into the reach of a narrow laser.
    let freed = |ions: &str| {
        let settings = [
            "gas.initial_level=1",
            "laser[0].a0=1e-3",
            "laser[1].waist=0.05",
            "laser[1].duration=0.02",
            ions,
        ];

        let run = native(
            TWO_FLASHES,
            &[
                &settings[..],
                &["simulation.length=1e-3", "simulation.step=1e-3"],
            ]
            .concat(),
        );
        summaries(&run)[1].balance.gases[0].freed
    };
    let gain = freed("gas.ions={ mass = 200 }") / freed("gas.ions=fixed");
    assert_relative_eq!(
        gain,
        (1.09 * (100.0_f64 / 199.0).sqrt()).cos().powi(-2),
        max_relative = 0.03
    );
}

#[test]
fn the_ions_of_a_gas_focus_a_beam_as_the_same_ions_do_as_a_plasma() {
    let deck = qsa_deck::example("ion-motion").unwrap().text;
    let driver = &deck[..deck.find("[[plasma]]").unwrap()];
    let flash = r#"[[laser]]
        wavelength = "800 nm"
        a0 = 0.03
        waist = "1 mm"
        duration = "15 fs"
        center = "-45 um""#;
    let focusing = |matter: &str| {
        let run = native(
            &format!("{driver}{flash}\n{matter}"),
            &["simulation.length=0"],
        );
        let at_the_beam = |slice: &qpad_app::Slice| slice.fields.unwrap().wake.round()[10].re;
        along_xi(&run, 0, at_the_beam).0[100..280].to_vec()
    };
    let plasmas = |charge: f64, mass: f64| {
        let ions = format!(
            "particle = {{ charge = {charge}, mass = {mass} }}\ndensity = {}",
            1.0 / charge
        );
        focusing(&format!(
            "[[plasma]]\nneutralized = false\n[[plasma]]\nneutralized = false\n{ions}"
        ))
    };
    let protons = plasmas(1.0, 1836.15);
    let hydrogen = |ions: &str| focusing(&format!("[[gas]]\nelement = \"H\"\nions = \"{ions}\""));
    assert!(relative_error(&hydrogen("moving"), &protons) < 0.005);
    assert!(relative_error(&hydrogen("fixed"), &protons) > 0.2);
    // Ions that are charged from the start take their place in the background of their electrons.
    let nitrogen =
        "[[plasma]]\n[[gas]]\nelement = \"N\"\ninitial_level = 5\ndensity = 0.2\nions = \"moving\"";
    assert!(relative_error(&focusing(nitrogen), &plasmas(5.0, 25_528.0)) < 0.005);
}

#[test]
fn ions_too_heavy_to_move_inject_the_bunch_of_fixed_ones() {
    // With the usual quanta, the draws of momenta alone move the charge by 0.5 %.
    let bunch = |ions: &str| {
        let (row, _) = ending(&example(
            "ionization-injection",
            &[crate::injection::SHORT, "gas.quanta=48", ions],
        ));
        ["gas1_freed_pC", "injected_charge_pC", "injected_energy_MeV"].map(|column| row[column])
    };
    for (heavy, fixed) in bunch("gas.ions={ mass = 1e12 }")
        .into_iter()
        .zip(bunch("gas.ions=fixed"))
    {
        assert_relative_eq!(heavy, fixed, max_relative = 0.01);
    }
}

#[test]
fn the_light_pays_for_every_level_of_moving_ions_as_of_fixed_ones() {
    const DECK: &str = r#"
        simulation = { density = "1e18 cm^-3", length = 1, step = 1 }
        laser = [{ wavelength = "800 nm", a0 = 0.5, waist = 3, duration = 1.5 }]
        gas = [{ element = "N", density = 0.01 }]
    "#;
    let [moving, fixed] =
        ["gas.ions=moving", "gas.ions=fixed"].map(|ions| ending(&native(DECK, &[ions])).0);
    for column in ["gas1_freed_pC", "laser1_ionizing_percent"] {
        assert_relative_eq!(moving[column], fixed[column], max_relative = 0.01);
    }
}
