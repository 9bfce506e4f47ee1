//! The chemical elements that can be ionized.

use std::fmt;
use std::str::FromStr;

use super::energies::{ELEMENTS, WEIGHTS};
use super::error::GasError;

/// One of H, He, Li, C, N, O, Ne, Na, Ar, K, Kr, Rb, Xe and Cs, with all its ionization energies.
///
/// The energies are those of the NIST Atomic Spectra Database (October 2024).
///
/// ```
/// use qsa_particles::ionization::Element;
///
/// let lithium: Element = "Li".parse()?;
/// assert_eq!(lithium, Element::from_atomic_number(3)?);
/// assert_eq!(lithium.energies()[0], 5.391715);
/// # Ok::<(), qsa_particles::ionization::GasError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element(usize);

impl Element {
    /// Every element that is known, lightest first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..ELEMENTS.len()).map(Self)
    }

    /// The element with `protons` protons.
    pub fn from_atomic_number(protons: usize) -> Result<Self, GasError> {
        let found = Self::all().find(|element| element.atomic_number() == protons);
        found.ok_or_else(|| GasError::UnknownElement(protons.to_string()))
    }

    /// The chemical symbol.
    pub fn symbol(self) -> &'static str {
        ELEMENTS[self.0].0
    }

    /// The number of protons.
    pub fn atomic_number(self) -> usize {
        self.energies().len()
    }

    /// The mean mass of a neutral atom of the natural isotopes, in mₑ.
    ///
    /// ```
    /// let helium: qsa_particles::ionization::Element = "He".parse()?;
    /// assert!((helium.mass() - 7296.3).abs() < 0.1);
    /// # Ok::<(), qsa_particles::ionization::GasError>(())
    /// ```
    pub fn mass(self) -> f64 {
        const DALTON: f64 = 1_822.888_486;
        WEIGHTS[self.0] * DALTON
    }

    /// Entry Z is the energy in eV that takes the ion from charge Z to Z + 1.
    pub fn energies(self) -> &'static [f64] {
        ELEMENTS[self.0].1
    }

    pub(super) fn list() -> String {
        let named = Self::all().map(|element| format!("{element} ({})", element.atomic_number()));
        named.collect::<Vec<_>>().join(", ")
    }
}

/// Reads a chemical symbol, in any case.
impl FromStr for Element {
    type Err = GasError;

    fn from_str(symbol: &str) -> Result<Self, GasError> {
        let found = Self::all().find(|element| element.symbol().eq_ignore_ascii_case(symbol));
        found.ok_or_else(|| GasError::UnknownElement(format!("`{symbol}`")))
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
