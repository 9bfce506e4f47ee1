use approx::assert_relative_eq;
use proptest::prelude::*;
use qsa_grid::azimodal::{Complex64, ComplexField};
use qsa_grid::{Error, RadialGrid};

use crate::{config, difference, grids, rough};

type Operator = fn(&RadialGrid, f64, &ComplexField, i32, &mut ComplexField) -> Result<(), Error>;

/// The harmonics of a function of z = x + iy, as a field of the given spin.
fn sample(grid: &RadialGrid, spin: i32, f: impl Fn(Complex64) -> Complex64) -> ComplexField {
    let at = |node: usize, phi: f64| {
        f(Complex64::from_polar(grid.radii()[node], phi)) * Complex64::cis(-f64::from(spin) * phi)
    };
    ComplexField::project(3, grid.nodes(), 32, at).unwrap()
}

/// The root mean square error over the plane of an operator on a displaced Gaussian.
fn error(grid: &RadialGrid, operator: Operator, spin: i32, step: i32, centre: Complex64) -> f64 {
    let gaussian = |z: Complex64| Complex64::from((-(z - centre).norm_sqr()).exp());
    let mut sum = sample(grid, spin + step, |z| {
        gaussian(z)
            * match step {
                1 => -2.0 * (z - centre),
                -1 => -2.0 * (z - centre).conj(),
                _ => (4.0 * (z - centre).norm_sqr() - 4.0).into(),
            }
    });
    operator(grid, -1.0, &sample(grid, spin, gaussian), spin, &mut sum).unwrap();
    grid.integrate(|node| sum.rows().map(|row| row[node].norm_sqr()).sum())
        .sqrt()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, ..config() })]

    #[test]
    fn derivatives_are_second_order(
        spin in 0..3, refinement in prop::sample::select(vec![1.0, 0.2]), x in -0.5..0.5f64, y in 0.2..0.5f64,
    ) {
        let operators: [(Operator, i32); 3] =
            [(RadialGrid::add_gradient, 1), (RadialGrid::add_divergence, -1), (RadialGrid::add_laplacian, 0)];
        for (operator, step) in operators {
            let [coarse, fine] = [60, 120].map(|cells| {
                let grid = RadialGrid::stretched(6.0, cells, refinement * 6.0 / cells as f64).unwrap();
                error(&grid, operator, spin, step, Complex64::new(x, y))
            });
            prop_assert!(coarse < 0.03 && coarse / fine > 3.5, "step {}: {} then {}", step, coarse, fine);
        }
    }

    #[test]
    fn a_linear_flow_has_its_divergence_at_every_node(grid in grids(2..40)) {
        let (flow, mut found) = (sample(&grid, 1, |z| z), sample(&grid, 0, |_| Complex64::ZERO));
        grid.add_divergence(1.0, &flow, 1, &mut found)?;
        prop_assert!(difference(&found, &sample(&grid, 0, |_| 2.0.into())) < 1e-11);
        found.clear();
        grid.add_gradient(1.0, &sample(&grid, 0, |z| z.conj()), 0, &mut found)?;
        prop_assert!(difference(&found, &sample(&grid, 1, |_| 2.0.into())) < 1e-11);
    }

    #[test]
    fn smoothing_keeps_the_integral(grid in grids(2..40), seed: u32) {
        let (_, before) = rough(&grid, 1, seed, 1.0);
        let mut after = before.clone();
        grid.smooth(&mut after, |row| row.div_ceil(2) as isize)?;
        let [before_total, after_total] = [&before, &after].map(|f| grid.integrate(|node| f.round()[node]));
        assert_relative_eq!(before_total, after_total, max_relative = 1e-12);
        prop_assert_eq!(after.coefficient(1, 0), Some(Complex64::ZERO));
    }
}

#[test]
fn smoothing_is_one_two_one_far_from_the_axis() {
    let grid = RadialGrid::uniform(1.0, 1000).unwrap();
    let mut spike = qsa_grid::azimodal::RealField::zeros(0, grid.nodes());
    spike.round_mut()[900] = 4.0;
    grid.smooth(&mut spike, |_| 0).unwrap();
    assert_relative_eq!(
        spike.round()[898..903],
        [0.0, 1.0, 2.0, 1.0, 0.0][..],
        epsilon = 1e-3
    );
}

#[test]
fn only_order_zero_stays_on_the_axis() {
    let grid = RadialGrid::uniform(1.0, 4).unwrap();
    let (mut f, _) = rough(&grid, 2, 1, 0.0);
    grid.regularize_axis(&mut f, 1);
    let kept: Vec<isize> = f
        .modes()
        .filter(|&m| f.harmonic(m).unwrap()[0] != Complex64::ZERO)
        .collect();
    assert_eq!(kept, [-1]);
}
