//! Finds one's way in an openPMD series: its version, extensions, iterations and writer.

use std::path::Path;

use hdf5::{File, Group, Location};

use super::selection::listing;
use crate::error::{At, Attempt, Result};
use crate::h5::{self, Attributes};
use crate::paths::names;
use crate::scales::LIGHT_SPEED;
use crate::version::SOFTWARE;

const VERSIONS: [&str; 3] = ["1.0", "1.1", "2.0"];
const EXTENSIONS: [&str; 5] = [
    "BeamPhysics",
    "ED-PIC",
    "LaserEnvelope",
    "ParticleWeighting",
    "SpeciesType",
];
/// HiPACE++ does not sign its files, but puts this on every beam.
pub(super) const HIPACE_MARK: &str = "HiPACE++_use_reference_unitSI";
/// An unsigned file's z is taken to move with the window if ct is this many times the largest |z|.
const FAR_BEHIND: f64 = 20.0;

/// The code that wrote a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Writer {
    Own,
    WakeT,
    Hipace,
    Other,
    Unsigned,
}

pub(crate) struct Iteration<'a> {
    file: &'a File,
    group: Group,
    pub(super) is_beam_physics: bool,
    /// What a user should know of how the iteration was read.
    pub(super) remarks: Vec<String>,
}

