//! Whether a file that is named as a dump is one.

use std::fs;
use std::io::Read;
use std::path::Path;

use hdf5::File;

use crate::h5;

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Own,
    /// It starts as HDF5 does but cannot be opened, as a power cut may leave a dump.
    Damaged,
    Foreign,
}

impl Origin {
    pub(super) fn of(path: &Path, is_own: impl FnOnce(&File) -> bool) -> Self {
        match h5::read(path, |file| Ok(is_own(file))) {
            Ok(true) => Self::Own,
            Err(_) if path.is_file() && starts_as_hdf5(path) => Self::Damaged,
            _ => Self::Foreign,
        }
    }
}

fn starts_as_hdf5(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = fs::File::open(path).and_then(|file| {
        file.take(HDF5_SIGNATURE.len() as u64)
            .read_to_end(&mut start)
    });
    read.is_ok() && HDF5_SIGNATURE.starts_with(&start)
}
