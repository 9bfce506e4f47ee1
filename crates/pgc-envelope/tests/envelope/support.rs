use ndarray::Array3;
use pgc_envelope::azimodal::Complex64;
use pgc_envelope::qsa_grid::{RadialGrid, XiGrid};
use pgc_envelope::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Default::default()
    }
}

pub fn schemes() -> impl Strategy<Value = Scheme> {
    let backward = Scheme::new(Iteration::Converged, XiDerivative::Backward);
    prop::sample::select(vec![Scheme::default(), Scheme::paper(3), backward])
}

pub fn grid(radius: f64, cells: usize) -> RadialGrid {
    RadialGrid::uniform(radius, cells).unwrap()
}

pub fn window(front: f64, back: f64, slices: usize) -> XiGrid {
    XiGrid::new(front, back, slices).unwrap()
}

pub fn linear(k0: f64) -> Carrier {
    Carrier::new(k0, Polarization::Linear).unwrap()
}

/// a₀ = 1 at its focus, and Gaussian along ξ.
pub fn laguerre(k0: f64, waist: f64, duration: f64, p: u32, l: i32) -> Pulse {
    let beam = Transverse::laguerre_gauss(1.0, waist, 0.0, p, l, Normalization::Peak).unwrap();
    Pulse::new(k0, beam, Longitudinal::gaussian(duration).unwrap()).unwrap()
}

pub fn gaussian(k0: f64, waist: f64, duration: f64) -> Pulse {
    laguerre(k0, waist, duration, 0, 0)
}

/// Noise that is zero where the boundary conditions say so.
pub fn noise(shape: (usize, usize, usize)) -> impl Strategy<Value = Array3<Complex64>> {
    let value = (-1.0..1.0, -1.0..1.0).prop_map(|(re, im)| Complex64::new(re, im));
    prop::collection::vec(value, shape.0 * shape.1 * shape.2).prop_map(move |values| {
        let mut values = Array3::from_shape_vec(shape, values).unwrap();
        for ((_, row, node), value) in values.indexed_iter_mut() {
            if node == shape.2 - 1 || (node == 0 && row != shape.1 / 2) {
                *value = Complex64::ZERO;
            }
        }
        values
    })
}

pub fn largest(values: &Array3<Complex64>) -> f64 {
    assert!(values.iter().all(|value| value.is_finite()));
    values.iter().map(|value| value.norm()).fold(0.0, f64::max)
}

pub fn distance(a: &Array3<Complex64>, b: &Array3<Complex64>) -> f64 {
    largest(&(a - b))
}

pub fn propagate(
    mut envelope: Envelope,
    steps: usize,
    ds: f64,
    chi: impl Fn(f64, f64, f64) -> f64,
) -> Envelope {
    for _ in 0..steps {
        envelope.advance(ds, &chi).unwrap();
    }
    envelope
}

/// χ of the channel that guides the spot `waist`.
pub fn channel(waist: f64) -> impl Fn(f64, f64, f64) -> f64 + Copy {
    move |r, _, _| -1.0 - 4.0 * r * r / waist.powi(4)
}

#[track_caller]
pub fn assert_second_order(errors: &[f64]) {
    for pair in errors.windows(2) {
        let order = (pair[0] / pair[1]).log2();
        assert!((1.8..2.3).contains(&order), "order {order} in {errors:?}");
    }
}
