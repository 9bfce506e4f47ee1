//! What to read from a file, and what to assume where it is silent.

use crate::error::Attempt;

/// The most values, of an envelope or of one particle coordinate, that are read from a file: 2²⁷.
pub const MOST_VALUES: usize = 1 << 27;

/// Which part of an openPMD file to read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The name of the envelope or the species. By default, the only one.
    pub name: Option<String>,
    /// The iteration. By default, the last in the file, or in the series if its path holds `%T`.
    pub iteration: Option<usize>,
    /// What to read if there is no `name` and the file holds something called this.
    pub preferred: Option<String>,
}

impl Selection {
    /// The record or species `name` of `iteration`; `None` leaves either to the file.
    pub fn new(name: Option<String>, iteration: Option<usize>) -> Self {
        Self {
            name,
            iteration,
            preferred: None,
        }
    }
}

/// What a file of particles may leave unsaid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Assumptions {
    /// The charge in e and the mass in mₑ of one real particle. By default, an electron's.
    pub particle: Option<(f64, f64)>,
    /// The density, in m⁻³, of a HiPACE++ run in normalized units. By default, the reference density.
    pub density: Option<f64>,
}

/// The count of values in `shape`, unless it is past the limit.
pub(super) fn checked_size(name: &str, shape: &[usize]) -> Attempt<usize> {
    let size = shape.iter().copied().fold(1, usize::saturating_mul);
    if size > MOST_VALUES {
        return Err(format!("{name} has {size} values, and the limit is {MOST_VALUES}").into());
    }
    Ok(size)
}

/// The name asked for, or the only one.
pub(super) fn choose(what: &str, asked: Option<&str>, held: &[String]) -> Attempt<String> {
    match (asked, held) {
        (Some(name), _) if held.iter().any(|held| held == name) => Ok(name.to_owned()),
        (None, [only]) => Ok(only.clone()),
        (_, []) => Err(format!("the file holds no {what}").into()),
        (Some(name), _) => Err(format!(
            "there is no {what} `{name}`; the file has {}",
            listing(held)
        )
        .into()),
        (None, _) => {
            Err(format!("say which {what} to read; the file has {}", listing(held)).into())
        }
    }
}

pub(crate) fn listing(names: &[impl ToString]) -> String {
    let names: Vec<_> = names.iter().map(ToString::to_string).collect();
    match names.len() {
        0 => "none".into(),
        1..=40 => names.join(", "),
        count => format!("{}, …, {}", names[..3].join(", "), names[count - 1]),
    }
}
