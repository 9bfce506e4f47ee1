//! Files that are whole or absent: written under a hidden name, then renamed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{At, Error, Result};

const SUFFIX: &str = ".part";

/// A file on its way to `path`. Dropping it unpublished removes what was written.
#[derive(Debug)]
pub(crate) struct Draft {
    path: PathBuf,
    hidden: PathBuf,
    published: bool,
}

impl Draft {
    /// Makes the folder. The hidden name is fixed, so a rerun replaces what a kill left behind.
    pub fn new(path: &Path) -> Result<Self> {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(Error::Argument(format!(
                "{} is not a file name",
                path.display()
            )));
        };
        fs::create_dir_all(folder).writing(folder)?;
        let hidden = folder.join(format!(".{}{SUFFIX}", name.display()));
        Ok(Self {
            path: path.to_owned(),
            hidden,
            published: false,
        })
    }

    /// The final name, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where to write.
    pub fn hidden(&self) -> &Path {
        &self.hidden
    }

    pub fn publish(mut self) -> Result<()> {
        fs::rename(&self.hidden, &self.path).writing(&self.path)?;
        self.published = true;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.published {
            // The error that led here is the one worth reporting.
            let _ = fs::remove_file(&self.hidden);
        }
    }
}

/// The final name of a draft called `name`, if it is one.
pub(crate) fn drafted_name(name: &str) -> Option<&str> {
    name.strip_prefix('.')?.strip_suffix(SUFFIX)
}

/// Writes `bytes` to `path`, making its folder. A reader sees the old file or the new, never a part.
pub fn write_whole(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let draft = Draft::new(path.as_ref())?;
    fs::write(draft.hidden(), bytes).writing(draft.path())?;
    draft.publish()
}
