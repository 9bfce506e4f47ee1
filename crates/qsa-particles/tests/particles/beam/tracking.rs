//! Beam particles in prescribed fields, against closed solutions.

use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;
use qsa_grid::RadialGrid;
use qsa_particles::beam::*;

use super::support::{Flight, Local, ion_channel, moments, single};
use crate::seeded;

fn vacuum(_: [f64; 3]) -> Local {
    Local::default()
}

/// A pure magnetic field, for which W = ẑ×B.
fn magnet(magnetic: [f64; 3]) -> impl Fn([f64; 3]) -> Local {
    move |_| Local {
        wake: [-magnetic[1], magnetic[0], 0.0],
        magnetic,
        intensity: None,
    }
}

fn accelerating(e_z: f64) -> Local {
    Local {
        wake: [0.0, 0.0, e_z],
        ..Local::default()
    }
}

#[test]
fn the_betatron_frequency_is_that_of_the_ion_channel() {
    for (pusher, charge, mass) in [(Pusher::Boris, -1.0, 1.0), (Pusher::Reduced, -2.0, 5.0)] {
        let omega = (-charge / mass / 4000.0_f64).sqrt();
        let beam = single(charge, mass, [0.03, 0.04, 2.5], [0.0, 0.0, 2000.0]).with_pusher(pusher);
        let end = Flight::new(&beam, 0).fly(4.0 / omega, 200, ion_channel)[0];
        assert_abs_diff_eq!(end.position[1], 0.04 * 4f64.cos(), epsilon = 3e-6);
        assert_relative_eq!(
            end.momentum[0],
            -0.03 * 2000.0 * omega * 4f64.sin(),
            max_relative = 2e-4
        );
    }
}

#[test]
fn a_step_that_varies_stays_second_order() {
    let error = |pairs: usize| {
        let mut flight = Flight::new(&single(-1.0, 1.0, [0.01, 0.0, 2.5], [0.0, 0.0, 5000.0]), 0);
        for step in [100.0, 300.0].repeat(pairs) {
            flight.step(step / pairs as f64, ion_channel);
        }
        (flight.step(0.0, ion_channel)[0].position[0] - 0.01 * 4f64.cos()).abs()
    };
    assert_relative_eq!(error(16) / error(32), 4.0, max_relative = 0.05);
}

#[test]
fn sub_steps_keep_a_matched_beam_matched_when_a_step_spans_two_periods() {
    let mut bunch = Bunch::new(
        1.0,
        200.0,
        Width::Beta([20.0; 2]),
        Current::FlatTop { length: 1.0 },
    );
    (
        bunch.emittance,
        bunch.energy_spread,
        bunch.center,
        bunch.count,
    ) = ([0.1; 2], 0.05, [0.0, 0.0, 2.0], 4000);
    let beam = Beam::new(-1.0, 1.0, bunch).unwrap();
    let mut flight = Flight::on(&beam, 0, RadialGrid::stretched(4.0, 16, 0.05).unwrap(), 32);
    let end = moments(&flight.fly(2500.0, 10, ion_channel));
    assert_eq!(end.count(), 4000);
    assert_relative_eq!(end.emittance()[0], 0.1, max_relative = 0.01);
    assert_relative_eq!(end.size()[1], 0.1, max_relative = 0.015);
    assert!(!flight.tracker.has_unresolved_motion());

    let mut unstable = Flight::new(&beam.with_steps_per_period(0.0).unwrap(), 0);
    unstable.fly(2500.0, 10, ion_channel);
    assert!(unstable.losses().total() < -0.99);
}

#[test]
fn the_energy_gain_of_a_sub_stepped_particle_follows_a_changing_wake() {
    let mut flight = Flight::new(&single(-1.0, 1.0, [0.01, 0.0, 2.5], [0.0, 0.0, 1000.0]), 0);
    let wake = |s: f64| {
        move |[x, y, _]: [f64; 3]| Local {
            wake: [0.5 * x, 0.5 * y, -1e-3 * s],
            ..Local::default()
        }
    };
    for step in 0..4 {
        flight.step(250.0, wake(250.0 * f64::from(step)));
    }
    // Frozen fields alone would give 375.
    assert_abs_diff_eq!(
        flight.step(0.0, wake(1000.0))[0].gamma() - 1000.0,
        500.0,
        epsilon = 0.01
    );
}

#[test]
fn a_slow_particle_meets_the_field_of_each_bin_that_it_slips_through() {
    // With E_z = ∂ψ/∂ξ, γ − u_z + κψ is constant. Here ψ = ξ²/200.
    let beam = single(-1.0, 1.0, [0.0, 0.0, 0.5], [0.0, 0.0, 2.0])
        .with_steps_per_period(400.0)
        .unwrap();
    let end = Flight::new(&beam, 0).fly(30.0, 1, |[_, _, xi]| accelerating(0.01 * xi))[0];
    let xi = end.position[2];
    assert!(xi > 4.0);
    assert_abs_diff_eq!(
        end.gamma() - end.momentum[2] - (xi * xi - 0.25) / 200.0,
        5f64.sqrt() - 2.0,
        epsilon = 1e-5
    );
}

