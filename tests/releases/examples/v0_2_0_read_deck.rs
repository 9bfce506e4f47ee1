//! Reads a deck in laboratory units, and prints what follows from it.

use qsa_deck::{Deck, Dialect};

const DECK: &str = r#"
[simulation]
density = "1.5e18 cm^-3"
length = "2 mm"

[[laser]]
wavelength = "800 nm"
energy = "1 J"
waist = "14 um"
duration = "24 fs"

[[plasma]]
ramp_up = "100 um"
"#;

fn main() -> Result<(), qsa_deck::Error> {
    let mut deck = Deck::parse(DECK, Dialect::Native)?;
    let run = deck.resolve()?;
    for note in &run.notes {
        println!("{note}");
    }
    for row in run.derived() {
        println!(
            "{} {}: {}",
            row.subject,
            row.name,
            row.lab.unwrap_or(format!("{:.3}", row.value))
        );
    }

    deck.set("laser.waist=14 fs")?;
    if let Err(error) = deck.resolve() {
        println!("\nA mistake reads like this:\n{error}");
    }
    Ok(())
}
