//! `qpad plot`: pictures of a finished or running run.

use std::path::PathBuf;

use crate::usual_units;
use clap::ValueEnum;
use qsa_io::plot::{Coordinate, Cut, FieldView, Units, View, animate};
use qsa_io::{Dimension, Error, History, Measure, SavedRun, SliceFile, SliceTable};

use super::{Failure, print};

/// Slices are saved at every step, and an animation takes no more than this many of them.
const MOST_SLICE_FRAMES: usize = 100;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("what"), group = clap::ArgGroup::new("cut").requires("field"))]
#[command(
    after_help = "With no picture named, this draws the summary. A bare number is in plasma units, and others carry their unit: --across 20um, --limits=-50GV/m,50GV/m."
)]
pub struct Args {
    /// The run's folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The field to draw, such as Ez, rho, laser, focusing or rho_BEAM; see --list
    #[arg(group = "what")]
    field: Option<String>,
    /// Draw the phase space of a beam or a species [default: the first saved]
    #[arg(long, group = "what", value_name = "NAME", num_args = 0..=1)]
    phase_space: Option<Option<String>>,
    /// Draw a laser's spectrum, or a beam's energy spectrum and current [default: the first laser, or else beam]
    #[arg(long, group = "what", value_name = "NAME", num_args = 0..=1)]
    spectrum: Option<Option<String>>,
    /// Draw a beam's current, energy, spread, emittance, size and centroid along ξ [default: the first]
    #[arg(long, group = "what", value_name = "BEAM", num_args = 0..=1)]
    slices: Option<Option<String>>,
    /// List what is saved, and at which steps
    #[arg(long, group = "what")]
    list: bool,

    /// The step to draw [default: the last saved]
    #[arg(long)]
    step: Option<usize>,
    /// Draw the saved step that is nearest to this distance
    #[arg(long, conflicts_with = "step", value_name = "S")]
    at: Option<String>,
    /// Draw every saved step, as a GIF
    #[arg(long, conflicts_with_all = ["step", "at"])]
    animate: bool,

    /// Cut through the axis at this angle from x, in degrees [default: 0]
    #[arg(long, group = "cut", value_name = "DEGREES", value_parser = finite, allow_negative_numbers = true)]
    angle: Option<f64>,
    /// Cut across the axis at this ξ
    #[arg(long, group = "cut", value_name = "XI", allow_hyphen_values = true)]
    across: Option<String>,
    /// Draw a curve along ξ at this x [default: on the axis]
    #[arg(long, group = "cut", value_name = "X", allow_negative_numbers = true)]
    #[arg(num_args = 0..=1, default_missing_value = "0")]
    line: Option<String>,
    /// Show a field this far from the axis [default: a plane is cropped to the wake]
    #[arg(long, requires = "field")]
    radius: Option<String>,
    /// The range of a field's colours or curve
    #[arg(long, requires = "field", value_name = "LOW,HIGH", value_parser = texts, allow_hyphen_values = true)]
    limits: Option<[String; 2]>,
    /// Draw one quantity of the slices, such as centroid_x, over ξ and the whole run
    #[arg(long, requires = "slices", value_name = "QUANTITY", value_parser = SliceTable::measure)]
    #[arg(conflicts_with_all = ["step", "at", "animate"])]
    map: Option<Measure>,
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
        .ok_or_else(|| "this takes a number".into())
}

