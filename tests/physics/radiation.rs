//! Radiation and scattering in an ion channel, against closed forms.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use qpad_app::{StepSummary, Warning};
use qpad_tests::{ending, native, summaries};
use qsa_deck::Run;
use qsa_engine::qsa_grid::si::ELECTRON_RADIUS;
use qsa_particles::beam::{Moments, Particle, Particles};

/// A lens as strong as the ions of 10¹⁹ cm⁻³, so that no wake changes the energy.
const CHANNEL: &str = "[simulation]\ndensity = '1e19 cm^-3'\nlength = 4e4\nstep = 4e3\n\
    [grid]\nradius = 8\nxi = [-1, 60]\ncells = [8, 4]\n\
    [[beam]]\nname = 'b'\ncharge = 1e-6\ngamma = 2e4\nsize = 0.5\nemittance = 25\nlength = 0.1\nparticles = 8\nradiation_reaction = true\n\
    [[element]]\nkind = 'plasma-lens'\nlength = 1e7\ngradient = 0.5\n";
const GAMMA: f64 = 2e4;

/// Particles of one amplitude and evenly spread phases, on lines in x or on helices.
fn swinging(amplitude: f64, is_helical: bool, settings: &[&str]) -> Run {
    let mut run = native(CHANNEL, settings);
    let (swing, across) = (amplitude * (GAMMA / 2.0).sqrt(), f64::from(is_helical));
    let particle = |id: u64| {
        let (sin, cos) = (PI * id as f64 / 4.0).sin_cos();
        let u = [-swing * sin, across * swing * cos];
        let u_z = (GAMMA * GAMMA - 1.0 - u[0] * u[0] - u[1] * u[1]).sqrt();
        Particle::new(
            id,
            [amplitude * cos, across * amplitude * sin, 0.0],
            [u[0], u[1], u_z],
            -1e-7,
        )
    };
    let beam = &mut run.beams[0].beam;
    *beam = beam
        .clone()
        .with_source((0..8).map(particle).collect::<Particles>())
        .unwrap();
    run
}

fn ends(run: &Run) -> [StepSummary; 2] {
    let mut steps = summaries(run);
    [steps.remove(0), steps.pop().unwrap()]
}

#[test]
fn a_beam_in_a_channel_loses_energy_and_emittance_as_the_closed_form_says() {
    // γ′ = −τγ²⟨F²⟩. In a plane the drag acts mostly where u is small, so ⟨x²⟩ goes as γ^(1/4) and
    // the emittance as γ^(3/4).
    let run = swinging(2.0, false, &[]);
    let rate = 2.0 / 3.0 * ELECTRON_RADIUS / run.units.length_si() * GAMMA * 0.5;
    let [first, last] = ends(&run).map(|step| step.beams[0].clone());
    let kept = (1.0 + 1.25 * rate * 4e4).powf(-0.8);
    assert!(kept < 0.85);
    assert_relative_eq!(
        GAMMA - last.moments.gamma(),
        GAMMA * (1.0 - kept),
        max_relative = 0.01
    );
    // That of the matched ellipse, which eight particles need not fill evenly.
    let emittance = |moments: &Moments| {
        let (gamma, beta) = (moments.gamma(), (2.0 * moments.gamma()).sqrt());
        let mean_square = moments.size()[0].powi(2) + moments.centroid()[0].powi(2);
        0.5 * gamma * (mean_square / beta + beta * moments.divergence()[0].powi(2))
    };
    let damping = 1.0 - emittance(&last.moments) / emittance(&first.moments);
    assert_relative_eq!(damping, 1.0 - kept.powf(0.75), max_relative = 0.01);

    let lost = 8e-7 * (GAMMA - last.moments.gamma());
    let frequencies =
        (-300..60).map(|k| last.light.critical_frequency() * (0.05 * f64::from(k)).exp());
    let total: f64 = frequencies
        .map(|frequency| 0.05 * frequency * last.light.spectrum(frequency))
        .sum();
    assert_relative_eq!(total, lost, max_relative = 0.02);
}

