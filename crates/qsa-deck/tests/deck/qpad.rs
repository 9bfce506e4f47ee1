//! QPAD's decks, and their conversion.

use approx::assert_relative_eq;
use pgc_envelope::{ChiTiming, Scheme};
use qsa_deck::{ErrorKind, Field, Format, Level, Quantity, Source};
use qsa_particles::beam::{self, Pusher, Sampling};

use crate::support::{QPAD, deck, error, notes, run};

#[test]
fn the_simulation_section_is_read() {
    let run = run(QPAD, &[]);
    assert_eq!(run.positions, [0.0, 10.0, 20.0, 30.0]);
    assert_eq!(
        (
            run.grid.cells(),
            run.grid.radius(),
            run.xi.spacing(),
            run.max_mode
        ),
        (100, 20.0, 0.2, 2)
    );
    assert_relative_eq!(run.units.density_si(), 1e23, max_relative = 1e-15);
    assert_eq!(
        (run.seed, run.nodes, run.chi),
        (5, Some([2, 3]), ChiTiming::Lagged)
    );
    assert_eq!(
        (
            run.wake.max_passes,
            run.wake.relative_tolerance,
            run.wake.absolute_tolerance
        ),
        (Some(7), Some(1e-3), Some(2e-4))
    );
    let policy = run.checkpoint;
    assert_eq!(
        (
            policy.enabled,
            policy.every,
            policy.resume,
            policy.resume_step
        ),
        (true, Some(2), true, Some(2))
    );
}

#[test]
fn a_seed_of_zero_is_drawn_and_recorded() {
    let [first, second] = [(); 2].map(|()| run(QPAD, &["simulation.random_seed=0"]));
    assert_ne!(first.seed, second.seed);
    assert_eq!(first.resolved()["simulation"]["seed"], first.seed);
}

#[test]
fn species_follow_the_formulas_of_the_manual() {
    let run = run(QPAD, &[]);
    let [channel, hollow, analytic] = &run.species[..] else {
        panic!("nspecies is 3")
    };
    let across = [0.0, 4.0, 10.0, 12.5].map(|r| channel.density.at(0.0, r, 5.0));
    assert_eq!(across, [1.0, 1.5, 3.0, 0.0]);
    // QPAD has no plasma at the first point itself, and a repeated point makes a step.
    assert_eq!(
        [0.0, 15.0, 20.0, 21.0, 31.0].map(|s| channel.density.at(0.0, 0.0, s)),
        [0.0, 2.0, 3.0, 2.0, 0.0]
    );
    let lattice = channel.kind.lattice();
    assert_eq!(
        (
            lattice.rings_a_cell(),
            lattice.angles(),
            lattice.has_random_angles()
        ),
        (3, 16, true)
    );
    assert_eq!(
        (
            channel.kind.thermal_momentum(),
            channel.kind.smoothing(),
            channel.min_density
        ),
        ([0.01, 0.02, 0.0], 1, 1e-6)
    );

    // QPAD's density is one of charge, so ions of charge 2 are half as many.
    assert_relative_eq!(
        hollow.density.at(2.0, 0.0, 3.0),
        1.5 * (0.5f64.sqrt() + 2.0),
        max_relative = 1e-12
    );
    assert_eq!([0.5, 5.5].map(|r| hollow.density.at(r, 0.0, 3.0)), [0.0; 2]);
    assert!(!hollow.kind.has_background());
    assert_relative_eq!(analytic.density.at(10.0, 3.0, 25.0), 1.0);
    assert!(!analytic.density.is_round());
}

#[test]
fn a_gas_has_its_levels_and_the_spline_that_qpad_draws() {
    let gas = &run(QPAD, &[]).gases[0];
    assert_eq!((gas.gas.element().symbol(), gas.gas.levels()), ("Li", 0..2));
    // Computed with QPAD, commit 558e7ff.
    for (s, expected) in [
        (1.0, 0.0),
        (2.0, 2.375),
        (5.0, 2.1719),
        (7.0, 3.2656),
        (9.0, 0.0),
    ] {
        assert_relative_eq!(
            gas.electrons.density.at(0.0, 0.0, s),
            expected,
            epsilon = 1e-4
        );
    }
}

