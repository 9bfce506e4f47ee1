//! `qpad converge` and `qpad scan`, on a pulse in vacuum whose answer is known.

use std::fs;

use qsa_io::Table;
use tempfile::TempDir;

use crate::results::desk;
use crate::run::BLOW_UP;
use crate::support::qpad;

/// It travels z_R = k₀w₀²/2 = 200.
const VACUUM: &str = r#"
simulation = { length = 200, step = 10 }
grid = { radius = 12, xi = [-3, 3], cells = [120, 40], max_mode = 0 }
laser = [{ name = "pulse", k0 = 100, a0 = 1, waist = 2, shape = "sin2", rise = 2.5 }]
"#;

fn vacuum() -> TempDir {
    let desk = desk();
    fs::write(desk.path().join("vacuum.toml"), VACUUM).unwrap();
    desk
}

fn numbers_after(text: &str, name: &str) -> Vec<f64> {
    let line = text
        .lines()
        .find(|line| line.starts_with(name))
        .expect(text);
    line.split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect()
}

#[test]
fn converge_points_at_the_resolution_that_is_too_coarse() {
    let desk = vacuum();
    let fine = qpad(desk.path(), "converge vacuum.toml")
        .expect(0, &[])
        .stdout;
    assert!(fine.contains("No result moves by more than 2 %"), "{fine}");

    let coarse = qpad(
        desk.path(),
        "converge vacuum.toml --set simulation.step=100",
    )
    .expect(0, &[])
    .stdout;
    assert!(coarse.contains("go on to ds/2."), "{coarse}");
    // Halving the step of a second-order scheme removes about three quarters of the error.
    let [a0, _radial, _xi, step, _radius, _window] = numbers_after(&coarse, "pulse_a0")[..] else {
        panic!("{coarse}")
    };
    let removed = a0 * step / 100.0 / (0.5_f64.sqrt() - a0);
    assert!((0.6..1.0).contains(&removed), "{removed}\n{coarse}");
    assert_eq!(fs::read_dir(desk.path()).unwrap().count(), 3);
}

#[test]
fn converge_refines_particles_and_harmonics_and_shows_a_beams_gain() {
    let desk = desk();
    let said = qpad(desk.path(), "converge deck.toml --set simulation.length=10")
        .expect(0, &[])
        .stdout;
    assert!(
        [
            "beam particles*2",
            "radius*2",
            "window*1.6",
            "M+1",
            "no shortcuts"
        ]
        .iter()
        .all(|column| said.contains(column)),
        "{said}"
    );
    let (energy, gain) = (
        numbers_after(&said, "bunch_energy_MeV"),
        numbers_after(&said, "bunch_gain_MeV"),
    );
    assert_eq!(gain.len(), 10);
    assert!((energy[0] - gain[0] - 200.0 * 0.511).abs() < 0.2, "{said}");
}

#[test]
fn scan_tabulates_every_combination() {
    let desk = vacuum();
    let line = "scan vacuum.toml --set simulation.length=100,200,400 --set laser.a0=1,3 --set simulation.step=5";
    qpad(desk.path(), &format!("{line} --threads 2")).expect(0, &["6/6", "scan.png"]);
    let path = desk.path().join("vacuum-scan/scan.csv");
    let table = Table::read(&path).unwrap();
    let [length, a0, result] =
        ["simulation.length", "laser.a0", "pulse_a0"].map(|name| table.column(name).unwrap());
    assert_eq!(
        (&length[..4], &a0[2..4], a0.len()),
        (&[100.0, 200.0, 400.0, 100.0][..], &[1.0, 3.0][..], 6)
    );
    for run in 0..6 {
        let expected = a0[run] / (length[run] / 200.0).hypot(1.0);
        assert!(
            (result[run] / expected - 1.0).abs() < 0.01,
            "{} against {expected}",
            result[run]
        );
    }
    assert!(
        fs::read(desk.path().join("vacuum-scan/scan.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );

    qpad(desk.path(), line).expect(2, &["--overwrite"]);
    qpad(desk.path(), &format!("{line} --overwrite --threads 13")).expect(0, &[]);
    assert_eq!(Table::read(&path).unwrap().to_csv(), table.to_csv());
}

#[test]
fn scan_checks_every_deck_first_and_outlives_a_run_that_fails() {
    let desk = desk();
    qpad(desk.path(), "scan deck.toml --set laser.waist=3,-3").expect(2, &["laser.waist=-3"]);
    qpad(desk.path(), "scan deck.toml --set laser.waist=3").expect(2, &["nothing to scan"]);
    assert!(!desk.path().join("deck-scan").exists());

    let line = format!("scan deck.toml {BLOW_UP} --set simulation.length=30,5");
    qpad(desk.path(), &line).expect(1, &["not finite", "1 of the 2 runs failed"]);
    let a0 = Table::read(desk.path().join("deck-scan/scan.csv"))
        .unwrap()
        .column("pulse_a0")
        .unwrap();
    assert!(a0[0].is_nan() && a0[1] > 0.7, "{a0:?}");
}
