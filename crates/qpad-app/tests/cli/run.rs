//! `qpad run`: where it writes, what it refuses and how it fails.

use std::fs;
use std::process::Command;

use qsa_io::RunInfo;

use crate::results::{Numbers, assert_one_error, assert_same_bits, desk, rows};
use crate::support::{Exit, qpad};

#[test]
fn any_thread_count_gives_the_same_bits() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml --threads 1").expect(0, &["step 6/12", "left", "summary.png"]);
    let numbers = Numbers::read(desk.join("deck"));
    assert!(numbers.0["slow_lost_pC"][12] != 0.0 && numbers.0["peak_ez_GV_per_m"][12] > 1.0);
    assert_eq!(RunInfo::read(desk.join("deck")).unwrap().status, "finished");
    // 30 threads are more than there are steps, so they share particles too.
    for threads in [2, 3, 5, 30] {
        qpad(
            desk,
            &format!("run deck.toml --threads {threads} -o {threads}"),
        )
        .expect(0, &[]);
        assert_same_bits(desk, &threads.to_string(), "deck");
    }
}

#[test]
fn threads_that_share_one_step_give_the_same_bits() {
    let desk = desk();
    for threads in [1, 2, 3] {
        let many = "--set plasma.particles=16 --set plasma.angles=32 --set beam[0].particles=40000";
        let line = format!(
            "run deck.toml --set simulation.length=0 {many} --threads {threads} -o {threads}"
        );
        qpad(desk.path(), &line).expect(0, &[]);
        assert_same_bits(desk.path(), &threads.to_string(), "1");
    }
}

#[test]
fn results_are_replaced_only_with_overwrite_and_other_files_stay() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run").expect(0, &[]);
    let (last, notes) = (
        desk.join("Fields/Ez/Re0/ez_00000006.h5"),
        desk.join("Fields/notes.txt"),
    );
    fs::write(&notes, "mine").unwrap();
    let before = fs::read(&last).unwrap();

    qpad(desk, "run --set simulation.time=10.1").expect(2, &["--overwrite", "--resume"]);
    qpad(desk, "run --overwrite --set simulation.dt=0").expect(2, &["dt"]);
    assert_eq!((fs::read(&last).unwrap(), rows(desk)), (before, 7));

    qpad(desk, "run --set simulation.time=10.1 --overwrite").expect(0, &[]);
    assert!(!last.exists() && notes.exists() && desk.join("qpinput.json").exists());
    assert_eq!(rows(desk), 3);
}

#[test]
fn either_deck_writes_either_format() {
    let desk = desk();
    qpad(desk.path(), "run --format openpmd -o a").expect(0, &[]);
    qpad(desk.path(), "run deck.toml --format qpad -o b").expect(0, &[]);
    assert!(desk.path().join("a/openpmd/data_00000006.h5").exists());
    assert!(desk.path().join("b/Fields/Ez/Im1/ez_00000004.h5").exists());
}

#[test]
fn bad_input_exits_2_and_writes_nothing() {
    let desk = desk();
    let desk = desk.path();
    let deck = include_str!("deck.toml");
    let line = deck
        .lines()
        .position(|line| line.starts_with("waist"))
        .unwrap()
        + 1;
    fs::write(desk.join("typo.toml"), deck.replace("waist", "waste")).unwrap();
    qpad(desk, "run typo.toml").expect(2, &["waste", &format!("typo.toml:{line}")]);
    qpad(desk, "run deck.toml --set laser.waist=-3").expect(2, &["waist"]);
    qpad(desk, "run deck.toml --threads 0").expect(2, &["--threads"]);
    qpad(desk, "run deck.toml --wall-time soon").expect(2, &["--wall-time"]);
    qpad(desk, "run absent.toml").expect(2, &["absent.toml"]);
    assert_eq!(fs::read_dir(desk).unwrap().count(), 3);
}

#[test]
fn warnings_of_the_deck_and_of_the_steps_are_shown_once() {
    let desk = desk();
    let line = "run deck.toml --quiet --threads 3 --set laser.offset=[3,0] --set grid.radius=7";
    let said = qpad(desk.path(), line).expect(0, &["wall"]).stderr;
    assert_eq!(
        said.matches("highest harmonic of the wake").count(),
        1,
        "{said}"
    );
    assert!(
        said.lines().all(|line| line.starts_with("warning")),
        "{said}"
    );
}

/// From s = 27 on, which step 5 crosses, the plasma is so dense that a fixed count of iterations overflows.
pub const BLOW_UP: &str = "--set laser.iterations=30 --set plasma.formula=1+1e4*step(s-27)";

#[test]
fn a_field_that_is_not_finite_stops_the_run_and_leaves_the_steps_before_it() {
    let desk = desk();
    let desk = desk.path();
    for threads in [1, 4] {
        let exit = qpad(
            desk,
            &format!("run deck.toml {BLOW_UP} --threads {threads} -o {threads}"),
        );
        assert_one_error(
            &exit
                .expect(1, &["not finite at step 5, slice", "Likely cause"])
                .stderr,
        );
    }
    assert_same_bits(desk, "1", "4");
    assert!(
        Numbers::read(desk.join("4")).0["psi at 4"]
            .iter()
            .all(|value| value.is_finite())
    );
    assert_eq!(
        (
            rows(&desk.join("4")),
            RunInfo::read(desk.join("4")).unwrap().status.as_str()
        ),
        (5, "failed")
    );
}

#[test]
fn a_full_disk_ends_the_run_with_one_message_and_no_broken_file() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml -o whole").expect(0, &[]);
    // First an output file and then a checkpoint is what does not fit.
    for (extra, victim) in [
        ("", "data_00000004.h5"),
        (
            "--set output.every=0 --set checkpoint.every=1",
            "step_00000005.ckpt",
        ),
    ] {
        qpad(desk, "run deck.toml --overwrite --set simulation.length=20").expect(0, &[]);
        let before = Numbers::read(desk.join("deck"));
        let script = format!(
            "ulimit -f 40; exec \"$0\" run deck.toml --resume --threads 2 --set output.last=false {extra}"
        );
        let mut limited = Command::new("sh");
        limited
            .current_dir(desk)
            .args(["-c", &script, env!("CARGO_BIN_EXE_qpad")]);
        assert_one_error(
            &Exit::of(&mut limited)
                .expect(1, &["cannot write", victim])
                .stderr,
        );
        assert_eq!(
            Numbers::read(desk.join("deck")).0["psi at 4"],
            before.0["psi at 4"]
        );

        qpad(desk, "run deck.toml --resume").expect(0, &["resuming from step 4"]);
        assert_same_bits(desk, "deck", "whole");
    }
}

#[test]
fn a_folder_that_cannot_be_written_fails_with_its_name() {
    // Permissions would not stop root, but a file in the way does.
    let desk = desk();
    assert_one_error(
        &qpad(desk.path(), "run deck.toml -o deck.toml/out")
            .expect(1, &["cannot write", "deck.toml/out"])
            .stderr,
    );
    fs::write(desk.path().join("Lasers1"), "").unwrap();
    assert_one_error(
        &qpad(desk.path(), "run --threads 3")
            .expect(1, &["cannot write", "Lasers1"])
            .stderr,
    );
}
