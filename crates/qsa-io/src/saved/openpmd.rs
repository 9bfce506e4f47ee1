//! Reads our openPMD files.

use std::path::{Path, PathBuf};

use hdf5::{Dataset, File, H5Type};
use ndarray::{Array3, Axis, s};
use num_complex::Complex64;

use super::catalogue::{Catalogue, Item, plain_name};
use super::field::{SavedField, slices, thin};
use crate::error::{Attempt, Result};
use crate::h5::{self, Attributes};
use crate::import::series::Iteration;
use crate::import::{ImportedBeam, Selection};
use crate::output::{DENSITY_ATTRIBUTE, Origin, VERSION_ATTRIBUTE, mode_factor, openpmd_origin};
use crate::paths::{OPENPMD, OPENPMD_STEM, file_name, numbers};
use crate::quantity::{ENVELOPE, Quantity};
use crate::scales::{Dimension, Scales};
use crate::version::check_version;

fn path(dir: &Path, step: usize) -> PathBuf {
    dir.join(OPENPMD).join(file_name(OPENPMD_STEM, step, "h5"))
}

fn scales(file: &File) -> Attempt<Scales> {
    check_version(file.number(VERSION_ATTRIBUTE)? as u32)?;
    Scales::new(file.number(DENSITY_ATTRIBUTE)?).map_err(|error| error.to_string().into())
}

pub(super) fn catalogue(dir: &Path) -> Result<Catalogue> {
    let mut catalogue = Catalogue::default();
    for step in numbers(&dir.join(OPENPMD), OPENPMD_STEM, "h5")? {
        match openpmd_origin(&path(dir, step), step) {
            Origin::Own => {}
            Origin::Foreign => continue,
            Origin::Damaged => {
                catalogue.damaged.push(step);
                continue;
            }
        }
        h5::read(&path(dir, step), |file| {
            catalogue.scales = Some(scales(file)?);
            let iteration = Iteration::open(file, Some(step))?;
            if let Some(meshes) = iteration.section("meshes")? {
                for record in meshes.member_names()? {
                    let components = meshes
                        .group(&record)
                        .and_then(|group| group.member_names())
                        .ok();
                    for item in mesh_items(record, components) {
                        note(&mut catalogue.fields, item, step);
                    }
                }
            }
            for name in iteration
                .section("particles")?
                .map_or(Ok(Vec::new()), |group| group.member_names())?
            {
                note(
                    &mut catalogue.particles,
                    Item::new(name.clone(), name, Dimension::One),
                    step,
                );
            }
            Ok(())
        })?;
    }
    Ok(catalogue)
}

fn mesh_items(record: String, components: Option<Vec<String>>) -> Vec<Item> {
    if record.starts_with(ENVELOPE) {
        return vec![Item::envelope(record.clone(), record)];
    }
    if record.starts_with("rho_") {
        return vec![Item::new(record.clone(), record, Dimension::ChargeDensity)];
    }
    let item = |quantity: Quantity| {
        let place = match quantity.record() {
            (name, _) if name != record => return None,
            (name, None) => name,
            (name, Some(part)) => format!(
                "{name}/{}",
                components.as_ref()?.iter().find(|held| *held == part)?
            ),
        };
        Some(Item::new(
            plain_name(&quantity),
            place,
            quantity.dimension(),
        ))
    };
    Quantity::fields().filter_map(item).collect()
}

fn note(items: &mut Vec<Item>, item: Item, step: usize) {
    match items.iter_mut().find(|known| known.name == item.name) {
        Some(known) => known.steps.push(step),
        None => items.push(Item {
            steps: vec![step],
            ..item
        }),
    }
}

pub(super) fn field(dir: &Path, item: &Item, step: usize, most: [usize; 2]) -> Result<SavedField> {
    h5::read(&path(dir, step), |file| {
        let (scales, iteration) = (scales(file)?, Iteration::open(file, Some(step))?);
        let meshes = iteration
            .section("meshes")?
            .ok_or("the file holds no fields")?;
        let dataset = meshes.dataset(&item.place)?;
        let record = match item.place.split_once('/') {
            Some((record, _)) => meshes.group(record)?.as_location()?,
            None => dataset.as_location()?,
        };
        let (spacing, offset) = (
            record.list::<f64>("gridSpacing")?,
            record.list::<f64>("gridGlobalOffset")?,
        );
        let (&[_, radii, planes], &[dr, dz], &[_, z_start]) =
            (&dataset.shape()[..], &spacing[..], &offset[..])
        else {
            return Err(format!("{} is not a mesh in r and z", dataset.name()).into());
        };
        let (metres, distance) = (scales.si(Dimension::Length), iteration.distance(0.0)?);
        let front = (distance - z_start - dz * (planes as f64 - 1.0)) / metres;
        let (r_stride, radii) = thin(0.0, dr / metres, radii, most[0])?;
        let (xi_stride, xis) = thin(front, dz / metres, planes, most[1])?;
        let strides = [r_stride, xi_stride];

        let mut field = SavedField::empty(item, distance / metres, radii, xis);
        if item.is_envelope {
            let values = read_turned::<Complex64>(&dataset, strides)?;
            field.real = slices(values.mapv(|value| value.re).view())?;
            field.imaginary = slices(values.mapv(|value| -value.im).view())?;
            field.wavenumber = Some(dataset.number("angularFrequency")? / scales.frequency());
        } else {
            field.real = slices(read_turned::<f64>(&dataset, strides)?.view())?;
        }
        Ok(field)
    })
}

/// Reads (coefficient, r, z) as (row, ξ, r).
fn read_turned<T: H5Type + Copy + std::ops::Div<f64, Output = T>>(
    dataset: &Dataset,
    [r, xi]: [usize; 2],
) -> Attempt<Array3<T>> {
    let first = (dataset.shape()[2] - 1) % xi;
    let mut values: Array3<T> = dataset.read_slice(s![.., ..;r, first..;xi])?;
    for (row, mut part) in values.outer_iter_mut().enumerate() {
        part.mapv_inplace(|value| value / mode_factor(row));
    }
    values.invert_axis(Axis(2));
    Ok(values.permuted_axes([0, 2, 1]))
}

pub(super) fn particles(dir: &Path, item: &Item, step: usize) -> Result<(f64, ImportedBeam)> {
    let path = path(dir, step);
    let (scales, distance) = h5::read(&path, |file| {
        Ok((
            scales(file)?,
            Iteration::open(file, Some(step))?.distance(0.0)?,
        ))
    })?;
    let selection = Selection::new(Some(item.place.clone()), Some(step));
    Ok((
        distance / scales.si(Dimension::Length),
        ImportedBeam::read_openpmd(&path, &selection, scales)?,
    ))
}
