//! The grid, the steps and the particles of a deck that leaves them out.

use proptest::prelude::*;
use qsa_deck::{Level, Run};

use crate::support::{BEAM, LASER, notes, run, seeded};

fn without_numerics() -> String {
    LASER.replace(
        "step = 10\n\n[grid]\nradius = 20\nxi = [-4, 8]\ncells = [200, 300]\nmax_mode = 0\n",
        "",
    )
}

fn steps(run: &Run) -> Vec<f64> {
    run.positions
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect()
}

#[test]
fn every_choice_is_told_and_recorded() {
    let run = run(&without_numerics(), &[]);
    let told = notes(&run, Level::Choice);
    for key in [
        "grid.radius",
        "grid.xi",
        "grid.cells",
        "grid.max_mode",
        "simulation.step",
        "plasma[0].particles",
    ] {
        assert!(told.contains(key), "no {key} in {told}");
    }
    assert_eq!(run.resolved()["grid"]["cells"][1], run.xi.slices());
}

#[test]
fn harmonics_follow_the_symmetry_of_the_input() {
    let laser = without_numerics();
    for (text, setting, modes) in [
        (&laser[..], "laser.a0=2", 0..=0),
        (&laser, "plasma.formula=1 + (x^2 + y^2)/100", 0..=0),
        (&laser, "plasma.formula=1 + x/100", 1..=2),
        (&laser, "laser.azimuthal_index=-3", 3..=3),
        (&laser, "laser.offset=[1, 0]", 1..=3),
        (BEAM, "beam.offset=[0, 0.05]", 1..=2),
        (BEAM, "beam.size=[0.3, 0.2]", 2..=4),
    ] {
        let run = run(text, &[setting]);
        assert!(modes.contains(&run.max_mode), "{setting}: {}", run.max_mode);
        assert!(run.species[0].kind.lattice().angles() >= 4 * run.max_mode);
    }
}

#[test]
fn a_narrow_beam_gets_a_stretched_grid() {
    assert!(run(BEAM, &[]).grid.uniform_spacing().is_some());
    let grid = run(BEAM, &["beam.size=0.005"]).grid;
    assert!(
        grid.axis_spacing() < 0.001 && grid.cells() < 400 && grid.radius() > 4.0,
        "{grid:?}"
    );
    assert!((run(LASER, &["grid.axis_cell=0.01"]).grid.axis_spacing() - 0.01).abs() < 1e-9);
}

#[test]
fn the_wall_is_clear_of_a_diffracting_pulse_and_close_to_a_guided_one() {
    let vacuum = without_numerics().replace("[[plasma]]", "");
    assert!(run(&vacuum, &["simulation.length=1600"]).grid.radius() > 2.5 * 4.0 * 26f64.sqrt());
    assert!(
        run(
            &without_numerics(),
            &["simulation.length=1600", "plasma.channel=matched"]
        )
        .grid
        .radius()
            < 5.0 * 4.0
    );
}

#[test]
fn the_chosen_step_is_short_on_ramps_and_long_between_them() {
    let run = run(
        &without_numerics(),
        &[
            "simulation.length=600",
            "plasma.start=200",
            "plasma.ramp_up=20",
        ],
    );
    let steps = steps(&run);
    let density = |s| run.species[0].density.at(0.0, 0.0, s);
    assert!(
        run.positions
            .windows(2)
            .all(|s| density(s[1]) - density(s[0]) < 0.101)
    );
    assert!(
        steps[..steps.len() - 1]
            .windows(2)
            .all(|pair| pair[1] < 1.501 * pair[0])
    );
    assert!(
        steps[0] > 20.0 && (steps[steps.len() - 2] - 12.0).abs() < 1e-9 && steps.len() < 70,
        "{steps:?}"
    );
}

#[test]
fn a_given_step_or_schedule_ends_on_the_length() {
    assert_eq!(
        run(LASER, &["simulation.length=25"]).positions,
        [0.0, 10.0, 20.0, 25.0]
    );
    assert_eq!(
        run(LASER, &["simulation.length=20.001"]).positions,
        [0.0, 10.0, 20.001]
    );
    assert_eq!(run(LASER, &["simulation.length=0"]).positions, [0.0]);
    assert_eq!(
        run(LASER, &["simulation.length=0.3", "simulation.step=0.1"]).steps(),
        3
    );
    assert_eq!(
        run(
            LASER,
            &["simulation.length=20", "simulation.step=[[2, 2], [8, 8]]"]
        )
        .positions,
        [0.0, 2.0, 4.0, 8.0, 16.0, 20.0]
    );
}

