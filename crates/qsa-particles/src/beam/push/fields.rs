//! The fields on the two slices around a bin, and at its particles.

use arrayvec::ArrayVec;
use azimodal::ComplexField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use crate::beam::BeamError;
use crate::beam::columns::{Column, depth, get3};
use crate::mesh::{
    Cells, ForceTable, Forces, Locator, Phases, Polar, RoundTable, ScalarTable, TILE,
};
use azimodal::lanes::{Isa, Kernel, Lanes, Line};

/// The fields on the two slices that enclose a bin. One of these serves every beam.
///
/// Between the slices they are interpolated linearly in r and ξ. At first both are zero.
#[derive(Debug, Clone)]
pub struct BinFields {
    pub(super) grid: RadialGrid,
    max_mode: usize,
    /// The front one first.
    slices: [Slice; 2],
    /// Their numbers, unless they are the bin's own two.
    pub(super) numbers: Option<[usize; 2]>,
    /// 1/r², and 0 on the axis.
    inverse_squares: Vec<f64>,
    scratch: Vec<f64>,
}

#[derive(Debug, Clone)]
struct Slice {
    forces: ForceTable,
    /// Used in its place if both slices are round.
    round: RoundTable,
    is_round: bool,
    intensity: ScalarTable,
    has_laser: bool,
    /// The strongest mean gradient of W from the axis; 1/2 in an ion channel.
    focusing: f64,
}

impl BinFields {
    /// For fields on the whole of `grid`, with harmonics up to `max_mode`.
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        let (grid, nodes) = (grid.whole(), grid.cells() + 1);
        let (forces, intensity) = (
            ForceTable::new(max_mode, nodes),
            ScalarTable::new(max_mode, nodes),
        );
        let slice = Slice {
            forces,
            intensity,
            round: RoundTable::new(nodes),
            is_round: max_mode == 0,
            has_laser: false,
            focusing: 0.0,
        };
        let inverse_square = |&r: &f64| if r > 0.0 { r.powi(-2) } else { 0.0 };
        Self {
            numbers: None,
            inverse_squares: grid.radii().iter().map(inverse_square).collect(),
            grid,
            max_mode,
            slices: [slice.clone(), slice],
            scratch: vec![0.0; nodes],
        }
    }

    /// Moves one bin back: the rear slice becomes the front one, and `forces` the rear one.
    pub fn shift(&mut self, forces: &Forces) -> Result<(), BeamError> {
        self.slices.swap(0, 1);
        self.numbers = None;
        let (arch, rear) = (Arch::new(), &mut self.slices[1]);
        let mismatch =
            |_| BeamError::Mismatch("fields with other nodes or harmonics than its grid");
        rear.is_round = self.max_mode == 0 && rear.round.fill(forces).map_err(mismatch)?;
        if !rear.is_round {
            rear.forces.fill(arch, forces).map_err(mismatch)?;
        }
        rear.has_laser = forces.laser.is_some();
        if let Some(laser) = forces.laser {
            rear.intensity
                .fill(arch, laser.intensity())
                .map_err(mismatch)?;
        }
        rear.focusing = focusing(forces.wake, &self.inverse_squares, &mut self.scratch);
        if !self.is_round() {
            for slice in self.slices.iter_mut().filter(|slice| slice.is_round) {
                slice.forces.fill_round(arch, &slice.round);
            }
        }
        Ok(())
    }

    /// Says that the two slices have these numbers, and serve every bin between them. It holds until
    /// the next shift.
    pub fn spread_over(&mut self, front: usize, rear: usize) {
        self.numbers = Some([front, rear.max(front + 1)]);
    }

    /// Moves on to the last bin, which has no slice behind it and keeps the fields of its front.
    pub fn shift_past_end(&mut self) {
        let [front, rear] = &mut self.slices;
        front.clone_from(rear);
        self.numbers = None;
    }

    fn is_round(&self) -> bool {
        self.slices.iter().all(|slice| slice.is_round)
    }

    pub(super) fn has_laser(&self) -> bool {
        self.slices.iter().any(|slice| slice.has_laser)
    }

    pub(super) fn focusing(&self) -> f64 {
        self.slices[0].focusing.max(self.slices[1].focusing)
    }
}

