//! The examples, the schema and the reference page stay in step with the code.

use qsa_deck::{Dialect, Level, examples, json_schema, key_reference};
use serde_json::Value;

use crate::support::{QPAD, notes, run};

#[test]
fn the_reference_page_is_current() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/deck.md"))
        .unwrap();
    assert!(
        page == key_reference(),
        "run: cargo run -- schema --markdown > docs/deck.md"
    );
}

#[test]
fn every_deck_in_the_folder_is_built_in() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples-decks")).unwrap();
    for file in files.map(|file| file.unwrap().path()) {
        assert!(
            qsa_deck::example(file.file_stem().unwrap().to_str().unwrap()).is_some(),
            "{file:?}"
        );
    }
}

#[test]
fn every_example_reads_without_a_warning() {
    for example in examples() {
        assert_eq!(
            notes(&run(example.text, &[]), Level::Warning),
            "",
            "{}",
            example.name
        );
        assert!(example.text.starts_with("# ") && !example.summary().is_empty());
    }
}

#[test]
fn printing_a_native_deck_keeps_its_run() {
    for example in examples() {
        let printed = example.deck().to_native().unwrap();
        assert_eq!(
            run(&printed, &[]).fingerprint(),
            run(example.text, &[]).fingerprint()
        );
        assert_eq!(example.deck().dialect(), Dialect::Native);
    }
}

/// The parts of JSON Schema that ours uses.
fn conforms(value: &Value, schema: &Value) -> bool {
    let is = |name: &Value| match name.as_str().unwrap() {
        "integer" => value.is_i64(),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "array" => value.is_array(),
        _ => value.is_object(),
    };
    let any = |key, test: &dyn Fn(&Value) -> bool| {
        schema.get(key).is_none_or(|all| {
            all.as_array()
                .map_or_else(|| test(all), |all| all.iter().any(test))
        })
    };
    let inner = match value {
        _ if schema.get("anyOf").is_some() => true,
        Value::Object(members) => members.iter().all(|(name, member)| {
            schema["properties"]
                .get(name)
                .is_some_and(|schema| conforms(member, schema))
        }),
        Value::Array(items) => items
            .iter()
            .enumerate()
            .all(|(i, item)| conforms(item, schema["items"].get(i).unwrap_or(&schema["items"]))),
        _ => true,
    };
    inner
        && any("type", &is)
        && any("enum", &|word| word == value)
        && any("anyOf", &|option| conforms(value, option))
}

#[test]
fn the_schema_accepts_decks_and_no_misspelt_key() {
    let schema = json_schema();
    for text in examples().iter().map(|example| example.text).chain([QPAD]) {
        let mut deck = run(text, &[]).resolved();
        assert!(conforms(&deck, &schema), "{deck}");
        deck["grid"]["radios"] = 1.into();
        assert!(!conforms(&deck, &schema));
    }
}

#[test]
fn every_default_conforms_to_its_own_key() {
    fn defaults(schema: &Value) -> usize {
        let inner = schema
            .as_object()
            .into_iter()
            .flatten()
            .map(|(_, member)| defaults(member))
            .sum::<usize>();
        inner
            + schema
                .get("default")
                .inspect(|default| assert!(conforms(default, schema), "{schema}"))
                .iter()
                .count()
    }
    assert!(defaults(&json_schema()) > 50);
}
