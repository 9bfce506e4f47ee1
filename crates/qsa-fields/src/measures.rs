//! Numbers that tell how well a wake is resolved.

use std::f64::consts::TAU;

use azimodal::RealField;
use qsa_grid::RadialGrid;

use crate::SliceFields;

impl SliceFields {
    /// ∫ (E_z² + B_z² + W²)/2 d²r: the field energy that crosses the slice for each unit of s.
    /// Every member of a team must call it.
    ///
    /// ```
    /// let grid = qsa_fields::qsa_grid::RadialGrid::uniform(2.0, 20)?;
    /// let mut fields = qsa_fields::SliceFields::zeros(0, grid.nodes());
    /// fields.e_z.round_mut().fill(1.0);
    /// assert!((fields.energy_flux(&grid) - std::f64::consts::TAU).abs() < 1e-12);
    /// # Ok::<(), qsa_fields::Error>(())
    /// ```
    pub fn energy_flux(&self, grid: &RadialGrid) -> f64 {
        let mean_square = |field: &RealField, node: usize| {
            2.0 * field.rows().map(|row| row[node].powi(2)).sum::<f64>()
                - field.round()[node].powi(2)
        };
        let at = |node: usize| {
            let across: f64 = self.wake.rows().map(|row| row[node].norm_sqr()).sum();
            across + mean_square(&self.e_z, node) + mean_square(&self.b_z, node)
        };
        let mut sum = [grid
            .owned()
            .map(|node| grid.volumes()[node] * at(node))
            .sum::<f64>()];
        grid.sum(&mut sum);
        0.5 * TAU * sum[0]
    }

    /// The amplitude of the largest ripple from node to node in the round part of E_z: a sixteenth
    /// of its fourth difference, in which a smooth field has no part.
    pub fn ripple(&self) -> f64 {
        let fourth = |e: &[f64]| (e[0] + e[4] - 4.0 * (e[1] + e[3]) + 6.0 * e[2]).abs() / 16.0;
        self.e_z.round().windows(5).map(fourth).fold(0.0, f64::max)
    }
}
