//! Tables of a density in r and s.

use approx::assert_relative_eq;
use qsa_deck::{Deck, Error, Level, Run};

use crate::reruns::stored;
use crate::support::{LASER, SKIN_DEPTH, notes};

const PLAIN: &str = "r s n\n0 0 1\n4 0 3\n0 50 2\n4 50 0\n";

fn with_map(table: &str, keys: &str) -> Result<Run, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("map.csv"), table).unwrap();
    let deck = format!(
        "{}map_file = \"map.csv\"\n{keys}",
        LASER.replace("step = 10", "")
    );
    std::fs::write(folder.path().join("deck.toml"), deck).unwrap();
    Deck::open(folder.path().join("deck.toml"))?.resolve()
}

#[track_caller]
fn read(table: &str, keys: &str) -> Run {
    with_map(table, keys).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_layout_gives_the_same_map() {
    for (table, keys) in [
        (PLAIN, ""),
        ("Shot 12\nne;z;radius\n0;50;4\n1;0;0\n2,0;50;0\n3;0;4", ""),
        ("# z r n T\n0 0 1 9\n50 0 2 9\n0 4 3 9\n50 4 0 9", ""),
        ("0,0,1\n0,4,3\n50,0,2\n50,4,0", "map_columns = [2, 1, 3]"),
        (
            "x,y,fit\n0,0,1\n0,4,3\n50,0,2\n50,4,0",
            "map_columns = [\"y\", \"x\", \"fit\"]",
        ),
        ("r s n\n0 -20 1\n4 -20 3\n0 30 2\n4 30 0", "map_shift = 20"),
        ("r s n\n0 0 0.5\n4 0 1.5\n0 50 1\n4 50 0", "density = 2"),
        ("r s n\n-4 0 2\n0 0 1\n4 0 4\n-4 50 0\n0 50 2\n4 50 0", ""),
        ("r s n\n1 0 1.125\n4 0 3\n1 50 1.875\n4 50 0", ""),
    ] {
        let density = &read(table, keys).species[0].density;
        let points = [
            [0.0, 0.0],
            [2.0, 0.0],
            [9.0, 0.0],
            [0.0, 25.0],
            [4.0, 25.0],
            [0.0, 51.0],
        ];
        assert_eq!(
            points.map(|[r, s]| density.at(0.0, r, s)),
            [1.0, 1.5, 3.0, 1.5, 1.5, 0.0],
            "{table}"
        );
    }
}

#[test]
fn each_column_has_its_own_unit() {
    let rows = "0,0,1\n40,0,3\n0,0.2,2\n40,0.2,0";
    for run in [
        read(&format!("r [um],z [mm],ne [1e17 cm^-3]\n{rows}"), ""),
        read(
            &format!("r,z,ne\n{rows}"),
            "map_units = [\"um\", \"mm\", \"1e23 m^-3\"]",
        ),
    ] {
        let density = run.species[0]
            .density
            .at(20.0 / SKIN_DEPTH, 0.0, 50.0 / SKIN_DEPTH);
        assert_relative_eq!(density, 0.15, max_relative = 1e-5);
        assert!(notes(&run, Level::Remark).contains("out to 40 um"));
    }
}

#[test]
fn a_map_that_could_be_misread_is_refused_by_its_cause() {
    let in_lab_units = "r [um],z [mm],n [cm^-3]\n0,0,1e18\n40,0,1e18\n0,1,1e18\n40,1,1e18";
    for (table, keys, cause) in [
        ("0 0 1\n4 0 3\n0 50 2\n4 50 0", "", "map_columns"),
        ("z n\n0 1\n50 2", "", "three columns"),
        ("r/z,0,25,50\n0,1,1,1\n4,2,2,2", "", "no matrix"),
        (PLAIN, "map_columns = [1, 1, 3]", "three columns"),
        (
            "r s n\n0 0 1\n4 0 3\n0 50 2",
            "",
            "no row for r = 4 at s = 50",
        ),
        (&format!("{PLAIN}4 0 3"), "", "of an earlier row"),
        ("r s n\n0 0 1\n4 0 3", "", "two or more rising positions"),
        (&PLAIN.replace(" 3", " -3"), "", "negative density"),
        (&PLAIN.replace(" 3", " nan"), "", "not a finite number"),
        (&PLAIN.replace(" 3", " 3e18"), "", "map_units"),
        (
            &PLAIN.replace("\n0 ", "\n3 "),
            "",
            "does not reach the axis",
        ),
        (
            &PLAIN.replace("\n4 ", "\n4e-5 "),
            "",
            "far smaller than a plasma wavelength",
        ),
        (
            &in_lab_units.replace(" [um]", ""),
            "map_columns = [1, 2, 3]",
            "map_units",
        ),
        (in_lab_units, "density = 2", "would multiply"),
        (in_lab_units, "channel = \"matched\"", "would multiply"),
        (
            in_lab_units,
            "profile = [[0, \"1e18 cm^-3\"], [9, 0]]",
            "would multiply",
        ),
        (PLAIN, "map_record = \"n\"", "map_record"),
    ] {
        let said = with_map(table, keys)
            .map(drop)
            .expect_err(table)
            .to_string();
        assert!(said.contains(cause), "{table}\n{said}");
    }
}

#[test]
fn what_the_run_will_not_see_earns_a_warning() {
    let warnings = |table: &str| notes(&read(table, ""), Level::Warning);
    assert_eq!(warnings(PLAIN), "");
    assert!(
        warnings("r s n\n0 -50 1\n4 -50 1\n0 50 1\n4 50 1")
            .contains("50 % of it lies before s = 0")
    );
    assert!(
        warnings("r s n\n-4 0 1\n0 0 1\n4 0 3\n-4 50 1\n0 50 1\n4 50 1").contains("up to 50.0 %")
    );
    assert!(
        warnings("r_um s_um n_m^-3\n0 0 1e18\n4 0 1e18\n0 50 1e18\n4 50 1e18")
            .contains("check its unit")
    );
}

#[test]
fn steps_land_on_one_dense_row_among_thousands() {
    let row = |k: u32| {
        let (s, density) = (0.025 * f64::from(k), if k == 1237 { 3 } else { 1 });
        format!("0 {s} {density}\n4 {s} {density}\n")
    };
    let run = read(
        &format!("r s n\n{}", (0..3000).map(row).collect::<String>()),
        "",
    );
    for k in [1236.0, 1237.0, 1238.0, 2999.0] {
        assert!(
            run.positions.iter().any(|s| (s - 0.025 * k).abs() < 1e-6),
            "{k}"
        );
    }
}

#[test]
fn a_changed_map_is_changed_physics() {
    let saved = stored(&read(PLAIN, ""));
    assert!(
        read(&PLAIN.replace(' ', ";"), "")
            .resume_from(&saved, &[0.0])
            .is_ok()
    );
    for other in [PLAIN.replace(" 3", " 3.01"), PLAIN.replace("\n4 ", "\n5 ")] {
        let error = read(&other, "").resume_from(&saved, &[0.0]).unwrap_err();
        assert_eq!(error.key(), Some("plasma[0].map_file"));
    }
}
