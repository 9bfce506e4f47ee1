//! One step in s: a sweep over the slices of the window, from front to back.

mod arrival;
mod beam_gauge;
mod beams;
mod checks;
mod envelopes;
mod gases;
mod gauge;
mod illumination;
mod lasers;
mod showing;
mod solver;
mod strides;
mod sweeper;
mod threads;
mod wake;

pub(crate) use sweeper::Sweeper;
