//! The parts in which a macro-atom gives up its electrons.

/// Divides each level's electrons, from 0 to 1 an atom, into quanta.
#[derive(Debug, Clone, Copy)]
pub(super) struct Quanta {
    pub a_level: usize,
    /// Whether the k-th of n ends at (k/n)³ and not at k/n. A level that is barely ionized then
    /// still gives several.
    pub start_small: bool,
}

impl Quanta {
    /// The electrons an atom in the first `count` quanta.
    pub fn sum(self, count: usize) -> f64 {
        let share = (count % self.a_level) as f64 / self.a_level as f64;
        (count / self.a_level) as f64
            + if self.start_small {
                share.powi(3)
            } else {
                share
            }
    }

    /// How many have gone at a `degree` of ionization. Each goes when all but `stagger` of it is due,
    /// so over even staggers the charge is right.
    pub fn gone(self, degree: f64, stagger: f64) -> usize {
        if !self.start_small {
            return (degree * self.a_level as f64 + stagger) as usize;
        }
        let whole =
            degree as usize * self.a_level + (degree.fract().cbrt() * self.a_level as f64) as usize;
        let (from, to) = (self.sum(whole), self.sum(whole + 1));
        whole + usize::from(degree + stagger * (to - from) >= to)
    }
}
