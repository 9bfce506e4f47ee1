//! The units of a table's columns. A unit that is missed would give a wrong profile in silence,
//! so whatever looks like one is either understood or refused.

use super::columns::Columns;
use super::{Request, fault};
use crate::error::{Origin, Result};
use crate::syntax::parse_number;
use crate::units::{Dimension, Units, split_quantity};

pub(super) const COLUMNS: [Dimension; 2] = [Dimension::Length, Dimension::Density];
const PLASMA_UNITS: [&str; 13] = [
    "",
    "-",
    "1",
    "c/wp",
    "c/ωp",
    "1/kp",
    "kp^-1",
    "n0",
    "np",
    "a.u.",
    "norm.",
    "normalized",
    "relative",
];

/// The factor that takes each column to plasma units, or `None` for a column that is in them.
pub(super) fn scales(
    table: &Columns<'_>,
    request: &Request<'_>,
    units: Option<&Units>,
) -> Result<[Option<f64>; 2]> {
    let stated = request.stated_units;
    let mut found: [Option<(f64, &Origin)>; 2] = [None; 2];
    for (line, headings) in &table.headings {
        for (column, heading) in headings.iter().enumerate() {
            match name_and_unit(heading, COLUMNS[column]).1 {
                Ok(unit) => found[column] = unit.map(|si| (si, &line.origin)).or(found[column]),
                Err(unit) if stated.is_none() => {
                    return Err(fault(
                        line,
                        format!("is a header whose `{unit}` is not a known unit"),
                        &request.how_to_state_units(),
                    ));
                }
                Err(_) => {}
            }
        }
    }
    if let Some(stated) = stated {
        for ((node, dimension), found) in stated.items().iter().zip(COLUMNS).zip(&mut found) {
            let (name, (what, examples)) = (node.text().unwrap_or_default(), dimension.described());
            let si = scaled_unit(name, dimension);
            if si.is_none() && !name.is_empty() {
                return Err(node.origin.invalid(
                    format!("`{name}` is not a unit of {what}"),
                    format!("use one of {examples}"),
                ));
            }
            if found.is_some_and(|(headed, _)| Some(headed) != si) {
                return Err(node.origin.invalid(
                    "differs from the unit in the table's header",
                    format!("correct one of them, or remove {}", request.stated_by),
                ));
            }
            *found = si.map(|si| (si, &node.origin));
        }
    } else if found[0].is_none()
        && let Some(line) = table
            .preamble
            .iter()
            .find(|line| mentions_a_unit(line.content))
    {
        return Err(fault(
            line,
            "mentions a unit, but no header gives that of the positions",
            &request.how_to_state_units(),
        ));
    }
    let in_plasma_units = |column: usize| {
        let Some((si, origin)) = found[column] else {
            return Ok(None);
        };
        let no_scale = || {
            origin.invalid(
                "has a unit, but no simulation.density sets the plasma units",
                "add density to [simulation]",
            )
        };
        Ok(Some(
            si / COLUMNS[column].plasma_unit(units).ok_or_else(no_scale)?,
        ))
    };
    Ok([in_plasma_units(0)?, in_plasma_units(1)?])
}

/// The name and the SI value of the unit in `z [mm]`, `z (mm)`, `z/mm`, `z_mm`, `z in mm` or `mm`.
/// The error is what a bracket holds instead of a unit.
pub(super) fn name_and_unit(
    heading: &str,
    dimension: Dimension,
) -> (&str, Result<Option<f64>, &str>) {
    let heading = heading.split(" #").next().unwrap_or_default().trim_end();
    if let Some((name, inside)) = heading
        .strip_suffix([']', ')'])
        .and_then(|open| open.split_once(['[', '(']))
    {
        let unit = scaled_unit(inside, dimension);
        let is_known = unit.is_some() || PLASMA_UNITS.contains(&&*inside.trim().to_lowercase());
        return (name, if is_known { Ok(unit) } else { Err(inside) });
    }
    let starts = heading
        .match_indices(['/', '_', ' '])
        .flat_map(|(at, _)| [at, at + 1]);
    let ending = std::iter::once(0).chain(starts).find_map(|at| {
        let (name, unit) = heading.split_at(at);
        Some((name, unit.trim(), scaled_unit(unit, dimension)?))
    });
    match ending {
        // In a title such as "nozzle of 4 mm" the unit belongs to a number, not to a column.
        Some((_, unit, _)) if dimension == Dimension::Length && split_quantity(unit).is_some() => {
            (heading, Ok(None))
        }
        Some((name, unit, si)) if !is_initial(name, unit) => (name, Ok(Some(si))),
        _ => (heading, Ok(None)),
    }
}

/// Whether `word` is an M that is likelier someone's initial or a Mach number than metres.
fn is_initial(before: &str, word: &str) -> bool {
    word == "M" && !before.ends_with(['_', '/']) && !before.trim_end().ends_with("IN")
}

/// Headers come in any case. Only the usual units are taken so: "PM" is no picometre.
fn unit_si(unit: &str, dimension: Dimension) -> Option<f64> {
    let in_lower_case = || dimension.unit_si(&unit.to_lowercase());
    dimension
        .unit_si(unit)
        .or_else(|| in_lower_case().filter(|si| dimension == Dimension::Density || *si > 1e-10))
}

/// A unit that may follow a factor, as in `1e18 cm^-3` or `10^18 cm^-3`.
fn scaled_unit(text: &str, dimension: Dimension) -> Option<f64> {
    let text = text.trim().trim_start_matches(['x', 'X', '×']);
    let text = if text.starts_with("10^") {
        format!("1x{text}")
    } else {
        text.to_owned()
    };
    let scaled = || {
        split_quantity(&text).and_then(|(factor, unit)| Some(factor * unit_si(unit, dimension)?))
    };
    unit_si(&text, dimension)
        .or_else(scaled)
        .filter(|si| si.is_normal() && *si > 0.0)
}

fn mentions_a_unit(line: &str) -> bool {
    let words: Vec<&str> = line
        .split(|c: char| c.is_whitespace() || "[](),;:|_#\"'".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let is_unit = |word: &str| {
        COLUMNS
            .iter()
            .any(|dimension| unit_si(word, *dimension).is_some())
    };
    words.windows(2).any(|pair| {
        is_unit(pair[1]) && parse_number(pair[0]).is_none() && !is_initial(pair[0], pair[1])
    })
}
