//! Light far from k₀, and the growth that tracking its phase must not cause.

use approx::assert_relative_eq;
use ndarray::Array3;
use pgc_envelope::azimodal::{Complex64, ComplexField};
use pgc_envelope::qsa_grid::RadialGrid;
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

const BACKWARD: Scheme = Scheme::new(Iteration::Converged, XiDerivative::Backward);

/// A pulse of wave number `k`, written as an envelope on the carrier `k0`.
fn shifted(k0: f64, k: f64, l: i32, slices: usize) -> Envelope {
    let (grid, window) = (grid(14.0, 56), window(-6.0, 10.0, slices));
    let max_mode = l.unsigned_abs() as usize;
    let mut values = Envelope::new(&laguerre(k, 3.0, 2.0, 0, l), &grid, window, max_mode)
        .unwrap()
        .to_array();
    for ((slice, _, _), value) in values.indexed_iter_mut() {
        *value *= Complex64::cis((k - k0) * window.position(slice));
    }
    Envelope::from_array(linear(k0), &grid, window, values.view()).unwrap()
}

#[test]
fn light_at_half_the_carrier_keeps_its_energy_and_its_own_group_velocity() {
    // The phase turns by 2 radians a slice, and the donut has none to read on the axis.
    let (k0, k, length) = (40.0, 20.0, 1000.0);
    for l in [0, 1] {
        let start = shifted(k0, k, l, 160);
        let before = start.measures();
        assert_relative_eq!(before.mean_frequency, k, max_relative = 2e-3);

        let after = propagate(start.clone(), 250, length / 250.0, channel(3.0)).measures();
        let slip = (1.0 + 4.0 * f64::from(l + 1) / 9.0) / (2.0 * k * k);
        assert_relative_eq!(after.energy, before.energy, max_relative = 1e-3);
        assert_relative_eq!(after.centroid[2], slip * length, max_relative = 0.015);

        let damped =
            propagate(start.with_scheme(BACKWARD), 25, length / 25.0, channel(3.0)).measures();
        assert!(damped.energy < 0.5 * before.energy);
    }
}

#[test]
fn the_warning_tells_an_outrun_grid_from_an_outrun_model() {
    let warning = |k, slices, derivative, plasma| {
        shifted(40.0, k, 0, slices)
            .measures()
            .spectrum
            .warning(derivative, plasma)
    };
    let (tracking, backward) = (XiDerivative::PhaseTracking, XiDerivative::Backward);
    assert_eq!(warning(40.0, 160, backward, 1.0), None);
    assert_eq!(warning(20.0, 160, tracking, 1.0), None);
    assert!(matches!(
        warning(20.0, 160, backward, 1.0),
        Some(SpectrumWarning::Grid { .. })
    ));
    assert!(matches!(
        warning(12.0, 160, tracking, 1.0),
        Some(SpectrumWarning::Grid { .. })
    ));
    assert!(matches!(
        warning(40.0, 20, tracking, 1.0),
        Some(SpectrumWarning::Grid { .. })
    ));
    assert!(matches!(
        warning(12.0, 640, tracking, 5.0),
        Some(SpectrumWarning::Model { .. })
    ));
    assert_eq!(warning(12.0, 640, tracking, 3.0), None);
    assert_eq!(Spectrum::default().warning(tracking, 1.0), None);
}

