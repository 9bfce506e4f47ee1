//! `qpad example`: the built-in decks.

use clap::builder::PossibleValuesParser;
use qsa_deck::{example, examples};

use super::{Failure, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The deck to print; without it, they are listed
    #[arg(value_parser = PossibleValuesParser::new(examples().iter().map(|example| example.name)))]
    name: Option<String>,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    if let Some(example) = args.name.as_deref().and_then(example) {
        return print(example.text);
    }
    let width = examples()
        .iter()
        .map(|example| example.name.len())
        .max()
        .unwrap_or(0);
    let lines = examples()
        .iter()
        .map(|example| format!("{:width$}  {}\n", example.name, example.summary()));
    print(lines.collect::<String>())
}
