//! What is measured of beams at every step, and the ids of their particles.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use approx::assert_relative_eq;
use qsa_io::{Dimension, History, Measure, Particle, SavedRun, Scales, SliceFile};
use tempfile::{TempDir, tempdir};

use crate::support::qpad;

/// Runs `deck` into the folder `deck`.
fn run(deck: &str, arguments: &str) -> TempDir {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("deck.toml"), deck).unwrap();
    qpad(dir.path(), &format!("run deck.toml {arguments}")).expect(0, &[]);
    dir
}

fn history(dir: &TempDir, column: &str) -> Vec<f64> {
    let table = History::of_run(dir.path().join("deck")).read().unwrap();
    table.column(column).expect(column)
}

fn mean(particles: &[Particle], value: impl Fn(&Particle) -> f64) -> f64 {
    let sum = |value: &dyn Fn(&Particle) -> f64| {
        particles.iter().map(|p| p.charge * value(p)).sum::<f64>()
    };
    sum(&value) / sum(&|_| 1.0)
}

/// The means of x and u in a plane, and ⟨x²⟩, ⟨x u⟩ and ⟨u²⟩ about them.
fn ellipse(particles: &[Particle], plane: usize) -> [f64; 5] {
    let (x, u) = (
        mean(particles, |p| p.position[plane]),
        mean(particles, |p| p.momentum[plane]),
    );
    let about = |n| {
        mean(particles, |p| {
            (p.position[plane] - x).powi(2 - n) * (p.momentum[plane] - u).powi(n)
        })
    };
    [x, u, about(0), about(1), about(2)]
}

fn emittance(particles: &[Particle], plane: usize) -> f64 {
    let [.., xx, xu, uu] = ellipse(particles, plane);
    (xx * uu - xu * xu).max(0.0).sqrt()
}

/// A driver whose head spreads, and a chirped witness.
const TWO_BUNCH: &str = r#"
simulation = { density = "1e17 cm^-3", length = 240, step = 60 }
grid = { radius = 5, xi = [-3, 5.5], cells = [100, 170] }
plasma = [{}]
output = { every = 4, quantities = ["beams"] }
[[beam]]
name = "driver"
charge = "900 pC"
gamma = 2000
emittance = 1.5
beta = "matched"
length = 0.6
particles = 100000
[[beam]]
name = "witness"
charge = "100 pC"
gamma = 1000
chirp = 0.05
emittance = 0.5
size = 0.15
length = 0.2
center = 4.2
particles = 6000
"#;

