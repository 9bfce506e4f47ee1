//! A beam's charge density, slice by slice.

use std::f64::consts::TAU;

use azimodal::RealField;
use pulp::Arch;
use qsa_grid::{RadialGrid, XiGrid};

use super::bin::Bin;
use super::columns::{depth, read, read3};
use super::error::BeamError;
use crate::mesh::{Locator, NodeTable, Phases, Place};
use crate::simd::{Isa, Kernel, LANES, Lanes, Line, dispatch};

/// A line holds four parts of the density on each of two slices.
const PARTS_A_LINE: usize = LANES / 2;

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
    scratch: RealField,
    /// Whether the last two bins held particles, the later first.
    occupied: [bool; 2],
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
            scratch: field.clone(),
            field,
            occupied: [false; 2],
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
        let (particles, inverse_spacing) =
            (&self.bin.particles, self.density.window.spacing().recip());
        let Deposition {
            grid,
            table,
            phases,
            weights,
            field,
            handed_on,
            scratch,
            ..
        } = self.density;
        let parts = field.shape().0;
        table.lines_mut(0..grid.nodes()).fill(Line::default());
        let locator = Locator::new(grid);
        for start in (0..particles.len()).step_by(LANES) {
            let [x, y, xi] = read3(isa, &particles.position, start);
            let place = Place::new::<false>(&locator, x, y);
            let charge = place
                .radius
                .lt(grid.radius())
                .select(read(isa, &particles.charge, start), 0.0);
            let behind = charge * depth(xi, self.front, inverse_spacing);
            let ahead = charge - behind;
            let phases = phases.at(&place);
            for column in 0..parts.div_ceil(PARTS_A_LINE) {
                let mut quantities = [ahead, ahead, ahead, ahead, behind, behind, behind, behind];
                for k in 0..PARTS_A_LINE {
                    if let Some(phase) = phases.get((column * PARTS_A_LINE + k).wrapping_sub(1)) {
                        let phase = Lanes::load(isa, &phase.0);
                        (quantities[k], quantities[k + PARTS_A_LINE]) =
                            (ahead * phase, behind * phase);
                    }
                }
                table.scatter(&place, column, &[], quantities);
            }
        }
        let mut rows = [scratch.rows_mut(), handed_on.rows_mut()];
        for column in 0..parts.div_ceil(PARTS_A_LINE) {
            let rows =
                std::array::from_fn(|lane| rows[lane / PARTS_A_LINE].next().unwrap_or_default());
            table.deinterleave(isa, column, weights, rows);
        }
        field
            .as_mut_slice()
            .iter_mut()
            .zip(scratch.as_slice())
            .for_each(|(sum, own)| *sum += own);
        // The axis has no angle.
        field
            .rows_mut()
            .chain(handed_on.rows_mut())
            .enumerate()
            .filter(|(row, _)| row % parts > 0)
            .for_each(|(_, row)| row[0] = 0.0);
    }
}
