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

    /// The degree of ionization at which the next goes after `count`: when all but `stagger` of it is
    /// due, so that over even staggers the charge is right.
    pub fn due(self, count: usize, stagger: f64) -> f64 {
        let (from, to) = (self.sum(count), self.sum(count + 1));
        to - stagger * (to - from)
    }

    /// How many have gone at a `degree` of ionization, if at least `count` have.
    pub fn gone(self, count: usize, degree: f64, stagger: f64) -> usize {
        (count..)
            .find(|&count| degree < self.due(count, stagger) || !degree.is_finite())
            .unwrap_or(count)
    }
}
