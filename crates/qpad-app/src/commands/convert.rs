//! `qpad convert`: the native deck for a QPAD deck.

use std::path::PathBuf;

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
    print(
        open_deck(&args.deck, &args.settings)
            .and_then(|deck| deck.to_native())
            .map_err(Failure::input)?,
    )
}
