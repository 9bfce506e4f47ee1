//! Ionization against the closed solutions of the rate equations.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use azimodal::{Complex64, ComplexField, RealField};
use proptest::prelude::*;
use qsa_grid::{RadialGrid, ThreadTeam};
use qsa_particles::Forces;
use qsa_particles::ionization::*;
use qsa_particles::plasma::Lattice;

use crate::seeded;

/// 10¹⁸ cm⁻³, its ωp in 1/s, and its mcωp/e in GV/m.
const DENSITY: f64 = 1e24;
const FREQUENCY: f64 = 5.641_460e13;
const FIELD: f64 = 96.159_20;
const SPACING: f64 = 0.05;

fn gas(symbol: &str) -> Gas {
    Gas::new(symbol.parse().unwrap(), DENSITY).unwrap()
}

fn adk(symbol: &str, level: usize) -> Adk {
    Adk::new(symbol.parse().unwrap(), level).unwrap()
}

/// Fields in GV/m.
#[derive(Clone, Copy, Default)]
struct Setup {
    max_mode: usize,
    /// E_z = `e_z` (1 + `slope` y).
    e_z: f64,
    slope: f64,
    /// E_r, as a beam makes it: W = 0 and B_φ = E_r.
    e_r: f64,
    light: Option<(f64, Oscillation)>,
}

fn expose(
    gas: &Gas,
    grid: &RadialGrid,
    setup: Setup,
    slices: usize,
) -> (Vec<Birth>, Vec<(f64, f64)>) {
    let Setup {
        max_mode,
        e_z,
        slope,
        e_r,
        light,
    } = setup;
    let scalar =
        |f: &dyn Fn(usize, f64) -> f64| RealField::project(max_mode, grid.nodes(), 8, f).unwrap();
    let e_z = scalar(&|node, phi| e_z / FIELD * (1.0 + slope * grid.radii()[node] * phi.sin()));
    let b_perp =
        ComplexField::project(max_mode, grid.nodes(), 8, |_, _| Complex64::I * e_r / FIELD)
            .unwrap();
    let (wake, b_z) = (
        ComplexField::zeros(max_mode, grid.nodes()),
        scalar(&|_, _| 0.0),
    );
    let peak_squared = &scalar(&|_, _| light.map_or(0.0, |(peak, _)| (peak / FIELD).powi(2)));
    let light = light.map(|(_, oscillation)| Light {
        peak_squared,
        oscillation,
    });
    let mut atoms = Atoms::new(gas, Lattice::new(2, 64).unwrap(), grid, max_mode, SPACING).unwrap();
    let mut births = Vec::new();
    for _ in 0..slices {
        births.extend(
            atoms
                .ionize(&Forces::new(&wake, &b_perp, &e_z, &b_z), light, |_, _| {
                    1.0 / PI
                })
                .unwrap(),
        );
    }
    (births, atoms.degree().collect())
}

/// A unit disc with one atom for each unit of length.
fn disc() -> RadialGrid {
    RadialGrid::uniform(1.0, 40).unwrap()
}

fn electrons(births: &[Birth]) -> f64 {
    births.iter().map(|birth| birth.electrons).sum()
}

fn seconds(slices: usize) -> f64 {
    slices as f64 * SPACING / FREQUENCY
}

#[test]
fn hydrogen_has_landaus_rate() {
    // 4ω_a (E_a/E) exp(−2E_a/3E) in atomic units; the formula's constants have three digits.
    let landau =
        |field: f64| 4.0 * 4.134e16 * 514.22 / field * (-2.0 * 514.22 / (3.0 * field)).exp();
    for field in [25.0, 50.0, 100.0] {
        assert_relative_eq!(adk("H", 0).rate(field), landau(field), max_relative = 0.02);
    }
}

#[test]
fn the_last_energy_of_each_element_is_that_of_diracs_hydrogen_like_ion() {
    for symbol in [
        "H", "He", "Li", "C", "N", "O", "Na", "Ar", "K", "Rb", "Xe", "Cs",
    ] {
        let element: Element = symbol.parse().unwrap();
        let dirac =
            510_998.95 * (1.0 - (1.0 - (element.atomic_number() as f64 / 137.036).powi(2)).sqrt());
        assert_relative_eq!(
            *element.energies().last().unwrap(),
            dirac,
            max_relative = 2e-3
        );
        assert!(element.energies().is_sorted());
    }
}

#[test]
fn a_constant_field_ionizes_exponentially() {
    let expected = 1.0 - (-adk("H", 0).rate(30.0) * seconds(30)).exp();
    assert!((0.3..0.7).contains(&expected));
    for grid in [disc(), RadialGrid::stretched(1.0, 40, 0.005).unwrap()] {
        for max_mode in [0, 1] {
            let (births, degree) = expose(
                &gas("H"),
                &grid,
                Setup {
                    max_mode,
                    e_z: 18.0,
                    e_r: 24.0,
                    ..Setup::default()
                },
                30,
            );
            assert!(
                degree
                    .iter()
                    .all(|(_, degree)| (degree / expected - 1.0).abs() < 1e-5)
            );
            // The quanta are 1/8, and staggering them over the rings leaves far less.
            assert_abs_diff_eq!(electrons(&births), expected, epsilon = 5e-3);
        }
    }
}

