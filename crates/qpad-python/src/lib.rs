//! `qpad._native`: moves values between Python and `qsa_job::lab`, and lets go of the GIL while that works.
//!
//! What users see is in `python/qpad`, with this module's types in `_native.pyi`.

mod errors;
mod function;
mod inputs;
mod outputs;
mod run;
mod stepper;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Does what the `qpad` command does, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| qpad_app::command(arguments))
}

/// The cores that this process may use, as the command counts them.
#[pyfunction]
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The name and the text of each built-in deck.
#[pyfunction]
fn examples() -> Vec<(&'static str, &'static str)> {
    let all = qsa_deck::examples().iter();
    all.map(|example| (example.name, example.text)).collect()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::outputs::Record;
    #[pymodule_export]
    use super::run::{Control, Run};
    #[pymodule_export]
    use super::stepper::Stepper;
    #[pymodule_export]
    use super::{command, cores, examples};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
