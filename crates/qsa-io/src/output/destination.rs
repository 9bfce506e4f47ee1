//! The folder, layout and grid that a run writes to.

use std::path::{Path, PathBuf};

use qsa_grid::{RadialGrid, XiGrid};

use super::description::Layout;
use super::window::{Region, Window};
use crate::error::Result;
use crate::scales::Scales;

/// Where and how a run writes. It makes a [`Dump`](crate::Dump) for each step that is saved.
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
    pub(super) dir: PathBuf,
    pub(super) layout: Layout,
    pub(super) scales: Scales,
    pub(super) grid: RadialGrid,
    pub(super) xi: XiGrid,
    pub(super) max_mode: usize,
    pub(super) window: Window,
    /// The same with another window, if envelopes have their own.
    envelopes: Option<Box<Self>>,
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
            envelopes: None,
        }
    }

    /// Writes only `region`, which must hold at least one grid point.
    pub fn within(self, region: &Region) -> Result<Self> {
        Ok(Self {
            window: Window::new(&self.grid, &self.xi, region)?,
            ..self
        })
    }

    /// Writes envelopes over a `region` of their own, since light spreads further than its wake.
    pub fn with_envelopes_within(self, region: &Region) -> Result<Self> {
        Ok(Self {
            envelopes: Some(self.clone().within(region)?.into()),
            ..self
        })
    }

    /// Whether envelopes are written on `slice`.
    pub fn holds_envelopes(&self, slice: usize) -> bool {
        self.of_envelopes().window.holds_slice(slice)
    }

    /// Whether the other grids are written on `slice`. See [`Dump::skip_unwritten`](crate::Dump::skip_unwritten).
    pub fn holds_fields(&self, slice: usize) -> bool {
        self.window.holds_slice(slice)
    }

    pub(super) fn of_envelopes(&self) -> &Self {
        self.envelopes.as_deref().unwrap_or(self)
    }
}
