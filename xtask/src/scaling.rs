//! The paper's strong and weak scaling tests on the cores at hand, and a prediction for more.
//!
//! Times are those of the sweeps, from `run.json`: like the paper's they leave out field output,
//! and they leave out starting MPI.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;
use std::{fs, iter, thread};

use anyhow::Result;
use serde_json::json;

use crate::bench_deck::{BenchDeck, Timed, median_of_three, slowest_of};
use crate::packages::{self, HDF5, LIBCLANG, MPI};
use crate::shell::release_qpad;

/// The cells in r and ξ of the paper's strong test, and of one core's share in its weak test.
const PAPER: [usize; 2] = [1 << 14, 1 << 13];
const SHARE: [usize; 2] = [1 << 9, 1 << 8];
/// A sixteenth of the paper's grid.
const QUICK: [usize; 2] = [1 << 13, 1 << 10];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The most cores to use [default: all]
    #[arg(long)]
    cores: Option<NonZeroUsize>,
    /// Run the strong test on the paper's whole grid, which takes 16 times as long and 4 GB
    #[arg(long)]
    full: bool,
}

/// How the cores are used.
#[derive(Debug, Clone, Copy)]
enum Layout {
    Threads(usize),
    Ranks { radial: usize, stages: usize },
}

impl Layout {
    /// The paper's longitudinal, transverse and bi-directional layouts, and threads.
    fn all_of(cores: usize) -> Vec<Self> {
        let side = cores.isqrt();
        let ranks = |radial| Self::Ranks {
            radial,
            stages: cores / radial,
        };
        let square = (side * side == cores).then(|| ranks(side));
        [Self::Threads(cores), ranks(1), ranks(cores)]
            .into_iter()
            .chain(square)
            .collect()
    }

    fn name(self) -> String {
        match self {
            Self::Threads(threads) => format!("`--threads {threads}`"),
            Self::Ranks { radial, stages } => format!("ranks, `nodes = [{radial}, {stages}]`"),
        }
    }
}

struct Bench {
    qpad: PathBuf,
    /// 2, 4, 8, … up to the cores at hand.
    counts: Vec<usize>,
}

pub fn execute(args: Args) -> Result<()> {
    packages::ensure(&[HDF5, MPI, LIBCLANG])?;
    let cores = args
        .cores
        .map_or_else(thread::available_parallelism, Ok)?
        .get();
    let counts =
        iter::successors(Some(2), |count| Some(2 * count)).take_while(|&count| count <= cores);
    let bench = Bench {
        qpad: release_qpad(true)?,
        counts: counts.collect(),
    };
    let lwfa = BenchDeck::load("lwfa")?.with("/field/diag", json!([]))?;
    let paper = lwfa.with("/species/0/num_theta", json!(8))?;
    let on_grid = |cells: [usize; 2], steps| {
        paper
            .with("/simulation/grid", json!(cells))?
            .with_steps(steps)
    };

    bench.strong("`lwfa`, 256 × 1000 cells", &lwfa, Layout::all_of)?;
    let one_step = BenchDeck::load("mixed-modes")?
        .with("/field/diag", json!([]))?
        .with_steps(1)?;
    bench.strong("`mixed-modes`", &one_step, |cores| {
        vec![Layout::Threads(cores)]
    })?;
    let cells = if args.full { PAPER } else { QUICK };
    let wide = on_grid(cells, 4 * cores.max(2))?;
    bench.strong(
        &format!("{} × {} cells", cells[0], cells[1]),
        &wide,
        Layout::all_of,
    )?;

    let steps = 32 * cores;
    println!("\nWeak scaling: 2¹⁷ cells a core, {steps} steps\n");
    println!("| cells | layout | seconds | efficiency |\n| --- | --- | --- | --- |");
    let alone = bench.seconds(&on_grid(SHARE, steps)?, Layout::Threads(1))?;
    println!("| {} × {} | one core | {alone:.3} | |", SHARE[0], SHARE[1]);
    for &cores in &bench.counts {
        let doublings = cores.ilog2();
        let cells = [
            SHARE[0] << doublings.div_ceil(2),
            SHARE[1] << (doublings / 2),
        ];
        for layout in Layout::all_of(cores) {
            let seconds = bench.seconds(&on_grid(cells, steps)?, layout)?;
            let percent = 100.0 * alone / seconds;
            println!(
                "| {} × {} | {} | {seconds:.3} | {percent:.0} % |",
                cells[0],
                cells[1],
                layout.name()
            );
        }
    }

    // A slice's cost and size do not depend on how many slices there are.
    let slices = 512;
    let deck = on_grid([PAPER[0], slices], 2)?;
    let probe = bench.run(&deck, Layout::Threads(1))?;
    // A checkpoint holds the messages of one step.
    let saved = bench.run(
        &deck.with("/simulation/dump_restart", json!(true))?,
        Layout::Threads(1),
    )?;
    let model = Model {
        slices: PAPER[1],
        slice_seconds: probe.timing("sweep_seconds")? / (2 * slices) as f64,
        slice_bytes: fs::metadata(saved.folder.path().join("checkpoints/step_00000002.ckpt"))?.len()
            as f64
            / slices as f64,
        lag: probe.timing("lag_slices")?,
    };
    model.print();
    Ok(())
}