fn focusing(wake: &ComplexField, inverse_squares: &[f64], squares: &mut [f64]) -> f64 {
    let steepest = azimodal::vectorized(
        #[inline(always)]
        move || {
            squares.fill(0.0);
            for row in wake.rows() {
                let (row, on_axis) = (&row[..squares.len()], row[0]);
                for node in 0..squares.len() {
                    squares[node] += (row[node] - on_axis).norm_sqr();
                }
            }
            // Squares order as their bits, and an integer maximum vectorizes.
            let (inverse_squares, mut steepest) = (&inverse_squares[..squares.len()], 0);
            for node in 0..squares.len() {
                steepest = i64::max(
                    steepest,
                    (squares[node] * inverse_squares[node]).to_bits() as i64,
                );
            }
            steepest
        },
    );
    f64::from_bits(steepest as u64).sqrt()
}

/// The fields at each run of eight particles. Vectors are [x, y, z].
#[derive(Debug, Clone, Default)]
pub(super) struct Gathered {
    /// W_x, W_y and E_z: the force on a unit charge that moves at c.
    pub wake: Vec<[Line; 3]>,
    pub magnetic: Vec<[Line; 3]>,
    /// |a|² and its gradient. Empty where there is no laser.
    pub laser: Vec<(Line, [Line; 3])>,
}

pub(super) struct Gather<'a> {
    pub fields: &'a BinFields,
    pub position: &'a [Column<'a>; 3],
    /// The runs of eight that need them.
    pub runs: &'a [usize],
    /// ξ of the front slice, and the distance to the rear one.
    pub front: f64,
    pub spacing: f64,
    pub gathered: &'a mut Gathered,
}

impl Kernel for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let runs = self.position[0].len();
        let Gathered {
            wake,
            magnetic,
            laser,
        } = self.gathered;
        if wake.len() < runs {
            wake.resize(runs, Default::default());
            magnetic.resize(runs, Default::default());
        }
        laser.resize(
            if self.fields.has_laser() { runs } else { 0 },
            Default::default(),
        );
        if self.fields.is_round() {
            self.gather::<S, true>(isa)
        } else {
            self.gather::<S, false>(isa)
        }
    }
}

impl Gather<'_> {
    #[inline(always)]
    fn gather<S: Isa, const ROUND: bool>(self, isa: S) {
        let Self {
            fields,
            position,
            gathered,
            ..
        } = self;
        let ([ahead, behind], inverse_spacing) = (&fields.slices, self.spacing.recip());
        let mut phases = Phases::new(fields.max_mode);
        let locator = Locator::new(&fields.grid);
        let (zero, one) = (Lanes::splat(isa, 0.0), Lanes::splat(isa, 1.0));
        let mut polars = ArrayVec::<_, TILE>::new();
        let mut all_cells = ArrayVec::<_, TILE>::new();
        for tile in self.runs.chunks(TILE) {
            polars.clear();
            for run in tile {
                let [x, y, _] = get3(isa, position, *run);
                polars.push(Polar::new::<false>(x, y));
            }
            all_cells.clear();
            for (polar, run) in polars.iter().zip(tile) {
                let xi = Lanes::load(isa, &position[2][*run]);
                let depth = depth(xi, self.front, inverse_spacing);
                all_cells.push(Cells::new(&locator, *polar, depth, one));
            }
            for (cells, &run) in all_cells.iter().zip(tile) {
                let phases = if ROUND { &[] } else { phases.at(&cells.place) };
                let local = if ROUND {
                    RoundTable::gather_between([&ahead.round, &behind.round], cells)
                } else {
                    ForceTable::gather_between([&ahead.forces, &behind.forces], cells, phases)
                };
                gathered.wake[run] = lines([local.wake[0], local.wake[1], local.e_z]);
                gathered.magnetic[run] = lines([local.b_perp[0], local.b_perp[1], local.b_z]);
                if let Some(laser) = gathered.laser.get_mut(run) {
                    let (mut ends, weights) = ([zero; 2], cells.slices());
                    for (end, slice) in ends.iter_mut().zip([ahead, behind]) {
                        if slice.has_laser {
                            // A truncated series can dip below zero.
                            *end = slice.intensity.gather(&cells.place, phases).max(0.0);
                        }
                    }
                    let ([along_x, along_y], along_z) = (
                        local.laser_gradient,
                        (ends[0] - ends[1]) * inverse_spacing * (weights[0] + weights[1]),
                    );
                    let intensity = ends[0].mul_add(weights[0], ends[1] * weights[1]);
                    *laser = (intensity.to_line(), lines([along_x, along_y, along_z]));
                }
            }
        }
    }
}

#[inline(always)]
fn lines<S: Isa>([x, y, z]: [Lanes<S>; 3]) -> [Line; 3] {
    [x.to_line(), y.to_line(), z.to_line()]
}
