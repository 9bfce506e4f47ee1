//! Which levels of which element are ionized.

use std::ops::Range;

use super::element::Element;
use super::error::{GasError, positive};
use crate::plasma::Species;

/// A checked description of a gas: its element, and the charge states that are followed.
///
/// Where the atoms are is not part of it. That is the density and lattice of the plasma species
/// that receives the electrons.
///
/// ```
/// use qsa_particles::ionization::Gas;
///
/// // The inner shell of nitrogen, in a plasma of 10¹⁸ cm⁻³.
/// let gas = Gas::new("N".parse()?, 1e24)?.with_levels(5..7)?;
/// assert_eq!(gas.levels().len(), 2);
/// # Ok::<(), qsa_particles::ionization::GasError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Gas {
    element: Element,
    reference_density: f64,
    levels: Range<usize>,
    quanta: usize,
}

impl Gas {
    /// The default of [`Gas::with_quanta`].
    pub const DEFAULT_QUANTA: usize = 8;

    /// Neutral atoms that may lose all their electrons. `reference_density` is the n₀ of the
    /// plasma units in m⁻³: ionization is the one process that does not scale with it.
    pub fn new(element: Element, reference_density: f64) -> Result<Self, GasError> {
        Ok(Self {
            element,
            reference_density: positive("reference density", reference_density)?,
            levels: 0..element.atomic_number(),
            quanta: Self::DEFAULT_QUANTA,
        })
    }

    /// Atoms start with the charge `levels.start` and stop at `levels.end`. The electrons that
    /// they have lost before the start, and the matching ion charge, are not part of the gas.
    pub fn with_levels(self, levels: Range<usize>) -> Result<Self, GasError> {
        if levels.is_empty() || levels.end > self.element.atomic_number() {
            return Err(GasError::Levels {
                element: self.element,
                from: levels.start,
                to: levels.end,
            });
        }
        Ok(Self { levels, ..self })
    }

    /// A macro-atom gives up each level's electrons in at least this many equal parts.
    /// More parts mean less noise where ionization is partial, and more particles.
    pub fn with_quanta(self, quanta: usize) -> Result<Self, GasError> {
        if !(1..=1 << 16).contains(&quanta) {
            return Err(GasError::Quanta(quanta));
        }
        Ok(Self { quanta, ..self })
    }

    /// The species that hold [moving ions](super::Atoms::with_moving_ions), from the lowest charge up,
    /// for atoms of `mass` in mₑ. They are sampled and smoothed as the `electrons` are.
    ///
    /// Ions that the gas starts with have a fixed background. It takes their place in that of
    /// whatever species holds their electrons.
    pub fn ion_species(&self, mass: f64, electrons: &Species) -> Result<Vec<Species>, GasError> {
        if electrons.charge() != -1.0 {
            return Err(GasError::NotElectrons(electrons.charge()));
        }
        let of_charge = |charge: usize| {
            let left = positive("mass of the barest ion", mass - self.levels.end as f64)?;
            let mass = left + (self.levels.end - charge) as f64;
            let ions = Species::new(charge as f64, mass, electrons.lattice())?
                .with_smoothing(electrons.smoothing())
                .with_background(charge == self.levels.start);
            Ok(ions.with_tallies(charge < self.levels.end))
        };
        (self.levels.start.max(1)..=self.levels.end)
            .map(of_charge)
            .collect()
    }

    /// The element.
    pub fn element(&self) -> Element {
        self.element
    }

    /// n₀ in m⁻³.
    pub fn reference_density(&self) -> f64 {
        self.reference_density
    }

    /// The charge states that lose an electron.
    pub fn levels(&self) -> Range<usize> {
        self.levels.clone()
    }

    /// See [`Gas::with_quanta`].
    pub fn quanta(&self) -> usize {
        self.quanta
    }
}
