//! What a beam is made of, where its particles come from and how they are pushed.

use std::sync::Arc;

use super::bunch::Bunch;
use super::distribution::Distribution;
use super::error::{BeamError, finite, not_negative, positive, require};
use super::particles::Particles;
use super::radiation::Radiation;
use super::scattering::Scattering;

/// Where the particles of a [`Beam`] come from. Each kind converts with `into`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Source {
    /// A density profile, on a lattice or at random.
    Distribution(Box<Distribution>),
    /// Charge, energy, emittance and size.
    Bunch(Box<Bunch>),
    /// Given one by one.
    Particles(Arc<Particles>),
}

impl From<Distribution> for Source {
    fn from(distribution: Distribution) -> Self {
        Self::Distribution(Box::new(distribution))
    }
}

impl From<Bunch> for Source {
    fn from(bunch: Bunch) -> Self {
        Self::Bunch(Box::new(bunch))
    }
}

impl From<Particles> for Source {
    fn from(particles: Particles) -> Self {
        Self::Particles(Arc::new(particles))
    }
}

/// The equation of motion of a beam, with κ = q/m and W = E⊥ + ẑ×B⊥.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Pusher {
    /// The whole Lorentz force, du/ds = κ(E + v×B), by a Boris rotation. The rotation takes
    /// the Lorentz factor of Higuera and Cary, with which a beam's own E and v×B cancel as they should.
    #[default]
    Boris,
    /// The force at v = cẑ: du⊥/ds = κW and du_z/ds = κE_z.
    Reduced,
    /// No motion at all: the beam drives the same wake at every step.
    Frozen,
}

/// Spin tracking by the Thomas–BMT equation,
///
/// ds/dt = κ s × [(a + 1/γ) B − a γ/(γ + 1) (v·B) v − (a + 1/(γ + 1)) v×E].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spin {
    /// a = (g − 2)/2.
    pub anomaly: f64,
    /// The spin (s_x, s_y, s_z) of every particle that does not bring its own.
    pub initial: [f64; 3],
}

impl Spin {
    /// The anomaly of the electron and the positron.
    pub const ELECTRON_ANOMALY: f64 = 1.159_652_18e-3;
}

/// A checked description of a particle beam.
///
/// ```
/// use qsa_particles::beam::{Beam, Bunch, Current, Pusher, Width};
///
/// let bunch = Bunch::new(2.0, 400.0, Width::Rms([0.2; 2]), Current::FlatTop { length: 1.0 });
/// let protons = Beam::new(1.0, 1836.15, bunch)?.with_pusher(Pusher::Reduced);
/// assert!((protons.charge_to_mass() - 5.446e-4).abs() < 1e-7);
/// # Ok::<(), qsa_particles::beam::BeamError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Beam {
    charge: f64,
    mass: f64,
    source: Source,
    pusher: Pusher,
    spin: Option<Spin>,
    seed: u64,
    steps_per_period: f64,
    open_wall: bool,
    slice_length: Option<f64>,
    radiation: Option<Radiation>,
    scattering: Option<Scattering>,
    tracks: Vec<u64>,
}

impl Beam {
    /// The default of [`Beam::with_steps_per_period`]. It keeps the betatron frequency within 0.3 %.
    pub const DEFAULT_STEPS_PER_PERIOD: f64 = 24.0;

    /// A beam of particles with `charge` in e and `mass` in electron masses.
    pub fn new(charge: f64, mass: f64, source: impl Into<Source>) -> Result<Self, BeamError> {
        require("particle charge", charge, charge != 0.0, "other than zero")?;
        positive("mass", &[mass])?;
        let source = source.into();
        check_source(&source, charge)?;
        Ok(Self {
            charge,
            mass,
            source,
            pusher: Pusher::default(),
            spin: None,
            seed: 0,
            steps_per_period: Self::DEFAULT_STEPS_PER_PERIOD,
            open_wall: false,
            slice_length: None,
            radiation: None,
            scattering: None,
            tracks: Vec::new(),
        })
    }

    /// The same beam with its particles from elsewhere.
    pub fn with_source(self, source: impl Into<Source>) -> Result<Self, BeamError> {
        let source = source.into();
        check_source(&source, self.charge)?;
        Ok(Self { source, ..self })
    }

    /// Whether the beam is described as the same on both sides of x = 0 (`axis` 0) or of y = 0 (1), so
    /// that only the noise of its particles is not. A formula or a list of particles is never known to be.
    pub fn is_even_in(&self, axis: usize) -> bool {
        match &self.source {
            _ if axis > 1 => false,
            Source::Bunch(bunch) => {
                [bunch.center[axis], bunch.tilt[axis], bunch.angle[axis]] == [0.0; 3]
            }
            Source::Distribution(beam) => {
                beam.profile.is_even_in(axis)
                    && beam.offset[axis].coefficients.iter().all(|&c| c == 0.0)
            }
            Source::Particles(_) => false,
        }
    }

