//! The little of HDF5 that every format here shares: files that are whole, and attributes.

use std::ffi::CString;
use std::path::Path;
use std::sync::{LazyLock, Mutex, PoisonError};

use bytemuck::Pod;
use hdf5::plist::{DatasetCreate, GroupCreate};
use hdf5::types::{FixedAscii, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{
    Dataset, Dataspace, Datatype, Extents, File, FileBuilder, Group, H5Type, Location, h5check,
};
use hdf5_metno_sys::h5a::{H5Aclose, H5Acreate2, H5Awrite};
use hdf5_metno_sys::h5d::H5Dcreate2;
use hdf5_metno_sys::h5g::H5Gcreate2;
use hdf5_metno_sys::h5p::H5P_DEFAULT;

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
        // Whole arrays and chunks are written at once, so a cache would only hold memory and delay errors.
        .with_fapl(|list| {
            list.chunk_cache(1, 0, 0.0)
                .sieve_buf_size(0)
                .meta_block_size(1 << 14)
        })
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

/// Properties that record no times, for every new group and dataset. They are never closed.
static UNTIMED: LazyLock<hdf5::Result<(GroupCreate, DatasetCreate)>> = LazyLock::new(|| {
    Ok((
        GroupCreate::build().obj_track_times(false).finish()?,
        DatasetCreate::build().obj_track_times(false).finish()?,
    ))
});

fn c_name(name: &str) -> Attempt<CString> {
    Ok(CString::new(name).map_err(|_| format!("`{name}` cannot be a name in HDF5"))?)
}

/// A new group. The safe calls for this and for a [`dataset`] spend half their time on lists of properties.
#[allow(unsafe_code)]
pub(crate) fn group(parent: &Group, name: &str) -> Attempt<Group> {
    let (name, (untimed, _)) = (c_name(name)?, UNTIMED.as_ref().map_err(Clone::clone)?);
    // SAFETY: the library's lock is held, the handles and the name outlive the call, and the new id gets one owner.
    Ok(hdf5::sync::sync(|| unsafe {
        let id = H5Gcreate2(
            parent.id(),
            name.as_ptr(),
            H5P_DEFAULT,
            untimed.id(),
            H5P_DEFAULT,
        );
        hdf5::from_id(h5check(id)?)
    })?)
}

/// A new dataset in one piece.
#[allow(unsafe_code)]
pub(crate) fn dataset<T: H5Type>(parent: &Group, name: &str, shape: &[usize]) -> Attempt<Dataset> {
    let (name, (_, untimed)) = (c_name(name)?, UNTIMED.as_ref().map_err(Clone::clone)?);
    let (kind, space) = (Datatype::from_type::<T>()?, Dataspace::try_new(shape)?);
    // SAFETY: as for a group.
    Ok(hdf5::sync::sync(|| unsafe {
        let id = H5Dcreate2(
            parent.id(),
            name.as_ptr(),
            kind.id(),
            space.id(),
            H5P_DEFAULT,
            untimed.id(),
            H5P_DEFAULT,
        );
        hdf5::from_id(h5check(id)?)
    })?)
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

/// The handles for attributes of one type and shape.
type Form = ((TypeDescriptor, Extents), (Datatype, Dataspace));

/// There are few, and making one costs as much as writing the attribute. They are never closed.
static FORMS: Mutex<Vec<Form>> = Mutex::new(Vec::new());

/// Writes an attribute. The safe call builds and checks so much that it would take a third of a small dump's time.
#[allow(unsafe_code)]
fn attach(
    place: &Location,
    name: &str,
    kind: TypeDescriptor,
    shape: Extents,
    bytes: &[u8],
) -> Attempt<()> {
    assert_eq!(bytes.len(), kind.size() * shape.size());
    let wanted = (kind, shape);
    let (kind, space) = {
        let mut forms = FORMS.lock().unwrap_or_else(PoisonError::into_inner);
        let known = forms.iter().position(|(form, _)| *form == wanted);
        if known.is_none() {
            let handles = (
                Datatype::from_descriptor(&wanted.0)?,
                Dataspace::try_new(&wanted.1)?,
            );
            forms.push((wanted, handles));
        }
        let (_, (kind, space)) = &forms[known.unwrap_or(forms.len() - 1)];
        (kind.id(), space.id())
    };
    let name = c_name(name)?;
    // SAFETY: the library's lock is held, the handles and the name outlive the calls, and `bytes` are as many as
    // HDF5 reads. They hold no pointers, since the callers give plain numbers and text of a fixed length.
    Ok(hdf5::sync::sync(|| unsafe {
        let id = h5check(H5Acreate2(
            place.id(),
            name.as_ptr(),
            kind,
            space,
            H5P_DEFAULT,
            H5P_DEFAULT,
        ))?;
        let written = h5check(H5Awrite(id, kind, bytes.as_ptr().cast()));
        written.and(h5check(H5Aclose(id))).map(drop)
    })?)
}

/// Text is as long as the longest value and no more, since some readers keep the padding.
fn attach_texts(place: &Location, name: &str, shape: Extents, values: &[&str]) -> Attempt<()> {
    if let Some(value) = values
        .iter()
        .find(|value| !value.is_ascii() || value.len() > Text::capacity())
    {
        return Err(format!("`{value}` is not short plain ASCII").into());
    }
    let length = values
        .iter()
        .fold(1, |length, value| value.len().max(length));
    let padded: String = values
        .iter()
        .map(|value| format!("{value:\0<length$}"))
        .collect();
    attach(
        place,
        name,
        TypeDescriptor::FixedAscii(length),
        shape,
        padded.as_bytes(),
    )
}

/// Attributes of a file, group or dataset.
pub(crate) trait Attributes {
    fn set<T: H5Type + Pod>(&self, name: &str, value: T) -> Attempt<()>;
    fn set_list<T: H5Type + Pod>(&self, name: &str, values: &[T]) -> Attempt<()>;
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
    fn set<T: H5Type + Pod>(&self, name: &str, value: T) -> Attempt<()> {
        attach(
            self,
            name,
            T::type_descriptor(),
            Extents::Scalar,
            bytemuck::bytes_of(&value),
        )
    }

    fn set_list<T: H5Type + Pod>(&self, name: &str, values: &[T]) -> Attempt<()> {
        attach(
            self,
            name,
            T::type_descriptor(),
            values.len().into(),
            bytemuck::cast_slice(values),
        )
    }

    fn set_text(&self, name: &str, value: &str) -> Attempt<()> {
        attach_texts(self, name, Extents::Scalar, &[value])
    }

    fn set_texts(&self, name: &str, values: &[&str]) -> Attempt<()> {
        attach_texts(self, name, values.len().into(), values)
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
