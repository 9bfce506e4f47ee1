//! The steps that are chosen find thin features, and follow a pulse in a channel to the end.

use approx::assert_relative_eq;
use qpad_tests::{ending, native, summaries};

/// An ion channel of length L is a thin lens of strength L/2γ. The witness sits in the bubble of a
/// driver too stiff to change.
#[test]
fn a_thin_lens_focuses_however_it_is_written() {
    let deck = "[simulation]\nlength = 3000\n[[beam]]\ncharge = 20\ngamma = 1e8\nsize = 0.3\nlength = 0.7\nparticles = 20000\n\
        [[beam]]\nname = \"w\"\ncharge = 1e-6\ngamma = 2000\nsize = 0.3\nlength = 0.1\ncenter = 2.5\nparticles = 2000\n[[plasma]]\n";
    for lens in [
        "start = 1000\nend = 1001",
        "profile = [[999.9, 0], [1000, 1], [1000.9, 1], [1001, 0]]",
        "formula = \"if(s > 1000 && s < 1001, 1, 0)\"",
        "formula = \"exp(-pi*(s - 2000/2)^2)\"",
    ] {
        let run = native(&format!("{deck}{lens}"), &[]);
        let steps = summaries(&run);
        let [first, last] = [0, run.steps()].map(|step| steps[step].beams[1].moments.size()[0]);
        assert_relative_eq!(last / first, 1.0 - 2000.0 / 4000.0, max_relative = 0.02);
    }
}

/// w² = w₀² cos² θ + (w_m⁴/w₀²) sin² θ, with θ = 2s/k₀w_m².
#[test]
fn a_mismatched_pulse_keeps_the_phase_of_its_channel() {
    let deck = "[simulation]\nlength = 1200\n[grid]\nxi = [-14, 15]\ncells = [100, 100]\n[[laser]]\nk0 = 30\na0 = 0.01\nwaist = 4\nduration = 6\n\
        [[plasma]]\nchannel = { matched_waist = 3 }\nparticles = 1";
    let run = native(deck, &["grid.radius=12"]);
    let (sin, cos) = (1200.0_f64 / 135.0).sin_cos();
    let spot = f64::hypot(4.0 * cos, 2.25 * sin);
    assert_relative_eq!(
        ending(&run).0["laser1_spot_um"],
        spot * 1e6 * run.units.length_si(),
        max_relative = 0.015
    );
}

/// The spike where the bubble closes moves through light that has reddened into it.
#[test]
fn a_pulse_only_loses_energy_down_to_full_depletion() {
    let deck = "[simulation]\nlength = 1200\nstep = 10\n[grid]\nradius = 22\nxi = [-3, 40]\ncells = [80, 640]\n\
        [[laser]]\nk0 = 20\na0 = 3.5\nwaist = 5\nduration = 1\n[[plasma]]\nchannel = { matched_waist = 5 }\nparticles = 2";
    let steps = summaries(&native(deck, &[]));
    let energies: Vec<f64> = steps.iter().map(|step| step.lasers[0].energy).collect();
    assert!(energies.windows(2).all(|pair| pair[1] < 1.002 * pair[0]));
    assert!(
        steps
            .iter()
            .all(|step| step.balance.lasers[0].photons < 1.01)
    );
    // Lagged χ has no extrapolation to go wrong. It is first order, so it needs shorter steps.
    let lagged = summaries(&native(deck, &["solver.chi=lagged", "simulation.step=5"]));
    assert!(energies[120] < 0.3 * energies[0]);
    assert_relative_eq!(
        energies[120],
        lagged[240].lasers[0].energy,
        max_relative = 0.04
    );
}
