//! What one step hands to the next: the lasers and beams, slice by slice.

use azimodal::RealField;
use pgc_envelope::EnvelopeSlice;
use qsa_grid::RadialGrid;
use qsa_particles::beam::{Bin, Loader};
use serde::{Deserialize, Serialize};

use super::error::Fault;
use super::{ForeignError, SweepError, Sweeper, team};

/// The drivers on one slice. A stream of these is the whole state of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DriverSlice {
    pub(super) lasers: Vec<EnvelopeSlice>,
    /// Each beam's particles between this slice and the next.
    pub(super) beams: Vec<Bin>,
    /// The χ of the step before, where the lasers will extrapolate from it.
    pub(super) last_chi: Option<RealField>,
}

impl DriverSlice {
    /// The slice on the whole radius, from each team member's part of it.
    pub(crate) fn whole(&self, grid: &RadialGrid) -> Result<Self, SweepError> {
        let whole = || {
            Ok(Self {
                lasers: convert(&self.lasers, |field| grid.assemble(field))?,
                beams: self
                    .beams
                    .iter()
                    .map(|bin| team::joined(grid, bin))
                    .collect::<Result<_, _>>()?,
                last_chi: self
                    .last_chi
                    .as_ref()
                    .map(|chi| grid.assemble(chi))
                    .transpose()?,
            })
        };
        whole().map_err(Fault::at_start)
    }

    /// This team member's part of a slice on the whole radius.
    pub(crate) fn part(self, grid: &RadialGrid) -> Result<Self, SweepError> {
        if grid.team().is_none() {
            return Ok(self);
        }
        let part = || {
            Ok(Self {
                lasers: convert(&self.lasers, |field| grid.restrict(field))?,
                last_chi: self.last_chi.map(|chi| grid.restrict(&chi)).transpose()?,
                beams: self.beams.into_iter().map(|bin| share(grid, bin)).collect(),
            })
        };
        part().map_err(Fault::at_start)
    }
}

/// Where a sweep gets its drivers, and leaves the next step's.
pub trait DriverStream {
    /// The next slice from the front.
    fn receive(&mut self) -> Result<DriverSlice, ForeignError>;

    /// Takes the next slice of the following step.
    fn send(&mut self, slice: DriverSlice) -> Result<(), ForeignError>;
}

impl<'a> Sweeper<'a> {
    /// This worker's part of the drivers at s = 0, made as each slice is asked for.
    pub fn initial_drivers(
        &self,
    ) -> Result<impl Iterator<Item = Result<DriverSlice, SweepError>> + use<'a>, SweepError> {
        let (run, grid) = (self.run, self.grid.clone());
        let loaders = run
            .beams
            .iter()
            .map(|named| named.beam.load(&run.grid, run.xi));
        let mut loaders: Vec<Loader> = loaders
            .collect::<Result<_, _>>()
            .map_err(|e| Fault::from(e).at_start())?;
        let mut make = move |slice| {
            let xi = run.xi.position(slice);
            let lasers = run
                .lasers
                .iter()
                .map(|laser| laser.pulse.sample(&grid, run.max_mode, xi));
            let beams = loaders
                .iter_mut()
                .flat_map(Iterator::next)
                .map(|bin| bin.map(|bin| share(&grid, bin)));
            Ok::<_, Fault>(DriverSlice {
                lasers: lasers.collect::<Result<_, _>>()?,
                beams: beams.collect::<Result<_, _>>()?,
                last_chi: None,
            })
        };
        Ok((0..run.xi.slices())
            .map(move |slice| make(slice).map_err(|fault| fault.at(run, 0, slice))))
    }

    pub(super) fn receive(&self, stream: &mut dyn DriverStream) -> Result<DriverSlice, Fault> {
        let drivers = stream.receive().map_err(Fault::Stream)?;
        if (drivers.lasers.len(), drivers.beams.len())
            != (self.run.lasers.len(), self.run.beams.len())
        {
            return Err(Fault::Physics(
                "the saved state has other lasers or beams than the deck".into(),
            ));
        }
        Ok(drivers)
    }
}

/// Beams crowd the axis, so a team shares their particles evenly and not by radius.
fn share(grid: &RadialGrid, bin: Bin) -> Bin {
    match grid.team() {
        Some(team) => bin.share(team.rank(), team.size()),
        None => bin,
    }
}

/// Applies `change` to each envelope that has light.
pub(super) fn convert(
    lasers: &[EnvelopeSlice],
    change: impl Fn(&azimodal::ComplexField) -> Result<azimodal::ComplexField, qsa_grid::Error>,
) -> Result<Vec<EnvelopeSlice>, qsa_grid::Error> {
    let convert = |slice: &EnvelopeSlice| {
        slice.field().map_or(Ok(EnvelopeSlice::DARK), |field| {
            change(field).map(Into::into)
        })
    };
    lasers.iter().map(convert).collect()
}
