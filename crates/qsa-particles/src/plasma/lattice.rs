use std::f64::consts::TAU;

use qsa_grid::RadialGrid;

use super::PlasmaError;
use super::error::require;

/// Where a species starts: rings at the centres of equal parts of each cell, each with particles
/// at the centres of equal arcs.
///
/// ```
/// use qsa_particles::plasma::Lattice;
///
/// let grid = qsa_grid::RadialGrid::uniform(2.0, 10)?;
/// let area: f64 = Lattice::new(4, 16)?.rings(&grid).map(|ring| ring.area).sum();
/// assert!((area - 4.0 * std::f64::consts::PI).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    rings_a_cell: usize,
    angles: usize,
    random_angles: bool,
}

/// One ring of a [`Lattice`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ring {
    /// Its number on the whole grid, counted from the axis.
    pub index: usize,
    /// Its radius.
    pub radius: f64,
    /// The area of the annulus that it stands for.
    pub area: f64,
}

impl Lattice {
    /// `rings_a_cell` rings in each radial cell, of `angles` particles each. Harmonics up to M need
    /// more than 2M angles.
    ///
    /// # Errors
    /// Unless both counts are from 1 to 65536.
    pub fn new(rings_a_cell: usize, angles: usize) -> Result<Self, PlasmaError> {
        for (name, count) in [
            ("the rings a cell", rings_a_cell),
            ("the particles a ring", angles),
        ] {
            require(
                (1..=1 << 16).contains(&count),
                name,
                "from 1 to 65536",
                count as f64,
            )?;
        }
        Ok(Self {
            rings_a_cell,
            angles,
            random_angles: false,
        })
    }

    /// Enough particles for a few buckets of a wake with harmonics up to `max_mode`.
    pub fn usual(max_mode: usize) -> Self {
        Self {
            rings_a_cell: if max_mode == 0 { 4 } else { 2 },
            angles: 8 * (1 + max_mode / 2),
            random_angles: false,
        }
    }

    /// Whether each particle's angle is drawn evenly within its arc.
    #[must_use]
    pub fn with_random_angles(self, random_angles: bool) -> Self {
        Self {
            random_angles,
            ..self
        }
    }

    /// The rings in each radial cell.
    pub fn rings_a_cell(&self) -> usize {
        self.rings_a_cell
    }

    /// The particles on each ring.
    pub fn angles(&self) -> usize {
        self.angles
    }

    /// See [`with_random_angles`](Self::with_random_angles).
    pub fn has_random_angles(&self) -> bool {
        self.random_angles
    }

    /// The rings in the cells that `grid` owns, from the inside out.
    pub fn rings<'a>(&self, grid: &'a RadialGrid) -> impl Iterator<Item = Ring> + use<'a> {
        let count = self.rings_a_cell;
        let cells = grid.radii().windows(2).enumerate().skip(grid.owned().start);
        cells.flat_map(move |(cell, ends)| {
            let width = (ends[1] - ends[0]) / count as f64;
            (0..count).map(move |ring| {
                let radius = ends[0] + (ring as f64 + 0.5) * width;
                let index = (cell + grid.offset()) * count + ring;
                Ring {
                    index,
                    radius,
                    area: TAU * radius * width,
                }
            })
        })
    }

    /// The angle at `fraction` of the way along one of a ring's arcs.
    pub(crate) fn angle(&self, arc: usize, fraction: f64) -> f64 {
        TAU * (arc as f64 + fraction) / self.angles as f64
    }

    /// What a uniform lattice deposits on the axis, (1 + 2p²)/12p², over that node's volume, 1/8.
    pub(crate) fn axis_excess(&self) -> f64 {
        let squared = (self.rings_a_cell as f64).powi(2);
        8.0 * (1.0 + 2.0 * squared) / (12.0 * squared)
    }
}
