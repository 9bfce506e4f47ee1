//! `qpad export`: a saved beam as a file for lattice and FEL codes.

use std::path::PathBuf;

use qsa_io::{Error, SavedRun};

use super::{Failure, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The run's folder
    dir: PathBuf,
    /// The beam [default: the only one saved]
    beam: Option<String>,
    /// The step [default: the last saved]
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// The file to write [default: BEAM_STEP.h5 in the run's folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let run = SavedRun::open(&args.dir).map_err(Failure::input)?;
    let saved: Vec<_> = run.sources().map(|(name, _)| name).collect();
    let beam = match (args.beam.as_deref(), &saved[..]) {
        (Some(beam), _) | (None, &[beam]) => beam,
        (None, []) => return Err(Failure::input("the run saved no particles")),
        (None, _) => return Err(Failure::input(format!("name one of {}", saved.join(", ")))),
    };
    let steps = run.particle_steps(beam).map_err(Failure::input)?;
    let step = args.step.or(steps.last().copied()).unwrap_or(0);
    let path = args
        .output
        .unwrap_or_else(|| args.dir.join(format!("{beam}_{step}.h5")));
    run.export_particles(beam, step, &path)
        .map_err(|error| match error {
            Error::Write { .. } => Failure::run(error),
            _ => Failure::input(error),
        })?;
    print(format!("{}\n", path.display()))
}
