//! The account of charge that a beam no longer holds.

use std::ops::AddAssign;

/// Charge that has left a beam, with its sign, in e n₀ (c/ωp)³.
///
/// What the beam still holds plus [`Losses::total`] is what it was given.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Losses {
    /// Outside the box from the start.
    pub outside: f64,
    /// Gone through the radial wall.
    pub wall: f64,
    /// Slipped out of the back of the window.
    pub back: f64,
}

impl Losses {
    /// All of it.
    pub fn total(&self) -> f64 {
        self.outside + self.wall + self.back
    }
}

impl AddAssign for Losses {
    fn add_assign(&mut self, other: Self) {
        self.outside += other.outside;
        self.wall += other.wall;
        self.back += other.back;
    }
}