/// Σ ∫ |∇⊥a|² − χ|a|² over the slices.
fn potential(grid: &RadialGrid, envelope: &Envelope, chi: &Array3<f64>) -> f64 {
    let slices = envelope.slices().iter().enumerate();
    let lit = slices.filter_map(|(index, slice)| Some((index, slice.field()?)));
    lit.map(|(index, a)| {
        let mut laplacian = ComplexField::zeros(a.max_mode(), a.nodes());
        grid.add_laplacian(1.0, a, 0, &mut laplacian).unwrap();
        let density = |node: usize| {
            let terms = a.rows().zip(laplacian.rows()).map(|(a, laplacian)| {
                (a[node].conj() * (laplacian[node] + chi[[index, 0, node]] * a[node])).re
            });
            -terms.sum::<f64>()
        };
        grid.integrate(density)
    })
    .sum()
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn no_phase_and_no_density_spike_can_amplify_noise(
        a in noise((30, 3, 11)),
        spikes in noise((30, 3, 11)),
        k0 in 1.0..100.0,
        decades in -1.0..3.0_f64,
    ) {
        let grid = RadialGrid::stretched(5.0, 10, 0.2).unwrap();
        let chi = Array3::from_shape_fn(a.dim(), |(slice, row, node)| {
            -f64::from(row == 0) * 1e4 * spikes[[slice, 1, node]].re.powi(16)
        });
        let mut envelope = Envelope::from_array(linear(k0), &grid, window(0.0, 3.0, 30), a.view()).unwrap();
        let mut undamped = Scheme::default();
        undamped.damped = false;
        let mut plain = envelope.clone().with_scheme(undamped);
        let first = potential(&grid, &envelope, &chi);
        for _ in 0..30 {
            let before = potential(&grid, &plain, &chi);
            plain.advance_through(10_f64.powf(decades), chi.view()).unwrap();
            prop_assert!(potential(&grid, &plain, &chi) <= before * (1.0 + 1e-10));
            envelope.advance_through(10_f64.powf(decades), chi.view()).unwrap();
            prop_assert!(potential(&grid, &envelope, &chi) <= first);
        }
    }
}

#[test]
fn ripples_too_fine_for_the_step_are_removed_and_the_pulse_is_not_touched() {
    let (grid, window, ds) = (grid(12.0, 600), window(-8.0, 8.0, 40), 50.0);
    let smooth = Envelope::new(&gaussian(200.0, 3.0, 3.0), &grid, window, 0).unwrap();
    let mut values = smooth.to_array();
    for ((_, _, node), value) in values.indexed_iter_mut() {
        *value *= 1.0 + 0.01 * (-1_f64).powi(node as i32);
    }
    let rippled = Envelope::from_array(linear(200.0), &grid, window, values.view()).unwrap();
    let after = |start: &Envelope, steps, damped| {
        let mut scheme = Scheme::default();
        scheme.damped = damped;
        propagate(start.clone().with_scheme(scheme), steps, ds, channel(3.0)).to_array()
    };
    let ripple =
        |damped| (after(&rippled, 1, damped) - after(&smooth, 1, damped))[[20, 0, 100]].norm();
    // What is left is 1 − F³, at y = k⊥²Δs/4k₀ with k⊥ = 2/Δr.
    let left = 1.0 - (625.0_f64 / 626.0).powi(3);
    assert_relative_eq!(ripple(true) / ripple(false), left, max_relative = 0.1);
    assert!(distance(&after(&smooth, 50, true), &after(&smooth, 50, false)) < 1e-3);
}

/// A straight line through the spike's old place would give χ = +499 there.
#[test]
fn centring_keeps_the_sign_of_chi_where_a_spike_has_moved() {
    let grid = RadialGrid::uniform(4.0, 8).unwrap();
    let mut centring = Centring::new(ChiTiming::Centred, &grid, 0);
    let mut kept = None;
    for step in 0..5 {
        let s = step as f64;
        let mut chi = azimodal::RealField::zeros(0, grid.nodes());
        chi.round_mut().fill(-1.0);
        chi.round_mut()[step] = -1001.0;
        centring.begin((step > 0).then_some(s - 1.0), s, 1.0, |_, _| 1.0);
        let centred = centring.apply(&chi, &mut kept).unwrap();
        for (centred, now) in centred.round().iter().zip(chi.round()) {
            assert_relative_eq!(centred, now, max_relative = 0.125);
        }
    }
}
