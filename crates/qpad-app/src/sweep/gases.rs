//! The gases of a sweep, which the fields turn into plasma.

use pgc_envelope::EnvelopeSlice;
use qsa_deck::Run;
use qsa_grid::RadialGrid;

use super::Step;
use super::error::Fault;
use super::lasers::Lasers;
use super::wake::Wake;

#[derive(Debug)]
pub(super) struct Gases;

impl Gases {
    pub fn new(run: &Run, _grid: &RadialGrid) -> Result<Self, Fault> {
        if run.gases.is_empty() {
            Ok(Self)
        } else {
            Err(Fault::Physics("gases cannot be ionized yet".into()))
        }
    }

    pub fn begin(&mut self, _run: &Run, _step: &Step) -> Result<(), Fault> {
        Ok(())
    }

    pub fn ionize(
        &mut self,
        _envelopes: &[EnvelopeSlice],
        _lasers: &mut Lasers,
        _wake: &mut Wake,
    ) -> Result<(), Fault> {
        Ok(())
    }
}
