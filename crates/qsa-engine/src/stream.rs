//! What one step hands to the next: the lasers and beams, slice by slice.

use azimodal::RealField;
use pgc_envelope::EnvelopeSlice;
use qsa_grid::RadialGrid;
use qsa_particles::beam::{Bin, Loader};
use serde::{Deserialize, Serialize};

use crate::balance::Ledger;
use crate::error::{Fault, ForeignError, SweepError};
use crate::setup::Setup;
use crate::team;

/// The drivers on one slice. A stream of these is the whole state of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DriverSlice {
    pub(crate) lasers: Vec<EnvelopeSlice>,
    /// Each beam's particles between this slice and the next.
    pub(crate) beams: Vec<Bin>,
    /// The χ of the step before, where the lasers will extrapolate from it.
    pub(crate) last_chi: Option<RealField>,
    /// On the last slice, once a step has been made. Every member of a team has the same.
    pub(crate) ledger: Option<Box<Ledger>>,
}

impl DriverSlice {
    /// The slice on the whole radius, from each team member's part of it.
    ///
    /// # Errors
    /// If it does not fit the grid.
    pub fn whole(&self, grid: &RadialGrid) -> Result<Self, SweepError> {
        let whole = || {
            Ok(Self {
                lasers: convert(&self.lasers, |field| grid.assemble(field))?,
                beams: self
                    .beams
                    .iter()
                    .map(|bin| team::joined(grid, bin).map(std::borrow::Cow::into_owned))
                    .collect::<Result<_, _>>()?,
                last_chi: self
                    .last_chi
                    .as_ref()
                    .map(|chi| grid.assemble(chi))
                    .transpose()?,
                ledger: self.ledger.clone(),
            })
        };
        whole().map_err(Fault::at_start)
    }

    /// This team member's part of a slice on the whole radius.
    ///
    /// # Errors
    /// If it does not fit the grid.
    pub fn part(self, grid: &RadialGrid) -> Result<Self, SweepError> {
        if grid.team().is_none() {
            return Ok(self);
        }
        let part = || {
            Ok(Self {
                lasers: convert(&self.lasers, |field| grid.restrict(field))?,
                last_chi: self.last_chi.map(|chi| grid.restrict(&chi)).transpose()?,
                beams: self.beams.into_iter().map(|bin| share(grid, bin)).collect(),
                ledger: self.ledger,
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

/// The drivers that a run's first sweep reads, from the front.
pub type FirstDrivers<'a> = Box<dyn Iterator<Item = Result<DriverSlice, ForeignError>> + Send + 'a>;

/// The part on `grid` of the drivers that `setup` starts with, made as each slice is asked for.
pub(crate) fn initial_drivers(
    setup: &Setup,
    grid: RadialGrid,
) -> Result<FirstDrivers<'_>, SweepError> {
    let loaders = setup.beams.iter().map(|named| {
        named
            .beam
            .load(&setup.grid, setup.xi)
            .map(|loader| loader.folding(setup.folds(named)))
    });
    let mut loaders: Vec<Loader> = loaders
        .collect::<Result<_, _>>()
        .map_err(|cause| Fault::from(cause).at_start())?;
    let mut make = move |slice| {
        let xi = setup.xi.position(slice);
        let lasers = setup
            .lasers
            .iter()
            .map(|laser| laser.pulse.sample(&grid, setup.max_mode, xi));
        let beams = loaders
            .iter_mut()
            .flat_map(Iterator::next)
            .map(|bin| bin.map(|bin| share(&grid, bin)));
        Ok::<_, Fault>(DriverSlice {
            lasers: lasers.collect::<Result<_, _>>()?,
            beams: beams.collect::<Result<_, _>>()?,
            last_chi: None,
            ledger: None,
        })
    };
    Ok(Box::new((0..setup.xi.slices()).map(move |slice| {
        Ok(make(slice).map_err(|fault| fault.at(setup.xi, 0, slice))?)
    })))
}

/// Beams crowd the axis, so a team shares their particles evenly and not by radius.
fn share(grid: &RadialGrid, bin: Bin) -> Bin {
    match grid.team() {
        Some(team) => bin.share(team.rank(), team.size()),
        None => bin,
    }
}

/// Applies `change` to each envelope that has light.
pub(crate) fn convert(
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
