//! Where along s a sweep is made.

use crate::error::Error;

/// One step of a run. A run of N steps has N + 1 of these, the last at its end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Its number n, from 0.
    pub index: usize,
    /// The distance travelled, s_n, in c/ωp.
    pub s: f64,
    /// Δs to the next step; zero at the end of the run.
    pub length: f64,
    /// Whether the wake is computed. If not, only the drivers are seen, and a beam's momenta
    /// lack their last half kick.
    pub has_wake: bool,
    /// Where the step before started.
    pub(crate) last_s: Option<f64>,
}

impl Step {
    /// The steps of a run through `positions`: one from each, the last of no length.
    ///
    /// # Errors
    /// If a position is not finite, or lies before the one ahead of it in the list.
    pub fn through(positions: &[f64]) -> Result<Vec<Self>, Error> {
        positions
            .split_first()
            .map_or(Ok(Vec::new()), |(first, rest)| {
                Self::first(*first).on_through(rest)
            })
    }

    /// This step with no wake computed.
    #[must_use]
    pub fn without_wake(self) -> Self {
        Self {
            has_wake: false,
            ..self
        }
    }

    pub(crate) fn first(s: f64) -> Self {
        Self {
            index: 0,
            s,
            length: 0.0,
            has_wake: true,
            last_s: None,
        }
    }

    /// This step, made to end at the first of `positions`, and then one from each.
    pub(crate) fn on_through(mut self, positions: &[f64]) -> Result<Vec<Self>, Error> {
        let mut steps = Vec::with_capacity(positions.len() + 1);
        for &s in positions {
            let length = s - self.s;
            if !(0.0..f64::INFINITY).contains(&length) {
                return Err(Error::Position {
                    from: self.s,
                    to: s,
                });
            }
            steps.push(Self { length, ..self });
            self = Self {
                index: self.index + 1,
                last_s: Some(self.s),
                ..Self::first(s)
            };
        }
        steps.push(self);
        Ok(steps)
    }
}