#[test]
fn lasers_take_the_bare_mode_and_the_fixed_iteration() {
    let run = run(QPAD, &[]);
    let size = |laser: usize, r, xi| run.lasers[laser].pulse.value(r, 0.0, xi).unwrap().norm();
    assert_relative_eq!(size(0, 3.0, 1.0), 0.5 * (-1f64).exp(), max_relative = 1e-12);
    assert_relative_eq!(size(1, 0.0, 1.0), 0.1, max_relative = 1e-4);
    assert_relative_eq!(size(2, 0.0, 0.5), 0.3, max_relative = 1e-12);
    assert_eq!(run.lasers[1].scheme, Scheme::paper(2));
}

#[test]
fn beams_keep_their_profiles_and_pushers() {
    let run = run(QPAD, &[]);
    let source = |index: usize| match run.beams[index].beam.source() {
        beam::Source::Distribution(distribution) => distribution.clone(),
        other => panic!("{other:?}"),
    };
    let lattice = source(0);
    assert_eq!(
        lattice.sampling,
        Sampling::Lattice {
            density: 4.0,
            per_cell: [2, 1, 1],
            sectors: 16,
            min_density: 1e-8
        }
    );
    assert_relative_eq!(
        lattice.profile.at(0.6, 0.25, 5.5),
        0.5 * (-1f64).exp(),
        max_relative = 1e-12
    );
    assert_eq!(
        (lattice.spread, lattice.alpha, lattice.quiet_start),
        ([1.0, 2.0, 3.0], [0.5, 0.0], true)
    );
    assert_eq!(
        lattice.offset.each_ref().map(|offset| offset.at(7.0)),
        [0.1, 0.2]
    );
    assert_eq!(
        source(1).sampling,
        Sampling::Random {
            count: 1000,
            charge: 0.5
        }
    );
    assert_relative_eq!(
        source(1).profile.at(0.0, 0.5, 9.5),
        0.75 * 0.5 * (-0.25f64).exp(),
        max_relative = 1e-12
    );
    assert_relative_eq!(
        source(2).profile.at(1.0, 0.0, 10.5),
        10.5 * (-1f64).exp(),
        max_relative = 1e-12
    );
    let pushers: Vec<_> = run.beams.iter().map(|beam| beam.beam.pusher()).collect();
    assert_eq!(pushers, [Pusher::Reduced, Pusher::Boris, Pusher::Frozen]);
    assert_eq!(
        run.beams[1].beam.spin().map(|spin| spin.anomaly),
        Some(1.79)
    );
    assert_ne!(run.beams[0].beam.seed(), run.beams[1].beam.seed());
}

#[test]
fn diagnostics_keep_their_own_periods() {
    let output = run(QPAD, &[]).output;
    let due = |step| {
        output
            .due(step, true)
            .iter()
            .map(|dump| (dump.quantity, dump.sample))
            .collect::<Vec<_>>()
    };
    let always = [Field::Ez, Field::Az, Field::Rho, Field::PlasmaBphi].map(Quantity::Field);
    let always = always
        .into_iter()
        .chain([Source::Plasma(0), Source::Beam(0)].map(Quantity::Density));
    assert_eq!(
        due(1),
        always.map(|quantity| (quantity, 1)).collect::<Vec<_>>()
    );
    let extra = |step| {
        due(step)
            .into_iter()
            .filter(|dump| !due(1).contains(dump))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        extra(2),
        [
            (Quantity::Field(Field::Chi), 1),
            (Quantity::Envelope(0), 1),
            (Quantity::Particles(Source::Beam(0)), 5)
        ]
    );
    assert_eq!(extra(3), [(Quantity::IonDensity(0), 1)]);
    assert_eq!(output.format, Format::Qpad);
}

#[test]
fn differences_from_qpad_are_told() {
    let remarks = notes(&run(QPAD, &[]), Level::Remark);
    for key in [
        "simulation.nspecies",
        "species[1].push_type",
        "species[2].push_type",
        "beam[0].quiet_start",
        "species[0].piecewise_s",
        "neutrals[0]",
    ] {
        assert!(remarks.contains(key), "no {key} in {remarks}");
    }
    assert!(!remarks.contains("no effect"), "{remarks}");
}

