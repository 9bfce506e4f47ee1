//! Pulses that run until they have lost much of their energy.

use approx::assert_relative_eq;
use pgc_envelope::SpectrumWarning;
use qpad_app::{StepSummary, Warning};
use qpad_tests::frames::{frames, summaries};
use qpad_tests::{example, native};

fn spectrum_warning(steps: &[StepSummary]) -> Option<SpectrumWarning> {
    steps
        .iter()
        .flat_map(|step| &step.warnings)
        .find_map(|warning| match warning {
            Warning::Spectrum { problem, .. } => Some(*problem),
            _ => None,
        })
}

/// Holds `depletion` against itself on 8 times finer slices, and the paper's scheme beside it.
#[track_caller]
fn assert_follows_depletion(settings: &[&str]) {
    let run = example("depletion", settings);
    assert!(run.lasers[0].pulse.carrier().k0() * run.xi.spacing() > 1.0 - 1e-12);
    let with = |setting: &str| summaries(&example("depletion", &[settings, &[setting]].concat()));
    let fine = with(&format!(
        "grid.cells=[{}, {}]",
        run.grid.cells(),
        8 * run.xi.slices()
    ));
    let (coarse, last) = (summaries(&run), run.steps());

    assert!(fine[last].lasers[0].energy < 0.5 * fine[0].lasers[0].energy);
    for (coarse, fine) in coarse
        .iter()
        .zip(&fine)
        .map(|(a, b)| (a.lasers[0], b.lasers[0]))
    {
        assert_relative_eq!(coarse.energy, fine.energy, max_relative = 0.03);
        assert_relative_eq!(
            coarse.mean_frequency,
            fine.mean_frequency,
            max_relative = 0.03
        );
        assert_relative_eq!(coarse.action, fine.action, max_relative = 0.01);
    }
    assert_relative_eq!(
        coarse[last].lasers[0].action,
        coarse[0].lasers[0].action,
        max_relative = 0.01
    );
    assert_eq!(spectrum_warning(&coarse), None);

    let paper = with("laser.derivative=backward");
    assert!(paper[last].lasers[0].action < 0.9 * fine[last].lasers[0].action);
    assert!(matches!(
        spectrum_warning(&paper),
        Some(SpectrumWarning::Grid { .. })
    ));
}

#[test]
fn a_gaussian_pulse_is_followed_to_half_its_energy() {
    assert_follows_depletion(&[]);
}

#[test]
fn a_donut_pulse_is_followed_to_half_its_energy() {
    assert_follows_depletion(&[
        "laser.azimuthal_index=1",
        "grid.max_mode=1",
        "plasma.angles=4",
        "simulation.length=1020",
    ]);
}

#[test]
fn light_near_the_plasma_frequency_is_warned_of() {
    let settings = ["laser.k0=6", "simulation.length=240", "simulation.step=1.5"];
    let steps = summaries(&example("depletion", &settings));
    assert_eq!(spectrum_warning(&steps[..10]), None);
    assert!(matches!(
        spectrum_warning(&steps),
        Some(SpectrumWarning::Model { .. })
    ));
}

#[test]
fn no_light_grows_behind_a_dense_bunch() {
    // The second laser is a faint seed over the bunch and the spike where its bubble closes.
    let deck = "
        [simulation]
        length = 1500
        step = 10
        [grid]
        radius = 10
        xi = [-4, 16]
        cells = [100, 400]
        max_mode = 0
        [[laser]]
        k0 = 40
        a0 = 1
        waist = 3
        duration = 1.5
        [[laser]]
        k0 = 41
        a0 = 1e-9
        waist = 3
        duration = 4
        center = 9
        [[plasma]]
        channel = 'matched'
        particles = 2
        [[beam]]
        density = 100
        gamma = 1e4
        size = 0.15
        length = 0.3
        center = 6
        particles = 4000
        pusher = 'frozen'";
    let (frames, steps) = frames(&native(deck, &[]), &[50, 100, 150]);
    assert!(steps[0].wake.as_ref().unwrap().peak_e_z > 1.5);
    for sample in frames.iter().flatten().filter(|sample| sample.xi > 6.0) {
        assert!(
            sample.lasers[0].max_abs() < 1e-5,
            "{} at {}",
            sample.lasers[0].max_abs(),
            sample.xi
        );
    }
    assert!(
        steps
            .iter()
            .all(|step| step.lasers[1].action <= 1.01 * steps[0].lasers[1].action)
    );
}

#[test]
fn the_metre_stage_gives_a_whole_bunch_ten_gev() {
    let run = example("metre-stage", &[]);
    let steps = summaries(&run);
    let (first, last) = (
        &steps[0].beams[0].moments,
        &steps[run.steps()].beams[0].moments,
    );
    let gain = (last.gamma() - first.gamma()) * 0.511e-3;
    assert!(gain > 10.0, "{gain} GeV");
    assert_relative_eq!(last.charge(), first.charge(), max_relative = 1e-9);
    assert_eq!(spectrum_warning(&steps), None);
    // Undamped ripples make a₀ jitter by 0.1 from step to step, and blow the emittance up tenfold.
    let jitter =
        |a: &[StepSummary]| (a[0].lasers[0].a0 - 2.0 * a[1].lasers[0].a0 + a[2].lasers[0].a0).abs();
    assert!(steps.windows(3).map(jitter).sum::<f64>() < 0.005 * run.steps() as f64);
    assert!(last.emittance()[0] < 1.5 * first.emittance()[0]);
}
