//! Whole simulations, held against theory and reference values.

mod automatic;
mod reference;
mod wake;
