//! QPAD's `diag` lists.

use super::Translation;
use super::section::{Section, choice, count, one_or_many};
use crate::error::Result;
use crate::note::Level;
use crate::syntax::{Node, Value};

#[rustfmt::skip]
const FIELDS: &[(&str, &str)] = &[
    ("er_cyl_m", "Er"), ("ephi_cyl_m", "Ephi"), ("ez_cyl_m", "Ez"),
    ("br_cyl_m", "Br"), ("bphi_cyl_m", "Bphi"), ("bz_cyl_m", "Bz"),
    ("jr_cyl_m", "Jr"), ("jphi_cyl_m", "Jphi"), ("jz_cyl_m", "Jz"),
    ("ar_cyl_m", "Ar"), ("aphi_cyl_m", "Aphi"), ("az_cyl_m", "Az"),
    ("spec_er_cyl_m", "Er_plasma"), ("spec_ephi_cyl_m", "Ephi_plasma"),
    ("spec_br_cyl_m", "Br_plasma"), ("spec_bphi_cyl_m", "Bphi_plasma"), ("spec_bz_cyl_m", "Bz_plasma"),
    ("charge_cyl_m", "rho"), ("psi_cyl_m", "psi"),
];
pub(super) const LASER: &[(&str, &str)] = &[("a_cyl_m", ".envelope"), ("chi_cyl_m", "chi")];
pub(super) const PARTICLES: &[(&str, &str)] =
    &[("charge_cyl_m", ".density"), ("raw", ".particles")];
pub(super) const GAS: &[(&str, &str)] = &[
    ("charge_cyl_m", ".density"),
    ("raw", ".particles"),
    ("ion_cyl_m", ".ions"),
];

pub(super) fn fields(field: &Node, state: &mut Translation) -> Result<()> {
    for node in one_or_many(field) {
        let section = Section::new(node, "diag")?;
        translate(&section, "", FIELDS, state)?;
        section.finish(&mut state.notes)?;
    }
    Ok(())
}

/// Reads a section's `diag`. A native name that starts with a point belongs to `owner`.
pub(super) fn translate(
    section: &Section<'_>,
    owner: &str,
    names: &[(&'static str, &str)],
    state: &mut Translation,
) -> Result<()> {
    let known: Vec<&str> = names.iter().map(|(name, _)| *name).collect();
    for entry in section.optional("diag").map_or(&[][..], one_or_many) {
        let mut diag = Section::new(entry, "name ndump psample")?;
        let period = count(diag.required("ndump")?, 0)?;
        diag.accept("name psample");
        if period > 0 {
            let mut quantities = Vec::new();
            for node in one_or_many(diag.required("name")?) {
                let name = match choice(node, &known) {
                    Ok(name) => name,
                    Err(error) if node.text().is_none() || node.origin.is_setting() => {
                        return Err(error);
                    }
                    Err(error) => {
                        let is_field = FIELDS.iter().any(|(name, _)| node.text() == Some(name));
                        let hint = if is_field {
                            "the total is written if \"field\" asks for it"
                        } else {
                            error.hint().unwrap_or_default()
                        };
                        let name = node.described();
                        let message = format!(
                            "{name} is not a quantity of this section, and is not written; {hint}"
                        );
                        state.notes.push(node.origin.note(Level::Warning, message));
                        continue;
                    }
                };
                let native = names
                    .iter()
                    .find(|(known, _)| *known == name)
                    .map_or("", |(_, native)| native);
                let owner = if native.starts_with('.') { owner } else { "" };
                quantities.push(Node::new(format!("{owner}{native}").as_str(), &node.origin));
                if name == "raw" {
                    sample(&mut diag, owner, state);
                }
            }
            diag.derive("quantities", quantities, "name");
            diag.derive("every", period, "ndump");
        }
        let selection = diag.finish(&mut state.notes)?;
        state.selections.extend((period > 0).then_some(selection));
    }
    Ok(())
}

fn sample(diag: &mut Section<'_>, owner: &str, state: &mut Translation) {
    if owner.starts_with("beam") {
        diag.carry_given(&[("psample", "sample")]);
    } else if let Some(node) = diag
        .optional("psample")
        .filter(|node| node.number() != Some(1.0))
    {
        let message = "as in QPAD, only beams are thinned: every particle is written";
        state.notes.push(node.origin.note(Level::Remark, message));
    }
}

/// Joins the selections that have the same period and sampling.
pub(super) fn merged(selections: Vec<Node>) -> Vec<Node> {
    let timing =
        |node: &Node| ["every", "sample"].map(|key| node.get(key).map_or(Some(1.0), Node::number));
    let mut merged: Vec<Node> = Vec::new();
    for selection in selections {
        let earlier = merged
            .iter_mut()
            .find(|earlier| timing(earlier) == timing(&selection));
        match earlier.and_then(|earlier| earlier.get_mut("quantities")) {
            Some(Node {
                value: Value::List(names),
                ..
            }) => names.extend_from_slice(selection.get("quantities").map_or(&[], Node::items)),
            _ => merged.push(selection),
        }
    }
    merged
}
