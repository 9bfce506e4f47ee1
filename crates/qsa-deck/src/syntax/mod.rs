//! From bytes to a tree of values that remember where they came from.

mod clock;
mod data;
mod decode;
mod json;
mod node;
mod number;
mod print;
mod set;
mod toml;

pub(crate) use self::toml::parse_toml;
pub(crate) use clock::clock_seconds;
pub use clock::parse_wall_time;
pub(crate) use data::from_data;
pub(crate) use decode::{read_text, tidy};
pub(crate) use json::parse_json;
pub(crate) use node::{Node, Value};
pub(crate) use number::{leading_number, parse_number, rounded, shown};
pub(crate) use print::to_toml;
pub(crate) use set::{apply_setting, apply_value};
