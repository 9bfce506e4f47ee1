//! `qpad plot`.

use std::fs;

use approx::assert_relative_eq;
use qsa_io::{Dimension, SavedRun, SliceFile};

use crate::output::{EVERYTHING, run_both};
use crate::support::qpad;

#[test]
fn every_picture_is_drawn_from_either_layout() {
    let dir = run_both(EVERYTHING);
    for layout in ["openpmd", "qpad"] {
        let mut pictures = Vec::new();
        for (arguments, name) in [
            ("", "summary.png"),
            ("--step 1", "summary_00000001.png"),
            (
                "ez --step 1 --radius 2 --limits -0.1,0.1",
                "ez_00000001.png",
            ),
            ("Ex --angle 45", "Ex_angle45_00000002.png"),
            (
                "laser --across 1 --units plasma",
                "laser_across1_00000002.png",
            ),
            ("rho_beam1 --line", "rho_beam1_line0_00000002.png"),
            ("--phase-space", "beam1_phase_space_00000002.png"),
            (
                "--phase-space species1 --axes x,ux",
                "species1_x_ux_00000002.png",
            ),
            ("--spectrum", "laser_spectrum_00000002.png"),
            ("--spectrum beam1", "beam1_spectrum_00000002.png"),
            ("--slices --at 30um", "beam1_slices_00000001.png"),
            (
                "--slices beam1 --map centroid_x",
                "beam1_slices_centroidx.png",
            ),
            ("focusing", "focusing_00000002.png"),
            (
                "Wy --across -5um --limits -1GV/m,2GV/m",
                "Wy_across-5um_00000002.png",
            ),
            ("--animate", "summary.gif"),
        ] {
            let printed = qpad(dir.path(), &format!("plot {layout} {arguments}"))
                .expect(0, &[])
                .stdout;
            assert_eq!(printed, format!("{layout}/plots/{name}\n"));
            let bytes = fs::read(dir.path().join(printed.trim())).unwrap();
            assert!(
                bytes.starts_with(if name.ends_with("gif") {
                    b"GIF8"
                } else {
                    b"\x89PNG"
                }) && !pictures.contains(&bytes)
            );
            pictures.push(bytes);
        }
        assert!(pictures[0] == fs::read(dir.path().join(layout).join("summary.png")).unwrap());
    }
}

#[test]
fn a_run_that_is_under_way_is_drawn_from_what_it_has_saved() {
    let dir = run_both(EVERYTHING);
    let run = dir.path().join("openpmd");
    // As it was during its last step: that file a draft, and its row half written.
    fs::rename(
        run.join("openpmd/data_00000002.h5"),
        run.join("openpmd/.data_00000002.h5.part"),
    )
    .unwrap();
    fs::remove_file(run.join(".summary-data")).unwrap();
    SliceFile::of_beam(&run, "beam1").truncate(2).unwrap();
    let history = fs::read(run.join("history.csv")).unwrap();
    fs::write(run.join("history.csv"), &history[..history.len() - 40]).unwrap();

    let listed = qpad(&run, "plot --list").expect(0, &[]).stdout;
    assert!(
        listed.contains("laserEnvelope") && listed.lines().all(|line| line.ends_with("steps 0 1")),
        "{listed}"
    );
    qpad(&run, "plot -o now.png").expect(0, &[]);
    qpad(&run, "plot --step 1 -o then.png").expect(0, &[]);
    assert!(fs::read(run.join("now.png")).unwrap() == fs::read(run.join("then.png")).unwrap());
}

#[test]
fn a_picture_that_cannot_be_drawn_is_explained() {
    let dir = run_both(EVERYTHING);
    for (arguments, words) in [
        ("nowhere", &["nowhere", "No such file"][..]),
        ("qpad/Fields", &["holds no run"]),
        ("qpad Ezz", &["no field `Ezz`", "Ez,"]),
        ("qpad Ez --step 9", &["step 9", "0, 1, 2"]),
        ("qpad Ez --across 99", &["does not include 99"]),
        ("qpad Ez --limits 1,0", &["lower comes first"]),
        ("qpad Ez --limits 0,1T", &["--limits", "`1T` is not in V/m"]),
        ("qpad rho --limits 0,1C", &["takes no unit"]),
        ("openpmd Ez --across 1mm", &["does not include 1 mm"]),
        ("openpmd Ez --at 1mm", &["has not been at 1mm"]),
        ("openpmd --slices witness", &["`witness`", "beam1"]),
        (
            "openpmd --slices --map size",
            &["`size`", "size_x", "gradient"],
        ),
        ("qpad Ez -o ez.pdf", &["end in .png"]),
        ("qpad --phase-space --axes x,vx", &["`vx`"]),
        ("qpad --phase-space witness", &["`witness`", "beam1"]),
    ] {
        qpad(dir.path(), &format!("plot {arguments}")).expect(2, words);
    }
    assert!(!dir.path().join("qpad/plots").exists());
    qpad(dir.path(), "plot qpad Ez -o deck.toml/ez.png").expect(1, &["cannot write"]);
}

#[test]
fn the_default_output_gives_a_beams_density_and_the_focusing_force() {
    let dir = tempfile::tempdir().unwrap();
    let deck = r#"
    simulation = { density = "1e17 cm^-3", length = 0 }
    plasma = [{}]
    beam = [{ name = "b", density = 20, gamma = 1e4, size = 0.3, length = 0.6, offset = [0, 0.05], particles = 100000 }]
    "#;
    fs::write(dir.path().join("deck.toml"), deck).unwrap();
    qpad(dir.path(), "run deck.toml").expect(0, &[]);
    let run = SavedRun::open(dir.path().join("deck")).unwrap();
    let nearest = |points: &[f64], x: f64| points.partition_point(|point| *point < x);

    let density = run.field("rho_b", 0).unwrap();
    let slice = nearest(density.xis(), 0.0);
    for (r, side) in [(0.1, 1.0), (0.4, 1.0), (0.4, -1.0)] {
        let node = nearest(density.radii(), r);
        let (y, xi) = (side * density.radii()[node] - 0.05, density.xis()[slice]);
        let expected = -20.0 * (-0.5 * ((y / 0.3).powi(2) + (xi / 0.6).powi(2))).exp();
        let found = density.half_plane(side * std::f64::consts::FRAC_PI_2)[(slice, node)].re;
        assert_relative_eq!(found, expected, max_relative = 0.05);
    }
    // That of the bare ions, although the beam's own E and B are larger.
    let force = run.field("focusing", 0).unwrap();
    let (slice, node) = (nearest(force.xis(), 1.0), nearest(force.radii(), 0.4));
    let found = force.half_plane(0.0)[(slice, node)].re;
    assert_relative_eq!(found, 0.5 * force.radii()[node], max_relative = 0.01);

    // The same cut in either units.
    let scales = run.scales().unwrap();
    let (um, gv) = (
        1e6 * scales.si(Dimension::Length),
        1e-9 * scales.si(Dimension::ElectricField),
    );
    let lab = format!(
        "--across {um}um --radius {}nm --limits 0,{gv}GV/m",
        2e3 * um
    );
    let [one, other] = ["--across 1 --radius 2 --limits 0,1", &lab].map(|cut| {
        qpad(dir.path(), &format!("plot deck Wr {cut} -o w.png")).expect(0, &[]);
        fs::read(dir.path().join("w.png")).unwrap()
    });
    assert!(one == other);
}
