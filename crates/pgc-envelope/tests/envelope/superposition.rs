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

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn pulses_of_one_colour_add_as_vectors(
        lasers in prop::collection::vec((prop::array::uniform4(-1.0..1.0), 0..2_i32, -1.0..1.0), 1..4),
        phi in -PI..PI,
    ) {
        let (grid, window) = (grid(8.0, 16), window(-6.0, 0.5, 260));
        let pulses: Vec<Pulse> = lasers.iter().map(|&([a, b, c, d], l, centre)| {
            let beam = Transverse::laguerre_gauss(1.0, 2.0, 0.0, 0, l, Normalization::Peak).unwrap();
            let pulse = Pulse::new(20.0, beam, Longitudinal::gaussian(2.0).unwrap()).unwrap();
            let jones = Jones::new(Complex64::new(a, b), Complex64::new(c, d)).unwrap();
            pulse.with_centre(centre).unwrap().with_jones(jones)
        }).collect();
        let mut all = Superposition::new(pulses.iter().map(Pulse::carrier), &grid, window, 1);
        let (mut slices, mut stokes) = (Vec::new(), [0.0; 3]);
        for slice in 0..window.slices() {
            slices = pulses.iter().map(|pulse| pulse.sample(&grid, 1, window.position(slice)).unwrap()).collect();
            if let [colour] = all.stokes(&slices)? {
                stokes = colour.each_ref().map(|field| field.evaluate(3, phi).unwrap());
            }
        }
        let mut intensity = RealField::zeros(1, grid.nodes());
        all.intensity(&slices, &mut intensity)?;
        prop_assert!(all.peak_field_squared(&slices, &mut intensity.clone()).is_err());

        // The real fields, through one cycle of the carrier.
        let last = window.position(window.slices() - 1);
        let potential = |xi: f64, turn: f64| [0, 1].map(|axis| {
            let wave = |pulse: &Pulse| pulse.value(1.5 * phi.cos(), 1.5 * phi.sin(), xi).unwrap()
                * pulse.carrier().jones().components()[axis] * Complex64::cis(20.0 * xi + turn);
            pulses.iter().map(|pulse| wave(pulse).re).sum::<f64>()
        });
        let mut expected = [0.0; 4];
        for turn in (0..8).map(|moment| TAU * f64::from(moment) / 8.0) {
            let [ahead, here, behind] = [-1e-6, 0.0, 1e-6].map(|step| potential(last + step, turn));
            let [x, y] = [0, 1].map(|axis| (ahead[axis] - behind[axis]) / 2e-6);
            let terms = [x * x + y * y, x * x - y * y, 2.0 * x * y, here[0].powi(2) + here[1].powi(2)];
            expected = std::array::from_fn(|k| expected[k] + terms[k] / 4.0);
        }
        assert_relative_eq!(stokes[..], expected[..3], epsilon = 1e-3 * expected[0]);
        assert_relative_eq!(intensity.evaluate(3, phi).unwrap(), expected[3], epsilon = 1e-12);
    }

    #[test]
    fn a_jones_vector_describes_the_ellipse_that_it_draws([a, b, c, d] in prop::array::uniform4(-1.0..1.0)) {
        let jones = Jones::new(Complex64::new(a, b), Complex64::new(c, d))?;
        let at = |turn: f64| jones.components().map(|p| (p * Complex64::cis(turn)).re);
        let path: Vec<_> = (0..4000).map(|moment| at(TAU * f64::from(moment) / 4000.0)).collect();
        let (sin, cos) = jones.angle().sin_cos();
        let reach = |along: [f64; 2]| path.iter().map(|[x, y]| x * along[0] + y * along[1]).fold(0.0, f64::max);
        assert_relative_eq!(reach([cos, sin]), 1.0, epsilon = 1e-6);
        assert_relative_eq!(reach([-sin, cos]), jones.ellipticity().abs(), epsilon = 1e-6);
        let turning = path[0][0] * path[1][1] - path[0][1] * path[1][0];
        prop_assert_eq!(turning > 0.0, jones.ellipticity() > 0.0);
    }
}
