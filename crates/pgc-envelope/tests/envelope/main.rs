//! The crate against theory, dense solves and values from QPAD.

mod depletion;
mod measures;
mod paper;
mod profiles;
mod propagation;
mod streaming;
mod superposition;
mod support;
