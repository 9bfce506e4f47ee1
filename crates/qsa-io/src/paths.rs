//! The names of a run's numbered files.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::error::{At, Result};

pub(crate) const OPENPMD: &str = "openpmd";
pub(crate) const FIELDS: &str = "Fields";
pub(crate) const CHECKPOINTS: &str = "checkpoints";
pub(crate) const SLICES: &str = "slices";
pub(crate) const OPENPMD_STEM: &str = "data";
pub(crate) const CHECKPOINT_STEM: &str = "step";

/// The sorted names in a folder; none if there is no such folder.
pub(crate) fn names(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(Vec::new());
        }
        entries => entries.reading(folder)?,
    };
    let mut names = Vec::new();
    for entry in entries {
        names.extend(entry.reading(folder)?.file_name().into_string());
    }
    names.sort();
    Ok(names)
}

/// `STEM_%08d.EXTENSION`.
pub(crate) fn file_name(stem: &str, number: usize, extension: &str) -> String {
    format!("{stem}_{number:08}.{extension}")
}

/// Undoes [`file_name`], and only that: a user's file with a similar name has no number.
pub(crate) fn number_in(name: &str, stem: &str, extension: &str) -> Option<usize> {
    let (_, digits) = name.rsplit_once('.')?.0.rsplit_once('_')?;
    let number = digits.parse().ok()?;
    (name == file_name(stem, number, extension)).then_some(number)
}

/// The numbers of the files with this stem and extension in a folder, ascending.
pub(crate) fn numbers(folder: &Path, stem: &str, extension: &str) -> Result<Vec<usize>> {
    let mut numbers: Vec<_> = names(folder)?
        .iter()
        .filter_map(|name| number_in(name, stem, extension))
        .collect();
    numbers.sort_unstable();
    Ok(numbers)
}
