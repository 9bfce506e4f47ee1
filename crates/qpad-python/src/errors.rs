//! Rust's errors as Python's.

use pyo3::exceptions::{PyFileExistsError, PyOSError};
use pyo3::{PyErr, import_exception};
use qsa_job::Error;

import_exception!(qpad._errors, DeckError);
import_exception!(qpad._errors, RunError);

/// A fault in the value of `key`.
pub fn at_key(key: &str, message: impl std::fmt::Display) -> PyErr {
    DeckError::new_err((format!("{key}: {message}"), key.to_owned()))
}

pub fn raised(error: impl Into<Error>) -> PyErr {
    match error.into() {
        Error::Deck(error) => {
            let text = error.to_string();
            let text = text.trim_start_matches([':', ' ']).to_owned();
            DeckError::new_err((text, error.key().map(str::to_owned)))
        }
        Error::ResultsExist { folder, .. } => PyFileExistsError::new_err(format!(
            "{} holds results already; give overwrite=True, resume=True or another output",
            folder.display()
        )),
        error @ (Error::File(_) | Error::FolderInUse(_)) => PyOSError::new_err(error.to_string()),
        error => RunError::new_err(error.to_string()),
    }
}