#[test]
fn slices_and_the_core_are_those_of_the_dumped_particles() {
    // A round run folds particles in pairs, and the bulk of a large beam is not cut. Then it hoses.
    let hosing = "--set grid.max_mode=1 --set beam.witness.tilt=[0.1,0.05] --set beam.driver.particles=16000";
    for (set, core_tolerance) in [("", 0.01), (hosing, 0.003)] {
        let dir = run(TWO_BUNCH, set);
        let saved = SavedRun::open(dir.path().join("deck")).unwrap();
        let scales = saved.scales().unwrap();
        let [um, pc, mev] = [
            (Dimension::Length, 1e6),
            (Dimension::Charge, 1e12),
            (Dimension::ParticleEnergy, 1e-6),
        ]
        .map(|(dimension, factor)| factor * scales.si(dimension));
        for (beam, length) in [("driver", 0.15), ("witness", 0.05)] {
            let all = saved.particles(beam, 4).unwrap().beam.particles;
            let table = SliceFile::of_beam(saved.dir(), beam).read().unwrap();
            assert_eq!(table.steps().collect::<BTreeSet<_>>(), (0..=4).collect());
            let mut counted = 0;
            for (row, _) in table.steps().enumerate().filter(|(_, step)| *step == 4) {
                let cell = |measure| table.column(measure).unwrap()[row];
                let is_in =
                    |p: &&Particle| (p.position[2] - cell(Measure::Xi) / um).abs() < 0.5 * length;
                let own: Vec<Particle> = all.iter().filter(is_in).copied().collect();
                let charge = pc * own.iter().map(|p| p.charge).sum::<f64>();
                let gamma = mean(&own, Particle::gamma);
                for (measure, expected) in [
                    (Measure::Charge, charge),
                    (Measure::Current, -0.299_792_458 * charge / (length * um)),
                    (Measure::Energy, mev * gamma),
                    (
                        Measure::Spread,
                        100.0 * mean(&own, |p| (p.gamma() / gamma - 1.0).powi(2)).sqrt(),
                    ),
                    (Measure::EmittanceX, um * emittance(&own, 0)),
                    (Measure::EmittanceY, um * emittance(&own, 1)),
                    (Measure::SizeX, um * ellipse(&own, 0)[2].sqrt()),
                    (Measure::SizeY, um * ellipse(&own, 1)[2].sqrt()),
                    (Measure::CentroidX, um * ellipse(&own, 0)[0]),
                    (Measure::CentroidY, um * ellipse(&own, 1)[0]),
                ] {
                    assert_relative_eq!(
                        cell(measure),
                        expected,
                        max_relative = 1e-6,
                        epsilon = 1e-4
                    );
                }
                counted += own.len();
            }
            assert_eq!(counted, all.len());

            let mut core = all.clone();
            for _ in 0..20 {
                let [x0, u0, xx, xu, uu] = ellipse(&core, 0);
                let is_in = |p: &&Particle| {
                    let (x, u) = (p.position[0] - x0, p.momentum[0] - u0);
                    uu * x * x - 2.0 * xu * x * u + xx * u * u < 25.0 * (xx * uu - xu * xu)
                };
                core = all.iter().filter(is_in).copied().collect();
            }
            let found = history(&dir, &format!("{beam}_emittance_x_core_um"))[4];
            assert_relative_eq!(
                found,
                um * emittance(&core, 0),
                max_relative = core_tolerance
            );
            assert!(beam != "driver" || found < 0.95 * um * emittance(&all, 0));
        }
    }
}

#[test]
fn twiss_parameters_obey_the_drift_where_an_energy_spread_spoils_the_emittance() {
    let deck = r#"
    simulation = { density = "1e17 cm^-3", length = "10 cm", step = "5 cm" }
    [[beam]]
    name = "b"
    charge = "1 pC"
    gamma = 1000
    energy_spread = 0.02
    emittance = "1 um"
    beta = "1 mm"
    length = "3 um"
    particles = 40000
    "#;
    let dir = run(deck, "");
    let last = |column| history(&dir, column)[2];
    assert_relative_eq!(last("b_emittance_x_um"), 5_f64.sqrt(), max_relative = 0.01);
    assert_relative_eq!(last("b_beta_x_mm"), 1e4, max_relative = 5e-3);
    assert_relative_eq!(last("b_alpha_y"), -100.0, max_relative = 5e-3);
}

#[test]
fn a_drift_has_the_twiss_parameters_of_theory() {
    let deck = r#"
    simulation = { density = "1e17 cm^-3", length = "4 mm", step = "2 mm" }
    [[beam]]
    name = "b"
    charge = "1 pC"
    gamma = 2000
    emittance = ["1 um", "4 um"]
    beta = ["2 mm", "8 mm"]
    length = "3 um"
    particles = 40000
    "#;
    let dir = run(deck, "");
    for (plane, emittance, waist) in [("x", 1.0, 2.0_f64), ("y", 4.0, 8.0)] {
        let last = |column: &str| history(&dir, &column.replace('?', plane))[2];
        assert_relative_eq!(
            last("b_beta_?_mm"),
            waist + 16.0 / waist,
            max_relative = 5e-3
        );
        assert_relative_eq!(last("b_alpha_?"), -4.0 / waist, max_relative = 5e-3);
        let angle = 1e3 * (1e-3 * emittance / 2000.0 / waist).sqrt();
        assert_relative_eq!(last("b_divergence_?_mrad"), angle, max_relative = 5e-3);
        assert_relative_eq!(
            last("b_emittance_?_core_um"),
            emittance,
            max_relative = 5e-3
        );
    }
    let peak = 0.299_792_458 / (TAU.sqrt() * 3.0);
    assert_relative_eq!(
        history(&dir, "b_peak_current_kA")[2],
        peak,
        max_relative = 0.01
    );
    assert!(history(&dir, "b_efficiency_percent")[2].is_nan());
}

