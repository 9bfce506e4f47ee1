//! A beam's charge density, slice by slice.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use azimodal::RealField;
use pulp::Arch;
use qsa_grid::{RadialGrid, XiGrid};

use super::bin::Bin;
use super::columns::{depth, read};
use super::error::BeamError;
use crate::mesh::{Cells, Locator, NodeTable, Phases, Polar, TILE};
use azimodal::lanes::{Isa, Kernel, LANES, Lanes, Line, dispatch};

/// A cell's line holds two parts of the density, each at its four corners.
const CORNERS: usize = 4;
const PARTS_A_LINE: usize = LANES / CORNERS;

/// Deposits a beam's bins, linearly in r and ξ, as the harmonics of its charge density ρ in e n₀.
///
/// Each node's charge is divided by 2π Δξ times [`RadialGrid::volumes`], as a field source needs it.
/// A particle past the wall deposits nothing.
///
/// ```
/// use qsa_grid::{RadialGrid, XiGrid};
/// use qsa_particles::beam::{Beam, Bunch, Current, Deposition, Width};
///
/// let (grid, window) = (RadialGrid::uniform(4.0, 64)?, XiGrid::new(-2.0, 2.0, 8)?);
/// let bunch = Bunch::new(3.0, 400.0, Width::Rms([0.5; 2]), Current::FlatTop { length: 3.0 });
/// let mut density = Deposition::new(&grid, window, 0);
/// for bin in Beam::new(-1.0, 1.0, bunch)?.load(&grid, window)?.take(4) {
///     density.deposit(&bin?)?;
/// }
/// // At r = σ: −exp(−1/2) / 2πσ².
/// assert!((density.field().round()[8] + 0.386).abs() < 0.003);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Deposition {
    pub(super) arch: Arch,
    grid: RadialGrid,
    window: XiGrid,
    next: usize,
    table: NodeTable,
    phases: Phases,
    weights: Vec<f64>,
    /// The last slice's density, and what its bin gave to the slice behind.
    field: RealField,
    handed_on: RealField,
    /// Whether the last two bins held particles, the later first.
    occupied: [bool; 2],
    /// The charge for each unit of ξ on the last slice, and what its bin gave to the slice behind.
    line_charges: [f64; 2],
}

impl Deposition {
    /// Ready for the first bin, on the whole of `grid` and with harmonics up to `max_mode`.
    pub fn new(grid: &RadialGrid, window: XiGrid, max_mode: usize) -> Self {
        let grid = grid.whole();
        let field = RealField::zeros(max_mode, grid.nodes());
        Self {
            arch: Arch::new(),
            window,
            next: 0,
            table: NodeTable::new(grid.nodes(), (2 * max_mode + 1).div_ceil(PARTS_A_LINE)),
            phases: Phases::new(max_mode),
            weights: grid
                .volumes()
                .iter()
                .map(|volume| (TAU * volume * window.spacing()).recip())
                .collect(),
            handed_on: field.clone(),
            field,
            occupied: [false; 2],
            line_charges: [0.0; 2],
            grid,
        }
    }

    /// Takes the next bin, j, and completes ρ on slice j. After the last bin it starts again.
    pub fn deposit(&mut self, bin: &Bin) -> Result<&RealField, BeamError> {
        bin.check_lengths()?;
        let slice = self.next;
        self.next = (slice + 1) % self.window.slices();
        if !self.is_zero() {
            self.field.clear();
            std::mem::swap(&mut self.field, &mut self.handed_on);
            if slice == 0 {
                self.field.clear();
            }
        }
        self.line_charges = [if slice > 0 { self.line_charges[1] } else { 0.0 }, 0.0];
        self.occupied = [!bin.particles.is_empty(), self.occupied[0] && slice > 0];
        if self.occupied[0] {
            dispatch(
                self.arch,
                Scatter {
                    front: self.window.position(slice),
                    density: self,
                    bin,
                },
            );
        }
        Ok(&self.field)
    }

    /// ρ on the slice that was completed last.
    pub fn field(&self) -> &RealField {
        &self.field
    }

