//! The part of a beam between two slices.

use azimodal::lanes::LANES;

use super::columns::Runs;
use super::error::{BeamError, same_length};
use super::losses::Losses;
use super::particles::{Particle, Particles};
use crate::residual::even_point;

/// The particles of a beam with ξⱼ ≤ ξ < ξⱼ₊₁: the unit in which a beam is loaded, pushed and
/// handed from one step to the next.
///
/// A bin also carries its share of the beam's [`Losses`], so a stream of bins is the beam's whole
/// state. Between steps the momenta lack the last half kick, which needs the next step's fields.
#[derive(Debug, Clone, PartialEq, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bin {
    pub(super) particles: Particles,
    /// The length of the kick that each particle is still owed; negative if only E_z owes it.
    pub(super) owed: Vec<f64>,
    pub(super) losses: Losses,
}

impl Bin {
    /// The particles. Their momenta belong to their positions only at load, in a frozen beam, and
    /// as [`Tracker::push`](super::Tracker::push) reports them.
    pub fn particles(&self) -> &Particles {
        &self.particles
    }

    /// The charge lost from this bin since the start. The sum over bins is the beam's.
    pub fn losses(&self) -> Losses {
        self.losses
    }

    /// Part `part` of `parts` nearly equal ones, for sharing the work. Part 0 keeps the losses.
    #[must_use]
    pub fn share(&self, part: usize, parts: usize) -> Self {
        let losses = if part == 0 {
            self.losses
        } else {
            Losses::default()
        };
        let mut share = Self {
            losses,
            ..Self::default()
        };
        let boundary = |part: usize| (self.owed.len() * part / parts.max(1)).min(self.owed.len());
        for index in boundary(part)..boundary(part + 1) {
            share.push(self.particles.get(index), self.owed[index]);
        }
        share
    }

    /// Takes in another part of the same bin, undoing [`Bin::share`].
    pub fn join(&mut self, other: &Self) {
        for (particle, &owed) in other.particles.iter().zip(&other.owed) {
            self.push(particle, owed);
        }
        self.losses += other.losses;
    }

    /// Whether it holds an image, in a [paired](super::Beam::is_paired) beam.
    pub fn has_images(&self) -> bool {
        self.particles.id.iter().fold(0, |bits, id| bits | id) % 2 == 1
    }

    /// Drops the images of a [paired](super::Beam::is_paired) beam, and gives their charge to the others.
    pub fn fold_pairs(&mut self) {
        let mut folded = Self {
            losses: self.losses,
            ..Self::default()
        };
        folded.reserve(self.owed.len() / 2);
        for (particle, &owed) in self
            .particles
            .iter()
            .zip(&self.owed)
            .filter(|(particle, _)| particle.id % 2 == 0)
        {
            folded.push(
                Particle {
                    charge: 2.0 * particle.charge,
                    ..particle
                },
                owed,
            );
        }
        *self = folded;
    }

    /// Once it holds over `most` particles, joins the lighter half of them in pairs. One of each pair
    /// stays with the charge of both, at the odds of its own, so no moment is biased.
    pub fn thin(&mut self, most: usize) {
        while self.owed.len() > most.max(4) {
            let charges = &mut self.particles.charge;
            let mut order: Vec<usize> = (0..charges.len()).collect();
            order.sort_by(|&one, &other| charges[one].abs().total_cmp(&charges[other].abs()));
            let mut dropped = Vec::new();
            for &[one, other] in order[..order.len() / 2].as_chunks().0 {
                let both = charges[one] + charges[other];
                let draw =
                    even_point(self.particles.id[one] ^ self.particles.id[other].rotate_left(17))
                        [0];
                let [kept, gone] = if draw * both.abs() < charges[one].abs() {
                    [one, other]
                } else {
                    [other, one]
                };
                charges[kept] = both;
                dropped.push(gone);
            }
            dropped.sort_unstable();
            for index in dropped.into_iter().rev() {
                self.swap_remove(index);
            }
        }
    }

    /// Runs `work` on the particles in runs of eight. The last run is filled up with particles at
    /// rest on the axis.
    pub(super) fn in_runs<R>(&mut self, work: impl FnOnce(&mut Runs) -> R) -> R {
        let count = self.owed.len();
        self.resize_runs(count.next_multiple_of(LANES));
        let Particles {
            position,
            momentum,
            spin,
            id,
            charge,
        } = &mut self.particles;
        let [position, momentum, spin] = [position, momentum, spin]
            .map(|columns| columns.each_mut().map(|column| column.as_chunks_mut().0));
        let result = work(&mut Runs {
            position,
            momentum,
            spin,
            owed: self.owed.as_chunks_mut().0,
            id,
            charge,
        });
        self.resize_runs(count);
        result
    }

    fn resize_runs(&mut self, count: usize) {
        let Particles {
            position,
            momentum,
            spin,
            ..
        } = &mut self.particles;
        let spin = spin.iter_mut().filter(|column| !column.is_empty());
        for column in position
            .iter_mut()
            .chain(momentum)
            .chain([&mut self.owed])
            .chain(spin)
        {
            column.reserve_exact(count.saturating_sub(column.len()));
            column.resize(count, 0.0);
        }
    }

    /// Makes room for about `count` particles, and for some to slip in.
    pub(super) fn reserve(&mut self, count: usize) {
        if count > 0 {
            self.grow(count + count / 32 + LANES);
        }
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        let Particles {
            id,
            position,
            momentum,
            charge,
            ..
        } = &mut self.particles;
        id.reserve_exact(room);
        position
            .iter_mut()
            .chain(momentum)
            .chain([charge, &mut self.owed])
            .for_each(|column| column.reserve_exact(room));
    }

    #[inline]
    pub(super) fn push(&mut self, particle: Particle, owed: f64) {
        // Bins are most of a run's memory, so one that is full must not double.
        let ids = &self.particles.id;
        if ids.len() == ids.capacity() {
            self.grow(ids.len() / 8 + 2 * LANES);
        }
        self.particles.push(particle);
        self.owed.push(owed);
    }

    /// Removes a particle, and puts the last in its place.
    pub(super) fn swap_remove(&mut self, index: usize) -> (Particle, f64) {
        (
            self.particles.swap_remove(index),
            self.owed.swap_remove(index),
        )
    }

    /// A bin may have been read from a damaged file.
    pub(super) fn check_lengths(&self) -> Result<(), BeamError> {
        self.particles.check_lengths()?;
        same_length("list of owed kicks", self.particles.len(), self.owed.len())
    }
}
