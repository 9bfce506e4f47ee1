//! The little of HDF5 that every format here shares: files that are whole, and attributes.

use std::path::Path;

use hdf5::types::{FixedAscii, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{File, FileBuilder, Group, H5Type, Location};

use crate::error::{At, Attempt, Fault, Result};
use crate::whole::Draft;

/// Longer than any string attribute that is written or needed here.
type Text = FixedAscii<100>;

/// No file is locked. Some cluster file systems cannot lock, another program may hold a lock on an
/// old dump, and none is needed: a file has one writer, and gets its name when it is whole.
fn unlocked() -> FileBuilder {
    #[cfg_attr(not(hdf5_can_skip_locks), expect(unused_mut))]
    let mut options = File::with_options();
    #[cfg(hdf5_can_skip_locks)]
    options.with_fapl(|list| list.file_locking(false));
    options
}

/// Creates the file of a draft. It records no times, so equal data give equal bytes.
pub(crate) fn create(draft: &Draft) -> Result<File> {
    unlocked()
        .with_fcpl(|list| list.obj_track_times(false))
        // Whole chunks are written at once, so a cache would only hold memory and delay errors.
        .with_fapl(|list| list.chunk_cache(1, 0, 0.0))
        .create(draft.hidden())
        .writing(draft.path())
}

/// Closes a file, which is when HDF5 writes its last bytes and may find the disk full.
pub(crate) fn close(file: File) -> Attempt<()> {
    file.flush()?;
    Ok(file.close()?)
}

/// Runs `reader` on the file at `path`.
pub(crate) fn read<T>(path: &Path, reader: impl FnOnce(&File) -> Attempt<T>) -> Result<T> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata().reading(path)?.is_file() {
        return Err("this is not a file; name one HDF5 file").reading(path);
    }
    let file = unlocked().open(path).map_err(|error| match error.into() {
        Fault::Content(detail) if detail.contains("truncated") => "the file is cut short".into(),
        Fault::Content(_) => "this is not an HDF5 file, or it is damaged".into(),
        system => system,
    });
    file.and_then(|file| reader(&file)).reading(path)
}

/// The group `name` in `parent`, made if need be.
pub(crate) fn group(parent: &Group, name: &str) -> Attempt<Group> {
    if parent.link_exists(name) {
        return Ok(parent.group(name)?);
    }
    Ok(parent
        .create_group_builder()
        .obj_track_times(false)
        .create(name)?)
}

/// An openPMD record component that has one value, in units of `unit`, for `count` particles.
pub(crate) fn constant(
    parent: &Group,
    name: &str,
    value: f64,
    unit: f64,
    count: usize,
) -> Attempt<Group> {
    let component = group(parent, name)?;
    component.set("value", value)?;
    component.set_list("shape", &[count as u64])?;
    component.set("unitSI", unit).map(|()| component)
}

fn text(value: &str) -> Attempt<Text> {
    Text::from_ascii(value).map_err(|_| format!("`{value}` is not short plain ASCII").into())
}

/// Attributes of a file, group or dataset.
pub(crate) trait Attributes {
    fn set<T: H5Type>(&self, name: &str, value: T) -> Attempt<()>;
    fn set_list<T: H5Type>(&self, name: &str, values: &[T]) -> Attempt<()>;
    fn set_text(&self, name: &str, value: &str) -> Attempt<()>;
    fn set_texts(&self, name: &str, values: &[&str]) -> Attempt<()>;
    fn has(&self, name: &str) -> bool;
    fn list<T: H5Type>(&self, name: &str) -> Attempt<Vec<T>>;
    fn texts(&self, name: &str) -> Attempt<Vec<String>>;

    /// A finite scalar, or the first entry of a list.
    fn number(&self, name: &str) -> Attempt<f64> {
        let value = self
            .list::<f64>(name)?
            .first()
            .copied()
            .filter(|value| value.is_finite());
        value.ok_or_else(|| format!("the attribute `{name}` is not a finite number").into())
    }

    fn optional_number(&self, name: &str) -> Attempt<Option<f64>> {
        self.has(name).then(|| self.number(name)).transpose()
    }

    fn optional_text(&self, name: &str) -> Attempt<Option<String>> {
        self.has(name).then(|| self.text(name)).transpose()
    }

    fn text(&self, name: &str) -> Attempt<String> {
        Ok(self.texts(name)?.into_iter().next().unwrap_or_default())
    }
}

fn attribute(place: &Location, name: &str) -> Attempt<hdf5::Attribute> {
    place
        .attr(name)
        .map_err(|_| format!("{} has no attribute `{name}`", place.name()).into())
}

impl Attributes for Location {
    fn set<T: H5Type>(&self, name: &str, value: T) -> Attempt<()> {
        Ok(self.new_attr::<T>().create(name)?.write_scalar(&value)?)
    }

    fn set_list<T: H5Type>(&self, name: &str, values: &[T]) -> Attempt<()> {
        Ok(self
            .new_attr::<T>()
            .shape(values.len())
            .create(name)?
            .write(values)?)
    }

    fn set_text(&self, name: &str, value: &str) -> Attempt<()> {
        // An exact length, since some readers keep the padding.
        let attribute = self
            .new_attr_builder()
            .empty_as(TypeDescriptor::FixedAscii(value.len().max(1)))
            .create(name)?;
        Ok(attribute.write_scalar(&text(value)?)?)
    }

    fn set_texts(&self, name: &str, values: &[&str]) -> Attempt<()> {
        let length = values
            .iter()
            .fold(1, |length, value| value.len().max(length));
        let builder = self
            .new_attr_builder()
            .empty_as(TypeDescriptor::FixedAscii(length));
        let values = values
            .iter()
            .map(|value| text(value))
            .collect::<Attempt<Vec<_>>>()?;
        Ok(builder.shape(values.len()).create(name)?.write(&values)?)
    }

    fn has(&self, name: &str) -> bool {
        self.attr(name).is_ok()
    }

    fn list<T: H5Type>(&self, name: &str) -> Attempt<Vec<T>> {
        let values = attribute(self, name)?.read_raw();
        values.map_err(|_| {
            format!(
                "the attribute `{name}` of {} has the wrong type",
                self.name()
            )
            .into()
        })
    }

    fn texts(&self, name: &str) -> Attempt<Vec<String>> {
        fn strings<T: H5Type + AsRef<[u8]>>(place: &Location, name: &str) -> Attempt<Vec<String>> {
            let trimmed = |value: &T| {
                String::from_utf8_lossy(value.as_ref())
                    .trim_end_matches(['\0', ' '])
                    .to_owned()
            };
            Ok(place.list::<T>(name)?.iter().map(trimmed).collect())
        }
        match attribute(self, name)?.dtype()?.to_descriptor()? {
            TypeDescriptor::VarLenAscii => strings::<VarLenAscii>(self, name),
            TypeDescriptor::VarLenUnicode => strings::<VarLenUnicode>(self, name),
            TypeDescriptor::FixedUnicode(_) => {
                strings::<hdf5::types::FixedUnicode<100>>(self, name)
            }
            _ => strings::<Text>(self, name),
        }
    }
}
