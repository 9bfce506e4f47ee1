//! A run as the engine takes it.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use qsa_engine::{Setup, Step};

use super::Run;
use crate::error::{Error, ErrorKind, Origin, Result};

/// In c/ωp. The slices of a long beam still resolve its wake.
const LONGEST_SLICE: f64 = 0.4;
const INJECTED_SLICE: f64 = 0.04;

impl Run {
    /// What the engine simulates, from this run's fields as they are now.
    ///
    /// ```
    /// let run = qsa_deck::example("vacuum").unwrap().deck().resolve()?;
    /// let mut simulation = qsa_engine::Simulation::new(run.setup()?)?;
    /// let start = simulation.step_to(run.positions[1], &mut ())?;
    /// assert!((start.lasers[0].a0 - 1.0).abs() < 1e-3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a field has been edited into something that cannot run.
    pub fn setup(&self) -> Result<Setup> {
        match self.unflattened() {
            Some(_) => self
                .designed(NonZeroUsize::MIN, &|| false)?
                .setup_as_it_is(),
            None => self.setup_as_it_is(),
        }
    }

    pub(crate) fn setup_as_it_is(&self) -> Result<Setup> {
        let mut setup = Setup::builder(self.grid.clone(), self.xi)
            .max_mode(self.max_mode)
            .seed(self.seed)
            .wake(self.wake)
            .chi(self.chi);
        for element in &self.elements {
            setup = setup.element(element.clone());
        }
        // A copy that was pushed onto a list has its original's name, and takes a suffix.
        let mut names = BTreeSet::new();
        let mut make_distinct = |name: &mut String| {
            while !names.insert(name.clone()) {
                name.push('_');
            }
        };
        for mut laser in self.lasers.iter().cloned() {
            make_distinct(&mut laser.name);
            setup = setup.laser(laser);
        }
        for (index, mut named) in self.beams.iter().cloned().enumerate() {
            make_distinct(&mut named.name);
            let length = self.slice_length(index);
            if length != 0.0 {
                named.beam = (named.beam.with_slice_length(length))
                    .map_err(|cause| Origin::default().error(ErrorKind::Value, cause))?;
            }
            setup = setup.beam(&named.name, named.beam);
        }
        for mut species in self.species.iter().cloned() {
            make_distinct(&mut species.name);
            setup = setup.species(species);
        }
        for mut gas in self.gases.iter().cloned() {
            make_distinct(&mut gas.electrons.name);
            setup = setup.gas(gas);
        }
        setup
            .build()
            .map_err(|cause| Origin::default().error(ErrorKind::Value, cause))
    }

    /// The length of the slices in which a beam is measured, or 0.
    fn slice_length(&self, beam: usize) -> f64 {
        // An injected bunch has no length yet.
        let scales = self.provenance.scales.beams.get(beam);
        let suited = scales.map_or(INJECTED_SLICE, |beam| {
            (beam.length / 4.0).min(LONGEST_SLICE)
        });
        (self.output.slice_length).unwrap_or(suited.max(self.xi.spacing()))
    }

    /// The N + 1 sweeps of this run, one at each of its positions.
    ///
    /// # Errors
    /// If the positions have been edited so that there are none, or they go backward.
    pub fn sweeps(&self) -> Result<Vec<Step>> {
        let refused = |cause: String| -> Error {
            Origin::default()
                .member("positions")
                .error(ErrorKind::Value, cause)
        };
        match Step::through(&self.positions) {
            Ok(steps) if steps.is_empty() => Err(refused(
                "is empty, but must hold at least the start, s = 0".into(),
            )),
            steps => steps.map_err(|cause| refused(cause.to_string())),
        }
    }
}