#[test]
fn motion_past_the_limit_of_sub_steps_is_flagged() {
    let mut flight = Flight::new(&single(-1.0, 1.0, [1e-3, 0.0, 0.5], [0.0, 0.0, 1e4]), 0);
    assert_eq!(flight.fly(2e5, 1, ion_channel).len(), 1);
    assert!(flight.tracker.has_unresolved_motion());
}

#[test]
fn a_beams_own_electric_and_magnetic_forces_cancel() {
    let speed = (1.0 - 1.0 / 101.0_f64).sqrt();
    let own = |_| Local {
        wake: [50.0 * (speed - 1.0), 0.0, 0.0],
        magnetic: [0.0, 50.0, 0.0],
        intensity: None,
    };
    let end =
        Flight::new(&single(-1.0, 1.0, [1.0, 1.0, 1.0], [0.0, 0.0, 10.0]), 1).fly(20.0, 4, own)[0];
    assert_abs_diff_eq!(end.momentum[0], 0.0, epsilon = 1e-9);
    assert_abs_diff_eq!(end.momentum[2], 10.0, epsilon = 1e-9);
}

#[test]
fn momentum_and_spin_precess_in_a_longitudinal_field() {
    let (anomaly, gamma) = (0.3, 2502.0_f64.sqrt());
    let spin = Spin {
        anomaly,
        initial: [1.0, 0.0, 0.0],
    };
    let field = magnet([0.0, 0.0, 2.0]);
    let turning = Flight::new(&single(1.0, 2.0, [0.0, 0.0, 1.0], [1.0, 0.0, 50.0]), 0)
        .fly(gamma, 100, &field)[0];
    assert_abs_diff_eq!(
        turning.momentum[1].atan2(turning.momentum[0]),
        -1.0,
        epsilon = 1e-5
    );

    let straight = single(1.0, 2.0, [0.0, 0.0, 1.0], [0.0, 0.0, 2501f64.sqrt()])
        .with_spin(spin)
        .unwrap();
    let [sx, sy, _] = Flight::new(&straight, 0).fly(gamma, 20, &field)[0]
        .spin
        .unwrap();
    assert_abs_diff_eq!(sy.atan2(sx), -(1.0 + anomaly), epsilon = 1e-6);
}

#[test]
fn in_a_bend_the_spin_leads_the_momentum_by_a_gamma_times_the_angle() {
    let spin = Spin {
        anomaly: Spin::ELECTRON_ANOMALY,
        initial: [0.0, 0.0, 1.0],
    };
    let beam = single(-1.0, 1.0, [0.0, 0.3, 1.0], [0.0, 0.0, 2e4])
        .with_spin(spin)
        .unwrap();
    let end = Flight::new(&beam, 1).fly(100.0, 40, magnet([0.0, 8.0, 0.0]))[0];
    let (bend, [sx, _, sz]) = (end.momentum[0].atan2(end.momentum[2]), end.spin.unwrap());
    assert_relative_eq!(bend, 0.04, max_relative = 1e-6);
    assert_relative_eq!(
        sx.atan2(sz) - bend,
        spin.anomaly * 2e4 * bend,
        max_relative = 1e-6
    );
}

#[test]
fn in_an_electric_field_the_spin_keeps_to_the_momentum_at_the_magic_energy() {
    // γ² = 1 + 1/a.
    let beam = single(1.0, 1.0, [0.0, 0.0, 1.0], [0.0, 0.0, 10.0]);
    let beam = beam
        .with_spin(Spin {
            anomaly: 0.01,
            initial: [0.0, 0.0, 1.0],
        })
        .unwrap();
    let end = Flight::new(&beam, 1).fly(10.0, 20, |_| Local {
        wake: [0.0, 0.01, 0.0],
        ..Local::default()
    })[0];
    assert_relative_eq!(
        end.spin.unwrap()[1],
        end.momentum[1] / 10.0,
        max_relative = 1e-4
    );
}

