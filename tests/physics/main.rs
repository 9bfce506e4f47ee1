//! Whole simulations, held against theory and reference values.

mod automatic;
mod beams;
mod depletion;
mod ions;
mod laser_steps;
mod laser_wake;
mod reference;
mod wake;
