use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use proptest::prelude::*;
use qsa_particles::azimodal::{Complex64, ComplexField, RealField};
use qsa_particles::plasma::{Lattice, Plasma, PlasmaError, Species};
use qsa_particles::qsa_grid::{RadialGrid, ThreadTeam};

use super::{Given, difference, electrons};
use crate::seeded;

/// ρ − J_z and G of a uniform plasma after a while in smooth fields.
fn driven(
    mut plasma: Plasma,
    grid: &RadialGrid,
    max_mode: usize,
    centre: Complex64,
) -> (RealField, ComplexField) {
    plasma.load(0, 9, |_, _| 1.0).unwrap();
    let given = Given::smooth(grid, max_mode, centre);
    given.drive(&mut plasma, 30);
    (
        grid.assemble(plasma.deposits().flux).unwrap(),
        grid.assemble(&given.current_rate(&mut plasma)).unwrap(),
    )
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_deposit_keeps_the_charge(
        max_mode in 0..3usize, smoothing in 0..3usize, refinement in 0.2..1.0f64, push in 0.0..3.0f64,
    ) {
        let grid = RadialGrid::stretched(2.0, 20, 0.1 * refinement)?;
        let ions = Species::new(2.0, 3.0, Lattice::new(2, 6)?.with_random_angles(true))?;
        let mut plasma = Plasma::new(&grid, max_mode, 0.05, &[ions.with_background(false).with_smoothing(smoothing); 2])?;
        plasma.load_round(0, 1, |_| 0.2)?;
        plasma.load(1, 1, |_, _| 0.3)?;
        Given::new(&grid, max_mode, |z| [push * z, z], |_| [0.0; 3]).drive(&mut plasma, 20);
        let (flux, removed) = (plasma.deposits().flux.round(), plasma.removed());
        prop_assert!(push < 0.5 || removed.through_wall > 0.0);
        let deposited = TAU * grid.integrate(|node| flux[node]);
        assert_relative_eq!(deposited + removed.through_wall + removed.too_fast, 4.0 * PI, max_relative = 1e-12);
    }

    #[test]
    fn a_quiet_plasma_has_no_charge_and_reads_its_density(rings in 1..6usize, refinement in 0.1..1.0f64) {
        let grid = RadialGrid::stretched(2.0, 100, 0.02 * refinement)?;
        let mut plasma = Plasma::new(&grid, 1, 0.05, &[electrons(rings, 8)])?;
        plasma.load(0, 1, |x, y| 1.0 + 0.2 * x + 0.1 * y)?;
        prop_assert_eq!(plasma.deposit(None)?.flux.max_abs(), 0.0);
        let exact = RealField::project(1, grid.nodes(), 4, |node, phi| {
            -1.0 - grid.radii()[node] * (0.2 * phi.cos() + 0.1 * phi.sin())
        })?;
        let mut densities = plasma.densities(0)?;
        densities.background.scale(-1.0);
        for found in [plasma.deposits().chi, &densities.charge, &densities.background] {
            prop_assert!(difference(found, &exact) < 0.01);
            prop_assert!((found.round()[0] + 1.0).abs() < 1e-12);
        }
    }

    #[test]
    fn an_injected_particle_leaves_its_ion(x in -1.0..1.0f64, y in -1.0..1.0f64, max_mode in 0..4usize) {
        let grid = RadialGrid::uniform(2.0, 10)?;
        let mut plasma = Plasma::new(&grid, max_mode, 0.05, &[electrons(1, 1)])?.using_rings();
        plasma.inject(0, x, y, -0.3)?;
        prop_assert!(plasma.deposit(None)?.flux.max_abs() < 1e-13);
        prop_assert_eq!(plasma.particles(0)?.iter().map(|particle| particle.flux).collect::<Vec<_>>(), [-0.3]);
    }

    #[test]
    fn a_rotated_drive_gives_the_rotated_plasma(arcs in 1..12u32, offset in 0.1..0.4f64) {
        let (grid, angle) = (RadialGrid::uniform(4.0, 20)?, TAU * f64::from(arcs) / 12.0);
        let plasma = Plasma::new(&grid, 2, 0.03, &[electrons(2, 12)])?;
        let (mut flux, mut rate) = driven(plasma.clone(), &grid, 2, offset.into());
        let turned = driven(plasma, &grid, 2, Complex64::from_polar(offset, angle));
        flux.rotate(angle);
        rate.rotate(angle);
        prop_assert!(difference(&turned.0, &flux) + difference(&turned.1, &rate) < 1e-10);
    }

    #[test]
    fn one_particle_a_ring_is_exact(rings in 1..9usize, angles in 1..9usize) {
        let grid = RadialGrid::uniform(4.0, 20)?;
        let full = Plasma::new(&grid, 0, 0.08, &[electrons(rings, angles)])?;
        prop_assert!(full.clone().using_rings().has_rings());
        let [full, rings] = [full.clone(), full.using_rings()].map(|plasma| driven(plasma, &grid, 0, Complex64::ZERO));
        prop_assert!(difference(&rings.0, &full.0) + difference(&rings.1, &full.1) < 1e-10);
    }

    #[test]
    fn a_split_radius_hands_particles_over(members in 2..5usize, max_mode in 0..3usize, warmth in 0..2u8) {
        let (grid, centre) = (RadialGrid::uniform(4.0, 21)?, Complex64::from(0.1 * max_mode as f64));
        let species = electrons(2, 8).with_smoothing(1).with_thermal_momentum([0.1 * f64::from(warmth); 3])?;
        let on = |grid: &RadialGrid| driven(Plasma::new(grid, max_mode, 0.05, &[species]).unwrap().using_rings(), grid, max_mode, centre);
        let (flux, rate) = on(&grid);
        for found in ThreadTeam::run(members, |team| on(&grid.split(team).unwrap())) {
            prop_assert!(difference(&found.0, &flux) + difference(&found.1, &rate) < 1e-10);
        }
    }
}

