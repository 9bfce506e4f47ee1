//! `qpad scan`: a run for each combination of values, into one table and one plot.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use qsa_deck::{Deck, Level, Run};
use qsa_io::plot::{Figure, Lines};
use qsa_io::{Table, write_whole};

use super::results::{Results, aligned, shown};
use super::{Failure, Threads, open_deck, print, stem, tell};

const MOST_RUNS: usize = 10_000;
const TABLE: &str = "scan.csv";
const PLOT: &str = "scan.png";
/// How the names of the results that are printed and drawn end. The table has all.
const HEADLINES: [&str; 8] = [
    "_a0",
    "_spot_um",
    "_energy_J",
    "peak_ez_GV_per_m",
    "_charge_pC",
    "_gain_MeV",
    "_spread_percent",
    "_emittance_x_um",
];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A TOML deck, or a JSON deck of QPAD's
    deck: PathBuf,
    /// The values of a key, as in --set laser.a0=1,2,3. The first list is the plot's x axis
    #[arg(long, value_name = "KEY=A,B,C", required = true)]
    set: Vec<String>,
    /// The folder for scan.csv and scan.png [default: ./NAME-scan for NAME.toml]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Replace an earlier scan in the folder
    #[arg(long)]
    overwrite: bool,
}

/// A key and the values that it takes.
#[derive(Debug)]
struct Axis<'a> {
    key: &'a str,
    values: Vec<&'a str>,
}

/// All combinations of the axes' values, numbered with the first axis running fastest.
#[derive(Debug)]
struct Scan<'a> {
    deck: Deck,
    axes: Vec<Axis<'a>>,
    runs: usize,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    args.threads.require_one_process("scan")?;
    let scan = Scan::new(&args)?;
    let warnings = scan.check()?;
    let folder = args
        .output
        .clone()
        .unwrap_or_else(|| format!("{}-scan", stem(&args.deck)).into());
    if let Some(old) = [TABLE, PLOT]
        .map(|name| folder.join(name))
        .iter()
        .find(|path| path.exists() && !args.overwrite)
    {
        return Err(Failure::input(format!(
            "{} exists. Replace it with --overwrite, or choose another folder with -o",
            old.display()
        )));
    }
    std::fs::create_dir_all(&folder)
        .map_err(|cause| Failure::run(format!("cannot write {}: {cause}", folder.display())))?;
    warnings.iter().for_each(tell);

    let results = scan.compute(args.threads.or_all());
    let mut names: Vec<&str> = Vec::new();
    for (name, _) in results.iter().flatten().flat_map(|results| &results.values) {
        names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
    }
    let value = |index: usize, name: &str| {
        results[index]
            .as_ref()
            .map_or(f64::NAN, |results| results.get(name))
    };
    if !names.is_empty() {
        let headlines: Vec<&str> = names
            .iter()
            .copied()
            .filter(|name| HEADLINES.iter().any(|end| name.ends_with(end)))
            .filter(|name| (0..scan.runs).any(|index| !value(index, name).is_nan()))
            .collect();
        print(scan.text(&headlines, value))?;
        scan.write_table(&folder.join(TABLE), &names, value)
            .map_err(Failure::run)?;
        scan.figure(&stem(&args.deck), &headlines, value)
            .save(folder.join(PLOT))
            .map_err(Failure::run)?;
        tell(format!(
            "The table is {}, and the picture is {}",
            folder.join(TABLE).display(),
            folder.join(PLOT).display()
        ));
    }
    match results.iter().filter(|results| results.is_none()).count() {
        0 => Ok(()),
        failed => Err(Failure::run(format!(
            "{failed} of the {} runs failed",
            scan.runs
        ))),
    }
}

