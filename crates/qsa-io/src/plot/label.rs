//! Names of axes, with their units.

use crate::error::{Error, Result};
use crate::scales::{Dimension, LIGHT_SPEED, Scales};

/// From 10⁻¹⁵, by thousands.
const PREFIXES: [&str; 10] = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

/// The units that a picture of a run is labelled in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Units {
    /// c/ωp, mₑcωp/e and so on.
    Plasma,
    /// SI with a fitting prefix, and electronvolts. Densities stay relative to n₀.
    Lab(Scales),
}

/// The name of an axis or a colour bar. Any string converts into one.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    text: String,
    unit: Option<(Dimension, Units)>,
}

impl<T: Into<String>> From<T> for Label {
    fn from(text: T) -> Self {
        Self {
            text: text.into(),
            unit: None,
        }
    }
}

impl Units {
    /// Labels numbers that are in plasma units. They are shown in these units, with a prefix that
    /// fits their size.
    pub fn label(self, text: impl Into<String>, dimension: Dimension) -> Label {
        Label {
            text: text.into(),
            unit: Some((dimension, self)),
        }
    }

    /// Reads a value such as `-20 um` or `3GV/m` into plasma units, which a bare number is in already.
    /// A length may be given as the time that light takes.
    ///
    /// ```
    /// use qsa_io::{Dimension, Scales, plot::Units};
    /// let units = Units::Lab(Scales::new(1e24)?);
    /// assert!((units.read("5.314um", Dimension::Length)? - 1.0).abs() < 1e-4);
    /// assert!(units.read("5 GV/m", Dimension::Length).is_err());
    /// # Ok::<(), qsa_io::Error>(())
    /// ```
    pub fn read(self, text: &str, dimension: Dimension) -> Result<f64> {
        let (text, symbol) = (text.trim(), symbols(dimension).1);
        let refused = |cause: &str| Error::Argument(format!("`{text}` {cause}"));
        let split = |end: usize| Some((text.get(..end)?.parse::<f64>().ok()?, text[end..].trim()));
        let parts = (1..=text.len()).rev().find_map(split);
        let (number, unit) = (parts.filter(|(number, _)| number.is_finite()))
            .ok_or_else(|| refused("is not a number"))?;
        if unit.is_empty() {
            return Ok(number);
        }
        let symbol =
            symbol.ok_or_else(|| refused("takes no unit here; give it in plasma units"))?;
        let Self::Lab(scales) = self else {
            return Err(refused(
                "has a unit, but these files do not give their density",
            ));
        };
        let unit = unit.replace(['u', 'μ'], "µ").replace([' ', '*'], "·");
        let prefixed = |symbol: &str| match unit.strip_suffix(symbol)? {
            "c" => Some(0.01),
            prefix => {
                Some(1000_f64.powi(PREFIXES.iter().position(|own| *own == prefix)? as i32 - 5))
            }
        };
        let as_time =
            || Some(LIGHT_SPEED * prefixed("s").filter(|_| dimension == Dimension::Length)?);
        let si = prefixed(symbol).or_else(as_time);
        si.map(|si| number * si / scales.si(dimension))
            .ok_or_else(|| refused(&format!("is not in {symbol}, with or without a prefix")))
    }

    /// A value in plasma units, as text in these: `2.17 mm`.
    pub(super) fn show(self, value: f64, dimension: Dimension) -> String {
        let (factor, unit) = self.pick(dimension, value.abs());
        format!("{} {unit}", three_digits(value * factor))
    }

    /// The unit for numbers of this size, and the factor that converts to it.
    fn pick(self, dimension: Dimension, size: f64) -> (f64, String) {
        let (plasma, lab) = symbols(dimension);
        let (Self::Lab(scales), Some(lab)) = (self, lab) else {
            return (1.0, plasma.into());
        };
        let si = scales.si(dimension);
        let size = si * if size.is_normal() { size } else { 1.0 };
        let thousands = (size.log10() / 3.0).floor().clamp(-5.0, 4.0) as i32;
        let prefix = PREFIXES[(thousands + 5) as usize];
        (si / 1000_f64.powi(thousands), format!("{prefix}{lab}"))
    }
}

/// The plasma unit, and the SI unit unless values stay relative to n₀.
fn symbols(dimension: Dimension) -> (&'static str, Option<&'static str>) {
    match dimension {
        Dimension::One => ("", None),
        Dimension::Length => ("c/ω_{p}", Some("m")),
        Dimension::ElectricField => ("m_{e}cω_{p}/e", Some("V/m")),
        Dimension::MagneticField => ("m_{e}ω_{p}/e", Some("T")),
        Dimension::Potential => ("m_{e}c²/e", Some("V")),
        Dimension::VectorPotential => ("m_{e}c/e", Some("T·m")),
        Dimension::ChargeDensity => ("en_{0}", None),
        Dimension::CurrentDensity => ("en_{0}c", None),
        Dimension::Susceptibility => ("ω_{p}²/c²", None),
        Dimension::Charge => ("en_{0}c³/ω_{p}³", Some("C")),
        Dimension::LineCharge => ("en_{0}c²/ω_{p}²", Some("C/m")),
        Dimension::Current => ("en_{0}c³/ω_{p}²", Some("A")),
        Dimension::FieldEnergy => ("n_{0}m_{e}c⁵/ω_{p}³", Some("J")),
        Dimension::ParticleEnergy => ("m_{e}c²", Some("eV")),
    }
}

impl Label {
    /// The text for numbers up to `size`, and the factor that turns them into what the ticks say.
    pub(super) fn fit(&self, size: f64, is_log: bool) -> (f64, String) {
        let (mut factor, mut unit) = self
            .unit
            .map_or((1.0, String::new()), |(dimension, units)| {
                units.pick(dimension, size)
            });
        let shown = size * factor;
        if !is_log && shown.is_normal() && !(5e-3..1e5).contains(&shown) {
            let power = shown.log10().floor() as i32;
            factor /= 10_f64.powi(power);
            unit = format!(
                "{}{} {unit}",
                if unit.is_empty() { "×" } else { "" },
                power_of_ten(power)
            );
        }
        (
            factor,
            if unit.is_empty() {
                self.text.clone()
            } else {
                format!("{} ({})", self.text, unit.trim_end())
            },
        )
    }
}

/// `step 50, s = 2.17 mm`.
pub(super) fn moment(step: usize, s: f64, units: Units) -> String {
    format!("step {step}, s = {}", units.show(s, Dimension::Length))
}

/// `10⁻³`.
pub(super) fn power_of_ten(power: i32) -> String {
    let raised = |letter: char| {
        letter.to_digit(10).map_or('⁻', |digit| {
            ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'][digit as usize]
        })
    };
    format!(
        "10{}",
        power.to_string().chars().map(raised).collect::<String>()
    )
}

/// A number with `decimals` places and a proper minus sign.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    if value < 0.0 && digits.bytes().any(|digit| digit > b'0') {
        format!("−{digits}")
    } else {
        digits
    }
}

/// A number to three significant digits or to the unit, with no trailing zeros.
pub(super) fn three_digits(value: f64) -> String {
    let text = fixed(
        value,
        (2.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize,
    );
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}
