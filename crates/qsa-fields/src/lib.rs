//! Quasi-static wake fields of one slice from its sources.
