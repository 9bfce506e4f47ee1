//! `slices/BEAM.npy`: a row for each slice of a beam at each step, in lab units.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::error::{At, Error, Result};
use crate::history::Measure;
use crate::paths::{SLICES, names};
use crate::quantity::file_safe;
use crate::scales::Scales;
use crate::whole::write_whole;

const COLUMNS: usize = SliceTable::MEASURES.len();
const ROW_BYTES: usize = 4 * (1 + COLUMNS);
/// NumPy wants a multiple of 64.
const HEADER_BYTES: usize = 448;
/// The count of rows has room to grow in place.
const COUNT_DIGITS: usize = 20;

/// A file's header up to its count of rows.
static SIGNATURE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let columns = SliceTable::MEASURES.map(|measure| format!("('{}','<f4')", measure.column().0));
    let text = format!(
        "{{'descr':[('step','<u4'),{}],'fortran_order':False,'shape':(",
        columns.join(",")
    );
    let length = (HEADER_BYTES as u16 - 10).to_le_bytes();
    [b"\x93NUMPY\x01\x00", &length[..], text.as_bytes()].concat()
});

fn header(rows: usize) -> Vec<u8> {
    let mut bytes = SIGNATURE.clone();
    bytes.extend(format!("{rows:COUNT_DIGITS$},)}}").bytes());
    bytes.resize(HEADER_BYTES - 1, b' ');
    bytes.push(b'\n');
    bytes
}

/// The rows that the header at the start of `file` counts, or `None` if it is not one of ours.
fn counted_rows(mut file: impl Read) -> Option<usize> {
    let mut header = [0; HEADER_BYTES];
    file.read_exact(&mut header).ok()?;
    let digits = header.strip_prefix(&SIGNATURE[..])?.get(..COUNT_DIGITS)?;
    str::from_utf8(digits).ok()?.trim().parse().ok()
}

/// One beam's slices over some steps. Its file is a NumPy array with named columns.
///
/// ```
/// use qsa_io::{Measure, Scales, SliceTable};
/// let (mut table, scales) = (SliceTable::default(), Scales::new(1e24)?);
/// table.push(7, scales, |measure| if measure == Measure::Energy { 2000.0 } else { 0.0 });
/// assert_eq!(table.steps().collect::<Vec<_>>(), [7]);
/// assert_eq!(table.column(Measure::Energy).unwrap()[0].round(), 1022.0); // MeV
/// # Ok::<(), qsa_io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SliceTable {
    rows: Vec<(u32, [f32; COLUMNS])>,
}

impl SliceTable {
    /// The columns after `step`.
    pub const MEASURES: [Measure; 13] = {
        use Measure::*;
        [
            Distance, Xi, Charge, Current, Energy, Spread, EmittanceX, EmittanceY, SizeX, SizeY,
            CentroidX, CentroidY, Gradient,
        ]
    };

    /// The measure of a slice that is called `name`, with its column's unit or without: `centroid_x`.
    pub fn measure(name: &str) -> Result<Measure> {
        let measures = &Self::MEASURES[2..];
        let bare = |measure: &Measure| {
            let column = measure.column().0.trim_end_matches("_per_m");
            column.rsplit_once('_').map_or(column, |(bare, _)| bare)
        };
        let is_called = |measure: &&Measure| [bare(measure), measure.column().0].contains(&name);
        measures.iter().find(is_called).copied().ok_or_else(|| {
            let names: Vec<_> = measures.iter().map(bare).collect();
            Error::Argument(format!("`{name}` is not one of {}", names.join(", ")))
        })
    }

    /// Adds a slice, with the `value` of each of the [measures](Self::MEASURES) in plasma units.
    pub fn push(&mut self, step: usize, scales: Scales, value: impl Fn(Measure) -> f64) {
        let values = Self::MEASURES.map(|measure| (value(measure) * measure.factor(scales)) as f32);
        self.rows.push((step as u32, values));
    }

