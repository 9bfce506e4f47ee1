//! The wheel that needs no compiler, HDF5 or MPI.

use std::env;
use std::process::Command;

use anyhow::Result;

use crate::packages::{self, PYTHON};
use crate::python::environment;
use crate::shell::{root, run, target};

pub fn build() -> Result<()> {
    packages::ensure(&[PYTHON])?;
    let tools = environment("wheel-tools", "xtask/wheel-requirements.txt")?;
    // HDF5's build looks for CMake on the path.
    let usual = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(std::iter::once(tools.clone()).chain(env::split_paths(&usual)))?;
    // The check fails if the module needs a library that not every system has.
    run(Command::new(tools.join("maturin"))
        .args(["build", "--release", "--auditwheel", "check", "--out"])
        .arg(target()?.join("wheels"))
        .current_dir(root())
        .env("PATH", path))
}
