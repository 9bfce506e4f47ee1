#![doc = include_str!("../README.md")]

mod complex;
mod error;
mod field;
#[doc(hidden)]
pub mod lanes;
mod phase;
mod product;
mod real;
#[cfg(feature = "serde")]
mod serialize;
mod simd;

pub use complex::ComplexField;
pub use error::Error;
pub use field::{Field, Scalar};
pub use ndarray;
pub use num_complex::Complex64;
pub use phase::phases;
pub use real::RealField;
pub use simd::vectorized;
