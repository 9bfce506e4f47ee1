//! Pulses at s = 0.

use approx::assert_relative_eq;
use pgc_envelope::azimodal::Complex64;
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

/// Holds a pulse against what QPAD (commit 558e7ff) loaded at three points of the line φ = 0.
#[track_caller]
fn assert_loads_as_qpad(pulse: Result<Pulse, Error>, values: [(f64, f64); 3]) {
    let (pulse, grid) = (pulse.unwrap(), grid(12.8, 64));
    for ((xi, node), (re, im)) in [(-0.8, 3), (0.4, 8), (1.6, 12)].into_iter().zip(values) {
        let found = pulse
            .sample(&grid, 2, xi)
            .unwrap()
            .field()
            .unwrap()
            .evaluate(node, 0.0)
            .unwrap();
        assert!(
            (found - Complex64::new(re, im)).norm() < 1e-11,
            "{found} at {xi}"
        );
    }
}

fn unfocused(shape: Result<Longitudinal, Error>) -> Result<Pulse, Error> {
    Pulse::new(10.0, Transverse::gaussian(1.0, 2.0, 15.0)?, shape?)?.with_centre(0.5)
}

fn flying_focus() -> Astrl {
    Astrl::new(|x| (-x * x).exp(), |x| 2.0 + 0.1 * x, |x| 20.0 - 3.0 * x)
}

#[test]
fn chirped_beams_load_as_in_qpad() -> Result<(), Error> {
    assert_loads_as_qpad(
        unfocused(Longitudinal::sin2(1.5, 0.6, 2.0))?.with_chirp(&[0.5, 0.2]),
        [
            (0.18955257277, -0.0320353880674),
            (0.502403752476, -0.172513707084),
            (0.12592947798, 0.165533019749),
        ],
    );
    let beam = Transverse::laguerre_gauss(1.2, 2.0, -12.0, 1, 2, Normalization::Coefficient)?;
    let pulse = Pulse::new(10.0, beam, Longitudinal::polynomial(1.5, 0.6, 2.0)?)?;
    let pulse = pulse.with_centre(0.5)?.with_chirp(&[0.3])?;
    let field = pulse.sample(&grid(12.8, 64), 2, 0.4)?.into_field().unwrap();
    assert!(field.harmonic(-2).unwrap()[8].norm() > 0.6);
    assert_loads_as_qpad(
        Ok(pulse),
        [
            (-0.0320667031575, -0.0117029041227),
            (-0.476494521017, 0.397564862755),
            (-0.115682567432, 0.160247112512),
        ],
    );
    Ok(())
}

#[test]
fn tabulated_shapes_load_as_in_qpad() {
    let (x, f) = ([-2.0, -1.0, 0.5, 1.0, 3.0], [0.2, 0.8, 1.0, 0.5, 0.1]);
    assert_loads_as_qpad(
        unfocused(Longitudinal::piecewise_linear(&x, &f)),
        [
            (0.407973129183, -0.254998829539),
            (0.46188908472, -0.160107259045),
            (0.156006286473, 0.00399542860484),
        ],
    );
    let spline = |ends| unfocused(Longitudinal::qpad_spline(&x, &f, ends));
    assert_loads_as_qpad(
        spline(SplineEnds::Natural),
        [
            (0.420977272675, -0.26312691723),
            (0.505653792716, -0.175277670454),
            (0.153909734356, 0.00394173445898),
        ],
    );
    assert_loads_as_qpad(
        spline(SplineEnds::Clamped),
        [
            (0.377399820288, -0.23588934064),
            (0.515508382816, -0.178693623465),
            (0.15252857379, 0.0039063619842),
        ],
    );
    assert_loads_as_qpad(
        spline(SplineEnds::NotAKnot),
        [
            (0.415400543208, -0.259641247746),
            (0.50767635051, -0.175978761246),
            (0.154375634826, 0.0039536664914),
        ],
    );
    let pulse = spline(SplineEnds::Natural).unwrap();
    assert_eq!(
        [-1.6, 3.6].map(|xi| pulse.value(0.0, 0.0, xi).unwrap()),
        [Complex64::ZERO; 2]
    );
}

