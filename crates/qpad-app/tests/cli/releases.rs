//! The files of every release still open.

use std::fs;
use std::path::Path;

use approx::assert_relative_eq;
use qsa_io::{History, RunInfo, SavedRun};
use tempfile::{TempDir, tempdir};

use crate::support::qpad;

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

fn fixture(name: &str) -> TempDir {
    let dir = tempdir().unwrap();
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/fixtures")
            .join(name),
        dir.path(),
    );
    dir
}

#[test]
fn every_release_s_output_and_checkpoint_open() {
    for release in ["0.1.0", "0.2.0"] {
        its_output_holds_what_its_deck_says(release);
        its_checkpoint_goes_on_as_a_fresh_run_does(release);
    }
}

fn its_output_holds_what_its_deck_says(release: &str) {
    let dir = fixture(release);
    for layout in ["openpmd", "qpad"] {
        let run = SavedRun::open(dir.path().join(layout)).unwrap();
        let laser = run.field("laser", 0).unwrap();
        assert_eq!(
            (laser.radii()[4].round(), laser.xis()[8].round()),
            (2.0, 0.0)
        );
        assert_relative_eq!(
            laser.half_plane(1.0)[[8, 4]].re,
            0.5 / std::f64::consts::E,
            max_relative = 1e-9
        );
        let beam = run.particles("beam1", 2).unwrap().beam;
        assert!(beam.has_spin && beam.particles.len() == 64);
        assert_relative_eq!(
            beam.particles[0].gamma() * 0.511,
            100.0,
            max_relative = 0.01
        );
        qpad(dir.path(), &format!("plot {layout}")).expect(0, &[]);
    }
}

fn its_checkpoint_goes_on_as_a_fresh_run_does(release: &str) {
    let dir = fixture(release);
    let longer = "run deck.toml --set simulation.length=8";
    let before = fs::read_to_string(dir.path().join("openpmd/history.csv")).unwrap();
    qpad(dir.path(), &format!("{longer} -o openpmd --resume")).expect(0, &[]);
    qpad(dir.path(), &format!("{longer} -o fresh")).expect(0, &[]);

    let info = RunInfo::read(dir.path().join("openpmd")).unwrap();
    assert_eq!(info.timings["first_step"], 2);
    let after = fs::read_to_string(dir.path().join("openpmd/history.csv")).unwrap();
    assert!(before.lines().take(3).eq(after.lines().take(3)));
    let [resumed, fresh] =
        ["openpmd", "fresh"].map(|run| History::of_run(dir.path().join(run)).read().unwrap());
    for name in [
        "s",
        "laser1_a0",
        "peak_ez_GV_per_m",
        "beam1_energy_MeV",
        "beam1_charge_pC",
    ] {
        assert_relative_eq!(
            resumed.column(name).unwrap()[..],
            fresh.column(name).unwrap()[..],
            max_relative = 1e-3
        );
    }
}

#[test]
fn its_checkpoint_keeps_the_settings_that_it_chose() {
    let dir = fixture("0.1.0-chosen");
    let folder = dir.path().join("openpmd");
    let then = RunInfo::read(&folder).unwrap().deck;
    let longer = "run deck.toml --set simulation.length=400";
    qpad(dir.path(), &format!("{longer} -o openpmd --resume")).expect(0, &["lost at the wall"]);
    qpad(dir.path(), &format!("{longer} -o fresh")).expect(0, &[]);

    let [now, fresh] =
        ["openpmd", "fresh"].map(|run| RunInfo::read(dir.path().join(run)).unwrap().deck);
    assert_eq!(
        (&now["grid"], &now["plasma"]),
        (&then["grid"], &then["plasma"])
    );
    assert!(fresh["grid"]["axis_cell"].is_number() && fresh["grid"]["wall"] == "open");
    assert_eq!(
        History::of_run(&folder)
            .read()
            .unwrap()
            .column("s")
            .unwrap()
            .last(),
        Some(&400.0)
    );
}
