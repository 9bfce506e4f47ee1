//! Text tables, as people and spreadsheets write them.

mod cells;
mod columns;
mod header;
mod map;
mod units;

use std::sync::Arc;

use self::columns::{Columns, Row};
pub(crate) use self::map::read_map;
use crate::error::{Error, ErrorKind, Origin, Result, Text};
use crate::syntax::{Node, parse_number};
use crate::units::Units;

/// A table of positions and densities.
#[derive(Debug)]
pub(crate) struct Table {
    /// In plasma units.
    pub positions: Vec<f64>,
    pub densities: Vec<f64>,
    /// Whether the positions came with a unit, and whether the densities did.
    has_unit: bool,
    pub absolute: bool,
}

struct Line<'a> {
    content: &'a str,
    cells: Vec<&'a str>,
    origin: Origin,
}

/// The direction of a table's positions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Axis {
    Along,
    Across,
}

/// A table, and what the deck says about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request<'a> {
    pub text: &'a Arc<Text>,
    /// The key that names the file.
    pub at: &'a Origin,
    pub axis: Axis,
    /// The key that picks the columns, and its value.
    pub picked_by: &'a str,
    pub picked: Option<&'a Node>,
    /// The key that states the units, and its value.
    pub stated_by: &'a str,
    pub stated_units: Option<&'a Node>,
    /// Whether the table is of r, s and density, so that each of those keys has three entries.
    pub is_map: bool,
}

impl Request<'_> {
    fn how_to_pick(&self) -> String {
        let (whose, example) = match self.is_map {
            true => (
                "those of r, s and the density",
                r#"["r", "z", "ne"], or [2, 1, 3]"#,
            ),
            false => (
                "the position's and the density's",
                r#"["z", "ne"], or [1, 3]"#,
            ),
        };
        format!(
            "give {whose} in the deck: {} = {example} by number",
            self.picked_by
        )
    }

    fn how_to_state_units(&self) -> String {
        let (key, radius) = (self.stated_by, if self.is_map { r#""um", "# } else { "" });
        format!(
            r#"add {key} = [{radius}"mm", "cm^-3"], or your own, to the deck; "" is plasma units"#
        )
    }
}

pub(crate) fn read_table(request: &Request<'_>, units: Option<&Units>) -> Result<Table> {
    let lines = lines(request);
    let columns = columns::select(&lines, request)?;
    let table = numbers(&columns, request, units)?;
    if let Some(before) = table
        .positions
        .windows(2)
        .position(|pair| pair[1] <= pair[0])
    {
        return Err(fault(
            columns.rows[before + 1].0,
            "has a position that is not past the one before it",
            "sort the rows so that positions increase",
        ));
    }
    Ok(table)
}

fn lines<'a>(&Request { text, at, .. }: &Request<'a>) -> Vec<Line<'a>> {
    let lines = cells::line_spans(&text.content).into_iter().map(|span| {
        let content = &text.content[span.clone()];
        Line {
            content,
            cells: cells::filled_cells(content),
            origin: Origin::new(at.key.as_str(), text, span),
        }
    });
    // A table copied from a page may still be in its code fence.
    lines
        .filter(|line| !line.content.starts_with("```"))
        .collect()
}

/// The two columns in plasma units, row by row.
fn numbers(table: &Columns<'_>, request: &Request<'_>, units: Option<&Units>) -> Result<Table> {
    let Request { text, at, .. } = *request;
    if table.rows.len() < 2 {
        return Err(at.invalid(
            format!("{} holds fewer than two rows of numbers", text.name),
            format!(
                "each line needs a position and a density. Among other columns, {}",
                request.how_to_pick()
            ),
        ));
    }
    let scales = units::scales(table, request, units)?;
    let commas = decimal_commas(&table.rows)?;
    let (mut positions, mut densities) = (Vec::new(), Vec::new());
    for (row, cells) in &table.rows {
        let [position, density] =
            [0, 1].map(|at| number(cells[at], commas[at], commas[1 - at], row));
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
                &request.how_to_state_units(),
            ));
        }
        positions.push(position);
        densities.push(density);
    }
    Ok(Table {
        positions,
        densities,
        has_unit: scales[0].is_some(),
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

/// Whether `mark` could separate thousands in `cell`, as in `1,250`.
fn could_be_thousands(cell: &str, mark: char) -> bool {
    let unsigned = cell.trim_start_matches(['+', '-']);
    let (head, tail) = unsigned.split_once(mark).unwrap_or_default();
    (1..=3).contains(&head.len())
        && !head.starts_with('0')
        && tail.len() == 3
        && tail.bytes().all(|b| b.is_ascii_digit())
}

/// Whether commas mark the decimals of each column.
fn decimal_commas(rows: &[Row<'_>]) -> Result<[bool; 2]> {
    let mut with_comma = rows
        .iter()
        .flat_map(|(row, cells)| cells.map(|cell| (*row, cell)))
        .filter(|(_, cell)| cell.contains(','));
    let Some((row, cell)) = with_comma.clone().next() else {
        return Ok([false; 2]);
    };
    if with_comma.all(|(_, cell)| could_be_thousands(cell, ',')) {
        return Err(fault(
            row,
            format!("holds `{cell}`, whose comma could mark decimals or thousands"),
            "save the table with decimal points and no separator of thousands",
        ));
    }
    Ok([0, 1].map(|at| rows.iter().any(|(_, cells)| cells[at].contains(','))))
}

fn number(cell: &str, commas_here: bool, commas_beside: bool, row: &Line<'_>) -> Result<f64> {
    if cell.is_empty() {
        return Err(fault(
            row,
            "has an empty cell",
            "fill it, or remove the row",
        ));
    }
    let is_in_doubt = commas_here || (commas_beside && could_be_thousands(cell, '.'));
    if cell.contains('.') && is_in_doubt {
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
