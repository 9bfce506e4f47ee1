//! Whole simulations, held against theory and reference values.

mod reference;
mod wake;
