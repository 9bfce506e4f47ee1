//! The many ways to write one deck.

use approx::assert_relative_eq;
use qsa_deck::{Deck, Field, Quantity, Source};

use crate::support::{BEAM, LASER, QPAD, SKIN_DEPTH, derived, error, run};

#[test]
fn every_spelling_of_a_unit_is_the_same() {
    for waist in [
        "20 um",
        "20um",
        "20 µm",
        "20 μm",
        "20\u{a0}micron",
        "0.02 mm",
        "2.0d-5 m",
        "2e4 nm",
        " 2x10^-3 cm ",
    ] {
        let run = run(
            &LASER.replace("waist = 4", &format!("waist = \"{waist}\"")),
            &[],
        );
        assert_relative_eq!(
            derived(&run, "waist"),
            20.0 / SKIN_DEPTH,
            max_relative = 1e-5
        );
    }
    for density in [
        "2e18 cm^-3",
        "2e18 cm-3",
        "2e18 1/cc",
        "2e18/cc",
        "2.0D18 cm⁻³",
        "2e18 1/cm^3",
        "2e24 m^-3",
        "2×10^18 cm^{-3}",
    ] {
        let run = run(&LASER.replace("1e18 cm^-3", density), &[]);
        assert_relative_eq!(run.units.density_si(), 2e24, max_relative = 1e-14);
    }
    for time in ["5400", "90 min", "1.5h", "01:30:00"] {
        let run = run(LASER, &[&format!("checkpoint.wall_time={time}")]);
        assert_eq!(run.checkpoint.wall_time.unwrap().as_secs(), 5400);
    }
}

#[test]
fn every_spelling_of_a_number_is_the_same() {
    for step in ["10", "10.0", "10.", "1e1", "1.0d1", "1.D+1", "\"10\""] {
        assert_eq!(
            run(&LASER.replace("step = 10", &format!("step = {step}")), &[]).steps(),
            10,
            "{step}"
        );
    }
    assert_eq!(
        run(&LASER.replace("[200, 300]", "[2e2, 300.0]"), &[])
            .grid
            .cells(),
        200
    );
}

#[test]
fn every_encoding_gives_the_same_run() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        (
            "deck.toml",
            LASER.replace("waist = 4", "waist = \"20 µm\" # ±1"),
        ),
        ("qpinput", format!("! 20 µm\n{QPAD}")),
    ] {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r").into_bytes(),
        ] {
            std::fs::write(folder.path().join(name), bytes).unwrap();
            let read = Deck::open(folder.path().join(name))
                .unwrap()
                .resolve()
                .unwrap();
            assert_eq!(read.fingerprint(), run(&text, &[]).fingerprint());
        }
    }
}

#[test]
fn a_setting_finds_its_entry_by_index_or_name() {
    for key in [
        "beam.size",
        "beam.0.size",
        "beam[0].size",
        "beam.driver.size",
    ] {
        assert_eq!(
            derived(&run(BEAM, &[&format!("{key}=0.4")]), "rms size"),
            0.4
        );
    }
    assert_eq!(run(LASER, &["grid.cells.1=50"]).xi.slices(), 50);
    assert_relative_eq!(
        run(LASER, &["grid.xi=[-20um, 50um]"]).xi.back(),
        50.0 / SKIN_DEPTH,
        max_relative = 1e-5
    );
    assert_eq!(run(LASER, &["solver.passes=3"]).wake.max_passes, Some(3));
    assert_eq!(
        run(QPAD, &["simulation.dt=5", "laser[1].k0=3d1"]).steps(),
        7
    );
    for (setting, words) in [
        ("laser.a0=1", "ambiguous"),
        ("laser.3.a0=1", "no entry 3"),
        ("simulation.dt", "KEY=VALUE"),
        ("simulation.dt.x=1", "single value"),
    ] {
        assert!(
            error(QPAD, &[setting]).message().contains(words),
            "{setting}"
        );
    }
}

#[test]
fn output_is_selected_by_name_period_and_region() {
    let text = format!(
        "{BEAM}[output]\nquantities = [\"Ez\"]\nevery = 4\nradius = 2\nstride = [2, 3]\n[[output.also]]\nquantities = [\"driver.particles\", \"Ez\"]\nevery = 6\nsample = 10"
    );
    let output = run(&text, &[]).output;
    let due = |step, last| {
        output
            .due(step, last)
            .iter()
            .map(|dump| (dump.quantity, dump.sample))
            .collect::<Vec<_>>()
    };
    let both = [
        (Quantity::Field(Field::Ez), 1),
        (Quantity::Particles(Source::Beam(0)), 10),
    ];
    assert_eq!(
        (due(4, false), due(7, false)),
        (both[..1].to_vec(), Vec::new())
    );
    assert_eq!(
        (due(12, false), due(7, true)),
        (both.to_vec(), both.to_vec())
    );
    assert_eq!((output.r_max, output.stride), (Some(2.0), [2, 3]));
}
