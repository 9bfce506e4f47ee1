//! No deck, table or formula, however damaged, makes the reader panic or hang.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use qsa_deck::{Error, Refinement, Run, examples, json_schema};

use crate::support::{BEAM, LASER, QPAD, deck, seeded};
use crate::tables::with_table;

#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "-1", "1", "2", "0.5", "64", "1e-300", "1e-40", "1e-9", "1e6", "1e15", "1e49", "-1e49", "1e999", "nan", "true", "null",
    "\"\"", "\"µ\"", "\"1 m\"", "\"1 as\"", "\"1e99 J\"", "\"matched\"", "\"1/0\"", "\"constant\"", "\"table\"",
    "[]", "[0, 0]", "[1e49, 1e-49]", "[-1e49, 1e49]", "[1, 1, 1]", "[[0, 0], [1e-40, 1e11]]", "[[0, 0], [1, 0]]", "{}", "[{}]",
];
const DEBRIS: &[&str] = &[
    "", "\"", "'", "[", "]", "{", "}", ",", ";", "=", ":", "\n", "\t", "#", "!", "\\", ".", "-",
    "d", "e9", "é", "漢", "\0", "\"\"\"",
];
#[rustfmt::skip]
const TOKENS: &[&str] = &["s", "x", "1", "0", ".5", "1d308", "+", "-", "*", "/", "^", "<", "&&", "(", ")", ",", "if(", "exp(", "log(", "min3(", " ", "é"];

fn decks() -> Vec<&'static str> {
    examples()
        .iter()
        .map(|example| example.text)
        .chain([LASER, BEAM, QPAD, QPAD, QPAD])
        .collect()
}

/// Every key of every section, as `--set` spells it.
fn keys() -> Vec<String> {
    let schema = json_schema();
    let members = |schema: &serde_json::Value| {
        schema["properties"]
            .as_object()
            .cloned()
            .unwrap_or_default()
    };
    members(&schema)
        .iter()
        .flat_map(|(section, inner)| {
            members(inner)
                .into_iter()
                .map(move |(key, _)| format!("{section}.{key}"))
        })
        .collect()
}

fn spliced(text: &str, at: Index, removed: usize, inserted: &str) -> String {
    let start = text.floor_char_boundary(at.index(text.len() + 1));
    format!(
        "{}{inserted}{}",
        &text[..start],
        &text[text.floor_char_boundary(start + removed)..]
    )
}

/// Either outcome is fine, if it can be shown and is sound.
fn examine(outcome: Result<Run, Error>) {
    match outcome {
        Ok(run) => {
            assert!(run.positions.is_sorted_by(|a, b| a < b) && run.positions[0] == 0.0);
            assert!(
                run.cost().memory.is_finite()
                    && run.notes.iter().all(|note| !note.to_string().is_empty())
            );
            assert!(run.resume_from(&run.fingerprint(), &run.positions).is_ok());
            drop(run.refined(Refinement::Particles));
        }
        Err(error) => assert!(
            error.hint().is_some() && error.to_string().contains("hint"),
            "{error}"
        ),
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn damaged_text_is_read_or_refused(text in select(decks()), edits in prop::collection::vec((any::<Index>(), 0..4usize, select(DEBRIS)), 1..3)) {
        let text = edits.into_iter().fold(text.to_owned(), |text, (at, removed, inserted)| spliced(&text, at, removed, inserted));
        examine(deck(&text, &[]).and_then(|deck| deck.resolve()));
    }

    #[test]
    fn any_number_may_be_replaced(text in select(decks()), which in any::<Index>(), value in select(VALUES)) {
        let starts: Vec<usize> = (1..text.len()).filter(|&i| text.as_bytes()[i].is_ascii_digit() && b" [\"".contains(&text.as_bytes()[i - 1])).collect();
        let start = *which.get(&starts);
        let end = start + text[start..].find([',', ']', '}', ' ', '\n']).unwrap_or(0);
        let damaged = deck(&format!("{}{value}{}", &text[..start], &text[end..]), &[]);
        drop(damaged.as_ref().map(qsa_deck::Deck::to_native));
        examine(damaged.and_then(|deck| deck.resolve()));
    }

    #[test]
    fn any_key_may_take_any_value(text in select(decks()), key in select(keys()), value in select(VALUES)) {
        examine(deck(text, &[&format!("{key}={value}")]).and_then(|deck| deck.resolve()));
    }

    #[test]
    fn any_tokens_may_make_a_formula(tokens in prop::collection::vec(select(TOKENS), 1..8)) {
        examine(deck(BEAM, &[&format!("plasma.formula=\"{}\"", tokens.concat())]).and_then(|deck| deck.resolve()));
    }

    #[test]
    fn a_damaged_table_is_read_or_refused(at in any::<Index>(), removed in 0..6usize, inserted in select(DEBRIS)) {
        examine(with_table(spliced("Jet\nz [µm]; n [cm^-3]\n0;0\n100,5;1e18 # top\n900;2e18\n", at, removed, inserted), ""));
    }
}