impl<'a> Scan<'a> {
    fn new(args: &'a Args) -> Result<Self, Failure> {
        let (mut axes, mut fixed) = (Vec::<Axis>::new(), Vec::new());
        for setting in &args.set {
            match setting.split_once('=').map(|(key, list)| Axis {
                key: key.trim(),
                values: split(list),
            }) {
                Some(axis) if axes.iter().any(|other| other.key == axis.key) => {
                    return Err(Failure::input(format!("--set names {} twice", axis.key)));
                }
                Some(axis) if axis.values.len() > 1 => axes.push(axis),
                _ => fixed.push(setting.clone()),
            }
        }
        let deck = open_deck(&args.deck, &fixed).map_err(Failure::input)?;
        match axes.iter().fold(1, |runs: usize, axis| {
            runs.saturating_mul(axis.values.len())
        }) {
            1 => Err(Failure::input(
                "there is nothing to scan: give a key several values, as in --set laser.a0=1,2,3",
            )),
            runs @ ..=MOST_RUNS => Ok(Self { deck, axes, runs }),
            runs => Err(Failure::input(format!(
                "that makes {runs} runs, and a scan may have {MOST_RUNS}"
            ))),
        }
    }

    /// Each axis's key and its value in a run.
    fn point(&self, mut index: usize) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.axes.iter().map(move |Axis { key, values }| {
            let value = values[index % values.len()];
            index /= values.len();
            (*key, value)
        })
    }

    /// A run's settings, from the axis `from` on.
    fn label(&self, index: usize, from: usize) -> String {
        self.point(index)
            .skip(from)
            .map(|(key, value)| format!("{key}={value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn resolve(&self, index: usize) -> qsa_deck::Result<Run> {
        let mut deck = self.deck.clone();
        self.point(index)
            .try_for_each(|(key, value)| deck.set(&format!("{key}={value}")))?;
        deck.resolve()
    }

    /// Resolves every run, and gives each distinct warning once.
    fn check(&self) -> Result<Vec<String>, Failure> {
        let mut warned = BTreeMap::<String, Vec<usize>>::new();
        for index in 0..self.runs {
            let refuse = |error| Failure::input(format!("with {}: {error}", self.label(index, 0)));
            for note in self.resolve(index).map_err(refuse)?.notes {
                if note.level == Level::Warning {
                    warned.entry(note.to_string()).or_default().push(index);
                }
            }
        }
        let line = |(warning, runs): (String, Vec<usize>)| match runs.len() {
            1 => format!("{warning} (with {})", self.label(runs[0], 0)),
            count => format!("{warning} (in {count} of the {} runs)", self.runs),
        };
        Ok(warned.into_iter().map(line).collect())
    }

    /// A run to a thread, or several threads if there are few runs. One that fails is reported,
    /// and the rest go on.
    fn compute(&self, threads: NonZeroUsize) -> Vec<Option<Results>> {
        let each = NonZeroUsize::new(threads.get() / self.runs).unwrap_or(NonZeroUsize::MIN);
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let slots: Vec<OnceLock<Results>> = (0..self.runs).map(|_| OnceLock::new()).collect();
        let work = || {
            for index in std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|&index| index < self.runs)
            {
                let results = self
                    .resolve(index)
                    .map_err(Into::into)
                    .and_then(|run| Results::of(&run, each));
                let name = format!(
                    "{}/{} {}",
                    done.fetch_add(1, Relaxed) + 1,
                    self.runs,
                    self.label(index, 0)
                );
                match results {
                    Ok(results) => {
                        tell(results.warnings.iter().fold(name, |text, warning| {
                            format!("{text}\n  warning: {warning}")
                        }));
                        slots[index].get_or_init(|| results);
                    }
                    Err(error) => tell(format!("{name}\n  error: {error}")),
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads.get().min(self.runs) {
                scope.spawn(work);
            }
            work();
        });
        slots.into_iter().map(OnceLock::into_inner).collect()
    }

    fn text(&self, names: &[&str], value: impl Fn(usize, &str) -> f64) -> String {
        let heading = self
            .axes
            .iter()
            .map(|axis| axis.key)
            .chain(names.iter().copied())
            .map(String::from)
            .collect();
        let row = |index| {
            let settings = self.point(index).map(|(_, value)| value.to_owned());
            settings
                .chain(names.iter().map(|name| shown(value(index, name))))
                .collect()
        };
        aligned(
            &std::iter::once(heading)
                .chain((0..self.runs).map(row))
                .collect::<Vec<_>>(),
        )
    }

    /// The settings as they were typed, since they need not be numbers, and then the results.
    fn write_table(
        &self,
        path: &Path,
        names: &[&str],
        value: impl Fn(usize, &str) -> f64,
    ) -> qsa_io::Result<()> {
        let mut table = Table::new(names);
        (0..self.runs).try_for_each(|index| {
            table.push(names.iter().map(|name| value(index, name)).collect())
        })?;
        let cell = |text: &str| {
            if text.contains([',', '"', '\n']) {
                format!("\"{}\",", text.replace('"', "\"\""))
            } else {
                format!("{text},")
            }
        };
        let heading: String = self.axes.iter().map(|axis| cell(axis.key)).collect();
        let settings =
            (0..self.runs).map(|index| self.point(index).map(|(_, value)| cell(value)).collect());
        let numbers = table.to_csv();
        let lines = std::iter::once(heading)
            .chain(settings)
            .zip(numbers.lines());
        write_whole(
            path,
            lines
                .map(|(settings, numbers)| settings + numbers + "\n")
                .collect::<String>()
                .as_bytes(),
        )
    }

    /// A panel for each result, along the first axis, with a curve for each setting of the others.
    fn figure(&self, title: &str, names: &[&str], value: impl Fn(usize, &str) -> f64) -> Figure {
        let (x_label, xs) = self.axes[0].scale();
        let mut order: Vec<usize> = (0..xs.len()).collect();
        order.sort_by(|&one, &other| xs[one].total_cmp(&xs[other]));
        let panel = |name: &str| {
            (0..self.runs).step_by(xs.len()).fold(
                Lines::new(x_label.clone(), name),
                |lines, first| {
                    let (x, y) = (
                        order.iter().map(|&place| xs[place]),
                        order.iter().map(|place| value(first + place, name)),
                    );
                    let name = self.label(first, 1);
                    lines.curve(&name, x.clone(), y.clone()).points(name, x, y)
                },
            )
        };
        names.iter().fold(
            Figure::new(format!("{title}: results at the end of each run")),
            |figure, name| figure.panel(panel(name)),
        )
    }
}

impl Axis<'_> {
    /// A label and a position for each value: the numbers if all have one unit, else 1, 2, 3, ….
    fn scale(&self) -> (String, Vec<f64>) {
        let quantities: Option<Vec<(f64, &str)>> =
            self.values.iter().map(|value| quantity(value)).collect();
        match quantities.filter(|all| all.iter().all(|(_, unit)| *unit == all[0].1)) {
            Some(all) => {
                let label = if all[0].1.is_empty() {
                    self.key.into()
                } else {
                    format!("{} ({})", self.key, all[0].1)
                };
                (label, all.iter().map(|(number, _)| *number).collect())
            }
            None => (
                format!("{}: place in the list", self.key),
                (1..=self.values.len()).map(|place| place as f64).collect(),
            ),
        }
    }
}

/// The number that a value starts with, and its unit.
fn quantity(value: &str) -> Option<(f64, &str)> {
    let value = value.trim_matches(['"', '\'']);
    (1..=value.len())
        .rev()
        .find_map(|end| Some((value.get(..end)?.parse().ok()?, value[end..].trim())))
}

/// Splits at the commas that are outside brackets and quotes.
fn split(list: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0_i32, None);
    let divides = |letter: char| {
        match (quote, letter) {
            (Some(open), _) if open == letter => quote = None,
            (None, '"' | '\'') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    };
    list.split(divides).map(str::trim).collect()
}

#[test]
fn a_list_keeps_arrays_formulas_and_units_whole() {
    assert_eq!(split("[64, 50],[128,50]"), ["[64, 50]", "[128,50]"]);
    assert_eq!(split("max(r, 1), 'a,b'"), ["max(r, 1)", "'a,b'"]);
    let scale = |list| {
        Axis {
            key: "n",
            values: split(list),
        }
        .scale()
    };
    assert_eq!(
        scale("1e18 cm^-3,\"2.5e18cm^-3\""),
        ("n (cm^-3)".into(), vec![1e18, 2.5e18])
    );
    assert_eq!(scale("800 nm,1 µm").1, [1.0, 2.0]);
}
