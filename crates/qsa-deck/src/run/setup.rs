//! A run as the engine takes it.

use std::collections::BTreeSet;

use qsa_engine::{Setup, Step};

use super::Run;
use crate::error::{Error, ErrorKind, Origin, Result};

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
        let mut setup = Setup::builder(self.grid.clone(), self.xi)
            .max_mode(self.max_mode)
            .seed(self.seed)
            .wake(self.wake)
            .chi(self.chi);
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
        for mut named in self.beams.iter().cloned() {
            make_distinct(&mut named.name);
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
