//! Tables of numbers as CSV.

use std::fs;
use std::path::Path;

use crate::error::{At, Error, Result};
use crate::whole::write_whole;

/// Named columns of numbers. Every `f64` survives the file exactly; NaN is an empty cell.
///
/// ```
/// let mut table = qsa_io::Table::new(["a0", "gain"]);
/// table.push(vec![2.0, 0.1 + 0.2])?;
/// assert_eq!(table.to_csv(), "a0,gain\n2,0.30000000000000004\n");
/// # Ok::<(), qsa_io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<f64>>,
}

impl Table {
    /// A table with no rows. Commas and line breaks in a name become spaces.
    pub fn new(columns: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let columns = columns
            .into_iter()
            .map(|name| name.as_ref().replace([',', '\n', '\r'], " "))
            .collect();
        Self {
            columns,
            rows: Vec::new(),
        }
    }

    /// Adds a row, which must have a value for each column.
    pub fn push(&mut self, row: Vec<f64>) -> Result<()> {
        if row.len() != self.columns.len() {
            return Err(Error::Argument(format!(
                "a row has {} values for {} columns",
                row.len(),
                self.columns.len()
            )));
        }
        self.rows.push(row);
        Ok(())
    }

    /// The columns' names.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The rows.
    pub fn rows(&self) -> &[Vec<f64>] {
        &self.rows
    }

    /// The values of the column called `name`.
    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let index = self.columns.iter().position(|column| column == name)?;
        Some(self.rows.iter().map(|row| row[index]).collect())
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&[f64]) -> bool) {
        self.rows.retain(|row| keep(row));
    }

    /// The text of the file.
    pub fn to_csv(&self) -> String {
        self.rows
            .iter()
            .fold(self.columns.join(",") + "\n", |text, row| {
                text + &csv_line(row)
            })
    }

    /// Writes the file, whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, self.to_csv().as_bytes())
    }

    /// Reads a file. A last line with no line break is still being written, and is left out.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = fs::read_to_string(path).reading(path)?;
        let mut lines = text[..text.rfind('\n').unwrap_or(0)].lines();
        let mut table = lines
            .next()
            .map_or_else(Self::default, |header| Self::new(header.split(',')));
        for (index, line) in lines.enumerate() {
            let row = line.split(',').map(|cell| {
                if cell.is_empty() {
                    Ok(f64::NAN)
                } else {
                    cell.parse()
                }
            });
            row.collect::<std::result::Result<_, _>>()
                .ok()
                .and_then(|row| table.push(row).ok())
                .ok_or_else(|| format!("line {} is not {} numbers", index + 2, table.columns.len()))
                .reading(path)?;
        }
        Ok(table)
    }
}

pub(crate) fn csv_line(row: &[f64]) -> String {
    let cell = |value: &f64| match value.abs() {
        size if size.is_nan() => String::new(),
        size if size == 0.0 || (1e-4..1e15).contains(&size) => format!("{value}"),
        _ => format!("{value:e}"),
    };
    row.iter().map(cell).collect::<Vec<_>>().join(",") + "\n"
}
