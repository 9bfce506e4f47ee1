//! The Python checks: lints, and the tests against openPMD's tools, LASY and Wake-T.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::shell::{root, run, target};

/// The Python of a virtual environment in the build folder, with the pinned packages.
fn interpreter() -> Result<PathBuf> {
    let (folder, pins) = (
        target()?.join("venv"),
        root().join("tests/python/requirements.txt"),
    );
    let (python, installed) = (folder.join("bin/python"), folder.join("requirements.txt"));
    // The copy is made last, so an install that was cut short is begun again.
    if !python.exists() || fs::read(&installed).ok() != Some(fs::read(&pins)?) {
        run(Command::new("python3")
            .args(["-m", "venv", "--clear"])
            .arg(&folder))?;
        run(Command::new(&python)
            .args([
                "-m",
                "pip",
                "install",
                "--quiet",
                "--no-compile",
                "--requirement",
            ])
            .arg(&pins))?;
        fs::copy(&pins, &installed)?;
    }
    Ok(python)
}

/// Runs them on the `qpad` that the Rust tests have built.
pub fn check() -> Result<()> {
    let (python, qpad) = (interpreter()?, target()?.join("debug/qpad"));
    for tool in ["ruff format --check", "ruff check", "mypy", "pytest"] {
        run(Command::new(&python)
            .arg("-m")
            .args(tool.split(' '))
            .current_dir(root())
            .env("QPAD", &qpad))?;
    }
    Ok(())
}
