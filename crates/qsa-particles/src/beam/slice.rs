//! A beam between two values of ξ.

use super::moments::Moments;

/// A stretch of a beam. The window is cut into the same stretches at every step.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct BeamSlice {
    /// The ξ of its front and of its back.
    pub xi: [f64; 2],
    /// Its particles.
    pub moments: Moments,
    /// The mean E_z that they feel, positive if it accelerates them.
    pub gradient: f64,
}

impl BeamSlice {
    /// The size of its charge for each unit of ξ: its current over c.
    pub fn line_charge(&self) -> f64 {
        self.moments.charge().abs() / (self.xi[1] - self.xi[0])
    }

    /// Adds particles to the last of `slices` if that is over `xi`, or else as a new one.
    pub fn join(slices: &mut Vec<Self>, xi: [f64; 2], moments: &Moments, gradient: f64) {
        match slices.last_mut().filter(|last| last.xi == xi) {
            Some(last) => {
                last.moments.merge(moments);
                last.gradient +=
                    (gradient - last.gradient) * moments.charge() / last.moments.charge();
            }
            None => slices.push(Self {
                xi,
                moments: *moments,
                gradient,
            }),
        }
    }
}