/// Runs `reader` on iteration `number`, or on the last. In the name of a file-based series, `%T`
/// or `%06T` stands for the number.
pub(super) fn read<T>(
    path: &Path,
    number: Option<usize>,
    reader: impl FnOnce(Iteration<'_>) -> Attempt<T>,
) -> Result<T> {
    let pattern = path.file_name().and_then(|name| {
        let (before, rest) = name.to_str()?.split_once('%')?;
        let rest = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
        Some((before, rest.strip_prefix('T')?))
    });
    let Some((before, after)) = pattern.filter(|_| !path.exists()) else {
        return h5::read(path, |file| reader(Iteration::open(file, number)?));
    };
    let numbered = |name: String| {
        let digits = name.strip_prefix(before)?.strip_suffix(after)?;
        Some((digits.parse().ok()?, name))
    };
    let files = names(&path.with_file_name("."))?;
    let files: Vec<_> = files.into_iter().filter_map(numbered).collect();
    if files.is_empty() {
        return Err("no file has a name of this pattern").reading(path);
    }
    let mut remarks = Vec::new();
    let (number, name) = pick(files, number, &mut remarks).reading(path)?;
    h5::read(&path.with_file_name(name), |file| {
        reader(Iteration {
            remarks,
            ..Iteration::open(file, Some(number))?
        })
    })
}

/// Iteration `asked`, or the last, of those that are `held` under some names.
fn pick(
    mut held: Vec<(usize, String)>,
    asked: Option<usize>,
    remarks: &mut Vec<String>,
) -> Attempt<(usize, String)> {
    held.sort();
    let numbers: Vec<_> = held.iter().map(|(number, _)| *number).collect();
    if let (None, [_, .., last]) = (asked, &numbers[..]) {
        let count = numbers.len();
        remarks.push(format!("iteration {last} is read, the last of {count}"));
    }
    let found = held
        .into_iter()
        .rfind(|(number, _)| asked.is_none_or(|asked| asked == *number));
    found.ok_or_else(|| {
        let asked = asked.map_or_else(String::new, |number| format!(" {number}"));
        let numbers = listing(&numbers);
        format!("there is no iteration{asked}; the series has {numbers}").into()
    })
}

impl<'a> Iteration<'a> {
    /// Iteration `number`, or the last.
    pub fn open(file: &'a File, number: Option<usize>) -> Attempt<Self> {
        check_version(file)?;
        let is_beam_physics = extensions(file)?.iter().any(|name| name == "BeamPhysics");
        let base = file.optional_text("basePath")?;
        let base = base.as_deref().unwrap_or("/data/%T/");
        let group = |path: &str| {
            file.group(path)
                .map_err(|_| format!("the file has no group {path}, where its `basePath` leads"))
        };
        let is_variable = match file.optional_text("iterationEncoding")?.as_deref() {
            None | Some("fileBased" | "groupBased") => false,
            Some("variableBased") => true,
            Some(other) => {
                return Err(format!("the iteration encoding `{other}` is unknown").into());
            }
        };
        let held: Vec<(usize, String)> = match base.split_once("%T") {
            None => vec![(0, base.to_owned())],
            // HDF5 has no steps, so a variable holds one iteration: the last that was written.
            Some((before, _)) if is_variable => {
                let snapshot = group(before)?.optional_number("snapshot")?;
                vec![(snapshot.unwrap_or(0.0) as usize, before.to_owned())]
            }
            Some((before, after)) => {
                let members = group(before)?.member_names()?.into_iter();
                members
                    .filter_map(|name| Some((name.parse().ok()?, format!("{before}{name}{after}"))))
                    .collect()
            }
        };
        let mut remarks = Vec::new();
        let (_, path) = pick(held, number, &mut remarks)?;
        Ok(Self {
            file,
            group: group(&path)?,
            is_beam_physics,
            remarks,
        })
    }

    /// The `meshes` or the `particles`, if there are any.
    pub fn section(&self, name: &str) -> Attempt<Option<Group>> {
        let path = self.file.optional_text(&format!("{name}Path"))?;
        Ok(path.and_then(|path| self.group.group(&format!("./{path}")).ok()))
    }

    /// ct in metres, `offset` time units after the iteration's time.
    pub fn distance(&self, offset: f64) -> Attempt<f64> {
        let time = self.group.optional_number("time")?.unwrap_or(0.0) + offset;
        if time == 0.0 {
            return Ok(0.0);
        }
        Ok(time * self.group.number("timeUnitSI")? * LIGHT_SPEED)
    }

    /// The z, in metres, at which ξ = 0 for a `record` that reaches out to |z| = `reach`.
    pub(super) fn origin_of_xi(&mut self, record: &Location, reach: f64) -> Attempt<f64> {
        let distance = self.distance(record.optional_number("timeOffset")?.unwrap_or(0.0))?;
        let remark = match self.writer()? {
            Writer::Hipace if distance != 0.0 => {
                "HiPACE++'s z already moves with the window, so ξ = −z".to_owned()
            }
            Writer::Unsigned if distance > FAR_BEHIND * reach => format!(
                "z is near 0 although ct = {distance:.3e} m, so it is taken to move with the window, as in HiPACE++: ξ = −z"
            ),
            _ => return Ok(distance),
        };
        self.remarks.push(remark);
        Ok(0.0)
    }

    /// Whether any species has the attribute `name`.
    pub(super) fn has_species_with(&self, name: &str) -> Attempt<bool> {
        let species = self.section("particles")?.map(|all| all.groups());
        let mut species = species.transpose()?.into_iter().flatten();
        Ok(species.any(|group| group.has(name)))
    }

    pub(super) fn writer(&self) -> Attempt<Writer> {
        let software = self.file.optional_text("software")?.unwrap_or_default();
        Ok(match software.to_lowercase().as_str() {
            SOFTWARE => Writer::Own,
            "wake-t" => Writer::WakeT,
            name if name.contains("hipace") || self.has_species_with(HIPACE_MARK)? => {
                Writer::Hipace
            }
            // The library signs for a program that does not.
            "" | "openpmd-api" => Writer::Unsigned,
            _ => Writer::Other,
        })
    }
}

fn check_version(file: &File) -> Attempt<()> {
    let version = file
        .optional_text("openPMD")?
        .ok_or("this is not an openPMD file")?;
    let minor: Vec<_> = version.split('.').take(2).collect();
    if !VERSIONS.contains(&minor.join(".").as_str()) {
        let known = listing(&VERSIONS);
        return Err(format!("this is openPMD {version}; the versions known are {known}").into());
    }
    Ok(())
}

/// Version 1 lists them as the bits of a number, and version 2 by name.
fn extensions(file: &File) -> Attempt<Vec<String>> {
    let listed = match file.optional_number("openPMDextension") {
        Ok(None | Some(0.0)) => String::new(),
        Ok(Some(1.0)) => "ED-PIC".into(),
        Ok(Some(bits)) => bits.to_string(),
        Err(_) => file.texts("openPMDextension")?.join(";"),
    };
    let names = listed.split(';').map(str::trim);
    let checked = names.filter(|name| !name.is_empty()).map(|name| {
        if !EXTENSIONS.contains(&name) {
            let known = listing(&EXTENSIONS);
            return Err(format!("the openPMD extension `{name}` is not one of {known}").into());
        }
        Ok(name.to_owned())
    });
    checked.collect()
}

/// Refuses a record whose `unitDimension` is neither `powers` nor left at zero, as many writers
/// leave it.
pub(super) fn check_dimension(record: &Location, powers: [f64; 7]) -> Attempt<()> {
    if !record.has("unitDimension") {
        return Ok(());
    }
    let given = record.list::<f64>("unitDimension")?;
    if given != powers && given.iter().any(|power| *power != 0.0) {
        let name = record.name();
        return Err(format!("the `unitDimension` of {name} is {given:?}, not {powers:?}").into());
    }
    Ok(())
}
