//! A short deck in laboratory units, with every numerical choice left to us, is converged.

use qpad_app::{history_row, simulate};
use qpad_tests::{along_xi, native};
use qsa_deck::{Refinement, Run};

const LASER: &str = r#"[simulation]
density = "1.5e18 cm^-3"
length = "1 mm"
[[laser]]
wavelength = "800 nm"
energy = "1 J"
waist = "14 um"
duration = "24 fs"
[[plasma]]
"#;

const BEAM: &str = r#"[simulation]
density = "1e17 cm^-3"
length = "4 mm"
[[beam]]
charge = "500 pC"
energy = "1 GeV"
size = "5 um"
length = "12 um"
emittance = "10 um"
[[plasma]]
"#;

/// Some columns of the history's last row, and how much the first of them has changed on the way.
fn results(run: &Run, columns: &[&str]) -> Vec<f64> {
    let steps = simulate(run, &mut ()).unwrap();
    let cell = |step: usize, column: &str| {
        let row = history_row(run, &steps[step]);
        row.cells()
            .iter()
            .find(|(name, _)| name == column)
            .expect(column)
            .1
    };
    let last = columns.iter().map(|column| cell(run.steps(), column));
    last.chain([cell(run.steps(), columns[0]) - cell(0, columns[0])])
        .collect()
}

fn assert_converged(text: &str, columns: &[&str]) {
    let run = native(text, &[]);
    let chosen = results(&run, columns);
    let finer = Refinement::ALL
        .into_iter()
        .filter_map(|way| Some((format!("{way:?}"), run.refined(way).unwrap()?)));
    let wider = native(text, &[&format!("grid.radius={}", 1.5 * run.grid.radius())]);
    for (way, other) in finer.chain([("a wider box".into(), wider)]) {
        let moved = results(&other, columns);
        let is_close = |(a, b): (&f64, &f64)| (a / b - 1.0).abs() < 0.02;
        assert!(
            chosen.iter().zip(&moved).all(is_close),
            "{way}: {chosen:?} became {moved:?}"
        );
    }
}

#[test]
fn a_ten_line_laser_deck_is_converged_to_two_percent() {
    assert_converged(
        LASER,
        &[
            "laser1_energy_J",
            "laser1_a0",
            "laser1_spot_um",
            "peak_ez_GV_per_m",
        ],
    );
}

/// The peak field is left out: it is the spike where the bubble closes, which grows with any grid.
#[test]
fn a_ten_line_beam_deck_is_converged_to_two_percent() {
    assert_converged(
        BEAM,
        &[
            "beam1_energy_MeV",
            "beam1_spread_percent",
            "beam1_size_x_um",
            "beam1_emittance_x_um",
        ],
    );
}

#[test]
fn light_that_an_ionization_front_scatters_is_resolved() {
    let deck = r#"
    simulation = { density = "5.1e17 cm^-3", length = "14.6 mm" }
    grid = { xi = [-3, 4] }
    laser = [{ wavelength = "800 nm", a0 = 0.73, waist = "31 um", duration = "31 fs" }]
    gas = [{ element = "He", density = 0.5, ramp_up = "1.8 mm", ramp_down = "1.8 mm", end = "12.9 mm" }]
    "#;
    let (run, columns) = (native(deck, &[]), ["laser1_a0", "laser1_spot_um"]);
    let chosen = results(&run, &columns);
    for way in [Refinement::Radial, Refinement::Xi, Refinement::Step] {
        let finer = results(&run.refined(way).unwrap().unwrap(), &columns);
        approx::assert_relative_eq!(chosen[..2], finer[..2], max_relative = 0.012);
    }
}

#[test]
fn the_chosen_grid_gives_the_wake_of_linear_theory() {
    let run = native(
        &LASER.replace("energy = \"1 J\"", "a0 = 0.05"),
        &["simulation.length=0"],
    );
    let (behind, _) = along_xi(&run, 0, |slice| {
        if slice.xi > 4.0 {
            slice.fields.unwrap().e_z.view()[[0, 0]].abs()
        } else {
            0.0
        }
    });
    // E_z = (a₀²/4) √(2π) σ exp(−σ²/2), where σ is the rms length of the intensity.
    let sigma = 24e-15 / run.units.time_si() / (8.0 * 2f64.ln()).sqrt();
    let expected =
        0.05f64.powi(2) / 4.0 * std::f64::consts::TAU.sqrt() * sigma * (-sigma * sigma / 2.0).exp();
    let found = behind.into_iter().fold(0.0, f64::max);
    assert!(
        (found / expected - 1.0).abs() < 0.005,
        "{found} against {expected}"
    );
}
