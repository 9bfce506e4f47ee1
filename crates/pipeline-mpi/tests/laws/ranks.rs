//! The same laws under a real `mpirun`, which this test starts on itself.

use std::env;
use std::process::Command;

use pipeline_mpi::World;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::model::{cases, config};

#[test]
fn any_layout_of_ranks_commits_what_a_plain_loop_does() {
    let world = World::from_launcher().unwrap();
    if world.size() > 1 {
        return as_a_rank(&world);
    }
    for ranks in ["2", "5", "6"] {
        let output = Command::new("mpirun")
            .args(["-np", ranks])
            .arg(env::current_exe().unwrap())
            .args(["any_layout_of_ranks", "--nocapture"])
            // Variables, not flags, so that MPICH's launcher takes the same line.
            .envs([
                ("MPIEXEC_TIMEOUT", "300"),
                ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
                ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
                ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
                ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
            ])
            .envs([
                ("OMPI_MCA_pml", "ob1"),
                ("OMPI_MCA_btl", "self,vader"),
                ("OMPI_MCA_oob_tcp_if_include", "lo"),
            ])
            .output()
            .unwrap();
        let said =
            String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success() && said.contains(&format!("checked on {ranks} ranks")),
            "{said}"
        );
    }
}

fn as_a_rank(world: &World) {
    assert_eq!(world.machines(), 1);
    let offer = (world.rank() > 0).then_some(world.rank());
    assert_eq!(world.first_offer(offer).unwrap(), Some(1));
    assert_eq!(world.first_offer(None::<u8>).unwrap(), None);

    // Every rank draws the same cases. Shrinking would part them, so there is none.
    let mut runner = TestRunner::new(config(0));
    for team in (1..=world.size()).filter(|team| world.size().is_multiple_of(*team)) {
        for _ in 0..16 {
            let case = cases(2).new_tree(&mut runner).unwrap().current();
            let committed = case.run(world, team);
            let workers = world.size() / team * case.threads;
            let is_mine = |step: usize| {
                (step - case.steps.start) % workers / case.threads == world.rank() / team
            };
            let mine: Vec<_> = case
                .expected()
                .0
                .into_iter()
                .filter(|(step, _)| is_mine(*step))
                .collect();
            // When one member fails to commit, the others may have gone further.
            let exact = team == 1 || case.expected().1.is_ok();
            assert!(
                if exact {
                    committed == mine
                } else {
                    committed.starts_with(&mine)
                },
                "{case:?}"
            );
        }
    }
    println!("checked on {} ranks", world.size());
}
