//! A whole laser wakefield run in memory, with an observer that finds the accelerating field.

use qpad_app::{Slice, simulate};
use qsa_deck::{Deck, Dialect};

const DECK: &str = r#"
[simulation]
density = "1.5e18 cm^-3"
length = "0.5 mm"

[[laser]]
wavelength = "800 nm"
a0 = 1.2
waist = "20 um"
duration = "30 fs"

[[plasma]]
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let run = Deck::parse(DECK, Dialect::Native)?.resolve()?;

    // For each step, the most negative E_z on the axis and where it is.
    let mut strongest = vec![(0.0, 0.0); run.steps() + 1];
    let summaries = simulate(&run, &mut |slice: &Slice| {
        let e_z = slice.fields.map_or(0.0, |fields| fields.e_z.round()[0]);
        let best = &mut strongest[slice.step.index];
        if e_z < best.0 {
            *best = (e_z, slice.xi);
        }
    })?;

    println!("{:>8} {:>8} {:>8} {:>8}", "s", "a0", "E_z", "at xi");
    for (summary, (e_z, xi)) in summaries.iter().zip(strongest) {
        println!(
            "{:8.1} {:8.3} {e_z:8.3} {xi:8.2}",
            summary.s, summary.lasers[0].a0
        );
    }
    Ok(())
}
