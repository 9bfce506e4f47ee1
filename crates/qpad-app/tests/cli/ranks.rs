//! Runs under a real `mpirun`, with more ranks than cores.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use approx::assert_relative_eq;
use qsa_io::Table;
use qsa_io::checkpoint::Checkpoints;

use crate::results::{
    LOCAL_MPI, Numbers, assert_one_error, assert_same_bits, desk, rows, send_signal, wait_for,
};
use crate::run::BLOW_UP;
use crate::support::{Exit, qpad};

fn mpirun(folder: &Path, ranks: usize, arguments: &str) -> Command {
    let mut command = Command::new("mpirun");
    command
        .current_dir(folder)
        .envs(LOCAL_MPI)
        .args(["-np", &ranks.to_string()]);
    command
        .arg(env!("CARGO_BIN_EXE_qpad"))
        .args(arguments.split_whitespace());
    command
}

fn on_nodes(folder: &Path, [radial, stages]: [usize; 2], arguments: &str) -> Exit {
    let line = format!("run deck.toml --set simulation.nodes=[{radial},{stages}] {arguments}");
    Exit::of(&mut mpirun(folder, radial * stages, &line))
}

#[test]
fn one_to_five_stages_give_the_serial_bits() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml --threads 1").expect(0, &[]);
    for (ranks, threads) in [(1, 1), (2, 1), (3, 1), (4, 1), (5, 1), (2, 3)] {
        let line = format!("run deck.toml -o ranks --overwrite --threads {threads}");
        let said = Exit::of(&mut mpirun(desk, ranks, &line))
            .expect(0, &[])
            .stderr;
        assert_eq!(said.matches("12 steps").count(), 1, "{said}");
        assert_same_bits(desk, "ranks", "deck");
    }
}

#[test]
fn more_ranks_than_steps_and_a_nodes_that_does_not_match_are_no_obstacle() {
    let desk = desk();
    let short = "run --set simulation.time=5.1 --set simulation.nodes=[4,8]";
    qpad(desk.path(), &format!("{short} -o serial")).expect(0, &["does not match"]);
    Exit::of(&mut mpirun(desk.path(), 4, &format!("{short} -o ranks")))
        .expect(0, &["does not match the 4"]);
    assert_same_bits(desk.path(), "ranks", "serial");
}

#[test]
fn ranks_with_runs_of_their_own_are_refused_unless_they_are_serial() {
    let desk = desk();
    let farm = |flag: &str| {
        let run = format!("run deck.toml --set simulation.length=10 --threads 1 {flag} -o");
        let mut command = mpirun(desk.path(), 1, &format!("{run} a : -np 1"));
        command.arg(env!("CARGO_BIN_EXE_qpad"));
        Exit::of(command.args(run.split_whitespace()).arg("b"))
    };
    assert_one_error(&farm("").expect(2, &["ranks 0 and 1", "--serial"]).stderr);
    farm("--serial").expect(0, &[]);
    assert_same_bits(desk.path(), "a", "b");
}

#[test]
fn radial_splits_agree_with_the_serial_run() {
    let desk = desk();
    let desk = desk.path();
    let short = "--set simulation.length=30";
    qpad(desk, &format!("run deck.toml {short}")).expect(0, &[]);
    let serial = Numbers::read(desk.join("deck"));
    for (nodes @ [radial, stages], threads) in [
        ([2, 1], 1),
        ([3, 1], 1),
        ([4, 1], 1),
        ([2, 2], 1),
        ([2, 1], 2),
    ] {
        let name = format!("{radial}x{stages}x{threads}");
        let layout = format!("nodes = [{radial}, {}]", stages * threads);
        on_nodes(
            desk,
            nodes,
            &format!("{short} --threads {threads} -o {name}"),
        )
        .expect(0, &[&layout]);
        Numbers::read(desk.join(name)).assert_near(&serial, 1e-10);
    }
    assert_same_bits(desk, "2x2x1", "2x1x1");
    assert_same_bits(desk, "2x1x2", "2x1x1");
}

