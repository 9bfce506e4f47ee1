//! What a run writes, and when.

use std::time::Duration;

/// The layout of the output files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// openPMD 1.1 in HDF5.
    OpenPmd,
    /// QPAD's folders.
    Qpad,
}

/// One component of a field on the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The radial electric field.
    Er,
    /// The azimuthal electric field.
    Ephi,
    /// The axial electric field.
    Ez,
    /// The radial magnetic field.
    Br,
    /// The azimuthal magnetic field.
    Bphi,
    /// The axial magnetic field.
    Bz,
    /// The radial current density.
    Jr,
    /// The azimuthal current density.
    Jphi,
    /// The axial current density.
    Jz,
    /// The radial part of the plasma's vector potential.
    Ar,
    /// The azimuthal part of the plasma's vector potential.
    Aphi,
    /// The axial part of the plasma's vector potential.
    Az,
    /// The wake potential ψ = φ − A_z.
    Psi,
    /// The total charge density.
    Rho,
    /// The susceptibility χ that the lasers see.
    Chi,
    /// E_r without the beams' own.
    PlasmaEr,
    /// E_φ without the beams' own.
    PlasmaEphi,
    /// B_r without the beams' own.
    PlasmaBr,
    /// B_φ without the beams' own.
    PlasmaBphi,
    /// B_z, to which the beams add nothing.
    PlasmaBz,
}

/// A set of particles, by its index in the [`Run`](crate::Run).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// A plasma species.
    Plasma(usize),
    /// A beam.
    Beam(usize),
    /// The electrons freed from a gas.
    Gas(usize),
}

/// Something that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// A component of a field.
    Field(Field),
    /// The envelope of the laser of this index.
    Envelope(usize),
    /// The charge density of one set of particles.
    Density(Source),
    /// The charge density of the ions of the gas of this index.
    IonDensity(usize),
    /// The particles themselves.
    Particles(Source),
}

/// A quantity and how often it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dump {
    /// What is written.
    pub quantity: Quantity,
    /// The period in steps, at least 1. Step 0 is always written.
    pub every: usize,
    /// One particle in this many is written.
    pub sample: usize,
}

/// The selection of output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The layout of the files.
    pub format: Format,
    /// What is written. A quantity may appear with several periods.
    pub dumps: Vec<Dump>,
    /// Whether the last step is written even where no period divides it.
    pub last: bool,
    /// Grids are written out to this radius only.
    pub r_max: Option<f64>,
    /// Grids are written over this range of ξ only.
    pub xi: Option<[f64; 2]>,
    /// One node in this many is written, along r and along ξ.
    pub stride: [usize; 2],
    /// If set, envelopes are written out to the wall, with this stride.
    pub whole_envelopes: Option<[usize; 2]>,
    /// A step that is written even where no period divides it.
    pub also_at: Option<usize>,
    /// The length of the slices in which beams are measured at every step: 0 for none, and `None`
    /// to suit each beam.
    pub slice_length: Option<f64>,
}

impl Output {
    /// What is written at `step`, each quantity once and with its finest sampling.
    pub fn due(&self, step: usize, is_last: bool) -> Vec<Dump> {
        let is_due = |dump: &&Dump| {
            step.is_multiple_of(dump.every) || (is_last && self.last) || self.also_at == Some(step)
        };
        let mut due: Vec<Dump> = self.dumps.iter().filter(is_due).copied().collect();
        due.sort_by_key(|dump| (dump.quantity, dump.sample));
        due.dedup_by_key(|dump| dump.quantity);
        due
    }
}

/// When a run saves its state, and whether it starts from a saved one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckpointPolicy {
    /// Whether checkpoints are written as the run goes.
    pub enabled: bool,
    /// The period in steps, or `None` to leave it to the runner.
    pub every: Option<usize>,
    /// The run saves its state and stops after this long.
    pub wall_time: Option<Duration>,
    /// Whether the deck itself asks to resume, as QPAD's `read_restart` does.
    pub resume: bool,
    /// The step to resume from, as QPAD's `restart_timestep`; `None` for the latest.
    pub resume_step: Option<usize>,
}
