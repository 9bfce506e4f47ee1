//! What a run keeps in its folder.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::checkpoint::is_renamed;
use crate::error::{At, Result};
use crate::output::{Origin, openpmd_origin, qpad};
use crate::paths::{
    CHECKPOINT_STEM, CHECKPOINTS, FIELDS, OPENPMD, OPENPMD_STEM, SLICES, names, number_in,
};
use crate::quantity::Kind;
use crate::slices::SliceFile;
use crate::whole::drafted_name;

/// The table with a row a step.
pub const HISTORY: &str = "history.csv";
/// The picture of the last wake and the histories.
pub const SUMMARY: &str = "summary.png";
/// The resolved deck, version, seed and timings.
pub const RUN_INFO: &str = "run.json";
/// The spectra of the beams' light, and their picture.
pub const RADIATION: [&str; 2] = ["radiation.csv", "radiation.png"];
/// The first column of those spectra.
pub const PHOTON_ENERGY: &str = "photon_energy_keV";
/// The first columns of a beam's tracks.
pub const TRACK_COLUMNS: [&str; 3] = ["step", "id", "distance_mm"];
pub(crate) const TRACKS: &str = "tracks_";
pub(crate) const SNAPSHOT: &str = ".summary-data";

/// Every file in `dir` that a run in either layout has written, in order of name. Other files are
/// not listed, even inside a run's folders. QPAD's own dumps are, since a run would replace them.
pub fn existing_results(dir: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let files = survey(dir.as_ref())?.files.into_iter();
    // A folder in QPAD's layout may hold too many files to open at every start.
    let is_result = |file: &Found| matches!(file.role, Role::Qpad(_)) || file.is_own();
    let results = files.filter(|file| !matches!(file.role, Role::Draft) && is_result(file));
    Ok(results.map(|file| file.path).collect())
}

/// Removes the [`existing_results`], their drafts, and the folders that this leaves empty. A dump
/// that a user has copied to another number stays.
pub fn remove_results(dir: impl AsRef<Path>) -> Result<()> {
    let found = survey(dir.as_ref())?;
    // One file may vouch for another.
    let own: Vec<_> = found.files.into_iter().filter(Found::is_own).collect();
    remove(own.into_iter())?;
    for folder in found.folders.iter().rev() {
        // One that still holds a user's file stays.
        let _ = fs::remove_dir(folder);
    }
    Ok(())
}

/// Removes the half-written files that a killed run left in `dir`.
pub fn remove_drafts(dir: impl AsRef<Path>) -> Result<()> {
    let files = survey(dir.as_ref())?.files.into_iter();
    remove(files.filter(|file| matches!(file.role, Role::Draft)))
}

fn remove(mut files: impl Iterator<Item = Found>) -> Result<()> {
    files.try_for_each(|file| fs::remove_file(&file.path).writing(&file.path))
}

/// What a file is by its name, with the number in that name.
enum Role {
    Draft,
    Single,
    Slices,
    Tracks,
    Radiation,
    Checkpoint(usize),
    OpenPmd(usize),
    Qpad(usize),
}

struct Found {
    path: PathBuf,
    role: Role,
}

impl Found {
    /// Whether it holds what its name says.
    fn is_own(&self) -> bool {
        match self.role {
            Role::Draft | Role::Single => true,
            Role::Tracks => starts_with(&self.path, &TRACK_COLUMNS.join(",")),
            Role::Radiation => starts_with(&self.path.with_extension("csv"), PHOTON_ENERGY),
            Role::Slices => SliceFile::is_at(&self.path),
            Role::Checkpoint(step) => !is_renamed(&self.path, step),
            Role::OpenPmd(number) => openpmd_origin(&self.path, number) != Origin::Foreign,
            Role::Qpad(number) => qpad::origin(&self.path, number) != Origin::Foreign,
        }
    }
}

fn starts_with(path: &Path, text: &str) -> bool {
    let mut start = vec![0; text.len()];
    fs::File::open(path)
        .and_then(|mut file| file.read_exact(&mut start))
        .is_ok()
        && start == text.as_bytes()
}

/// The files that are named as a run's are, and their folders.
#[derive(Default)]
struct Survey {
    files: Vec<Found>,
    folders: Vec<PathBuf>,
}

fn survey(dir: &Path) -> Result<Survey> {
    let mut found = Survey::default();
    for name in names(dir)? {
        let path = dir.join(&name);
        if name == OPENPMD {
            found.add_numbered(path, OPENPMD_STEM, "h5", Role::OpenPmd)?;
        } else if name == CHECKPOINTS {
            found.add_numbered(path, CHECKPOINT_STEM, "ckpt", Role::Checkpoint)?;
        } else if name == SLICES {
            for name in names(&path)? {
                let role_of = |name: &str| name.ends_with(".npy").then_some(Role::Slices);
                found.add(path.join(&name), &name, role_of);
            }
            found.folders.push(path);
        } else if name == FIELDS || Kind::of_folder(&name).is_some() {
            found.add_qpad(path)?;
        } else {
            found.add(path, &name, |name| match name {
                HISTORY | SUMMARY | RUN_INFO | SNAPSHOT => Some(Role::Single),
                _ if RADIATION.contains(&name) => Some(Role::Radiation),
                _ => (name.starts_with(TRACKS) && name.ends_with(".csv")).then_some(Role::Tracks),
            });
        }
    }
    Ok(found)
}

impl Survey {
    fn add(&mut self, path: PathBuf, name: &str, role_of: impl Fn(&str) -> Option<Role>) {
        let role = match drafted_name(name) {
            Some(whole) => role_of(whole).map(|_| Role::Draft),
            None => role_of(name),
        };
        if let Some(role) = role.filter(|_| !path.is_dir()) {
            self.files.push(Found { path, role });
        }
    }

    fn add_numbered(
        &mut self,
        folder: PathBuf,
        stem: &str,
        extension: &str,
        role: fn(usize) -> Role,
    ) -> Result<()> {
        for name in names(&folder)? {
            self.add(folder.join(&name), &name, |name| {
                number_in(name, stem, extension).map(role)
            });
        }
        self.folders.push(folder);
        Ok(())
    }

    /// `Fields`, or the folder of a laser or of some particles.
    fn add_qpad(&mut self, owner: PathBuf) -> Result<()> {
        self.folders.push(owner.clone());
        for quantity in names(&owner)? {
            let (folder, stem) = (owner.join(&quantity), qpad::stem(&quantity));
            if quantity == qpad::RAW_FOLDER {
                self.add_numbered(folder, &stem, "h5", Role::Qpad)?;
                continue;
            }
            let mut parts = names(&folder)?;
            parts.retain(|name| qpad::is_part_name(name));
            self.folders
                .extend((!parts.is_empty()).then(|| folder.clone()));
            for part in parts {
                self.add_numbered(folder.join(part), &stem, "h5", Role::Qpad)?;
            }
        }
        Ok(())
    }
}
