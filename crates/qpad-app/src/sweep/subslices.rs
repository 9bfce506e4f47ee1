//! Extra slices between two of the grid's, where the plasma moves too quickly for Δξ.
//!
//! Where a bubble closes, h → 0 and the sheath crosses many cells in one slice. Sub-stepping the
//! particles alone is not enough, since the fields change as fast as they do. So the fields are
//! solved on the extra slices too, with the drivers interpolated.

use azimodal::RealField;
use qsa_deck::Run;
use qsa_grid::RadialGrid;
use qsa_particles::Ponderomotive;

use super::error::Fault;

/// No particle's h should change by more than this share in one push.
const LARGEST_CHANGE: f64 = 0.2;
/// This bounds the cost of a slice. Past it, particles take sub-steps of their own.
const MOST_PUSHES: f64 = 64.0;

#[derive(Debug)]
pub(super) struct Subslices {
    grid: RadialGrid,
    spacing: f64,
    /// The share of Δξ that is left to go.
    left: f64,
    /// The drivers on the slice that was left, or zero.
    intensity: RealField,
    density: RealField,
}

impl Subslices {
    pub fn new(run: &Run, grid: &RadialGrid) -> Self {
        let zeros = RealField::zeros(run.max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            spacing: run.xi.spacing(),
            left: 0.0,
            intensity: zeros.clone(),
            density: zeros,
        }
    }

    pub fn reset(&mut self) {
        self.left = 0.0;
    }

    /// The plasma sets out from one of the grid's slices.
    pub fn depart(&mut self) {
        self.left = 1.0;
    }

    /// Whether the plasma is on one of the grid's slices.
    pub fn has_arrived(&self) -> bool {
        self.left == 0.0
    }

    /// Goes on by one of as many equal pushes as the rest of the way needs, and gives its length.
    pub fn next_length(&mut self, pace: f64) -> f64 {
        let wanted = (pace * self.spacing / LARGEST_CHANGE).min(MOST_PUSHES);
        let share = self.left / (self.left * wanted - 1e-6).ceil().max(1.0);
        self.left -= share;
        share * self.spacing
    }

    /// Keeps the drivers of the slice that was just left, if they will be needed.
    pub fn remember(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), Fault> {
        if !self.has_arrived() {
            for (kept, given) in [
                (&mut self.intensity, laser.map(Ponderomotive::intensity)),
                (&mut self.density, beams),
            ] {
                kept.clear();
                given.map(|given| kept.assign(given)).transpose()?;
            }
        }
        Ok(())
    }

    /// The drivers where the plasma is, given those on the slice that it is heading for.
    pub fn drivers(
        &self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(Option<Ponderomotive>, Option<RealField>), Fault> {
        let blend = |(kept, given): (&RealField, Option<&RealField>)| {
            let mut size = [kept.max_abs()];
            self.grid.max(&mut size);
            if size == [0.0] && given.is_none() {
                return Ok(None);
            }
            let mut blend = kept.clone();
            blend.scale(self.left);
            given
                .map(|given| blend.add_scaled(1.0 - self.left, given))
                .transpose()?;
            Ok::<_, Fault>(Some(blend))
        };
        let mut felt = None;
        if let Some(intensity) = blend((&self.intensity, laser.map(Ponderomotive::intensity)))? {
            felt.insert(Ponderomotive::new(&self.grid, intensity.max_mode()))
                .set(&intensity)?;
        }
        Ok((felt, blend((&self.density, beams))?))
    }
}