#[test]
fn a_linear_wake_has_the_transformer_ratio_and_the_efficiency_of_theory() {
    // Gaussian bunches of one width, with the witness a period and a half behind.
    let deck = r#"
    simulation = { density = "1e17 cm^-3", length = 0 }
    grid = { radius = 8, xi = [-5, 11], cells = [80, 640] }
    plasma = [{}]
    beam = [
        { name = "driver", charge = "0.4 pC", gamma = 1e4, size = 1, length = 1, particles = 200000 },
        { name = "witness", charge = "0.08 pC", gamma = 1e4, size = 1, length = 0.2, center = 9.4248, particles = 20000 },
    ]
    "#;
    let dir = run(deck, "");
    // E_z is ∫ λ(ξ′) cos(ξ − ξ′) dξ′ up to ξ, times one factor for the width.
    let within = |xi: f64| {
        let terms = (0..1000).map(|k| 0.01 * (f64::from(k) + 0.5));
        terms
            .map(|back| (-0.5 * (xi - back).powi(2)).exp() * back.cos())
            .sum::<f64>()
            * 0.01
            / TAU.sqrt()
    };
    let peak = (-300..300)
        .map(|k| within(0.01 * f64::from(k)))
        .fold(0.0, f64::max);
    let [driver, witness] = [1.0_f64, 0.2].map(|length| (-0.5 * length * length).exp());
    let (gain, loss) = (
        driver * witness - 0.1 * witness * witness,
        0.5 * driver * driver,
    );
    assert_relative_eq!(
        history(&dir, "witness_transformer_ratio")[0],
        gain / peak,
        max_relative = 0.01
    );
    let efficiency = 100.0 * 0.2 * gain / loss;
    assert_relative_eq!(
        history(&dir, "witness_efficiency_percent")[0],
        efficiency,
        max_relative = 0.01
    );
    assert!(history(&dir, "driver_transformer_ratio")[0].is_nan());
}

#[test]
fn behind_a_laser_the_gradient_and_the_efficiency_are_those_of_the_energies() {
    let deck = r#"
    simulation = { density = "1e18 cm^-3", length = 20, step = 5 }
    laser = [{ k0 = 20, a0 = 1, waist = 4, duration = 2.3 }]
    plasma = [{}]
    beam = [{ name = "w", charge = "15 pC", gamma = 5000, size = 0.5, length = 0.3, center = 3.3, offset = [0.3, 0], particles = 4000 }]
    "#;
    let dir = run(deck, "--set output.every=0");
    let change = |column| history(&dir, column)[3] - history(&dir, column)[1];
    let gain = change("w_energy_MeV");
    assert_relative_eq!(
        history(&dir, "w_gradient_GV_per_m")[2],
        gain / change("distance_mm"),
        max_relative = 5e-3
    );
    let efficiency = 100.0 * 15e-6 * gain / -change("laser1_energy_J");
    assert_relative_eq!(
        history(&dir, "w_efficiency_percent")[2],
        efficiency,
        max_relative = 0.02
    );
    assert!(history(&dir, "w_transformer_ratio")[2].is_nan());
}

/// The particles of a beam at a step, by their ids, which must all differ.
fn by_id(run: &Path, beam: &str, step: usize) -> BTreeMap<u64, Particle> {
    let beam = SavedRun::open(run)
        .unwrap()
        .particles(beam, step)
        .unwrap()
        .beam;
    let ids = beam.ids.expect("ids of their own");
    ids.into_iter().zip(beam.particles).collect()
}