fn pair<T>(text: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<[T; 2], String> {
    let (first, second) = text
        .split_once(',')
        .ok_or("this takes two values with a comma between")?;
    Ok([parse(first)?, parse(second)?])
}

fn texts(text: &str) -> Result<[String; 2], String> {
    pair(text, |part| Ok(part.to_owned()))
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
        return print(listing(&run).map_err(failure)?);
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

    let mut steps = run.steps(&view).map_err(failure)?;
    let is_of_a_step = !(args.animate || matches!(view, View::Summary | View::SliceMap { .. }));
    let step = match &args.at {
        Some(distance) => Some(step_at(&run, &steps, distance)?),
        None => args.step.or(steps.last().copied().filter(|_| is_of_a_step)),
    };
    if matches!(view, View::Slices { .. }) {
        let period = steps.len().div_ceil(MOST_SLICE_FRAMES).max(1);
        steps = steps.into_iter().step_by(period).collect();
    }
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

/// The value of a `flag`, in plasma units.
fn value(run: &SavedRun, flag: &str, text: &str, dimension: Dimension) -> Result<f64, Failure> {
    let units = run.scales().map_or(Units::Plasma, Units::Lab);
    (units.read(text, dimension)).map_err(|error| Failure::input(format!("--{flag}: {error}")))
}

/// The one of `steps` that is nearest to a distance.
fn step_at(run: &SavedRun, steps: &[usize], text: &str) -> Result<usize, Failure> {
    let wanted = value(run, "at", text, Dimension::Length)?;
    let history = History::of_run(run.dir()).read().map_err(Failure::input)?;
    let rows = history.rows().iter().map(|row| (row[0] as usize, row[1]));
    let reached = rows.clone().next_back().map(|(_, s)| s);
    if reached.is_some_and(|reached| !(0.0..=1.01 * reached).contains(&wanted)) {
        return Err(Failure::input(format!(
            "--at: the run has not been at {text}"
        )));
    }
    let saved = rows.filter(|(step, _)| steps.binary_search(step).is_ok());
    let nearest = saved.min_by(|a, b| (a.1 - wanted).abs().total_cmp(&(b.1 - wanted).abs()));
    (nearest.map(|(step, _)| step))
        .ok_or_else(|| Failure::input("--at: the history has no step of this picture; give --step"))
}

impl Args {
    fn field_view(&self, run: &SavedRun, field: &str) -> Result<(View, String), Failure> {
        let length = |flag, text: &String| value(run, flag, text, Dimension::Length);
        let tag = |flag: &str, text: &str| match text.trim().parse::<f64>() {
            Ok(number) => format!("_{flag}{number}"),
            Err(_) => format!("_{flag}{}", text.replace(' ', "")),
        };
        let (cut, tag) = match (self.angle, &self.across, &self.line) {
            (Some(degrees), ..) => (Cut::Plane(degrees.to_radians()), format!("_angle{degrees}")),
            (_, Some(xi), _) => (Cut::Across(length("across", xi)?), tag("across", xi)),
            (.., Some(x)) => (Cut::Line(length("line", x)?), tag("line", x)),
            _ => (Cut::Plane(0.0), String::new()),
        };
        let mut view = FieldView::new(field, cut);
        view.radius = (self.radius.as_ref().map(|text| length("radius", text))).transpose()?;
        if view.radius.is_some_and(|radius| radius <= 0.0) {
            return Err(Failure::input("--radius: this must be positive"));
        }
        if let Some([low, high]) = &self.limits {
            let dimension = view.dimension(run).map_err(Failure::input)?;
            let limit = |text| value(run, "limits", text, dimension);
            let [low, high] = *view.limits.insert([limit(low)?, limit(high)?]);
            if low >= high {
                return Err(Failure::input("--limits: the lower comes first"));
            }
        }
        Ok((View::Field(view), format!("{field}{tag}")))
    }

    /// What to draw, and the start of its file's name.
    fn view(&self, run: &SavedRun) -> Result<(View, String), Failure> {
        Ok(if let Some(field) = &self.field {
            self.field_view(run, field)?
        } else if let Some(beam) = &self.slices {
            let files = SliceFile::all(run.dir()).map_err(Failure::input)?;
            let beam = beam
                .clone()
                .or(files.into_iter().next().map(|(name, _)| name));
            let beam = beam.ok_or_else(|| {
                Failure::input(format!(
                    "{}: the run saved no slices of a beam",
                    self.dir.display()
                ))
            })?;
            let name = format!("{beam}_slices");
            match self.map {
                Some(measure) => (
                    View::SliceMap { beam, measure },
                    format!("{name}_{}", format!("{measure:?}").to_lowercase()),
                ),
                None => (View::Slices { beam }, name),
            }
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
        } else if let Some(name) = &self.spectrum {
            let first_beam = run.sources().next().map(|(name, _)| name);
            let first_beam = first_beam.filter(|_| run.field_steps("laser").is_err());
            let name = name.as_deref().or(first_beam).unwrap_or("laser");
            // What is neither is refused as the kind that the run has.
            let is_beam = run.field_steps(name).is_err()
                && (first_beam.is_some() || run.particle_steps(name).is_ok());
            let view = if is_beam {
                View::BeamSpectrum {
                    source: name.into(),
                }
            } else {
                View::Spectrum { laser: name.into() }
            };
            (view, format!("{name}_spectrum"))
        } else {
            (View::Summary, "summary".into())
        })
    }
}

fn listing(run: &SavedRun) -> Result<String, Error> {
    let line = |kind: &str, (name, steps): (&str, &[usize])| {
        let mut shown: Vec<_> = steps.iter().map(usize::to_string).collect();
        if shown.len() > 8 {
            shown.splice(3..shown.len() - 2, ["…".to_owned()]);
        }
        format!("{kind:<10} {name:<24} steps {}\n", shown.join(" "))
    };
    let mut text: String = (run.fields().map(|field| line("field", field)))
        .chain(run.derived_fields().map(|field| line("derived", field)))
        .chain(run.sources().map(|source| line("particles", source)))
        .collect();
    for (beam, _) in SliceFile::all(run.dir())? {
        text += &line(
            "slices",
            (&beam, &run.steps(&View::Slices { beam: beam.clone() })?),
        );
    }
    Ok(text)
}
