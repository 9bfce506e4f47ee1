//! Plasma units, and values that carry a laboratory unit.

use qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED, VACUUM_PERMITTIVITY};

use crate::syntax::{clock_seconds, leading_number, shown};

const REST_ENERGY: f64 = ELECTRON_MASS * LIGHT_SPEED * LIGHT_SPEED;

/// The SI value of each plasma unit, for a reference density n₀ with ωp² = n₀e²/ε₀mₑ.
///
/// ```
/// let units = qsa_deck::Units::new(1e24).unwrap(); // 10¹⁸ cm⁻³
/// assert!((units.length_si() - 5.314e-6).abs() < 1e-9);
/// assert!((units.electric_field_si() - 96.16e9).abs() < 1e7);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    density: f64,
}

impl Units {
    /// The units of a reference density in m⁻³, or `None` unless it is positive and finite.
    pub fn new(density_si: f64) -> Option<Self> {
        (density_si > 0.0 && density_si.is_finite()).then_some(Self {
            density: density_si,
        })
    }

    pub(crate) const fn of(density: f64) -> Self {
        Self { density }
    }

    /// n₀ in m⁻³.
    pub fn density_si(&self) -> f64 {
        self.density
    }

    /// 1/ωp in s.
    pub fn time_si(&self) -> f64 {
        (VACUUM_PERMITTIVITY * ELECTRON_MASS / self.density).sqrt() / ELEMENTARY_CHARGE
    }

    /// c/ωp in m.
    pub fn length_si(&self) -> f64 {
        LIGHT_SPEED * self.time_si()
    }

    /// mₑcωp/e in V/m.
    pub fn electric_field_si(&self) -> f64 {
        REST_ENERGY / ELEMENTARY_CHARGE / self.length_si()
    }

    /// e n₀ (c/ωp)³ in C.
    pub fn charge_si(&self) -> f64 {
        ELEMENTARY_CHARGE * self.density * self.length_si().powi(3)
    }

    /// mₑc² n₀ (c/ωp)³ in J.
    pub fn energy_si(&self) -> f64 {
        REST_ENERGY * self.density * self.length_si().powi(3)
    }

    /// The unit of energy times ωp, in W. It does not depend on n₀.
    pub fn power_si(&self) -> f64 {
        self.energy_si() / self.time_si()
    }

    /// A value in plasma units, with the laboratory unit that suits its size.
    pub(crate) fn lab(&self, value: f64, dimension: Dimension) -> String {
        let si = value * dimension.plasma_unit(Some(self)).unwrap_or(1.0);
        let prefixed = |x: f64, symbol: &str| {
            let engineering = PREFIXES.iter().filter(|(name, _)| *name != "c");
            let (prefix, factor) = engineering
                .rev()
                .find(|(_, f)| x.abs() >= 0.99995 * f)
                .unwrap_or(&("", 1.0));
            format!("{} {prefix}{symbol}", shown(x / factor))
        };
        match dimension {
            Dimension::Length | Dimension::Emittance => prefixed(si, "m"),
            Dimension::Duration => prefixed(si / LIGHT_SPEED, "s"),
            Dimension::Density => format!("{} cm^-3", shown(si * 1e-6)),
            Dimension::Energy => prefixed(si, "J"),
            Dimension::Power => prefixed(si, "W"),
            Dimension::Charge => prefixed(si, "C"),
            Dimension::Field => prefixed(si, "V/m"),
            Dimension::Current => prefixed(si, "A"),
            Dimension::MagneticField => prefixed(si, "T"),
            Dimension::Gradient => prefixed(si, "T/m"),
            Dimension::Wavenumber => format!("{} m^-1", shown(si)),
            Dimension::ParticleEnergy => prefixed(si / ELEMENTARY_CHARGE, "eV"),
            Dimension::Number | Dimension::Fraction | Dimension::Angle | Dimension::WallTime => {
                shown(si)
            }
        }
    }
}

/// What a key measures, which decides the units that it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Number,
    Fraction,
    Angle,
    Length,
    /// A length along the axis, which may be given as the time that light takes.
    Duration,
    Emittance,
    Density,
    Energy,
    Power,
    Charge,
    Field,
    Wavenumber,
    ParticleEnergy,
    WallTime,
    Current,
    MagneticField,
    Gradient,
}

#[rustfmt::skip]
const PREFIXES: [(&str, f64); 13] = [
    ("a", 1e-18), ("f", 1e-15), ("p", 1e-12), ("n", 1e-9), ("u", 1e-6), ("m", 1e-3), ("c", 1e-2),
    ("", 1.0), ("k", 1e3), ("M", 1e6), ("G", 1e9), ("T", 1e12), ("P", 1e15),
];

impl Dimension {
    /// What it is, and some of its units.
    pub fn described(self) -> (&'static str, &'static str) {
        match self {
            Self::Number => ("number", ""),
            Self::Fraction => ("fraction", "%"),
            Self::Angle => ("angle", "rad, mrad, deg"),
            Self::Length => ("length", "nm, um, mm, cm, m"),
            Self::Duration => ("length or time", "um, mm, cm, m, fs, ps"),
            Self::Emittance => ("emittance", "nm, um, mm mrad"),
            Self::Density => ("density", "cm^-3, m^-3"),
            Self::Energy => ("energy", "mJ, J, kJ"),
            Self::Power => ("power", "GW, TW, PW"),
            Self::Charge => ("charge", "fC, pC, nC"),
            Self::Field => ("field", "MV/m, GV/m"),
            Self::Wavenumber => ("wavenumber", "m^-1"),
            Self::Current => ("current", "A, kA"),
            Self::MagneticField => ("magnetic field", "mT, T"),
            Self::Gradient => ("gradient", "T/m, kT/m, T/mm"),
            Self::ParticleEnergy => ("particle energy", "MeV, GeV, TeV"),
            Self::WallTime => ("clock time", "s, min, h, hh:mm:ss or days-hh:mm:ss"),
        }
    }

