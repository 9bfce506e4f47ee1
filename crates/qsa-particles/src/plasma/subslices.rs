//! Extra slices between two of the grid's, where the plasma moves too quickly for Δξ.

use azimodal::RealField;
use qsa_grid::RadialGrid;

use super::PlasmaError;
use crate::Ponderomotive;

/// No particle's h should change by more than this share in one push.
const LARGEST_CHANGE: f64 = 0.2;
/// This bounds the cost of a slice. Past it, particles take sub-steps of their own.
const MOST_PUSHES: f64 = 64.0;

/// Cuts the way from one of the grid's slices to the next into as many pushes as the plasma needs.
///
/// Where a bubble closes, h → 0 and the sheath crosses many cells in one slice. Sub-stepping the
/// particles alone is not enough, since the fields change as fast as they do. So the fields are
/// solved on the extra slices too, with the drivers interpolated.
///
/// ```
/// use qsa_particles::plasma::Subslices;
///
/// let mut subslices = Subslices::new(&qsa_grid::RadialGrid::uniform(4.0, 40)?, 0, 0.1);
/// subslices.depart();
/// // h would change by 80 % over Δξ, so the way is cut in four.
/// assert_eq!(subslices.next_length(8.0), 0.025);
/// assert!(!subslices.has_arrived());
/// # Ok::<(), qsa_grid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subslices {
    grid: RadialGrid,
    spacing: f64,
    /// The share of Δξ that is left to go.
    left: f64,
    /// The drivers on the slice that was left, or zero.
    intensity: RealField,
    density: RealField,
}

impl Subslices {
    /// For slices `spacing` apart, with the plasma on one of them.
    pub fn new(grid: &RadialGrid, max_mode: usize, spacing: f64) -> Self {
        let zeros = RealField::zeros(max_mode, grid.nodes());
        Self {
            grid: grid.clone(),
            spacing,
            left: 0.0,
            intensity: zeros.clone(),
            density: zeros,
        }
    }

    /// Returns to the front of the window.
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
    /// `rate` is [`Plasma::rate`](super::Plasma::rate).
    pub fn next_length(&mut self, rate: f64) -> f64 {
        let wanted = (rate * self.spacing / LARGEST_CHANGE).min(MOST_PUSHES);
        let share = self.left / (self.left * wanted - 1e-6).ceil().max(1.0);
        self.left -= share;
        share * self.spacing
    }

    /// Keeps the drivers of the slice that was just left, if they will be needed.
    ///
    /// # Errors
    /// If a field has other harmonics or nodes.
    pub fn remember(
        &mut self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(), PlasmaError> {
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
    ///
    /// # Errors
    /// If a field has other harmonics or nodes.
    pub fn drivers(
        &self,
        laser: Option<&Ponderomotive>,
        beams: Option<&RealField>,
    ) -> Result<(Option<Ponderomotive>, Option<RealField>), PlasmaError> {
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
            Ok::<_, PlasmaError>(Some(blend))
        };
        let mut potential = None;
        if let Some(intensity) = blend((&self.intensity, laser.map(Ponderomotive::intensity)))? {
            potential
                .insert(Ponderomotive::new(&self.grid, intensity.max_mode()))
                .set(&intensity)?;
        }
        Ok((potential, blend((&self.density, beams))?))
    }
}
