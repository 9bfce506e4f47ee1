//! Two injectors that FBPIC 0.27.1 has run, and the same measures of ours.

use qsa_deck::Run;
use qsa_engine::{Simulation, StepSummary};
use qsa_particles::beam::{Moments, Particles, Source};

/// mc² in MeV.
pub const ELECTRON_MEV: f64 = 0.510_999;
/// Only electrons above this many MeV are measured.
pub const CUT_MEV: f64 = 50.0;
/// What is measured, and the share by which we may differ. FBPIC's charge and emittance are not converged.
pub const MEASURES: [(&str, f64); 6] = [
    ("charge, pC", 0.2),
    ("energy, MeV", 0.06),
    ("spread, MeV", 0.3),
    ("length, µm", 0.2),
    ("ε_x, µm", 0.4),
    ("ε_y, µm", 0.4),
];

/// The example `ionization-injection` with some density of nitrogen.
#[derive(Debug)]
pub struct Injector {
    /// That density.
    pub nitrogen: &'static str,
    /// The [`MEASURES`] of FBPIC's fine run.
    pub fine: [f64; 6],
    /// Those of its coarse run.
    pub coarse: [f64; 6],
}

/// One whose bunch is too light to load the wake, and one that limits its own charge.
pub const INJECTORS: [Injector; 2] = [
    Injector {
        nitrogen: "2e14 cm^-3",
        fine: [0.749, 110.0, 10.9, 0.641, 2.26, 0.738],
        coarse: [0.659, 110.0, 11.3, 0.645, 3.02, 0.872],
    },
    Injector {
        nitrogen: "2e16 cm^-3",
        fine: [56.9, 88.9, 9.35, 0.756, 2.2, 0.543],
        coarse: [52.7, 90.1, 8.67, 0.736, 2.51, 0.542],
    },
];

impl Injector {
    /// Its run, with no numerical setting.
    pub fn run(&self) -> Run {
        crate::example(
            "ionization-injection",
            &[&format!("gas[0].density={}", self.nitrogen)],
        )
    }
}

/// Runs on one thread, and gives the last beam's particles at the end, with every step's summary.
///
/// # Panics
/// If the run fails.
pub fn last_beam(run: &Run) -> (Particles, Vec<StepSummary>) {
    let attempt = || -> Result<_, Box<dyn std::error::Error>> {
        let mut simulation = Simulation::new(run.setup()?)?;
        let mut steps = Vec::new();
        for &s in &run.positions[1..] {
            steps.push(simulation.step_to(s, &mut ())?);
        }
        steps.push(simulation.observe(&mut ())?);
        let last = simulation.into_drivers()?.beams.pop().ok_or("no beam")?;
        match last.beam.source() {
            Source::Particles(particles) => Ok((Particles::clone(particles), steps)),
            _ => Err("the beam has no particles".into()),
        }
    };
    attempt().unwrap_or_else(|error| panic!("{error}"))
}

/// The [`MEASURES`] of a run's bunch.
pub fn measure(run: &Run, bunch: &Particles) -> [f64; 6] {
    let mut fast = Particles::default();
    for particle in bunch
        .iter()
        .filter(|particle| ELECTRON_MEV * particle.gamma() > CUT_MEV)
    {
        fast.push(particle);
    }
    let (moments, units) = (Moments::of(&fast), run.units);
    let um = 1e6 * units.length_si();
    [
        1e12 * units.charge_si() * moments.charge().abs(),
        ELECTRON_MEV * moments.gamma(),
        ELECTRON_MEV * moments.gamma_spread(),
        um * moments.size()[2],
        um * moments.emittance()[0],
        um * moments.emittance()[1],
    ]
}