    /// Whether each particle of an even id is followed by its image through the axis. Round fields
    /// keep them so, and [one can stand for both](super::Bin::fold_pairs).
    pub fn is_paired(&self) -> bool {
        let has_images = match &self.source {
            Source::Bunch(_) => true,
            Source::Distribution(beam) => beam.quiet_start,
            Source::Particles(_) => false,
        };
        has_images && self.spin.is_none() && self.is_even_in(0) && self.is_even_in(1)
    }

    /// Sets the equation of motion.
    #[must_use]
    pub fn with_pusher(self, pusher: Pusher) -> Self {
        Self { pusher, ..self }
    }

    /// Turns spin tracking on.
    pub fn with_spin(self, spin: Spin) -> Result<Self, BeamError> {
        finite("anomaly", &[spin.anomaly])?;
        finite("spin", &spin.initial)?;
        Ok(Self {
            spin: Some(spin),
            ..self
        })
    }

    /// Sets the seed of the random draws, 0 by default. Give each beam of a run its own.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// A particle takes sub-steps where its betatron period would get fewer steps than this.
    /// 0 turns sub-stepping off.
    pub fn with_steps_per_period(self, steps_per_period: f64) -> Result<Self, BeamError> {
        not_negative("steps_per_period", &[steps_per_period])?;
        Ok(Self {
            steps_per_period,
            ..self
        })
    }

    /// Whether a particle that passes the wall stays in the beam. Out there it goes in a straight
    /// line and drives no wake. By default it is removed, and counted as lost.
    #[must_use]
    pub fn with_open_wall(self, open_wall: bool) -> Self {
        Self { open_wall, ..self }
    }

    /// See [`Beam::with_open_wall`].
    pub fn has_open_wall(&self) -> bool {
        self.open_wall
    }

    /// The charge of one physical particle, in e.
    pub fn charge(&self) -> f64 {
        self.charge
    }

    /// The mass of one physical particle, in electron masses.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// κ = q/m; −1 for electrons.
    pub fn charge_to_mass(&self) -> f64 {
        self.charge / self.mass
    }

    /// Has the beam measured slice by slice, in slices of about this `length` in ξ. Its motion does
    /// not change.
    pub fn with_slice_length(self, length: f64) -> Result<Self, BeamError> {
        positive("slice length", &[length])?;
        Ok(Self {
            slice_length: Some(length),
            ..self
        })
    }

    /// See [`Beam::with_slice_length`].
    pub fn slice_length(&self) -> Option<f64> {
        self.slice_length
    }

    /// Has its light counted, and perhaps paid for. That doubles its [sub-steps](Self::with_steps_per_period).
    #[must_use]
    pub fn with_radiation(self, radiation: Radiation) -> Self {
        Self {
            radiation: Some(radiation),
            ..self
        }
    }

    /// See [`Beam::with_radiation`].
    pub fn radiation(&self) -> Option<Radiation> {
        self.radiation
    }

    /// Lets the ions that it passes scatter it.
    #[must_use]
    pub fn with_scattering(self, scattering: Scattering) -> Self {
        Self {
            scattering: Some(scattering),
            ..self
        }
    }

    /// See [`Beam::with_scattering`].
    pub fn scattering(&self) -> Option<Scattering> {
        self.scattering
    }

    /// Has the particles with these ids recorded at every sub-step. Their motion does not change.
    #[must_use]
    pub fn with_tracks(self, ids: impl IntoIterator<Item = u64>) -> Self {
        let mut tracks: Vec<u64> = ids.into_iter().collect();
        tracks.sort_unstable();
        Self { tracks, ..self }
    }

    /// The ids of [`Beam::with_tracks`], rising.
    pub fn tracks(&self) -> &[u64] {
        &self.tracks
    }

    /// Where the particles come from.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The equation of motion.
    pub fn pusher(&self) -> Pusher {
        self.pusher
    }

    /// Spin tracking, if it is on.
    pub fn spin(&self) -> Option<Spin> {
        self.spin
    }

    /// The seed of the random draws.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// See [`Beam::with_steps_per_period`].
    pub fn steps_per_period(&self) -> f64 {
        self.steps_per_period
    }
}

fn check_source(source: &Source, charge: f64) -> Result<(), BeamError> {
    match source {
        Source::Distribution(distribution) => distribution.validate(),
        Source::Bunch(bunch) => bunch.validate(),
        Source::Particles(particles) => {
            particles.validate()?;
            let opposed = particles.charge.iter().position(|q| q * charge < 0.0);
            opposed.map_or(Ok(()), |index| Err(BeamError::ChargeSign { index }))
        }
    }
}
