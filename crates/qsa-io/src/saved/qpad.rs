//! Reads QPAD's layout, ours or QPAD's own.

use std::path::{Path, PathBuf};

use hdf5::File;
use ndarray::{Array2, Axis, s};

use super::catalogue::{Catalogue, Item, plain_name};
use super::field::{SavedField, slices, thin};
use crate::error::{At, Attempt, Result};
use crate::h5::{self, Attributes};
use crate::import::ImportedBeam;
use crate::output::qpad::{
    CHARGE_UNIT_ATTRIBUTE, DENSITY_ATTRIBUTE, LASER_FOLDER, RAW_FOLDER, VERSION_ATTRIBUTE,
    WAVENUMBER_ATTRIBUTE, part_name, stem,
};
use crate::paths::{file_name, names, numbers};
use crate::quantity::{Kind, Quantity, Source};
use crate::scales::{Dimension, Scales};
use crate::version::check_version;

pub(super) fn catalogue(dir: &Path) -> Result<Catalogue> {
    let of_quantity = |quantity: Quantity| {
        Item::new(
            plain_name(&quantity),
            quantity.qpad_place().0,
            quantity.dimension(),
        )
    };
    let mut fields: Vec<_> = Quantity::fields().map(of_quantity).collect();
    let mut particles = Vec::new();
    for folder in names(dir)? {
        let Some((kind, index)) = Kind::of_folder(&folder) else {
            continue;
        };
        if kind == Kind::Laser {
            let laser = Source::new(kind, index, &format!("laser{}", index + 1));
            fields.push(Item::envelope(
                laser.envelope_record(),
                format!("{folder}/{LASER_FOLDER}"),
            ));
        } else {
            let source = Source::new(kind, index, &folder.to_lowercase());
            particles.push(Item::new(
                source.name.clone(),
                format!("{folder}/{RAW_FOLDER}"),
                Dimension::One,
            ));
            fields.extend(
                [
                    Quantity::Density(source.clone()),
                    Quantity::IonDensity(source),
                ]
                .map(of_quantity),
            );
        }
    }

    let mut any_file = None;
    let mut keep_saved = |items: Vec<Item>, folders: &dyn Fn(&Item) -> Vec<PathBuf>| {
        let mut saved = Vec::new();
        for mut item in items {
            // A running run names the parts of a dump one after another: count only whole dumps.
            let folders = folders(&item);
            let lists = folders
                .iter()
                .map(|folder| numbers(folder, &stem(&item.place), "h5"))
                .collect::<Result<Vec<_>>>()?;
            item.steps = lists.first().cloned().unwrap_or_default();
            item.steps
                .retain(|step| lists.iter().all(|list| list.binary_search(step).is_ok()));
            if let Some(&step) = item.steps.first() {
                any_file = Some(dump_file(&folders[0], &item, step));
                saved.push(item);
            }
        }
        Result::Ok(saved)
    };
    let fields = keep_saved(fields, &|item| part_folders(dir, item).concat())?;
    let particles = keep_saved(particles, &|item| vec![dir.join(&item.place)])?;
    let density = any_file
        .map(|path| {
            h5::read(&path, |file| {
                check(file)?.optional_number(DENSITY_ATTRIBUTE)
            })
        })
        .transpose()?;
    Ok(Catalogue {
        derived: Vec::new(),
        fields,
        particles,
        scales: density.flatten().map(Scales::new).transpose()?,
        damaged: Vec::new(),
    })
}

/// The folders of the rows of a field, or of the real and the imaginary part of an envelope.
fn part_folders(dir: &Path, item: &Item) -> Vec<Vec<PathBuf>> {
    let prefixes: &[&str] = if item.is_envelope {
        &["Re_", "Im_"]
    } else {
        &[""]
    };
    let rows = |prefix| {
        let folders = (0..).map(|row| {
            dir.join(&item.place)
                .join(format!("{prefix}{}", part_name(row)))
        });
        folders.take_while(|folder| folder.is_dir()).collect()
    };
    prefixes.iter().map(rows).collect()
}

fn dump_file(folder: &Path, item: &Item, step: usize) -> PathBuf {
    folder.join(file_name(&stem(&item.place), step, "h5"))
}

fn check(file: &File) -> Attempt<&File> {
    file.optional_number(VERSION_ATTRIBUTE)?
        .map_or(Ok(()), |version| check_version(version as u32))
        .map(|()| file)
}

pub(super) fn field(dir: &Path, item: &Item, step: usize, most: [usize; 2]) -> Result<SavedField> {
    let mut field = SavedField::empty(item, 0.0, Vec::new(), Vec::new());
    let mut parts = Vec::new();
    for folders in part_folders(dir, item) {
        let read = |folder: &PathBuf| {
            h5::read(&dump_file(folder, item, step), |file| {
                read_row(check(file)?, most, &mut field)
            })
        };
        let rows = folders.iter().map(read).collect::<Result<Vec<_>>>()?;
        let stack = ndarray::stack(
            Axis(0),
            &rows.iter().map(|row| row.view()).collect::<Vec<_>>(),
        );
        let stack = stack.map_err(|_| "the harmonics differ in shape".into());
        parts.push(
            stack
                .and_then(|stack| slices(stack.view()))
                .reading(&dir.join(&item.place))?,
        );
    }
    let mut parts = parts.into_iter();
    (field.real, field.imaginary) = (
        parts.next().unwrap_or_default(),
        parts.next().unwrap_or_default(),
    );
    if field.real.len() != field.xis.len()
        || field
            .real
            .iter()
            .any(|slice| slice.nodes() != field.radii.len())
    {
        return Err("the real and imaginary parts differ in shape").reading(&dir.join(&item.place));
    }
    Ok(field)
}

/// Gives one file's values, and puts its axes in `field`.
fn read_row(file: &File, most: [usize; 2], field: &mut SavedField) -> Attempt<Array2<f64>> {
    let dataset = file
        .datasets()?
        .into_iter()
        .next()
        .ok_or("the file holds no dataset")?;
    let [slices, radii] = dataset.shape()[..] else {
        return Err("the dataset is not two-dimensional".into());
    };
    let axis = |name: &str, count: usize, most| match file.dataset(name)?.read_raw::<f64>()?[..] {
        [start, end] => thin(start, (end - start) / count as f64, count, most),
        _ => Err(format!("{name} is not a pair of numbers").into()),
    };
    let (r_stride, xi_stride);
    (r_stride, field.radii) = axis("AXIS/AXIS1", radii, most[0])?;
    (xi_stride, field.xis) = axis("AXIS/AXIS2", slices, most[1])?;
    field.s = file.number("TIME")?;
    field.wavenumber = file.optional_number(WAVENUMBER_ATTRIBUTE)?;
    Ok(dataset.read_slice(s![..;xi_stride, ..;r_stride])?)
}

pub(super) fn particles(dir: &Path, item: &Item, step: usize) -> Result<(f64, ImportedBeam)> {
    h5::read(&dump_file(&dir.join(&item.place), item, step), |file| {
        let unit = check(file)?
            .optional_number(CHARGE_UNIT_ATTRIBUTE)?
            .unwrap_or(1.0);
        Ok((
            file.number("TIME")?,
            ImportedBeam::from_raw(file, unit, false)?,
        ))
    })
}
