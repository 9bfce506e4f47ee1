//! A simulation that is set up from values: its steps, its threads and what it hands on.

use std::sync::Barrier;
use std::sync::mpsc::channel;
use std::time::Duration;

use approx::assert_relative_eq;
use qsa_engine::pgc_envelope::{Envelope, Longitudinal, Pulse, Transverse};
use qsa_engine::qsa_grid::{RadialGrid, XiGrid};
use qsa_engine::qsa_particles::beam::{
    Bunch, Current, Moments, Particle, Particles, Source, Width,
};
use qsa_engine::{Density, Error, Setup, SetupBuilder, Simulation, Slice, Species};

fn empty_box(cells: usize, slices: usize) -> SetupBuilder {
    Setup::builder(
        RadialGrid::uniform(12.0, cells).unwrap(),
        XiGrid::new(-4.0, 6.0, slices).unwrap(),
    )
}

fn pulse(a0: f64) -> Pulse {
    let beam = Transverse::gaussian(a0, 3.0, 0.0).unwrap();
    Pulse::new(20.0, beam, Longitudinal::gaussian(1.5).unwrap()).unwrap()
}

fn bunch() -> Bunch {
    let current = Current::Gaussian { rms_length: 0.1 };
    let mut bunch = Bunch::new(0.01, 400.0, Width::Rms([0.3; 2]), current);
    (bunch.center[2], bunch.emittance, bunch.count) = (4.0, [0.2; 2], 500);
    bunch
}

fn plasma() -> Species {
    Species::electrons(Density::uniform(1.0))
}

fn stage() -> Simulation {
    let setup = empty_box(60, 100)
        .laser(pulse(1.0))
        .species(plasma())
        .beam("witness", bunch());
    Simulation::new(setup.build().unwrap()).unwrap()
}

const POSITIONS: [f64; 4] = [4.0, 8.0, 12.0, 16.0];

#[test]
fn single_steps_a_run_and_the_pipeline_give_the_same_bits() {
    let whole = stage().run(&POSITIONS, &mut ()).unwrap();

    let mut stepped = stage().with_threads(2.try_into().unwrap());
    for expected in &whole[..4] {
        // Looking leaves no trace.
        assert_eq!(stepped.observe(&mut ()).unwrap().beams, expected.beams);
        assert_eq!(&stepped.step(4.0, &mut ()).unwrap(), expected);
    }
    assert_eq!((stepped.steps(), stepped.s()), (4, 16.0));
    assert_eq!(stepped.observe(&mut ()).unwrap(), whole[4]);

    let mut piped = stage().with_threads(3.try_into().unwrap());
    piped.run_pipelined(&POSITIONS[..1], |_| ()).unwrap();
    let rest = piped.run_pipelined(&POSITIONS[1..], |_| ()).unwrap();
    assert!(rest.iter().map(|(summary, ())| summary).eq(&whole[1..]));
}

#[test]
fn two_legs_through_the_drivers_match_one_run() {
    let whole = stage().run(&POSITIONS, &mut ()).unwrap();
    let mut first = stage();
    first.run(&POSITIONS[..2], &mut ()).unwrap();
    let drivers = first.into_drivers().unwrap();

    // The bunch comes back with the momenta that belong to its positions.
    let Source::Particles(particles) = drivers.beam("witness").unwrap().source() else {
        panic!("a beam comes back as its particles")
    };
    assert_relative_eq!(
        Moments::of(particles).gamma(),
        whole[2].beams[0].moments.gamma(),
        max_relative = 1e-12
    );

    let setup = empty_box(83, 131).species(plasma()).drivers(drivers);
    let end = Simulation::new(setup.build().unwrap())
        .unwrap()
        .run(&POSITIONS[..2], &mut ())
        .unwrap();
    let [one, two] =
        [&whole[4], &end[2]].map(|end| [end.lasers[0].a0, end.beams[0].moments.gamma() - 400.0]);
    assert!(one[1] > 1.0);
    assert_relative_eq!(one[..], two[..], max_relative = 0.01);
}

