//! Diffraction, guiding, dispersion, symmetries and orders of convergence.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use ndarray::s;
use pgc_envelope::azimodal::{Complex64, RealField};
use pgc_envelope::qsa_grid::RadialGrid;
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

#[test]
fn beams_diffract_through_their_focus_as_the_formula_says() {
    // So long a pulse is monochromatic, and its formula then solves the equation.
    let (k0, rayleigh) = (1000.0, 2000.0);
    for (p, l) in [(0, 0), (0, 1), (1, -2)] {
        let at = |focus| {
            let beam =
                Transverse::laguerre_gauss(1.0, 2.0, focus, p, l, Normalization::Peak).unwrap();
            let pulse = Pulse::new(k0, beam, Longitudinal::gaussian(20.0).unwrap()).unwrap();
            Envelope::new(&pulse, &grid(16.0, 400), window(-50.0, 50.0, 20), 2).unwrap()
        };
        let end = propagate(at(rayleigh / 2.0), 100, rayleigh / 100.0, |_, _, _| 0.0);
        let error = distance(&end.to_array(), &at(-rayleigh / 2.0).to_array());
        assert!(error < 5e-3, "({p}, {l}): {error}");
    }
}

#[test]
fn a_channel_holds_its_matched_spot_on_any_grid() {
    for grid in [
        grid(14.0, 140),
        RadialGrid::stretched(14.0, 140, 0.02).unwrap(),
    ] {
        for (l, spot) in [(0, 3.0), (1, 3.0 * 2_f64.sqrt())] {
            let pulse = laguerre(30.0, 3.0, 3.0, 0, l);
            let mut envelope = Envelope::new(&pulse, &grid, window(-8.0, 8.0, 40), 1).unwrap();
            for _ in 0..10 {
                envelope = propagate(envelope, 4, 10.0, channel(3.0));
                assert_relative_eq!(envelope.measures().spot, spot, max_relative = 2e-3);
            }
        }
    }
}

#[test]
fn an_offset_pulse_swings_across_a_channel() {
    let pulse = gaussian(60.0, 3.0, 4.0).with_offset(0.3, -0.4).unwrap();
    let start = Envelope::new(&pulse, &grid(12.0, 96), window(-10.0, 10.0, 20), 2).unwrap();
    let half_period = PI * 60.0 * 9.0 / 2.0;
    let [x, y, _] = propagate(start, 60, half_period / 60.0, channel(3.0))
        .measures()
        .centroid;
    assert!((x + 0.3).abs() < 2e-3 && (y - 0.4).abs() < 2e-3, "{x}, {y}");
}

#[test]
fn a_density_gradient_bends_a_pulse() {
    // Rays obey d²y/ds² = ∂yχ / 2k₀².
    let (k0, gradient, length) = (60.0, 0.02, 200.0);
    let start = Envelope::new(
        &gaussian(k0, 3.0, 4.0),
        &grid(16.0, 96),
        window(-10.0, 10.0, 20),
        2,
    );
    let end = propagate(start.unwrap(), 40, length / 40.0, |r, phi, _| {
        -1.0 + gradient * r * phi.sin()
    });
    let [x, y, _] = end.measures().centroid;
    assert!(x.abs() < 1e-4);
    assert_relative_eq!(
        y,
        gradient * (length / k0).powi(2) / 4.0,
        max_relative = 0.01
    );
}

#[test]
fn a_guided_pulse_slips_at_the_group_velocity() {
    let (k0, waist, length) = (20.0, 3.0, 800.0);
    for scheme in [Scheme::default(), Scheme::paper(3)] {
        let start = Envelope::new(
            &gaussian(k0, waist, 3.0),
            &grid(12.0, 60),
            window(-8.0, 10.0, 180),
            0,
        );
        let end = propagate(
            start.unwrap().with_scheme(scheme),
            320,
            length / 320.0,
            channel(waist),
        );
        let slip = (1.0 + 4.0 / (waist * waist)) / (2.0 * k0 * k0);
        assert_relative_eq!(
            end.measures().centroid[2],
            slip * length,
            max_relative = 5e-3
        );
    }
}

#[test]
fn a_density_slope_shifts_the_frequency_and_keeps_the_action() {
    // A photon obeys d(k²)/ds = −∂ξχ.
    let (k0, slope, length) = (30.0, 0.1, 3000.0);
    let start = Envelope::new(
        &gaussian(k0, 3.0, 1.5),
        &grid(12.0, 48),
        window(-4.0, 8.0, 160),
        0,
    )
    .unwrap();
    let before = start.measures();
    let chi = |r, phi, xi| channel(3.0)(r, phi, xi) + slope * xi;
    let after = propagate(start, 400, length / 400.0, chi).measures();
    assert_relative_eq!(after.action, before.action, max_relative = 1e-3);
    assert_relative_eq!(
        after.mean_frequency,
        (k0 * k0 - slope * length).sqrt(),
        max_relative = 3e-3
    );
}

