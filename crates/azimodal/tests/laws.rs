//! The laws of harmonics, held against sums in real space.

use azimodal::ndarray::Array2;
use azimodal::{Complex64, ComplexField, Error, RealField};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Odd, so that vector loops have a remainder.
const NODES: usize = 11;

#[derive(Clone, Debug)]
struct Fields {
    real: [RealField; 2],
    complex: [ComplexField; 3],
}

fn fields() -> impl Strategy<Value = Fields> {
    (0..5usize).prop_flat_map(|max_mode| {
        let shape = (2 * max_mode + 1, NODES);
        prop::collection::vec(-1.0..1.0f64, 8 * shape.0 * NODES).prop_map(move |numbers| {
            let mut numbers = numbers.into_iter();
            let mut next = move || numbers.next().unwrap();
            let real = [(); 2].map(|()| Array2::from_shape_simple_fn(shape, &mut next));
            let complex = [(); 3]
                .map(|()| Array2::from_shape_simple_fn(shape, || Complex64::new(next(), next())));
            Fields {
                real: real.map(|rows| RealField::from_view(rows.view()).unwrap()),
                complex: complex.map(|rows| ComplexField::from_view(rows.view()).unwrap()),
            }
        })
    })
}

fn at(field: &ComplexField, node: usize, phi: f64) -> Complex64 {
    field.evaluate(node, phi).unwrap()
}

fn real_at(field: &RealField, node: usize, phi: f64) -> f64 {
    field.evaluate(node, phi).unwrap()
}

/// Checks that `field` is the harmonics up to M of `expected`, which may reach 2M.
#[track_caller]
fn assert_is(field: &ComplexField, expected: impl FnMut(usize, f64) -> Complex64) {
    let max_mode = field.max_mode();
    let projected = ComplexField::project(max_mode, NODES, 3 * max_mode + 1, expected).unwrap();
    let errors = field
        .as_slice()
        .iter()
        .zip(projected.as_slice())
        .map(|(a, b)| (a - b).norm());
    let error: f64 = errors.sum();
    assert!(error < 1e-11, "off by {error}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn projection_undoes_evaluation(Fields { real: [r, _], complex: [f, ..] } in fields()) {
        assert_is(&f, |node, phi| at(&f, node, phi));
        let angles = 2 * r.max_mode() + 1;
        let mut again = RealField::project(r.max_mode(), NODES, angles, |n, phi| real_at(&r, n, phi))?;
        again.add_scaled(-1.0, &r)?;
        prop_assert!(again.max_abs() < 1e-13);
    }

    #[test]
    fn convolution_is_the_product_in_real_space(
        Fields { real: [r, s], complex: [f, g, start] } in fields(),
        factor in -2.0..2.0f64,
    ) {
        assert_is(&f.product(&g)?, |n, phi| at(&f, n, phi) * at(&g, n, phi));
        assert_is(&(&r.product(&s)?).into(), |n, phi| (real_at(&r, n, phi) * real_at(&s, n, phi)).into());

        let added = |add: &dyn Fn(&mut ComplexField) -> Result<(), Error>, term: &dyn Fn(usize, f64) -> Complex64| {
            let mut sum = start.clone();
            add(&mut sum).unwrap();
            assert_is(&sum, |n, phi| at(&start, n, phi) + factor * term(n, phi));
        };
        added(&|sum| sum.add_scaled(factor, &f), &|n, phi| at(&f, n, phi));
        added(&|sum| sum.add_product(factor, &f, &g), &|n, phi| at(&f, n, phi) * at(&g, n, phi));
        added(&|sum| sum.add_conjugate_product(factor, &f, &g), &|n, phi| at(&f, n, phi) * at(&g, n, phi).conj());
        added(&|sum| sum.add_real_product(factor, &r, &g), &|n, phi| real_at(&r, n, phi) * at(&g, n, phi));
        added(&|sum| sum.add_coupling(factor, &r, &g), &|n, phi| (real_at(&r, n, phi) - r.round()[n]) * at(&g, n, phi));

        let mut sum = r.clone();
        sum.add_squared_modulus(factor, &f)?;
        assert_is(&(&sum).into(), |n, phi| (real_at(&r, n, phi) + factor * at(&f, n, phi).norm_sqr()).into());
    }

    #[test]
    fn rotation_moves_the_pattern(Fields { real: [r, _], complex: [f, ..] } in fields(), angle in -7.0..7.0f64) {
        let (mut turned, mut turned_real) = (f.clone(), r.clone());
        turned.rotate(angle);
        turned_real.rotate(angle);
        assert_is(&turned, |n, phi| at(&f, n, phi - angle));
        assert_is(&(&turned_real).into(), |n, phi| real_at(&r, n, phi - angle).into());
    }

    #[test]
    fn parts_join_and_split(Fields { real: [r, s], complex: [mut f, g, _] } in fields()) {
        f.assign_parts(&r, &s)?;
        assert_is(&f, |n, phi| Complex64::new(real_at(&r, n, phi), real_at(&s, n, phi)));
        let (re, im) = g.split();
        assert_is(&g, |n, phi| Complex64::new(real_at(&re, n, phi), real_at(&im, n, phi)));
        f.assign(&g)?;
        f.scale(Complex64::I);
        assert_is(&f, |n, phi| Complex64::I * at(&g, n, phi));
    }

    #[test]
    fn coefficients_and_sizes_agree_with_the_complex_form(Fields { real: [r, _], .. } in fields()) {
        let (complex, past) = (ComplexField::from(&r), r.max_mode() + 1);
        for m in complex.modes() {
            let row = complex.harmonic(m).unwrap();
            prop_assert_eq!(r.coefficient(m, 3), Some(row[3]));
            let largest = row.iter().map(|f| f.re.abs().max(f.im.abs())).fold(0.0, f64::max);
            prop_assert_eq!(r.max_abs_of(m.unsigned_abs()), largest);
        }
        prop_assert_eq!(r.max_abs(), (0..past).map(|m| r.max_abs_of(m)).fold(0.0, f64::max));
        prop_assert_eq!(r.max_abs_of(past), 0.0);
        prop_assert!(r.coefficient(past as isize, 0).is_none() && complex.harmonic(past as isize).is_none());
        prop_assert!(r.evaluate(NODES, 0.0).is_none() && complex.evaluate(NODES, 0.0).is_none());
    }
}

