//! Tracks a matched electron bunch through an accelerating ion channel.

use azimodal::{ComplexField, RealField};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::Forces;
use qsa_particles::beam::{Beam, BinFields, Bunch, Current, Moments, Tracker, Width};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (grid, window) = (RadialGrid::uniform(2.0, 32)?, XiGrid::new(-1.0, 1.0, 10)?);
    let length = Current::Gaussian { rms_length: 0.1 };
    // β = √(2γ) is matched.
    let mut bunch = Bunch::new(0.1, 1250.0, Width::Beta([50.0; 2]), length);
    (bunch.emittance, bunch.count) = ([0.05; 2], 10_000);
    let beam = Beam::new(-1.0, 1.0, bunch)?;
    let mut bins = beam.load(&grid, window)?.collect::<Result<Vec<_>, _>>()?;

    // W = r/2 and E_z = −1, the same on both sides of every bin.
    let nodes = grid.nodes();
    let wake = ComplexField::project(0, nodes, 1, |node, _| (0.5 * grid.radii()[node]).into())?;
    let e_z = RealField::project(0, nodes, 1, |_, _| -1.0)?;
    let (b_perp, b_z) = (ComplexField::zeros(0, nodes), RealField::zeros(0, nodes));
    let mut fields = BinFields::new(&grid, 0);
    fields.shift(&Forces::new(&wake, &b_perp, &e_z, &b_z))?;
    fields.shift_past_end();

    let mut tracker = Tracker::new(&beam, window);
    println!("    s   gamma    size  emittance");
    for step in 0..=10 {
        let mut moments = Moments::default();
        for bin in &mut bins {
            moments.merge(&tracker.push(bin, &fields, 200.0, |bin| Moments::of(bin.particles()))?);
        }
        let (gamma, size, emittance) = (moments.gamma(), moments.size()[0], moments.emittance()[0]);
        println!("{:5} {gamma:7.1} {size:7.4} {emittance:10.5}", 200 * step);
    }
    Ok(())
}