impl Bench {
    fn run(&self, deck: &BenchDeck, layout: Layout) -> Result<Timed> {
        match layout {
            Layout::Threads(threads) => {
                deck.time(Command::new(&self.qpad).args(["run", "--threads", &threads.to_string()]))
            }
            Layout::Ranks { radial, stages } => {
                let mut mpirun = Command::new("mpirun");
                mpirun
                    .args(["-np", &(radial * stages).to_string()])
                    .arg(&self.qpad)
                    .arg("run");
                deck.with("/simulation/nodes", json!([radial, stages]))?
                    .time(&mut mpirun)
            }
        }
    }

    fn seconds(&self, deck: &BenchDeck, layout: Layout) -> Result<f64> {
        median_of_three(|| self.run(deck, layout)?.timing("sweep_seconds"))
    }

    fn strong(
        &self,
        title: &str,
        deck: &BenchDeck,
        layouts: fn(usize) -> Vec<Layout>,
    ) -> Result<()> {
        println!("\nStrong scaling: {title}, {} step(s)\n", deck.steps()?);
        println!("| layout | seconds | speed-up |\n| --- | --- | --- |");
        let alone = self.seconds(deck, Layout::Threads(1))?;
        println!("| one core | {alone:.3} | |");
        for layout in self.counts.iter().flat_map(|&cores| layouts(cores)) {
            let seconds = self.seconds(deck, layout)?;
            println!(
                "| {} | {seconds:.3} | {:.2}× |",
                layout.name(),
                alone / seconds
            );
        }
        let one = || self.run(deck, Layout::Threads(1))?.timing("sweep_seconds");
        for &cores in &self.counts {
            let seconds = median_of_three(|| slowest_of(cores, one))?;
            let limit = cores as f64 * alone / seconds;
            println!(
                "| the machine's limit: {cores} separate runs at once | {seconds:.3} | {limit:.2}× |"
            );
        }
        Ok(())
    }
}

/// The pipeline's timetable, from what one core measures and an assumed network.
#[derive(Debug, Clone, Copy)]
struct Model {
    slices: usize,
    slice_seconds: f64,
    slice_bytes: f64,
    /// The slices that a sweep has received when it sends its first.
    lag: f64,
}

impl Model {
    const LATENCY: f64 = 5e-6;
    /// Bytes a second, with packing and unpacking.
    const BANDWIDTH: f64 = 2e9;

    /// A sweep starts `delay` after the one before, and not until its rank is free.
    fn efficiency(&self, stages: usize, steps: usize) -> f64 {
        // As `Pipeline::batch` chooses it.
        let batch = (self.slices / stages / 8).clamp(1, 32) as f64;
        let slice = self.slice_seconds + self.slice_bytes / Self::BANDWIDTH + Self::LATENCY / batch;
        let sweep = self.slices as f64 * slice;
        let delay = (self.lag + batch - 1.0) * slice + Self::LATENCY;
        let (rounds, place) = ((steps - 1) / stages, (steps - 1) % stages);
        let total = rounds as f64 * sweep.max(stages as f64 * delay) + place as f64 * delay + sweep;
        (steps * self.slices) as f64 * self.slice_seconds / (stages as f64 * total)
    }

    fn print(&self) {
        println!(
            "\nPREDICTION, not a measurement: pipeline efficiency on {} × {} cells",
            PAPER[0], PAPER[1]
        );
        println!(
            "Measured: {:.0} µs and {:.0} kB a slice, a lag of {} slice(s). Assumed: {:.0} µs and {:.0} GB/s a link.\n",
            self.slice_seconds * 1e6,
            self.slice_bytes / 1e3,
            self.lag,
            Self::LATENCY * 1e6,
            Self::BANDWIDTH / 1e9,
        );
        println!("| ranks | 1024 steps | 10240 steps |\n| --- | --- | --- |");
        for stages in [4, 16, 64, 256, 1024] {
            let [short, long] = [1024, 10240].map(|steps| 100.0 * self.efficiency(stages, steps));
            println!("| {stages} | {short:.0} % | {long:.0} % |");
        }
    }
}

#[test]
fn the_model_meets_its_limits() {
    let model = Model {
        slices: 1000,
        slice_seconds: 1e3,
        slice_bytes: 0.0,
        lag: 2.0,
    };
    let near = |value: f64, expected: f64| (value - expected).abs() < 1e-3;
    assert!(near(model.efficiency(1, 7), 1.0));
    assert!(
        near(model.efficiency(4, 1), 0.25),
        "one step keeps one rank busy"
    );
    assert!(
        near(model.efficiency(8, 8_000_000), 1.0),
        "a long run hides the filling"
    );
    assert!(
        near(model.efficiency(1000, 8_000_000), 0.5),
        "only 500 sweeps fit, two slices apart"
    );
}