#[test]
fn two_levels_follow_batemans_chain() {
    let [first, second] = [0, 1].map(|level| adk("Xe", level).rate(36.0) * seconds(200));
    let (neutral, single) = (
        (-first).exp(),
        first / (second - first) * ((-first).exp() - (-second).exp()),
    );
    assert!((0.2..0.9).contains(&single));
    let (_, degree) = expose(
        &gas("Xe").with_levels(0..2).unwrap(),
        &disc(),
        Setup {
            e_z: 36.0,
            ..Setup::default()
        },
        200,
    );
    assert_abs_diff_eq!(degree[0].1, 2.0 - 2.0 * neutral - single, epsilon = 1e-3);
}

#[test]
fn a_strong_field_strips_whole_shells_and_only_the_levels_asked_for() {
    let strip = |gas: &Gas, e_z| {
        electrons(
            &expose(
                gas,
                &disc(),
                Setup {
                    e_z,
                    ..Setup::default()
                },
                20,
            )
            .0,
        )
    };
    assert_abs_diff_eq!(strip(&gas("N"), 1500.0), 5.0, epsilon = 1e-12);
    assert_abs_diff_eq!(strip(&gas("N"), 1e6), 7.0, epsilon = 1e-12);
    assert_abs_diff_eq!(
        strip(&gas("N").with_levels(0..3).unwrap(), 1500.0),
        3.0,
        epsilon = 1e-12
    );
    assert_eq!(strip(&gas("N").with_levels(5..7).unwrap(), 1500.0), 0.0);
    assert_abs_diff_eq!(
        strip(&gas("N").with_levels(5..7).unwrap(), 1e6),
        2.0,
        epsilon = 1e-12
    );
}

#[test]
fn the_cycle_average_has_the_known_limits() {
    let (level, peak) = (adk("He", 0), 35.0);
    assert_relative_eq!(
        level.cycle_average(peak, Oscillation::Circular, [0.0; 3]),
        level.rate(peak),
        max_relative = 1e-12
    );
    // √(3E/πE₀), with 2E₀/3 = 6.83 ε^1.5, as the field goes to zero.
    let factor = (2.0 * peak / (PI * 6.83 * 24.587_f64.powf(1.5))).sqrt();
    assert_relative_eq!(
        level.cycle_average(peak, Oscillation::Linear, [0.0; 3]),
        factor * level.rate(peak),
        max_relative = 0.025
    );
}

#[test]
fn light_and_wake_add_as_vectors_around_the_ring() {
    let (level, peak, e_r) = (adk("H", 0), 20.0, 6.0);
    for (oscillation, along_y) in [(Oscillation::Linear, 0.0), (Oscillation::Circular, peak)] {
        let turns = || (0..100).map(|k| (TAU * f64::from(k) / 100.0).sin_cos());
        let at_angle = |(y, x): (f64, f64)| {
            let rates = turns().map(|(sin, cos)| {
                level.rate((e_r * x + peak * cos).hypot(e_r * y + along_y * sin))
            });
            rates.sum::<f64>() / 100.0
        };
        let expected = turns().map(at_angle).sum::<f64>() / 100.0 * seconds(1);
        for max_mode in [0, 1] {
            let setup = Setup {
                max_mode,
                e_r,
                light: Some((peak, oscillation)),
                ..Setup::default()
            };
            assert_relative_eq!(
                expose(&gas("H"), &disc(), setup, 1).1[7].1,
                expected,
                max_relative = 2e-3
            );
        }
    }
}

