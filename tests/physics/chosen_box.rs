//! The box that is chosen holds what drifts, diverges or slips.

use approx::assert_relative_eq;
use qpad_tests::{along_xi, ending, native};

/// A bunch too weak to have a wake, with β* = γσ²/ε = 10.
const BUNCH: &str = "[simulation]\nlength = 2000\n[[beam]]\nname = \"b\"\ncharge = 1e-6\ngamma = 500\nsize = 0.1\nemittance = 0.5\nlength = 0.3\nparticles = 4000\n";

#[test]
fn a_pulse_in_vacuum_diffracts() {
    let run = native(
        "[simulation]\nlength = 100\n[[laser]]\nk0 = 30\na0 = 1\nwaist = 3\nduration = 2",
        &[],
    );
    let (last, warnings) = ending(&run);
    assert_relative_eq!(
        last["laser1_a0"],
        f64::hypot(1.0, 100.0 / 135.0).recip(),
        max_relative = 0.003
    );
    assert_eq!(warnings, []);
}

#[test]
fn a_beam_that_drifts_behind_a_short_plasma_stays_whole() {
    let run = native(&format!("{BUNCH}[[plasma]]\nend = 20"), &[]);
    let (last, warnings) = ending(&run);
    let skin_depth = 1e6 * run.units.length_si();
    assert_eq!((last["b_lost_pC"], warnings), (0.0, vec![]));
    assert_relative_eq!(
        last["b_size_x_um"],
        0.1 * 200.0 * skin_depth,
        max_relative = 0.01
    );
    assert_relative_eq!(
        last["b_emittance_x_um"],
        0.5 * skin_depth,
        max_relative = 0.01
    );
}

#[test]
fn a_slow_beam_slips_inside_the_window() {
    let run = native(BUNCH, &["beam.gamma=12", "beam.emittance=1e-4"]);
    let (last, warnings) = ending(&run);
    assert_eq!((last["b_lost_pC"], warnings), (0.0, vec![]));
    let slip = 2000.0 * (1.0 - (1.0 - 1.0 / 144.0_f64).sqrt());
    assert_relative_eq!(
        last["b_centroid_xi_um"],
        slip * 1e6 * run.units.length_si(),
        max_relative = 0.01
    );
}

/// The pulse has the critical power, but is too short for the plasma to answer in time.
#[test]
fn a_pulse_that_is_not_guided_after_all_meets_no_wall() {
    let deck = "[simulation]\nlength = 1200\n[[laser]]\nk0 = 30\na0 = 1.9\nwaist = 3\nduration = 0.6\n[[plasma]]\nparticles = 2\n";
    let coarse = |run: &qsa_deck::Run| {
        let (radius, window) = (run.grid.radius(), [run.xi.front(), 4.0]);
        [
            format!("grid.radius={radius}"),
            format!("grid.xi={window:?}"),
        ]
    };
    let [radius, window] = coarse(&native(deck, &[]));
    let chosen = native(deck, &[&radius, &window]);
    let wider = chosen
        .refined(qsa_deck::Refinement::Radius)
        .unwrap()
        .unwrap();
    let [(last, warnings), (right, _)] = [&chosen, &wider].map(ending);
    assert!(
        last["laser1_a0"] < 0.4 && last["laser1_at_wall_percent"] < 0.1,
        "{last:?} {warnings:?}"
    );
    for column in ["laser1_a0", "laser1_spot_um"] {
        assert_relative_eq!(last[column], right[column], max_relative = 0.01);
    }
}

/// The values are those of a radius of 100 with 32 rings a cell, and of 40 with 64.
#[test]
fn the_electrons_of_a_column_return_to_the_axis() {
    let deck = r#"[simulation]
density = "5e17 cm^-3"
length = 0
[grid]
xi = [-6, 14]
[[beam]]
density = 22.2
energy = "10 GeV"
emittance = "3 um"
size = 0.3
length = 1.414
[[plasma]]
outer_radius = 2.5
"#;
    let run = native(deck, &["grid.axis_cell=0.01"]);
    let (micron, field) = (
        1e6 * run.units.length_si(),
        1e-9 * run.units.electric_field_si(),
    );
    let (line, steps) = along_xi(&run, 0, |slice| {
        (
            slice.xi * micron,
            slice.fields.unwrap().e_z.round()[0] * field,
        )
    });
    let over = |from: f64| {
        line.iter()
            .filter(move |(xi, _)| (from..from + 5.0).contains(xi))
            .map(|(_, e_z)| *e_z)
    };
    let mean = |from| over(from).sum::<f64>() / over(from).count() as f64;
    assert_relative_eq!(mean(50.0), -26.85, max_relative = 0.02);
    assert_relative_eq!(mean(80.0), 31.6, max_relative = 0.05);
    assert!(over(80.0).all(|e_z| (e_z - 31.6).abs() < 15.0));
    assert_eq!(steps[0].wake.as_ref().unwrap().removed.through_wall, 0.0);

    let (_, warnings) = ending(&native(deck, &["grid.radius=7"]));
    assert!(
        warnings
            .iter()
            .any(|warning| warning.kind() == "plasma lost at the wall"),
        "{warnings:?}"
    );
}

/// The first test of the AWAKE collaboration's codes, over 130 periods. A linear wave keeps its amplitude.
#[test]
fn a_long_wake_stays_quiet_or_says_that_it_has_not() {
    let deck = r#"[simulation]
length = 0
[grid]
xi = [0, 800]
[[beam]]
particle = "proton"
density = 0.1
gamma = 400
pusher = "frozen"
formula = "exp(-(x^2+y^2)/2)*(1-cos(2*pi*z/5.013))/2"
axis = [{range=[-5,5]},{range=[-5,5]},{range=[0,5.013]}]
lattice = [1, 1, 1]
[[plasma]]
"#;
    let amplitudes = |settings: &[&str]| {
        let (line, steps) = along_xi(&native(deck, settings), 0, |slice| {
            slice.fields.unwrap().e_z.round()[0].abs()
        });
        let tenths = line.chunks(line.len() / 10).map(|tenth| {
            tenth[tenth.len() * 7 / 8..]
                .iter()
                .copied()
                .fold(0.0, f64::max)
        });
        (
            tenths
                .take(10)
                .map(|amplitude| (amplitude / 0.0727 - 1.0).abs())
                .fold(0.0, f64::max),
            steps[0].warnings.clone(),
        )
    };
    let (error, warnings) = amplitudes(&[]);
    assert!(error < 0.03 && warnings.is_empty(), "{error} {warnings:?}");
    let (error, warnings) = amplitudes(&["grid.radius=16", "grid.cells=[160,16000]"]);
    assert!(
        error > 0.05 && warnings[0].kind() == "noise in a long wake",
        "{error} {warnings:?}"
    );
}
