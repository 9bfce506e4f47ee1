//! What a run measures of itself, against theory, and what it then warns of.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use qpad_app::{Error, SweepError, Warning, simulate};
use qpad_tests::{ending, native, summaries};

/// z_R = 60.
const PULSE: &str = "[simulation]\nlength = 600\nstep = 5\n[grid]\nradius = 20\nxi = [-8, 8]\ncells = [200, 100]\n\
    [[laser]]\nk0 = 30\na0 = 0.01\nwaist = 2\nduration = 3\n";

const BUNCH: &str = "[simulation]\nlength = 1000\n[grid]\nradius = 2\nxi = [-2, 2]\ncells = [40, 40]\n\
    [[beam]]\nname = \"b\"\ncharge = 1e-6\ngamma = 500\nsize = 0.1\nemittance = 0.05\nlength = 0.3\nparticles = 20000\n";

fn kinds(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(Warning::kind).collect()
}

#[test]
fn the_wall_takes_up_light_and_sends_none_back() {
    let (last, warnings) = ending(&native(PULSE, &[]));
    let on_axis = 0.01 / 101_f64.sqrt();
    assert_relative_eq!(last["laser1_a0"], on_axis, max_relative = 0.05);
    // The spot is now the radius, so e^(−2 × 0.8²) of the light has reached the outer fifth.
    assert_relative_eq!(
        last["laser1_at_wall_percent"],
        100.0 * (-1.27_f64).exp(),
        max_relative = 0.05
    );
    assert_eq!(kinds(&warnings), ["laser1 at the wall"]);
    assert!(warnings[0].to_string().contains("raise grid.radius"));

    let (reflected, warnings) = ending(&native(
        PULSE,
        &["laser.derivative=backward", "simulation.length=580"],
    ));
    assert!(reflected["laser1_a0"] > 1.15 * 0.01 / (580.0_f64 / 60.0).hypot(1.0));
    assert!(warnings[0].to_string().contains("reflects"));
}

#[test]
fn light_that_slips_out_of_the_back_is_counted() {
    // It falls back by (1 + 2/w²) s/2k₀², until its centre is at the last slice.
    let settings = [
        "laser.k0=10",
        "laser.waist=40",
        "grid.radius=200",
        "grid.xi=[-8,6]",
        "simulation.length=1170",
        "simulation.step=3",
        "grid.cells=[40,100]",
    ];
    let (last, warnings) = ending(&native(
        &format!("{PULSE}[[plasma]]\nparticles = 1"),
        &settings,
    ));
    assert_abs_diff_eq!(last["laser1_through_back_percent"], 50.0, epsilon = 4.0);
    assert_abs_diff_eq!(
        last["laser1_through_back_percent"] + last["laser1_photons_percent"],
        100.0,
        epsilon = 1.0
    );
    assert_eq!(kinds(&warnings), ["laser1 leaves by the back"]);
}

#[test]
fn lost_charge_is_counted_where_it_is_lost() {
    // The bunch has spread to σ = 1, and the wall is at 2σ.
    let beyond = (-2.0_f64 / 1.01).exp();
    let run = native(BUNCH, &[]);
    let (last, warnings) = ending(&run);
    let whole = last["b_charge_pC"] + last["b_lost_pC"];
    assert_relative_eq!(last["b_lost_wall_pC"], beyond * whole, max_relative = 0.02);
    assert_eq!(kinds(&warnings), ["b lost at the wall"]);

    let (last, warnings) = ending(&native(BUNCH, &["grid.wall=open"]));
    assert_relative_eq!(last["b_charge_pC"], whole, max_relative = 1e-12);
    assert_relative_eq!(
        last["b_beyond_wall_pC"],
        beyond * whole,
        max_relative = 0.02
    );
    assert_relative_eq!(
        last["b_size_x_um"],
        1.005 * 1e6 * run.units.length_si(),
        max_relative = 0.005
    );
    assert_eq!(kinds(&warnings), ["b spreads past the wall"]);

    // s/2γ² takes its centre to the back.
    let (last, warnings) = ending(&native(BUNCH, &["beam.gamma=15.82", "beam.emittance=0"]));
    assert_relative_eq!(last["b_lost_back_pC"], 0.5 * whole, max_relative = 0.02);
    assert_eq!(kinds(&warnings), ["b lost at the back"]);
}

