//! The files that the decks in `reference/` write, against the values that QPAD computed for them.

use std::path::Path;

use hdf5::File;
use qpad_app::Job;
use qpad_tests::relative_error;
use serde::Deserialize;

#[derive(Deserialize)]
struct Expected {
    checks: Vec<Check>,
}

#[derive(Deserialize)]
struct Check {
    name: String,
    folders: Vec<String>,
    dump: usize,
    values: Vec<f64>,
    tolerance: f64,
    xi: Option<Indices>,
    r: Option<Indices>,
    moment: Option<String>,
    #[serde(default)]
    xi_bins: Vec<f64>,
    #[serde(default)]
    gamma0: f64,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
enum Indices {
    One(usize),
    Range([usize; 3]),
}

impl Indices {
    fn iter(self) -> impl Iterator<Item = usize> {
        match self {
            Self::One(index) => (index..index + 1).step_by(1),
            Self::Range([start, stop, stride]) => (start..stop).step_by(stride),
        }
    }
}

impl Check {
    /// The one file of this dump in a folder of the run.
    fn open(&self, run: &Path, folder: &str) -> File {
        let ending = format!("_{:08}.h5", self.dump);
        let mut paths = run
            .join(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path());
        File::open(
            paths
                .find(|path| path.to_str().unwrap().ends_with(&ending))
                .expect(folder),
        )
        .unwrap()
    }

    /// One folder's line, or the root of the summed squares of several.
    fn line(&self, run: &Path) -> Vec<f64> {
        let read = |folder: &String| {
            let file = self.open(run, folder);
            let name = file
                .member_names()
                .unwrap()
                .into_iter()
                .find(|name| name != "AXIS");
            file.dataset(&name.unwrap())
                .unwrap()
                .read_2d::<f64>()
                .unwrap()
        };
        let grids: Vec<_> = self.folders.iter().map(read).collect();
        let places = self
            .xi
            .unwrap()
            .iter()
            .flat_map(|xi| self.r.unwrap().iter().map(move |r| [xi, r]));
        places
            .map(|place| {
                grids
                    .iter()
                    .map(|grid| grid[place])
                    .reduce(f64::hypot)
                    .unwrap()
            })
            .collect()
    }

    /// A moment of the beam in each bin of ξ.
    fn moments(&self, run: &Path, moment: &str) -> Vec<f64> {
        let file = self.open(run, &self.folders[0]);
        let [x, y, xi, ux, uy, uz, q] = ["x1", "x2", "x3", "p1", "p2", "p3", "q"]
            .map(|name| file.dataset(name).unwrap().read_raw::<f64>().unwrap());
        let of_bin = |bin: &[f64]| {
            let inside = || (0..q.len()).filter(|&i| (bin[0]..bin[1]).contains(&xi[i]));
            let charge: f64 = inside().map(|i| q[i]).sum();
            let mean =
                |of: &dyn Fn(usize) -> f64| inside().map(|i| q[i] * of(i)).sum::<f64>() / charge;
            match moment {
                "charge" => charge,
                "energy_gain" => {
                    mean(&|i| ux[i].hypot(uy[i]).hypot(uz[i]).hypot(1.0)) - self.gamma0
                }
                "rms_radius" => mean(&|i| x[i] * x[i] + y[i] * y[i]).sqrt(),
                "centroid_x" => mean(&|i| x[i]),
                _ => panic!("{moment}"),
            }
        };
        self.xi_bins.windows(2).map(of_bin).collect()
    }
}

fn agrees_with_qpad(case: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("reference")
        .join(case);
    let run = qsa_deck::Deck::open(folder.join("qpinput.json"))
        .unwrap()
        .resolve()
        .unwrap();
    let Expected { checks } =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let written = tempfile::tempdir().unwrap();
    Job::new(&run, written.path()).run(|_| {}).unwrap();

    let mut all_hold = true;
    for check in checks {
        let found = match &check.moment {
            Some(moment) => check.moments(written.path(), moment),
            None => check.line(written.path()),
        };
        let error = relative_error(&found, &check.values);
        println!(
            "{case}: {}: {error:.4} (at most {})",
            check.name, check.tolerance
        );
        all_hold &= error <= check.tolerance;
    }
    assert!(all_hold);
}

macro_rules! cases {
    ($($case:ident)*) => {$(
        #[test]
        fn $case() {
            agrees_with_qpad(&stringify!($case).replace('_', "-"));
        }
    )*};
}

cases!(vacuum lwfa laguerre mixed_modes lwfa_witness pwfa hosing ion_motion ionization);
