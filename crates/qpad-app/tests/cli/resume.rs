//! No run is lost: checkpoints, signals and `--resume`.

use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use qsa_io::checkpoint::Checkpoints;
use qsa_io::{RunInfo, SavedRun};
use rand::{Rng, SeedableRng};

use crate::results::{
    Numbers, assert_one_error, assert_same_bits, desk, rows, send_signal, wait_for,
};
use crate::support::{command, qpad};

#[test]
fn killed_at_random_moments_and_resumed_it_gives_the_same_bits() {
    let desk = desk();
    let desk = desk.path();
    let run = "run deck.toml --set simulation.length=200 --set checkpoint.every=2";
    qpad(desk, &format!("{run} -o whole")).expect(0, &[]);

    let mut random = rand_pcg::Pcg64::seed_from_u64(9);
    let (folder, mut killed) = (desk.join("deck"), 0);
    for round in 0..16 {
        let line = format!("{run} --resume --threads {}", random.random_range(1..=4));
        // The first kills fall in the start-up, and the later ones anywhere in a step.
        let target = if round < 3 {
            0
        } else {
            rows(&folder) + random.random_range(0..4)
        };
        let mut child = command(desk, &line).stderr(Stdio::null()).spawn().unwrap();
        wait_for(&mut child, || rows(&folder) >= target);
        sleep(Duration::from_micros(random.random_range(0..20_000)));
        child.kill().unwrap();
        match child.wait().unwrap().code() {
            None => killed += 1,
            Some(status) => assert_eq!(status, 0),
        }
        if let Ok(saved) = SavedRun::open(&folder) {
            for &step in saved.field_steps("psi").unwrap_or_default() {
                saved.field("psi", step).expect("a file is whole or absent");
            }
        }
    }
    assert!(killed >= 3);
    qpad(desk, &format!("{run} --resume")).expect(0, &["resuming from step"]);
    assert_same_bits(desk, "deck", "whole");
    assert_eq!(Checkpoints::of_run(&folder).steps().unwrap(), [38, 40]);
}

#[test]
fn a_signal_saves_and_stops_and_a_running_folder_is_not_shared() {
    let desk = desk();
    let desk = desk.path();
    let folder = desk.join("deck");
    let endless = "run deck.toml --resume --set simulation.length=1e5 --set output.last=false";
    for (signal, threads) in [("INT", 1), ("TERM", 3), ("USR1", 2)] {
        let (line, before) = (format!("{endless} --threads {threads}"), rows(&folder));
        let mut child = command(desk, &line).stderr(Stdio::null()).spawn().unwrap();
        wait_for(&mut child, || rows(&folder) > before + 1);
        let second = qpad(desk, "run deck.toml --overwrite");
        send_signal(&child, signal);
        assert_eq!(child.wait().unwrap().code(), Some(3));
        second.expect(2, &["another run"]);
        assert_eq!(
            Checkpoints::of_run(&folder).steps().unwrap().last(),
            Some(&rows(&folder))
        );
        assert_eq!(RunInfo::read(&folder).unwrap().status, "stopped");
    }
    let to_the_end = format!(
        "run deck.toml --set simulation.length={}",
        5 * (rows(&folder) + 2)
    );
    qpad(desk, &format!("{to_the_end} --resume")).expect(0, &[]);
    qpad(desk, &format!("{to_the_end} -o whole")).expect(0, &[]);
    assert_same_bits(desk, "deck", "whole");
}

#[test]
fn each_start_under_a_wall_time_gains_a_step() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml -o whole").expect(0, &[]);
    qpad(desk, "run deck.toml --wall-time 1us --threads 1")
        .expect(3, &["wall time at step 1 of 12", "--resume"]);
    qpad(
        desk,
        "run deck.toml --set checkpoint.wall_time=1e-6 --threads 4 --resume",
    )
    .expect(3, &["at step 2 of 12"]);
    qpad(desk, "run deck.toml --wall-time 1h --resume").expect(0, &["resuming from step 2"]);
    assert_same_bits(desk, "deck", "whole");
}

#[test]
fn a_longer_length_extends_a_finished_run_and_other_changes_are_refused() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml -o whole").expect(0, &[]);
    qpad(desk, "run deck.toml --resume --set simulation.length=40")
        .expect(0, &["no checkpoint yet"]);
    qpad(desk, "run deck.toml --resume --set laser.a0=0.9")
        .expect(2, &["a0", "physics has changed"]);
    qpad(desk, "run deck.toml --resume --set simulation.length=20").expect(2, &["length"]);
    qpad(desk, "run deck.toml --resume --format qpad").expect(2, &["--format openpmd"]);
    assert_eq!(rows(&desk.join("deck")), 9);
    for from in [8, 12] {
        qpad(desk, "run deck.toml --resume").expect(0, &[&format!("resuming from step {from}")]);
        assert_same_bits(desk, "deck", "whole");
    }
}

