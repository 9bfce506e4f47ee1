//! Each shortcut against the run without it.

use approx::assert_relative_eq;
use qpad_app::{Slice, StepSummary};
use qpad_tests::{along_xi, ending, native, relative_error};
use qsa_engine::{Observer, Wants};
use qsa_particles::beam::Particles;

const OFF: &str = "solver.shortcuts=0";

const LASER: &str = "[simulation]\nlength = 0\n[grid]\nradius = 20\nxi = [-3, 9]\ncells = [160, 600]\n\
    [[laser]]\nk0 = 30\na0 = 1.5\nwaist = 3\nduration = 1.8\n[[plasma]]\nparticles = 4\n";

const BUNCH: &str = "[simulation]\nlength = 300\nstep = 20\n[grid]\nradius = 5\nxi = [-2.5, 4]\ncells = [80, 160]\n\
    [[beam]]\nname = \"b\"\ncharge = 6\ngamma = 1000\nsize = 0.25\nemittance = 1.4\nlength = 0.6\nparticles = 20000\n\
    [[plasma]]\nparticles = 2\n";

/// What `look` sees on every slice of the first step, and that step's summary.
fn first_wake(
    deck: &str,
    settings: &[&str],
    look: fn(&Slice) -> Vec<f64>,
) -> (Vec<f64>, StepSummary) {
    let (rows, mut steps) = along_xi(&native(deck, settings), 0, look);
    (rows.concat(), steps.remove(0))
}

fn e_z(slice: &Slice) -> Vec<f64> {
    slice.fields.unwrap().e_z.as_slice().to_vec()
}

fn skipped(step: &StepSummary) -> usize {
    step.wake.as_ref().unwrap().skipped_slices
}

#[test]
fn strides_save_most_slices_and_keep_the_wake_within_their_error() {
    let (exact, full) = first_wake(LASER, &[OFF], e_z);
    let (found, quick) = first_wake(LASER, &[], e_z);
    assert!(
        skipped(&full) == 0 && skipped(&quick) > 390,
        "{}",
        skipped(&quick)
    );
    let error = relative_error(&found, &exact);
    assert!(error < 5e-3, "{error}");
    let (finer, _) = first_wake(LASER, &["solver.shortcuts=2e-4"], e_z);
    assert!(relative_error(&finer, &exact) < 0.3 * error);

    let density = |slice: &Slice| {
        slice.species[0].charge.round()[4..]
            .iter()
            .map(|rho| rho + 1.0)
            .collect()
    };
    let [exact, found] = [&[OFF][..], &[]].map(|settings| first_wake(LASER, settings, density).0);
    assert!(relative_error(&found, &exact) < 0.03);
}

#[test]
fn no_stride_steps_over_a_bunch_that_is_one_slice_long() {
    // Wherever it lies among the strides. E_z jumps on its own slices, which are left out.
    let e_z = |slice: &Slice| {
        if !(4.99..5.09).contains(&slice.xi) {
            e_z(slice)
        } else {
            Vec::new()
        }
    };
    for center in [5.001, 5.021, 5.041, 5.061] {
        let deck = format!(
            "{LASER}[[beam]]\ncharge = 1\ngamma = 1000\nsize = 0.5\nlength = 0.002\ncenter = {center}\nparticles = 2000"
        );
        let [exact, found] = [&[OFF][..], &[]].map(|settings| first_wake(&deck, settings, e_z).0);
        let without = first_wake(LASER, &[OFF], e_z).0;
        assert!(relative_error(&without, &exact) > 0.05);
        let error = relative_error(&found, &exact);
        assert!(error < 5e-3, "{error}");
    }
}

#[test]
fn a_weak_bunch_does_not_shorten_the_strides_and_still_loads_the_wake() {
    let deck = format!(
        "{LASER}[[beam]]\ncharge = 0.05\ngamma = 1000\nsize = 0.3\nlength = 0.1\ncenter = 4.5\nparticles = 4000"
    );
    let [[exact, exact_alone], [found, found_alone]] = [&[OFF][..], &[]]
        .map(|settings| [&deck, LASER].map(|deck| first_wake(deck, settings, e_z)));
    assert!(skipped(&found.1) + 3 >= skipped(&found_alone.1));
    let own = |with: &[f64], alone: &[f64]| {
        with.iter()
            .zip(alone)
            .map(|(a, b)| a - b)
            .collect::<Vec<_>>()
    };
    let error = relative_error(
        &own(&found.0, &found_alone.0),
        &own(&exact.0, &exact_alone.0),
    );
    assert!(error < 0.15, "{error}");
    assert!(relative_error(&found.0, &exact.0) < 5e-3);
}

#[test]
fn the_faint_ends_of_a_slipping_pulse_are_dropped_and_not_missed() {
    // In a step the light slips by a hundredth of a slice, and in all by a few slices.
    let deck = "[simulation]\nlength = 60\nstep = 0.2\n[grid]\nradius = 16\nxi = [-7, 7]\ncells = [32, 140]\n\
        [[laser]]\nk0 = 10\na0 = 0.5\nwaist = 4\nduration = 1.8\n[[plasma]]\nparticles = 1\n";
    let is_lit = |slice: &Slice| !slice.envelopes[0].is_dark();
    let [(all, exact), (lit, found)] = [&[OFF][..], &[]].map(|settings| {
        let (lit, steps) = along_xi(&native(deck, settings), 300, is_lit);
        (
            lit.into_iter().filter(|&lit| lit).count(),
            steps[300].lasers[0],
        )
    });
    assert!(all == 140 && lit < 100, "{lit} of {all}");
    assert_relative_eq!(found.action, exact.action, max_relative = 1e-5);
    assert_relative_eq!(found.centroid[2], exact.centroid[2], max_relative = 2e-3);
    assert_relative_eq!(found.a0, exact.a0, max_relative = 1e-3);
}

