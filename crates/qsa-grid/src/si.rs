//! The constants that take plasma units to SI, from CODATA 2022.

/// c, in m/s.
pub const LIGHT_SPEED: f64 = 299_792_458.0;
/// e, in C.
pub const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
/// mₑ, in kg.
pub const ELECTRON_MASS: f64 = 9.109_383_713_9e-31;
/// ε₀, in F/m.
pub const VACUUM_PERMITTIVITY: f64 = 8.854_187_818_8e-12;
/// ħ, in J s.
pub const REDUCED_PLANCK: f64 = 1.054_571_817e-34;
/// The classical radius of the electron rₑ, in m.
pub const ELECTRON_RADIUS: f64 = 2.817_940_320_5e-15;

/// ωp/c in m⁻¹, of a density in m⁻³.
pub fn plasma_wavenumber(density: f64) -> f64 {
    (4.0 * std::f64::consts::PI * ELECTRON_RADIUS * density).sqrt()
}
