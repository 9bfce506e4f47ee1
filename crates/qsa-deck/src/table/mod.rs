//! Two-column text tables, as people and spreadsheets write them.

mod header;

use std::sync::Arc;

use crate::error::{Error, ErrorKind, Origin, Result, Text};
use crate::syntax::{Node, parse_number};
use crate::units::Units;

/// A table of positions and densities.
#[derive(Debug)]
pub(crate) struct Table {
    /// Rising, in plasma units.
    pub positions: Vec<f64>,
    pub densities: Vec<f64>,
    /// Whether the densities came with a unit.
    pub absolute: bool,
}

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
    let (mut preamble, mut rows) = (Vec::new(), Vec::new());
    let mut start = 0;
    for content in text.content.split('\n') {
        let origin = Origin::new(asked_by.key.as_str(), text, start..start + content.len());
        start += content.len() + 1;
        let line = Line {
            content,
            cells: cells(content),
            origin,
        };
        if rows.is_empty() && !is_row(&line) {
            // A title is short, and a long line would only be slow to search for units.
            preamble.extend((content.len() < 500).then_some(line));
        } else if !line.cells.is_empty() {
            rows.push(line);
        }
    }
    if rows.len() < 2 {
        return Err(asked_by.invalid(
            format!("{} holds fewer than two rows of numbers", text.name),
            "give a position and a density on each line",
        ));
    }
    let scales = header::scales(&preamble, stated, units)?;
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
    let is_spreadsheet_error = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"]
        .iter()
        .any(|error| line.contains(error));
    let comment = line
        .find(['#', '!', '%'])
        .into_iter()
        .chain(line.find("//"))
        .min();
    let line = comment
        .filter(|_| !is_spreadsheet_error)
        .map_or(line, |at| &line[..at])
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

/// Whether the data begin here. A first row with one bad cell must not pass for a title.
fn is_row(line: &Line<'_>) -> bool {
    let is_numeric = |cell: &&str| looks_numeric(cell) || cell.parse::<f64>().is_ok();
    match &line.cells[..] {
        [] => false,
        [only] => is_numeric(only),
        [first, second] => {
            // As in "Shot 12".
            let is_title = first.len() > 2
                && first.chars().all(char::is_alphabetic)
                && !second.contains(',')
                && line.content.trim() == format!("{first} {second}");
            is_numeric(first) || (is_numeric(second) && !is_title)
        }
        cells => cells.iter().filter(|cell| !is_numeric(cell)).count() <= 1,
    }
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
