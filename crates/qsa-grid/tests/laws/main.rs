//! The laws of the grid, its operators and its solvers.

mod geometry;
mod operators;
mod solvers;
mod split;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qsa_grid::RadialGrid;
use qsa_grid::azimodal::{Complex64, ComplexField, Field, RealField, Scalar};

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Uniform and stretched grids.
fn grids(cells: std::ops::Range<usize>) -> impl Strategy<Value = RadialGrid> {
    (0.5..8.0f64, cells, prop::option::of(0.05..0.9f64)).prop_map(|(radius, cells, refinement)| {
        RadialGrid::stretched(
            radius,
            cells,
            refinement.unwrap_or(1.0) * radius / cells as f64,
        )
        .unwrap()
    })
}

/// A rough complex field, and a rough χ whose round part is negative.
fn rough(
    grid: &RadialGrid,
    max_mode: usize,
    seed: u32,
    coupling: f64,
) -> (ComplexField, RealField) {
    let noise =
        |index: usize| ((index as f64 + 0.37).powi(2) * (1.0 + f64::from(seed % 1000))).sin();
    let (mut f, mut chi) = (
        ComplexField::zeros(max_mode, grid.nodes()),
        RealField::zeros(max_mode, grid.nodes()),
    );
    for (index, (f, chi)) in f
        .as_mut_slice()
        .iter_mut()
        .zip(chi.as_mut_slice())
        .enumerate()
    {
        *f = Complex64::new(noise(3 * index), noise(3 * index + 1));
        *chi = noise(3 * index + 2) * if index < grid.nodes() { 1.0 } else { coupling };
    }
    chi.round_mut().iter_mut().for_each(|chi| *chi -= 1.0);
    (f, chi)
}

/// The largest difference, over the largest value of `expected`.
fn difference<T: Scalar>(found: &Field<T>, expected: &Field<T>) -> f64 {
    let mut error = found.clone();
    error.add_scaled(-1.0, expected).unwrap();
    error.max_abs() / expected.max_abs().max(f64::MIN_POSITIVE)
}
