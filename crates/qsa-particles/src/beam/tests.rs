//! The one test that needs to choose the instruction set.

use azimodal::{Complex64, ComplexField, RealField};
use pulp::Arch;
use qsa_grid::{RadialGrid, XiGrid};

use super::*;
use crate::{Forces, Ponderomotive};

/// The density and the particles after a sub-stepped push through fields with no symmetry.
fn outcome(arch: Arch) -> Vec<f64> {
    let (grid, window) = (
        RadialGrid::uniform(3.0, 12).unwrap(),
        XiGrid::new(-4.0, 4.0, 1).unwrap(),
    );
    let mut bunch = Bunch::new(
        1.0,
        60.0,
        Width::Rms([0.4; 2]),
        Current::FlatTop { length: 2.0 },
    );
    (bunch.emittance, bunch.center, bunch.count) = ([0.3; 2], [0.2, 0.1, 0.0], 42);
    let spin = Spin {
        anomaly: 0.1,
        initial: [0.6, 0.0, 0.8],
    };
    let beam = Beam::new(-1.0, 1.0, bunch)
        .unwrap()
        .with_spin(spin)
        .unwrap();
    let mut bin = beam.load(&grid, window).unwrap().next().unwrap().unwrap();

    let shape = |node: usize, phi: f64| {
        0.1 * node as f64 * (1.0 + 0.3 * (phi + 1.0).cos() + 0.2 * (2.0 * phi).sin())
    };
    let scalar = RealField::project(2, 13, 8, shape).unwrap();
    let vector = ComplexField::project(2, 13, 8, |node, phi| {
        shape(node, phi) * Complex64::new(1.0, 0.1)
    })
    .unwrap();
    let mut laser = Ponderomotive::new(&grid, 2);
    laser.set(&scalar).unwrap();
    let mut fields = BinFields::new(&grid, 2);
    fields
        .shift(&Forces::new(&vector, &vector, &scalar, &scalar).with_laser(Some(&laser)))
        .unwrap();

    let (mut density, mut tracker) = (
        Deposition::new(&grid, window, 2),
        Tracker::new(&beam, window),
    );
    (density.arch, tracker.arch) = (arch, arch);
    tracker.push(&mut bin, &fields, 10.0, |_| ()).unwrap();
    assert_eq!(bin.particles().len(), 42);
    let particles = bin
        .particles()
        .iter()
        .flat_map(|p| [p.position, p.momentum, p.spin.unwrap()])
        .flatten();
    particles
        .chain(density.deposit(&bin).unwrap().as_slice().iter().copied())
        .collect()
}

#[test]
fn every_instruction_set_gives_the_scalar_result() {
    let scalar = outcome(Arch::Scalar);
    for arch in azimodal::lanes::available() {
        for (found, expected) in outcome(arch).into_iter().zip(&scalar) {
            approx::assert_abs_diff_eq!(found, expected, epsilon = 1e-11);
        }
    }
}
