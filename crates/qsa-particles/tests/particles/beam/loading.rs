//! Loaded beams have the moments of their descriptions.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use azimodal::{Complex64, RealField};
use ndarray::aview1;
use proptest::prelude::*;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::*;

use crate::seeded;

const WIDE: [[f64; 2]; 3] = [[-2.0, 2.0], [-2.0, 2.0], [0.0, 8.0]];

fn grids() -> (RadialGrid, XiGrid) {
    (
        RadialGrid::uniform(4.0, 64).unwrap(),
        XiGrid::new(0.0, 8.0, 40).unwrap(),
    )
}

fn gaussian(center: f64, sigma: f64) -> Shape {
    Shape::Gaussian { center, sigma }
}

fn lattice(density: f64) -> Sampling {
    Sampling::Lattice {
        density,
        per_cell: [2, 2, 2],
        sectors: 12,
        min_density: 1e-10,
    }
}

fn tri_gaussian(sampling: Sampling) -> Distribution {
    let shapes = [gaussian(0.2, 0.3), gaussian(-0.1, 0.25), gaussian(4.0, 0.5)];
    Distribution::new(
        Profile::separable(Geometry::Cartesian, shapes, WIDE).unwrap(),
        sampling,
        1000.0,
    )
}

fn survey(source: impl Into<Source>) -> Moments {
    let (grid, window) = grids();
    Beam::new(-1.0, 1.0, source)
        .unwrap()
        .survey(&grid, window)
        .unwrap()
        .moments
}

