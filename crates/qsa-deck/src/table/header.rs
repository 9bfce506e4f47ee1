//! The units of a table's columns. A unit that is missed would give a wrong profile in silence,
//! so whatever looks like one is either understood or refused.

use super::{Line, fault};
use crate::error::{Origin, Result};
use crate::syntax::{Node, parse_number};
use crate::units::{Dimension, Units, split_quantity};

const COLUMNS: [Dimension; 2] = [Dimension::Length, Dimension::Density];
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
const STATE_THEM: &str =
    "add file_units = [\"mm\", \"cm^-3\"], or your own, to the deck; \"\" is plasma units";

/// The factor that takes each column to plasma units, or `None` for a column that is in them.
/// `preamble` is the lines above the data, and `stated` the deck's `file_units`.
pub(super) fn scales(
    preamble: &[Line<'_>],
    stated: Option<&Node>,
    units: Option<&Units>,
) -> Result<[Option<f64>; 2]> {
    let mut found: [Option<(f64, &Origin)>; 2] = [None; 2];
    for line in preamble {
        let Ok(headings) = <[&str; 2]>::try_from(headings(line.content)) else {
            continue;
        };
        let names = headings.map(|heading| {
            heading
                .split(|c: char| !c.is_alphanumeric())
                .next()
                .unwrap_or_default()
                .to_lowercase()
        });
        if ["n", "ne", "density"].contains(&names[0].as_str())
            && ["s", "z", "r", "position"].contains(&names[1].as_str())
        {
            return Err(fault(line, "puts the density first", "swap the columns"));
        }
        for (column, heading) in headings.into_iter().enumerate() {
            match heading_unit(heading, COLUMNS[column]) {
                Ok(unit) => found[column] = unit.map(|si| (si, &line.origin)).or(found[column]),
                Err(unit) if stated.is_none() => {
                    return Err(fault(
                        line,
                        format!("is a header whose `{unit}` is not a known unit"),
                        STATE_THEM,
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
                    "correct one of them, or remove file_units",
                ));
            }
            *found = si.map(|si| (si, &node.origin));
        }
    } else if found[0].is_none()
        && let Some(line) = preamble.iter().find(|line| mentions_a_unit(line.content))
    {
        return Err(fault(
            line,
            "mentions a unit, but no header gives that of the positions",
            STATE_THEM,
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

/// The headings of a line. Between spaces, a bracket belongs to the word before it.
fn headings(line: &str) -> Vec<&str> {
    let line = line.trim().trim_start_matches(['#', '!', '%', '/']).trim();
    let separators = [';', ',', '\t', '|'];
    let pieces: Vec<&str> = if line.contains(separators) {
        line.split(separators).collect()
    } else if let Some(end) = line.find([']', ')']).filter(|end| end + 1 < line.len()) {
        vec![&line[..=end], &line[end + 1..]]
    } else if line.ends_with([']', ')']) {
        line.splitn(2, ' ').collect()
    } else {
        line.split(' ').collect()
    };
    pieces
        .into_iter()
        .map(|piece| piece.trim().trim_matches('"'))
        .filter(|piece| !piece.is_empty())
        .collect()
}

/// The SI value of the unit in `z [mm]`, `z (mm)`, `z/mm`, `z_mm`, `z in mm` or `mm`; or what a
/// bracket holds instead of a unit.
fn heading_unit(heading: &str, dimension: Dimension) -> Result<Option<f64>, &str> {
    if let Some((_, inside)) = heading
        .strip_suffix([']', ')'])
        .and_then(|open| open.split_once(['[', '(']))
    {
        let unit = scaled_unit(inside, dimension);
        return if unit.is_some() || PLASMA_UNITS.contains(&inside.trim()) {
            Ok(unit)
        } else {
            Err(inside)
        };
    }
    let starts = heading
        .match_indices(['/', '_', ' '])
        .flat_map(|(at, _)| [at, at + 1]);
    let is_quantity =
        |unit: &&str| dimension == Dimension::Length && split_quantity(unit).is_some();
    // In a title such as "nozzle of 4 mm" the unit belongs to a number, not to a column.
    let ending = std::iter::once(0)
        .chain(starts)
        .map(|at| &heading[at..])
        .find(|unit| scaled_unit(unit, dimension).is_some());
    Ok(ending
        .filter(|unit| !is_quantity(unit))
        .and_then(|unit| scaled_unit(unit, dimension)))
}

/// A unit that may follow a factor, as in `1e18 cm^-3` or `10^18 cm^-3`.
fn scaled_unit(text: &str, dimension: Dimension) -> Option<f64> {
    let text = text.trim().trim_start_matches(['x', '×']);
    let text = if text.starts_with("10^") {
        format!("1x{text}")
    } else {
        text.to_owned()
    };
    let scaled =
        || split_quantity(&text).and_then(|(factor, unit)| Some(factor * dimension.unit_si(unit)?));
    dimension
        .unit_si(&text)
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
            .any(|dimension| dimension.unit_si(word).is_some())
    };
    words
        .windows(2)
        .any(|pair| is_unit(pair[1]) && parse_number(pair[0]).is_none())
}
