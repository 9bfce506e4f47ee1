//! Eight-wide arithmetic on whatever instructions the processor has.
//!
//! A kernel is compiled once for each instruction set. Everything that it calls on [`Lanes`] must
//! be `#[inline(always)]`, closures too, or it is compiled for the baseline and crawls.

mod isa;
mod lanes;

#[cfg(test)]
pub(crate) use isa::available;
pub(crate) use isa::{Isa, Kernel, dispatch};
pub(crate) use lanes::{LANES, Lanes, Line, Mask};