#[test]
fn a_sampled_envelope_keeps_its_colour_and_diffracts_on_another_grid() {
    // Its phase turns by 1.5 rad from one sample to the next, as a depleted pulse's does.
    let red = Pulse::sampled(20.0, 0, 12.0, |xi, radii, mut a| {
        for (a, r) in a.iter_mut().zip(radii) {
            *a = qsa_engine::azimodal::Complex64::from_polar(
                (-xi * xi - r * r / 9.0).exp(),
                -10.0 * xi,
            );
        }
    });
    let (grid, window) = (
        RadialGrid::uniform(12.0, 50).unwrap(),
        XiGrid::new(-4.5, 4.5, 60).unwrap(),
    );
    let sampled = Envelope::new(&red.unwrap(), &grid, window, 0).unwrap();
    let mut simulation =
        Simulation::new(empty_box(120, 400).laser(sampled).build().unwrap()).unwrap();
    // At k = 10 the Rayleigh length is 45.
    let positions: Vec<f64> = (1..=15).map(|step| 3.0 * f64::from(step)).collect();
    let steps = simulation.run(&positions, &mut ()).unwrap();
    assert_relative_eq!(
        steps[0].lasers[0].action,
        10.0 * (0.5 * std::f64::consts::PI).powf(1.5) * 4.5,
        max_relative = 2e-3
    );
    assert_relative_eq!(steps[15].lasers[0].a0, 0.5_f64.sqrt(), max_relative = 0.02);
}

#[test]
fn a_failed_step_names_its_cause_and_loses_nothing() {
    let density = Density::round(|_, s| if s == 8.0 { -1.0 } else { 1.0 });
    let setup = empty_box(60, 100)
        .laser(pulse(1.0))
        .species(Species::electrons(density));
    let mut simulation = Simulation::new(setup.build().unwrap()).unwrap();
    simulation.step(4.0, &mut ()).unwrap();
    let before = simulation.observe(&mut ()).unwrap();

    let error = simulation
        .run(&[8.0, 12.0], &mut ())
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("at step 2") && error.contains("is -1"),
        "{error}"
    );
    for ds in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            simulation.step(ds, &mut ()),
            Err(Error::Position { .. })
        ));
    }
    assert_eq!(simulation.observe(&mut ()).unwrap(), before);
}

#[test]
fn a_setup_is_refused_by_the_name_of_its_part() {
    let positrons: Particles = [Particle::new(0, [0.0; 3], [0.0, 0.0, 9.0], 1.0)]
        .into_iter()
        .collect();
    let donut = Transverse::laguerre_gauss(1.0, 3.0, 0.0, 0, 1, Default::default()).unwrap();
    let donut = Pulse::new(20.0, donut, Longitudinal::gaussian(1.5).unwrap()).unwrap();
    for (setup, start) in [
        (empty_box(8, 8).beam("odd", positrons), "odd: "),
        (empty_box(8, 8).laser(pulse(1.0)).laser(donut), "laser2: "),
        (
            empty_box(8, 8).species(plasma()).beam("plasma1", bunch()),
            "plasma1: the name is used twice",
        ),
    ] {
        let error = setup.build().unwrap_err().to_string();
        assert!(error.starts_with(start), "{error}");
    }
}

#[test]
fn the_usual_lattice_has_angles_for_the_harmonics() {
    let setup = empty_box(8, 8)
        .species(plasma())
        .max_mode(5)
        .build()
        .unwrap();
    assert!(setup.species()[0].kind.lattice().angles() >= 20);
}

/// A run that kept the pool's threads awake would catch the other one at its first yield, and hold
/// it until the sweep was over.
#[test]
fn a_run_leaves_the_pool_that_it_is_called_in_alone() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    let (sweeping, (done, heard)) = (Barrier::new(2), channel());
    pool.scope(|scope| {
        scope.spawn(|_| {
            sweeping.wait();
            while rayon::yield_now() == Some(rayon::Yield::Executed) {}
            done.send(()).unwrap();
        });
        let sweeping = &sweeping;
        let mut observer = move |slice: &Slice| {
            if slice.index == 50 {
                sweeping.wait();
                heard
                    .recv_timeout(Duration::from_secs(20))
                    .expect("the other thread is free");
            }
        };
        stage().observe(&mut observer).unwrap();
    });
}
