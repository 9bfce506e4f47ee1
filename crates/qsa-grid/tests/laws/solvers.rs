use faer::Mat;
use faer::linalg::solvers::Solve;
use proptest::prelude::*;
use qsa_grid::azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::{Error, Helmholtz, RadialGrid, Wall};

use crate::{config, difference, grids, rough};

/// Solves (∇⊥² + shift + χ) f = source densely, with the matrix made by applying the operator.
fn dense(
    grid: &RadialGrid,
    spin: i32,
    wall: Wall,
    shift: Complex64,
    chi: &RealField,
    source: &ComplexField,
) -> ComplexField {
    let (max_mode, nodes, size) = (source.max_mode(), grid.nodes(), source.as_slice().len());
    let order = |index: usize| (index as i32 / nodes as i32 - max_mode as i32 + spin).abs();
    let at_wall = |index: usize| index % nodes == nodes - 1;
    let is_zero = |index: usize| match order(index) {
        0 => at_wall(index),
        _ => index.is_multiple_of(nodes) || (at_wall(index) && wall == Wall::Zero),
    };
    let mut matrix = Mat::<Complex64>::identity(size, size);
    for column in (0..size).filter(|&column| !is_zero(column)) {
        let (mut unit, mut image) = (
            ComplexField::zeros(max_mode, nodes),
            ComplexField::zeros(max_mode, nodes),
        );
        unit.as_mut_slice()[column] = Complex64::ONE;
        grid.add_laplacian(1.0, &unit, spin, &mut image).unwrap();
        image.add_real_product(1.0, chi, &unit).unwrap();
        image.add_scaled(shift, &unit).unwrap();
        if at_wall(column) {
            image.as_mut_slice()[column] -= f64::from(order(column)) / grid.volumes()[nodes - 1];
        }
        (0..size)
            .filter(|&row| !is_zero(row))
            .for_each(|row| matrix[(row, column)] = image.as_slice()[row]);
    }
    let right = Mat::from_fn(size, 1, |row, _| {
        if is_zero(row) {
            Complex64::ZERO
        } else {
            source.as_slice()[row]
        }
    });
    let (solution, mut field) = (matrix.partial_piv_lu().solve(right), source.clone());
    field
        .as_mut_slice()
        .iter_mut()
        .enumerate()
        .for_each(|(row, value)| *value = solution[(row, 0)]);
    field
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn banded_solves_agree_with_a_dense_one(
        grid in grids(2..14), max_mode in 0..3usize, spin in -1..3, seed: u32,
        wall in prop::sample::select(vec![Wall::Open, Wall::Zero]),
        coupling in prop::sample::select(vec![0.0, 0.1, 30.0]),
    ) {
        let ((source, chi), shift) = (rough(&grid, max_mode, seed, coupling), Complex64::new(-0.3, 0.8));
        let expected = dense(&grid, spin, wall, shift, &chi, &source);
        let (mut solver, mut f) = (Helmholtz::new(&grid, max_mode, spin, wall), source.clone());
        prop_assert!(difference(&solver.solve_direct(shift, &chi, &source)?, &expected) < 1e-10);
        let solved = solver.solve_coupled(shift, &chi, &source, 1e-12, &mut f)?;
        prop_assert!(difference(&f, &expected) < 1e-10);
        prop_assert!(coupling > 1.0 || !solved.direct);
        prop_assert_eq!(solved.iterations == 1, max_mode == 0);
    }

    #[test]
    fn a_real_field_is_solved_as_a_complex_one(grid in grids(2..14), max_mode in 0..4usize, seed: u32) {
        let (_, mut f) = rough(&grid, max_mode, seed, 1.0);
        let none = RealField::zeros(max_mode, grid.nodes());
        let expected = dense(&grid, 0, Wall::Open, Complex64::ZERO, &none, &(&f).into());
        Helmholtz::poisson(&grid, max_mode, 0).solve_real(&mut f)?;
        prop_assert!(difference(&(&f).into(), &expected) < 1e-10);
    }

    #[test]
    fn an_open_wall_gives_the_field_of_free_space(order in 1..4i32, refinement in 0.2..1.0f64) {
        // f = rⁿ/(1 + r⁸)^(n/4) falls as r⁻ⁿ, and its source is confined near r = 1.
        let n = f64::from(order);
        let exact = |r: f64| r.powi(order) * (1.0 + r.powi(8)).powf(-0.25 * n);
        let source = |r: f64| -4.0 * n * (n + 4.0) * r.powi(6) * exact(r) / (1.0 + r.powi(8)).powi(2);
        let [coarse, fine] = [100, 200].map(|cells| {
            let grid = RadialGrid::stretched(6.0, cells, refinement * 6.0 / cells as f64).unwrap();
            let sample = |f: &dyn Fn(f64) -> f64| ComplexField::project(0, grid.nodes(), 1, |node, _| f(grid.radii()[node]).into());
            let mut f = sample(&source).unwrap();
            Helmholtz::poisson(&grid, 0, order).solve(&mut f).unwrap();
            difference(&f, &sample(&exact).unwrap())
        });
        prop_assert!(coarse < 0.02 && coarse / fine > 3.5, "{} then {}", coarse, fine);
    }
}

#[test]
fn strong_coupling_falls_back_on_the_direct_solve() {
    let grid = RadialGrid::uniform(6.0, 12).unwrap();
    let (source, chi) = rough(&grid, 2, 5, 30.0);
    let solved = Helmholtz::poisson(&grid, 2, 1).solve_coupled(
        0.0,
        &chi,
        &source,
        1e-8,
        &mut source.clone(),
    );
    assert!(solved.is_ok_and(|solved| solved.direct && solved.iterations < 5));
}

#[test]
fn bad_input_is_an_error() {
    let grid = RadialGrid::uniform(6.0, 12).unwrap();
    let ((mut source, mut chi), mut solver) =
        (rough(&grid, 1, 5, 0.1), Helmholtz::poisson(&grid, 1, 1));
    assert!(matches!(
        solver.solve(&mut ComplexField::zeros(1, 12)),
        Err(Error::Field(_))
    ));
    assert!(matches!(
        solver.factor(0.0, Some(&[0.0; 3])),
        Err(Error::Field(_))
    ));
    assert!(matches!(
        solver.solve_real(&mut chi),
        Err(Error::Parameter { .. })
    ));
    assert!(matches!(
        solver.solve_coupled(0.0, &chi, &source, -1.0, &mut source.clone()),
        Err(Error::Parameter { .. })
    ));
    source.round_mut()[4] = f64::NAN.into();
    assert_eq!(
        solver.solve_coupled(0.0, &chi, &source, 1e-6, &mut source.clone()),
        Err(Error::NotFinite)
    );
}

#[test]
fn the_tolerance_is_relative_to_the_solution() {
    let grid = RadialGrid::uniform(6.0, 12).unwrap();
    let [small, large] = [1e-9, 1e9].map(|scale| {
        let (mut source, chi) = rough(&grid, 2, 5, 0.1);
        source.scale(scale);
        let mut f = ComplexField::zeros(2, grid.nodes());
        Helmholtz::poisson(&grid, 2, 1)
            .solve_coupled(0.0, &chi, &source, 1e-8, &mut f)
            .unwrap()
    });
    assert!(small == large && small.iterations > 3 && !small.direct);
}
