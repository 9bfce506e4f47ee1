//! Beams and their wakes, against theory.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use qpad_app::{
    ForeignError, Observer, Slice, StepSummary, Wants, Warning, simulate, simulate_parallel,
};
use qpad_tests::{along_xi, example, native, relative_error};
use qsa_deck::Run;
use qsa_particles::beam::{Moments, Particle, Particles};

/// One Gaussian bunch in a uniform plasma.
const DRIVER: &str = r#"
    simulation = { length = 0, step = 10 }
    grid = { radius = 6, xi = [-2.5, 5.5], cells = [120, 200], max_mode = 0 }
    [[beam]]
    density = 1e-3
    gamma = 1e5
    size = 0.5
    length = 0.5
    particles = 20000
    [[plasma]]
    density = 1
"#;

/// A weak witness near the middle of a fixed bubble.
const ION_CHANNEL: &str = r#"
    simulation = { length = 1500, step = 25 }
    grid = { radius = 5, xi = [-2, 4], cells = [80, 120], axis_cell = 0.01, max_mode = 0 }
    [[beam]]
    density = 20
    gamma = 1e5
    size = 0.25
    length = 0.5
    pusher = "frozen"
    particles = 4000
    [[beam]]
    name = "witness"
    charge = 1e-6
    gamma = 20000
    emittance = 0.5
    beta = "matched"
    length = 0.05
    center = 2.9
    particles = 4000
    [[plasma]]
"#;

pub fn history(run: &Run) -> Vec<StepSummary> {
    simulate(run, &mut ()).unwrap()
}

pub fn moments(run: &Run, beam: usize) -> Vec<Moments> {
    history(run)
        .iter()
        .map(|step| step.beams[beam].moments)
        .collect()
}

/// Keeps the particles of the first beam at the last step seen.
#[derive(Default, PartialEq, Debug)]
struct Witnessed(Vec<Particle>);

impl Observer for Witnessed {
    fn wants(&self, _: usize) -> Wants {
        Wants::BEAM_PARTICLES
    }

    fn slice(&mut self, slice: &Slice) -> Result<(), ForeignError> {
        self.0
            .truncate(if slice.index == 0 { 0 } else { usize::MAX });
        Ok(())
    }

    fn beam_particles(&mut self, beam: usize, particles: &Particles) -> Result<(), ForeignError> {
        self.0.extend(particles.iter().filter(|_| beam == 0));
        Ok(())
    }
}

#[test]
fn a_weak_bunch_of_either_sign_drives_the_linear_wake() {
    // E_z(0, ξ) = −ρ₀ ∫ K₀(r) e^{−r²/2σ²} r dr ∫ cos(ξ − ξ') f(ξ') dξ', and the first integral
    // is x eˣ E₁(x) with x = σ²/2.
    const E1_OF_AN_EIGHTH: f64 = 1.623_425_6;
    let radial = 0.125 * 0.125_f64.exp() * E1_OF_AN_EIGHTH;
    let along = |xi: f64| {
        let ahead = (0..4000).map(|k| (f64::from(k) + 0.5) * 2e-3);
        ahead
            .map(|d| d.cos() * (-2.0 * (xi - d).powi(2)).exp() * 2e-3)
            .sum::<f64>()
    };
    for (particle, charge) in [("electron", -1.0), ("positron", 1.0), ("proton", 1.0)] {
        let run = native(DRIVER, &[&format!("beam[0].particle={particle}")]);
        let pairs = along_xi(&run, 0, |slice| {
            (
                slice.fields.unwrap().e_z.round()[0],
                -charge * 1e-3 * radial * along(slice.xi),
            )
        });
        let (found, expected): (Vec<f64>, Vec<f64>) = pairs.0.into_iter().unzip();
        assert!(relative_error(&found, &expected) < 0.01, "{particle}");
    }
}

