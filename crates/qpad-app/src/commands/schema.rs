//! `qpad schema`: every key of the native deck.

use super::{Failure, print};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Print the reference page for people instead
    #[arg(long)]
    markdown: bool,
}

pub fn execute(args: Args) -> Result<(), Failure> {
    if args.markdown {
        print(qsa_deck::key_reference())
    } else {
        print(format!("{:#}\n", qsa_deck::json_schema()))
    }
}
