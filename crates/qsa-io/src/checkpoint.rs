//! Checkpoints: versioned, checksummed streams of byte records, written atomically.
//!
//! ```
//! use qsa_io::checkpoint::Checkpoints;
//! # let dir = tempfile::tempdir()?;
//! let store = Checkpoints::of_run(&dir);
//! let mut writer = store.create(40, b"header")?;
//! writer.append(b"slice 0")?;
//! writer.commit()?;
//!
//! let mut reader = store.latest()?.expect("one was committed");
//! let mut record = Vec::new();
//! assert!(reader.next_record(&mut record)?);
//! assert_eq!((reader.step(), reader.header(), &record[..]), (40, &b"header"[..], &b"slice 0"[..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A file is `QSACKPT\n`, the version and the step (u64 each), the header and the records (each a
//! u64 length and its bytes), and the CRC-32 of all that (u32). Numbers are little-endian.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Take, Write};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;

use crate::error::{At, Attempt, Error, Fault, Result};
use crate::paths::{CHECKPOINT_STEM, CHECKPOINTS, file_name, numbers};
use crate::whole::Draft;

/// The version of the container that this release writes and reads.
pub const VERSION: u64 = 1;
const MAGIC: &[u8; 8] = b"QSACKPT\n";
const PREAMBLE: u64 = 24;
const CHECKSUM: u64 = 4;
const BUFFER: usize = 1 << 18;

/// The checkpoints of one run, `checkpoints/step_%08d.ckpt` in its folder.
#[derive(Clone, Debug)]
pub struct Checkpoints {
    folder: PathBuf,
    keep: usize,
}

impl Checkpoints {
    /// The store of the run in `dir`, which keeps the newest two. Touches no file.
    pub fn of_run(dir: impl AsRef<Path>) -> Self {
        Self {
            folder: dir.as_ref().join(CHECKPOINTS),
            keep: 2,
        }
    }

    /// Keeps the newest `count` instead, and always the one just committed.
    #[must_use]
    pub fn keeping(self, count: usize) -> Self {
        Self {
            keep: count,
            ..self
        }
    }

    /// The steps that have a checkpoint, ascending.
    pub fn steps(&self) -> Result<Vec<usize>> {
        let mut steps = numbers(&self.folder, CHECKPOINT_STEM, "ckpt")?;
        steps.retain(|&step| !is_renamed(&self.path(step), step));
        Ok(steps)
    }

    /// The file of a step's checkpoint.
    pub fn path(&self, step: usize) -> PathBuf {
        self.folder.join(file_name(CHECKPOINT_STEM, step, "ckpt"))
    }

    /// Starts the checkpoint of `step`. Nothing that exists changes until it is committed.
    pub fn create(&self, step: usize, header: &[u8]) -> Result<CheckpointWriter> {
        let draft = Draft::new(&self.path(step))?;
        let file =
            BufWriter::with_capacity(BUFFER, File::create(draft.hidden()).writing(draft.path())?);
        let mut writer = CheckpointWriter {
            file,
            checksum: Hasher::new(),
            draft,
            store: self.clone(),
            step,
        };
        for word in [*MAGIC, VERSION.to_le_bytes(), (step as u64).to_le_bytes()] {
            writer.put(&word)?;
        }
        writer.append(header)?;
        Ok(writer)
    }

    /// Opens the newest checkpoint, if there is one. See [`open`](Self::open).
    pub fn latest(&self) -> Result<Option<CheckpointReader>> {
        self.steps()?
            .last()
            .map_or(Ok(None), |&step| self.open(step))
    }

    /// Opens the checkpoint of `step`, if there is one. The whole file is verified first, so that
    /// [`Error::Damaged`] comes before any record is used.
    pub fn open(&self, step: usize) -> Result<Option<CheckpointReader>> {
        let steps = self.steps()?;
        if !steps.contains(&step) {
            return Ok(None);
        }
        let path = self.path(step);
        let records = match verified_records(&path) {
            Err(Fault::Content(problem)) => {
                return Err(Error::Damaged {
                    path,
                    problem,
                    earlier: steps.into_iter().rfind(|&other| other < step),
                });
            }
            records => records.reading(&path)?,
        };
        let mut reader = CheckpointReader {
            records,
            path,
            step,
            header: Vec::new(),
        };
        let mut header = Vec::new();
        reader.next_record(&mut header)?;
        Ok(Some(CheckpointReader { header, ..reader }))
    }
}

