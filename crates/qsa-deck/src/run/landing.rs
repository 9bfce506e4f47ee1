//! Making steps end at given places.

use super::Run;
use crate::error::{Origin, Result};
use crate::syntax::shown;

impl Run {
    /// Makes a step end at each of `places`, and gives those steps' numbers.
    ///
    /// The nearest end moves there if it is free to, so that no sliver of a step is left.
    ///
    /// ```
    /// let mut run = qsa_deck::example("lwfa").unwrap().deck().resolve()?;
    /// let steps = run.land_on(&[34.0, 0.0])?;
    /// assert_eq!((run.positions[steps[0]], steps[1]), (34.0, 0));
    /// # Ok::<(), qsa_deck::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a place is not on the way.
    pub fn land_on(&mut self, places: &[f64]) -> Result<Vec<usize>> {
        let length = self.sweeps()?.last().map_or(0.0, |last| last.s);
        let (first, rounding) = (self.positions[0], 1e-12 * length);
        let mut fixed = [&self.provenance.scales.landmarks[..], &[first, length]].concat();
        let mut landed = Vec::new();
        for &s in places {
            if !(first - rounding..=length + rounding).contains(&s) {
                let metres = |s: f64| shown(s * self.units.length_si());
                let message = format!("no step can end at {} m", metres(s));
                let hint = format!("the run goes from 0 to {} m", metres(length));
                return Err(Origin::default().invalid(message, hint));
            }
            let positions = &mut self.positions;
            let next = positions.partition_point(|end| *end < s);
            let [before, after] = [next.saturating_sub(1), next.min(positions.len() - 1)];
            let is_before = s - positions[before] < positions[after] - s;
            let nearest = if is_before { before } else { after };
            let end = if (positions[nearest] - s).abs() <= rounding {
                positions[nearest]
            } else if fixed.contains(&positions[nearest]) {
                positions.insert(next, s);
                s
            } else {
                positions[nearest] = s;
                s
            };
            fixed.push(end);
            landed.push(end);
        }
        let step_of = |s: &f64| self.positions.partition_point(|end| end < s);
        Ok(landed.iter().map(step_of).collect())
    }
}
