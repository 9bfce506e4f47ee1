//! The fields on the two slices around a bin, and at its particles.

use azimodal::ComplexField;
use pulp::Arch;
use qsa_grid::RadialGrid;

use crate::beam::columns::{depth, read3};
use crate::beam::{BeamError, Particles};
use crate::mesh::{ForceTable, Forces, Locator, Phases, Place, ScalarTable};
use crate::simd::{Isa, Kernel, LANES, Lanes, Line};

/// The fields on the two slices that enclose a bin. One of these serves every beam.
///
/// Between the slices they are interpolated linearly in r and ξ. At first both are zero.
#[derive(Debug, Clone)]
pub struct BinFields {
    pub(super) grid: RadialGrid,
    max_mode: usize,
    /// The front one first.
    slices: [Slice; 2],
    scratch: Vec<f64>,
}

#[derive(Debug, Clone)]
struct Slice {
    forces: ForceTable,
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
            has_laser: false,
            focusing: 0.0,
        };
        Self {
            grid,
            max_mode,
            slices: [slice.clone(), slice],
            scratch: vec![0.0; nodes],
        }
    }

    /// Moves one bin back: the rear slice becomes the front one, and `forces` the rear one.
    pub fn shift(&mut self, forces: &Forces) -> Result<(), BeamError> {
        self.slices.swap(0, 1);
        let (arch, rear) = (Arch::new(), &mut self.slices[1]);
        let mismatch =
            |_| BeamError::Mismatch("fields with other nodes or harmonics than its grid");
        rear.forces.fill(arch, forces).map_err(mismatch)?;
        rear.has_laser = forces.laser.is_some();
        if let Some(laser) = forces.laser {
            rear.intensity
                .fill(arch, laser.intensity())
                .map_err(mismatch)?;
        }
        rear.focusing = focusing(forces.wake, self.grid.radii(), &mut self.scratch);
        Ok(())
    }

    /// Moves on to the last bin, which has no slice behind it and keeps the fields of its front.
    pub fn shift_past_end(&mut self) {
        let [front, rear] = &mut self.slices;
        front.clone_from(rear);
    }

    pub(super) fn has_laser(&self) -> bool {
        self.slices.iter().any(|slice| slice.has_laser)
    }

    pub(super) fn focusing(&self) -> f64 {
        self.slices[0].focusing.max(self.slices[1].focusing)
    }
}

fn focusing(wake: &ComplexField, radii: &[f64], squares: &mut [f64]) -> f64 {
    squares.fill(0.0);
    for row in wake.rows() {
        squares
            .iter_mut()
            .zip(row)
            .for_each(|(sum, w)| *sum += (w - row[0]).norm_sqr());
    }
    let gradients = squares
        .iter()
        .zip(radii)
        .skip(1)
        .map(|(square, r)| square / (r * r));
    gradients
        .fold(0.0, |most, next| if next > most { next } else { most })
        .sqrt()
}

/// The fields at each run of eight particles. Vectors are [x, y, z].
#[derive(Debug, Clone, Default)]
pub(super) struct Felt {
    /// W_x, W_y and E_z: the force on a unit charge that moves at c.
    pub wake: Vec<[Line; 3]>,
    pub magnetic: Vec<[Line; 3]>,
    /// |a|² and its gradient. Empty where there is no laser.
    pub laser: Vec<(Line, [Line; 3])>,
}

pub(super) struct Gather<'a> {
    pub fields: &'a BinFields,
    pub particles: &'a Particles,
    pub front: f64,
    pub spacing: f64,
    pub felt: &'a mut Felt,
}

impl Kernel for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            fields,
            particles,
            felt,
            ..
        } = self;
        let ([ahead, behind], inverse_spacing) = (&fields.slices, self.spacing.recip());
        let (runs, has_laser) = (particles.len().div_ceil(LANES), fields.has_laser());
        felt.wake.resize(runs, Default::default());
        felt.magnetic.resize(runs, Default::default());
        felt.laser
            .resize(if has_laser { runs } else { 0 }, Default::default());
        let mut phases = Phases::new(fields.max_mode);
        let (locator, wall) = (Locator::new(&fields.grid), fields.grid.radius());
        for run in 0..runs {
            let [x, y, xi] = read3(isa, &particles.position, run * LANES);
            let share = depth(xi, self.front, inverse_spacing);
            let place = Place::new::<false>(&locator, x, y);
            let phases = phases.at(&place);
            let share = (
                share,
                place.radius.lt(wall).select(Lanes::splat(isa, 1.0), 0.0),
            );
            let a = ahead.forces.gather::<S, false>(&place, phases);
            let b = behind.forces.gather::<S, false>(&place, phases);
            felt.wake[run] = blend(
                [a.wake[0], a.wake[1], a.e_z],
                [b.wake[0], b.wake[1], b.e_z],
                share,
            );
            felt.magnetic[run] = blend(
                [a.b_perp[0], a.b_perp[1], a.b_z],
                [b.b_perp[0], b.b_perp[1], b.b_z],
                share,
            );
            if has_laser {
                let mut ends = [Lanes::splat(isa, 0.0); 2];
                for (end, slice) in ends.iter_mut().zip([ahead, behind]) {
                    if slice.has_laser {
                        // A truncated series can dip below zero.
                        *end = slice.intensity.gather(&place, phases).max(0.0);
                    }
                }
                let (a, b) = (a.laser_gradient, b.laser_gradient);
                let [along_x, along_y, intensity] =
                    blend([a[0], a[1], ends[0]], [b[0], b[1], ends[1]], share);
                let along_z = (ends[0] - ends[1]) * inverse_spacing * share.1;
                felt.laser[run] = (intensity, [along_x, along_y, along_z.to_line()]);
            }
        }
    }
}

/// Past the wall, where `inside` is 0, there is no field.
#[inline(always)]
fn blend<S: Isa>(
    from: [Lanes<S>; 3],
    to: [Lanes<S>; 3],
    (share, inside): (Lanes<S>, Lanes<S>),
) -> [Line; 3] {
    let mut lines = [Line::default(); 3];
    for k in 0..3 {
        lines[k] = ((to[k] - from[k]).mul_add(share, from[k]) * inside).to_line();
    }
    lines
}