    /// ∫ ρ d²r on that slice.
    pub fn line_charge(&self) -> f64 {
        self.line_charges[0]
    }

    /// Whether no particle touches that slice.
    pub fn is_zero(&self) -> bool {
        self.occupied == [false; 2]
    }
}

struct Scatter<'a> {
    front: f64,
    density: &'a mut Deposition,
    bin: &'a Bin,
}

impl Kernel for Scatter<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        match self.density.field.max_mode() {
            0 => self.scatter::<S, true>(isa),
            _ => self.scatter::<S, false>(isa),
        }
    }
}

impl Scatter<'_> {
    /// `ROUND` only tells the compiler that there are no phases.
    #[inline(always)]
    fn scatter<S: Isa, const ROUND: bool>(self, isa: S) {
        let (particles, inverse_spacing) =
            (&self.bin.particles, self.density.window.spacing().recip());
        let Deposition {
            grid,
            table,
            phases,
            weights,
            field,
            handed_on,
            line_charges,
            ..
        } = self.density;
        let parts = if ROUND { 1 } else { field.shape().0 };
        let (locator, zero) = (Locator::new(grid), Lanes::splat(isa, 0.0));
        let (mut sums, mut widest) = ([zero; 2], zero);
        let mut polars = ArrayVec::<_, TILE>::new();
        let mut all_cells = ArrayVec::<_, TILE>::new();
        let [x, y, xi] = &particles.position;
        for first in (0..particles.len()).step_by(TILE * LANES) {
            let starts = (first..particles.len()).step_by(LANES);
            polars.clear();
            for start in starts.clone().take(TILE) {
                let polar = Polar::new::<false>(read(isa, x, start), read(isa, y, start));
                polars.push(if ROUND { polar.without_angle() } else { polar });
            }
            all_cells.clear();
            for (polar, start) in polars.iter().zip(starts) {
                let (xi, charge) = (read(isa, xi, start), read(isa, &particles.charge, start));
                let cells = Cells::new(
                    &locator,
                    *polar,
                    depth(xi, self.front, inverse_spacing),
                    charge,
                );
                let [ahead, behind] = cells.slices();
                (sums, widest) = (
                    [sums[0] + ahead, sums[1] + behind],
                    cells.place.radius.max(widest),
                );
                all_cells.push(cells);
            }
            for cells in &all_cells {
                let phases = if ROUND { &[] } else { phases.at(&cells.place) };
                let corners = cells.corners();
                for column in 0..parts.div_ceil(PARTS_A_LINE) {
                    let mut quantities = [zero; LANES];
                    for (k, quantity) in quantities.iter_mut().enumerate() {
                        *quantity = corners[k % CORNERS];
                        if let Some(phase) =
                            phases.get((column * PARTS_A_LINE + k / CORNERS).wrapping_sub(1))
                        {
                            *quantity = *quantity * Lanes::load(isa, &phase.0);
                        }
                    }
                    table.add_to(&cells.nodes, column, quantities);
                }
            }
        }
        line_charges[0] += sums[0].sum() * inverse_spacing;
        line_charges[1] = sums[1].sum() * inverse_spacing;

        // A beam is narrow, and most cells have none of it.
        let touched = (grid.locate_clamped([widest.greatest()]).0[0] + 2).min(grid.cells());
        let (lines, width) = (table.lines_mut(0..touched), parts.div_ceil(PARTS_A_LINE));
        for (part, (ahead, behind)) in field.rows_mut().zip(handed_on.rows_mut()).enumerate() {
            for cell in 0..touched {
                let corners = lines[cell * width + part / PARTS_A_LINE]
                    .0
                    .as_chunks::<CORNERS>()
                    .0[part % PARTS_A_LINE];
                for side in 0..2 {
                    ahead[cell + side] += corners[side] * weights[cell + side];
                    behind[cell + side] += corners[2 + side] * weights[cell + side];
                }
            }
        }
        lines.fill(Line::default());
        // The axis has no angle.
        field
            .rows_mut()
            .chain(handed_on.rows_mut())
            .enumerate()
            .filter(|(row, _)| row % parts > 0)
            .for_each(|(_, row)| row[0] = 0.0);
    }
}