/// The differences between runs of successively doubled resolution, on the coarsest one's points.
fn differences(scheme: Scheme, refine: impl Fn(usize) -> [usize; 3], stretched: bool) -> Vec<f64> {
    let runs = [1, 2, 4, 8].map(|factor| {
        let [r, xi, s] = refine(factor);
        let grid = match stretched {
            true => RadialGrid::stretched(10.0, 30 * r, 0.1 / r as f64).unwrap(),
            false => grid(10.0, 30 * r),
        };
        let pulse = gaussian(10.0, 2.5, 2.0).with_chirp(&[0.2]).unwrap();
        let start = Envelope::new(&pulse, &grid, window(-6.0, 6.0, 60 * xi), 0).unwrap();
        let chi = |r: f64, _, xi: f64| -1.0 - 0.3 * xi.sin() * (-r * r / 4.0).exp();
        let end = propagate(start.with_scheme(scheme), 10 * s, 3.0 / s as f64, chi).to_array();
        // Stretched grids of different sizes share only the axis.
        let nodes = if stretched { 1 } else { grid.nodes() };
        end.slice(s![..;xi, .., ..nodes;r]).to_owned()
    });
    runs.windows(2)
        .map(|pair| distance(&pair[0], &pair[1]))
        .collect()
}

#[test]
fn every_spacing_converges_at_second_order() {
    for scheme in [Scheme::default(), Scheme::paper(8)] {
        assert_second_order(&differences(scheme, |factor| [factor, 1, 1], false));
        assert_second_order(&differences(scheme, |factor| [factor, 1, 1], true));
        assert_second_order(&differences(scheme, |factor| [1, 2 * factor, 1], false));
        assert_second_order(&differences(scheme, |factor| [1, 4, factor], false));
    }
}

#[test]
fn centring_chi_is_second_order_where_the_step_changes() {
    let (grid, window) = (grid(10.0, 30), window(-6.0, 6.0, 40));
    let chi_at = |s: f64| {
        let profile =
            |node: usize, _| -1.0 - (s / 20.0).sin() * (-grid.radii()[node].powi(2) / 4.0).exp();
        RealField::project(0, grid.nodes(), 1, profile).unwrap()
    };
    let errors = |timing: ChiTiming| {
        let runs = [1, 2, 4, 8].map(|factor| {
            let mut envelope = Envelope::new(&gaussian(20.0, 2.5, 2.0), &grid, window, 0).unwrap();
            let (mut s, mut last) = (0.0, None);
            for step in 0..20 * factor {
                let (ds, mut chi) = ([1.0, 3.0][step % 2] / factor as f64, chi_at(s));
                if let Some((previous, previous_ds)) = last.replace((chi.clone(), ds)) {
                    timing.apply(&mut chi, ds, &previous, previous_ds).unwrap();
                }
                envelope
                    .advance_through(ds, chi.view().broadcast((40, 1, 31)).unwrap())
                    .unwrap();
                s += ds;
            }
            envelope.to_array()
        });
        runs.windows(2)
            .map(|pair| distance(&pair[0], &pair[1]))
            .collect::<Vec<_>>()
    };
    assert_second_order(&errors(ChiTiming::Centred));
    let lagged = errors(ChiTiming::Lagged);
    assert_relative_eq!(lagged[1] / lagged[2], 2.0, max_relative = 0.1);
}

fn lumpy(r: f64, phi: f64, xi: f64) -> f64 {
    -1.0 - r * (-r).exp() * ((phi - xi).cos() + r * (2.0 * phi).sin() / 2.0)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_turned_input_gives_the_turned_output(angle in -PI..PI, scheme in schemes()) {
        let run = |angle: f64| {
            let offset = Complex64::from_polar(0.5, angle);
            let pulse = gaussian(10.0, 2.0, 2.0).with_offset(offset.re, offset.im).unwrap();
            let start = Envelope::new(&pulse, &grid(8.0, 24), window(-4.0, 4.0, 16), 2).unwrap();
            propagate(start.with_scheme(scheme), 3, 5.0, |r, phi, xi| lumpy(r, phi - angle, xi)).to_array()
        };
        let mut turned = run(0.0);
        for ((_, row, _), value) in turned.indexed_iter_mut() {
            *value *= Complex64::cis(-angle * (row as f64 - 2.0));
        }
        prop_assert!(distance(&run(angle), &turned) < 1e-9);
    }

    #[test]
    fn a_step_commutes_with_scaling_and_the_papers_with_sums(
        a in noise((10, 5, 13)),
        b in noise((10, 5, 13)),
        (decades, phase) in (-9.0..3.0, -PI..PI),
        scheme in schemes(),
    ) {
        let step = |values: &ndarray::Array3<Complex64>| {
            let start = Envelope::from_array(linear(10.0), &grid(6.0, 12), window(0.0, 1.0, 10), values.view());
            propagate(start.unwrap().with_scheme(scheme), 1, 4.0, lumpy).to_array()
        };
        let factor = Complex64::from_polar(10_f64.powf(decades), phase);
        prop_assert!(distance(&(step(&(&a * factor)) / factor), &step(&a)) < 1e-8);
        if scheme.derivative == XiDerivative::Backward {
            prop_assert!(distance(&step(&(&a + &b)), &(step(&a) + step(&b))) < 1e-8);
        }
    }
}
