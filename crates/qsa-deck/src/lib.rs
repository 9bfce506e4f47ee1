//! Native and QPAD input decks, read into one checked description of a run.