#[test]
fn the_light_has_the_critical_energy_and_the_photons_of_a_wiggler() {
    let (amplitude, length) = (0.2, 4e4);
    let (frequency, strength) = (
        (2.0 * GAMMA).sqrt().recip(),
        amplitude * (GAMMA / 2.0).sqrt(),
    );
    let settings = ["beam.radiation_reaction=false", "beam.spectrum=true"];
    for (is_helical, critical, bending) in [(true, 1.0, 1.0), (false, 8.0 / (3.0 * PI), 2.0 / PI)] {
        let run = swinging(amplitude, is_helical, &settings);
        let (end, warnings) = ending(&run);
        let quantum_kev = 6.582_119_57e-19 / run.units.time_si();
        assert_relative_eq!(
            end["b_critical_keV"],
            critical * 1.5 * GAMMA * GAMMA * strength * frequency * quantum_kev,
            max_relative = 0.01
        );
        // 5αγ/2√3 photons for each radian that an electron is bent.
        let each = 5.0 / (137.036 * 12f64.sqrt()) * bending * strength * frequency * length;
        assert_relative_eq!(
            end["b_radiated_photons"],
            each * end["b_charge_pC"].abs() / 1.602_177e-7,
            max_relative = 0.01
        );
        assert_relative_eq!(end["b_energy_MeV"], 0.510_999 * GAMMA, max_relative = 1e-5);
        assert!(warnings.is_empty(), "{warnings:?}");
    }
    let warned = |amplitude| ending(&swinging(amplitude, false, &settings)).1;
    assert!(matches!(
        warned(0.01)[..],
        [Warning::WeakOscillation { .. }]
    ));
    assert!(matches!(warned(7.5)[..], [Warning::Recoil { .. }]));
}

/// A beam too weak to drive a wake drifts through a plasma.
const TARGET: &str = "[simulation]\ndensity = '1e19 cm^-3'\nlength = '1 mm'\n[grid]\nradius = 8\nxi = [-1, 1]\ncells = [8, 4]\nmax_mode = 0\n\
    [[beam]]\nname = 'b'\ncharge = 1e-15\ngamma = 1e4\nsize = 0.5\nlength = 0.1\nparticles = 8000\nscattering = true\n";

#[test]
fn scattering_follows_the_multiple_scattering_formula() {
    // ⟨u_x²⟩ = 4π n Z² rₑ² L ln(b/R), from half a plasma wavelength in to the nucleus.
    let expected = |density: f64, z: f64, radius: f64| {
        4.0 * PI * density * (z * ELECTRON_RADIUS).powi(2) * 1e-3 * (5.28e-6 / radius).ln()
    };
    let found = |matter: &str, settings: &[&str]| {
        let (end, _) = ending(&native(&format!("{TARGET}{matter}"), settings));
        (10.0 * end["b_divergence_x_mrad"])
            .powi(2)
            .midpoint((10.0 * end["b_divergence_y_mrad"]).powi(2))
    };
    let hydrogen = expected(1e25, 1.0, 1.4e-15);
    assert_relative_eq!(found("[[plasma]]", &[]), hydrogen, max_relative = 0.04);
    assert_relative_eq!(
        found("[[plasma]]", &["simulation.step=1 mm"]),
        hydrogen,
        max_relative = 0.04
    );
    assert_relative_eq!(
        found("[[plasma]]\nstart = '0.75 mm'", &[]),
        hydrogen / 4.0,
        max_relative = 0.04
    );
    let helium = found(
        "[[gas]]\nelement = 'He'\ndensity = 0.5",
        &["beam.scattering={gas_level=2}"],
    );
    assert_relative_eq!(helium, expected(0.5e25, 2.0, 2.2e-15), max_relative = 0.04);
    assert!(found("[[plasma]]\ninner_radius = 6", &[]) < 1e-3 * hydrogen);
    // Inside its electrons, singly ionized argon has its whole nuclear charge.
    let argon = found("[[plasma]]", &["beam.scattering={element='Ar'}"]) / hydrogen;
    assert!((110.0..130.0).contains(&argon), "{argon}");
}

#[test]
fn a_matched_beam_grows_in_emittance_by_scattering_and_the_seed_sets_how() {
    let deck = format!(
        "{TARGET}[[plasma]]\n[[element]]\nkind = 'plasma-lens'\nlength = 1e6\ngradient = 0.5"
    );
    let settings = [
        "beam.size=3.76e-4",
        "beam.emittance=1e-5",
        "simulation.length=1 cm",
        "simulation.step=0.7 mm",
    ];
    let [first, last] =
        ends(&native(&deck, &settings)).map(|step| step.beams[0].moments.emittance()[0]);
    // dε/ds = (β/2γ) d⟨u²⟩/ds, with β = √(2γ).
    let kicks = 4.0 * PI * 1e25 * ELECTRON_RADIUS.powi(2) * 1e-2 * (5.28e-6_f64 / 1.4e-15).ln();
    assert_relative_eq!(last - first, kicks / 2e4_f64.sqrt(), max_relative = 0.1);
    let with_seed = |seed: &str| {
        ends(&native(&deck, &[&settings[..], &[seed]].concat()))[1].beams[0]
            .moments
            .emittance()[0]
    };
    assert!(with_seed("simulation.seed=1") == last && with_seed("simulation.seed=2") != last);
}
