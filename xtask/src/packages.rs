//! System packages: which are missing, and installing them.

use std::env;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::shell::{output, run};

/// Something the build needs from the system.
#[derive(Debug)]
pub struct Need {
    /// A shell test that succeeds where it is there, however it was installed.
    probe: &'static str,
    apt: &'static str,
    dnf: &'static str,
    pacman: &'static str,
    brew: &'static str,
}

pub const HDF5: Need = Need {
    probe: r#"test -n "$HDF5_DIR" || pkg-config --exists hdf5 || brew --prefix --installed hdf5"#,
    apt: "libhdf5-dev pkg-config",
    dnf: "hdf5-devel pkgconf-pkg-config",
    pacman: "hdf5 pkgconf",
    brew: "hdf5",
};

pub const MPI: Need = Need {
    probe: "command -v mpirun && echo '#include <mpi.h>' | mpicc -E -x c /dev/stdin",
    apt: "libopenmpi-dev openmpi-bin",
    dnf: "openmpi-devel",
    pacman: "openmpi",
    brew: "open-mpi",
};

/// The MPI bindings are generated with it.
pub const LIBCLANG: Need = Need {
    probe: r#"test -n "$LIBCLANG_PATH" || xcode-select -p ||
        ls -d /usr/lib/llvm-*/lib/libclang.so /usr/lib*/libclang.so | grep ."#,
    apt: "libclang-dev",
    dnf: "clang-devel",
    pacman: "clang",
    brew: "llvm",
};

pub const PYTHON: Need = Need {
    probe: "python3 -c 'import ensurepip, venv'",
    apt: "python3-venv",
    dnf: "python3",
    pacman: "python",
    brew: "python",
};

/// Installs what is missing on Debian and its kin. Elsewhere, fails with the line to run.
pub fn ensure(needs: &[Need]) -> Result<()> {
    let missing: Vec<&Need> = needs.iter().filter(|need| !succeeds(need.probe)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = |of: fn(&Need) -> &'static str| {
        missing
            .iter()
            .map(|need| of(need))
            .collect::<Vec<_>>()
            .join(" ")
    };
    if Path::new("/etc/debian_version").exists() {
        let packages = names(|need| need.apt);
        eprintln!("Missing system packages: {packages}. Installing them.");
        return install_with_apt(&packages)
            .with_context(|| format!("run `apt-get install {packages}` as root, then try again"));
    }
    let line = if env::consts::OS == "macos" {
        format!("brew install {}", names(|need| need.brew))
    } else if succeeds("command -v pacman") {
        format!("sudo pacman -S {}", names(|need| need.pacman))
    } else {
        format!("sudo dnf install {}", names(|need| need.dnf))
    };
    bail!("system packages are missing. Run this, or your system's equivalent:\n\n    {line}\n")
}

fn install_with_apt(packages: &str) -> Result<()> {
    let apt = |arguments: &str| {
        let is_root = succeeds(r#"test "$(id -u)" = 0"#);
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
        run(command.args(arguments.split_whitespace()))
    };
    // One unreachable source fails the update; the install then tells whether that mattered.
    if let Err(error) = apt("update -q") {
        eprintln!("warning: {error}");
    }
    apt(&format!("install -qy --no-install-recommends {packages}"))
}

fn succeeds(script: &str) -> bool {
    output(Command::new("sh").args(["-c", script])).is_ok()
}