#[test]
fn the_energy_that_a_driver_loses_is_in_its_wake() {
    /// Through a slice flow (E_z² + W²)/2 of the fields, and γ − 1 of each particle.
    struct Flux(f64);
    impl Observer for Flux {
        fn wants(&self, slice: usize) -> Wants {
            if slice == 125 {
                Wants::FIELDS | Wants::PLASMA_PARTICLES
            } else {
                Wants::NOTHING
            }
        }

        fn slice(&mut self, slice: &Slice) -> Result<(), ForeignError> {
            let fields = slice.fields.unwrap();
            let nodes = fields
                .e_z
                .round()
                .iter()
                .zip(fields.wake.round())
                .zip(slice.grid.volumes());
            self.0 = nodes
                .map(|((e_z, w), volume)| PI * (e_z * e_z + w.norm_sqr()) * volume)
                .sum();
            let gamma = |u: [f64; 3]| (1.0 + u.iter().map(|u| u * u).sum::<f64>()).sqrt();
            self.0 += slice.plasma_particles[0]
                .iter()
                .map(|p| p.flux.abs() * (gamma(p.momentum) - 1.0))
                .sum::<f64>();
            Ok(())
        }
    }
    for density in ["beam[0].density=0.01", "beam[0].density=6"] {
        let mut flux = Flux(0.0);
        let steps = simulate(
            &native(DRIVER, &[density, "simulation.length=10"]),
            &mut flux,
        )
        .unwrap();
        let [before, after] = [0, 1].map(|step| steps[step].beams[0].moments);
        assert_relative_eq!(
            (after.gamma() - before.gamma()) * before.charge() / 10.0,
            flux.0,
            max_relative = 0.01
        );
    }
}

#[test]
fn an_offset_witness_swings_at_the_betatron_frequency_and_its_spin_follows() {
    let settings = [
        "beam.witness.offset=[0, 0.2]",
        "beam.witness.spin.initial=[0, 0, 1]",
    ];
    let witness = moments(&native(ION_CHANNEL, &settings), 1);
    let (mut phase, mut spin) = (0.0, 0.0);
    for pair in witness.windows(2) {
        let gamma = 0.5 * (pair[0].gamma() + pair[1].gamma());
        phase += 25.0 / (2.0 * gamma).sqrt();
        let amplitude = 0.2 * (20_000.0 / pair[1].gamma()).powf(0.25);
        assert_abs_diff_eq!(
            pair[1].centroid()[1],
            amplitude * phase.cos(),
            epsilon = 2e-3
        );
        // The spin turns 1 + aγ times as far as the momentum.
        let kick = pair[1].transverse_momentum()[1] - pair[0].transverse_momentum()[1];
        spin += (1.0 / gamma + 1.159_652e-3) * kick;
        assert_abs_diff_eq!(pair[1].polarization()[1], spin, epsilon = 2e-4);
    }
    assert!(phase > TAU);
}

#[test]
fn a_matched_witness_keeps_its_emittance_and_a_mismatched_one_does_not() {
    let growth = |beta: &str| {
        // Steps of a third of a period, which only sub-steps can follow.
        let long = [
            "simulation.length=12000",
            "simulation.step=400",
            "beam.witness.energy_spread=0.1",
            beta,
        ];
        let witness = moments(&native(ION_CHANNEL, &long), 1);
        witness.last().unwrap().emittance()[0] / witness[0].emittance()[0]
    };
    assert_abs_diff_eq!(growth("beam.witness.beta=matched"), 1.0, epsilon = 0.01);
    // Fully mixed, it has grown by (β/β_m + β_m/β)/2.
    assert_relative_eq!(
        growth("beam.witness.beta=600"),
        (3.0 + 1.0 / 3.0) / 2.0,
        max_relative = 0.02
    );
}

#[test]
fn in_vacuum_a_converging_bunch_goes_through_its_waist() {
    let settings = [
        "plasma[0].density=0",
        "simulation.length=1000",
        "simulation.step=100",
        "beam[0].emittance=25",
        "beam[0].alpha=2",
    ];
    // β = 1000 and α = 2, so β(s)/β = 1 − 4 s/β + 5 (s/β)².
    for (step, beam) in moments(&native(DRIVER, &settings), 0).iter().enumerate() {
        let s = 0.1 * step as f64;
        assert_relative_eq!(
            beam.size()[0],
            0.5 * (1.0 - 4.0 * s + 5.0 * s * s).sqrt(),
            max_relative = 3e-3
        );
        assert_relative_eq!(beam.emittance()[1], 25.0, max_relative = 3e-3);
        assert_relative_eq!(beam.gamma(), 1e5, max_relative = 1e-8);
    }
}

