//! Every fault names its key and its line, and says what to do.

use qsa_deck::{Deck, Dialect, ErrorKind, limits};

use crate::support::{BEAM, LASER, error, run};

#[test]
fn bad_values_name_key_line_and_remedy() {
    for (from, to, key, line, words) in [
        ("step = 10", "step = 0", "simulation.step", 4, "above zero"),
        (
            "step = 10",
            "step = \"atuo\"",
            "simulation.step",
            4,
            "`auto`",
        ),
        ("length = 100\n", "", "simulation.length", 1, "add length"),
        ("\"1e18 cm^-3\"", "1e18", "simulation.density", 2, "cm^-3"),
        (
            "\"1e18 cm^-3\"",
            "\"-1e18 cm^-3\"",
            "simulation.density",
            2,
            "cm^-3",
        ),
        (
            "waist = 4",
            "waist = -4",
            "laser[0].waist",
            15,
            "above zero",
        ),
        ("waist = 4", "waist = nan", "laser[0].waist", 15, "finite"),
        ("waist = 4", "waist = \"14 fs\"", "laser[0].waist", 15, "um"),
        (
            "waist = 4",
            "waist = \"14 Mm\"",
            "laser[0].waist",
            15,
            "not a unit",
        ),
        (
            "waist = 4",
            "waist = \"1,400 um\"",
            "laser[0].waist",
            15,
            "thousands",
        ),
        ("waist = 4", "waist = 14 um", "waist", 15, "quotes"),
        (
            "waist = 4",
            "wiast = 4",
            "laser[0].wiast",
            15,
            "did you mean `waist`?",
        ),
        (
            "waist = 4",
            "waist = 4\nstep = 1",
            "laser[0].step",
            16,
            "simulation.step",
        ),
        (
            "waist = 4",
            "waist = 4\nrise = 1",
            "laser[0].rise",
            16,
            "no effect",
        ),
        (
            "waist = 4",
            "waist = 4\nshape = \"guassian\"",
            "laser[0].shape",
            16,
            "`gaussian`",
        ),
        (
            "a0 = 1",
            "a0 = 1\nenergy = \"1 J\"",
            "laser[0].energy",
            15,
            "together with `a0`",
        ),
        (
            "a0 = 1",
            "a0 = 1\nazimuthal_index = 1",
            "grid.max_mode",
            10,
            "at least 1",
        ),
        (
            "a0 = 1",
            "a0 = 1\nchirp = [100]",
            "laser[0]",
            12,
            "wave number",
        ),
        ("[-4, 8]", "[8, -4]", "grid.xi", 8, "[lower, upper]"),
        ("[200, 300]", "[200.5, 300]", "grid.cells[0]", 9, "integer"),
        ("[[plasma]]", "[[plasmas]]", "plasmas", 18, "`plasma`"),
        (
            "[[plasma]]",
            "[[plasma]]\ndensity = 1e18",
            "plasma[0].density",
            19,
            "no unit",
        ),
        (
            "[[plasma]]",
            "[[plasma]]\nprofile = [[0, 0],\n[9, 1],\n[5, 1]]",
            "plasma[0].profile[2]",
            21,
            "sort",
        ),
        (
            "[[plasma]]",
            "[[plasma]]\nformula = \"sqrt(50 - s)\"",
            "plasma[0].formula",
            19,
            "not finite",
        ),
        (
            "[[plasma]]",
            "[[plasma]]\nprofile_file = \"absent.txt\"",
            "plasma[0].profile_file",
            19,
            "absent.txt",
        ),
        (
            "[[plasma]]",
            "[[plasma]]\nname = \"laser1\"",
            "plasma[0].name",
            19,
            "in use",
        ),
        (
            "[[plasma]]",
            "[[gas]]\nelement = \"Uu\"",
            "gas[0].element",
            19,
            "He",
        ),
        (
            "[[plasma]]",
            "[output]\nquantities = [\"Ezz\"]",
            "output.quantities[0]",
            19,
            "`Ez`",
        ),
        (
            "[[plasma]]",
            "[output]\nxi = [20, 30]",
            "output.xi",
            19,
            "overlap",
        ),
    ] {
        let error = error(&LASER.replacen(from, to, 1), &[]);
        assert_eq!(
            (error.key(), error.line()),
            (Some(key), Some(line)),
            "{error}"
        );
        assert!(
            error.hint().is_some() && error.to_string().contains(words),
            "no {words:?} in {error}"
        );
    }
}

#[test]
fn an_error_shows_its_line() {
    let shown = error(&LASER.replace("waist = 4", "waist = -4"), &[]).to_string();
    assert!(
        shown.starts_with("laser[0].waist (line 15): must be positive, but is -4"),
        "{shown}"
    );
    assert!(
        shown.contains("deck:15:1") && shown.contains("15 | waist = -4"),
        "{shown}"
    );
}

#[test]
fn units_and_gases_need_the_reference_density() {
    let unscaled = LASER.replace("density = \"1e18 cm^-3\"", "");
    assert_eq!(run(&unscaled, &[]).units.density_si(), 1e24);
    for setting in ["laser.waist=14um", "gas.element=He"] {
        assert!(
            error(&unscaled, &[setting])
                .to_string()
                .contains("simulation.density")
        );
    }
}

#[test]
fn a_later_format_is_refused_by_its_version() {
    let error = error(&format!("version = 2\nnew_key = 1\n{LASER}"), &[]);
    assert_eq!(
        (error.kind(), error.key()),
        (ErrorKind::Unsupported, Some("version"))
    );
}

#[test]
fn input_past_a_limit_is_refused() {
    let nested = format!("plasma.formula={}1{}", "(".repeat(2000), ")".repeat(2000));
    let signs = format!("plasma.formula={}s", "-".repeat(5000));
    let long = format!("plasma.formula=s{}", "+1".repeat(limits::FORMULA_BYTES));
    for (text, setting, key) in [
        (LASER, "grid.cells=[1000000,1000000]", "grid.cells"),
        (LASER, "grid.cells=[1e12,10]", "grid.cells"),
        (LASER, "simulation.step=1e-9", "simulation.step"),
        (LASER, &nested, "plasma.formula"),
        (LASER, &signs, "plasma.formula"),
        (LASER, &long, "plasma.formula"),
        (BEAM, "beam.particles=1e11", "beam.particles"),
        (BEAM, "simulation.length=1e12", "simulation.step"),
    ] {
        let error = error(text, &[setting]);
        assert_eq!(
            (error.kind(), error.key()),
            (ErrorKind::TooLarge, Some(key)),
            "{error}"
        );
    }
    for (start, dialect) in [("a = ", Dialect::Native), ("{\"a\": ", Dialect::Qpad)] {
        assert!(Deck::parse(&format!("{start}{}", "[".repeat(100_000)), dialect).is_err());
    }
}

#[test]
fn a_file_that_is_not_a_deck_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deck.toml");
    let kind = || Deck::open(&path).unwrap_err().kind();
    assert_eq!(kind(), ErrorKind::File);
    std::fs::write(&path, b"\x89HDF\r\n\x1a\n\0\0\0").unwrap();
    assert_eq!(kind(), ErrorKind::File);
    std::fs::File::create(&path)
        .unwrap()
        .set_len(1 << 32)
        .unwrap();
    assert_eq!(kind(), ErrorKind::TooLarge);
    std::fs::write(&path, &LASER[..30]).unwrap();
    assert_eq!(kind(), ErrorKind::Syntax);
}