#[test]
fn flying_foci_load_as_in_qpad() -> Result<(), Error> {
    assert_loads_as_qpad(
        Pulse::new(
            10.0,
            Transverse::astrl(flying_focus()),
            Longitudinal::sin2(1.5, 0.6, 2.0)?,
        )?
        .with_chirp(&[0.5]),
        [
            (0.209530032486, -0.119020417261),
            (0.420740396207, -0.153263531941),
            (0.00227223937866, 0.00711666015191),
        ],
    );
    let train = Pulselets::new(|x| (-4.0 * x * x).exp() * (1.0 + 0.3 * x), 0.7, 0.2, 4.03)?;
    let pulse = Pulse::new(
        10.0,
        Transverse::astrl_discrete(flying_focus(), train),
        Longitudinal::constant(),
    )?;
    assert_loads_as_qpad(
        pulse.normalized(1.5, 0.5, 0.3, 9.0),
        [
            (0.460729095958, -0.469915158404),
            (0.785854069807, -0.380054346052),
            (0.0881822251568, -0.00438285933165),
        ],
    );
    Ok(())
}

#[test]
fn only_pulselets_within_range_count() -> Result<(), Error> {
    let beam = Astrl::new(|centre| centre, |_| 1e6, |_| 0.0);
    let beam = Transverse::astrl_discrete(beam, Pulselets::new(|_| 1.0, 2.0, 7.0, 2.5)?);
    let pulse = Pulse::new(10.0, beam, Longitudinal::constant())?;
    assert_relative_eq!(pulse.value(0.0, 0.0, 4.0)?.re, 3.0 + 5.0, epsilon = 1e-9);
    assert_relative_eq!(
        pulse.value(0.0, 0.0, 4.6)?.re,
        3.0 + 5.0 + 7.0,
        epsilon = 1e-9
    );
    Ok(())
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn a0_is_the_peak_of_any_laguerre_beam(p in 0..12_u32, l in -12..12_i32) {
        let pulse = laguerre(10.0, 1.0, 1.0, p, l);
        let values = (0..4000).map(|i| pulse.value(0.0, f64::from(i) * 2e-3, 0.0).unwrap().norm());
        assert_relative_eq!(values.fold(0.0, f64::max), 1.0, max_relative = 1e-4);
    }

    #[test]
    fn splines_reproduce_the_polynomials_that_meet_their_ends(
        gaps in prop::collection::vec(0.1..2.0_f64, 1..7),
        share in 0.0..1.0,
    ) {
        let mut x = vec![0.0];
        gaps.iter().for_each(|gap| x.push(x[x.len() - 1] + gap));
        let (length, degree) = (x[gaps.len()], gaps.len().min(3) as i32);
        let cases: [(_, &dyn Fn(f64) -> f64); 3] = [
            (SplineEnds::Natural, &|x| 1.0 - 2.0 * x),
            (SplineEnds::Clamped, &|x| x * x * (3.0 * length - 2.0 * x)),
            (SplineEnds::NotAKnot, &|x| (x - 1.0).powi(degree) + x),
        ];
        for (ends, exact) in cases {
            let f: Vec<f64> = x.iter().map(|&x| exact(x)).collect();
            let found = Longitudinal::cubic_spline(&x, &f, ends)?.amplitude(share * length);
            assert_relative_eq!(found, exact(share * length), epsilon = 1e-9);
        }
    }

    #[test]
    fn a_gaussians_duration_is_the_width_of_its_intensity(duration in 0.01..100.0) {
        let shape = Longitudinal::gaussian(duration)?;
        assert_relative_eq!(shape.amplitude(duration / 2.0).powi(2), 0.5, max_relative = 1e-12);
        assert_relative_eq!(shape.duration().unwrap(), duration, max_relative = 2e-3);
    }

    #[test]
    fn the_harmonics_of_an_offset_pulse_sum_to_its_value(
        (x, y, phi, l) in (-1.0..1.0, -1.0..1.0, -3.0..3.0_f64, -2..3_i32),
    ) {
        let pulse = laguerre(10.0, 2.0, 1.0, 1, l).with_offset(x, y)?.with_phase(0.4)?;
        let field = pulse.sample(&grid(8.0, 8), 18, 0.3)?.into_field().unwrap();
        let centred = laguerre(10.0, 2.0, 1.0, 1, l).value(2.0 * phi.cos() - x, 2.0 * phi.sin() - y, 0.3)?;
        prop_assert!((field.evaluate(2, phi).unwrap() - centred * Complex64::cis(0.4)).norm() < 1e-9);
    }
}

