//! The scheme of Li et al.: its real penta-diagonal system, and its appendices A and B.

use faer::Mat;
use faer::linalg::solvers::Solve;
use ndarray::{Array3, s};
use pgc_envelope::azimodal::{Complex64, ComplexField, RealField};
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

const CELLS: usize = 8;
const DR: f64 = 0.4;
const DXI: f64 = 0.2;
const SLICES: usize = 4;
const MAX_MODE: usize = 2;

/// β⁻, α and β⁺ of Δₘ.
fn stencil(m: usize, node: usize) -> [f64; 3] {
    let i = node as f64;
    let stencil = match node {
        0 => [0.0, 4.0, 4.0],
        _ => [1.0 - 0.5 / i, 2.0 + (m as f64 / i).powi(2), 1.0 + 0.5 / i],
    };
    stencil.map(|entry| entry / (DR * DR))
}

/// Solves the system for one row of the real and imaginary parts, whose unknowns alternate.
fn penta_diagonal(m: usize, k0: f64, ds: f64, right: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let mut matrix = Mat::<f64>::identity(2 * CELLS, 2 * CELLS);
    let mut known = Mat::<f64>::zeros(2 * CELLS, 1);
    for node in usize::from(m > 0)..CELLS {
        let [below, alpha, above] = stencil(m, node);
        for part in 0..2 {
            let row = 2 * node + part;
            matrix[(row, row)] = ds * alpha / 4.0 + 1.5 / DXI;
            matrix[(row, row ^ 1)] = if part == 0 { -k0 } else { k0 };
            if node > 0 {
                matrix[(row, row - 2)] = -ds * below / 4.0;
            }
            if node + 1 < CELLS {
                matrix[(row, row + 2)] = -ds * above / 4.0;
            }
            known[(row, 0)] = right(part, node);
        }
    }
    matrix.partial_piv_lu().solve(known)
}

/// One step as the paper writes it, in the harmonics of Re a and Im a.
fn paper_step(
    a: &Array3<Complex64>,
    chi: &RealField,
    k0: f64,
    ds: f64,
    passes: usize,
) -> Array3<Complex64> {
    let zeros = [(); 2].map(|()| RealField::zeros(MAX_MODE, CELLS + 1));
    let (mut old, mut new) = (vec![zeros.clone(); 2], vec![zeros; 2]);
    let mut result = a.clone();
    for (slice, mut rows) in result.outer_iter_mut().enumerate() {
        old.push(ComplexField::from_view(rows.view()).unwrap().split().into());
        let j = slice + 2;
        let mut guess = old[j].clone();
        for _ in 0..passes {
            let products = [&old[j], &guess].map(|a| a.each_ref().map(|a| chi.product(a).unwrap()));
            for row in 0..=2 * MAX_MODE {
                let m = row.div_ceil(2);
                let solution = penta_diagonal(m, k0, ds, |part, node| {
                    let at = |a: &[RealField; 2]| a[part].view()[[row, node]];
                    let ([below, alpha, above], line) = (stencil(m, node), old[j][part].view());
                    let laplacian = below * line[[row, node.saturating_sub(1)]]
                        - alpha * line[[row, node]]
                        + above * line[[row, node + 1]];
                    let carrier = [-k0, k0][part] * old[j][1 - part].view()[[row, node]];
                    ds / 4.0 * (laplacian + at(&products[0]) + at(&products[1]))
                        + carrier
                        + (4.0 * at(&new[j - 1]) - at(&new[j - 2])) / (2.0 * DXI)
                        + (3.0 * at(&old[j]) - 4.0 * at(&old[j - 1]) + at(&old[j - 2]))
                            / (2.0 * DXI)
                });
                for unknown in 0..2 * CELLS {
                    guess[unknown % 2].view_mut()[[row, unknown / 2]] = solution[(unknown, 0)];
                }
            }
        }
        let mut field = ComplexField::zeros(MAX_MODE, CELLS + 1);
        field.assign_parts(&guess[0], &guess[1]).unwrap();
        rows.assign(&field.view());
        new.push(guess);
    }
    result
}

fn on_small_grid(k0: f64, values: &Array3<Complex64>, scheme: Scheme) -> Envelope {
    let window = window(0.0, values.dim().0 as f64 * DXI, values.dim().0);
    let envelope = Envelope::from_array(
        linear(k0),
        &grid(DR * CELLS as f64, CELLS),
        window,
        values.view(),
    );
    envelope.unwrap().with_scheme(scheme)
}

