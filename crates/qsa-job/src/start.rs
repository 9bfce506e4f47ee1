//! Where a run starts, given what its folder holds. Only rank 0 decides, and clears the folder.

use std::fs;
use std::io;
use std::path::Path;

use qsa_deck::Run;
use qsa_io::checkpoint::Checkpoints;
use qsa_io::{RunInfo, folder};

use crate::checkpoint::Header;
use crate::error::Error;

/// What to do with results that are in the folder already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Fail, unless the deck itself asks to resume.
    Refuse,
    /// Remove them, unless the deck itself asks to resume. Other files stay.
    Overwrite,
    /// Continue from their latest checkpoint, or start over if there is none. Fail if the
    /// physics differs.
    Resume,
}

/// What the run continues, and a remark for the user. Changes no file.
pub fn find(
    run: &Run,
    folder: &Path,
    existing: Existing,
) -> Result<(Header, Option<String>), Error> {
    let refuse = |cause: String| Error::Resume {
        folder: folder.to_owned(),
        cause,
    };
    let fresh = Header::new(run, &[]);
    let example = folder::existing_results(folder)?.into_iter().next();
    if existing != Existing::Resume && !run.checkpoint.resume {
        return match example.filter(|_| existing == Existing::Refuse) {
            Some(example) => Err(Error::ResultsExist {
                folder: folder.to_owned(),
                example,
            }),
            None => Ok((fresh, None)),
        };
    }

    let store = Checkpoints::of_run(folder);
    // A deck names the step that it first restarted from; asking to resume means the latest.
    let saved = match run
        .checkpoint
        .resume_step
        .filter(|_| existing != Existing::Resume)
    {
        None => store.latest()?,
        Some(step) => match store.open(step)? {
            None => {
                return Err(refuse(format!(
                    "there is no checkpoint of step {step}, only of {:?}",
                    store.steps()?
                )));
            }
            saved => saved,
        },
    };
    if let Some(saved) = saved {
        let header = Header::from_bytes(saved.header()).map_err(refuse)?;
        if header.qpad_layout != fresh.qpad_layout {
            let format = if header.qpad_layout {
                "qpad"
            } else {
                "openpmd"
            };
            return Err(refuse(format!(
                "the saved run has another format; give --format {format}"
            )));
        }
        return Ok((header, Some(format!("resuming from step {}", saved.step()))));
    }

    // Starting over replaces the results, so they must be of this same physics.
    let mut header = fresh;
    if example.is_some() && existing != Existing::Overwrite {
        let info = RunInfo::read(folder).ok();
        header.physics = info.and_then(|info| serde_json::from_value(info.fingerprint).ok()).ok_or_else(|| {
            refuse("it holds results, but no checkpoint and no record of their deck; replace them with --overwrite".into())
        })?;
    }
    Ok((
        header,
        Some("there is no checkpoint yet, so the run starts from the beginning".into()),
    ))
}

/// Removes what a run from sweep `first` must not find there.
pub fn clear(folder: &Path, first: Option<usize>) -> Result<(), Error> {
    // The history is about to be cut back, and a later checkpoint would resume past a gap. They
    // go first, so that a kill in the middle of this leaves a folder that can be resumed.
    let store = Checkpoints::of_run(folder);
    for step in store
        .steps()?
        .into_iter()
        .rev()
        .filter(|&step| Some(step) > first)
    {
        fs::remove_file(store.path(step))
            .map_err(|cause| cannot_write(&store.path(step), cause))?;
    }
    Ok(if first.is_some() {
        folder::remove_drafts(folder)
    } else {
        folder::remove_results(folder)
    }?)
}

fn cannot_write(path: &Path, cause: io::Error) -> qsa_io::Error {
    qsa_io::Error::Write {
        path: path.to_owned(),
        cause,
    }
}
