//! A search for wrong answers: ordinary decks, run as chosen and again much wider and finer.

mod compare;
mod decks;

pub use compare::{Finding, Verdict, examine};
pub use decks::{Drawn, draw};