fn particles(beam: &Beam) -> Vec<Particle> {
    let (grid, window) = grids();
    beam.load(&grid, window)
        .unwrap()
        .flat_map(|bin| bin.unwrap().particles().iter().collect::<Vec<_>>())
        .collect()
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    assert!(
        found
            .iter()
            .zip(expected)
            .all(|(f, e)| (f - e).abs() <= tolerance),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_lattice_holds_the_charge_of_its_profile_on_any_grid() {
    let beam = Beam::new(2.0, 7.0, tri_gaussian(lattice(3.0))).unwrap();
    for grid in [grids().0, RadialGrid::stretched(4.0, 64, 0.01).unwrap()] {
        let moments = beam.survey(&grid, grids().1).unwrap().moments;
        assert_relative_eq!(
            moments.charge(),
            3.0 * TAU.powf(1.5) * 0.3 * 0.25 * 0.5,
            max_relative = 1e-3
        );
        assert_near(moments.centroid(), [0.2, -0.1, 4.0], 1e-3);
        assert_near(moments.size(), [0.3, 0.25, 0.5], 1e-3);
        assert!(moments.count() as f64 <= beam.count_bound(&grid, grids().1));
    }
}

#[test]
fn a_lattice_takes_a_cut_profile_by_its_factors_as_it_would_point_by_point() {
    let ranges = [[0.13, 0.9], [-0.4, 0.71], [3.33, 4.52]];
    for geometry in [Geometry::Cartesian, Geometry::Cylindrical] {
        let shapes = [gaussian(0.2, 0.3), gaussian(-0.1, 0.25), gaussian(4.0, 0.5)];
        let factors = shapes.clone();
        let product = move |a, b, c| factors[0].at(a) * factors[1].at(b) * factors[2].at(c);
        let [separable, formula] = [
            Profile::separable(geometry, shapes, ranges),
            Profile::formula(geometry, product, ranges),
        ]
        .map(|profile| survey(Distribution::new(profile.unwrap(), lattice(3.0), 1000.0)));
        assert_eq!(separable.count(), formula.count());
        assert_relative_eq!(separable.charge(), formula.charge(), max_relative = 1e-12);
        assert_near(separable.centroid(), formula.centroid(), 1e-12);
    }
}

#[test]
fn every_shape_has_its_textbook_mean_and_rms() {
    let ramp = Shape::PiecewiseLinear {
        positions: vec![1.0, 4.0],
        values: vec![0.0, 2.0],
    };
    let lorentzian = Shape::Rational {
        center: 4.0,
        numerator: vec![1.0],
        denominator: vec![1.0, 0.0, 1.0],
    };
    // Γ(3/4)/Γ(1/4) = 0.337989.
    let flat = (
        Shape::SuperGaussian {
            center: 4.0,
            sigma: 1.0,
            order: 2.0,
        },
        4.0,
        (2.0 * 0.337_989_f64).sqrt(),
    );
    let cases = [
        (Shape::Uniform, 4.0, 8.0 / 12f64.sqrt()),
        (
            Shape::Parabolic {
                center: 3.0,
                radius: 2.0,
            },
            3.0,
            2.0 / 5f64.sqrt(),
        ),
        (ramp, 3.0, 3.0 / 18f64.sqrt()),
        (lorentzian, 4.0, (4.0 / 4f64.atan() - 1.0).sqrt()),
        flat,
    ];
    for (shape, mean, rms) in cases {
        let profile = Profile::separable(
            Geometry::Cartesian,
            [gaussian(0.0, 0.1), gaussian(0.0, 0.1), shape],
            WIDE,
        )
        .unwrap();
        for sampling in [
            lattice(1.0),
            Sampling::Random {
                count: 4000,
                charge: 1.0,
            },
        ] {
            let moments = survey(Distribution::new(profile.clone(), sampling, 100.0));
            assert_near(
                [moments.centroid()[2], moments.size()[2]],
                [mean, rms],
                2e-3,
            );
        }
    }
}

#[test]
fn a_cylindrical_half_disc_has_its_centroid_at_four_r_over_three_pi() {
    let ranges = [[0.0, 1.0], [-PI / 2.0, PI / 2.0], [1.0, 2.0]];
    let shapes =
        Profile::separable(Geometry::Cylindrical, [const { Shape::Uniform }; 3], ranges).unwrap();
    let formula = Profile::formula(Geometry::Cylindrical, |_, _, _| 1.0, ranges).unwrap();
    for profile in [shapes, formula] {
        for sampling in [
            lattice(1.0),
            Sampling::Random {
                count: 40_000,
                charge: PI / 2.0,
            },
        ] {
            let moments = survey(Distribution::new(profile.clone(), sampling, 100.0));
            assert_relative_eq!(moments.charge(), -PI / 2.0, max_relative = 1e-9);
            assert_near(moments.centroid(), [4.0 / (3.0 * PI), 0.0, 1.5], 8e-3);
        }
    }
}

#[test]
fn a_formula_is_sampled_without_being_separable() {
    let sheared = |x: f64, y: f64, xi: f64| {
        (-2.0 * ((x - 0.5 * (xi - 4.0)).powi(2) + y * y) / 0.36 - 2.0 * (xi - 4.0).powi(2)).exp()
    };
    let profile = Profile::formula(
        Geometry::Cartesian,
        sheared,
        [[-2.0, 2.0], [-1.5, 1.5], [2.0, 6.0]],
    )
    .unwrap();
    for sampling in [
        lattice(1.0),
        Sampling::Random {
            count: 20_000,
            charge: 1.0,
        },
    ] {
        let mut beam = Distribution::new(profile.clone(), sampling, 100.0);
        beam.quiet_start = true;
        let loaded = particles(&Beam::new(1.0, 1.0, beam).unwrap());
        let sum = |f: fn(&Particle) -> f64| loaded.iter().map(|p| p.charge * f(p)).sum::<f64>();
        // A quiet start must not undo the shear.
        let slope =
            sum(|p| p.position[0] * (p.position[2] - 4.0)) / sum(|p| (p.position[2] - 4.0).powi(2));
        assert_relative_eq!(slope, 0.5, max_relative = 0.03);
    }
}

#[test]
fn a_quiet_start_mirrors_about_the_centre_before_alpha_and_offsets() {
    let mut beam = tri_gaussian(Sampling::Random {
        count: 40_000,
        charge: 2.0,
    });
    (beam.quiet_start, beam.spread, beam.alpha) = (true, [3.0, 2.0, 10.0], [2.0, -1.0]);
    beam.offset[0] = Offset {
        origin: 1.0,
        coefficients: vec![0.3],
    };
    let moments = survey(beam);
    assert_eq!(moments.count(), 80_000);
    assert_relative_eq!(moments.charge(), -2.0, max_relative = 1e-12);
    assert_near(moments.centroid(), [0.5, -0.1, 4.0], 1e-4);
    assert_near(moments.transverse_momentum(), [0.0; 2], 1e-10);
    assert_near(moments.alpha(), [2.0, -1.0], 0.04);
    assert_near(moments.emittance(), [0.9, 0.5], 0.015);
    assert_near(
        [moments.gamma(), moments.gamma_spread()],
        [1000.0, 10.0],
        0.2,
    );
}

#[test]
fn a_bunch_has_its_moments_with_far_less_than_random_noise() {
    let mut bunch = Bunch::new(
        0.7,
        500.0,
        Width::Beta([40.0, 10.0]),
        Current::FlatTop { length: 1.2 },
    );
    (bunch.center, bunch.emittance, bunch.alpha) = ([0.1, 0.2, 3.0], [0.5, 2.0], [1.0, -0.5]);
    (bunch.energy_spread, bunch.chirp, bunch.angle, bunch.count) =
        (0.01, 0.05, [0.002, 0.0], 20_000);
    let moments = survey(bunch);
    // 10 000 random pairs would be off by 0.7 % in size and by 1 % in emittance.
    assert_near(moments.size(), [0.2, 0.2, 1.2 / 12f64.sqrt()], 4e-4);
    assert_near(
        [moments.emittance()[0] / 0.5, moments.emittance()[1] / 2.0],
        [1.0; 2],
        2e-3,
    );
    assert_near(moments.alpha(), [1.0, -0.5], 5e-3);
    assert_near(moments.centroid(), [0.1, 0.2, 3.0], 1e-9);
    assert_near(moments.transverse_momentum(), [1.0, 0.0], 1e-4);
    assert_near(
        [moments.gamma(), moments.chirp(), moments.gamma_spread()],
        [500.0, 25.0, 10.0],
        0.03,
    );
    assert_relative_eq!(moments.charge(), -0.7, max_relative = 1e-12);
}

#[test]
fn a_tilted_triangular_bunch_leans_about_its_centre() {
    let current = Current::Table {
        positions: vec![0.0, 3.0],
        values: vec![0.0, 1.0],
    };
    let mut bunch = Bunch::new(1.0, 500.0, Width::Rms([0.1; 2]), current);
    (bunch.center, bunch.tilt, bunch.count) = ([0.0, 0.0, 1.0], [0.0, 0.1], 2000);
    assert_eq!(bunch.extent(), [1.0, 4.0]);
    assert_near(survey(bunch).centroid(), [0.0, 0.2, 3.0], 1e-3);
}

#[test]
fn a_flat_beam_reads_flat_on_the_axis_once_its_excess_is_divided_out() {
    let (grid, window) = grids();
    let ranges = [[0.0, 0.125], [0.0, TAU], [0.0, 0.4]];
    let flat =
        Profile::separable(Geometry::Cylindrical, [const { Shape::Uniform }; 3], ranges).unwrap();
    let charge = PI * 0.125 * 0.125 * 0.4;
    for sampling in [
        lattice(1.0),
        Sampling::Random {
            count: 200_000,
            charge,
        },
    ] {
        let beam = Beam::new(1.0, 1.0, Distribution::new(flat.clone(), sampling, 10.0)).unwrap();
        let mut density = Density::new(&grid, window, 0);
        for bin in beam.load(&grid, window).unwrap().take(2) {
            density.deposit(&bin.unwrap()).unwrap();
        }
        let rho = density.field().round();
        assert_near(
            [rho[0] / beam.axis_excess(&grid, 0.0), rho[1]],
            [1.0; 2],
            0.02,
        );
    }
}

#[test]
fn draws_depend_on_the_seed_and_not_on_the_window() {
    let beam = Beam::new(
        -1.0,
        1.0,
        tri_gaussian(Sampling::Random {
            count: 500,
            charge: 1.0,
        }),
    )
    .unwrap();
    let other = beam
        .load(&grids().0, XiGrid::new(-1.0, 9.0, 1).unwrap())
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        particles(&beam),
        other.particles().iter().collect::<Vec<_>>()
    );
    assert_ne!(particles(&beam), particles(&beam.clone().with_seed(1)));
}

#[test]
fn bad_descriptions_are_refused_by_name() {
    let refused = |result: Result<Beam, BeamError>, word: &str| {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    };
    let changed = |change: fn(&mut Distribution)| {
        let mut beam = tri_gaussian(lattice(1.0));
        change(&mut beam);
        Beam::new(-1.0, 1.0, beam)
    };
    refused(Beam::new(0.0, 1.0, Particles::default()), "charge");
    refused(Beam::new(1.0, 0.0, Particles::default()), "mass");
    refused(changed(|beam| beam.gamma = 0.5), "gamma");
    refused(changed(|beam| beam.spread[0] = 400.0), "gamma");
    refused(changed(|beam| beam.spread[2] = f64::NAN), "spread");
    refused(changed(|beam| beam.sampling = lattice(-1.0)), "density");
    let cold = Bunch::new(
        1.0,
        100.0,
        Width::Beta([1.0; 2]),
        Current::FlatTop { length: 1.0 },
    );
    refused(Beam::new(1.0, 1.0, cold), "emittance");

    let (one, nan) = (aview1(&[1.0]), aview1(&[f64::NAN]));
    let non_finite = Particles::from_arrays([one; 3], [one, nan, one], one);
    assert_eq!(
        non_finite,
        Err(BeamError::NonFinite {
            index: 0,
            what: "momentum"
        })
    );
    assert!(Particles::from_arrays([one; 3], [one; 3], aview1(&[1.0, 2.0])).is_err());
    refused(
        Beam::new(
            -1.0,
            1.0,
            Particles::from_arrays([one; 3], [one; 3], one).unwrap(),
        ),
        "sign",
    );

    let unsorted = Shape::PiecewiseLinear {
        positions: vec![1.0, 0.0],
        values: vec![1.0, 1.0],
    };
    assert!(
        Profile::separable(
            Geometry::Cartesian,
            [Shape::Uniform, Shape::Uniform, unsorted],
            WIDE
        )
        .is_err()
    );
    let loading = |formula: fn(f64, f64, f64) -> f64, sampling| {
        let profile = Profile::formula(Geometry::Cartesian, formula, WIDE).unwrap();
        Beam::new(1.0, 1.0, Distribution::new(profile, sampling, 10.0))
            .unwrap()
            .survey(&grids().0, grids().1)
    };
    assert!(matches!(
        loading(|x, _, _| x.sqrt(), lattice(1.0)),
        Err(BeamError::Density { .. })
    ));
    assert_eq!(
        loading(
            |_, _, _| 0.0,
            Sampling::Random {
                count: 1,
                charge: 1.0
            }
        ),
        Err(BeamError::EmptyProfile)
    );
}

prop_compose! {
    fn scattered()(rows in prop::collection::vec((-4.0..4.0, -4.0..4.0, -1.0..9.0, -9.0..9.0, 0.1..1.0), 0..60)) -> Vec<Particle> {
        (0..).zip(rows).map(|(id, (x, y, xi, u, q))| Particle::new(id, [x, y, xi], [u, x * u, 1e6 + u], q)).collect()
    }
}

fn set(particles: &[Particle]) -> Particles {
    particles.iter().copied().collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn each_given_particle_is_in_its_bin_or_counted_outside(given in scattered()) {
        let (grid, window) = grids();
        let mut charge = 0.0;
        for (slice, bin) in Beam::new(1.0, 1.0, set(&given)).unwrap().load(&grid, window).unwrap().enumerate() {
            let bin = bin.unwrap();
            for particle in bin.particles().iter() {
                prop_assert_eq!(particle, given[particle.id as usize]);
                prop_assert_eq!(window.locate(particle.position[2]).unwrap().0, slice);
            }
            charge += bin.particles().charge().sum() + bin.losses().total();
            let mut joined = Bin::default();
            (0..3).for_each(|part| joined.join(&bin.share(part, 3)));
            prop_assert_eq!(joined, bin);
        }
        prop_assert!((charge - set(&given).charge().sum()).abs() < 1e-12);
    }

    #[test]
    fn merged_moments_are_those_of_the_union(given in scattered(), cut in 0..60usize) {
        let (front, rear) = given.split_at(cut.min(given.len()));
        let mut merged = Moments::of(&set(front));
        merged.merge(&Moments::of(&set(rear)));
        let charge = set(&given).charge().sum().max(1e-300);
        let mean = |f: &dyn Fn(&Particle) -> f64| given.iter().map(|p| p.charge * f(p)).sum::<f64>() / charge;
        let (gamma, y) = (mean(&Particle::gamma), mean(&|p| p.position[1]));
        assert_near(
            [merged.gamma(), merged.gamma_spread(), merged.centroid()[1], merged.size()[1]],
            [gamma, mean(&|p| (p.gamma() - gamma).powi(2)).sqrt(), y, mean(&|p| (p.position[1] - y).powi(2)).sqrt()],
            1e-8,
        );
    }

    /// ∫ ρ ξ dV and the multipoles ∫ ρ r e^{−imφ} dV are linear in r and ξ, so a linear deposit keeps them.
    #[test]
    fn the_deposit_keeps_charge_and_multipoles(given in scattered(), max_mode in 0..6usize, stretch in 0.01..0.0625) {
        let (grid, window) = (RadialGrid::stretched(4.0, 64, stretch).unwrap(), grids().1);
        let inside = |p: &&Particle| p.position[0].hypot(p.position[1]) < 4.0 && (0.0..7.8).contains(&p.position[2]);
        let given: Vec<Particle> = given.iter().filter(inside).copied().collect();
        let mut density = Density::new(&grid, window, max_mode);
        let bins = Beam::new(1.0, 1.0, set(&given)).unwrap().load(&grid, window).unwrap();
        let slices: Vec<RealField> = bins.map(|bin| density.deposit(&bin.unwrap()).unwrap().clone()).collect();
        let compare = |m: isize, f: &dyn Fn(f64, f64) -> f64| {
            let mut difference = Complex64::ZERO;
            for (slice, rho) in slices.iter().enumerate() {
                for (node, (&r, volume)) in grid.radii().iter().zip(grid.volumes()).enumerate() {
                    difference += rho.coefficient(m, node).unwrap() * f(r, window.position(slice)) * TAU * volume * window.spacing();
                }
            }
            for Particle { position: [x, y, xi], charge, .. } in &given {
                difference -= Complex64::cis(-m as f64 * y.atan2(*x)) * f(x.hypot(*y), *xi) * charge;
            }
            difference.norm()
        };
        prop_assert!(compare(0, &|_, _| 1.0) < 1e-11);
        for m in 0..=max_mode as isize {
            prop_assert!(compare(m, &|r, xi| r * (1.0 + xi)) < 1e-10);
        }
    }
}

#[test]
fn a_bunch_may_head_at_any_angle_that_its_energy_can_hold() {
    let heading = |angle| {
        let mut bunch = Bunch::new(
            1.0,
            500.0,
            Width::Rms([0.1; 2]),
            Current::Gaussian { rms_length: 0.1 },
        );
        bunch.angle = [angle, 0.0];
        Beam::new(-1.0, 1.0, bunch)
    };
    assert!(heading(0.9).is_ok() && heading(1.1).is_err());
}
