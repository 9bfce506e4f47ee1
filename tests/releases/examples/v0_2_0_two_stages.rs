//! A laser accelerates a bunch in a channel, and a fresh laser takes it on at half the density.

use qsa_engine::pgc_envelope::{Longitudinal, Pulse, Transverse};
use qsa_engine::qsa_grid::{RadialGrid, XiGrid};
use qsa_engine::qsa_particles::beam::{Bunch, Current, Width};
use qsa_engine::{Density, Drivers, IntoBeam, Setup, Simulation, Species};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Takes `bunch` through a matched channel of `density`, behind a pulse centred on `xi`.
fn stage(density: f64, xi: f64, bunch: impl IntoBeam) -> Outcome<Drivers> {
    let focus = Transverse::gaussian(1.0, 3.0, 0.0)?;
    let pulse = Pulse::new(40.0, focus, Longitudinal::gaussian(2.0)?)?.with_centre(xi)?;
    let channel =
        move |x: f64, y: f64, s: f64| (density + (x * x + y * y) / 24.0) * (s / 40.0).min(1.0);
    let setup = Setup::builder(
        RadialGrid::uniform(12.0, 200)?,
        XiGrid::new(-7.0, 6.0, 400)?,
    )
    .laser(pulse)
    .species(Species::electrons(Density::from_fn(channel)))
    .beam("witness", bunch)
    .build()?;
    let mut simulation = Simulation::new(setup)?;
    for _ in 0..40 {
        simulation.step(10.0, &mut ())?;
    }
    let end = simulation.observe(&mut ())?;
    let (a0, gamma) = (end.lasers[0].a0, end.beams[0].moments.gamma());
    println!("n = {density}: a0 = {a0:.2}, and the bunch has gamma = {gamma:.0}");
    Ok(simulation.into_drivers()?)
}

fn main() -> Outcome<()> {
    let current = Current::Gaussian { rms_length: 0.1 };
    let mut bunch = Bunch::new(0.01, 400.0, Width::Rms([0.2; 2]), current);
    (bunch.center[2], bunch.emittance, bunch.count) = (4.2, [0.1; 2], 4000);
    let first = stage(1.0, 0.0, bunch)?;

    // The wake is longer now, so the second pulse goes further ahead of the bunch.
    let witness = first.beam("witness").ok_or("the witness is gone")?;
    stage(0.5, -1.6, witness.clone())?;
    Ok(())
}
