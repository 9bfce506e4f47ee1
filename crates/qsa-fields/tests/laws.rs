//! The fields of sources that were made from known fields.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use qsa_fields::qsa_grid::azimodal::{Complex64, ComplexField, Field, RealField, Scalar};
use qsa_fields::qsa_grid::{RadialGrid, ThreadTeam};
use qsa_fields::{SliceFields, VectorPotential, WakeSolver};

const MAX_MODE: usize = 6;
const I: Complex64 = Complex64::I;

/// g = exp(−|z − centre|²) on a grid, where z = x + iy.
struct Bump {
    grid: RadialGrid,
    centre: Complex64,
}

impl Bump {
    /// The Cartesian vector `factor`(z − centre) · g.
    fn vector(&self, factor: impl Fn(Complex64) -> Complex64) -> ComplexField {
        self.complex(|d, phi| factor(d) * Complex64::cis(-phi))
    }

    fn scalar(&self, factor: impl Fn(Complex64) -> f64) -> RealField {
        self.complex(|d, _| factor(d).into()).split().0
    }

    fn complex(&self, factor: impl Fn(Complex64, f64) -> Complex64) -> ComplexField {
        let at = |node: usize, phi| {
            let d = Complex64::from_polar(self.grid.radii()[node], phi) - self.centre;
            factor(d, phi) * (-d.norm_sqr()).exp()
        };
        ComplexField::project(MAX_MODE, self.grid.nodes(), 24, at).unwrap()
    }

    /// Sources for ψ = g, E_z = g, B_z = 2g, and B⊥ = i g + 2i d g, whose second term is a beam's.
    fn solve(&self) -> SliceFields {
        let mut solver = WakeSolver::new(&self.grid, MAX_MODE).with_tolerance(1e-12);
        solver
            .solve_beams(Some(&self.scalar(|d| -laplacian(d))))
            .unwrap();
        let current = self.vector(|d| gradient(d) * (1.0 - 2.0 * I));
        solver
            .solve_wake(&self.scalar(|d| -laplacian(d)), &current)
            .unwrap();
        let chi = |d: Complex64| -3.0 * (-d.norm_sqr()).exp();
        let rate = self.vector(|d| laplacian(d) + chi(d) * (1.0 + 2.0 * d) - 0.5 * gradient(d));
        solver
            .solve_magnetic(&rate, &self.scalar(|_| 0.5), &self.scalar(|_| -3.0))
            .unwrap();
        solver.fields().clone()
    }

    fn errors(&self) -> Vec<f64> {
        let fields = self.solve();
        let potential = VectorPotential::of(
            &self.grid,
            &self.vector(|d| -I * laplacian(d)),
            &self.scalar(|d| -laplacian(d)),
        );
        let potential = potential.unwrap();
        vec![
            distance(&fields.psi, &self.scalar(|_| 1.0)),
            distance(&fields.wake, &self.vector(|d| -gradient(d))),
            distance(&fields.e_z, &self.scalar(|_| 1.0)),
            distance(&fields.b_z, &self.scalar(|_| 2.0)),
            distance(&fields.plasma_b_perp, &self.vector(|_| I)),
            distance(&fields.b_perp, &self.vector(|d| I - I * gradient(d))),
            distance(
                &fields.e_perp().unwrap(),
                &self.vector(|d| 1.0 - 2.0 * gradient(d)),
            ),
            distance(
                &fields.plasma_e_perp().unwrap(),
                &self.vector(|d| 1.0 - gradient(d)),
            ),
            distance(&potential.perp, &self.vector(|_| I)),
            distance(&potential.z, &self.scalar(|_| 1.0)),
        ]
    }
}

/// ∇g / g.
fn gradient(d: Complex64) -> Complex64 {
    -2.0 * d
}

/// ∇²g / g.
fn laplacian(d: Complex64) -> f64 {
    4.0 * d.norm_sqr() - 4.0
}

fn distance<T: Scalar>(found: &Field<T>, expected: &Field<T>) -> f64 {
    let mut error = found.clone();
    error.add_scaled(-1.0, expected).unwrap();
    error.max_abs()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 6, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn every_field_converges_at_second_order(angle in 0.0..6.3f64, refinement in prop::sample::select(vec![1.0, 0.3])) {
        let [coarse, fine] = [60, 120].map(|cells| {
            let grid = RadialGrid::stretched(6.0, cells, refinement * 6.0 / cells as f64).unwrap();
            Bump { grid, centre: Complex64::from_polar(0.2, angle) }.errors()
        });
        for (index, (coarse, fine)) in coarse.into_iter().zip(fine).enumerate() {
            // On the axis itself the error of a gradient goes as Δr² ln Δr.
            prop_assert!(coarse < 0.04 && coarse / fine > 3.0, "field {}: {} then {}", index, coarse, fine);
        }
    }

    #[test]
    fn a_split_radius_gives_the_same_fields(members in 2..6usize, angle in 0.0..6.3f64) {
        let (grid, centre) = (RadialGrid::uniform(4.0, 37)?, Complex64::from_polar(0.4, angle));
        let expected = Bump { grid: grid.clone(), centre }.solve();
        for found in ThreadTeam::run(members, |team| {
            let bump = Bump { grid: grid.split(team).unwrap(), centre };
            bump.solve().assemble(&bump.grid).unwrap()
        }) {
            prop_assert!(distance(&found.e_perp()?, &expected.e_perp()?) + distance(&found.e_z, &expected.e_z) < 1e-11);
        }
    }
}

#[test]
fn a_beam_is_forgotten_when_it_has_passed_and_all_is_on_reset() {
    let bump = Bump {
        grid: RadialGrid::uniform(4.0, 20).unwrap(),
        centre: Complex64::ZERO,
    };
    let (none, no_vector) = (bump.scalar(|_| 0.0), bump.vector(|_| Complex64::ZERO));
    let mut solver = WakeSolver::new(&bump.grid, MAX_MODE);
    for (beam, has_field) in [(Some(&bump.scalar(|_| 1.0)), true), (None, false)] {
        solver.solve_beams(beam).unwrap();
        solver.solve_magnetic(&no_vector, &none, &none).unwrap();
        assert_eq!(solver.fields().b_perp.max_abs() > 0.0, has_field);
    }
    assert!(
        solver
            .solve_wake(&bump.scalar(|_| 1.0), &no_vector)
            .unwrap()
            .psi
            .max_abs()
            > 0.1
    );
    solver.reset();
    assert_eq!(solver.fields(), &SliceFields::zeros(MAX_MODE, 21));
}
