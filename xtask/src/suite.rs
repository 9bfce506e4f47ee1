//! The two commands of the README, and the validation studies.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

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

/// The studies link HDF5, so they are programs of the tests' package.
pub fn study(name: &str, arguments: &[String]) -> Result<()> {
    packages::ensure(&[HDF5])?;
    run(cargo(&format!(
        "run --release --locked --package qpad-tests --bin {name} --"
    ))
    .args(arguments))
}

/// The steps select the same packages and features, so that they share what is compiled.
const EVERYTHING: &str = "--workspace --all-features --locked";

pub fn test() -> Result<()> {
    packages::ensure(&[HDF5, MPI, LIBCLANG, PYTHON])?;
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo(&format!(
        "clippy {EVERYTHING} --all-targets -- -D warnings"
    )))?;
    let packages = workspace_packages()?;
    check_each_alone(&packages)?;
    run(cargo(&format!("doc {EVERYTHING} --no-deps")).env("RUSTDOCFLAGS", "-D warnings"))?;
    // `cargo test` leaves out the Python module. With `--tests` it gets the same dependencies.
    let mut build = cargo(&format!("build {EVERYTHING} --lib --tests"));
    // A build often leaves a core idle.
    std::thread::scope(|scope| {
        let lints = scope.spawn(crate::python::lint);
        run(&mut build)?;
        lints.join().expect("the lints return their errors")
    })?;
    run(&mut cargo(&format!("test {EVERYTHING} --no-fail-fast")))?;
    run_examples(&packages)?;
    crate::python::test()?;
    println!("All checks passed.");
    Ok(())
}

fn workspace_packages() -> Result<Vec<Value>> {
    let text = output(&mut cargo("metadata --format-version 1 --no-deps --locked"))?;
    let mut metadata: Value = serde_json::from_str(&text)?;
    Ok(serde_json::from_value(metadata["packages"].take())?)
}

/// Checks each crate as a user gets it. Among the others, one may lean on a feature that only
/// its neighbour turns on.
fn check_each_alone(packages: &[Value]) -> Result<()> {
    for package in packages {
        let manifest = package["manifest_path"].as_str().unwrap_or_default();
        if !Path::new(manifest).starts_with(root().join("crates")) {
            continue;
        }
        let name = package["name"].as_str().context("a package has no name")?;
        let has_defaults = package["features"].get("default").is_some();
        for features in std::iter::once("").chain(has_defaults.then_some("--no-default-features")) {
            run(&mut cargo(&format!(
                "clippy --locked --package {name} --package xtask-pins {features} -- -D warnings"
            )))?;
        }
    }
    Ok(())
}

/// Runs the examples that `cargo test` has built: the crates' own, and earlier releases'.
fn run_examples(packages: &[Value]) -> Result<()> {
    let built = target()?.join("debug/examples");
    let targets = packages
        .iter()
        .filter_map(|package| package["targets"].as_array());
    for example in targets
        .flatten()
        .filter(|target| target["kind"][0] == "example")
    {
        let name = example["name"].as_str().context("an example has no name")?;
        run(Command::new(built.join(name)).current_dir(&built))?;
    }
    Ok(())
}
