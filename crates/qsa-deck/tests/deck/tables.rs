//! Density tables from text files.

use approx::assert_relative_eq;
use qsa_deck::{Deck, Error, Run};

use crate::support::{LASER, SKIN_DEPTH};

pub fn with_table(table: impl AsRef<[u8]>, keys: &str) -> Result<Run, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("jet.txt"), table).unwrap();
    std::fs::write(
        folder.path().join("deck.toml"),
        format!("{LASER}profile_file = \"jet.txt\"\n{keys}"),
    )
    .unwrap();
    Deck::open(folder.path().join("deck.toml"))?.resolve()
}

#[test]
fn every_layout_gives_the_same_profile() {
    for table in [
        "Shot 12\n0 0\n10.5 1.5\n20 0.5",
        "0,0\r\n10.5,1.5\r\n20,0.5\r\n",
        "\u{feff}s, n\n0, 0\n1.05d1, 1.5\n20, 5e-1",
        "Jet 3 at 12 bar, 4 mm nozzle\n2024-05-01\n\ns;n\n0;0\n;\n10,5;1,5\n20;0,5;\n",
        "# s\tn\n0\t0\n\n10.5\t1.5 # peak\n! old\n20\t\t.5\n",
        "\"s\",\"n\"\n\"0\",\"0\"\n\"10,5\",\"1,5\"\n\"20\",\"0,5\"",
        "   0,0   0,0\n  10,5   1,5\n  20,0   0,5",
    ] {
        let density = with_table(table, "")
            .unwrap_or_else(|error| panic!("{error}"))
            .species
            .remove(0)
            .density;
        assert_eq!(
            [5.25, 10.5, 20.0, 21.0].map(|s| density.at(0.0, 0.0, s)),
            [0.75, 1.5, 0.5, 0.0],
            "{table}"
        );
    }
}

#[test]
fn units_come_from_the_header_or_the_deck() {
    let rows = "\n0 0\n100 4e18";
    let read = |table: Vec<u8>, keys| {
        let run = with_table(table, keys).unwrap_or_else(|error| panic!("{error}"));
        assert_relative_eq!(
            run.species[0].density.at(0.0, 0.0, 50.0 / SKIN_DEPTH),
            2.0,
            max_relative = 1e-5
        );
    };
    for header in [
        "z [um] n [cm^-3]",
        "# z (µm), density (1/cc)",
        "z_um;n_cm-3",
        "z/um\tn/cm^-3",
        "z (um), n (1/cm3)\nmeasured in May",
    ] {
        read(format!("{header}{rows}").into(), "");
    }
    read([b"z (\xb5m) n (cm-3)", rows.as_bytes()].concat(), "");
    read("z [um], n [10^18 cm^-3]\n0 0\n100 4".into(), "");
    read(rows.into(), "file_units = [\"um\", \"cm^-3\"]");
}

/// Asserts that the density is 0 at s = 0 and 4e18 cm⁻³ at 100 µm.
#[track_caller]
fn assert_ramp(table: &str, keys: &str) {
    let run = with_table(table, keys).unwrap_or_else(|error| panic!("{error}"));
    let found = run.species[0].density.at(0.0, 0.0, 50.0 / SKIN_DEPTH);
    assert!((found - 2.0).abs() < 1e-4, "{found} from\n{table}");
}

#[test]
fn a_header_names_its_columns_in_any_case_and_order_and_among_others() {
    for table in [
        "Z [MM],N [CM^-3]\n0,0\n0.1,4E18",
        "Z_M;Ne (1/CC)\n0;0\n1e-4;4e18",
        "n [cm^-3],z [mm]\n0,0\n4e18,0.1",
        "# Density (1E18 Cm-3) Position (ΜM)\n0 0\n4 100",
        "z [mm],n [cm^-3],Remarks\n0,0,\n0.1,4e18,\"fine; 5%, or so\"\n0.2,0,shot #3, again",
        "z [mm],n [cm^-3],Remarks\n0,0\n0.1,4e18",
        "Pressure,12\n\nwho,note,Electron density [m^-3],z/um\nAl,#1 ok,0,0\n,,4e24,100 # top\n,,,",
        ",z_mm,n_cm-3\n0,0,0\n1,0.1,4e18",
        "x;y;z;n;n_err\nmm;mm;mm;cm^-3;cm^-3\n7;7;0;0;1\n7;7;0,1;4e18;1",
        "# t (ms)  n (cm^-3)  err (%)  z (mm)\n5 0 1 0\n# gap\n6 4e18 1 0.1 # top",
        "# r [mm], z [mm], n [cm^-3]\n1 0 0\n1 0.1 4e18",
        "# z_mm n_cm-3 note\n0,0,no gas yet\n0.1,4e18,ok",
        "z [mm];n [cm^-3];note\n0;0;\"no gas\nyet\"\n0,1;4.0e18;5\" jet\n0,2;0;6\"",
        "z_mm,n_cm-3,T\nn vs z\n0,0,1\n0.1,4e18,1",
        "Profile, z, n\nz_mm n_cm-3 T\n0 0 1\n0.1 4e18 1",
        "Run 5; z; n\n#\tz (mm), density (1/cc)\n0\t\t0\n0.1\t\t4e18",
        "#\tz [mm]\tn [cm^-3]\tT [K]\n0\t0\t300\n0.1\t4e18\t300",
        "T\t\tz_mm\tn_cm-3\n300\t0\t0\n300\t\t0.1\t4e18",
        "| Bemerkung | Dichte [cm^-3] | Ort [mm] |\n|--|--|--|\n| | 0 | 0 |\n| gut | 4e18 | 0,1 |",
        "M Smith\nDensity against z\nz [mm], n [cm^-3]\nn and z were smoothed\n0 0\n0.1 4e18",
    ] {
        assert_ramp(table, "");
    }
}

