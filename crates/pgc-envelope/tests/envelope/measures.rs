//! The meter and a pulse's own energy, against the integrals of Gaussians.

use std::f64::consts::{LN_2, PI};

use approx::assert_relative_eq;
use pgc_envelope::*;
use proptest::prelude::*;

use crate::support::*;

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_chirped_offset_gaussian_measures_as_its_integrals(
        (k0, waist, duration) in (20.0..40.0_f64, 2.5..3.5_f64, 1.5..2.5_f64),
        (x, y, centre, chirp) in (-0.4..0.4, -0.4..0.4, -1.0..1.0, -1.0..1.0_f64),
        polarization in prop::sample::select(vec![Polarization::Linear, Polarization::Circular]),
    ) {
        let pulse = gaussian(k0, waist, duration).scaled(2.0)?.with_polarization(polarization);
        let pulse = pulse.with_offset(x, y)?.with_centre(centre)?.with_chirp(&[chirp])?;
        let found = Envelope::new(&pulse, &grid(14.0, 140), window(-7.0, 7.0, 140), 3)?.measures();

        let sigma = duration / (8.0 * LN_2).sqrt();
        let across = polarization.intensity_factor() / 2.0 * 4.0 * PI * waist * waist / 2.0;
        let norm = across * (2.0 * PI).sqrt() * sigma;
        // Each slice is a step further from the focus, which is a Gouy shift of k.
        let k = k0 - 1.0 / (k0 * waist * waist);
        let variance = (2.0 * chirp * sigma).powi(2) + 0.25 / (sigma * sigma);
        let energy = norm * (k * k + variance);
        assert_relative_eq!(found.a0, 2.0, max_relative = 3e-3);
        assert_relative_eq!(found.spot, waist, max_relative = 2e-3);
        assert_relative_eq!(found.centroid[..], [x, y, centre][..], epsilon = 1e-3);
        assert_relative_eq!(found.length, sigma, max_relative = 1e-4);
        assert_relative_eq!(found.action, norm * k, max_relative = 1e-3);
        assert_relative_eq!(found.energy, energy, max_relative = 1e-3);
        assert_relative_eq!(found.mean_frequency, k + variance / k, max_relative = 2e-5);
        assert_relative_eq!(pulse.content(pulse.support().unwrap())?.energy, energy, max_relative = 1e-5);
        // 2 % of a normal distribution lies past 2.05 deviations. The estimate adds the chirp's
        // width to the envelope's, not their squares, so it may be up to √2 wider.
        for reach in [found.spectrum.highest - k, k - found.spectrum.lowest] {
            prop_assert!((0.9..1.42).contains(&(reach / (2.05 * variance.sqrt()))), "{reach}");
        }
    }
}

#[test]
fn the_power_of_a_laguerre_beam_follows_from_its_norm() {
    // ∫ |a|² d²r = (πw²/2) (p + |l|)! / (p! 2^|l|), wherever the focus is.
    let beam =
        Transverse::laguerre_gauss(1.0, 5.0, 4e4, 2, -3, Normalization::Coefficient).unwrap();
    let pulse = Pulse::new(1e3, beam, Longitudinal::constant()).unwrap();
    let content = pulse.content(0.0..2.0).unwrap();
    assert_relative_eq!(
        content.peak_power,
        1e6 / 2.0 * PI * 12.5 * 60.0 / 8.0,
        max_relative = 1e-5
    );
    assert_relative_eq!(
        content.energy,
        2.0 * content.peak_power,
        max_relative = 1e-9
    );
}

#[test]
fn the_edges_of_the_window_add_no_energy_and_darkness_measures_zero() {
    let beam = Transverse::gaussian(1.0, 10.0, 0.0).unwrap();
    let pulse = Pulse::new(2.0, beam, Longitudinal::constant()).unwrap();
    let measures = |pulse: &Pulse| {
        Envelope::new(pulse, &grid(40.0, 80), window(0.0, 1.0, 100), 0)
            .unwrap()
            .measures()
    };
    assert_relative_eq!(measures(&pulse).mean_frequency, 2.0, max_relative = 5e-3);
    assert_eq!(measures(&pulse.scaled(0.0).unwrap()), Measures::default());
}
