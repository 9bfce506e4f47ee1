//! Several lasers, against the vector potential that they make together.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use pgc_envelope::azimodal::{Complex64, RealField};
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn intensity_is_twice_the_mean_square_of_the_potential(
        lasers in prop::collection::vec((1..3_i32, 0..2_i32, -PI..PI, any::<bool>()), 1..5),
        phi in -PI..PI,
    ) {
        let grid = grid(8.0, 16);
        let pulses: Vec<Pulse> = lasers.iter().map(|&(colour, l, phase, circular)| {
            let polarization = if circular { Polarization::Circular } else { Polarization::Linear };
            let pulse = laguerre(10.0 * f64::from(colour), 2.0, 1.0, 0, l);
            pulse.with_phase(phase).unwrap().with_polarization(polarization)
        }).collect();
        let slices: Vec<_> = pulses.iter().map(|pulse| pulse.sample(&grid, 1, 0.1).unwrap()).collect();
        let mut all = Superposition::new(pulses.iter().map(Pulse::carrier), &grid, window(0.0, 1.0, 10), 1);
        let mut intensity = RealField::zeros(1, grid.nodes());
        prop_assert!(all.intensity(&slices, &mut intensity)?);

        let squares = (0..16).map(|moment| {
            let mut potential = [0.0; 2];
            for pulse in &pulses {
                let wave = Complex64::cis(pulse.carrier().k0() / 10.0 * TAU * f64::from(moment) / 16.0);
                let a = pulse.value(1.5 * phi.cos(), 1.5 * phi.sin(), 0.1).unwrap() * wave;
                potential[0] += a.re;
                potential[1] += a.im * f64::from(pulse.carrier().polarization() == Polarization::Circular);
            }
            potential[0].powi(2) + potential[1].powi(2)
        });
        assert_relative_eq!(intensity.evaluate(3, phi).unwrap(), squares.sum::<f64>() / 8.0, epsilon = 1e-12);

        prop_assert!(!all.intensity(&vec![EnvelopeSlice::DARK; pulses.len()], &mut intensity)?);
        prop_assert_eq!(intensity.max_abs(), 0.0);
        prop_assert!(all.intensity(&slices[1..], &mut intensity).is_err());
    }
}

#[test]
fn the_electric_field_follows_the_local_frequency_and_the_strongest_colour() {
    let (grid, window) = (grid(8.0, 16), window(-8.0, 12.0, 400));
    let chirped = gaussian(30.0, 3.0, 2.0).with_chirp(&[2.0]).unwrap();
    let circular = gaussian(60.0, 3.0, 1.0).with_polarization(Polarization::Circular);
    let pulses = [chirped, circular.with_centre(5.0).unwrap()];
    let mut both = Superposition::new(pulses.each_ref().map(Pulse::carrier), &grid, window, 0);
    let mut squared = RealField::zeros(0, grid.nodes());
    for _ in 0..2 {
        both.restart();
        for xi in (0..window.slices()).map(|slice| window.position(slice)) {
            let slices = pulses
                .each_ref()
                .map(|pulse| pulse.sample(&grid, 0, xi).unwrap());
            let polarization = both.peak_field_squared(&slices, &mut squared).unwrap();
            let exact = pulses.each_ref().map(|pulse| {
                let at = |xi| {
                    pulse.value(0.0, 0.0, xi).unwrap() * Complex64::cis(pulse.carrier().k0() * xi)
                };
                ((at(xi + 1e-6) - at(xi - 1e-6)) / 2e-6).norm_sqr()
            });
            if exact[0] + exact[1] > 1.0 {
                assert_relative_eq!(squared.round()[0], exact[0] + exact[1], max_relative = 5e-3);
                let strongest = &pulses[usize::from(exact[1] > exact[0])];
                assert_eq!(polarization, Some(strongest.carrier().polarization()));
            } else if slices.iter().all(EnvelopeSlice::is_dark) {
                assert_eq!((polarization, squared.max_abs()), (None, 0.0));
            }
        }
    }
}
