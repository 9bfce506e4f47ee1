use std::ops::Range;
use std::sync::Arc;

use crate::error::require;
use crate::geometry::Geometry;
use crate::locate::Locator;
use crate::{Error, Team};

const MAX_CELLS: usize = 1 << 24;
/// Bounds the table that finds a cell on a stretched grid.
const MAX_REFINEMENT: f64 = 1e7;

/// Radial nodes from the axis to the wall, or one team member's piece of them.
///
/// Node numbers, radii and volumes are those of the piece, guards included. Cloning is cheap.
///
/// ```
/// let grid = qsa_grid::RadialGrid::uniform(25.6, 256)?;
/// assert_eq!(grid.nodes(), 257);
/// assert!((grid.volumes()[0] - 0.1 * 0.1 / 8.0).abs() < 1e-17);
/// # Ok::<(), qsa_grid::Error>(())
/// ```
#[derive(Clone)]
pub struct RadialGrid {
    pub(crate) geometry: Arc<Geometry>,
    pub(crate) locator: Arc<Locator>,
    /// The whole grid's numbers of the nodes held here, guards included.
    pub(crate) held: Range<usize>,
    /// `None` when the grid is whole, which makes every exchange free.
    pub(crate) team: Option<Arc<dyn Team>>,
}

impl RadialGrid {
    /// Nodes at r = i · `radius` / `cells`, for i = 0 … `cells`.
    ///
    /// # Errors
    /// Unless the radius is between 1e-100 and 1e100 and there are 2 to 2²⁴ cells.
    pub fn uniform(radius: f64, cells: usize) -> Result<Self, Error> {
        check_extent(radius, cells)?;
        let spacing = radius / cells as f64;
        let radii = (0..cells)
            .map(|node| node as f64 * spacing)
            .chain([radius])
            .collect();
        Ok(Self::from_radii(
            radii,
            Locator::Uniform {
                spacing,
                inverse: spacing.recip(),
            },
        ))
    }

    /// Nodes at r = `axis_spacing` · sinh(εi) / sinh ε, with ε such that the last is at `radius`.
    ///
    /// Cells are even near the axis, and far from it each is e^ε times as wide as the one before.
    ///
    /// ```
    /// let grid = qsa_grid::RadialGrid::stretched(6.0, 300, 0.001)?;
    /// assert!((grid.radii()[1] - 0.001).abs() < 1e-12);
    /// # Ok::<(), qsa_grid::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`uniform`](Self::uniform), and unless the first cell is no wider than a uniform grid's
    /// and at least 1e-7 of the radius.
    pub fn stretched(radius: f64, cells: usize, axis_spacing: f64) -> Result<Self, Error> {
        check_extent(radius, cells)?;
        let ratio = radius / axis_spacing;
        if (ratio / cells as f64 - 1.0).abs() < 1e-9 {
            return Self::uniform(radius, cells);
        }
        require(
            (cells as f64..=MAX_REFINEMENT).contains(&ratio),
            "the cell at the axis",
            "at most radius / cells, and at least 1e-7 of the radius",
            axis_spacing,
        )?;
        let reach = |growth: f64, node: usize| (growth * node as f64).sinh() / growth.sinh();
        let (mut low, mut high) = (0.0, 40.0 / cells as f64);
        for _ in 0..100 {
            let middle = 0.5 * (low + high);
            *(if reach(middle, cells) < ratio {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        let inside = (0..cells).map(|node| axis_spacing * reach(high, node));
        let radii: Vec<f64> = inside.chain([radius]).collect();
        let locator = Locator::stretched(&radii);
        Ok(Self::from_radii(radii, locator))
    }

    fn from_radii(radii: Vec<f64>, locator: Locator) -> Self {
        let held = 0..radii.len();
        Self {
            geometry: Geometry::new(radii).into(),
            locator: locator.into(),
            held,
            team: None,
        }
    }

    /// The radius of the wall.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.geometry.radii[self.cells()]
    }

    /// The cells of the whole grid.
    #[inline]
    pub fn cells(&self) -> usize {
        self.geometry.radii.len() - 1
    }

    /// The nodes held here, which is the length of a field's rows: `cells + 1` on a whole grid.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.held.len()
    }

    /// The radius of each node.
    #[inline]
    pub fn radii(&self) -> &[f64] {
        &self.geometry.radii[self.held.clone()]
    }

    /// ∫ r dr over each node's share of the radius: iΔr² on a uniform grid, and Δr²/8 on the axis.
    #[inline]
    pub fn volumes(&self) -> &[f64] {
        &self.geometry.volumes[self.held.clone()]
    }

    /// Δr, or `None` on a stretched grid.
    pub fn uniform_spacing(&self) -> Option<f64> {
        match *self.locator {
            Locator::Uniform { spacing, .. } => Some(spacing),
            Locator::Stretched { .. } => None,
        }
    }

    /// The width of the cell at the axis, which is the narrowest.
    pub fn axis_spacing(&self) -> f64 {
        self.geometry.radii[1]
    }

    /// Whether node 0 is the axis.
    #[inline]
    pub fn has_axis(&self) -> bool {
        self.held.start == 0
    }

    /// Whether the last node is the wall.
    #[inline]
    pub fn has_wall(&self) -> bool {
        self.held.end == self.geometry.radii.len()
    }
}

impl std::fmt::Debug for RadialGrid {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("RadialGrid")
            .field("radius", &self.radius())
            .field("cells", &self.cells())
            .field("axis_spacing", &self.axis_spacing())
            .field("held", &self.held)
            .finish_non_exhaustive()
    }
}

fn check_extent(radius: f64, cells: usize) -> Result<(), Error> {
    require(
        (1e-100..=1e100).contains(&radius),
        "the radius",
        "positive and finite",
        radius,
    )?;
    let in_range = (2..=MAX_CELLS).contains(&cells);
    require(
        in_range,
        "the number of radial cells",
        "from 2 to 2^24",
        cells as f64,
    )
}