#[test]
fn an_unknown_key_is_a_warning_with_the_nearest_spelling() {
    let warnings = notes(
        &run(&QPAD.replace("chirp_coefs", "chirp_coeffs"), &[]),
        Level::Warning,
    );
    assert!(
        warnings.contains(
            "laser[0].chirp_coeffs (line 19): unknown key, ignored; did you mean `chirp_coefs`?"
        ),
        "{warnings}"
    );
    assert_eq!(
        error(QPAD, &["laser.0.chirp_coeffs=[1]"]).kind(),
        ErrorKind::UnknownKey
    );
}

#[test]
fn faults_are_named_in_the_keys_of_qpad() {
    for (from, to, key, line) in [
        ("\"dt\": 10", "\"dt\": 0", "simulation.dt", 9),
        ("\"time\": 35.1", "\"time\": -1", "simulation.time", 8),
        ("\"standard\"", "\"popas\"", "simulation.algorithm", 4),
        ("\"w0\": 3.0", "\"w0\": -3.0", "laser[0].w0", 17),
        ("\"w0\": 3.0", "\"w00\": 3.0", "laser[0].w00", 17),
        ("\"w0\": 3.0", "\"w0\": 3.0, \"w0\": 4.0", "laser[0].w0", 17),
        (
            "\"polynomial\"",
            "\"polynomail\"",
            "laser[0].profile[1]",
            16,
        ),
        ("\"nlasers\": 3", "\"nlasers\": 4", "simulation.nlasers", 10),
        (
            "[0, 10, 20, 20, 30]",
            "[0, 20, 10, 25, 30]",
            "species[0].piecewise_s[2]",
            32,
        ),
        (
            "[0.5, 0.25, null]",
            "[0.5, null, null]",
            "beam[0].gauss_sigma[1]",
            51,
        ),
        (
            "\"element\": 3",
            "\"element\": 4",
            "neutrals[0].element",
            45,
        ),
        ("z / 100", "z / (100", "species[2].math_func", 38),
        (
            "\"max_mode\": 2",
            "\"max_mode\": 0",
            "simulation.max_mode",
            5,
        ),
        ("\"az_cyl_m\"", "7", "field.diag[0].name[3]", 65),
    ] {
        let error = error(&QPAD.replacen(from, to, 1), &[]);
        assert_eq!(
            (error.key(), error.line()),
            (Some(key), Some(line)),
            "{error}"
        );
        assert!(error.hint().is_some());
    }
}

#[test]
fn the_converted_deck_gives_the_same_run() {
    let original = run(QPAD, &[]);
    let converted = run(&deck(QPAD, &[]).unwrap().to_native().unwrap(), &[]);
    assert_eq!(converted.fingerprint(), original.fingerprint());
    assert_eq!(
        (
            &converted.positions,
            &converted.output.dumps,
            &converted.checkpoint
        ),
        (
            &original.positions,
            &original.output.dumps,
            &original.checkpoint
        )
    );
    let objects = |run: &qsa_deck::Run| {
        format!(
            "{:?}",
            (
                &run.grid,
                run.xi,
                &run.lasers,
                &run.beams,
                run.wake,
                run.chi,
                run.seed
            )
        )
    };
    assert_eq!(objects(&converted), objects(&original));
    for (a, b) in converted.species.iter().zip(&original.species) {
        assert_eq!(
            (a.kind, a.density.at(2.0, 1.0, 5.0)),
            (b.kind, b.density.at(2.0, 1.0, 5.0))
        );
    }
}

#[test]
fn a_gas_cannot_be_warm() {
    let warnings = notes(&run(QPAD, &["neutrals.uth=[0.1,0,0]"]), Level::Warning);
    assert!(warnings.contains("neutrals.uth: is ignored"), "{warnings}");
    let native = deck(QPAD, &[]).unwrap().to_native().unwrap();
    assert_eq!(
        error(&native, &["gas.temperature=1eV"]).kind(),
        ErrorKind::UnknownKey
    );
}
