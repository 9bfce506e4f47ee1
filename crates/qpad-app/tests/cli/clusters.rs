//! What a scheduler or a launcher sets, with neither of them there.

use std::path::Path;

use qsa_io::folder::existing_results;

use crate::results::{LOCAL_MPI, desk, rows};
use crate::support::{Exit, command, qpad};

const SHORT: &str = "run deck.toml --set simulation.length=10";

fn under(variables: [(&str, &str); 2], desk: &Path, arguments: &str) -> Exit {
    Exit::of(command(desk, arguments).envs(variables).envs(LOCAL_MPI))
}

#[test]
fn each_task_of_a_slurm_step_makes_its_own_run() {
    let desk = desk();
    for task in ["0", "1"] {
        let slurm = [("SLURM_STEP_NUM_TASKS", "4"), ("SLURM_PROCID", task)];
        under(slurm, desk.path(), &format!("{SHORT} -o {task}")).expect(0, &["runs alone"]);
        assert_eq!(rows(&desk.path().join(task)), 3);
    }
}

/// A build with MPI finds itself alone.
#[test]
fn copies_that_cannot_meet_all_fail_unless_they_are_serial() {
    let desk = desk();
    let why = if cfg!(feature = "mpi") {
        "do not match"
    } else {
        "--features mpi"
    };
    let copy = |rank, line| under([("PMI_SIZE", "8"), ("PMI_RANK", rank)], desk.path(), line);
    for (rank, line) in [("0", "run"), ("5", "run"), ("5", "converge deck.toml")] {
        copy(rank, line).expect(2, &["8 MPI ranks", why, "--serial"]);
    }
    assert!(existing_results(desk.path()).unwrap().is_empty());
    copy("5", &format!("{SHORT} --serial")).expect(0, &[]);
    assert_eq!(rows(&desk.path().join("deck")), 3);
}

#[test]
fn the_wall_time_takes_the_forms_of_a_deck_and_of_slurm() {
    let desk = desk();
    let within = |time| {
        qpad(
            desk.path(),
            &format!("{SHORT} --overwrite --wall-time {time}"),
        )
    };
    within("11:45:00").expect(0, &[]);
    within("0-00:00:00.000001").expect(3, &["wall time"]);
    within("11:45").expect(2, &["11:45:00"]);
}