#[test]
fn a_laser_pushes_any_charge_down_its_gradient_and_keeps_its_invariant() {
    let intensity = |[x, y, xi]: [f64; 3]| 1.0 + 0.2 * xi + 0.25 * (x * x + y * y);
    let laser = |point| Local {
        intensity: Some(intensity(point)),
        ..Local::default()
    };
    for (charge, pusher) in [(2.0, Pusher::Boris), (-2.0, Pusher::Reduced)] {
        let beam = single(charge, 1.0, [0.6, 0.8, 1.0], [0.0, 0.0, 20.0]).with_pusher(pusher);
        let mut flight = Flight::on(&beam, 0, RadialGrid::uniform(4.0, 256).unwrap(), 4);
        let end = flight.fly(40.0, 80, laser)[0];
        let gamma = |p: &Particle| (p.gamma().powi(2) + 2.0 * intensity(p.position)).sqrt();
        let start = (401.0 + 2.0 * intensity([0.6, 0.8, 1.0])).sqrt();
        assert_abs_diff_eq!(gamma(&end) - end.momentum[2], start - 20.0, epsilon = 1e-5);
        assert_relative_eq!(
            end.momentum[2] - 20.0,
            0.2 * 40.0 / start,
            max_relative = 0.02
        );
        assert_relative_eq!(
            end.position[1],
            0.8 * (0.5f64.sqrt() * 40.0 / start).cos(),
            max_relative = 0.1
        );
    }
}

#[test]
fn a_frozen_beam_stays_as_it_is() {
    let beam = single(-1.0, 1.0, [1.0, 0.0, 1.0], [1.0, 0.0, 3.0]).with_pusher(Pusher::Frozen);
    let mut flight = Flight::new(&beam, 0);
    assert_eq!(
        flight.step(10.0, ion_channel),
        flight.step(10.0, ion_channel)
    );
}

#[test]
fn a_quadrupole_focuses_one_plane_and_defocuses_the_other() {
    let quadrupole = |[x, y, _]: [f64; 3]| Local {
        wake: [0.1 * x, -0.1 * y, 0.0],
        ..Local::default()
    };
    let end = Flight::new(&single(-1.0, 1.0, [0.2, 0.1, 4.0], [0.0, 0.0, 1000.0]), 2)
        .fly(200.0, 100, quadrupole)[0];
    assert_relative_eq!(end.position[0], 0.2 * 2f64.cos(), max_relative = 2e-4);
    assert_relative_eq!(end.position[1], 0.1 * 2f64.cosh(), max_relative = 2e-4);
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn in_vacuum_particles_drift_straight_or_are_counted_as_lost(
        rows in prop::collection::vec((-2.0..2.0, 0.0..8.0, -1.0..1.0, 1.0..12.0), 0..40),
        steps in 1..5usize,
    ) {
        let given: Vec<_> = (0..).zip(rows).map(|(id, (x, xi, uy, uz))| Particle::new(id, [x, 0.0, xi], [0.0, uy, uz], 1.0)).collect();
        let beam = Beam::new(1.0, 1.0, given.iter().copied().collect::<Particles>()).unwrap();
        let mut flight = Flight::new(&beam, 0);
        let end = flight.fly(30.0, steps, vacuum);
        let drifted = |p: &Particle| {
            let ([x, _, xi], [_, uy, uz]) = (p.position, p.momentum);
            [x, 30.0 * uy / p.gamma(), xi + 30.0 * (1.0 - uz / p.gamma())]
        };
        let count = |gone: fn([f64; 3]) -> bool| given.iter().filter(|p| gone(drifted(p))).count() as f64;
        let losses = flight.losses();
        prop_assert_eq!(losses.total(), count(|[x, y, xi]| x.hypot(y) >= 4.0 || xi >= 8.0));
        prop_assert!(losses.wall <= count(|[x, y, _]| x.hypot(y) >= 4.0) && losses.back <= count(|[_, _, xi]| xi >= 8.0));
        prop_assert_eq!(end.len() as f64 + losses.total(), given.len() as f64);
        for particle in &end {
            let expected = drifted(&given[particle.id as usize]);
            prop_assert!((0..3).all(|k| (particle.position[k] - expected[k]).abs() < 1e-11));
        }
        for (slice, bin) in flight.bins.iter().enumerate() {
            prop_assert!(bin.particles().position()[2].iter().all(|&xi| xi as usize == slice));
        }
    }

    #[test]
    fn a_magnetic_field_keeps_the_size_of_momentum_and_spin(b in prop::array::uniform3(-1.0..1.0), turn in 0.0..TAU) {
        let spin = Spin { anomaly: 1.79, initial: [turn.cos(), 0.0, turn.sin()] };
        let beam = single(1.0, 3.0, [0.5, 0.0, 1.0], [0.0, 3.0, 40.0]).with_spin(spin).unwrap();
        let end = Flight::new(&beam, 1).fly(10.0, 3, magnet(b))[0];
        prop_assert!((end.gamma() - 1610f64.sqrt()).abs() < 1e-11);
        prop_assert!((end.spin.unwrap().iter().map(|s| s * s).sum::<f64>() - 1.0).abs() < 1e-13);
    }
}