#[test]
fn a_driver_4000_times_denser_than_the_plasma_ends_cleanly() {
    let settings = [
        "beam[0].density=4000",
        "beam[0].size=0.05",
        "beam[0].gamma=2000",
        "simulation.length=50",
        "grid.radius=16",
        "grid.xi=[-2.5, 20]",
        "grid.cells=[160, 450]",
        "grid.axis_cell=0.02",
    ];
    let steps = history(&native(DRIVER, &settings));
    assert_charge_is_accounted_for(&steps, -4000.0 * TAU.powf(1.5) * 0.05 * 0.05 * 0.5);
    assert!(
        steps
            .iter()
            .all(|step| (2.0..1e3).contains(&step.wake.as_ref().unwrap().peak_e_z))
    );
    assert!((1500.0..1950.0).contains(&steps[5].beams[0].moments.gamma()));
}

fn assert_charge_is_accounted_for(steps: &[StepSummary], charge: f64) {
    for beam in steps.iter().map(|step| &step.beams[0]) {
        assert_relative_eq!(
            beam.moments.charge() + beam.losses.total(),
            charge,
            max_relative = 1e-10
        );
    }
}

#[test]
fn a_beam_that_leaves_the_box_is_counted_where_it_left() {
    let charge = -1e-3 * TAU.powf(1.5) * 0.125;
    let lost = |settings: &[&str]| {
        let steps = history(&native(
            DRIVER,
            &[
                settings,
                &["simulation.length=200", "beam[0].particles=2000"],
            ]
            .concat(),
        ));
        assert_charge_is_accounted_for(&steps, charge);
        let last = steps.last().unwrap();
        assert_eq!(
            (
                last.beams[0].moments.count(),
                last.wake.as_ref().unwrap().peak_e_z
            ),
            (0, 0.0)
        );
        let losses = last.beams[0].losses;
        [losses.back, losses.wall, losses.outside].map(|lost| (100.0 * lost / charge).round())
    };
    assert_eq!(lost(&["beam[0].gamma=3"]), [100.0, 0.0, 0.0]);
    assert_eq!(lost(&["beam[0].angle=[0, 0.05]"]), [0.0, 100.0, 0.0]);
    assert_eq!(
        lost(&["beam[0].gamma=3", "beam[0].center=-2.5"]),
        [50.0, 0.0, 50.0]
    );
}

#[test]
fn a_beam_with_no_particles_drives_nothing() {
    for empty in ["beam[0].particles=0", "beam[0].density=0"] {
        for step in history(&native(DRIVER, &[empty, "simulation.length=20"])) {
            assert_eq!(
                (step.beams[0].moments, step.beams[0].losses.total()),
                (Moments::default(), 0.0)
            );
            assert_eq!(step.wake.unwrap().peak_e_z, 0.0);
        }
    }
}

#[test]
fn the_thread_count_changes_no_bit_of_a_random_beam_that_ionizes_and_slips() {
    const DECK: &str = r#"
        simulation = { density = "1e17 cm^-3", length = 60, step = 20, seed = 5 }
        grid = { radius = 4, xi = [-2, 4], cells = [40, 60], max_mode = 1 }
        [[beam]]
        charge = 8
        gamma = 80
        particles = 5000
        momentum_spread = [2, 2, 10]
        spin = { initial = [1, 0, 0] }
        axis = [
            { shape = "gaussian", sigma = 0.3, range = [-1, 1] },
            { shape = "gaussian", sigma = 0.3, range = [-1, 1] },
            { shape = "gaussian", sigma = 0.6, range = [-2, 2] },
        ]
        [[gas]]
        element = "Li"
    "#;
    let on = |threads: usize, settings: &[&str]| {
        simulate_parallel(&native(DECK, settings), threads.try_into().unwrap(), |_| {
            Witnessed::default()
        })
        .unwrap()
    };
    let serial = on(1, &[]);
    assert!(serial[3].1.0.len() > 4000 && serial[3].0.wake.as_ref().unwrap().peak_e_z > 0.1);
    for threads in [2, 3, 9] {
        assert!(on(threads, &[]) == serial, "{threads} threads");
    }
    assert!(on(1, &["simulation.seed=6"]) != serial);
}