#[test]
fn a_tilted_ellipse_adds_to_the_wake_as_a_vector() {
    let (level, grid, (major, minor, tilt)) = (adk("H", 0), disc(), (20.0, 14.0, 0.6_f64));
    let turns = || (0..100).map(|k| (TAU * f64::from(k) / 100.0).sin_cos());
    let in_cycle = |steady: Complex64| {
        let light = |(sin, cos)| Complex64::cis(tilt) * Complex64::new(major * cos, minor * sin);
        turns()
            .map(|turn| level.rate((steady + light(turn)).norm()))
            .sum::<f64>()
            / 100.0
    };
    let (sum, difference) = (major * major + minor * minor, major * major - minor * minor);
    let stokes = [
        sum,
        difference * (2.0 * tilt).cos(),
        difference * (2.0 * tilt).sin(),
    ];
    // A round run has a radial field of 6 GV/m, and the other one along (4, 5).
    let radial = turns()
        .map(|(y, x)| in_cycle(6.0 * Complex64::new(x, y)))
        .sum::<f64>()
        / 100.0;
    let uniform = Complex64::new(4.0, 5.0);
    for (max_mode, rate) in [(0, radial), (1, in_cycle(uniform))] {
        let scalar = |value| RealField::project(max_mode, grid.nodes(), 8, |_, _| value).unwrap();
        let steady = |_, phi: f64| [6.0.into(), uniform * Complex64::cis(-phi)][max_mode] / FIELD;
        let wake = ComplexField::project(max_mode, grid.nodes(), 8, steady).unwrap();
        let (none, zero) = (ComplexField::zeros(max_mode, grid.nodes()), scalar(0.0));
        let colours = [stokes.map(|value| scalar(value / (FIELD * FIELD)))];
        let lattice = Lattice::new(2, 64).unwrap();
        let mut atoms = Atoms::new(&gas("H"), lattice, &grid, max_mode, SPACING).unwrap();
        atoms
            .ionize_polarized(
                &Forces::new(&wake, &none, &zero, &zero),
                &colours,
                |_, _| 1.0,
            )
            .unwrap();
        let (_, degree) = atoms.degree().nth(7).unwrap();
        assert_relative_eq!(degree, rate * seconds(1), max_relative = 3e-3);
    }
}

#[test]
fn electrons_are_born_where_the_field_is_and_a_round_field_gives_a_round_plasma() {
    let moment = |births: &[Birth], m: i32| -> Complex64 {
        births
            .iter()
            .map(|b| Complex64::new(b.position[0], b.position[1]).powi(m) * b.electrons)
            .sum()
    };
    let round = Setup {
        max_mode: 1,
        e_z: 30.0,
        ..Setup::default()
    };
    let (births, _) = expose(&gas("H"), &disc(), round, 30);
    assert!((1..=4).all(|m| moment(&births, m).norm() < 1e-13));

    let fraction = |y: f64| 1.0 - (-adk("H", 0).rate(30.0 * (1.0 + 0.1 * y)) * seconds(30)).exp();
    let strips = (0..1000).map(|k| (f64::from(k) + 0.5) / 500.0 - 1.0);
    let expected: f64 = strips
        .map(|y| y * fraction(y) * 2.0 * (1.0 - y * y).sqrt() / (500.0 * PI))
        .sum();
    let (births, _) = expose(
        &gas("H"),
        &disc(),
        Setup {
            slope: 0.1,
            ..round
        },
        30,
    );
    assert!((moment(&births, 1) - Complex64::I * expected).norm() < 0.015 * expected);
}

#[test]
fn a_split_grid_frees_the_same_electrons() {
    let setup = Setup {
        max_mode: 1,
        e_z: 30.0,
        slope: 0.2,
        ..Setup::default()
    };
    let pieces = ThreadTeam::run(3, |team| {
        expose(&gas("H"), &disc().split(team).unwrap(), setup, 10).0
    });
    let sorted = |mut births: Vec<Birth>| {
        births.sort_by(|a, b| a.position.partial_cmp(&b.position).unwrap());
        births
    };
    assert_eq!(
        sorted(pieces.concat()),
        sorted(expose(&gas("H"), &disc(), setup, 10).0)
    );
}

#[test]
fn bad_gases_are_refused_by_name() {
    assert!(
        "Fe".parse::<Element>()
            .unwrap_err()
            .to_string()
            .contains("Cs (55)")
    );
    assert!(
        gas("He")
            .with_levels(0..3)
            .unwrap_err()
            .to_string()
            .contains("2 electrons")
    );
    assert!(gas("He").with_levels(1..1).is_err() && gas("He").with_quanta(0).is_err());
    assert!(
        Gas::new(gas("He").element(), 0.0)
            .unwrap_err()
            .to_string()
            .contains("reference density")
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_rate_is_finite_and_never_falls_as_the_field_rises(index in 0..14usize, depth in 0.0..1.0, exponent in -2.0..7.0) {
        let element = Element::all().nth(index).unwrap();
        let level = Adk::new(element, (depth * element.atomic_number() as f64) as usize).unwrap();
        let (weak, strong) = (level.rate(10f64.powf(exponent)), level.rate(1.5 * 10f64.powf(exponent)));
        prop_assert!(weak >= 0.0 && strong >= weak && strong.is_finite());
    }

    #[test]
    fn the_electrons_freed_are_within_a_quantum_of_the_degree(e_z in 20.0..200.0, quanta in 1..20usize) {
        let argon = gas("Ar").with_quanta(quanta).unwrap();
        let (births, degree) = expose(&argon, &disc(), Setup { e_z, ..Setup::default() }, 10);
        prop_assert!((electrons(&births) - degree[0].1).abs() < 0.1 / quanta as f64);
    }
}