#[test]
fn a_measured_gas_with_moving_ions_crosses_ranks_and_a_checkpoint() {
    // The beam draws light ions across the pieces of the radius, and the laser then ionizes them further.
    const DECK: &str = r#"
        simulation = { density = "1e18 cm^-3", length = 6, step = 2 }
        grid = { radius = 3, xi = [-1, 3], cells = [60, 100], max_mode = 0 }
        solver = { shortcuts = 0 }
        beam = [{ charge = "200 pC", gamma = 1e4, size = 0.7, length = 0.3, particles = 4000 }]
        laser = [{ k0 = 40, a0 = 0.15, waist = 1.5, duration = 0.5, center = 2 }]
        gas = [{ element = "He", density = 0.01, ions = { mass = 150 }, map_file = "map.csv" }]
        output = { every = 1, quantities = ["Ez", "gas1.ions", "gas1.density"] }
    "#;
    let desk = tempfile::tempdir().unwrap();
    let desk = desk.path();
    fs::write(desk.join("deck.toml"), DECK).unwrap();
    fs::write(desk.join("map.csv"), "r,s,n\n0,0,1\n3,0,2\n0,9,2\n3,9,1").unwrap();
    qpad(desk, "run deck.toml -o whole").expect(0, &[]);
    on_nodes(desk, [3, 1], "--set simulation.length=2").expect(0, &[]);
    on_nodes(desk, [2, 2], "--resume").expect(0, &["from step 1"]);
    Numbers::read(desk.join("deck")).assert_near(&Numbers::read(desk.join("whole")), 1e-9);
}

#[test]
fn a_designed_beam_with_every_effect_crosses_ranks_and_a_checkpoint() {
    const DECK: &str = r#"
        simulation = { density = "1e18 cm^-3", length = 120, step = 20 }
        grid = { radius = 5, xi = [-2, 5], cells = [60, 100], max_mode = 0 }
        plasma = [{}]
        element = [{ kind = "solenoid", start = 30, length = 55, field = "200 T" }]
        output = { every = 0 }
        [[beam]]
        charge = 12
        gamma = 1e4
        size = 0.2
        length = 0.5
        particles = 4000
        [[beam]]
        name = "w"
        current = "flatten"
        length = 0.5
        center = 3.5
        gamma = 400
        emittance = 1
        beta = "matched"
        particles = 2000
        radiation_reaction = true
        scattering = true
        track = [7, 1000]
    "#;
    let desk = tempfile::tempdir().unwrap();
    let desk = desk.path();
    fs::write(desk.join("deck.toml"), DECK).unwrap();
    let searching = qpad(desk, "run deck.toml -o whole").expect(0, &["searching", "at the head"]);
    on_nodes(desk, [1, 3], "--set simulation.length=60").expect(0, &[]);
    let resumed = on_nodes(desk, [1, 2], "--resume").expect(0, &["from step 4"]);
    assert!(
        !resumed.stderr.contains("searching"),
        "{}",
        searching.stderr
    );
    on_nodes(desk, [2, 1], "-o split").expect(0, &[]);
    for file in ["tracks_w.csv", "radiation.csv"] {
        let [whole, resumed, split] =
            ["whole", "deck", "split"].map(|run| Table::read(desk.join(run).join(file)).unwrap());
        assert!(whole == resumed && whole.rows().len() > 20, "{file}");
        assert_relative_eq!(
            whole.rows().concat()[..],
            split.rows().concat()[..],
            max_relative = 1e-5,
            epsilon = 1e-30
        );
    }
    // They are results, which another run replaces.
    qpad(
        desk,
        "run deck.toml --overwrite --set beam.w.track=0 --set beam.w.radiation_reaction=false",
    )
    .expect(0, &[]);
    assert!(
        ["tracks_w.csv", "radiation.png"]
            .iter()
            .all(|file| !desk.join("deck").join(file).exists())
    );
}

#[test]
fn a_checkpoint_passes_between_any_layouts() {
    let desk = desk();
    let desk = desk.path();
    qpad(desk, "run deck.toml -o whole").expect(0, &[]);
    on_nodes(desk, [3, 1], "--set simulation.length=20").expect(0, &[]);
    on_nodes(desk, [2, 2], "--resume --wall-time 1us").expect(3, &["from step 4", "at step 5"]);
    on_nodes(desk, [1, 3], "--resume --set simulation.length=40").expect(0, &["from step 5"]);
    qpad(desk, "run deck.toml --resume").expect(0, &["from step 8"]);
    Numbers::read(desk.join("deck")).assert_near(&Numbers::read(desk.join("whole")), 1e-10);
}