const CONVERGED: Scheme = Scheme::new(Iteration::Converged, XiDerivative::Backward);

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn complex_tridiagonal_equals_the_real_penta_diagonal(
        a in noise((SLICES, 2 * MAX_MODE + 1, CELLS + 1)),
        chi in noise((1, 2 * MAX_MODE + 1, CELLS + 1)),
        k0 in 5.0..40.0,
        ds in 0.5..5.0,
        passes in 1_usize..4,
    ) {
        let chi = chi.mapv(|chi| chi.re);
        let field = RealField::from_view(chi.slice(s![0, .., ..])).unwrap();
        for (scheme, passes, tolerance) in [(Scheme::paper(passes), passes, 1e-13), (CONVERGED, 40, 1e-9)] {
            let mut envelope = on_small_grid(k0, &a, scheme);
            envelope.advance_through(ds, chi.broadcast(a.dim()).unwrap()).unwrap();
            prop_assert!(distance(&envelope.to_array(), &paper_step(&a, &field, k0, ds, passes)) < tolerance);
        }
    }
}

#[test]
fn iteration_shrinks_its_error_by_the_ratio_of_appendix_a() {
    // One very wide slice has k⊥ = 0, where the bound is reached.
    let (k0, dxi, chi) = (10.0, 0.2, -2.0);
    let start = Envelope::new(
        &gaussian(k0, 1e4, 1.0),
        &grid(5e4, 20),
        window(0.0, dxi, 1),
        0,
    )
    .unwrap();
    let limit = 4.0 * (k0 * k0 * dxi * dxi + 2.25_f64).sqrt() / (-chi * dxi);
    for expected in [0.3, 0.95, 1.05] {
        let ds = expected * limit;
        let step =
            |scheme| propagate(start.clone().with_scheme(scheme), 1, ds, |_, _, _| chi).to_array();
        let error = |passes| distance(&step(Scheme::paper(passes)), &step(CONVERGED));
        assert!((iteration_ratio(k0, dxi, ds, chi) - expected).abs() < 1e-14);
        assert!((error(6) / error(5) - expected).abs() < 1e-5);
    }
}

#[test]
fn a_plane_wave_grows_by_the_factor_of_appendix_b() {
    let (k0, dxi, chi, slices) = (8.0, 0.1, -1.5, 600);
    for (ds, turn) in [
        (10.0, 0.0),
        (10.0, -0.5),
        (30.0, 2.0),
        (1000.0, 0.7),
        (1e6, -3.0),
    ] {
        let wave = |(slice, _, node)| Complex64::cis(turn * slice as f64) * f64::from(node < 4);
        let values = Array3::from_shape_fn((slices, 1, 5), wave);
        let window = window(0.0, dxi * slices as f64, slices);
        let start = Envelope::from_array(linear(k0), &grid(1e8, 4), window, values.view()).unwrap();
        let end = propagate(start.with_scheme(CONVERGED), 1, ds, |_, _, _| chi).to_array();

        let back = Complex64::cis(-turn);
        let derivative = Complex64::new(0.0, k0) + (3.0 - 4.0 * back + back * back) / (2.0 * dxi);
        let factor = (derivative + ds * chi / 4.0) / (derivative - ds * chi / 4.0);
        let measured = end[[slices - 1, 0, 0]] / values[[slices - 1, 0, 0]];
        assert!(
            (measured - factor).norm() < 1e-9,
            "{measured} against {factor}"
        );
        assert!(measured.norm() <= 1.0 + 1e-9);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn no_step_is_too_long_in_a_uniform_plasma(
        a in noise((24, 3, CELLS + 1)),
        k0 in 1.0..50.0,
        decades in -1.0..5.0_f64,
        density in 0.0..20.0_f64,
    ) {
        let grid = grid(DR * CELLS as f64, CELLS);
        let norm = |envelope: &Envelope| -> f64 {
            let values = envelope.to_array();
            values.indexed_iter().map(|((_, _, node), a)| a.norm_sqr() * grid.volumes()[node]).sum()
        };
        let mut envelope = on_small_grid(k0, &a, CONVERGED);
        for _ in 0..10 {
            let before = norm(&envelope);
            envelope.advance(10_f64.powf(decades), |_, _, _| -density).unwrap();
            prop_assert!(norm(&envelope) <= before * (1.0 + 1e-12));
        }
    }
}
