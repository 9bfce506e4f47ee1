//! `check`, `convert`, `example` and `schema`.

use std::fs;

use crate::support::qpad;

const QPAD_DECK: &str = r#"{ ! a small laser wake
"simulation": {"grid": [32, 40], "box": {"r": [0, 12], "z": [-2.5, 5.5]}, "max_mode": 1, "n0": 1.0d18, "time": 10.1, "dt": 5,
    "iter_max": 3, "iter_reltol": 1e-3, "iter_abstol": 1e-3, "random_seed": 3},
"laser": [{"profile": ["gaussian", "sin2"], "iteration": 3, "k0": 20, "a0": 1, "w0": 3, "t_rise": 2, "t_fall": 2, "t_falt": 0}],
"species": [{"profile": ["uniform", "piecewise-linear"], "piecewise_s": [0, 20], "piecewise_fs": [1, 2], "ppc": [2, 1],
    "num_theta": 8, "q": -1, "m": 1, "density": 1, "push_type": "robust_pgc"}],
"beam": [{"profile_type": "random", "profile": ["gaussian", "gaussian", "uniform"], "gauss_center": [0.1, 0, null],
    "gauss_sigma": [0.5, 0.5, null], "range1": [-2, 2], "range2": [-2, 2], "range3": [3, 5], "uth": [1, 1, 0],
    "total_num": 500, "total_charge": 0.1, "q": -1, "m": 1, "gamma": 500}]
}"#;

#[test]
fn every_listed_example_prints_a_valid_deck() {
    let folder = tempfile::tempdir().unwrap();
    let list = qpad(folder.path(), "example").expect(0, &[]).stdout;
    assert!(list.lines().any(|line| line.starts_with("lwfa ")), "{list}");
    for name in list.lines().filter_map(|line| line.split(' ').next()) {
        fs::write(
            folder.path().join("deck.toml"),
            qpad(folder.path(), &format!("example {name}"))
                .expect(0, &[])
                .stdout,
        )
        .unwrap();
        let report = qpad(folder.path(), "check deck.toml").expect(0, &[]).stdout;
        assert!(report.ends_with("deck.toml is valid.\n"), "{report}");
    }
    qpad(folder.path(), "example lfwa").expect(2, &["lwfa"]);
}

#[test]
fn check_prints_derived_quantities_estimates_and_warnings() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("lwfa.toml"),
        qpad(folder.path(), "example lwfa").stdout,
    )
    .unwrap();
    let report = qpad(folder.path(), "check lwfa.toml --set simulation.step=100")
        .expect(0, &[])
        .stdout;
    let z_r = report.lines().find(|line| line.contains("z_R")).unwrap();
    assert!(z_r.ends_with("174.1   755.3 um"), "{z_r}");
    for words in [
        "k_p",
        "P/P_c",
        "matched spot",
        "dephasing",
        "depletion",
        "memory",
        "time",
        "warning: simulation.step",
        "with 2 warnings",
    ] {
        assert!(report.contains(words), "no {words:?} in {report}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_bad_deck_exits_2_with_key_line_and_hint_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("qpinput.json"),
        QPAD_DECK.replace("\"w0\": 3", "\"w0\": -3"),
    )
    .unwrap();
    for command in ["check", "convert", "run"] {
        let exit =
            qpad(folder.path(), command).expect(2, &["laser[0].w0", "qpinput.json:4", "hint"]);
        assert_eq!(exit.stdout, "");
    }
    qpad(folder.path(), "check absent.toml").expect(2, &["absent.toml"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_converted_deck_runs_to_the_same_history() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("qpinput.json"), QPAD_DECK).unwrap();
    let native = qpad(folder.path(), "convert qpinput.json")
        .expect(0, &[])
        .stdout;
    assert!(native.contains("t_falt (line 4): unknown key"), "{native}");
    fs::write(folder.path().join("native.toml"), native).unwrap();
    qpad(folder.path(), "run -o original").expect(0, &["t_falt"]);
    qpad(folder.path(), "run native.toml -o converted --format qpad").expect(0, &[]);
    let [original, converted] = ["original", "converted"]
        .map(|run| fs::read_to_string(folder.path().join(run).join("history.csv")).unwrap());
    assert!(original.lines().count() >= 3, "{original}");
    assert_eq!(converted, original);
}

#[test]
fn the_schema_is_json_and_the_reference_is_markdown() {
    let folder = tempfile::tempdir().unwrap();
    let schema: serde_json::Value =
        serde_json::from_str(&qpad(folder.path(), "schema").expect(0, &[]).stdout).unwrap();
    assert_eq!(schema, qsa_deck::json_schema());
    assert!(
        qpad(folder.path(), "schema --markdown")
            .expect(0, &[])
            .stdout
            .contains("| `waist` |")
    );
}

/// The runs are cut short, since it is the commands that are being tested.
#[test]
fn every_command_of_the_tutorial_works() {
    let page = fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../docs/tutorial.md"
    ))
    .unwrap();
    let blocks = |language| {
        page.split("```")
            .skip(1)
            .step_by(2)
            .filter_map(move |block| block.strip_prefix(language))
    };
    let folder = tempfile::tempdir().unwrap();
    let deck = blocks("toml\n").next().unwrap();
    fs::write(folder.path().join("stage.toml"), deck).unwrap();
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let report: Vec<String> = qpad(folder.path(), "check stage.toml")
        .stdout
        .lines()
        .map(words)
        .collect();
    for shown in blocks("text\n").next().unwrap().lines() {
        assert!(
            report.contains(&words(shown)),
            "`check` no longer prints: {shown}"
        );
    }

    fs::write(
        folder.path().join("stage.toml"),
        deck.replace("3 mm", "0.03 mm")
            .replace("1e18 cm^-3\"", "1e18 cm^-3\"\nstep = 3")
            + "particles = 1000",
    )
    .unwrap();
    for line in blocks("sh\n").flat_map(str::lines) {
        let line = line.strip_prefix("qpad ").unwrap().replace("4mm", "0.04mm");
        let (arguments, file) = line.split_once(" > ").unwrap_or((&line, "printed.txt"));
        fs::write(
            folder.path().join(file),
            qpad(folder.path(), arguments).expect(0, &[]).stdout,
        )
        .unwrap();
    }
}
