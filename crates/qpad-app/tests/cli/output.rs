//! What a run writes, and reading it into the next run.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use approx::assert_relative_eq;
use qsa_io::{History, RunInfo, SavedRun};
use tempfile::{TempDir, tempdir};

use crate::support::qpad;

/// A laser and an off-axis beam in a plasma and a gas, with every quantity written.
pub const EVERYTHING: &str = r#"
simulation = { density = "1e17 cm^-3", length = 4, step = 2 }
grid = { radius = 5, xi = [-1, 7], cells = [32, 40], max_mode = 1 }
laser = [{ k0 = 34, a0 = 0.3, waist = 1.5, duration = 1, center = 1 }]
plasma = [{ name = "species1", particles = 2, angles = 8 }]
gas = [{ name = "neutral1", element = "Li", max_level = 1, particles = 2, angles = 8 }]
[[beam]]
name = "beam1"
charge = "-100 pC"
energy = "1 GeV"
energy_spread = 0.02
emittance = "20 um"
size = 0.3
length = 0.3
center = 4
offset = [0.1, 0]
particles = 4000
spin = { initial = [0.6, 0, 0.8] }
[output]
every = 1
quantities = ["E", "B", "J", "A", "E_plasma", "B_plasma", "rho", "psi", "chi", "lasers", "beams", "densities",
    "species1.particles", "neutral1.particles"]
"#;

/// Runs `deck` in both layouts, into `openpmd` and `qpad`.
pub fn run_both(deck: &str) -> TempDir {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("deck.toml"), deck).unwrap();
    for format in ["openpmd", "qpad"] {
        qpad(
            dir.path(),
            &format!("run deck.toml -o {format} --format {format}"),
        )
        .expect(0, &[]);
    }
    dir
}

fn column(run: &Path, name: &str) -> Vec<f64> {
    History::of_run(run)
        .read()
        .unwrap()
        .column(name)
        .unwrap_or_else(|| panic!("no column {name}"))
}

#[test]
fn qpads_dumps_hold_the_wake_of_the_step_before() {
    let dir = run_both(EVERYTHING);
    let [ours, theirs] =
        ["openpmd", "qpad"].map(|name| SavedRun::open(dir.path().join(name)).unwrap());
    assert_eq!(theirs.fields().count(), 25);
    for (name, steps) in theirs.fields() {
        assert_eq!(steps, [0, 1, 2], "{name}");
        let values = |run: &SavedRun, step| run.field(name, step).unwrap().half_plane(0.7);
        for dump in 0..=2 {
            let expected = match (name, dump) {
                ("laserEnvelope", _) | ("rho_beam1", 0) => values(&ours, dump),
                (_, 0) => values(&ours, 0).mapv(|value| 0.0 * value),
                _ => values(&ours, dump - 1),
            };
            assert_eq!(values(&theirs, dump), expected, "{name} in dump {dump}");
        }
        assert!(
            values(&theirs, 2).iter().any(|value| value.norm() > 1e-9),
            "{name} is zero"
        );
    }
    let momenta = |run: &SavedRun| {
        run.particles("beam1", 2)
            .unwrap()
            .beam
            .particles
            .iter()
            .map(|particle| particle.momentum[0])
            .collect::<Vec<_>>()
    };
    assert_relative_eq!(
        momenta(&ours)[..],
        momenta(&theirs)[..],
        max_relative = 1e-14
    );
}

#[test]
fn the_written_fields_obey_their_definitions() {
    let dir = run_both(EVERYTHING);
    let run = SavedRun::open(dir.path().join("openpmd")).unwrap();
    let field = |name| {
        run.field(name, 1)
            .unwrap()
            .half_plane(0.7)
            .mapv(|value| value.re)
    };
    let worst = |error: azimodal::ndarray::Array2<f64>| {
        error
            .iter()
            .fold(0.0_f64, |worst, value| worst.max(value.abs()))
    };
    // The plasma's background is 1, and a beam's own E and B cancel in the force on it.
    assert!(
        worst(
            field("rho")
                - field("rho_species1")
                - field("rho_neutral1")
                - field("rho_neutral1_ions")
                - 1.0
        ) < 0.01
    );
    assert!(worst(field("Er") - field("Bphi") - field("Er_plasma") + field("Bphi_plasma")) < 1e-12);
    assert!(worst(field("Ephi") + field("Br") - field("Ephi_plasma") - field("Br_plasma")) < 1e-12);
    assert!(worst(field("Er") - field("Er_plasma")) > 0.01);
}

#[test]
fn a_ring_is_written_as_qpads_lattice() {
    let dir = run_both(
        r#"
        simulation = { length = 1, step = 1 }
        grid = { radius = 4, xi = [-2, 2], cells = [16, 10] }
        laser = [{ k0 = 30, a0 = 0.01, waist = 1, duration = 1 }]
        plasma = [{ name = "species1", particles = 2, angles = 8 }]
        output = { quantities = ["species1.particles"] }
        "#,
    );
    for (layout, count, length) in [("qpad", 16 * 2 * 8, 0.4), ("openpmd", 16 * 2 * 10, 4.0)] {
        for step in [0, 1] {
            let particles = SavedRun::open(dir.path().join(layout))
                .unwrap()
                .particles("species1", step)
                .unwrap()
                .beam
                .particles;
            assert_eq!(particles.len(), count);
            let charge: f64 = particles.iter().map(|particle| particle.charge).sum();
            assert_relative_eq!(charge, -TAU * 8.0 * length, max_relative = 1e-3);
            let above = particles
                .iter()
                .filter(|particle| particle.position[1] > 0.0)
                .count();
            assert!(above.abs_diff(count / 2) < count / 20);
        }
    }
}