#[test]
fn the_wake_holds_the_energy_of_linear_theory_and_the_drivers_pay_it() {
    let deck = "[simulation]\nlength = 300\n[[laser]]\nk0 = 10\na0 = 0.3\nwaist = 6\nduration = 2.3548\n[[plasma]]\nchannel = \"matched\"";
    let weak = summaries(&native(deck, &["laser.a0=0.03", "simulation.length=0"]));
    // ψ = ψ₀ exp(−2r²/w²) holds ∫ (ψ² + |∇ψ|²)/2 d²r.
    let psi = 0.03_f64.powi(2) / 4.0 * (2.0 * PI).sqrt() * (-0.5_f64).exp();
    assert_relative_eq!(
        weak[0].wake.as_ref().unwrap().energy_flux,
        psi * psi * PI * (4.5 + 0.5),
        max_relative = 0.03
    );

    let beams = "[simulation]\nlength = 200\n[[beam]]\ncharge = 10\ngamma = 1000\nsize = 0.3\nemittance = 2\nlength = 0.7\nparticles = 20000\n\
        [[beam]]\ncharge = 2\ngamma = 1000\nsize = 0.2\nemittance = 1\nlength = 0.2\ncenter = 4\nparticles = 20000\n[[plasma]]";
    for run in [native(deck, &["laser.a0=1"]), native(beams, &[])] {
        let last = summaries(&run).pop().unwrap();
        assert!(last.balance.driver_gain.unwrap() < -0.02);
        assert_abs_diff_eq!(last.balance.energy_error.unwrap(), 0.0, epsilon = 0.02);
    }
    // One cell holds the whole bubble's sheath, and one slice the whole witness.
    let (_, warnings) = ending(&native(beams, &["grid.radius=12", "grid.cells=[8,14]"]));
    assert!(
        kinds(&warnings).contains(&"energy not balanced".into()),
        "{warnings:?}"
    );
}

#[test]
fn a_bunch_that_gains_from_its_own_field_is_not_out_of_balance() {
    let deck = "[simulation]\nlength = 300\n[[beam]]\ncharge = 20\ngamma = 400\nsize = 0.2\nemittance = 1\nlength = 1\nparticles = 20000\n\
        [[plasma]]\nstart = 100\nend = 100.3";
    let last = summaries(&native(deck, &[])).pop().unwrap();
    assert!(last.beams[0].moments.gamma() > 400.5);
    assert_abs_diff_eq!(last.balance.energy_error.unwrap(), 0.0, epsilon = 0.15);
}

#[test]
fn an_emittance_that_a_halo_sets_is_doubted() {
    let deck = r#"
    simulation = { density = "3.557e18 cm^-3", length = "3 mm" }
    plasma = [{}]
    beam = [
        { charge = "164 pC", energy = "5.9 GeV", emittance = "8.4 um", size = "0.9 um", length = "2.17 um", particles = 20000 },
        { name = "w", charge = "2.5 pC", energy = "7.4 GeV", emittance = "0.34 um", size = "0.16 um", length = "0.73 um" },
    ]
    "#;
    // The bubble closes 3.5 rms lengths behind the first, and far behind the second.
    for (center, is_doubted) in [(14.1, true), (11.0, false)] {
        let (end, warnings) = ending(&native(deck, &[&format!("beam.w.center={center} um")]));
        let has_halo = warnings
            .iter()
            .any(|warning| matches!(warning, Warning::Halo { .. }));
        assert_eq!(
            (has_halo, end["w_emittance_x_um"] > 0.4),
            (is_doubted, is_doubted)
        );
        assert_relative_eq!(end["w_emittance_x_core_um"], 0.34, max_relative = 0.01);
    }
}

#[test]
fn light_that_grows_stops_the_run() {
    let settings = [
        "laser.iterations=1",
        "laser.derivative=backward",
        "laser.k0=10",
        "laser.waist=5",
        "simulation.step=10",
    ];
    let error = simulate(&native(&format!("{PULSE}[[plasma]]"), &settings), &mut ()).unwrap_err();
    assert!(
        matches!(error, Error::Sweep(SweepError::Growth { .. })) && !error.is_bad_input(),
        "{error}"
    );
}

#[test]
fn the_wake_traps_at_the_speed_of_its_own_density() {
    // One pulse in one plasma, in the units of its own density and of a quarter of it.
    let deck = |k: f64| {
        format!(
            "[simulation]\nlength = 0\n[[laser]]\nk0 = {}\na0 = 4\nwaist = {}\nduration = {}\n[[plasma]]\ndensity = {}",
            8.0 * k,
            4.0 / k,
            1.5 / k,
            k * k
        )
    };
    for k in [1.0, 2.0] {
        let (_, warnings) = ending(&native(&deck(k), &[]));
        let gamma = warnings.iter().find_map(|warning| match warning {
            Warning::Trapping { wake_gamma, .. } => Some(*wake_gamma),
            _ => None,
        });
        assert_eq!(gamma, Some(8.0));
    }
}