    /// The plasma unit in SI, or `None` where that takes a reference density and there is none.
    pub fn plasma_unit(self, units: Option<&Units>) -> Option<f64> {
        match self {
            Self::Number | Self::Fraction | Self::Angle | Self::WallTime => Some(1.0),
            Self::ParticleEnergy => Some(REST_ENERGY),
            Self::Length | Self::Duration | Self::Emittance => units.map(Units::length_si),
            Self::Density => units.map(Units::density_si),
            Self::Energy => units.map(Units::energy_si),
            Self::Power => units.map(Units::power_si),
            Self::Charge => units.map(Units::charge_si),
            Self::Field => units.map(Units::electric_field_si),
            Self::Current => Some(Units::of(1.0).charge_si() / Units::of(1.0).time_si()),
            Self::MagneticField => units.map(|units| units.electric_field_si() / LIGHT_SPEED),
            Self::Gradient => {
                units.map(|units| units.electric_field_si() / LIGHT_SPEED / units.length_si())
            }
            Self::Wavenumber => units.map(|units| units.length_si().recip()),
        }
    }

    /// The SI value of a unit, if it is one of this dimension.
    pub fn unit_si(self, unit: &str) -> Option<f64> {
        let unit = canonical(unit);
        let unit = unit.as_str();
        let prefixed = |symbol: &str| {
            let prefix = unit.strip_suffix(symbol)?;
            PREFIXES
                .iter()
                .find(|(name, _)| *name == prefix)
                .map(|(_, factor)| *factor)
        };
        // "Mm" or "PC" is a slip of the shift key, never megametres or petacoulombs.
        let small = |symbol: &str| prefixed(symbol).filter(|factor| *factor <= 1e3);
        let large = |symbol: &str| prefixed(symbol).filter(|factor| *factor >= 1.0);
        match (self, unit) {
            (Self::Fraction, "%") => Some(0.01),
            (Self::Angle, "deg" | "°") => Some(1f64.to_radians()),
            (Self::Angle, _) => small("rad"),
            (Self::Length, _) => small("m"),
            (Self::Duration, _) => small("m").or_else(|| Some(small("s")? * LIGHT_SPEED)),
            (Self::Emittance, "mmmrad" | "mm-mrad") => Some(1e-6),
            // A bare "mrad" would be either metre-radians or an angle.
            (Self::Emittance, _) => {
                small("m").or_else(|| small("mrad").filter(|factor| *factor < 1.0))
            }
            (Self::Density, "cm-3" | "/cm3" | "/cc" | "cc-1") => Some(1e6),
            (Self::Density, "m-3" | "/m3") => Some(1.0),
            (Self::Energy, _) => small("J"),
            (Self::Power, _) => large("W"),
            (Self::Charge, _) => small("C"),
            (Self::Field, _) => large("V/m"),
            (Self::Current, _) => prefixed("A"),
            (Self::MagneticField, _) => prefixed("T"),
            (Self::Gradient, _) => {
                let (field, length) = unit.split_once('/')?;
                Some(Self::MagneticField.unit_si(field)? / Self::Length.unit_si(length)?)
            }
            (Self::ParticleEnergy, _) => Some(large("eV")? * ELEMENTARY_CHARGE),
            (Self::WallTime, "s") => Some(1.0),
            (Self::WallTime, "min") => Some(60.0),
            (Self::WallTime, "h") => Some(3600.0),
            _ => None,
        }
    }
}

/// One spelling for `µm`, `μm` and `um`, and for `cm^-3`, `cm⁻³` and `cm**-3`.
fn canonical(unit: &str) -> String {
    let plain = |c| match c {
        'µ' | 'μ' => Some('u'),
        '⁻' | '–' => Some('-'),
        '³' => Some('3'),
        ' ' | '\t' | '^' | '*' | '·' | '{' | '}' | '(' | ')' => None,
        other => Some(other),
    };
    let unit: String = unit.chars().filter_map(plain).collect();
    match unit.as_str() {
        "micron" | "microns" => "um".into(),
        _ if unit.starts_with("1/") => unit[1..].into(),
        _ => unit,
    }
}

/// Splits `"1.5e18 cm^-3"` into its number and its unit, which may be empty.
pub(crate) fn split_quantity(text: &str) -> Option<(f64, &str)> {
    if let Some(seconds) = clock_seconds(text) {
        return Some((seconds, "s"));
    }
    let mut rest = text.trim();
    let mut number = leading_number(&mut rest).ok()?;
    let power_of_ten = rest
        .trim_start()
        .strip_prefix(['x', '×', '*'])
        .and_then(|r| r.trim_start().strip_prefix("10^"));
    if let Some(mut after) = power_of_ten {
        number = format!("{number}e{}", leading_number(&mut after).ok()?)
            .parse()
            .ok()?;
        rest = after;
    }
    Some((number, rest.trim()))
}
