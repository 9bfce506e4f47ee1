//! Whole simulations, held against theory and reference values.

mod automatic;
mod beams;
mod chosen_box;
mod chosen_steps;
mod density_maps;
mod depletion;
mod elements;
mod injection;
mod ions;
mod laser_steps;
mod laser_wake;
mod loading;
mod moving_ions;
mod radiation;
mod reference;
mod shortcuts;
mod survey;
mod wake;
mod watch;
