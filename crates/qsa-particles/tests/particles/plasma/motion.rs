use approx::assert_relative_eq;
use proptest::prelude::*;
use qsa_particles::azimodal::Complex64;
use qsa_particles::plasma::{Lattice, Plasma, PlasmaParticle, Species};
use qsa_particles::qsa_grid::RadialGrid;

use super::{Given, electrons};
use crate::seeded;

const START: Complex64 = Complex64::new(0.6, -0.3);

/// Fields that are linear in x and y, which the gather reproduces exactly.
fn vectors(z: Complex64) -> [Complex64; 2] {
    [
        0.3 * z + Complex64::new(0.1, 0.2),
        Complex64::new(-0.2, 0.1) + 0.2 * Complex64::I * z,
    ]
}

fn scalars(z: Complex64) -> [f64; 3] {
    [
        0.1 + 0.1 * z.im,
        0.8 - 0.2 * z.re,
        2.0 + 0.3 * z.re - 0.2 * z.im,
    ]
}

/// The state [x, y, u_x, u_y, h] after `length`, by Runge–Kutta on the Lorentz force, with
/// dt = γ dξ/h.
fn oracle(kappa: f64, mut state: [f64; 5], length: f64) -> [f64; 5] {
    let rates = |[x, y, u_x, u_y, h]: [f64; 5]| {
        let ([wake, b], [e_z, b_z, intensity]) =
            (vectors(Complex64::new(x, y)), scalars(Complex64::new(x, y)));
        let e = wake - Complex64::I * b;
        let gamma =
            (1.0 + u_x * u_x + u_y * u_y + 0.5 * kappa * kappa * intensity + h * h) / (2.0 * h);
        let u_z = gamma - h;
        let force_x = gamma * e.re + u_y * b_z - u_z * b.im - 0.25 * kappa * 0.3;
        let force_y = gamma * e.im + u_z * b.re - u_x * b_z + 0.25 * kappa * 0.2;
        let (power, force_z) = (
            u_x * e.re + u_y * e.im + u_z * e_z,
            gamma * e_z + u_x * b.im - u_y * b.re,
        );
        [
            u_x,
            u_y,
            kappa * force_x,
            kappa * force_y,
            kappa * (power - force_z),
        ]
        .map(|rate| rate / h)
    };
    let step = length / 500.0;
    let along = |from: [f64; 5], rate: [f64; 5], share: f64| {
        std::array::from_fn(|k| from[k] + share * step * rate[k])
    };
    for _ in 0..500 {
        let first = rates(state);
        let second = rates(along(state, first, 0.5));
        let third = rates(along(state, second, 0.5));
        let fourth = rates(along(state, third, 1.0));
        state = along(
            state,
            std::array::from_fn(|k| first[k] + 2.0 * (second[k] + third[k]) + fourth[k]),
            1.0 / 6.0,
        );
    }
    state
}