#[test]
fn nan_is_the_largest_value() {
    let mut field = RealField::zeros(1, NODES);
    field.view_mut()[[0, 0]] = f64::INFINITY;
    field.view_mut()[[2, 5]] = -f64::NAN;
    assert!(field.max_abs().is_nan());
    field.clear();
    assert_eq!(field.max_abs(), 0.0);
}

#[test]
fn misfits_are_errors() {
    let (f, wider) = (ComplexField::zeros(1, 4), ComplexField::zeros(2, 4));
    assert_eq!(
        f.product(&wider),
        Err(Error::Shape {
            expected: (3, 4),
            found: (5, 4)
        })
    );
    assert_eq!(
        RealField::from_view(Array2::zeros((2, 4)).view()),
        Err(Error::EvenRows { rows: 2 })
    );
    assert_eq!(
        RealField::project(2, 1, 4, |_, _| 0.0),
        Err(Error::TooFewAngles {
            angles: 4,
            max_mode: 2
        })
    );
}

#[test]
fn a_reciprocal_undoes_a_product() {
    use azimodal::Scalar;
    let z = Complex64::new(3.0, -4.0);
    assert_eq!(Scalar::reciprocal(-4.0), -0.25);
    assert!((z.reciprocal() * z - 1.0).norm() < 1e-15);
}

#[cfg(feature = "serde")]
#[test]
fn fields_survive_text_and_binary_formats_and_ragged_ones_are_refused() {
    let field = ComplexField::project(2, 3, 8, |node, phi| Complex64::cis(phi.sin() + node as f64))
        .unwrap();
    let (text, bytes) = (
        serde_json::to_string(&field).unwrap(),
        postcard::to_stdvec(&field).unwrap(),
    );
    assert_eq!(serde_json::from_str::<ComplexField>(&text).unwrap(), field);
    assert_eq!(postcard::from_bytes::<ComplexField>(&bytes).unwrap(), field);
    assert!(
        serde_json::from_str::<RealField>(r#"{"max_mode": 1, "values": [1, 2, 3, 4]}"#).is_err()
    );
}
