//! The `map_file` of a plasma or a gas.

use std::io::Read;
use std::path::Path;

use qsa_engine::DensityMap;

use super::plasma::require_no_other_density;
use super::{Builder, Entry, digest};
use crate::error::{ErrorKind, Origin, Result};
use crate::import::{DensityFile, ImportedDensity};
use crate::keys::Reader;
use crate::limits;
use crate::note::Level;
use crate::syntax::{read_text, shown};
use crate::table::{Axis, Request, read_map};
use crate::units::Dimension::{Density, Length};

const KEY: &str = "map_file";
/// A larger share of a map that is left out earns a warning.
const MOST_IGNORED: f64 = 0.01;
/// A peak density outside these multiples of n₀ has more likely the wrong unit.
const LIKELY_PEAK: [f64; 2] = [1e-4, 1e4];
/// In c/ωp: no plasma is narrower or shorter, but one in metres without a unit is.
const LEAST_EXTENT: f64 = 0.05;

impl Builder<'_> {
    /// `absolute` is another key of the entry whose densities have a unit.
    pub(super) fn density_map(
        &mut self,
        entry: &Entry<'_>,
        absolute: Option<&str>,
    ) -> Result<Option<DensityMap>> {
        let (keys, origin) = (&entry.keys, entry.keys.at(KEY));
        if !keys.has(KEY) {
            return Ok(None);
        }
        let (mut found, is_absolute) = self.read_density(keys)?;
        if is_absolute {
            require_no_other_density(keys, KEY)?;
            if let Some(other) = absolute.or(keys.has("channel").then_some("channel")) {
                let message =
                    format!("has densities with a unit, and would multiply those of `{other}`");
                return Err(origin.invalid(message, "remove one, or give it as plain factors"));
            }
        }
        let held = found
            .radii
            .iter()
            .chain(&found.positions)
            .chain(&found.densities);
        self.digests.insert(entry.key(KEY), digest(held.copied()));

        let shift = keys.given("map_shift").unwrap_or(0.0);
        found.positions.iter_mut().for_each(|s| *s += shift);
        let invalid = |cause| origin.error(ErrorKind::File, cause);
        if found.radii.first().is_some_and(|r| *r < 0.0) {
            found = folded(found).map_err(invalid)?;
        }
        let map =
            DensityMap::new(&found.radii, &found.positions, &found.densities).map_err(invalid)?;
        self.review_map(entry, &origin, found, is_absolute)?;
        Ok(Some(map))
    }

    /// What the file holds, and whether its densities have a unit.
    fn read_density(&self, keys: &Reader<'_>) -> Result<(ImportedDensity, bool)> {
        let (path, origin) = (self.path(keys, KEY)?, keys.at(KEY));
        if !is_hdf5(&path) {
            let request = Request {
                text: &read_text(&path, limits::MAP_BYTES, &origin)?,
                at: &origin,
                axis: Axis::Along,
                picked_by: "map_columns",
                picked: keys.node("map_columns"),
                stated_by: "map_units",
                stated_units: keys.node("map_units"),
                is_map: true,
            };
            return read_map(&request, self.units.as_ref());
        }
        let file = DensityFile {
            path,
            iteration: keys.given::<usize>("map_iteration").map(|n| n as u64),
            record: keys.given("map_record"),
        };
        let found = self
            .importer(&origin)?
            .density(&file, &self.units_for(&origin)?);
        let hint = "it takes an openPMD mesh of a number density in r and z, with its path relative to the deck";
        Ok((
            found.map_err(|cause| origin.error(ErrorKind::File, cause).with_hint(hint))?,
            true,
        ))
    }

    /// Says what was read, and what of it the run will not see.
    fn review_map(
        &mut self,
        entry: &Entry<'_>,
        origin: &Origin,
        found: ImportedDensity,
        is_absolute: bool,
    ) -> Result<()> {
        let ImportedDensity {
            radii,
            positions,
            densities,
            asymmetry,
            remarks,
        } = found;
        let (radius, [first, last]) = (
            radii[radii.len() - 1],
            [positions[0], positions[positions.len() - 1]],
        );
        let peak = densities.iter().copied().fold(0.0, f64::max);
        let units = self.units;
        let show = |value, dimension| {
            units.map_or_else(|| shown(value), |units| units.lab(value, dimension))
        };
        let contents = format!(
            "{} radii out to {}, at {} places from s = {} to {}, with a peak of {}",
            radii.len(),
            show(radius, Length),
            positions.len(),
            show(first, Length),
            show(last, Length),
            if is_absolute {
                show(peak, Density)
            } else {
                format!("{} times `density`", shown(peak))
            },
        );
        if radius.min(last - first) < LEAST_EXTENT {
            let message = format!("is far smaller than a plasma wavelength: {contents}");
            return Err(origin.invalid(message, "check its units; a bare number is in c/ωp"));
        }
        if radii[0] > 1.001 * (radii[1] - radii[0]) {
            let message = format!(
                "does not reach the axis: its first radius is {}",
                show(radii[0], Length)
            );
            return Err(origin.invalid(message, "add the density at r = 0"));
        }

        let mut note = |level, message| self.imports.note(origin, level, message);
        note(Level::Remark, format!("read {}: {contents}", entry.name));
        remarks
            .into_iter()
            .for_each(|remark| note(Level::Remark, remark));
        if asymmetry > 0.0 {
            let level = if asymmetry > MOST_IGNORED * peak {
                Level::Warning
            } else {
                Level::Remark
            };
            let percent = 100.0 * asymmetry / peak;
            note(
                level,
                format!(
                    "its mean around the axis is used, from which it departs by up to {percent:.1} % of its peak"
                ),
            );
        }
        if is_absolute && !(LIKELY_PEAK[0]..LIKELY_PEAK[1]).contains(&peak) {
            note(
                Level::Warning,
                format!(
                    "its peak is {} times simulation.density; check its unit",
                    shown(peak)
                ),
            );
        }
        let before = share_before_the_start(&positions, &densities);
        if before > MOST_IGNORED && !entry.keys.has("map_shift") {
            let percent = 100.0 * before;
            note(
                Level::Warning,
                format!(
                    "{percent:.0} % of it lies before s = 0, where the run starts; place it with map_shift"
                ),
            );
        }
        Ok(())
    }
}

