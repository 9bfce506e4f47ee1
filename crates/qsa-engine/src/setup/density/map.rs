//! A density that is known on a grid in r and s.

use std::sync::Arc;

use super::Density;
use crate::error::Error;

/// A number density n(r, s) between the points of a grid, which need not be even. Cloning is cheap.
///
/// It is a straight line in s, and in r², so a parabolic channel is exact however few its radii.
/// Inside the first radius it goes on so to the axis, and past the last it is level. Outside the
/// range of s it is zero.
///
/// ```
/// use qsa_engine::{Density, DensityMap};
///
/// // The channel 1 + r²/4, which fades over a length of 10.
/// let map = DensityMap::new(&[0.0, 2.0], &[0.0, 10.0], &[1.0, 2.0, 0.0, 0.0])?;
/// assert_eq!(Density::from(map).at(1.0, 0.0, 5.0), 0.625);
/// # Ok::<(), qsa_engine::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DensityMap {
    radii: Arc<[f64]>,
    positions: Arc<[f64]>,
    densities: Arc<[f64]>,
}

impl DensityMap {
    /// From the `densities` at all `radii` for the first of the `positions` along s, then the second, ….
    ///
    /// # Errors
    /// Unless there are two or more rising radii from 0 up, two or more rising positions, and a
    /// finite density of 0 or more for each pair.
    pub fn new(radii: &[f64], positions: &[f64], densities: &[f64]) -> Result<Self, Error> {
        let rises = |axis: &[f64]| {
            axis.len() > 1 && axis.iter().all(|x| x.is_finite()) && axis.is_sorted_by(|a, b| a < b)
        };
        let is_bad = |density: &f64| !(0.0..f64::INFINITY).contains(density);
        let cause = if !rises(radii) || radii[0] < 0.0 {
            "it needs two or more rising radii, none of them negative".to_owned()
        } else if !rises(positions) {
            "it needs two or more rising positions along s".to_owned()
        } else if densities.len() != radii.len() * positions.len() {
            format!(
                "it has {} densities for {} radii and {} positions",
                densities.len(),
                radii.len(),
                positions.len()
            )
        } else if let Some(at) = densities.iter().position(is_bad) {
            format!(
                "the density at radius {} and position {}, counted from 1, is negative or not finite",
                at % radii.len() + 1,
                at / radii.len() + 1
            )
        } else {
            return Ok(Self {
                radii: radii.into(),
                positions: positions.into(),
                densities: densities.into(),
            });
        };
        Err(Error::Setup {
            part: "the density map".into(),
            cause,
        })
    }

    /// Its values of r.
    pub fn radii(&self) -> &[f64] {
        &self.radii
    }

    /// Its values of s.
    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    /// The density at a point.
    pub fn at(&self, r: f64, s: f64) -> f64 {
        let (radii, positions) = (&self.radii, &self.positions);
        if s < positions[0] || s > positions[positions.len() - 1] {
            return 0.0;
        }
        let interval =
            |axis: &[f64], x| axis[1..axis.len() - 1].partition_point(|point| *point <= x);
        let (ring, row) = (interval(radii, r), interval(positions, s));
        let [inner, outer] = [radii[ring].powi(2), radii[ring + 1].powi(2)];
        let outward = ((r * r - inner) / (outer - inner)).min(1.0);
        let onward = (s - positions[row]) / (positions[row + 1] - positions[row]);
        let across = |row: usize| {
            let pair = &self.densities[row * radii.len() + ring..];
            (pair[0] + outward * (pair[1] - pair[0])).max(0.0)
        };
        (1.0 - onward) * across(row) + onward * across(row + 1)
    }
}

impl From<DensityMap> for Density {
    fn from(map: DensityMap) -> Self {
        Self::round(move |r, s| map.at(r, s))
    }
}
