//! What QPAD runs beyond its manual, and decks that only look like its own.

use qsa_deck::{ErrorKind, Level, Quantity, Source};

use crate::support::{LASER, QPAD, deck, error, notes, run};

const SMALL: &str = r#"{"simulation": {"grid": [32, 64], "max_mode": 0, "box": {"r": [0, 5], "z": [-3, 7]},
  "time": 10.1, "dt": 10},
"beam": [{"profile": ["gaussian", "gaussian", "gaussian"], "ppc": [1, 1, 1], "num_theta": 8, "random_theta": false,
  "q": -1, "m": 1, "gamma": 1000, "density": 0.1, "gauss_center": [0, 0, 0], "gauss_sigma": [0.7, 0.7, 0.7],
  "range1": [-2, 2], "range2": [-2, 2], "range3": [-2, 2], "diag": [{"name": [], "ndump": 1}]}],
"species": [{"profile": ["analytic", "analytic"], "math_func": "1", "ppc": [2, 2], "num_theta": 4,
  "q": -1, "m": 1, "density": 1,
  "diag": [{"name": ["charge_cyl_m"], "ndump": 1}, {"name": ["raw"], "ndump": 1, "psample": 10}]}]}"#;

fn with_formula(formula: &str) -> String {
    SMALL.replace("\"1\"", &format!("\"{formula}\""))
}

#[test]
fn equality_binds_looser_than_order_in_a_qpad_deck_only() {
    for (formula, in_qpad, native) in [
        ("0==1<2", 0.0, 1.0),
        ("1 == z >= 2 == 1", 1.0, 0.0),
        (
            "if(2 != z > 0 && 1, 3, 4) + (1 == (0 == z < 5) < 1)",
            4.0,
            4.0,
        ),
        ("max(2 == z < 1, 0) + (z > 1 == 1)", 1.0, 1.0),
        ("max(1 == z > 1, 0)", 1.0, 0.0),
    ] {
        let at_2 = |text: &str| run(text, &[]).species[0].density.at(0.0, 0.0, 2.0);
        let text = with_formula(formula);
        assert_eq!(at_2(&text), in_qpad, "{formula}");
        assert_eq!(
            at_2(&deck(&text, &[]).unwrap().to_native().unwrap()),
            in_qpad
        );
        assert_eq!(
            at_2(&format!("{LASER}formula = \"{formula}\"")),
            native,
            "{formula}"
        );
    }
    // A checkpoint holds the text, so one with no such chain must stay as it was written.
    let plain = "if(z == 2 || z < 1 , 1, z<3 != 0)";
    let resolved = run(&with_formula(plain), &[]).resolved();
    assert_eq!(resolved["plasma"][0]["formula"], plain);
}

#[test]
fn a_power_is_real_with_a_warning_where_qpad_would_cut_it() {
    for (formula, value, warns) in [
        ("2^1.9", 2f64.powf(1.9), true),
        ("(z*z)^(1/2)", 4.0, true),
        ("2^z", 16.0, true),
        ("z^2 * 2^-(1+1) + z^2.0 * 0.5", 12.0, false),
        ("pow(z, 0.5)", 2.0, false),
    ] {
        let run = run(&with_formula(formula), &[]);
        assert_eq!(run.species[0].density.at(0.0, 0.0, 4.0), value);
        assert_eq!(
            notes(&run, Level::Warning).contains("exponent"),
            warns,
            "{formula}"
        );
    }
    let elsewhere = QPAD
        .replace("20 - 2 * xi", "2^xi")
        .replace("y^2) * z", "y^2) * z^0.5");
    let warnings = notes(&run(&elsewhere, &[]), Level::Warning);
    assert_eq!(
        warnings.matches("cuts the exponent").count(),
        2,
        "{warnings}"
    );
}

#[test]
fn psample_does_not_thin_a_plasma() {
    let dumps = run(SMALL, &[]).output.dumps;
    let raw = Quantity::Particles(Source::Plasma(0));
    assert_eq!(
        dumps
            .iter()
            .find(|dump| dump.quantity == raw)
            .unwrap()
            .sample,
        1
    );
}

#[test]
fn loose_values_are_read_as_qpad_reads_them() {
    let with = |keys: &str| {
        run(
            &SMALL.replace("\"time\"", &format!("{keys}, \"time\"")),
            &[],
        )
    };
    assert!(
        !with(r#""dump_restart": 0, "ndump_restart": -1"#)
            .checkpoint
            .enabled
    );
    assert!(with(r#""dump_restart": 1"#).checkpoint.enabled);
    assert!(with(r#""dump_restart": "true""#).checkpoint.enabled);
    assert_eq!(with(r#""n0": 0"#).units.density_si(), 1e24);
    for (asked, passes) in [("0", 1), ("-1", 1), ("\"7\"", 7), ("100000", 1000)] {
        assert_eq!(
            with(&format!("\"iter_max\": {asked}")).wake.max_passes,
            Some(passes)
        );
    }
    let seeds = [-1, -1, -2, 1].map(|seed| with(&format!("\"random_seed\": {seed}")).seed);
    assert!(
        seeds[0] == seeds[1] && !seeds[2..].contains(&seeds[0]),
        "{seeds:?}"
    );
    assert_eq!(
        error(QPAD, &["simulation.n0=0"]).key(),
        Some("simulation.n0")
    );

    let run = run(SMALL, &["species.neutralized=0", "species.ppc=[3,2,2]"]);
    assert!(!run.species[0].kind.has_background());
    assert_eq!(run.species[0].kind.lattice().rings_a_cell(), 3);
}

#[test]
fn a_quantity_that_a_section_lacks_is_a_warning() {
    let text = SMALL.replace("\"charge_cyl_m\"", "\"jz_cyl_m\", \"charge_cyl_m\"");
    let run = run(&text, &[]);
    let said: String = run.notes.iter().map(ToString::to_string).collect();
    assert!(
        notes(&run, Level::Warning).contains("\"jz_cyl_m\" is not a quantity"),
        "{said}"
    );
    assert!(!said.contains("did you mean"), "{said}");
    assert_eq!(
        run.output.dumps[0].quantity,
        Quantity::Density(Source::Plasma(0))
    );
}

#[test]
fn what_is_for_another_code_or_a_branch_is_refused_by_name() {
    let with_list = |name: &str, counter: &str| {
        SMALL
            .replace(
                "\"beam\"",
                &format!("\"{name}\": [{{\"element\": 3}}], \"beam\""),
            )
            .replace("\"time\"", &format!("{counter} \"time\""))
    };
    let quickpic =
        r#"{"simulation": {"indx": 6, "box": {"x": [-5, 5]}}, "beam": [{"profile": 0}]}"#;
    for (text, words) in [
        (
            with_list("neutral2s", ""),
            "`neutral2s` belongs to a branch",
        ),
        (
            with_list("ions", "\"nions\": 1,"),
            "`ions` belongs to a branch",
        ),
        (quickpic.into(), "QuickPIC"),
        (
            SMALL.replace(r#"["analytic", "analytic"]"#, "0"),
            "QPAD 1.4 or earlier",
        ),
        (SMALL.replace("\"dt\"", "\"dz\""), "`dev` branch"),
    ] {
        let error = error(&text, &[]);
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert!(error.message().contains(words), "{error}");
    }
    let unused = run(&with_list("neutral2s", "\"nneutral2s\": 0,"), &[]);
    assert!(notes(&unused, Level::Remark).contains("neutral2s"));
}
