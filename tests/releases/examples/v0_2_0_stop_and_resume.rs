//! A run that is stopped part of the way, and goes on from its checkpoint.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use qsa_job::{Event, Existing, Job};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let run = qsa_deck::example("vacuum")
        .ok_or("no such example")?
        .deck()
        .resolve()?;
    let (folder, stop) = (tempfile::tempdir()?, AtomicBool::new(false));
    let job = Job::new(&run, folder.path()).existing(Existing::Resume);

    let stopped = job.clone().stop_when(&stop).run(|event| {
        if let Event::Step(summary) = event {
            stop.store(summary.step == 2, Relaxed);
        }
    })?;
    println!("stopped at step {} of {}", stopped.step, run.steps());
    println!("resumed, and ended at step {}", job.run(|_| {})?.step);
    Ok(())
}