#[test]
fn a_key_picks_the_columns_that_are_unclear() {
    let rows = "9,0,0,0\n9,1e18,0.1,4e18";
    let headed = format!("t,n raw [cm^-3],Where [mm],n fit [cm^-3]\n{rows}");
    for picked in [r#"["where", "N_fit"]"#, r#"[3, "n fit [cm^-3]"]"#, "[3, 4]"] {
        assert_ramp(&headed, &format!("profile_columns = {picked}"));
    }
    assert_ramp(
        rows,
        "profile_columns = [3, 4]\nfile_units = [\"mm\", \"cm^-3\"]",
    );
    for picked in [r#"["z", "n fit"]"#, "[3, 5]", "[3, 3]", "[0, 1]"] {
        let error = with_table(&headed, &format!("profile_columns = {picked}")).unwrap_err();
        assert!(error.to_string().contains("profile_columns"), "{error}");
    }
}

#[test]
fn a_radial_table_takes_the_radius() {
    let table = "z,r,n\n0,0,1\n30,2,0.5";
    let run = with_table(table, "radial_profile_file = \"jet.txt\"").unwrap();
    assert_eq!(run.species[0].density.at(1.0, 0.0, 15.0), 0.75 * 0.75);
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused_at_its_row() {
    for (table, line, words) in [
        ("0;0\n1,250;1\n2,500;1", 2, "decimals or thousands"),
        ("0;0\n1,5;1\n2.5;1", 3, "one decimal mark"),
        ("0,0,0,0\n1,5,1,5", 1, "4 columns"),
        ("0 0\n2 1\n1 1", 3, "sort"),
        ("0 0\n1 NaN\n2 1", 2, "not a finite number"),
        ("0 NaN\n1 1\n2 1", 1, "not a finite number"),
        ("s,n\nn/a,0\n1,1\n2,1", 2, "not a finite number"),
        ("0,0\n#DIV/0!,1\n2,1", 2, "not a finite number"),
        ("z,n_e,n_i\n0,0,0\n1,1,1", 1, "profile_columns"),
        ("N,z [um],Dichte [cm^-3]\n1,0,0\n2,1,1", 1, "either could"),
        ("z,n,note\n0,0,ok\n0,5,1,ok", 3, "4 columns"),
        ("z,n,T\n0,0,1\n1,,1", 3, "empty cell"),
        (
            "z,T,n,a,b\n0,x,-,y,y\n1,x,1,y,y\n2,x,1,y,y",
            2,
            "not a finite",
        ),
        ("z T n p\n0 1 0 7\n1 1 7", 3, "3 columns"),
        ("shot z n\nA 0 0\nB 2 1 1", 3, "4 columns"),
        ("# columns: z n T\n0 0 5\n1 1 5", 1, "4 headings"),
        (
            "z,n,a,b\n0,0,x,y\nz,n,a,b\n1,1,x,y\n2,1,x,y",
            3,
            "not a finite",
        ),
        ("# POSITIONS IN MM\n0 0\n1 1", 1, "file_units"),
        ("0;0\n0,5;1.250", 2, "one decimal mark"),
        ("a,0,0\nb,1,1", 1, "3 columns"),
        ("0,\n1,1\n2,1", 1, "1 columns"),
        ("0 0\n1 1\n2", 3, "1 columns"),
        ("0 0\n1 -1", 2, "negative"),
        ("0 0\n1 1e18", 2, "file_units"),
        ("# positions are in mm\n0 0\n1 1", 1, "file_units"),
        ("z, n [cm^-3]\n0 0\n1 1e18", 1, "file_units"),
        ("z [inch], n\n0 0\n1 1", 1, "header"),
    ] {
        let error = with_table(table, "").map(drop).expect_err(table);
        assert_eq!(
            (error.key(), error.line()),
            (Some("plasma[0].profile_file"), Some(line)),
            "{error}"
        );
        assert!(error.to_string().contains(words), "no {words:?} in {error}");
    }
    let table = "z [mm], n [cm^-3]\n0 0\n1 1e18";
    assert_eq!(
        with_table(table, "file_units = [\"um\", \"cm^-3\"]")
            .unwrap_err()
            .key(),
        Some("plasma[0].file_units[0]")
    );
    assert_eq!(
        with_table(table, "density = 2").unwrap_err().key(),
        Some("plasma[0].density")
    );
}