#[test]
fn in_the_pwfa_example_the_witness_gains_what_the_wake_offers_and_keeps_its_quality() {
    let run = example(
        "pwfa",
        &[
            "simulation.length=5 mm",
            "beam.driver.particles=20000",
            "beam.witness.particles=10000",
        ],
    );
    let (e_z, steps) = along_xi(&run, 5, |slice| slice.fields.unwrap().e_z.round()[0]);
    let [start, end] = [0, 10].map(|step| steps[step].beams[1].moments);
    let gain = end.gamma() - start.gamma();
    let (middle, _) = run.xi.locate(start.centroid()[2]).unwrap();
    assert_relative_eq!(gain, -e_z[middle] * steps[10].s, max_relative = 0.03);
    assert!(gain > 100.0 && end.gamma_spread() < 0.1 * gain);
    assert_relative_eq!(
        end.emittance()[0],
        start.emittance()[0],
        max_relative = 0.01
    );
}

#[test]
fn a_witness_gains_energy_behind_a_laser_and_is_warned_of_inside_it() {
    let short = [
        "simulation.length=0.1 mm",
        "beam.witness.particles=2000",
        "grid.cells=[192, 250]",
    ];
    let warns = |steps: &[StepSummary]| {
        steps[0]
            .warnings
            .iter()
            .any(|w| matches!(w, Warning::BeamInLaser { .. }))
    };
    let run = example("lwfa-witness", &short);
    let (e_z, steps) = along_xi(&run, 2, |slice| slice.fields.unwrap().e_z.round()[0]);
    let [start, end] = [0, 4].map(|step| steps[step].beams[0].moments);
    let (middle, _) = run.xi.locate(start.centroid()[2]).unwrap();
    assert!(e_z[middle] < -0.2 && !warns(&steps));
    assert_relative_eq!(
        end.gamma() - start.gamma(),
        -e_z[middle] * steps[4].s,
        max_relative = 0.05
    );
    assert!(warns(&history(&example(
        "lwfa-witness",
        &[&short[..], &["beam.witness.center=0"]].concat()
    ))));
}

#[test]
fn hosing_grows_towards_the_tail_and_is_the_same_in_x_and_y() {
    let coarse = [
        "grid.cells=[64, 100]",
        "grid.max_mode=1",
        "simulation.length=5 mm",
        "beam.driver.particles=10000",
    ];
    let tail = |tilt: &str| {
        let run = example("hosing", &[&coarse[..], &[tilt]].concat());
        let steps =
            simulate_parallel(&run, 1.try_into().unwrap(), |_| Witnessed::default()).unwrap();
        let centroid = |seen: &Witnessed| {
            Moments::of(
                &seen
                    .0
                    .iter()
                    .copied()
                    .filter(|p| p.position[2] > 1.5)
                    .collect(),
            )
            .centroid()
        };
        steps
            .iter()
            .map(|(_, seen)| centroid(seen))
            .collect::<Vec<_>>()
    };
    let in_x: Vec<f64> = tail("beam.driver.tilt=[0.005, 0]")
        .iter()
        .map(|centroid| centroid[0])
        .collect();
    let in_y: Vec<f64> = tail("beam.driver.tilt=[0, 0.005]")
        .iter()
        .map(|centroid| centroid[1])
        .collect();
    assert!(in_x.iter().any(|x| x.abs() > 2.0 * in_x[0]), "{in_x:?}");
    assert!(relative_error(&in_y, &in_x) < 0.03);
}

#[test]
fn a_shifted_driver_makes_the_shifted_bubble() {
    // To first order in the shift δ, ψ¹ = −(δ/2) ∂ψ⁰/∂r; and a round wake has no B_z, wherever it is.
    let settings = [
        "beam[0].density=1.5",
        "beam[0].offset=[0.02, 0]",
        "grid.max_mode=2",
        "grid.cells=[240, 100]",
        "grid.xi=[-2, 2.5]",
    ];
    let (slices, _) = along_xi(&native(DRIVER, &settings), 0, |slice| {
        let fields = slice.fields.unwrap();
        let (found, shifted) = (
            fields.psi.coefficient(1, 40).unwrap().re,
            0.01 * fields.wake.round()[40].re,
        );
        [
            found,
            shifted,
            fields.b_z.coefficient(1, 40).unwrap().norm(),
            fields.e_z.coefficient(1, 40).unwrap().norm(),
        ]
    });
    let column = |k: usize| slices.iter().map(|slice| slice[k]).collect::<Vec<_>>();
    let peak = |k: usize| column(k).into_iter().fold(0.0, f64::max);
    assert!(relative_error(&column(0), &column(1)) < 0.01);
    assert!(peak(2) < 0.02 * peak(3), "{}", peak(2) / peak(3));
}