fn word(file: &mut impl Read) -> io::Result<[u8; 8]> {
    let mut bytes = [0; 8];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Whether the file is a sound checkpoint of another step than `step`: a copy that a user has made.
pub(crate) fn is_renamed(path: &Path, step: usize) -> bool {
    let stored_step = File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(PREAMBLE - 8))?;
        word(&mut file)
    });
    stored_step.is_ok_and(|stored| u64::from_le_bytes(stored) != step as u64)
        && verified_records(path).is_ok()
}

fn verified_records(path: &Path) -> Attempt<Take<BufReader<File>>> {
    let length = fs::metadata(path)?.len();
    let Some(records) = length.checked_sub(PREAMBLE + CHECKSUM) else {
        return Err("it is cut short".into());
    };
    let mut file = BufReader::with_capacity(BUFFER, File::open(path)?);
    let [magic, version] = [word(&mut file)?, word(&mut file)?];
    if magic != *MAGIC {
        return Err("it does not start as a checkpoint does".into());
    }
    let version = u64::from_le_bytes(version);
    if version != VERSION {
        return Err(format!(
            "it claims format version {version}, and this release reads version {VERSION}"
        )
        .into());
    }

    file.rewind()?;
    let mut checksum = Hasher::new();
    let mut body = file.by_ref().take(length - CHECKSUM);
    while let chunk @ [_, ..] = body.fill_buf()? {
        checksum.update(chunk);
        let count = chunk.len();
        body.consume(count);
    }
    let mut stored = [0; CHECKSUM as usize];
    file.read_exact(&mut stored)?;
    if checksum.finalize().to_le_bytes() != stored {
        return Err("its checksum does not match: it is cut short or altered".into());
    }
    file.seek(SeekFrom::Start(PREAMBLE))?;
    Ok(file.take(records))
}

/// A checkpoint being written. Dropping it abandons it.
#[derive(Debug)]
pub struct CheckpointWriter {
    file: BufWriter<File>,
    checksum: Hasher,
    draft: Draft,
    store: Checkpoints,
    step: usize,
}

impl CheckpointWriter {
    /// Adds a record.
    pub fn append(&mut self, record: &[u8]) -> Result<()> {
        self.put(&(record.len() as u64).to_le_bytes())?;
        self.put(record)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        self.file.write_all(bytes).writing(self.draft.path())
    }

    /// Forces the file to disk and gives it its name. Only then are older checkpoints removed.
    pub fn commit(self) -> Result<()> {
        let Self {
            mut file,
            checksum,
            draft,
            store,
            step,
        } = self;
        file.write_all(&checksum.finalize().to_le_bytes())
            .and_then(|()| file.flush())
            .and_then(|()| file.get_ref().sync_all())
            .writing(draft.path())?;
        draft.publish()?;
        // Not every file system can sync a folder, and the checkpoint is whole either way.
        let _ = File::open(&store.folder).and_then(|folder| folder.sync_all());
        for old in store
            .steps()?
            .into_iter()
            .rev()
            .skip(store.keep)
            .filter(|&old| old != step)
        {
            match fs::remove_file(store.path(old)) {
                // Another worker's commit was first.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                removed => removed.writing(&store.path(old))?,
            }
        }
        Ok(())
    }
}

/// A verified checkpoint, read a record at a time.
#[derive(Debug)]
pub struct CheckpointReader {
    records: Take<BufReader<File>>,
    path: PathBuf,
    step: usize,
    header: Vec<u8>,
}

impl CheckpointReader {
    /// The step given to [`Checkpoints::create`].
    pub fn step(&self) -> usize {
        self.step
    }

    /// The header given to [`Checkpoints::create`].
    pub fn header(&self) -> &[u8] {
        &self.header
    }

    /// Replaces `record` with the next one. Gives `false` after the last.
    pub fn next_record(&mut self, record: &mut Vec<u8>) -> Result<bool> {
        if self.records.limit() == 0 {
            return Ok(false);
        }
        let length = u64::from_le_bytes(word(&mut self.records).reading(&self.path)?);
        if length > self.records.limit() {
            return Err("a record runs past the end of the file").reading(&self.path);
        }
        record.resize(length as usize, 0);
        self.records.read_exact(record).reading(&self.path)?;
        Ok(true)
    }
}
