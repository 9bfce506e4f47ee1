//! What a run keeps in its folder.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{At, Result};
use crate::quantity::Kind;
use crate::whole::drafted_name;

/// The table with a row a step.
pub const HISTORY: &str = "history.csv";
/// The picture of the last wake and the histories.
pub const SUMMARY: &str = "summary.png";
/// The resolved deck, version, seed and timings.
pub const RUN_INFO: &str = "run.json";
pub(crate) const SNAPSHOT: &str = ".summary-data";
pub(crate) const OPENPMD: &str = "openpmd";
pub(crate) const FIELDS: &str = "Fields";
pub(crate) const CHECKPOINTS: &str = "checkpoints";

/// Every file in `dir` that a run in either layout would have written, in order of name.
/// Other files are not listed, even inside a run's folders.
pub fn existing_results(dir: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let mut files = survey(dir.as_ref())?.files;
    files.retain(|path| !is_draft(path));
    Ok(files)
}

/// Removes the [`existing_results`], their drafts, and the folders that this leaves empty.
pub fn remove_results(dir: impl AsRef<Path>) -> Result<()> {
    let found = survey(dir.as_ref())?;
    found
        .files
        .iter()
        .try_for_each(|path| fs::remove_file(path).writing(path))?;
    for folder in found.folders.iter().rev() {
        // One that still holds a user's file stays.
        let _ = fs::remove_dir(folder);
    }
    Ok(())
}

/// Removes the half-written files that a killed run left in `dir`.
pub fn remove_drafts(dir: impl AsRef<Path>) -> Result<()> {
    let files = survey(dir.as_ref())?.files;
    files
        .iter()
        .filter(|path| is_draft(path))
        .try_for_each(|path| fs::remove_file(path).writing(path))
}

fn is_draft(path: &Path) -> bool {
    path.file_name()
        .and_then(|name| drafted_name(name.to_str()?))
        .is_some()
}

#[derive(Default)]
struct Survey {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

fn survey(dir: &Path) -> Result<Survey> {
    let mut found = Survey::default();
    for name in names(dir)? {
        let whole = drafted_name(&name).unwrap_or(&name);
        if [HISTORY, SUMMARY, RUN_INFO, SNAPSHOT].contains(&whole) {
            found.files.push(dir.join(name));
        } else if [OPENPMD, CHECKPOINTS].contains(&whole) {
            found.descend(dir.join(name), 0)?;
        } else if whole == FIELDS || Kind::of_folder(whole).is_some() {
            found.descend(dir.join(name), 2)?;
        }
    }
    Ok(found)
}

impl Survey {
    fn descend(&mut self, folder: PathBuf, levels: usize) -> Result<()> {
        self.folders.push(folder.clone());
        for name in names(&folder)? {
            let whole = drafted_name(&name).unwrap_or(&name);
            // `Merged` is where QPAD's own scripts put the user's processed data.
            if levels > 0 && !name.starts_with("Merged") && folder.join(&name).is_dir() {
                self.descend(folder.join(name), levels - 1)?;
            } else if ["h5", "ckpt"]
                .iter()
                .any(|extension| numbered(whole, extension).is_some())
            {
                self.files.push(folder.join(name));
            }
        }
        Ok(())
    }
}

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

/// Undoes [`file_name`].
pub(crate) fn numbered<'a>(name: &'a str, extension: &str) -> Option<(&'a str, usize)> {
    let (stem, digits) = name
        .strip_suffix(extension)?
        .strip_suffix('.')?
        .rsplit_once('_')?;
    (digits.len() >= 8).then_some((stem, digits.parse().ok()?))
}

/// The numbers of the files with this extension in a folder, ascending.
pub(crate) fn numbers(folder: &Path, extension: &str) -> Result<Vec<usize>> {
    let mut numbers: Vec<_> = names(folder)?
        .iter()
        .filter_map(|name| Some(numbered(name, extension)?.1))
        .collect();
    numbers.sort_unstable();
    Ok(numbers)
}
