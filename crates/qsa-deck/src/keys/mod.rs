//! The table of native keys. Checking, defaults, the schema and the reference page all read it.

mod beam;
mod check;
mod element;
mod laser;
mod plasma;
mod reader;
mod reference;
mod run;
mod schema;

pub(crate) use check::{check, drop_defaults, quantity};
pub(crate) use element::VARIABLES as ELEMENT_VARIABLES;
pub(crate) use plasma::PARTICLES;
pub(crate) use reader::{Reader, Visits};
pub use reference::key_reference;
pub(crate) use run::{DECK, DEFAULT_DENSITY_SI};
pub use schema::json_schema;

use crate::units::Dimension;

/// The keys of a table, in groups so that tables can share some.
pub(crate) type Keys = &'static [&'static [Key]];

#[derive(Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub absent: Absent,
    pub doc: &'static str,
}

const fn key(name: &'static str, kind: Kind, absent: Absent, doc: &'static str) -> Key {
    Key {
        name,
        kind,
        absent,
        doc,
    }
}

/// What happens when a key is left out.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Absent {
    Required,
    Optional,
    /// Chosen from the rest of the deck, and reported.
    Chosen,
    /// Takes this TOML value.
    Is(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Flag,
    /// A whole number within these bounds.
    Whole(i64, i64),
    Real(Dimension, Sign),
    Choice(&'static [&'static str]),
    Text,
    /// A formula of these variables.
    Formula(&'static [&'static str]),
    /// A list of any length.
    List(&'static Kind),
    /// A list with one entry of each kind.
    Tuple(&'static [Kind]),
    /// One value for both x and y, or a list of two.
    Pair(&'static Kind),
    Table(Keys),
    /// A table that may be repeated.
    Tables(Keys),
    Either(&'static [Kind]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Any,
    NotNegative,
    Positive,
}

const NUMBER: Kind = Kind::Real(Dimension::Number, Sign::Any);
const POSITIVE: Kind = Kind::Real(Dimension::Number, Sign::Positive);
const NOT_NEGATIVE: Kind = Kind::Real(Dimension::Number, Sign::NotNegative);
const WIDTH: Kind = Kind::Real(Dimension::Length, Sign::Positive);
const RADIUS: Kind = Kind::Real(Dimension::Length, Sign::NotNegative);
const OFFSET: Kind = Kind::Real(Dimension::Length, Sign::Any);
const DURATION: Kind = Kind::Real(Dimension::Duration, Sign::Positive);
const STRETCH: Kind = Kind::Real(Dimension::Duration, Sign::NotNegative);
const POSITION: Kind = Kind::Real(Dimension::Duration, Sign::Any);
const DENSITY: Kind = Kind::Real(Dimension::Density, Sign::NotNegative);
const RANGE: Kind = Kind::Tuple(&[POSITION, POSITION]);
const COUNT: Kind = Kind::Whole(1, 1 << 24);
const INDEX: Kind = Kind::Whole(0, 1 << 53);
const INTERPOLATION: Kind = Kind::Choice(&[
    "linear",
    "natural",
    "clamped",
    "not-a-knot",
    "qpad-natural",
    "qpad-clamped",
    "qpad-not-a-knot",
]);
const NAME: Key = key(
    "name",
    Kind::Text,
    Absent::Optional,
    "Its name in the output and in `--set`: letters, digits and `_`. Without one it is `laser1`, `plasma1`, `gas1`, `beam1` and so on.",
);
const FORMULA_UNIT: Key = key(
    "formula_unit",
    Kind::Text,
    Absent::Optional,
    "The unit of the lengths in its formulas, such as `\"um\"`. Without one they are in c/ωp.",
);

fn members(keys: Keys) -> impl Iterator<Item = &'static Key> {
    keys.iter().copied().flatten()
}

impl Kind {
    /// The keys inside, if it is or may be a table.
    fn keys(&self) -> Keys {
        match self {
            Self::Table(keys) | Self::Tables(keys) => keys,
            Self::Either(kinds) => kinds
                .iter()
                .map(Self::keys)
                .find(|keys| !keys.is_empty())
                .unwrap_or(&[]),
            _ => &[],
        }
    }

    /// What it takes, for messages and for the reference page.
    fn described(&self) -> String {
        let each = |kinds: &[Kind], between| {
            kinds
                .iter()
                .map(Self::described)
                .collect::<Vec<_>>()
                .join(between)
        };
        match self {
            Self::Flag => "true or false".into(),
            Self::Whole(low, high) if *high >= 1 << 20 => format!("integer ≥ {low}"),
            Self::Whole(low, high) => format!("integer from {low} to {high}"),
            Self::Real(dimension, Sign::Any) => dimension.described().0.into(),
            Self::Real(dimension, Sign::NotNegative) => format!("{} ≥ 0", dimension.described().0),
            Self::Real(dimension, Sign::Positive) => format!("{} > 0", dimension.described().0),
            Self::Choice(words) => words
                .iter()
                .map(|word| format!("\"{word}\""))
                .collect::<Vec<_>>()
                .join(", "),
            Self::Text => "text".into(),
            Self::Formula(variables) => format!("formula of {}", variables.join(", ")),
            Self::List(kind) => format!("[{}, …]", kind.described()),
            Self::Tuple(kinds) => format!("[{}]", each(kinds, ", ")),
            Self::Pair(kind) => format!("{}, or [x, y]", kind.described()),
            Self::Table(_) => "table".into(),
            Self::Tables(_) => "tables".into(),
            Self::Either(kinds) => each(kinds, ", or "),
        }
    }
}