    /// Adds the rows of later steps.
    pub fn extend(&mut self, later: &Self) {
        self.rows.extend(&later.rows);
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The step of each row.
    pub fn steps(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().map(|row| row.0 as usize)
    }

    /// A column, in the unit that its name states.
    pub fn column(&self, measure: Measure) -> Option<Vec<f64>> {
        let index = Self::MEASURES.iter().position(|own| *own == measure)?;
        Some(self.rows.iter().map(|row| row.1[index].into()).collect())
    }

    /// The bytes of its file.
    pub fn to_npy(&self) -> Vec<u8> {
        [header(self.rows.len()), self.body()].concat()
    }

    fn body(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(ROW_BYTES * self.rows.len());
        for (step, values) in &self.rows {
            bytes.extend(step.to_le_bytes());
            bytes.extend(values.map(f32::to_le_bytes).as_flattened());
        }
        bytes
    }
}

/// The file of one beam's slices. It holds nothing open, so processes may take turns to append.
#[derive(Clone, Debug)]
pub struct SliceFile {
    path: PathBuf,
}

const FOREIGN: &str = "this is not a run's table of slices; move it away";

impl SliceFile {
    /// That of a `beam` of the run in `dir`. Touches no file.
    pub fn of_beam(dir: impl AsRef<Path>, beam: &str) -> Self {
        let name = format!("{}.npy", file_safe(beam));
        Self {
            path: dir.as_ref().join(SLICES).join(name),
        }
    }

    /// Those that are in the run's folder, each with its beam's name.
    pub fn all(dir: impl AsRef<Path>) -> Result<Vec<(String, Self)>> {
        let folder = dir.as_ref().join(SLICES);
        let own = |name: String| {
            let (path, beam) = (folder.join(&name), name.strip_suffix(".npy")?);
            Self::is_at(&path).then(|| (beam.to_owned(), Self { path }))
        };
        Ok(names(&folder)?.into_iter().filter_map(own).collect())
    }

    pub(crate) fn is_at(path: &Path) -> bool {
        path.is_file() && File::open(path).ok().and_then(counted_rows).is_some()
    }

    /// The rows so far; none if there is no file yet.
    pub fn read(&self) -> Result<SliceTable> {
        if !self.path.exists() {
            return Ok(SliceTable::default());
        }
        let bytes = fs::read(&self.path).reading(&self.path)?;
        let count = counted_rows(&bytes[..])
            .ok_or(FOREIGN)
            .reading(&self.path)?;
        let row = |bytes: &[u8; ROW_BYTES]| {
            let words = bytes.as_chunks().0;
            let values = std::array::from_fn(|column| f32::from_le_bytes(words[1 + column]));
            (u32::from_le_bytes(words[0]), values)
        };
        let rows = bytes[HEADER_BYTES..].as_chunks().0.iter().take(count);
        Ok(SliceTable {
            rows: rows.map(row).collect(),
        })
    }

    /// Drops the rows from `step` on, so that a run can resume there.
    pub fn truncate(&self, step: usize) -> Result<()> {
        if !self.path.exists() {
            return Ok(());
        }
        let SliceTable { mut rows } = self.read()?;
        // A power cut may leave zeros after the last rows that were forced to disk.
        let is_kept = |row: &&(u32, _)| (row.0 as usize) < step && row.1 != [0.0; COLUMNS];
        rows.truncate(rows.iter().take_while(is_kept).count());
        write_whole(&self.path, &SliceTable { rows }.to_npy())
    }

    /// Adds rows. They count once all are written, so a failure leaves the table as it was.
    pub fn append(&self, more: &SliceTable) -> Result<()> {
        if more.is_empty() {
            return Ok(());
        }
        let mut file = match OpenOptions::new().read(true).write(true).open(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return write_whole(&self.path, &more.to_npy());
            }
            file => file.writing(&self.path)?,
        };
        let count = counted_rows(&file).ok_or(FOREIGN).writing(&self.path)?;
        let mut write = |at: usize, bytes: &[u8]| {
            file.seek(SeekFrom::Start(at as u64))?;
            file.write_all(bytes)
        };
        write(HEADER_BYTES + count * ROW_BYTES, &more.body())
            .and_then(|()| write(0, &header(count + more.rows.len())))
            .writing(&self.path)
    }

    /// Forces the rows to disk, as a checkpoint that relies on them should first.
    pub fn sync(&self) -> Result<()> {
        if !self.path.exists() {
            return Ok(());
        }
        File::open(&self.path)
            .and_then(|file| file.sync_data())
            .writing(&self.path)
    }
}
