//! Lasers, beams and densities from files, which this crate leaves to an [`Importer`] so as not to link HDF5.

use std::fmt::Debug;
use std::path::PathBuf;

use pgc_envelope::Pulse;
use qsa_particles::beam::Particles;

use crate::units::Units;

/// Why a file could not be read. The deck adds the key and the line.
pub type ImportError = Box<dyn std::error::Error + Send + Sync>;

/// Reads the files that a deck names. See [`Deck::with_importer`](crate::Deck::with_importer).
pub trait Importer: Debug + Send + Sync {
    /// The pulse in a file, in plasma units and in its place in the window.
    ///
    /// # Errors
    /// If the file is missing, damaged or not a laser.
    fn laser(&self, file: &LaserFile, units: &Units)
    -> Result<Box<dyn ImportedLaser>, ImportError>;

    /// The particles in a file, in plasma units and in their place in the window.
    ///
    /// # Errors
    /// If the file is missing, damaged or not a beam.
    fn beam(&self, file: &BeamFile, units: &Units) -> Result<ImportedBeam, ImportError>;

    /// The number density in a mesh, in plasma units.
    ///
    /// # Errors
    /// If the file is missing, damaged or not a density in r and z. By default, always.
    fn density(&self, file: &DensityFile, _units: &Units) -> Result<ImportedDensity, ImportError> {
        Err(format!("{}: this importer reads no densities", file.path.display()).into())
    }
}

/// A density that a deck takes from an openPMD mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DensityFile {
    /// The file, with the deck's folder already put in front.
    pub path: PathBuf,
    /// The iteration to read.
    pub iteration: Option<u64>,
    /// The mesh record to read.
    pub record: Option<String>,
}

/// A density on a grid in r and s, as a file holds it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportedDensity {
    /// Rising. Negative ones are on the other side of the axis.
    pub radii: Vec<f64>,
    /// Along s, rising.
    pub positions: Vec<f64>,
    /// The mean around the axis: at all radii for the first position, then for the second, ….
    pub densities: Vec<f64>,
    /// The most that the file's density departs from that mean.
    pub asymmetry: f64,
    /// What was corrected, assumed or left out.
    pub remarks: Vec<String>,
}

impl ImportedDensity {
    /// A round one, with no remarks.
    pub fn new(radii: Vec<f64>, positions: Vec<f64>, densities: Vec<f64>) -> Self {
        Self {
            radii,
            positions,
            densities,
            ..Self::default()
        }
    }
}

/// A laser that a deck takes from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LaserFile {
    /// The file, with the deck's folder already put in front.
    pub path: PathBuf,
    /// The ξ at which its intensity centroid goes.
    pub center: f64,
    /// Whether it stays where it is in the file's window instead, if the file has one.
    pub keeps_place: bool,
    /// The deck's name for it, which picks the record if `record` does not.
    pub name: Option<String>,
    /// The iteration to read.
    pub iteration: Option<u64>,
    /// The mesh record to read.
    pub record: Option<String>,
    /// The highest harmonic that a Cartesian file is projected onto.
    pub max_mode: usize,
}

/// What an [`Importer`] found in a laser's file.
pub trait ImportedLaser: Debug + Send + Sync {
    /// The pulse.
    fn pulse(&self) -> Pulse;

    /// The radius, and the range of ξ in the window, outside which the file holds nothing.
    fn bounds(&self) -> (f64, [f64; 2]);

    /// The shares of its energy that lie outside a box, and inside it but in higher harmonics.
    fn loss(&self, radius: f64, xi: [f64; 2], max_mode: usize) -> [f64; 2];

    /// How it was read.
    fn report(&self) -> FileReport {
        FileReport::default()
    }
}

/// How a laser or a beam was read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FileReport {
    /// The name that it had in the run that wrote it.
    pub name: Option<String>,
    /// How far it has been moved in ξ from its place in the file's window, if the file has one.
    pub shift: Option<f64>,
    /// What was corrected, assumed or left out.
    pub remarks: Vec<String>,
}

impl FileReport {
    /// From its fields.
    pub fn new(name: Option<String>, shift: Option<f64>, remarks: Vec<String>) -> Self {
        Self {
            name,
            shift,
            remarks,
        }
    }
}

/// A beam that a deck takes from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BeamFile {
    /// The file, with the deck's folder already put in front.
    pub path: PathBuf,
    /// The ξ at which its centroid goes; `None` keeps the file's.
    pub center: Option<f64>,
    /// Added to every particle's x and y.
    pub offset: [f64; 2],
    /// The iteration to read.
    pub iteration: Option<u64>,
    /// The species to read.
    pub species: Option<String>,
    /// The deck's name for it, which picks the species if `species` does not.
    pub name: Option<String>,
    /// The charge in e and the mass in mₑ of the deck's `particle`, if it gives one.
    pub particle: Option<(f64, f64)>,
    /// The density in m⁻³ of a run in normalized units, if the deck gives it.
    pub density_si: Option<f64>,
    /// Whether spins are tracked, and so should be read.
    pub spin: bool,
    /// Present for QPAD's own particle format; the fields from `center` to `density_si` are then unset.
    pub raw: Option<RawPlacement>,
}

/// How the particles of a QPAD particle file are placed: x = `center` + (x1 − `file_center`) ×
/// `length_factor` and likewise y, but ξ = `center` − (x3 − `file_center`) × `length_factor`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RawPlacement {
    /// x, y and ξ in the window.
    pub center: [f64; 3],
    /// x, y and z in the file.
    pub file_center: [f64; 3],
    /// Multiplies the file's lengths.
    pub length_factor: f64,
    /// Takes the file's `q` to a charge in plasma units. It includes 2π Δr² Δξ.
    pub charge_factor: f64,
}

/// What an [`Importer`] found in a beam's file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImportedBeam {
    /// The macro-particles.
    pub particles: Particles,
    /// The charge in e and the mass in mₑ of one physical particle, if the file says.
    pub particle: Option<(f64, f64)>,
    /// Whether the file says how many physical particles a macro-particle stands for.
    pub is_weighted: bool,
    /// How it was read.
    pub report: FileReport,
}

impl ImportedBeam {
    /// The particles, and the charge and mass of one physical particle if known.
    pub fn new(particles: Particles, particle: Option<(f64, f64)>) -> Self {
        Self {
            particles,
            particle,
            is_weighted: true,
            report: FileReport::default(),
        }
    }
}
