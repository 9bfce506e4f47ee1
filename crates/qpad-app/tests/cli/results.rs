//! Decks to run, and comparing what runs wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use qsa_io::{History, SavedRun, SliceFile};
use tempfile::TempDir;

/// A new folder that holds `deck.toml` and `qpinput.json`.
pub fn desk() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("deck.toml"), include_str!("deck.toml")).unwrap();
    fs::write(
        folder.path().join("qpinput.json"),
        include_str!("qpinput.json"),
    )
    .unwrap();
    folder
}

/// Every number that a run wrote, by what it is.
#[derive(Debug)]
pub struct Numbers(pub BTreeMap<String, Vec<f64>>);

impl Numbers {
    /// Fails if any output file is not whole.
    pub fn read(folder: impl AsRef<Path>) -> Self {
        let mut all = BTreeMap::new();
        let saved = SavedRun::open(&folder).unwrap();
        for (name, steps) in saved.fields() {
            for &step in steps {
                let field = saved.field(name, step).unwrap();
                let values = [0.0, 2.0, 4.0]
                    .into_iter()
                    .flat_map(|phi| field.half_plane(phi));
                all.insert(
                    format!("{name} at {step}"),
                    values.flat_map(|z| [z.re, z.im]).collect(),
                );
            }
        }
        for (name, steps) in saved.sources() {
            for &step in steps {
                let particles = saved.particles(name, step).unwrap();
                let mut ids = particles.beam.ids.clone().unwrap_or_default();
                ids.sort_unstable();
                all.insert(
                    format!("ids of {name} at {step}"),
                    ids.iter().map(|&id| id as f64).collect(),
                );
                for axis in 0..6 {
                    let of = |particle: &qsa_io::Particle| {
                        [particle.position, particle.momentum][axis / 3][axis % 3]
                    };
                    // A radial split changes the order of the particles.
                    let mut values: Vec<f64> = particles.beam.particles.iter().map(of).collect();
                    values.sort_by(f64::total_cmp);
                    all.insert(format!("coordinate {axis} of {name} at {step}"), values);
                }
            }
        }
        let history = History::of_run(&folder).read().unwrap();
        for column in history.columns() {
            all.insert(column.clone(), history.column(column).unwrap());
        }
        Self(all)
    }

    /// Asserts that each array differs by at most `tolerance` of its largest value.
    #[track_caller]
    pub fn assert_near(&self, expected: &Self, tolerance: f64) {
        assert_eq!(
            self.0.keys().collect::<Vec<_>>(),
            expected.0.keys().collect::<Vec<_>>()
        );
        for ((name, ours), theirs) in self.0.iter().zip(expected.0.values()) {
            assert_eq!(ours.len(), theirs.len(), "{name}");
            // This one is the small difference of two energies, and has their round-off.
            let least = if name == "energy_error_percent" {
                100.0
            } else {
                0.0
            };
            let scale = theirs
                .iter()
                .fold(least, |most, value| value.abs().max(most));
            for (a, b) in ours.iter().zip(theirs) {
                let near = tolerance > 0.0 && (a - b).abs() <= tolerance * scale;
                assert!(
                    near || a.to_bits() == b.to_bits(),
                    "{name}: {a:e} against {b:e}, of {scale:e}"
                );
            }
        }
    }
}

#[track_caller]
pub fn assert_same_bits(folder: &Path, one: &str, other: &str) {
    Numbers::read(folder.join(one)).assert_near(&Numbers::read(folder.join(other)), 0.0);
    let slices = |run| {
        let files = SliceFile::all(folder.join(run)).unwrap().into_iter();
        files
            .map(|(_, file)| file.read().unwrap().to_npy())
            .collect::<Vec<_>>()
    };
    assert!(slices(one) == slices(other));
    let history = |run| fs::read_to_string(folder.join(run).join("history.csv")).unwrap();
    assert_eq!(history(one), history(other));
}

/// The steps in a run's history so far.
pub fn rows(folder: &Path) -> usize {
    History::of_run(folder)
        .read()
        .map_or(0, |table| table.rows().len())
}

/// Waits until `condition` holds or `child` has ended.
pub fn wait_for(child: &mut Child, condition: impl Fn() -> bool) {
    while !condition() && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
}

pub fn send_signal(child: &Child, name: &str) {
    let sent = std::process::Command::new("sh")
        .args(["-c", &format!("kill -{name} {}", child.id())])
        .status();
    assert!(sent.unwrap().success());
}

/// The message of a failure, which must be the only one.
#[track_caller]
pub fn assert_one_error(stderr: &str) {
    assert_eq!(
        stderr
            .lines()
            .filter(|line| line.starts_with("error"))
            .count(),
        1,
        "{stderr}"
    );
    assert!(
        !stderr.contains("panicked") && !stderr.contains("HDF5-DIAG"),
        "{stderr}"
    );
}

/// Keeps Open MPI on this machine, and lets it run in a container with few cores. They are
/// variables, not flags, so that MPICH's launcher takes the same line.
pub const LOCAL_MPI: [(&str, &str); 8] = [
    ("MPIEXEC_TIMEOUT", "300"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
];
