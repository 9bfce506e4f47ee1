//! A layer inside the wall that takes up the light which reaches it.

use std::f64::consts::TAU;

use azimodal::ComplexField;
use qsa_grid::RadialGrid;

/// The share of the radius that lies inside an [absorbing wall](crate::EnvelopeSolver::with_absorbing_wall).
pub const CLEAR_SHARE: f64 = 0.8;
/// 2π/2.62, which makes the layer take up light whose transverse wavelength is under its depth.
const STRENGTH: f64 = TAU / 2.62;

/// The first node of this piece of the grid that lies in the layer.
pub(crate) fn first_node(grid: &RadialGrid) -> usize {
    grid.radii()
        .partition_point(|r| *r <= CLEAR_SHARE * grid.radius())
}

/// The rate of absorption rises from zero as depth², so it reflects little, and has a pole at the
/// wall, so nothing is fast enough to cross it.
#[derive(Debug, Clone)]
pub(crate) struct Absorber {
    first: usize,
    /// For each node of the layer: its rate, and the area that this piece owns of it.
    nodes: Vec<(f64, f64)>,
    /// The share of the amplitude that outlasts this step.
    kept: Vec<f64>,
    /// Σ ∫ |a|² d²r that it has taken in this step.
    pub taken: f64,
}

impl Absorber {
    pub fn new(k0: f64, grid: &RadialGrid) -> Self {
        let (first, depth) = (first_node(grid), (1.0 - CLEAR_SHARE) * grid.radius());
        let node = |node: usize| {
            let to_wall = (grid.radius() - grid.radii()[node]) / depth;
            let shape = to_wall.powi(-2) + (2.0 - to_wall).powi(-2) - 2.0;
            let area = if grid.owned().contains(&node) {
                TAU * grid.volumes()[node]
            } else {
                0.0
            };
            (2.0 * (STRENGTH / depth).powi(2) * shape / k0, area)
        };
        Self {
            first,
            nodes: (first..grid.nodes()).map(node).collect(),
            kept: Vec::new(),
            taken: 0.0,
        }
    }

    pub fn begin_step(&mut self, ds: f64) {
        // The floor keeps what is left from being denormal.
        self.kept = self
            .nodes
            .iter()
            .map(|(rate, _)| (-(rate * ds).min(50.0)).exp())
            .collect();
        self.taken = 0.0;
    }

    pub fn apply(&mut self, envelope: &mut ComplexField) {
        for row in envelope.rows_mut() {
            for ((a, kept), (_, area)) in row[self.first..]
                .iter_mut()
                .zip(&self.kept)
                .zip(&self.nodes)
            {
                self.taken += area * (1.0 - kept * kept) * a.norm_sqr();
                *a *= kept;
            }
        }
    }
}
