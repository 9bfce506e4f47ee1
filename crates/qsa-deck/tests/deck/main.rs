//! Decks as users write them, read through the public interface.

mod beams;
mod choices;
mod edits;
mod errors;
mod formulas;
mod generated;
mod imports;
mod lasers;
mod maps;
mod mutation;
mod profiles;
mod qpad;
mod qpad_quirks;
mod reruns;
mod spelling;
mod support;
mod tables;
mod warnings;