#[test]
fn threads_change_no_bit() {
    let grid = RadialGrid::uniform(4.0, 70).unwrap();
    let run = || {
        driven(
            Plasma::new(&grid, 1, 0.03, &[electrons(4, 32)]).unwrap(),
            &grid,
            1,
            0.2.into(),
        )
    };
    assert_eq!(
        rayon::ThreadPoolBuilder::new()
            .num_threads(3)
            .build()
            .unwrap()
            .install(run),
        run()
    );
}

/// The identity that the B⊥ solve rests on, with every term of G at work.
#[test]
fn the_current_changes_at_the_rate_g_plus_chi_z_cross_b() {
    let (grid, spacing, max_mode) = (RadialGrid::uniform(4.0, 80).unwrap(), 0.01, 4);
    let given = Given::smooth(&grid, max_mode, Complex64::new(0.15, 0.1));
    let mut plasma = Plasma::new(&grid, max_mode, spacing, &[electrons(64, 24)]).unwrap();
    plasma.load_round(0, 0, |_| 1.0).unwrap();
    given.drive(&mut plasma, 69);
    let before = plasma.deposits().current.clone();

    given.drive(&mut plasma, 1);
    let (mut expected, mut turned) = (given.current_rate(&mut plasma), given.b_perp.clone());
    turned.scale(Complex64::I);
    expected
        .add_real_product(1.0, plasma.deposits().chi, &turned)
        .unwrap();

    given.drive(&mut plasma, 1);
    let mut error = plasma.deposits().current.clone();
    error.add_scaled(-1.0, &before).unwrap();
    error.scale(0.5 / spacing);
    error.add_scaled(-1.0, &expected).unwrap();
    let norm = |f: &ComplexField| {
        grid.integrate(|node| f.rows().map(|row| row[node].norm_sqr()).sum())
            .sqrt()
    };
    assert!(
        norm(&error) < 0.01 * norm(&expected),
        "{}",
        norm(&error) / norm(&expected)
    );
}

#[test]
fn a_warm_plasma_has_its_temperature_and_no_current() {
    let (grid, widths) = (RadialGrid::uniform(2.0, 40).unwrap(), [0.1, 0.2, 0.3]);
    let warm = electrons(8, 64).with_thermal_momentum(widths).unwrap();
    let mut plasma = Plasma::new(&grid, 0, 0.05, &[warm]).unwrap().using_rings();
    plasma.load_round(0, 5, |_| 1.0).unwrap();
    plasma.deposit(None).unwrap();
    let (particles, densities) = (plasma.particles(0).unwrap(), plasma.densities(0).unwrap());
    for (axis, width) in widths.into_iter().enumerate() {
        let squares: f64 = particles
            .iter()
            .map(|particle| particle.momentum[axis].powi(2))
            .sum();
        assert_relative_eq!(
            (squares / particles.len() as f64).sqrt(),
            width,
            max_relative = 0.02
        );
    }
    assert_relative_eq!(
        grid.integrate(|node| densities.charge.round()[node]),
        -2.0,
        max_relative = 1e-3
    );
    assert!(
        grid.integrate(|node| densities.current_z.round()[node])
            .abs()
            < 0.015
    );
}

#[test]
fn bad_input_is_an_error() {
    let (grid, lattice) = (
        RadialGrid::uniform(2.0, 10).unwrap(),
        Lattice::new(1, 1).unwrap(),
    );
    assert!(
        Lattice::new(0, 1).is_err()
            && Species::new(0.0, 1.0, lattice).is_err()
            && Species::new(1.0, -1.0, lattice).is_err()
    );
    assert!(
        electrons(1, 1).with_thermal_momentum([-1.0; 3]).is_err()
            && electrons(1, 1).with_max_weighting(1.0).is_err()
    );
    assert!(Plasma::new(&grid, 0, 0.0, &[]).is_err());

    let mut plasma = Plasma::new(&grid, 0, 0.1, &[electrons(1, 1)])
        .unwrap()
        .using_rings();
    assert_eq!(
        plasma.load_round(1, 0, |_| 1.0),
        Err(PlasmaError::NoSuchSpecies(1))
    );
    for density in [-1.0, f64::NAN] {
        assert!(matches!(
            plasma.load_round(0, 0, |_| density),
            Err(PlasmaError::Density { .. })
        ));
    }
    assert!(
        plasma.inject(0, 3.0, 0.0, 1.0).is_err() && plasma.inject(0, 1.0, 0.0, f64::NAN).is_err()
    );
    let solenoid = Given::new(&grid, 0, |_| [Complex64::ZERO; 2], |_| [0.0, 1.0, 0.0]);
    assert_eq!(
        plasma.push(&solenoid.forces()),
        Err(PlasmaError::AzimuthalForce)
    );
    assert!(matches!(
        plasma.push(&Given::smooth(&grid, 1, Complex64::ZERO).forces()),
        Err(PlasmaError::Grid(_))
    ));
}
