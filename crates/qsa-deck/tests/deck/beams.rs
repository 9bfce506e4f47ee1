//! Beams in laboratory terms, measured on the particles that they load.

use approx::assert_relative_eq;
use qsa_deck::Run;
use qsa_particles::beam::Moments;

use crate::support::{BEAM, SKIN_DEPTH, derived, error, run};

fn loaded(run: &Run) -> Moments {
    run.beams[0].beam.survey(&run.grid, run.xi).unwrap().moments
}

#[test]
fn a_bunch_has_the_charge_energy_and_emittance_asked_for() {
    let run = run(
        BEAM,
        &[
            "beam.emittance=[2 mm mrad, 1um]",
            "beam.energy_spread=2%",
            "beam.center=10um",
            "beam.particles=20000",
        ],
    );
    let beam = loaded(&run);
    assert_relative_eq!(
        beam.charge() * run.units.charge_si(),
        -100e-12,
        max_relative = 1e-9
    );
    assert_relative_eq!(
        run.units.charge_si(),
        1.602_177e-19 * 1e6 * SKIN_DEPTH.powi(3),
        max_relative = 1e-5
    );
    assert_relative_eq!(beam.gamma(), 1000.0 / 0.510_999, max_relative = 1e-4);
    assert_relative_eq!(
        beam.gamma_spread() / beam.gamma(),
        0.02,
        max_relative = 0.01
    );
    assert_relative_eq!(beam.emittance()[0] * SKIN_DEPTH, 2.0, max_relative = 0.01);
    assert_relative_eq!(beam.emittance()[1] * SKIN_DEPTH, 1.0, max_relative = 0.01);
    assert_relative_eq!(beam.centroid()[2] * SKIN_DEPTH, 10.0, max_relative = 1e-3);
    assert_relative_eq!(
        derived(&run, "betatron period"),
        std::f64::consts::TAU * (2.0 * beam.gamma()).sqrt(),
        max_relative = 1e-4
    );
}

#[test]
fn a_matched_proton_beam_has_the_beta_of_its_mass() {
    let run = run(
        &BEAM.replace(
            "size = 0.3",
            "beta = \"matched\"\nemittance = 0.01\nparticle = \"proton\"",
        ),
        &["beam.energy=400 GeV", "beam.particles=20000"],
    );
    let gamma = 400.0 / 0.938_272;
    assert_relative_eq!(
        loaded(&run).size()[0].powi(2),
        (2.0 * gamma * 1836.15f64).sqrt() * 0.01 / gamma,
        max_relative = 0.01
    );
    assert_eq!(
        error(BEAM, &["beam.particle=proton", "beam.energy=100 MeV"]).key(),
        Some("beam.energy")
    );
}

#[test]
fn a_peak_density_gives_the_charge_of_its_shape() {
    let area = std::f64::consts::TAU * 0.09;
    let text = BEAM.replace("charge = \"100 pC\"", "density = 3\nparticles = 100");
    assert_relative_eq!(
        derived(&run(&text, &[]), "charge"),
        3.0 * area * 0.5 * 2.506_628,
        max_relative = 1e-6
    );
    assert_relative_eq!(
        derived(&run(&text, &["beam.current=flat-top"]), "charge"),
        3.0 * area * 0.5,
        max_relative = 1e-12
    );
    let ramp = text.replace("length = 0.5", "current = [[0, 0], [2, 5]]");
    assert_relative_eq!(
        derived(&run(&ramp, &[]), "charge"),
        3.0 * area,
        max_relative = 1e-12
    );
}

#[test]
fn the_estimate_of_a_profile_agrees_with_its_particles() {
    let axis = |center, sigma| {
        format!(
            "[[beam.axis]]\nshape = \"gaussian\"\nrange = [-3, 3]\ncenter = {center}\nsigma = {sigma}\n"
        )
    };
    let keys = format!(
        "gamma = 1000\ndensity = 2\nlattice = [1, 1, 1]\nangles = 4\n{}{}{}",
        axis(0, 0.3),
        axis(0, 0.3),
        axis(1, 0.5)
    );
    let run = run(
        &BEAM.replace(
            "charge = \"100 pC\"\nenergy = \"1 GeV\"\nsize = 0.3\nlength = 0.5\n",
            &keys,
        ),
        &[],
    );
    let beam = loaded(&run);
    assert_relative_eq!(derived(&run, "charge"), -beam.charge(), max_relative = 0.01);
    assert_relative_eq!(
        derived(&run, "rms size"),
        beam.size()[0],
        max_relative = 0.01
    );
    assert_eq!(run.max_mode, 0);
}