#[test]
fn a_sampled_pulse_equals_the_formula_that_fills_it() -> Result<(), Error> {
    let formula = laguerre(10.0, 2.0, 1.0, 0, 1);
    let source = formula.clone();
    let sampled = Pulse::sampled(10.0, 3, 10.0, move |x, radii, mut harmonics| {
        for (value, &r) in harmonics.row_mut(2).iter_mut().zip(radii) {
            *value = source.value(r, 0.0, x).unwrap();
        }
    })?;
    let (grid, window) = (grid(8.0, 16), window(-2.0, 3.0, 10));
    for offset in [0.0, 0.4] {
        let placed = |pulse: &Pulse| {
            pulse
                .clone()
                .with_centre(0.5)?
                .scaled(2.0)?
                .with_offset(offset, 0.0)
        };
        let (found, expected) = (placed(&sampled)?, placed(&formula)?);
        let load = |pulse| Envelope::new(pulse, &grid, window, 2).unwrap().to_array();
        assert!(distance(&load(&found), &load(&expected)) < 1e-12);
        assert_relative_eq!(
            found.content(-3.0..3.0)?.energy,
            expected.content(-3.0..3.0)?.energy,
            max_relative = 1e-6
        );
    }
    Ok(())
}

#[test]
fn impossible_pulses_are_refused_by_name() {
    fn says<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    says(
        Transverse::gaussian(1.0, -2.0, 0.0),
        "waist must be positive, but is -2",
    );
    says(Transverse::gaussian(f64::NAN, 2.0, 0.0), "a0");
    says(
        Transverse::laguerre_gauss(1.0, 2.0, 0.0, 0, i32::MIN, Normalization::Peak),
        "azimuthal index",
    );
    says(Longitudinal::sin2(0.0, 0.0, 0.0), "length");
    says(Longitudinal::polynomial(1.0, -1.0, 1.0), "flat");
    says(
        Longitudinal::piecewise_linear(&[0.0, 0.0], &[1.0, 1.0]),
        "must increase",
    );
    says(
        Longitudinal::piecewise_linear(&[0.0, 1.0], &[1.0]),
        "amplitudes",
    );
    says(
        Longitudinal::cubic_spline(&[0.0], &[1.0], SplineEnds::Natural),
        "two points",
    );
    says(Pulselets::new(|_| 1.0, 1e-9, 0.0, 1.0), "range");
    says(Carrier::new(0.0, Polarization::Linear), "k0");

    let grid = grid(8.0, 16);
    says(
        laguerre(10.0, 2.0, 1.0, 0, 2).sample(&grid, 1, 0.0),
        "harmonics up to 2",
    );
    says(
        gaussian(10.0, 2.0, 1.0)
            .with_chirp(&[-20.0])
            .unwrap()
            .sample(&grid, 0, 1.0),
        "chirped wave number",
    );
    says(
        laguerre(10.0, 2.0, 1.0, 0, 1).normalized(1.0, 0.0, 0.0, 0.0),
        "normalized",
    );
    let astrl = |beam| Pulse::new(10.0, Transverse::astrl(beam), Longitudinal::constant()).unwrap();
    says(
        astrl(flying_focus()).sample(&grid, 0, -21.0),
        "waist must be positive",
    );
    says(
        astrl(Astrl::new(f64::sqrt, |_| 1.0, |_| 0.0)).sample(&grid, 0, -1.0),
        "amplitude",
    );
    says(
        Pulse::sampled(1.0, 0, 1.0, |_, _, mut a| a.fill(f64::NAN.into()))
            .unwrap()
            .value(0.0, 0.0, 0.0),
        "finite",
    );
}

#[test]
fn a_span_is_measured_against_the_shapes_own_peak() {
    let triangle = Longitudinal::piecewise_linear(&[-1.0, 0.0, 2.0], &[0.0, 4.0, 0.0]).unwrap();
    let span = triangle.span(0.5).unwrap();
    assert_relative_eq!([span.start, span.end][..], [-0.5, 1.0][..], epsilon = 1e-3);
}
