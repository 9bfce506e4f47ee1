use super::error::require;
use super::{Lattice, PlasmaError};

/// One kind of plasma particle, and how it is sampled.
///
/// ```
/// use qsa_particles::plasma::{Lattice, Species};
///
/// let protons = Species::new(1.0, 1836.15, Lattice::new(4, 8)?)?.with_background(false);
/// assert!((protons.charge_to_mass() - 5.446e-4).abs() < 1e-7);
/// # Ok::<(), qsa_particles::plasma::PlasmaError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Species {
    charge: f64,
    mass: f64,
    lattice: Lattice,
    thermal_momentum: [f64; 3],
    background: bool,
    smoothing: usize,
    max_weighting: f64,
    born_moving: bool,
    hands_over: bool,
    has_tallies: bool,
}

impl Species {
    /// The default of [`with_max_weighting`](Self::with_max_weighting).
    pub const DEFAULT_MAX_WEIGHTING: f64 = 1e6;

    /// Cold particles of `charge` (in e) and `mass` (in mₑ), over a fixed neutralizing background.
    ///
    /// # Errors
    /// Unless the charge is finite and not zero, and the mass is finite and positive.
    pub fn new(charge: f64, mass: f64, lattice: Lattice) -> Result<Self, PlasmaError> {
        require(
            charge.is_normal(),
            "the charge",
            "finite and not zero",
            charge,
        )?;
        require(
            mass.is_normal() && mass > 0.0,
            "the mass",
            "finite and positive",
            mass,
        )?;
        Ok(Self {
            charge,
            mass,
            ..Self::electrons(lattice)
        })
    }

    /// Cold electrons over fixed ions.
    pub fn electrons(lattice: Lattice) -> Self {
        Self {
            charge: -1.0,
            mass: 1.0,
            lattice,
            thermal_momentum: [0.0; 3],
            background: true,
            smoothing: 0,
            max_weighting: Self::DEFAULT_MAX_WEIGHTING,
            born_moving: false,
            hands_over: false,
            has_tallies: false,
        }
    }

    /// Draws u = p/mc along x, y and z from normal distributions of these widths.
    ///
    /// # Errors
    /// Unless each width is finite and not negative.
    pub fn with_thermal_momentum(self, widths: [f64; 3]) -> Result<Self, PlasmaError> {
        for width in widths {
            let valid = width.is_finite() && width >= 0.0;
            require(
                valid,
                "a thermal momentum",
                "finite and not negative",
                width,
            )?;
        }
        Ok(Self {
            thermal_momentum: widths,
            ..self
        })
    }

    /// Whether each particle leaves a fixed opposite charge where it starts.
    #[must_use]
    pub fn with_background(self, background: bool) -> Self {
        Self { background, ..self }
    }

    /// Applies a 1-2-1 filter along r this many times to all that the species deposits.
    #[must_use]
    pub fn with_smoothing(self, passes: usize) -> Self {
        Self {
            smoothing: passes,
            ..self
        }
    }

    /// Removes, and counts, a particle whose γ/h = 1/(1 − v_z) passes `limit`. It is a last
    /// resort against h reaching zero: a low limit takes charge out of the wake behind a bubble.
    ///
    /// # Errors
    /// Unless the limit is finite and above 1.
    pub fn with_max_weighting(self, limit: f64) -> Result<Self, PlasmaError> {
        require(
            limit.is_finite() && limit > 1.0,
            "the limit on γ/h",
            "finite and above 1",
            limit,
        )?;
        Ok(Self {
            max_weighting: limit,
            ..self
        })
    }

    /// For particles that are [born with momentum](super::Plasma::give_birth). Among rings each keeps
    /// its own angle, and stands for a ring that does not swirl.
    #[must_use]
    pub fn born_moving(self) -> Self {
        Self {
            born_moving: true,
            ..self
        }
    }

    /// A particle whose γ/h passes `limit` is not removed, but kept for
    /// [`Plasma::take_fast`](super::Plasma::take_fast).
    ///
    /// # Errors
    /// As [`with_max_weighting`](Self::with_max_weighting).
    pub fn handing_over_at(self, limit: f64) -> Result<Self, PlasmaError> {
        Self {
            hands_over: true,
            ..self
        }
        .with_max_weighting(limit)
    }

    /// For ions that may be ionized further.
    pub(crate) fn with_tallies(self, has_tallies: bool) -> Self {
        Self {
            has_tallies,
            ..self
        }
    }

    pub(super) fn has_tallies(&self) -> bool {
        self.has_tallies
    }

    pub(super) fn is_born_moving(&self) -> bool {
        self.born_moving
    }

    pub(super) fn hands_over(&self) -> bool {
        self.hands_over
    }

    /// The charge, in e.
    pub fn charge(&self) -> f64 {
        self.charge
    }

    /// The mass, in mₑ.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// κ = q/m.
    pub fn charge_to_mass(&self) -> f64 {
        self.charge / self.mass
    }

    /// Where the particles start.
    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    /// See [`with_thermal_momentum`](Self::with_thermal_momentum).
    pub fn thermal_momentum(&self) -> [f64; 3] {
        self.thermal_momentum
    }

    /// Whether the particles start at rest.
    pub fn is_cold(&self) -> bool {
        self.thermal_momentum == [0.0; 3]
    }

    /// See [`with_background`](Self::with_background).
    pub fn has_background(&self) -> bool {
        self.background
    }

    /// See [`with_smoothing`](Self::with_smoothing).
    pub fn smoothing(&self) -> usize {
        self.smoothing
    }

    /// See [`with_max_weighting`](Self::with_max_weighting).
    pub fn max_weighting(&self) -> f64 {
        self.max_weighting
    }
}
