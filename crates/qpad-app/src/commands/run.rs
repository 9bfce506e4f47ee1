//! `qpad run`: a deck in, a folder of results out.

use std::num::NonZeroUsize;
use std::path::{self, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::{Existing, Job, Stop};
use pipeline_mpi::World;
use qsa_deck::{Dialect, Format, Run, limits};
use qsa_io::RunInfo;
use qsa_io::folder::SUMMARY;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::progress::{Progress, rounded};
use super::{ALONE, Failure, Threads, open_deck, stem, tell};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A TOML deck, or a JSON deck of QPAD's
    #[arg(default_value = "qpinput.json")]
    deck: PathBuf,
    /// The folder for the results [default: ./NAME for NAME.toml, and . for a JSON deck]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The layout of the output [default: openpmd for a TOML deck, and qpad for a JSON deck]
    #[arg(long, value_parser = ["openpmd", "qpad"])]
    format: Option<String>,
    #[command(flatten)]
    threads: Threads,
    /// Change a key of the deck, as in --set laser.a0=3
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Continue from the latest checkpoint in the folder, or start over if there is none
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Replace the results in the folder
    #[arg(long)]
    overwrite: bool,
    /// Save a checkpoint and stop within this time, such as 90s, 11h45m or 11:45:00
    #[arg(long, value_name = "TIME", value_parser = wall_time)]
    wall_time: Option<Duration>,
    /// Print only warnings and errors
    #[arg(short, long)]
    quiet: bool,
}

fn wall_time(text: &str) -> Result<Duration, &'static str> {
    (humantime::parse_duration(text).ok())
        .or_else(|| qsa_deck::parse_wall_time(text))
        .ok_or("give a time such as 90s, 11h45m, 11:45:00 or 1-12:00:00")
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let world = args.threads.join_world()?;
    // Rank 0 speaks for all, and does so before MPI ends: a launcher kills the job as soon as one
    // rank has left with a failure.
    in_world(&args, &world).map_err(|failure| failure.told_if(world.rank() == 0))
}

fn in_world(args: &Args, world: &World) -> Result<(), Failure> {
    let start = Instant::now();
    require_one_job(args, world)?;
    let run = load(args, world);
    if let Some(message) = world
        .first_offer(run.as_ref().err().map(ToString::to_string))
        .map_err(Failure::run)?
    {
        return Err(Failure::input(message));
    }
    let run = run.map_err(Failure::input)?;
    let folder = args.output.clone().unwrap_or_else(|| match run.dialect {
        Dialect::Qpad => ".".into(),
        _ if args.deck.extension().is_none() => format!("{}-results", stem(&args.deck)).into(),
        _ => stem(&args.deck).into(),
    });
    // Ranks usually fill the cores already.
    let threads = if world.size() > 1 {
        args.threads.or(NonZeroUsize::MIN)
    } else {
        args.threads.or_all()
    };
    let existing = match (args.resume, args.overwrite) {
        (true, _) => Existing::Resume,
        (_, true) => Existing::Overwrite,
        _ => Existing::Refuse,
    };
    let mut job = Job::new(&run, &folder)
        .threads(threads)
        .existing(existing)
        .stop_when(watch_signals(world)?);
    if let Some(limit) = args.wall_time.or(run.checkpoint.wall_time) {
        job = job.wall_time(limit.saturating_sub(start.elapsed()));
    }

    let progress = Progress::new(world, args.quiet);
    let outcome = job.run_in(world, |event| progress.show(event));
    drop(progress);
    let outcome = outcome?;
    if let Some(stop) = outcome.stop {
        let why = if stop == Stop::WallTime {
            "for the wall time"
        } else {
            "on a signal"
        };
        let (step, steps) = (outcome.step, run.steps());
        return Err(Failure::stopped(format!(
            "stopped {why} at step {step} of {steps}, with a checkpoint. Continue with --resume"
        )));
    }
    if world.rank() == 0 && !args.quiet {
        if let Some(verdict) = RunInfo::read(&folder).map_err(Failure::run)?.verdict() {
            tell(format!("{verdict}."));
        }
        let picture = folder.join(SUMMARY);
        tell(format!(
            "finished in {}. The picture is {}",
            rounded(start.elapsed()),
            picture.display()
        ));
    }
    Ok(())
}

/// Ranks that were given different runs would mix them into one that is none of them.
fn require_one_job(args: &Args, world: &World) -> Result<(), Failure> {
    let tasks = env::var("SLURM_STEP_NUM_TASKS").map_or(1, |tasks| tasks.parse().unwrap_or(1));
    if tasks > 1 && world.size() == 1 && !args.threads.serial && !args.quiet {
        tell(format!(
            "note: this task runs alone, since MPI does not connect the {tasks} tasks of its Slurm step"
        ));
    }
    let folder = args.output.clone().unwrap_or_else(|| ".".into());
    let places = [&args.deck, &folder].map(|place| path::absolute(place).ok());
    let job = format!("{:?}", (places, &args.set, &args.format));
    let first = world.first_offer(Some(job.clone())).map_err(Failure::run)?;
    let odd_rank = (first != Some(job)).then_some(world.rank());
    match world.first_offer(odd_rank).map_err(Failure::run)? {
        None => Ok(()),
        Some(rank) => Err(Failure::input(format!(
            "ranks 0 and {rank} of one MPI job differ in their deck, folder or --set. Give all the same, or {ALONE}"
        ))),
    }
}

fn load(args: &Args, world: &World) -> qsa_deck::Result<Run> {
    let mut deck = open_deck(&args.deck, &args.set)?;
    // The drivers are spread over the ranks, and those on one machine share its memory.
    if let Some(bytes) = limits::machine_memory() {
        deck = deck.with_memory_limit(bytes.saturating_mul(world.machines() as u64));
    }
    let mut run = deck.resolve()?;
    if let Some(format) = &args.format {
        run.output.format = if format == "qpad" {
            Format::Qpad
        } else {
            Format::OpenPmd
        };
    }
    Ok(run)
}

/// A flag that SIGINT, SIGTERM and SIGUSR1 set. A later Ctrl-C ends the process at once.
fn watch_signals(world: &World) -> Result<&'static AtomicBool, Failure> {
    static ASKED: AtomicBool = AtomicBool::new(false);
    let speaks = world.rank() == 0;
    // With SIGXFSZ caught, a file-size limit fails the write and is reported as a full disk is.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGUSR1, SIGXFSZ]).map_err(Failure::run)?;
    thread::spawn(move || {
        let mut first = None;
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            if !ASKED.swap(true, Relaxed) && speaks {
                tell(if signal == SIGINT {
                    "\nfinishing the steps under way; Ctrl-C again quits with no checkpoint"
                } else {
                    "finishing the steps under way"
                });
            }
            // Launchers and `timeout` may deliver one request twice.
            if signal == SIGINT
                && first.get_or_insert_with(Instant::now).elapsed() > Duration::from_millis(500)
            {
                let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
            }
        }
    });
    Ok(&ASKED)
}
