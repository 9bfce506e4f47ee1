//! Refining a run, and resuming one.

use qsa_deck::{ErrorKind, Fingerprint, Refinement, Run};

use crate::support::{BEAM, LASER, QPAD, run};
use crate::tables::with_table;

fn resolution(run: &Run) -> [usize; 5] {
    [
        run.grid.cells(),
        run.xi.slices(),
        run.steps(),
        run.species[0].kind.lattice().rings_a_cell(),
        run.max_mode,
    ]
}

#[test]
fn each_refinement_changes_its_own_resolution_only() {
    for coarse in [
        run(QPAD, &["simulation.random_seed=0"]),
        run(
            BEAM,
            &[
                "beam.offset=[0.001,0]",
                "beam.size=0.01",
                "plasma.ramp_up=10",
            ],
        ),
    ] {
        for (index, refinement) in Refinement::ALL.into_iter().enumerate() {
            let fine = coarse.refined(refinement).unwrap().unwrap();
            let mut expected = resolution(&coarse);
            expected[index] += if refinement == Refinement::Modes {
                1
            } else {
                expected[index]
            };
            assert_eq!(resolution(&fine), expected, "{refinement:?}");
            assert_eq!(
                (fine.grid.radius(), fine.xi.back(), fine.seed),
                (coarse.grid.radius(), coarse.xi.back(), coarse.seed)
            );
            assert!(coarse.positions.iter().all(|s| fine.positions.contains(s)));
            let halved = if refinement == Refinement::Radial {
                2.0
            } else {
                1.0
            };
            assert!(
                (halved * fine.grid.axis_spacing() / coarse.grid.axis_spacing() - 1.0).abs() < 1e-9
            );
        }
        assert!(
            coarse
                .refined(Refinement::Particles)
                .unwrap()
                .unwrap()
                .cost()
                .beam_particles
                >= 2.0 * coarse.cost().beam_particles
        );
    }
}

#[test]
fn a_refinement_that_cannot_matter_is_skipped() {
    let vacuum = run(&LASER.replace("[[plasma]]", ""), &["simulation.length=0"]);
    let applies = Refinement::ALL.map(|refinement| vacuum.refined(refinement).unwrap().is_some());
    assert_eq!(applies, [true, true, false, false, false]);
}

pub fn stored(run: &Run) -> Fingerprint {
    serde_json::from_str(&serde_json::to_string(&run.fingerprint()).unwrap()).unwrap()
}

#[test]
fn changed_physics_is_refused_by_its_key() {
    let saved = run(LASER, &[]);
    let resume =
        |setting| run(LASER, &[setting]).resume_from(&stored(&saved), &saved.positions[..4]);
    for key in [
        "laser.a0=1.001",
        "laser.focus=1",
        "simulation.step=5",
        "simulation.density=2e18/cc",
        "grid.radius=21",
        "plasma.ramp_up=1",
        "solver.chi=lagged",
        "simulation.seed=2",
    ] {
        let error = resume(key).map(drop).expect_err(key);
        assert_eq!(
            (error.kind(), error.key()),
            (ErrorKind::Changed, key.split('=').next()),
            "{error}"
        );
    }
    for harmless in [
        "laser.focus=0",
        "simulation.density=1e24 m-3",
        "output.every=3",
        "checkpoint.every=2",
        "simulation.nodes=[2,2]",
        "solver.chi=centred",
    ] {
        assert_eq!(resume(harmless).unwrap().positions, saved.positions);
    }
    assert_eq!(
        resume("simulation.length=20").unwrap_err().key(),
        Some("simulation.length")
    );
    assert!(
        run(&LASER.replace("[[plasma]]", ""), &[])
            .resume_from(&stored(&saved), &[0.0])
            .is_err()
    );
}

#[test]
fn a_changed_table_is_changed_physics() {
    let [saved, same, other] =
        ["0 1\n100 1", "0;1\n100;1,0", "0 1\n100 1.01"].map(|table| with_table(table, "").unwrap());
    assert!(same.resume_from(&stored(&saved), &[0.0]).is_ok());
    assert_eq!(
        other
            .resume_from(&stored(&saved), &[0.0])
            .unwrap_err()
            .key(),
        Some("plasma[0].profile_file")
    );
}

#[test]
fn a_longer_run_keeps_the_saved_choices_seed_and_positions() {
    let text = LASER.replace("radius = 20\nxi = [-4, 8]\ncells = [200, 300]\n", "");
    let saved = run(&text, &["simulation.seed=0", "simulation.length=25"]);
    let longer = run(&text, &["simulation.seed=0", "simulation.length=1000"]);
    assert_ne!(longer.grid.radius(), saved.grid.radius());
    let resumed = longer
        .resume_from(&stored(&saved), &saved.positions)
        .unwrap();
    assert_eq!(
        (resumed.grid.radii(), resumed.xi, resumed.seed),
        (saved.grid.radii(), saved.xi, saved.seed)
    );
    assert_eq!(resumed.positions[..6], [0.0, 10.0, 20.0, 25.0, 30.0, 40.0]);
    assert_eq!(
        (resumed.positions.last(), resumed.fingerprint()),
        (Some(&1000.0), saved.fingerprint())
    );
}

#[test]
fn resuming_an_unchanged_run_keeps_every_position() {
    let saved = run(BEAM, &["plasma.start=33", "simulation.length=300"]);
    for step in 0..=saved.steps() {
        assert_eq!(
            saved
                .resume_from(&stored(&saved), &saved.positions[..=step])
                .unwrap()
                .positions,
            saved.positions
        );
    }
}