#[test]
fn a_long_beam_has_particles_for_every_slice() {
    let long = run(BEAM, &["beam.length=80"]);
    assert!(long.cost().beam_particles > 100.0 * 640.0 / long.xi.spacing());
    assert_eq!(run(BEAM, &[]).cost().beam_particles, 1e5);
}

#[test]
fn a_long_step_in_vacuum_draws_no_warning_and_one_over_a_lens_does() {
    let late = [
        "simulation.length=10000",
        "plasma.start=9900",
        "simulation.step=[[0, 8000], [8000, 1890], [9890, 2]]",
    ];
    assert!(!notes(&run(BEAM, &late), Level::Warning).contains("betatron"));
    let lens = ["plasma.start=12", "plasma.end=13", "simulation.step=5"];
    assert!(notes(&run(BEAM, &lens), Level::Warning).contains("thin features"));
}

#[test]
fn a_density_that_changes_without_end_is_refused() {
    let mut deck = qsa_deck::Deck::parse(BEAM, qsa_deck::Dialect::Native).unwrap();
    deck.set("plasma.formula=1 + sin(1e7*s)").unwrap();
    assert_eq!(deck.resolve().unwrap_err().key(), Some("simulation.step"));
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Beams are kicked at the ends of steps, so the trapezoidal rule must find the whole lens.
    #[test]
    fn the_steps_find_a_lens_however_thin(place in 0.05..0.95, thinness in -6.0..-1.0, form in 0..4) {
        let (start, width) = (1000.0 * place, 400.0 * 10f64.powf(thinness));
        let end = start + width;
        let settings = match form {
            0 => vec![format!("plasma.start={start}"), format!("plasma.end={end}")],
            1 => vec![format!("plasma.profile=[[{}, 0], [{start}, 1], [{end}, 0]]", start - width)],
            2 => vec![format!("plasma.formula=rect((s - {start})/{width})")],
            _ => vec![format!("plasma.formula=exp(-pi*((s - {start})/{width})^2)")],
        };
        let settings: Vec<&str> = settings.iter().map(String::as_str).chain(["simulation.length=1100"]).collect();
        let run = run(BEAM, &settings);
        let density = |s| run.species[0].density.at(0.0, 0.0, s);
        let found: f64 = run.positions.windows(2).map(|s| (s[1] - s[0]) * density(s[0]).midpoint(density(s[1]))).sum();
        prop_assert!((found / width - 1.0).abs() < 0.01 && run.steps() < 150, "{found} of {width} in {} steps", run.steps());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn what_is_chosen_draws_no_warning(a0 in 0.1..5.0, waist in 2.0..12.0, duration in 0.5..4.0, density in 0.1..4.0, length in 10.0..1500.0, size in 0.01..1.0) {
        let common = [format!("plasma.density={density}"), format!("simulation.length={length}")];
        let laser = [format!("laser.a0={a0}"), format!("laser.waist={waist}"), format!("laser.duration={duration}")];
        let beam = [format!("beam.size={size}"), format!("beam.length={}", duration / 3.0)];
        for (text, own) in [(without_numerics(), &laser[..]), (BEAM.to_owned(), &beam[..])] {
            let settings: Vec<&str> = common.iter().chain(own).map(String::as_str).collect();
            prop_assert_eq!(notes(&run(&text, &settings), Level::Warning), "");
        }
    }

    /// Plasma units leave no scale but the plasma's own, so the reference density cannot matter.
    #[test]
    fn the_choice_does_not_depend_on_the_reference_density(exponent in 15.0..21.0) {
        let text = "[simulation]\nlength = \"2 mm\"\n[[laser]]\nwavelength = \"800 nm\"\nenergy = \"1 J\"\nwaist = \"15 um\"\nduration = \"25 fs\"\n[[plasma]]\ndensity = \"2e18 cm^-3\"";
        let [usual, other] = [18.0, exponent].map(|exponent| {
            let run = run(text, &[&format!("simulation.density={} cm^-3", 10f64.powf(exponent))]);
            [run.grid.radius(), run.grid.axis_spacing(), run.xi.back(), run.xi.spacing(), run.positions[1]].map(|length| length * run.units.length_si())
        });
        prop_assert!(usual.iter().zip(other).all(|(a, b)| (a / b - 1.0).abs() < 0.12), "{usual:?} {other:?}");
    }
}
