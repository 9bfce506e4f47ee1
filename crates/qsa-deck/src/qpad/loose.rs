//! Values that QPAD takes although its manual does not, respelled as the native deck needs them.

use crate::syntax::{Node, Value, parse_number};

const FLAGS: [&str; 8] = [
    "dump_restart",
    "read_restart",
    "evolution",
    "quiet_start",
    "has_spin",
    "neutralized",
    "random_theta",
    "if_norm_a0",
];

/// Keys for which anything below zero means the same as zero.
const FLOORED: [&str; 11] = [
    "nbeams",
    "nspecies",
    "nneutrals",
    "nlasers",
    "ndump",
    "ndump_restart",
    "iter_max",
    "iter_reltol",
    "iter_abstol",
    "smooth_order",
    "den_min",
];

/// Reads 0, 1 and "true" as flags, and quoted numbers as numbers, throughout the value of `key`.
pub(super) fn respell(key: &str, node: &mut Node) {
    let is_text = key.ends_with("math_func") || key == "filename";
    if let Some(number) = node.text().filter(|_| !is_text).and_then(parse_number) {
        node.value = number.into();
    }
    match &mut node.value {
        Value::Table(entries) => entries
            .iter_mut()
            .for_each(|(key, node)| respell(key, node)),
        Value::List(items) => items.iter_mut().for_each(|item| respell(key, item)),
        Value::Number(x) if FLOORED.contains(&key) && *x < 0.0 => *x = 0.0,
        Value::Number(x) if FLAGS.contains(&key) && *x >= 0.0 => node.value = (*x > 0.0).into(),
        Value::Text(word) if FLAGS.contains(&key) => {
            if let Ok(flag) = word.parse::<bool>() {
                node.value = flag.into();
            }
        }
        _ => {}
    }
}
