//! Looking at a run as it is computed.

use std::ops::BitOr;

use azimodal::RealField;
use pgc_envelope::EnvelopeSlice;
use qsa_fields::SliceFields;
use qsa_grid::RadialGrid;
use qsa_particles::beam::Particles;
use qsa_particles::plasma::{Densities, PlasmaParticle};

use crate::error::ForeignError;
use crate::step::Step;
use crate::summary::StepSummary;

/// Sees each step of a run, slice by slice. No r–ξ array exists unless an observer makes one.
///
/// All that it sees belongs to s = [`Step::s`], and covers the whole radius. A closure that takes a
/// [`Slice`] is an observer that wants [`Wants::GRIDS`], and `()` is one that wants nothing.
pub trait Observer {
    /// A step starts.
    fn begin(&mut self, _step: &Step) -> Result<(), ForeignError> {
        Ok(())
    }

    /// What to work out for the given slice of this step. What nobody wants costs nothing.
    fn wants(&self, _slice: usize) -> Wants {
        Wants::GRIDS
    }

    /// The next slice, if anything was wanted of it.
    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError>;

    /// More particles of a beam, from the front to the back, under [`Wants::BEAM_PARTICLES`].
    fn beam_particles(&mut self, _beam: usize, _particles: &Particles) -> Result<(), ForeignError> {
        Ok(())
    }

    /// The same for a beam that is [folded](qsa_particles::beam::Bin::fold_pairs). An observer that needs few
    /// of its particles can save unfolding them all.
    fn folded_particles(&mut self, beam: usize, pairs: &Particles) -> Result<(), ForeignError> {
        self.beam_particles(beam, &pairs.with_images())
    }

    /// The step is complete.
    fn end(&mut self, _summary: &StepSummary) -> Result<(), ForeignError> {
        Ok(())
    }
}

impl<F: FnMut(&Slice<'_>)> Observer for F {
    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        self(slice);
        Ok(())
    }
}

impl Observer for () {
    fn wants(&self, _slice: usize) -> Wants {
        Wants::NOTHING
    }

    fn slice(&mut self, _slice: &Slice<'_>) -> Result<(), ForeignError> {
        Ok(())
    }
}

/// A set of things that an [`Observer`] can ask for. Join them with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wants(pub(crate) u8);

impl Wants {
    /// Nothing.
    pub const NOTHING: Self = Self(0);
    /// [`Slice::fields`] and [`Slice::chi`].
    pub const FIELDS: Self = Self(1);
    /// [`Slice::envelopes`].
    pub const ENVELOPES: Self = Self(2);
    /// [`Slice::species`], [`Slice::gases`] and [`Slice::beams`].
    pub const DENSITIES: Self = Self(4);
    /// Fields, envelopes and densities.
    pub const GRIDS: Self = Self(7);
    /// [`Observer::beam_particles`]. Ask for it on every slice of a step, or on none.
    pub const BEAM_PARTICLES: Self = Self(8);
    /// [`Slice::plasma_particles`].
    pub const PLASMA_PARTICLES: Self = Self(16);

    /// Whether all of `other` is in this set.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Wants {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// One slice of one step, in plasma units. What was not [wanted](Observer::wants), or needs a wake
/// that the step does not have, is `None` or empty.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Slice<'a> {
    /// The step.
    pub step: Step,
    /// Its number, from the front.
    pub index: usize,
    /// Its ξ.
    pub xi: f64,
    /// The radial nodes.
    pub grid: &'a RadialGrid,
    /// ψ, E and B.
    pub fields: Option<&'a SliceFields>,
    /// The susceptibility χ.
    pub chi: Option<&'a RealField>,
    /// Each laser's envelope.
    pub envelopes: &'a [EnvelopeSlice],
    /// Each plasma species' densities.
    pub species: &'a [Densities],
    /// Each gas's densities. The background is its ions.
    pub gases: &'a [Densities],
    /// Each beam's charge density.
    pub beams: &'a [RealField],
    /// The particles of each plasma species, and then the electrons of each gas.
    pub plasma_particles: &'a [Vec<PlasmaParticle>],
}
