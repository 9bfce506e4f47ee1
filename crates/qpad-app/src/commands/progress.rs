//! Telling the user how a run goes: a bar on a terminal, plain lines elsewhere.

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Event;
use indicatif::{ProgressBar, ProgressStyle};
use pipeline_mpi::World;
use qsa_deck::Level;

use super::tell;

/// The longest that a log stays silent while steps are being made.
const SILENCE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub struct Progress {
    /// Whether this is the rank that says what all ranks know.
    leads: bool,
    quiet: bool,
    bar: Option<ProgressBar>,
    log: Mutex<Log>,
}

#[derive(Debug)]
struct Log {
    steps: Range<usize>,
    start: Instant,
    last_line: Instant,
}

impl Log {
    fn left_after(&self, step: usize) -> Duration {
        let (done, to_do) = (step + 1 - self.steps.start, self.steps.end - step - 1);
        self.start.elapsed().mul_f64(to_do as f64 / done as f64)
    }

    fn new(steps: Range<usize>) -> Self {
        Self {
            steps,
            start: Instant::now(),
            last_line: Instant::now(),
        }
    }
}

impl Progress {
    pub fn new(world: &World, quiet: bool) -> Self {
        let on_terminal = !quiet && world.size() == 1 && io::stderr().is_terminal();
        let style =
            ProgressStyle::with_template("{wide_bar} step {pos}/{len}, {elapsed} gone{msg}");
        let bar = style
            .ok()
            .filter(|_| on_terminal)
            .map(|style| ProgressBar::no_length().with_style(style));
        let bar = bar.filter(|bar| !bar.is_hidden());
        Self {
            leads: world.rank() == 0,
            quiet,
            bar,
            log: Mutex::new(Log::new(0..0)),
        }
    }

    pub fn show(&self, event: Event) {
        let mut log = self.log.lock().expect("a panic ends the run");
        match event {
            Event::Remark(remark) if !self.quiet => self.say(format!("note: {remark}")),
            Event::Warning { step, warning } => {
                self.say(format!("warning: from step {step}: {warning}"))
            }
            Event::Start {
                run, steps, layout, ..
            } => {
                for note in run
                    .notes
                    .iter()
                    .filter(|note| self.leads && (!self.quiet || note.level == Level::Warning))
                {
                    tell(note);
                }
                if self.leads && !self.quiet {
                    let (cells, slices) = (run.grid.cells(), run.xi.slices());
                    tell(format!(
                        "{} steps of {cells} x {slices} cells, M = {}, on {layout}",
                        run.steps(),
                        run.max_mode
                    ));
                }
                if let Some(bar) = &self.bar {
                    bar.set_length(run.steps() as u64);
                    bar.set_position(steps.start as u64);

                    bar.enable_steady_tick(Duration::from_millis(500));
                }
                *log = Log::new(steps);
            }
            Event::Step(summary) if !self.quiet => match &self.bar {
                Some(bar) => {
                    bar.set_message(format!(", {} left", rounded(log.left_after(summary.step))));
                    bar.set_position(summary.step as u64);
                }
                None => self.plain_line(&mut log, summary.step),
            },
            _ => {}
        }
    }

    /// A line at each tenth of the way, which any rank can tell by itself.
    fn plain_line(&self, log: &mut Log, step: usize) {
        let (done, total) = (step + 1 - log.steps.start, log.steps.len());
        let passes_a_tenth = 10 * done / total > 10 * (done - 1) / total;
        if done < total && (passes_a_tenth || (self.leads && log.last_line.elapsed() > SILENCE)) {
            let (gone, left) = (log.start.elapsed(), log.left_after(step));
            tell(format!(
                "step {step}/{}, {} gone, {} left",
                log.steps.end - 1,
                rounded(gone),
                rounded(left)
            ));
            log.last_line = Instant::now();
        }
    }

    fn say(&self, line: String) {
        match &self.bar {
            Some(bar) => bar.suspend(|| tell(line)),
            None => tell(line),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

/// A time to the precision that someone who waits cares about.
pub fn rounded(time: Duration) -> String {
    match time.as_secs() {
        0..60 => format!("{:.1}s", time.as_secs_f64()),
        seconds => humantime::format_duration(Duration::from_secs(seconds)).to_string(),
    }
}
