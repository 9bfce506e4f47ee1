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
        ("n,s\n0,0\n1,20", 1, "swap"),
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
