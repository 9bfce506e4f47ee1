//! Plasma and beam particles of a quasi-static code.

pub mod beam;
pub mod ionization;
