//! `qpad plot`.

use std::fs;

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
        ("qpad Ez -o ez.pdf", &["end in .png"]),
        ("qpad --phase-space --axes x,vx", &["`vx`"]),
        ("qpad --phase-space witness", &["`witness`", "beam1"]),
    ] {
        qpad(dir.path(), &format!("plot {arguments}")).expect(2, words);
    }
    assert!(!dir.path().join("qpad/plots").exists());
    qpad(dir.path(), "plot qpad Ez -o deck.toml/ez.png").expect(1, &["cannot write"]);
}
