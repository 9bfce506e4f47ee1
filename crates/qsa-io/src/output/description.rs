//! What a dump says of itself and of what it holds.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// How a run's fields and particles are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Layout {
    /// openPMD 1.1 in `thetaMode`: one file a step, `openpmd/data_%08T.h5`.
    OpenPmd,
    /// QPAD's: one file a quantity, harmonic part and dump, `FOLDER/PART/NAME_%08d.h5`.
    Qpad,
}

/// When a dump is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// The number in the files' names.
    pub number: usize,
    /// The distance travelled, in c/ωp.
    pub s: f64,
    /// The step in s there.
    pub step: f64,
}

/// What turns an envelope a(r, φ, ξ) into a vector potential Re(p a e^{ik₀ξ}).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Carrier {
    /// k₀ in ωp/c.
    pub wavenumber: f64,
    /// p in x and y. Files hold p/|p|, and a|p| for the envelope.
    pub polarization: [Complex64; 2],
}

/// What the particles of one beam or species share, and how many of them to write.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Population {
    /// The charge of one real particle, in e.
    pub charge: f64,
    /// Its mass, in mₑ.
    pub mass: f64,
    /// Whether to write spins.
    pub spin: bool,
    /// Write one particle, picked at random, of each run of this many. In openPMD it carries the
    /// weight of the run; QPAD's layout leaves `q` alone, as QPAD does.
    pub sample: usize,
}
