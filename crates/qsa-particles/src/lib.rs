//! Plasma and beam particles of a quasi-static code.
