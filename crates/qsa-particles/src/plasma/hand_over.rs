//! Particles that leave a piece of the grid: for a neighbour, through the wall, or by being too fast.

use super::Tally;
use super::block::{COORDINATES, Particle};
use super::population::{Population, Setting};

/// The flux Σ|Q| of the particles that a plasma has lost since it was loaded.
///
/// Q is a charge a unit length, so a step of Δs loses Δs times as much charge.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Removed {
    /// Those that crossed the wall.
    pub through_wall: f64,
    /// Those whose γ/h passed [the limit](super::Species::with_max_weighting).
    pub too_fast: f64,
}

impl Population {
    pub(super) fn hand_over(&mut self, setting: &Setting) {
        let grid = &setting.grid;
        let mut outgoing = vec![Vec::new(); grid.team().map_or(0, |team| team.size())];
        // The outermost cell is the quietest place for an empty slot's stand-in.
        let parking = grid.radii()[grid.nodes() - 2].midpoint(grid.span().end);
        for (slot, too_fast) in self.chunks.leavers() {
            let Some(particle) = self.store.take(slot, parking) else {
                continue;
            };
            let radius = particle.radius();
            match outgoing.get_mut(grid.owner(radius)) {
                // One whose sub-steps ran out has h = 0.
                _ if too_fast
                    && self.species.hands_over()
                    && particle.predicted[1] > 0.0
                    && radius < grid.radius() =>
                {
                    self.fast.push((particle, setting.travelled));
                }
                _ if too_fast => self.removed.too_fast += particle.flux.abs(),
                Some(parcel) if radius < grid.radius() => {
                    parcel.extend(bytemuck::cast::<_, [f64; COORDINATES]>(particle));
                    if self.species.has_tallies() {
                        let tally = self.tallies.get(slot).copied().unwrap_or_default();
                        parcel.extend(bytemuck::cast_slice::<_, f64>(&[tally]));
                    }
                }
                _ => self.removed.through_wall += particle.flux.abs(),
            }
        }
        for parcel in grid
            .team()
            .map(|team| team.exchange(&outgoing))
            .unwrap_or_default()
        {
            if self.species.has_tallies() {
                for both in parcel.chunks_exact(COORDINATES + size_of::<Tally>() / size_of::<f64>())
                {
                    let (particle, tally) = both.split_at(COORDINATES);
                    self.insert_with_tally(
                        bytemuck::cast_slice(particle)[0],
                        bytemuck::cast_slice(tally)[0],
                    );
                }
            } else {
                for &particle in bytemuck::cast_slice::<_, Particle>(&parcel) {
                    self.store.insert(particle);
                }
            }
        }
    }
}
