//! The Python checks: lints, and the tests of the package and against openPMD's tools, LASY and Wake-T.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::shell::{root, run, target};

/// The programs' folder of a virtual environment in the build folder, with the packages in `pins`.
pub fn environment(name: &str, pins: &str) -> Result<PathBuf> {
    let (folder, pins) = (target()?.join(name), root().join(pins));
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
    Ok(folder.join("bin"))
}

/// Puts the package together around the module of the debug build, and gives the folder that holds it.
fn assemble_package() -> Result<PathBuf> {
    let folder = target()?.join("python");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    run(Command::new("cp")
        .arg("-R")
        .arg(root().join("crates/qpad-python/python"))
        .arg(&folder))?;
    let module = target()?.join(format!("debug/{DLL_PREFIX}qpad_native{DLL_SUFFIX}"));
    fs::copy(module, folder.join("qpad/_native.abi3.so"))?;
    Ok(folder)
}

/// Runs a `tool` of the tests' environment, which is made if need be.
fn module(tool: &str) -> Result<Command> {
    let mut command =
        Command::new(environment("venv", "tests/python/requirements.txt")?.join("python"));
    command.arg("-m").args(tool.split(' ')).current_dir(root());
    Ok(command)
}

/// The checks that need no build.
pub fn lint() -> Result<()> {
    ["ruff format --check", "ruff check", "mypy"]
        .into_iter()
        .try_for_each(|tool| run(&mut module(tool)?))
}

/// Runs the tests on the command and the module that were built with the Rust tests.
pub fn test() -> Result<()> {
    run(module("pytest --numprocesses 2 --dist worksteal")?
        .env("QPAD", target()?.join("debug/qpad"))
        .env("PYTHONPATH", assemble_package()?))
}
