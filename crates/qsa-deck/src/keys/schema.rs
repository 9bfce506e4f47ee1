//! The JSON Schema of a native deck.

use serde_json::{Map, Value, json};

use super::{Absent, DECK, Keys, Kind, Sign, members};

/// A JSON Schema (draft 7) of the native deck, for editors that check and complete TOML.
///
/// ```
/// let schema = qsa_deck::json_schema();
/// assert_eq!(schema["properties"]["output"]["properties"]["format"]["default"], "openpmd");
/// ```
pub fn json_schema() -> Value {
    let mut schema = table(DECK);
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "qpad deck".into();
    schema
}

fn table(keys: Keys) -> Value {
    let mut properties = Map::new();
    for key in members(keys) {
        let mut property = of(&key.kind);
        property["description"] = key.doc.into();
        if let Some(default) = key.default() {
            property["default"] = default.to_json();
        }
        properties.insert(key.name.into(), property);
    }
    let required: Vec<_> = members(keys)
        .filter(|key| matches!(key.absent, Absent::Required))
        .map(|key| key.name)
        .collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn of(kind: &Kind) -> Value {
    let with_unit = json!(["number", "string"]);
    match kind {
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Whole(low, high) => json!({ "type": "integer", "minimum": low, "maximum": high }),
        Kind::Real(_, Sign::Any) | Kind::Formula(_) => json!({ "type": with_unit }),
        Kind::Real(_, Sign::NotNegative) => json!({ "type": with_unit, "minimum": 0 }),
        Kind::Real(_, Sign::Positive) => json!({ "type": with_unit, "exclusiveMinimum": 0 }),
        Kind::Choice(words) => json!({ "enum": words }),
        Kind::Text => json!({ "type": "string" }),
        Kind::List(kind) => json!({ "type": "array", "items": of(kind) }),
        Kind::Tuple(kinds) => {
            let items: Vec<_> = kinds.iter().map(of).collect();
            json!({ "type": "array", "items": items, "minItems": kinds.len(), "maxItems": kinds.len() })
        }
        Kind::Pair(kind) => {
            json!({ "anyOf": [of(kind), { "type": "array", "items": of(kind), "minItems": 2, "maxItems": 2 }] })
        }
        Kind::Table(keys) => table(keys),
        Kind::Tables(keys) => {
            // An object's rules are ignored for an array and the reverse, so one schema serves both.
            let mut one_or_many = table(keys);
            one_or_many["type"] = json!(["array", "object"]);
            one_or_many["items"] = table(keys);
            one_or_many
        }
        Kind::Either(kinds) => json!({ "anyOf": kinds.iter().map(of).collect::<Vec<_>>() }),
    }
}
