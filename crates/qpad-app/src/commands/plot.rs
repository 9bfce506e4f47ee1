//! `qpad plot`: pictures of a finished or running run.

use std::path::PathBuf;

use crate::usual_units;
use clap::ValueEnum;
use qsa_io::plot::{Coordinate, Cut, FieldView, Units, View, animate};
use qsa_io::{Error, SavedRun};

use super::{Failure, print};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("what"), group = clap::ArgGroup::new("cut").requires("field"))]
#[command(
    after_help = "With no picture named, this draws the summary. Numbers given here are in plasma units."
)]
pub struct Args {
    /// The run's folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The field to draw, such as Ez, rho or laser; see --list
    #[arg(group = "what")]
    field: Option<String>,
    /// Draw the phase space of a beam or a species [default: the first saved]
    #[arg(long, group = "what", value_name = "NAME", num_args = 0..=1)]
    phase_space: Option<Option<String>>,
    /// Draw a laser's spectrum [default: the first laser]
    #[arg(long, group = "what", value_name = "ENVELOPE", num_args = 0..=1, default_missing_value = "laser")]
    spectrum: Option<String>,
    /// List what is saved, and at which steps
    #[arg(long, group = "what")]
    list: bool,

    /// The step to draw [default: the last saved]
    #[arg(long)]
    step: Option<usize>,
    /// Draw every saved step, as a GIF
    #[arg(long, conflicts_with = "step")]
    animate: bool,

    /// Cut through the axis at this angle from x, in degrees [default: 0]
    #[arg(long, group = "cut", value_name = "DEGREES", value_parser = finite, allow_negative_numbers = true)]
    angle: Option<f64>,
    /// Cut across the axis at this ξ
    #[arg(long, group = "cut", value_name = "XI", value_parser = finite, allow_negative_numbers = true)]
    across: Option<f64>,
    /// Draw a curve along ξ at this x [default: on the axis]
    #[arg(long, group = "cut", value_name = "X", value_parser = finite, allow_negative_numbers = true)]
    #[arg(num_args = 0..=1, default_missing_value = "0")]
    line: Option<f64>,
    /// Show a field this far from the axis [default: a plane is cropped to the wake]
    #[arg(long, requires = "field", value_parser = positive)]
    radius: Option<f64>,
    /// The range of a field's colours or curve
    #[arg(long, requires = "field", value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    limits: Option<[f64; 2]>,
    /// One pair of x, y, xi, ux, uy, uz and energy, in place of the usual four
    #[arg(long, requires = "phase_space", value_name = "X,Y", value_parser = axes)]
    axes: Option<[Coordinate; 2]>,

    /// The units of the axes [default: those of summary.png]
    #[arg(long)]
    units: Option<UnitChoice>,
    /// The file to write [default: in DIR/plots]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum UnitChoice {
    Lab,
    Plasma,
}

fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| "this takes a number, in plasma units".into())
}

fn positive(text: &str) -> Result<f64, String> {
    finite(text).and_then(|value| {
        if value > 0.0 {
            Ok(value)
        } else {
            Err("this must be positive".into())
        }
    })
}

fn pair<T>(text: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<[T; 2], String> {
    let (first, second) = text
        .split_once(',')
        .ok_or("this takes two values with a comma between")?;
    Ok([parse(first)?, parse(second)?])
}

fn range(text: &str) -> Result<[f64; 2], String> {
    pair(text, finite).and_then(|[low, high]| {
        if low < high {
            Ok([low, high])
        } else {
            Err("the lower comes first".into())
        }
    })
}

fn axes(text: &str) -> Result<[Coordinate; 2], String> {
    pair(text, |name| {
        name.parse().map_err(|error: Error| error.to_string())
    })
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let failure = |error| {
        if matches!(error, Error::Write { .. }) {
            Failure::run(error)
        } else {
            Failure::input(error)
        }
    };
    let run = SavedRun::open(&args.dir).map_err(failure)?;
    if args.list {
        return print(listing(&run));
    }
    let units = match args.units {
        None => usual_units(&run),
        Some(UnitChoice::Plasma) => Units::Plasma,
        Some(UnitChoice::Lab) => Units::Lab(
            run.scales()
                .ok_or_else(|| Failure::input("these files do not give their density"))?,
        ),
    };
    let (view, name) = args.view(&run)?;
    let extension = if args.animate { "gif" } else { "png" };
    if args.output.as_ref().is_some_and(|path| {
        path.extension()
            .is_none_or(|given| !given.eq_ignore_ascii_case(extension))
    }) {
        return Err(Failure::input(format!(
            "this picture is a {}, so its name must end in .{extension}",
            extension.to_uppercase()
        )));
    }

    let steps = run.steps(&view).map_err(failure)?;
    let step = args.step.or(steps
        .last()
        .copied()
        .filter(|_| !args.animate && view != View::Summary));
    let name = step.map_or_else(
        || format!("{name}.{extension}"),
        |step| format!("{name}_{step:08}.{extension}"),
    );
    let path = args
        .output
        .unwrap_or_else(|| args.dir.join("plots").join(name));
    let drawn = if args.animate {
        animate(&path, steps.len(), |frame| {
            run.draw(&view, Some(steps[frame]), units)
        })
    } else {
        run.draw(&view, step, units)
            .and_then(|figure| figure.save(&path))
    };
    drawn.map_err(failure)?;
    print(format!("{}\n", path.display()))
}

impl Args {
    /// What to draw, and the start of its file's name.
    fn view(&self, run: &SavedRun) -> Result<(View, String), Failure> {
        Ok(if let Some(field) = &self.field {
            let (cut, tag) = match (self.angle, self.across, self.line) {
                (Some(degrees), ..) => {
                    (Cut::Plane(degrees.to_radians()), format!("_angle{degrees}"))
                }
                (_, Some(xi), _) => (Cut::Across(xi), format!("_across{xi}")),
                (.., Some(x)) => (Cut::Line(x), format!("_line{x}")),
                _ => (Cut::Plane(0.0), String::new()),
            };
            let mut view = FieldView::new(field, cut);
            (view.radius, view.limits) = (self.radius, self.limits);
            (View::Field(view), format!("{field}{tag}"))
        } else if let Some(source) = &self.phase_space {
            let source = source
                .as_deref()
                .or(run.sources().next().map(|(name, _)| name));
            let source = source.ok_or_else(|| {
                Failure::input(format!(
                    "{}: the run saved no particles",
                    self.dir.display()
                ))
            })?;
            let tag = self.axes.map_or_else(
                || "phase_space".into(),
                |[x, y]| format!("{x:?}_{y:?}").to_lowercase(),
            );
            (
                View::PhaseSpace {
                    source: source.into(),
                    axes: self.axes,
                },
                format!("{source}_{tag}"),
            )
        } else if let Some(laser) = &self.spectrum {
            (
                View::Spectrum {
                    laser: laser.clone(),
                },
                format!("{laser}_spectrum"),
            )
        } else {
            (View::Summary, "summary".into())
        })
    }
}

fn listing(run: &SavedRun) -> String {
    let line = |kind: &str, (name, steps): (&str, &[usize])| {
        let mut shown: Vec<_> = steps.iter().map(usize::to_string).collect();
        if shown.len() > 8 {
            shown.splice(3..shown.len() - 2, ["…".to_owned()]);
        }
        format!("{kind:<10} {name:<24} steps {}\n", shown.join(" "))
    };
    run.fields()
        .map(|field| line("field", field))
        .chain(run.sources().map(|source| line("particles", source)))
        .collect()
}