#[test]
fn the_steps_before_one_that_fails_are_written_and_the_run_goes_on_from_them() {
    let desk = desk();
    let desk = desk.path();
    let run = "run deck.toml --set output.every=1 --set checkpoint.every=3";
    qpad(desk, &format!("{run} -o whole")).expect(0, &[]);
    for (threads, failing, saved) in [(1, 5, 3), (2, 5, 3), (3, 12, 12)] {
        let name = format!("on-{threads}");
        let (folder, line) = (desk.join(&name), format!("{run} -o {name} --resume"));
        let dump = |step: usize| folder.join(format!("openpmd/data_{step:08}.h5"));
        fs::create_dir_all(folder.join("openpmd")).unwrap();
        fs::write(dump(failing), "the user's own").unwrap();
        qpad(desk, &format!("{line} --threads {threads}")).expect(1, &["move it away"]);
        assert_eq!(rows(&folder), failing);
        assert!(dump(failing - 1).exists());

        fs::remove_file(dump(failing)).unwrap();
        qpad(desk, &line).expect(0, &[&format!("resuming from step {saved}")]);
        assert_same_bits(desk, &name, "whole");
    }
}

#[test]
fn a_drawn_seed_is_kept() {
    let desk = desk();
    let desk = desk.path();
    qpad(
        desk,
        "run deck.toml --set simulation.seed=0 --wall-time 1us",
    )
    .expect(3, &[]);
    qpad(desk, "run deck.toml --set simulation.seed=0 --resume").expect(0, &[]);
    let seed = RunInfo::read(desk.join("deck")).unwrap().seed;
    qpad(
        desk,
        &format!("run deck.toml --set simulation.seed={seed} -o whole"),
    )
    .expect(0, &[]);
    assert_same_bits(desk, "deck", "whole");
}

#[test]
fn with_no_checkpoint_only_results_of_the_same_physics_are_redone() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run").expect(0, &[]);
    qpad(desk, "run --resume --set laser.a0=2").expect(2, &["physics has changed"]);
    qpad(desk, "run --resume").expect(0, &["no checkpoint yet"]);
    fs::remove_file(desk.join("run.json")).unwrap();
    qpad(desk, "run --resume").expect(2, &["--overwrite"]);
    assert_eq!(rows(desk), 7);
}

#[test]
fn a_damaged_checkpoint_is_refused_and_the_one_before_it_serves() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml --set checkpoint.every=5").expect(0, &[]);
    let (folder, before) = (desk.join("deck"), Numbers::read(desk.join("deck")));
    let latest = Checkpoints::of_run(&folder).path(12);
    let whole = fs::read(&latest).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [&flipped[..], &whole[..whole.len() / 2], &[]] {
        fs::write(&latest, damaged).unwrap();
        assert_one_error(
            &qpad(desk, "run deck.toml --resume")
                .expect(2, &["damaged", "step 10"])
                .stderr,
        );
        Numbers::read(&folder).assert_near(&before, 0.0);
    }
    fs::remove_file(latest).unwrap();
    qpad(desk, "run deck.toml --resume").expect(0, &["resuming from step 10"]);
    Numbers::read(&folder).assert_near(&before, 0.0);
}

#[test]
fn qpads_restart_keys_work() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run -o whole --set simulation.time=50.1").expect(0, &[]);
    assert!(!desk.join("whole/checkpoints").exists());
    qpad(desk, "run -o parts --set simulation.dump_restart=true").expect(0, &[]);
    assert_eq!(
        Checkpoints::of_run(desk.join("parts")).steps().unwrap(),
        [2, 4, 6]
    );

    let restart = "run -o parts --set simulation.time=50.1 --set simulation.read_restart=true";
    qpad(
        desk,
        &format!("{restart} --set simulation.restart_timestep=3"),
    )
    .expect(2, &["step 3", "[2, 4, 6]"]);
    for from in [6, 2] {
        qpad(
            desk,
            &format!("{restart} --set simulation.restart_timestep={from}"),
        )
        .expect(0, &[&format!("from step {from}")]);
        assert_same_bits(desk, "parts", "whole");
    }
}
