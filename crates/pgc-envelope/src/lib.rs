#![doc = include_str!("../README.md")]

mod absorber;
mod carrier;
mod centring;
mod damping;
mod derivative;
mod envelope;
mod error;
mod meter;
mod options;
mod overlap;
mod profile;
mod resample;
mod slice;
mod solver;
mod spectrum;
mod superposition;

pub use absorber::CLEAR_SHARE;
pub use carrier::{Carrier, Jones, Polarization};
pub use centring::Centring;
pub use envelope::Envelope;
pub use error::Error;
pub use meter::{Measures, Meter};
pub use options::{ChiTiming, Iteration, Scheme, XiDerivative, iteration_ratio};
pub use profile::{
    Astrl, Content, Longitudinal, Normalization, Pulse, Pulselets, SplineEnds, Transverse,
};
pub use slice::EnvelopeSlice;
pub use solver::{EnvelopeSolver, Outflow};
pub use spectrum::{Spectrum, SpectrumWarning};
pub use superposition::Superposition;
pub use {azimodal, qsa_grid};