#[test]
fn thinned_dumps_hold_the_same_particles_and_an_import_keeps_their_ids() {
    let deck = r#"
    simulation = { density = "1e17 cm^-3", length = 30, step = 10 }
    grid = { radius = 3, xi = [-2, 4], cells = [30, 60] }
    # It is slow, so particles change their bins.
    beam = [{ name = "b", charge = "0.01 pC", gamma = 5, energy_spread = 0.1, size = 0.3, length = 0.3, particles = 30000 }]
    "#;
    let dir = run(deck, "");
    let (dir, charge_unit) = (
        dir.path(),
        1e12 * Scales::new(1e23).unwrap().si(Dimension::Charge),
    );
    let charge =
        |all: &BTreeMap<u64, Particle>| -charge_unit * all.values().map(|p| p.charge).sum::<f64>();
    let [first, second, third] = [0, 1, 2].map(|step| by_id(&dir.join("deck"), "b", step));
    assert_eq!((first.len(), second.len()), (30000, 5000));
    assert!(second.keys().eq(third.keys()));
    assert_relative_eq!(charge(&second), 0.01, max_relative = 1e-6);
    for (id, later) in &third {
        let (start, slip) = (first[id], 1.0 - first[id].momentum[2] / first[id].gamma());
        assert_relative_eq!(
            later.position[2],
            start.position[2] + 20.0 * slip,
            epsilon = 2e-3
        );
    }

    // The ids of a thinned dump are all among those that the same thinning picks.
    qpad(dir, "export deck b --step 2 -o b.h5").expect(0, &[]);
    for file in ["b.h5", "deck/openpmd/data_00000002.h5"] {
        let start = &deck[..deck.find("beam =").unwrap()];
        let next =
            format!("{start}beam = [{{ name = 'b', file = '{file}' }}]\noutput = {{ sample = 6 }}");
        fs::write(dir.join("next.toml"), next).unwrap();
        qpad(dir, "run next.toml --overwrite --set simulation.length=0").expect(0, &[]);
        let again = by_id(&dir.join("next"), "b", 0);
        assert_relative_eq!(charge(&again), 0.01, max_relative = 1e-3);
        for (id, particle) in again {
            assert_relative_eq!(
                particle.momentum[2],
                third[&id].momentum[2],
                max_relative = 1e-9
            );
        }
    }
}

/// A rigid bubble, in which a weak pulse frees electrons at every step.
const INJECTOR: &str = r#"
simulation = { density = "2e15 cm^-3", length = 16, step = 2 }
grid = { radius = 6, xi = [-2.5, 8], cells = [100, 420], max_mode = 0 }
beam = [{ name = "driver", density = 6, gamma = 1e6, size = 0.4, length = 0.7, pusher = "frozen" }]
laser = [{ wavelength = "800 nm", a0 = 0.06, waist = 0.25, duration = "100 fs", center = 3, focus = 4 }]
plasma = [{}]
gas = [{ element = "He", initial_level = 1, density = 1e-5, injects = "witness", quanta = 32 }]
output = { every = 1, quantities = ["witness.particles"] }
"#;

#[test]
fn injected_particles_keep_their_ids_over_threads_and_a_resume() {
    let dir = run(INJECTOR, "--threads 1");
    let dir = dir.path();
    qpad(
        dir,
        "run deck.toml -o parts --threads 3 --set simulation.length=6",
    )
    .expect(0, &[]);
    qpad(dir, "run deck.toml -o parts --threads 2 --resume").expect(0, &["from step 3"]);
    let [before, last] = [7, 8].map(|step| by_id(&dir.join("deck"), "witness", step));
    assert!(last == by_id(&dir.join("parts"), "witness", 8));
    let stayed = last
        .iter()
        .filter_map(|(id, now)| Some((before.get(id)?, now)));
    assert!(stayed.clone().count() > before.len() / 2 && before.len() > 100);
    // A particle that took over another's id would have jumped ahead.
    assert!(
        stayed
            .clone()
            .all(|(then, now)| now.position[2] >= then.position[2])
    );
}

#[test]
fn the_slices_length_is_the_decks_and_a_users_array_stays() {
    let small = "--set simulation.length=0 --set beam.driver.particles=2000";
    let dir = run(TWO_BUNCH, &format!("{small} --set output.slice_length=0.5"));
    let (dir, own) = (dir.path(), dir.path().join("deck/slices/own.npy"));
    let table = SliceFile::of_beam(dir.join("deck"), "driver")
        .read()
        .unwrap();
    let xis = table.column(Measure::Xi).unwrap();
    assert_relative_eq!(xis[3] - xis[2], 0.5 * 16.805, max_relative = 1e-4);
    fs::write(&own, "mine").unwrap();
    qpad(
        dir,
        &format!("run deck.toml --overwrite {small} --set output.slice_length=0"),
    )
    .expect(0, &[]);
    assert!(SliceFile::all(dir.join("deck")).unwrap().is_empty() && own.exists());
    qpad(dir, "check deck.toml --set output.slice_length=-1").expect(2, &["slice_length"]);
}