/// The outermost plasma particle that has moved, and all the flux, on every slice.
#[derive(Default)]
struct Reach(Vec<[f64; 2]>);

impl Observer for Reach {
    fn wants(&self, _: usize) -> Wants {
        Wants::PLASMA_PARTICLES
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), qsa_engine::ForeignError> {
        let all = &slice.plasma_particles[0];
        let moved = all
            .iter()
            .filter(|one| one.momentum[0] != 0.0)
            .map(|one| one.position[0]);
        self.0.push([
            moved.fold(0.0, f64::max),
            all.iter().map(|one| one.flux).sum(),
        ]);
        Ok(())
    }
}

#[test]
fn far_plasma_rests_and_is_still_there() {
    let [exact, found] = [&[OFF][..], &[]].map(|settings| {
        let mut reach = Reach::default();
        qpad_app::simulate(&native(LASER, settings), &mut reach).unwrap();
        reach.0
    });
    assert!(
        exact[599][0] > 19.0 && found[599][0] < 12.0,
        "{:?}",
        found[599]
    );
    for [_, flux] in found {
        assert_relative_eq!(flux, -400.0 * std::f64::consts::PI, max_relative = 1e-9);
    }
    let chi = |slice: &Slice| slice.chi.unwrap().round()[64..158].to_vec();
    let [exact, found] = [&[OFF][..], &[]].map(|settings| first_wake(LASER, settings, chi).0);
    assert!(relative_error(&found, &exact) < 2e-3);
}

#[test]
fn a_mirrored_plasma_hoses_a_beam_as_the_whole_one_does() {
    // A shortcut this small allows no stride, so the mirror is all that differs.
    let hosed = |tilt: &str, shortcuts: &str| {
        ending(&native(
            BUNCH,
            &["grid.max_mode=1", "grid.cells=[48, 80]", tilt, shortcuts],
        ))
        .0
    };
    let mirrored = hosed("beam.tilt=[0.03, 0]", "solver.shortcuts=1e-9");
    let whole = hosed("beam.tilt=[0.03, 0]", OFF);
    let turned = hosed("beam.tilt=[0, 0.03]", "solver.shortcuts=1e-9");
    for column in ["b_centroid_x_um", "b_emittance_x_um", "b_energy_MeV"] {
        assert_relative_eq!(mirrored[column], whole[column], max_relative = 5e-3);
    }
    assert_ne!(mirrored["b_centroid_x_um"], whole["b_centroid_x_um"]);
    assert_relative_eq!(
        turned["b_centroid_y_um"],
        whole["b_centroid_x_um"],
        max_relative = 0.03
    );
}

#[test]
fn one_of_each_pair_gives_what_both_do() {
    let folded = native(BUNCH, &[OFF]);
    let mut both = folded.clone();
    let bins = folded.beams[0].beam.load(&folded.grid, folded.xi).unwrap();
    let listed: Particles = bins
        .flat_map(|bin| bin.unwrap().particles().iter().collect::<Vec<_>>())
        .collect();
    both.beams[0].beam = folded.beams[0].beam.clone().with_source(listed).unwrap();

    let [folded, both] = [folded, both].map(|run| {
        let mut simulation = qsa_engine::Simulation::new(run.setup().unwrap()).unwrap();
        let steps = simulation.run(&run.positions[1..6], &mut ()).unwrap();
        let drivers = simulation.into_drivers().unwrap();
        let qsa_particles::beam::Source::Particles(all) = drivers.beams[0].beam.source() else {
            panic!("a beam that has run is its particles");
        };
        let mut all: Vec<_> = all.iter().collect();
        all.sort_by_key(|particle| particle.id);
        (steps[5].beams[0].moments, all)
    });
    assert_eq!((folded.0.count(), folded.1.len()), (20_000, 20_000));
    assert_relative_eq!(
        folded.0.emittance()[0],
        both.0.emittance()[0],
        max_relative = 1e-9
    );
    for (one, other) in folded.1.iter().zip(&both.1) {
        assert_eq!((one.id, one.charge), (other.id, other.charge));
        assert_relative_eq!(one.momentum[..], other.momentum[..], epsilon = 1e-7);
    }
}

/// The electrons of a gas on the last slice.
#[derive(Default)]
struct Electrons(usize);

impl Observer for Electrons {
    fn wants(&self, slice: usize) -> Wants {
        if slice == 299 {
            Wants::PLASMA_PARTICLES
        } else {
            Wants::NOTHING
        }
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), qsa_engine::ForeignError> {
        self.0 = slice.plasma_particles[0].len();
        Ok(())
    }
}

#[test]
fn electrons_born_at_one_place_are_joined_and_make_the_same_wake() {
    let deck = "[simulation]\ndensity = \"3e18 cm^-3\"\nlength = 0\n[grid]\nradius = 16\nxi = [-5, 7]\ncells = [128, 300]\n\
        [[laser]]\nk0 = 24\na0 = 1.2\nwaist = 4\nduration = 1.8\n[[gas]]\nelement = \"He\"\ndensity = 0.5\nparticles = 4\n";
    let [(exact, all), (found, joined)] = [&[OFF][..], &[]].map(|settings| {
        let mut electrons = Electrons::default();
        qpad_app::simulate(&native(deck, settings), &mut electrons).unwrap();
        (first_wake(deck, settings, e_z).0, electrons.0)
    });
    assert!(4 * joined < all, "{joined} of {all}");
    let error = relative_error(&found, &exact);
    assert!(error < 0.01, "{error}");
}
