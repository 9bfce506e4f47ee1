//! Two-column text tables, as people and spreadsheets write them.

use std::sync::Arc;

use crate::error::{Error, ErrorKind, Origin, Result, Text};
use crate::syntax::{Node, parse_number};
use crate::units::{Dimension, Units};

/// A table of positions and densities.
#[derive(Debug)]
pub(crate) struct Table {
    /// Rising, in plasma units.
    pub positions: Vec<f64>,
    pub densities: Vec<f64>,
    /// Whether the densities came with a unit.
    pub absolute: bool,
}

const COLUMNS: [Dimension; 2] = [Dimension::Duration, Dimension::Density];

struct Line<'a> {
    content: &'a str,
    cells: Vec<&'a str>,
    origin: Origin,
}

/// Reads `text`, which the deck names at `asked_by`. `stated` is the deck's `file_units`.
pub(crate) fn read_table(
    text: &Arc<Text>,
    asked_by: &Origin,
    stated: Option<&Node>,
    units: Option<&Units>,
) -> Result<Table> {
    let (mut rows, mut header): (Vec<Line<'_>>, _) = (Vec::new(), None);
    let mut start = 0;
    for content in text.content.split('\n') {
        let origin = Origin::new(asked_by.key.as_str(), text, start..start + content.len());
        start += content.len() + 1;
        let line = Line {
            content,
            cells: cells(content),
            origin,
        };
        let numbers = line.cells.iter().filter(|cell| looks_numeric(cell)).count();
        let is_data = line.cells.first().is_some_and(|cell| looks_numeric(cell))
            && numbers == line.cells.len()
            && numbers > 1;
        if is_data
            || (!rows.is_empty() && !line.cells.is_empty())
            || (line.cells.len() == 2 && is_damaged_row(&line.cells))
        {
            rows.push(line);
        } else if rows.is_empty() && header_units(content).is_some() {
            header = Some(line);
        }
    }
    if rows.len() < 2 {
        return Err(asked_by.invalid(
            format!("{} holds fewer than two rows of numbers", text.name),
            "give a position and a density on each line",
        ));
    }
    let scales = scales(header.as_ref(), stated, units)?;
    let decimal_comma = uses_decimal_comma(&rows)?;
    let (mut positions, mut densities) = (Vec::new(), Vec::new());
    for row in &rows {
        let [position, density] = row.cells[..] else {
            let message = format!(
                "has {} columns where a position and a density are needed",
                row.cells.len()
            );
            return Err(fault(
                row,
                message,
                "keep two columns; with decimal commas, separate them by ; or a tab",
            ));
        };
        let [position, density] = [position, density].map(|cell| number(cell, decimal_comma, row));
        let (position, density) = (
            position? * scales[0].unwrap_or(1.0),
            density? * scales[1].unwrap_or(1.0),
        );
        if density < 0.0 {
            return Err(fault(row, "has a negative density", "set it to 0"));
        }
        if density > 1e6 && scales[1].is_none() {
            return Err(fault(
                row,
                "has a density far above n0, and no unit",
                "add file_units = [\"mm\", \"cm^-3\"], or your own, to the deck",
            ));
        }
        if positions.last().is_some_and(|before| position <= *before) {
            return Err(fault(
                row,
                "has a position that is not past the one before it",
                "sort the rows so that positions increase",
            ));
        }
        positions.push(position);
        densities.push(density);
    }
    Ok(Table {
        positions,
        densities,
        absolute: scales[1].is_some(),
    })
}

fn fault(line: &Line<'_>, message: impl std::fmt::Display, hint: &str) -> Error {
    let name = line
        .origin
        .place
        .as_ref()
        .map_or("", |(text, _)| &text.name);
    line.origin
        .error(ErrorKind::Syntax, format!("this row of {name} {message}"))
        .with_hint(hint)
}

/// The cells of a line, without its comment, quotes or empty cells at either end.
fn cells(line: &str) -> Vec<&str> {
    let line = line
        .split(['#', '!', '%'])
        .next()
        .unwrap_or_default()
        .split("//")
        .next()
        .unwrap_or_default()
        .trim();
    let spaced_without_separating_commas =
        line.contains(' ') && !line.contains(", ") && !line.contains(" ,");
    let mut cells: Vec<&str> =
        if let Some(separator) = [';', '|'].into_iter().find(|c| line.contains(*c)) {
            line.split(separator).collect()
        } else if line.contains('\t') && !line.contains(",\t") {
            line.split('\t').filter(|cell| !cell.is_empty()).collect()
        } else if line.contains('"') && line.contains(',') {
            let mut quoted = false;
            line.split(|c| {
                quoted ^= c == '"';
                c == ',' && !quoted
            })
            .collect()
        } else if line.contains(',') && !spaced_without_separating_commas {
            line.split(',').collect()
        } else {
            line.split_whitespace().collect()
        };
    cells
        .iter_mut()
        .for_each(|cell| *cell = cell.trim().trim_matches(['"', '\'']).trim());
    while cells.last() == Some(&"") {
        cells.pop();
    }
    cells.split_off(cells.iter().take_while(|cell| cell.is_empty()).count())
}

fn looks_numeric(cell: &str) -> bool {
    parse_number(&cell.replace([',', '.', ' ', '\''], "")).is_some()
}

/// A first row with one bad cell must not pass for a title.
fn is_damaged_row(cells: &[&str]) -> bool {
    let starts_like_a_number =
        |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    looks_numeric(cells[0])
        || (looks_numeric(cells[1])
            && (starts_like_a_number(cells[0]) || cells[0].parse::<f64>().is_ok()))
}

/// Whether commas inside cells mark decimals. `1,250` alone could be either 1.25 or 1250.
fn uses_decimal_comma(rows: &[Line<'_>]) -> Result<bool> {
    let could_be_thousands = |cell: &str| {
        let (head, tail) = cell
            .trim_start_matches(['+', '-'])
            .split_once(',')
            .unwrap_or_default();
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && tail.bytes().all(|b| b.is_ascii_digit())
    };
    let mut with_comma = rows
        .iter()
        .flat_map(|row| row.cells.iter().map(move |cell| (row, *cell)))
        .filter(|(_, cell)| cell.contains(','));
    let Some((row, cell)) = with_comma.clone().next() else {
        return Ok(false);
    };
    if with_comma.all(|(_, cell)| could_be_thousands(cell)) {
        return Err(fault(
            row,
            format!("holds `{cell}`, whose comma could mark decimals or thousands"),
            "save the table with decimal points and no separator of thousands",
        ));
    }
    Ok(true)
}

fn number(cell: &str, decimal_comma: bool, row: &Line<'_>) -> Result<f64> {
    if decimal_comma && cell.contains('.') {
        return Err(fault(
            row,
            format!("holds `{cell}`, but the table also has commas in its numbers"),
            "use one decimal mark, and no separator of thousands",
        ));
    }
    let value =
        parse_number(&cell.replace(',', ".")).filter(|x| x.abs() <= crate::limits::MAGNITUDE);
    value.ok_or_else(|| {
        fault(
            row,
            format!("holds `{cell}`, which is not a finite number"),
            "start a comment with #, and put units in the header",
        )
    })
}

/// The SI value of each column's unit, where a heading such as `z [mm], n (cm^-3)` or `z_mm` has one.
fn header_units(line: &str) -> Option<[Option<f64>; 2]> {
    let words = line.split(|c: char| c.is_whitespace() || "[](),;|_#\"'".contains(c));
    let mut found = [None; 2];
    for (index, word) in words.filter(|word| !word.is_empty()).enumerate() {
        let is_unit = |unit: &str| {
            Dimension::Length
                .unit_si(unit)
                .filter(|_| index > 0 || unit != word)
        };
        let after_slash = word.split_once('/').map_or(word, |(_, unit)| unit);
        found[0] = found[0].or_else(|| is_unit(after_slash));
        found[1] = found[1].or_else(|| {
            [word, after_slash, &format!("/{word}")]
                .into_iter()
                .find_map(|unit| Dimension::Density.unit_si(unit))
        });
    }
    // In a title such as "scan of the 4 mm nozzle" the unit belongs to a number, not to a column.
    let has_number = line
        .split(|c: char| c.is_whitespace() || ",;".contains(c))
        .any(|word| parse_number(word).is_some());
    (!has_number && found != [None; 2]).then_some(found)
}

/// The factor that takes each column to plasma units, or `None` for a column without a unit.
fn scales(
    header: Option<&Line<'_>>,
    stated: Option<&Node>,
    units: Option<&Units>,
) -> Result<[Option<f64>; 2]> {
    let headed = header
        .and_then(|line| header_units(line.content))
        .unwrap_or_default();
    let mut scales = [None; 2];
    for (column, dimension) in COLUMNS.into_iter().enumerate() {
        let mut unit = headed[column].zip(header.map(|line| &line.origin));
        if let Some(node) = stated.and_then(|list| list.items().get(column)) {
            let (name, (what, examples)) = (node.text().unwrap_or_default(), dimension.described());
            let si = dimension.unit_si(name);
            if si.is_none() && !name.is_empty() {
                return Err(node.origin.invalid(
                    format!("`{name}` is not a unit of {what}"),
                    format!("use one of {examples}"),
                ));
            }
            if headed[column].is_some_and(|headed| Some(headed) != si) {
                return Err(node.origin.invalid(
                    "differs from the unit in the table's header",
                    "correct one of them, or remove file_units",
                ));
            }
            unit = si.map(|si| (si, &node.origin));
        }
        if let Some((si, origin)) = unit {
            let no_scale = || {
                origin.invalid(
                    "has a unit, but no simulation.density sets the plasma units",
                    "add density to [simulation]",
                )
            };
            scales[column] = Some(si / dimension.plasma_unit(units).ok_or_else(no_scale)?);
        }
    }
    Ok(scales)
}
