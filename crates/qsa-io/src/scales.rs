//! Plasma units in SI.

use qsa_grid::si::VACUUM_PERMITTIVITY;
pub(crate) use qsa_grid::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, LIGHT_SPEED};

use crate::error::{Error, Result};

/// What a number measures, and so which plasma unit it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dimension {
    /// A pure number.
    One,
    /// c/ωp.
    Length,
    /// mₑcωp/e.
    ElectricField,
    /// mₑωp/e.
    MagneticField,
    /// mₑc²/e.
    Potential,
    /// mₑc/e.
    VectorPotential,
    /// e n₀.
    ChargeDensity,
    /// e n₀ c.
    CurrentDensity,
    /// (ωp/c)².
    Susceptibility,
    /// e n₀ (c/ωp)³.
    Charge,
    /// e n₀ (c/ωp)².
    LineCharge,
    /// n₀ (c/ωp)³ mₑc², for the energy of a field.
    FieldEnergy,
    /// mₑc², for the energy of one particle. Its "SI" unit is the electronvolt.
    ParticleEnergy,
    /// e n₀ c (c/ωp)².
    Current,
}

impl Dimension {
    /// openPMD's `unitDimension`: the powers of length, mass, time, current and three unused bases.
    pub(crate) fn powers(self) -> [f64; 7] {
        let [length, mass, time, current] = match self {
            Self::One => [0, 0, 0, 0],
            Self::Length => [1, 0, 0, 0],
            Self::ElectricField => [1, 1, -3, -1],
            Self::MagneticField => [0, 1, -2, -1],
            Self::Potential => [2, 1, -3, -1],
            Self::VectorPotential => [1, 1, -2, -1],
            Self::ChargeDensity => [-3, 0, 1, 1],
            Self::CurrentDensity => [-2, 0, 0, 1],
            Self::Susceptibility => [-2, 0, 0, 0],
            Self::Charge => [0, 0, 1, 1],
            Self::Current => [0, 0, 0, 1],
            Self::LineCharge => [-1, 0, 1, 1],
            Self::FieldEnergy | Self::ParticleEnergy => [2, 1, -2, 0],
        };
        [length, mass, time, current, 0, 0, 0].map(f64::from)
    }
}

/// The SI values of the plasma units at a reference density n₀, with ωp² = n₀e²/ε₀mₑ.
///
/// ```
/// use qsa_io::{Dimension, Scales};
/// let scales = Scales::new(1e24)?; // 10¹⁸ cm⁻³
/// assert!((scales.si(Dimension::Length) - 5.314e-6).abs() < 1e-9);
/// assert!((scales.si(Dimension::ElectricField) - 96.16e9).abs() < 1e7);
/// # Ok::<(), qsa_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scales {
    density: f64,
}

impl Scales {
    /// From n₀ in m⁻³, which must be positive and finite.
    pub fn new(density: f64) -> Result<Self> {
        if density > 0.0 && density.is_finite() {
            Ok(Self { density })
        } else {
            Err(Error::Argument(format!(
                "the reference density must be positive, not {density}"
            )))
        }
    }

    /// n₀ in m⁻³.
    pub fn density(self) -> f64 {
        self.density
    }

    /// ωp in rad/s.
    pub fn frequency(self) -> f64 {
        ELEMENTARY_CHARGE * (self.density / (VACUUM_PERMITTIVITY * ELECTRON_MASS)).sqrt()
    }

    /// One plasma unit of `dimension`, in SI.
    pub fn si(self, dimension: Dimension) -> f64 {
        let length = LIGHT_SPEED / self.frequency();
        let volts = ELECTRON_MASS * LIGHT_SPEED * LIGHT_SPEED / ELEMENTARY_CHARGE;
        let charge_density = ELEMENTARY_CHARGE * self.density;
        match dimension {
            Dimension::One => 1.0,
            Dimension::Length => length,
            Dimension::ElectricField => volts / length,
            Dimension::MagneticField => volts / length / LIGHT_SPEED,
            Dimension::Potential | Dimension::ParticleEnergy => volts,
            Dimension::VectorPotential => volts / LIGHT_SPEED,
            Dimension::ChargeDensity => charge_density,
            Dimension::CurrentDensity => charge_density * LIGHT_SPEED,
            Dimension::Susceptibility => length.powi(-2),
            Dimension::Charge => charge_density * length.powi(3),
            Dimension::LineCharge => charge_density * length.powi(2),
            Dimension::Current => charge_density * length.powi(2) * LIGHT_SPEED,
            Dimension::FieldEnergy => charge_density * length.powi(3) * volts,
        }
    }
}
