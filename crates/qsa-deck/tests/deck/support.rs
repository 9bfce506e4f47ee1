//! Decks to start from, and short ways to read them.

use proptest::test_runner::{Config, RngSeed};
use qsa_deck::{Deck, Dialect, Error, Level, Run};

/// The skin depth at 1e18 cm⁻³, in µm.
pub const SKIN_DEPTH: f64 = 5.314_09;

pub const LASER: &str = r#"[simulation]
density = "1e18 cm^-3"
length = 100
step = 10

[grid]
radius = 20
xi = [-4, 8]
cells = [200, 300]
max_mode = 0

[[laser]]
k0 = 40
a0 = 1
waist = 4
duration = 1.5

[[plasma]]
"#;

pub const BEAM: &str = r#"[simulation]
density = "1e18 cm^-3"
length = 100

[[beam]]
name = "driver"
charge = "100 pC"
energy = "1 GeV"
size = 0.3
length = 0.5

[[plasma]]
"#;

/// A QPAD deck that uses nearly every key.
pub const QPAD: &str = include_str!("data/every-key.json");

pub fn deck(text: &str, settings: &[&str]) -> Result<Deck, Error> {
    let dialect = if text.trim_start().starts_with(['{', '!']) {
        Dialect::Qpad
    } else {
        Dialect::Native
    };
    let mut deck = Deck::parse(text, dialect)?.with_memory_limit(8 << 30);
    settings.iter().try_for_each(|setting| deck.set(setting))?;
    Ok(deck)
}

#[track_caller]
pub fn run(text: &str, settings: &[&str]) -> Run {
    match deck(text, settings).and_then(|deck| deck.resolve()) {
        Ok(run) => run,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub fn error(text: &str, settings: &[&str]) -> Error {
    deck(text, settings)
        .and_then(|deck| deck.resolve())
        .map(drop)
        .expect_err("the deck is refused")
}

/// The notes of one level, a line each.
pub fn notes(run: &Run, level: Level) -> String {
    run.notes
        .iter()
        .filter(|note| note.level == level)
        .map(|note| format!("{note}\n"))
        .collect()
}

#[track_caller]
pub fn derived(run: &Run, name: &str) -> f64 {
    run.derived()
        .into_iter()
        .find(|row| row.name == name)
        .expect("the quantity is listed")
        .value
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    }
}
