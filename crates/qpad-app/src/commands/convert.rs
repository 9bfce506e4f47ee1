//! `qpad convert`: the native deck for a QPAD deck.

use std::path::PathBuf;

use qsa_deck::{Error, ErrorKind};

use super::{Failure, open_deck, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The QPAD deck. Paths in it are kept, so save the result in the same folder
    #[arg(default_value = "qpinput.json")]
    deck: PathBuf,
    /// Change one value first, as in simulation.dt=5
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    let deck = open_deck(&args.deck, &args.settings).map_err(Failure::input)?;
    // The deck may be meant for a larger machine, where its files are.
    let is_fault = |error: &Error| !matches!(error.kind(), ErrorKind::File | ErrorKind::TooLarge);
    if let Some(error) = deck.resolve().err().filter(is_fault) {
        return Err(Failure::input(error));
    }
    print(deck.to_native().map_err(Failure::input)?)
}
