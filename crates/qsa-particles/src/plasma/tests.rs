use azimodal::{Complex64, ComplexField, RealField};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use pulp::Arch;
use qsa_grid::RadialGrid;

use super::{Lattice, Plasma, Species};
use crate::{Forces, Ponderomotive};
use azimodal::lanes::available;

/// G after a few slices in fields strong enough to need sub-steps and to lose particles.
fn outcome(arch: Arch, max_mode: usize, strength: f64) -> ComplexField {
    let grid = RadialGrid::uniform(2.0, 13).unwrap();
    let tilt = if max_mode == 0 { 0.0 } else { 0.3 };
    let pattern = |node: usize, phi: f64| {
        strength * grid.radii()[node] * Complex64::new(1.0, tilt * phi.sin())
    };
    let vector = ComplexField::project(max_mode, grid.nodes(), 16, pattern).unwrap();
    let (e_z, b_z): (RealField, _) = vector.split();
    let (mut b_perp, mut laser) = (vector.clone(), Ponderomotive::new(&grid, max_mode));
    b_perp.scale(Complex64::I);
    laser.set(&e_z).unwrap();

    let species = Species::electrons(Lattice::new(3, 5).unwrap());
    let mut plasma = Plasma::new(&grid, max_mode, 0.1, &[species])
        .unwrap()
        .using_rings();
    plasma.setting.arch = arch;
    plasma.load(0, 0, |x, _| 3.0 + x).unwrap();
    let forces = Forces::new(&vector, &b_perp, &e_z, &b_z).with_laser(Some(&laser));
    for _ in 0..12 {
        plasma.correct(&forces).unwrap();
        plasma.push(&forces).unwrap();
        plasma.deposit(Some(&laser)).unwrap();
    }
    let mut rate = vector.clone();
    plasma
        .current_rate(&vector, &e_z, &b_z, Some(&laser), &mut rate)
        .unwrap();
    rate
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn simd_gives_what_scalar_code_does(max_mode in 0..3usize, strength in 0.1..2.0f64) {
        let scalar = outcome(Arch::Scalar, max_mode, strength);
        for arch in available() {
            let mut error = outcome(arch, max_mode, strength);
            error.add_scaled(-1.0, &scalar)?;
            prop_assert!(error.max_abs() < 1e-10 * scalar.max_abs());
        }
    }
}