fn is_hdf5(path: &Path) -> bool {
    let mut start = [0; 4];
    let is_read = path.is_file()
        && std::fs::File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok();
    // A series' pattern, such as data_%T.h5, names no file.
    is_read && start == *b"\x89HDF" || path.extension().is_some_and(|extension| extension == "h5")
}

/// The mean of the two sides of a map that spans a diameter, or the one side that reaches a radius.
fn folded(found: ImportedDensity) -> std::result::Result<ImportedDensity, qsa_engine::Error> {
    let mut radii: Vec<f64> = found.radii.iter().map(|r| r.abs()).collect();
    radii.sort_by(f64::total_cmp);
    let gap = 1e-6 * radii[radii.len() - 1];
    radii.dedup_by(|next, kept| *next - *kept <= gap);
    let mut sides = Vec::new();
    for sign in [-1.0, 1.0] {
        let mut rings: Vec<usize> = (0..found.radii.len())
            .filter(|ring| sign * found.radii[*ring] > -gap)
            .collect();
        rings.sort_by(|a, b| found.radii[*a].abs().total_cmp(&found.radii[*b].abs()));
        let own: Vec<f64> = rings.iter().map(|ring| found.radii[*ring].abs()).collect();
        let rows = found.densities.chunks_exact(found.radii.len());
        let densities: Vec<f64> = rows
            .flat_map(|row| rings.iter().map(|ring| row[*ring]))
            .collect();
        // A side with one radius has no profile.
        if own.len() > 1 {
            sides.push(DensityMap::new(&own, &found.positions, &densities)?);
        }
    }
    let (mut densities, mut asymmetry) = (Vec::new(), 0.0_f64);
    for (&s, &r) in found
        .positions
        .iter()
        .flat_map(|s| radii.iter().map(move |r| (s, r)))
    {
        let reaching = sides
            .iter()
            .filter(|side| side.radii().last().is_some_and(|last| r <= last + gap));
        let values = reaching.map(|side| side.at(r, s));
        let [low, high] = [f64::min, f64::max].map(|pick| values.clone().fold(f64::NAN, pick));
        densities.push(low.midpoint(high));
        asymmetry = asymmetry.max(0.5 * (high - low));
    }
    Ok(ImportedDensity {
        radii,
        densities,
        asymmetry: asymmetry + found.asymmetry,
        ..found
    })
}

/// The share of ∫ n ds, summed over the radii, that is at s < 0.
fn share_before_the_start(positions: &[f64], densities: &[f64]) -> f64 {
    let rows = densities.chunks(densities.len() / positions.len());
    let sums: Vec<f64> = rows.map(|row| row.iter().sum()).collect();
    let column_to = |end: f64| -> f64 {
        let pieces = positions.windows(2).zip(sums.windows(2));
        pieces
            .map(|(s, n)| (s[1].min(end) - s[0].min(end)) * (n[0] + n[1]))
            .sum()
    };
    column_to(0.0) / column_to(f64::INFINITY)
}
