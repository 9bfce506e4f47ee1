//! Mobile ions and ionized gas, against theory.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use qpad_tests::{along_xi, example, native, relative_error};

use crate::beams::{history, moments};

/// The ADK rate of hydrogen in 1/s for a field in GV/m, from the formula with n* = 1.
pub fn hydrogen_rate(field: f64) -> f64 {
    let (energy, strength) = (13.5984, 13.5984_f64.powf(1.5));
    1.52e15 * 4.0 * energy * (20.5 * strength / field) * (-6.83 * strength / field).exp()
}

/// ωp in 1/s and mcωp/e in GV/m, at a density in cm⁻³.
pub fn plasma_units(density: f64) -> (f64, f64) {
    let scale = (density / 1e18).sqrt();
    (5.641_46e13 * scale, 96.159_2 * scale)
}

#[test]
fn ions_collapse_inside_a_dense_beam_at_their_bounce_frequency() {
    const DECK: &str = r#"
        simulation = { length = 0 }
        grid = { radius = 3, xi = [-0.1, 2], cells = [150, 210], max_mode = 0 }
        [[beam]]
        density = 1836.15
        gamma = 1e5
        geometry = "cylindrical"
        axis = [{ range = [0, 0.2] }, { range = [0, 6.2832] }, { range = [0, 2] }]
        [[plasma]]
        density = 1e-3
        particle = "proton"
        particles = 16
    "#;
    // r = r₀ cos Ωξ with Ω² = n_b/2M, so the density is n₀/cos² Ωξ.
    let pairs = along_xi(&native(DECK, &[]), 0, |slice| {
        (
            1e3 * slice.species[0].charge.round()[3],
            (slice.xi.max(0.0) / 2f64.sqrt()).cos().powi(-2),
        )
    });
    let (found, expected): (Vec<f64>, Vec<f64>) = pairs.0.into_iter().take(150).unzip();
    assert!(relative_error(&found, &expected) < 0.01);
}

#[test]
fn in_the_ion_motion_example_the_ions_add_the_focusing_of_their_first_order_motion() {
    // The deck in plasma units, and a point one rms size out and one rms length behind the centre.
    let (charge, size, length, node): (f64, f64, f64, usize) = (13.153, 0.030_04, 0.7735, 10);
    let r = example("ion-motion", &[]).grid.radii()[node];
    let gradient = |mass: f64| {
        let ions = format!("plasma.protons.particle={{ charge = 1, mass = {mass} }}");
        let run = example("ion-motion", &[&ions, "simulation.length=0"]);
        let (slice, _) = run.xi.locate(length).unwrap();
        along_xi(&run, 0, |slice| {
            slice.fields.unwrap().wake.round()[node].re / r
        })
        .0[slice]
    };
    let fixed = gradient(1e12);
    assert_relative_eq!(fixed, 0.5, max_relative = 2e-3);
    // The ions move by r'' = E_r/M and add that shift to W. With the line density Λ e^{−ξ²/2L²},
    // ∫∫ e^{−ξ²/2L²} = L² (√(2π) Φ(1) + e^{−1/2}) at ξ = L.
    let enclosed = 1.0 - (-0.5 * (r / size).powi(2)).exp();
    let e_r = charge / (TAU.sqrt() * length) / (TAU * r) * enclosed;
    let shift = e_r / 1e6 * length * length * (TAU.sqrt() * 0.841_345 + (-0.5_f64).exp());
    assert_relative_eq!(gradient(1e6) - fixed, shift / r, max_relative = 0.03);
    assert!(gradient(1836.15) > 0.8);
}

#[test]
fn a_stretched_grid_gives_a_narrow_witness_the_emittance_growth_of_a_fine_one() {
    // The whole example takes too long on 4000 cells: this is its first fifth, with coarser slices.
    let short = [
        "simulation.length=6 mm",
        "simulation.step=1.5 mm",
        "beam.witness.particles=10000",
    ];
    let growth = |grid: &[&str]| {
        let witness = moments(&example("narrow-witness", &[&short[..], grid].concat()), 1);
        witness.last().unwrap().emittance()[0] / witness[0].emittance()[0] - 1.0
    };
    let (stretched, fine) = (
        growth(&["grid.cells=[160, 200]"]),
        growth(&["grid.cells=[4000, 200]"]),
    );
    assert!(fine > 0.01);
    assert_relative_eq!(stretched, fine, max_relative = 0.05);
}

