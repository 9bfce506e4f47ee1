//! One step in s: a sweep over the slices of the window, from front to back.

mod beams;
mod checks;
mod envelopes;
mod gases;
mod gauge;
mod lasers;
mod showing;
mod sweeper;
mod threads;
mod wake;

pub(crate) use sweeper::Sweeper;
