//! Runs whose results come back as arrays in SI, and pulses and bunches that go in as such.
//!
//! This is what the Python package is made of.
//!
//! ```
//! use std::sync::Arc;
//!
//! use qsa_deck::Supplied;
//! use qsa_job::lab::{self, Control};
//!
//! let mut deck = qsa_deck::example("vacuum").unwrap().deck();
//! deck.set("simulation.density=1e18 cm^-3")?;
//! deck.set("simulation.length=100")?;
//! let (_, mut states) = lab::run(&deck.resolve()?, &[], 1.try_into()?, &Control::default())?;
//! let pulse = states.pop_last().unwrap().1.lasers.remove(0);
//!
//! // A second stage, at another reference density, takes the pulse on to one Rayleigh length.
//! let text = "simulation = { density = '4e18 cm^-3', length = 200 }\nlaser.pulse = 'first'";
//! let mut deck = qsa_deck::Deck::parse(text, qsa_deck::Dialect::Native)?;
//! deck.supply("first", Supplied::Pulse(Arc::new(pulse)));
//! let (record, _) = lab::run(&deck.resolve()?, &[], 1.try_into()?, &Control::default())?;
//! let a0 = record.history.column("laser1_a0").unwrap();
//! assert!((a0.last().unwrap() - 0.5_f64.sqrt()).abs() < 0.02);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bunch;
mod control;
mod keeper;
mod pulse;
mod record;
mod state;
mod stepper;
mod whole;

pub use bunch::Bunch;
pub use control::Control;
pub(crate) use keeper::Keeper;
pub use pulse::{GriddedPulse, Pulse};
pub use record::Record;
pub use state::{Field, State};
pub use stepper::Stepper;
pub use whole::{States, run, run_job};