#[test]
fn the_history_and_run_json_give_the_decks_numbers_back() {
    let dir = run_both(EVERYTHING);
    let run = dir.path().join("openpmd");
    let skin_depth_um = 16.8046;
    for (name, value, tolerance) in [
        ("laser1_a0", 0.3, 1e-3),
        ("laser1_spot_um", 1.5 * skin_depth_um, 0.01),
        ("laser1_frequency_ratio", 1.0, 0.01),
        ("beam1_charge_pC", -100.0, 1e-6),
        ("beam1_energy_MeV", 1000.0, 2e-3),
        ("beam1_spread_percent", 2.0, 0.05),
        ("beam1_emittance_y_um", 20.0, 0.05),
        ("beam1_size_x_um", 0.3 * skin_depth_um, 0.05),
        ("beam1_centroid_x_um", 0.1 * skin_depth_um, 0.01),
        ("beam1_centroid_xi_um", 4.0 * skin_depth_um, 0.01),
    ] {
        assert_relative_eq!(column(&run, name)[0], value, max_relative = tolerance);
    }
    assert_eq!(column(&run, "s"), [0.0, 2.0, 4.0]);
    assert_eq!(
        fs::read(run.join("history.csv")).unwrap(),
        fs::read(dir.path().join("qpad/history.csv")).unwrap()
    );

    let info = RunInfo::read(&run).unwrap();
    assert_eq!(
        (
            info.status.as_str(),
            info.seed,
            &info.deck["laser"][0]["a0"]
        ),
        ("finished", 1, &0.3.into())
    );
    assert!(run.join("summary.png").exists());
}

#[test]
fn what_qpads_last_step_does_not_measure_is_left_empty() {
    let dir = run_both(&EVERYTHING.replace(r#""beams", "#, ""));
    for (name, is_known) in [
        ("peak_ez_GV_per_m", false),
        ("beam1_energy_MeV", false),
        ("beam1_size_x_um", true),
        ("laser1_a0", true),
    ] {
        let [whole, cut] = ["openpmd", "qpad"].map(|layout| column(&dir.path().join(layout), name));
        assert_eq!(whole[..2], cut[..2]);
        assert!(
            if is_known {
                cut[2] == whole[2]
            } else {
                cut[2].is_nan()
            },
            "{name}"
        );
    }
}

fn next_stage(dir: &Path, density: &str, beam: &str) -> crate::support::Exit {
    let grid = "grid = { radius = 5, xi = [-1, 7], cells = [32, 40] }";
    let deck = format!(
        "simulation = {{ density = \"{density} cm^-3\", length = 0 }}\n{grid}\nbeam = [{{ name = \"beam1\", {beam} }}]"
    );
    fs::write(dir.join("next.toml"), deck).unwrap();
    qpad(dir, "run next.toml -o next --overwrite")
}

#[test]
fn a_beam_passes_to_a_stage_at_another_density() {
    let dir = run_both(EVERYTHING);
    let file = r#"file = "openpmd/openpmd/data_00000002.h5""#;
    next_stage(
        dir.path(),
        "2e17",
        &format!(r#"{file}, file_species = "w""#),
    )
    .expect(2, &["next.toml:3", "beam1, neutral1, species1"]);
    assert!(!dir.path().join("next").exists());

    next_stage(
        dir.path(),
        "2e17",
        &format!(r#"{file}, file_species = "beam1", center = "30 um""#),
    )
    .expect(0, &[]);
    for name in [
        "charge_pC",
        "energy_MeV",
        "spread_percent",
        "emittance_x_um",
        "size_xi_um",
        "centroid_x_um",
    ] {
        let [before, after] =
            ["openpmd", "next"].map(|run| column(&dir.path().join(run), &format!("beam1_{name}")));
        assert_relative_eq!(after[0], before[2], max_relative = 1e-9);
    }
    assert_relative_eq!(
        column(&dir.path().join("next"), "beam1_centroid_xi_um")[0],
        30.0,
        max_relative = 1e-9
    );
}

#[test]
fn a_raw_file_is_placed_as_qpad_places_it() {
    let dir = run_both(EVERYTHING);
    let raw = "raw = { center = [0, 0.2, 2], file_center = [0.1, 0, 4], length_factor = 0.5, charge_factor = 3 }";
    next_stage(
        dir.path(),
        "1e17",
        &format!(r#"file = "qpad/Beam1/Raw/raw_00000002.h5", spin = {{}}, {raw}"#),
    )
    .expect(0, &[]);
    let [mut before, mut after] = [("qpad", 2), ("next", 0)].map(|(run, step)| {
        SavedRun::open(dir.path().join(run))
            .unwrap()
            .particles("beam1", step)
            .unwrap()
            .beam
            .particles
    });
    [&mut before, &mut after]
        .into_iter()
        .for_each(|beam| beam.sort_by(|a, b| a.momentum[0].total_cmp(&b.momentum[0])));
    assert_eq!(before.len(), after.len());
    for (before, after) in before.iter().zip(&after) {
        let [x, y, z] = before.position;
        assert_relative_eq!(
            after.position[..],
            [0.5 * (x - 0.1), 0.2 + 0.5 * y, 2.0 - 0.5 * (z - 4.0)][..],
            epsilon = 1e-12
        );
        assert_relative_eq!(after.spin[..], before.spin[..], epsilon = 1e-12);
        assert_relative_eq!(after.charge, 3.0 * before.charge, max_relative = 1e-12);
    }
}
