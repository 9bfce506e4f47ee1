//! Finds one's way in an openPMD file.

use hdf5::{File, Group};

use crate::error::Attempt;
use crate::h5::Attributes;
use crate::scales::LIGHT_SPEED;

pub(crate) struct Iteration<'a> {
    file: &'a File,
    group: Group,
}

impl<'a> Iteration<'a> {
    /// Iteration `number`, or the last.
    pub fn open(file: &'a File, number: Option<usize>) -> Attempt<Self> {
        if !file.has("openPMD") || !file.link_exists("data") {
            return Err("this is not an openPMD file".into());
        }
        let data = file.group("data")?;
        let mut held: Vec<(usize, String)> = data
            .member_names()?
            .into_iter()
            .filter_map(|name| Some((name.parse().ok()?, name)))
            .collect();
        held.sort();
        let Some((_, name)) = held
            .iter()
            .rfind(|(held, _)| number.is_none_or(|number| number == *held))
        else {
            let names: Vec<_> = held.into_iter().map(|(_, name)| name).collect();
            let asked = number.map_or_else(String::new, |number| format!(" {number}"));
            return Err(format!(
                "there is no iteration{asked}; the file has {}",
                listing(&names)
            )
            .into());
        };
        Ok(Self {
            file,
            group: data.group(name)?,
        })
    }

    /// The `meshes` or the `particles`, if there are any.
    pub fn section(&self, name: &str) -> Attempt<Option<Group>> {
        let attribute = format!("{name}Path");
        if !self.file.has(&attribute) {
            return Ok(None);
        }
        Ok(self
            .group
            .group(self.file.text(&attribute)?.trim_end_matches('/'))
            .ok())
    }

    /// ct in metres, `offset` time units after the iteration's time.
    pub fn distance(&self, offset: f64) -> Attempt<f64> {
        Ok((self.group.number("time")? + offset) * self.group.number("timeUnitSI")? * LIGHT_SPEED)
    }
}

/// The name asked for, or the only one.
pub(crate) fn choose(what: &str, asked: Option<&str>, held: &[String]) -> Attempt<String> {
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
