//! Sends a pulse through a parabolic channel that is too deep for it, and prints how its spot beats.

use std::f64::consts::PI;

use pgc_envelope::qsa_grid::{RadialGrid, XiGrid};
use pgc_envelope::{Envelope, Error, Longitudinal, Pulse, Transverse};

fn main() -> Result<(), Error> {
    let (k0, waist, matched) = (40.0, 4.0, 3.0_f64);
    let beam = Transverse::gaussian(0.5, waist, 0.0)?;
    let pulse = Pulse::new(k0, beam, Longitudinal::gaussian(2.0)?)?;

    let grid = RadialGrid::uniform(16.0, 160)?;
    let window = XiGrid::new(-6.0, 6.0, 120)?;
    let mut envelope = Envelope::new(&pulse, &grid, window, 0)?;

    // A channel n = 1 + 4r²/w⁴ guides the spot w. Any other beats with the period πz_R.
    let channel = |r: f64, _phi, _xi| -1.0 - 4.0 * r * r / matched.powi(4);
    let rayleigh = k0 * matched * matched / 2.0;
    let (steps, ds) = (120, PI * rayleigh / 120.0);

    println!(
        "{:>8} {:>8} {:>8} {:>8} {:>10}",
        "s", "a0", "spot", "theory", "action"
    );
    for step in 0..=steps {
        if step % 15 == 0 {
            let (s, now) = (f64::from(step) * ds, envelope.measures());
            let (sin, cos) = (s / rayleigh).sin_cos();
            let theory = (waist * cos).hypot(matched * matched / waist * sin);
            println!(
                "{s:8.1} {:8.4} {:8.4} {theory:8.4} {:10.3}",
                now.a0, now.spot, now.action
            );
            assert!((now.spot / theory - 1.0).abs() < 0.02);
        }
        envelope.advance(ds, channel)?;
    }
    Ok(())
}