#[test]
fn a_thin_gas_in_the_constant_field_of_a_long_beam_is_ionized_exponentially() {
    const DECK: &str = r#"
        simulation = { density = "1e18 cm^-3", length = 0 }
        grid = { radius = 2, xi = [-0.5, 3.5], cells = [100, 200], max_mode = 0 }
        [[beam]]
        density = 2
        gamma = 1e5
        geometry = "cylindrical"
        axis = [{ range = [0, 0.4] }, { range = [0, 6.2832] }, { range = [0, 3] }]
        [[gas]]
        element = "H"
        density = 1e-6
        quanta = 64
    "#;
    let (frequency, unit) = plasma_units(1e18);
    let run = native(DECK, &[]);
    let (mut ions, _) = along_xi(&run, 0, |slice| slice.gases[0].background.round().to_vec());
    let found: Vec<f64> = ions.pop().unwrap()[..50]
        .iter()
        .map(|density| 1e6 * density)
        .collect();
    let field = |r: f64| unit * r.min(0.16 / r);
    let fraction = |&r: &f64| 1.0 - (-hydrogen_rate(field(r.max(1e-3))) * 3.0 / frequency).exp();
    let expected: Vec<f64> = run.grid.radii()[..50].iter().map(fraction).collect();
    assert!(relative_error(&found, &expected) < 0.02);
}

#[test]
fn in_the_ionization_example_only_the_outer_electron_is_freed_and_it_makes_a_wake() {
    let run = example("ionization", &["simulation.length=0"]);
    let (slices, steps) = along_xi(&run, 0, |slice| {
        let gas = &slice.gases[0];
        let flux = gas
            .charge
            .round()
            .iter()
            .zip(gas.current_z.round())
            .zip(gas.background.round());
        let net = flux
            .zip(slice.grid.volumes())
            .skip(1)
            .map(|(((rho, j_z), ions), volume)| (rho - j_z + ions) * volume);
        (gas.background.round()[15], net.sum::<f64>())
    });
    assert_eq!(slices[10].0, 0.0);
    assert_relative_eq!(slices[300].0, 1.0, max_relative = 1e-9);
    // Every electron leaves an ion, so ρ − J_z sums to nothing but the axis node's share.
    assert_abs_diff_eq!(slices[300].1, 0.0, epsilon = 1e-4);
    assert!(steps[0].wake.as_ref().unwrap().peak_e_z > 0.3);
}

/// The laser-ionization example in its own plasma units.
pub mod pulse {
    pub const K0: f64 = 29.512;
    pub const WAIST: f64 = 10.645;
    /// a = a₀ exp(−ξ²/L²), with L the FWHM of the intensity over √(2 ln 2).
    pub const LENGTH: f64 = 2.393_47 / 1.177_41;
}

/// The ionized fraction behind the pulse where its amplitude peaks at `a0`, and ∫ a² ∂ξn dξ.
/// The rate is integrated through every cycle of the real field.
fn integrated_rate(a0: f64, circular: bool) -> (f64, f64) {
    let ((frequency, unit), step) = (plasma_units(2e18), 2e-3);
    let (mut neutral, mut overlap) = (1.0, 0.0);
    for xi in (-3000..3000).map(|k| (f64::from(k) + 0.5) * step) {
        let a = a0 * (-(xi / pulse::LENGTH).powi(2)).exp();
        let field = unit
            * pulse::K0
            * a
            * if circular {
                1.0
            } else {
                (pulse::K0 * xi).cos().abs()
            };
        let freed = neutral * (1.0 - (-hydrogen_rate(field) * step / frequency).exp());
        (neutral, overlap) = (neutral - freed, overlap + a * a * freed);
    }
    (1.0 - neutral, overlap)
}

#[test]
fn a_laser_ionizes_as_the_rate_integrated_through_its_cycles() {
    for (polarization, circular) in [("linear", false), ("circular", true)] {
        let run = example(
            "laser-ionization",
            &[
                "simulation.length=0",
                &format!("laser[0].polarization={polarization}"),
            ],
        );
        let (mut ions, _) = along_xi(&run, 0, |slice| {
            slice.gases[0].background.round()[..100].to_vec()
        });
        let fraction =
            |r: &f64| integrated_rate(0.015 * (-(r / pulse::WAIST).powi(2)).exp(), circular).0;
        let expected: Vec<f64> = run.grid.radii()[..100].iter().map(fraction).collect();
        assert!(expected[0] > 0.999 && expected[99] < 1e-3);
        assert!(
            relative_error(&ions.pop().unwrap(), &expected) < 0.005,
            "{polarization}"
        );
    }
}

#[test]
fn the_new_electrons_shift_the_laser_to_the_blue() {
    // Each photon gains dk/ds = ∂ξn/2k₀.
    let radii = (0..150).map(|k| (f64::from(k) + 0.5) * 0.1);
    let overlap: f64 = radii
        .map(|r| {
            integrated_rate(0.015 * (-(r / pulse::WAIST).powi(2)).exp(), false).1 * TAU * r * 0.1
        })
        .sum();
    let photons =
        0.015_f64.powi(2) * 0.5 * PI * pulse::WAIST.powi(2) * (0.5 * PI).sqrt() * pulse::LENGTH;
    let steps = history(&example("laser-ionization", &["simulation.length=20 um"]));
    let shift = steps[2].lasers[0].mean_frequency - steps[0].lasers[0].mean_frequency;
    assert_relative_eq!(
        shift,
        steps[2].s * overlap / photons / (2.0 * pulse::K0),
        max_relative = 0.02
    );
}