fn state(particle: &PlasmaParticle) -> [f64; 5] {
    [
        particle.position[0],
        particle.position[1],
        particle.momentum[0],
        particle.momentum[1],
        particle.h,
    ]
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn the_push_follows_the_lorentz_force_at_second_order(
        charge in prop::sample::select(vec![-1.0, 1.0]), mass in 1.0..3.0f64, corrected: bool,
    ) {
        let grid = RadialGrid::uniform(5.0, 10)?;
        let given = Given::new(&grid, 1, vectors, scalars);
        let [coarse, fine] = [40, 80].map(|slices| {
            let species = Species::new(charge, mass, Lattice::new(1, 1).unwrap()).unwrap();
            let mut plasma = Plasma::new(&grid, 1, 1.5 / f64::from(slices), &[species]).unwrap();
            plasma.inject(0, START.re, START.im, charge).unwrap();
            let mut next = || {
                given.drive(&mut plasma, 1);
                if corrected {
                    plasma.correct(&given.forces()).unwrap();
                }
                state(&plasma.particles(0).unwrap()[0])
            };
            let expected = oracle(charge / mass, next(), 1.5);
            let found = (0..slices).map(|_| next()).last().unwrap();
            found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
        });
        prop_assert!(coarse < 2e-3 && coarse / fine > 3.5, "{} then {}", coarse, fine);
    }

    /// In a uniform W, (1 + u² + h²)/2h − u_z stays h, and h² − u² stays 1: so h = √(1 + u²), and
    /// du/dξ = κW exactly, however large the kick.
    #[test]
    fn sub_steps_carry_a_particle_through_a_violent_kick(strength in 10.0..100.0f64) {
        let grid = RadialGrid::uniform(5.0, 10)?;
        let mut plasma = Plasma::new(&grid, 1, 0.1, &[electrons(1, 1)])?;
        plasma.inject(0, START.re, START.im, -1.0)?;
        Given::new(&grid, 1, |_| [strength.into(), Complex64::ZERO], |_| [0.0; 3]).drive(&mut plasma, 1);
        let particle = plasma.particles(0)?[0];
        assert_relative_eq!(particle.momentum[0], -0.15 * strength, max_relative = 0.01);
        assert_relative_eq!(particle.h, (0.15 * strength).hypot(1.0), max_relative = 0.01);
    }
}

#[test]
fn a_particle_is_removed_when_its_weighting_passes_the_limit() {
    // h = 1 − ξ, so γ/h = (1 + 1/h²)/2 reaches 13 at ξ = 0.8.
    let grid = RadialGrid::uniform(5.0, 10).unwrap();
    let given = Given::new(&grid, 0, |_| [Complex64::ZERO; 2], |_| [-1.0, 0.0, 0.0]);
    let mut plasma = Plasma::new(
        &grid,
        0,
        0.01,
        &[electrons(1, 1).with_max_weighting(13.0).unwrap()],
    )
    .unwrap();
    plasma.inject(0, 1.0, 0.0, -0.7).unwrap();
    given.drive(&mut plasma, 79);
    assert_eq!(
        (
            plasma.particles(0).unwrap().len(),
            plasma.removed().too_fast
        ),
        (1, 0.0)
    );
    given.drive(&mut plasma, 1);
    assert_eq!(
        (
            plasma.particles(0).unwrap().len(),
            plasma.removed().too_fast
        ),
        (0, 0.7)
    );
    assert_eq!(plasma.deposits().chi.max_abs(), 0.0);
}

#[test]
fn uneven_pushes_keep_the_time_and_report_the_pace() {
    // Again h = 1 − ξ, and u⊥ = ξ/2 from the magnetic force.
    let grid = RadialGrid::uniform(5.0, 10).unwrap();
    let given = Given::new(
        &grid,
        0,
        |_| [Complex64::ZERO, -0.5 * Complex64::I],
        |_| [-1.0, 0.0, 0.0],
    );
    let mut plasma = Plasma::new(&grid, 0, 1e-12, &[electrons(1, 1)])
        .unwrap()
        .using_rings();
    plasma.inject(0, 1.0, 0.0, -1.0).unwrap();
    for length in [0.002, 0.007, 0.001].repeat(50) {
        plasma.push_by(&given.forces(), length).unwrap();
    }
    let [x, _, u_x, _, h] = state(&plasma.particles(0).unwrap()[0]);
    assert_relative_eq!([u_x, h][..], [0.25, 0.5][..], epsilon = 1e-10);
    assert_relative_eq!(x, 1.0 + 0.5 * (2.0_f64.ln() - 0.5), epsilon = 1e-5);
    assert_relative_eq!(plasma.pace(), 1.0 / h, max_relative = 0.002);
    assert_relative_eq!(
        plasma.peak_weighting(),
        0.5 + 0.5 * (1.0 + u_x * u_x) / (h * h),
        max_relative = 0.003
    );
    assert!(plasma.push_by(&given.forces(), 0.0).is_err());
    plasma.clear();
    assert_eq!(
        (
            plasma.pace(),
            plasma.peak_weighting(),
            plasma.particles(0).unwrap().len()
        ),
        (0.0, 0.0, 0)
    );
}