#[test]
fn an_injected_bunch_passes_through_ranks_and_checkpoints() {
    let desk = desk();
    let desk = desk.path();
    let deck = qsa_deck::example("ionization-injection").unwrap().text;
    std::fs::write(
        desk.join("deck.toml"),
        deck.replace(
            "length = \"1000 um\"",
            "length = \"240 um\"\nstep = \"20 um\"",
        ),
    )
    .unwrap();
    qpad(desk, "run deck.toml -o whole --threads 1").expect(0, &[]);
    on_nodes(desk, [1, 2], "--wall-time 1us").expect(3, &[]);
    for _ in 0..8 {
        qpad(desk, "run deck.toml --resume --threads 1 --wall-time 1us").expect(3, &[]);
    }
    on_nodes(desk, [1, 3], "--resume").expect(0, &[]);
    assert_same_bits(desk, "deck", "whole");

    // Each piece of a split grid thins its own particles, so those differ.
    on_nodes(desk, [2, 1], "-o split").expect(0, &[]);
    let last = |run: &str, column: &str| {
        let history = qsa_io::History::of_run(desk.join(run)).read().unwrap();
        *history.column(column).unwrap().last().unwrap()
    };
    for column in ["injected_charge_pC", "injected_energy_MeV"] {
        let ratio = last("split", column) / last("whole", column);
        assert!((ratio - 1.0).abs() < 0.01, "{column}: {ratio}");
    }
}

#[test]
fn ranks_save_and_stop_on_the_signal_that_mpirun_forwards() {
    let desk = desk();
    let (desk, folder) = (desk.path(), desk.path().join("deck"));
    // Every rank would draw a seed of its own.
    let endless = "run deck.toml --set simulation.length=1e5 --set simulation.nodes=[2,2] --set simulation.seed=0";
    let mut child = mpirun(desk, 4, endless)
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_for(&mut child, || rows(&folder) > 2);
    send_signal(&child, "USR1");
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert_eq!(
        Checkpoints::of_run(&folder).steps().unwrap().last(),
        Some(&rows(&folder))
    );

    let seed = qsa_io::RunInfo::read(&folder).unwrap().seed;
    qpad(
        desk,
        &format!("run deck.toml --set simulation.seed={seed} --set simulation.length=0 -o serial"),
    )
    .expect(0, &[]);
    let [ranks, serial] =
        [folder, desk.join("serial")].map(|run| Numbers::read(run).0["bunch_emittance_x_um"][0]);
    assert!((ranks / serial - 1.0).abs() < 1e-10);
}

#[test]
fn a_failure_on_one_rank_ends_them_all_with_one_message() {
    let desk = desk();
    let desk = desk.path();
    // Only the first member of the second team meets a file in place of a folder.
    fs::write(
        desk.join("deck.toml"),
        include_str!("deck.toml").replace("length = 60", "length = 1e5"),
    )
    .unwrap();
    fs::create_dir(desk.join("walled")).unwrap();
    fs::write(desk.join("walled/checkpoints"), "").unwrap();
    assert_one_error(
        &on_nodes(desk, [2, 2], "-o walled --set checkpoint.every=3")
            .expect(1, &["cannot write", "checkpoints"])
            .stderr,
    );
    assert_eq!(rows(&desk.join("walled")), 3);

    assert_one_error(
        &on_nodes(desk, [2, 2], BLOW_UP)
            .expect(1, &["not finite at step 5"])
            .stderr,
    );
    assert_eq!(Numbers::read(desk.join("deck")).0["step"].len(), 5);
    assert_one_error(
        &on_nodes(desk, [1, 3], "")
            .expect(2, &["--overwrite"])
            .stderr,
    );
    assert_one_error(
        &on_nodes(desk, [1, 3], "--set laser.a1=3")
            .expect(2, &["a1"])
            .stderr,
    );
}
