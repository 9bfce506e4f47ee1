//! Writes fields and particles a slice at a time, in openPMD or in QPAD's layout.

mod dump;
mod mesh;
mod openpmd;
mod particles;
pub(crate) mod qpad;
mod window;

use std::path::{Path, PathBuf};

use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::scales::Scales;
pub use dump::{Dump, EnvelopeId, FieldId, ParticlesId};
pub(crate) use openpmd::{DENSITY_ATTRIBUTE, VERSION_ATTRIBUTE, mode_factor};
pub use window::Region;
use window::Window;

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

/// Where and how a run writes. It makes a [`Dump`] for each step that is saved.
///
/// ```
/// use azimodal::RealField;
/// use qsa_grid::{RadialGrid, XiGrid};
/// use qsa_io::{Layout, Output, Quantity, Scales, Stamp};
/// # let dir = tempfile::tempdir()?;
/// let (grid, xi) = (RadialGrid::uniform(4.0, 32)?, XiGrid::new(0.0, 8.0, 100)?);
/// let output = Output::new(&dir, Layout::OpenPmd, Scales::new(1e24)?, &grid, &xi, 0);
/// let mut dump = output.begin(Stamp { number: 5, s: 50.0, step: 10.0 });
/// let psi = dump.add_field(&Quantity::Psi)?;
/// for _ in 0..xi.slices() {
///     dump.push_field(psi, &RealField::zeros(0, grid.nodes()))?;
/// }
/// dump.finish()?;
/// assert!(dir.path().join("openpmd/data_00000005.h5").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Output {
    dir: PathBuf,
    layout: Layout,
    scales: Scales,
    grid: RadialGrid,
    xi: XiGrid,
    max_mode: usize,
    window: Window,
}

impl Output {
    /// Writes the whole box into `dir`. Fields are to come on the whole of `grid`, with harmonics
    /// up to `max_mode`. Touches no file.
    pub fn new(
        dir: impl AsRef<Path>,
        layout: Layout,
        scales: Scales,
        grid: &RadialGrid,
        xi: &XiGrid,
        max_mode: usize,
    ) -> Self {
        let (grid, xi) = (grid.whole(), *xi);
        let window = Window::whole(&grid, &xi);
        Self {
            dir: dir.as_ref().to_owned(),
            layout,
            scales,
            grid,
            xi,
            max_mode,
            window,
        }
    }

    /// Writes only `region`, which must hold at least one grid point.
    pub fn within(self, region: &Region) -> Result<Self> {
        Ok(Self {
            window: Window::new(&self.grid, &self.xi, region)?,
            ..self
        })
    }

    /// Starts a dump. One to which nothing is added writes no file.
    pub fn begin(&self, stamp: Stamp) -> Dump<'_> {
        Dump::new(self, stamp)
    }

    /// The charge that one unit of `q` stands for in QPAD's raw files.
    fn raw_charge_unit(&self) -> f64 {
        qpad::raw_charge_unit(&self.grid, &self.xi)
    }
}
