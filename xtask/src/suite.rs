//! The two commands of the README, and the validation studies.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::packages::{self, HDF5, LIBCLANG, MPI, PYTHON};
use crate::shell::{cargo, output, release_qpad, root, run, target};

pub fn demo() -> Result<()> {
    packages::ensure(&[HDF5])?;
    let qpad = release_qpad(false)?;
    let folder = target()?.join("demo");
    let (deck, results) = (folder.join("lwfa.toml"), folder.join("lwfa"));
    fs::create_dir_all(&folder)?;
    fs::write(
        &deck,
        output(Command::new(&qpad).args(["example", "lwfa"]))?,
    )?;
    run(Command::new(&qpad)
        .arg("run")
        .arg(&deck)
        .arg("--overwrite")
        .arg("-o")
        .arg(&results))?;
    println!("The deck is {}", deck.display());
    println!("The picture is {}", results.join("summary.png").display());
    Ok(())
}

/// The studies link HDF5, so they are a program of the tests' package.
pub fn validate() -> Result<()> {
    packages::ensure(&[HDF5])?;
    run(&mut cargo(
        "run --release --locked --package qpad-tests --bin validate -- docs",
    ))
}

/// Every step selects the same packages and features, so that each crate is compiled once and
/// checked once.
const EVERYTHING: &str = "--workspace --all-features --locked";

pub fn test() -> Result<()> {
    packages::ensure(&[HDF5, MPI, LIBCLANG, PYTHON])?;
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo(&format!(
        "clippy {EVERYTHING} --all-targets -- -D warnings"
    )))?;
    run(cargo(&format!("doc {EVERYTHING} --no-deps")).env("RUSTDOCFLAGS", "-D warnings"))?;
    run(&mut cargo(&format!("test {EVERYTHING} --no-fail-fast")))?;
    run_examples()?;
    crate::python::check()?;
    println!("All checks passed.");
    Ok(())
}

/// Runs the crates' examples, which `cargo test` has built.
fn run_examples() -> Result<()> {
    let built = target()?.join("debug/examples");
    for package in fs::read_dir(root().join("crates"))? {
        let folder = package?.path().join("examples");
        if !folder.is_dir() {
            continue;
        }
        for source in fs::read_dir(folder)? {
            let source = source?.path();
            if source
                .extension()
                .is_some_and(|extension| extension == "rs")
            {
                let name = source.file_stem().context("an example has no name")?;
                run(Command::new(built.join(name)).current_dir(&built))?;
            }
        }
    }
    Ok(())
}
