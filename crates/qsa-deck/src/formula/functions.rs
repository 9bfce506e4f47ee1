//! The functions that a formula may call.

use super::Instruction::{self, Binary, Ternary, Unary};

pub(super) const FUNCTIONS: &[(&str, Instruction)] = &[
    ("abs", Unary(f64::abs)),
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tan", Unary(f64::tan)),
    ("sinh", Unary(f64::sinh)),
    ("cosh", Unary(f64::cosh)),
    ("tanh", Unary(f64::tanh)),
    ("asin", Unary(f64::asin)),
    ("acos", Unary(f64::acos)),
    ("atan", Unary(f64::atan)),
    ("atan2", Binary(f64::atan2)),
    ("exp", Unary(f64::exp)),
    ("log", Unary(f64::ln)),
    ("log10", Unary(f64::log10)),
    ("sqrt", Unary(f64::sqrt)),
    ("pow", Binary(f64::powf)),
    (
        "if",
        Ternary(|test, yes, no| if test != 0.0 { yes } else { no }),
    ),
    ("not", Unary(|x| f64::from(x == 0.0))),
    ("neg", Unary(|x| -x)),
    ("int", Unary(f64::trunc)),
    ("nint", Unary(f64::round)),
    ("ceiling", Unary(f64::ceil)),
    ("floor", Unary(f64::floor)),
    ("modulo", Binary(|a, p| a - (a / p).floor() * p)),
    ("rect", Unary(|x| f64::from(x.abs() <= 0.5))),
    ("step", Unary(|x| f64::from(x >= 0.0))),
    ("min", Binary(f64::min)),
    ("max", Binary(f64::max)),
    ("min3", Ternary(|a, b, c| a.min(b).min(c))),
    ("max3", Ternary(|a, b, c| a.max(b).max(c))),
];
