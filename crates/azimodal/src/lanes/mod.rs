//! Eight-wide arithmetic on whatever instructions the processor has. It serves the kernels of the
//! crates above this one, and is no part of the stable interface.
//!
//! A kernel is compiled once for each instruction set. Everything that it calls on [`Lanes`] must
//! be `#[inline(always)]`, closures too, or it is compiled for the baseline and crawls.

#![allow(missing_docs, missing_debug_implementations)]

mod arithmetic;
mod elementary;
mod isa;
mod slices;

pub use arithmetic::{LANES, Lanes, Line, Mask, Operand, ROUNDER};
pub use isa::{Isa, Kernel, available, dispatch};
pub use pulp::Arch;
pub use slices::{prefetch, read, write};
