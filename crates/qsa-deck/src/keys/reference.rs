//! The reference page of the native deck.

use super::{Absent, DECK, Key, Kind, members};
use crate::error::join;
use crate::formula::function_names;
use crate::limits;
use crate::units::Dimension;

/// The reference page of every key, in Markdown.
pub fn key_reference() -> String {
    let mut keys = String::new();
    rows(
        &mut keys,
        members(DECK).filter(|key| key.kind.keys().is_empty()),
    );
    members(DECK).for_each(|key| section(&mut keys, "", key));
    let functions: Vec<String> = function_names().map(|name| format!("`{name}`")).collect();
    include_str!("reference.md")
        .replace("{units}", &units())
        .replace("{limits}", &bounds())
        .replace("{functions}", &functions.join(", "))
        .replace("{keys}", &keys)
}

/// A section and those inside it. One that shares keys with another lists only its own, which come first.
fn section(page: &mut String, parent: &str, key: &Key) {
    let groups = key.kind.keys();
    if groups.is_empty() || key.name == "particle" {
        return;
    }
    let path = join(parent, key.name);
    let groups = if key.name == "gas" {
        &groups[..1]
    } else {
        groups
    };
    let heading = if matches!(key.kind, Kind::Tables(_)) {
        format!("[[{path}]]")
    } else {
        format!("[{path}]")
    };
    page.push_str(&format!(
        "\n{} `{heading}`\n",
        if parent.is_empty() { "###" } else { "####" }
    ));
    if parent.is_empty() {
        page.push_str(&format!("\n{}\n", key.doc));
    }
    rows(page, members(groups));
    members(groups).for_each(|inner| section(page, &path, inner));
}

fn rows<'a>(page: &mut String, keys: impl Iterator<Item = &'a Key>) {
    page.push_str("\n| key | takes | default | meaning |\n| --- | --- | --- | --- |\n");
    for key in keys {
        let default = match key.absent {
            Absent::Required => "required".into(),
            Absent::Optional => String::new(),
            Absent::Chosen => "[chosen](#what-is-chosen)".into(),
            Absent::Is(value) => format!("`{value}`"),
        };
        page.push_str(&format!(
            "| `{}` | {} | {default} | {} |\n",
            key.name,
            key.kind.described(),
            key.doc.replace('|', "\\|")
        ));
    }
}

fn units() -> String {
    let plasma_units = [
        (Dimension::Length, "c/ωp"),
        (Dimension::Duration, "c/ωp, or 1/ωp"),
        (Dimension::Emittance, "c/ωp"),
        (Dimension::Density, "n₀"),
        (Dimension::Energy, "mₑc² n₀ (c/ωp)³"),
        (Dimension::Power, "mₑc³ n₀ (c/ωp)²"),
        (Dimension::Charge, "e n₀ (c/ωp)³"),
        (Dimension::Current, "e n₀ c (c/ωp)², or 1356 A"),
        (Dimension::Field, "mₑcωp/e"),
        (Dimension::MagneticField, "mₑωp/e"),
        (Dimension::Gradient, "mₑωp²/ec"),
        (Dimension::ParticleEnergy, "mₑc²"),
        (Dimension::Angle, "rad"),
        (Dimension::Fraction, "1"),
        (Dimension::WallTime, "s"),
    ];
    plasma_units
        .map(|(dimension, unit)| {
            format!(
                "| {} | {unit} | {} |",
                dimension.described().0,
                dimension.described().1
            )
        })
        .join("\n")
}

fn bounds() -> String {
    let bounds = [
        ("a deck", format!("{} MiB", limits::DECK_BYTES >> 20)),
        ("a table file", format!("{} MiB", limits::TABLE_BYTES >> 20)),
        ("a formula", format!("{} characters", limits::FORMULA_BYTES)),
        (
            "nesting of a formula, or of lists and tables",
            limits::NESTING.to_string(),
        ),
        ("cells along r, and along ξ", limits::CELLS.to_string()),
        ("`max_mode`", limits::MAX_MODE.to_string()),
        (
            "steps",
            format!(
                "{}, or {} where the step is chosen",
                limits::STEPS,
                limits::CHOSEN_STEPS
            ),
        ),
        (
            "lasers, plasmas, gases and beams",
            format!("{} each", limits::ENTRIES),
        ),
        (
            "any number, in plasma units",
            format!("{:e}", limits::MAGNITUDE),
        ),
    ];
    bounds
        .map(|(what, limit)| format!("| {what} | {limit} |"))
        .join("\n")
}
