//! Keeping a second run out of a folder.
//!
//! A lock is not enough. Some cluster file systems have none, and others grant one that holds on
//! a single node. So the owner also keeps changing a file, and a run that finds the file, and cannot
//! prove its owner dead, watches it for a while. No clocks are compared.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::error::Error;

const FILE: &str = ".qpad-claim";
/// An owner that has missed this many beats is dead.
const SILENT_BEATS: u32 = 10;

/// A folder that this run has to itself, until this is dropped.
#[derive(Debug)]
pub struct Claim {
    path: PathBuf,
    file: File,
    /// Release 0.1.0 locks the folder itself.
    folder: File,
    heart: Option<(Sender<()>, JoinHandle<()>)>,
}

/// What became of the run that made a claim's file.
#[derive(PartialEq)]
enum Owner {
    Alive,
    /// It ran on this node, and its lock is free.
    Gone,
    /// It was watched, and gave no sign.
    Silent,
}

/// What a claim is made with.
struct Node {
    /// Tells this running kernel from every other, where the system can.
    boot: Option<String>,
    lock: fn(&File) -> Result<(), TryLockError>,
    beat: Duration,
}

impl Claim {
    /// `None` if the folder is not there yet, or cannot be written, which [`Self::make`] reports.
    pub fn on(folder: &Path) -> Result<Option<Self>, Error> {
        match Node::this().claim(folder) {
            Ok(None) => Err(Error::FolderInUse(folder.to_owned())),
            claim => Ok(claim.ok().flatten()),
        }
    }

    /// Makes the folder and claims it.
    pub fn make(folder: &Path) -> Result<Self, Error> {
        let claim = fs::create_dir_all(folder).and_then(|()| Node::this().claim(folder));
        let claim = claim.map_err(|cause| qsa_io::Error::Write {
            path: folder.to_owned(),
            cause,
        })?;
        claim.ok_or_else(|| Error::FolderInUse(folder.to_owned()))
    }

    /// Whether the file in the folder is still this claim's.
    fn is_held(&self) -> bool {
        let both = self.file.metadata().ok().zip(fs::metadata(&self.path).ok());
        both.is_some_and(|(own, there)| own.ino() == there.ino())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        if let Some((stop, heart)) = self.heart.take() {
            drop(stop);
            let _ = heart.join();
        }
        if self.is_held() {
            let _ = fs::remove_file(&self.path);
        }
        // Closing is not enough while a child process that is being started shares the handles.
        let _ = self.file.unlock();
        let _ = self.folder.unlock();
    }
}

impl Node {
    fn this() -> Self {
        Self {
            boot: fs::read_to_string("/proc/sys/kernel/random/boot_id").ok(),
            lock: File::try_lock,
            beat: Duration::from_secs(1),
        }
    }

    /// `None` if another run has the folder.
    fn claim(&self, folder: &Path) -> io::Result<Option<Claim>> {
        let (handle, path) = (File::open(folder)?, folder.join(FILE));
        if matches!((self.lock)(&handle), Err(TryLockError::WouldBlock)) {
            return Ok(None);
        }
        let create = || match File::create_new(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Ok(None),
            file => file.map(Some),
        };
        let (mut file, mut found) = (create()?, Owner::Gone);
        if file.is_none() {
            found = self.owner(&path);
            if found == Owner::Alive {
                return Ok(None);
            }
            match fs::remove_file(&path) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
                _ => file = create()?,
            }
        }
        let Some(file) = file else { return Ok(None) };
        // The record names the kernel only if it has a lock to release when this process dies.
        let is_locked = (self.lock)(&file).is_ok();
        let owner = self.boot.clone().filter(|_| is_locked).unwrap_or_default();
        let mut claim = Claim {
            path,
            file,
            folder: handle,
            heart: None,
        };
        claim.heart = Some(self.start_beating(claim.file.try_clone()?, owner)?);
        if found == Owner::Silent {
            // Another run that watched beside this one may be replacing the file. The last wins.
            thread::sleep(self.beat);
        }
        Ok(claim.is_held().then_some(claim))
    }

    fn owner(&self, path: &Path) -> Owner {
        // Opening it anew makes NFS ask the server.
        let record = || fs::read_to_string(path).ok();
        // NFS locks only files that are open for writing. Another user's may not be.
        let file = File::options().write(true).open(path);
        let lock = file.as_ref().ok().map(self.lock);
        if matches!(lock, Some(Err(TryLockError::WouldBlock))) {
            return Owner::Alive;
        }
        let first = record();
        let was_here = first.as_ref().zip(self.boot.as_ref());
        if matches!(lock, Some(Ok(())))
            && was_here.is_some_and(|(record, boot)| record.starts_with(boot))
        {
            return Owner::Gone;
        }
        for _ in 0..SILENT_BEATS {
            thread::sleep(self.beat);
            match record() {
                None if !path.exists() => break,
                now if now != first => return Owner::Alive,
                _ => {}
            }
        }
        Owner::Silent
    }

    fn start_beating(&self, file: File, owner: String) -> io::Result<(Sender<()>, JoinHandle<()>)> {
        let write = move |count: u64| {
            file.write_all_at(format!("{owner}{count}\n").as_bytes(), 0)?;
            // Other nodes see it only once it has left this one's cache.
            file.sync_data()
        };
        // A full disk is for the run's own files to report.
        let _ = write(0);
        let ((stop, stopped), beat) = (mpsc::channel(), self.beat);
        let heart = thread::Builder::new().spawn(move || {
            let goes_on = |_: &u64| stopped.recv_timeout(beat) == Err(RecvTimeoutError::Timeout);
            (1..).take_while(goes_on).for_each(|count| _ = write(count));
        })?;
        Ok((stop, heart))
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;

    type Lock = fn(&File) -> Result<(), TryLockError>;
    const NO_LOCKS: Lock = |_| Err(TryLockError::Error(ErrorKind::Unsupported.into()));
    const LOCAL_LOCKS: Lock = |_| Ok(());

    fn node(boot: &str, lock: Lock, milliseconds: u64) -> Node {
        Node {
            boot: Some(format!("{boot}\n")),
            lock,
            beat: Duration::from_millis(milliseconds),
        }
    }

    #[test]
    fn a_living_owner_keeps_other_nodes_out_whatever_the_locks_do() {
        for lock in [File::try_lock, NO_LOCKS, LOCAL_LOCKS] {
            let folder = tempfile::tempdir().unwrap();
            let claim = |boot, beat| node(boot, lock, beat).claim(folder.path()).unwrap();
            let first = claim("a", 10).unwrap();
            assert!(claim("b", 300).is_none());
            drop(first);
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
            assert!(claim("b", 300).is_some());
        }
    }

    #[test]
    fn a_dead_owner_is_waited_for_only_where_a_lock_cannot_tell() {
        for (boot, lock, beat, waits) in [
            ("a", File::try_lock as Lock, 1000, false),
            ("b", File::try_lock, 5, true),
            ("a", NO_LOCKS, 5, true),
        ] {
            let folder = tempfile::tempdir().unwrap();
            fs::write(folder.path().join(FILE), "a\n17\n").unwrap();
            let (node, start) = (node(boot, lock, beat), Instant::now());
            assert!(node.claim(folder.path()).unwrap().is_some());
            assert_eq!(start.elapsed() >= node.beat * SILENT_BEATS, waits);
        }
    }
}
