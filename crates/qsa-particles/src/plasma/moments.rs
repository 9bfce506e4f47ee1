//! The sums over particles that the fields are built from, as real fields.

use std::f64::consts::TAU;
use std::ops::{Index, IndexMut, Range};

use azimodal::{RealField, phases};
use pulp::Arch;
use qsa_grid::{Error, RadialGrid};

use crate::mesh::NodeTable;
use azimodal::lanes::{Isa, Kernel, LANES, dispatch};

/// Σ S × the stated quantity, with R = κQ/h. A ring has the first eight only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Moment {
    /// Q
    Flux,
    /// Q v_r
    CurrentR,
    /// Q (γ/h − 1)
    CurrentZ,
    /// Q (v_r² − v_φ²)
    StressAligned,
    /// −R
    Chi,
    /// κR/h
    LaserResponse,
    /// R v_r
    DriftR,
    /// R (γ/h − v²/2); for rings, whose W is along v, R (γ/h − v²) with no shear
    WakeResponse,
    /// Q v_φ
    CurrentPhi,
    /// 2Q v_r v_φ
    StressCrossed,
    /// Q v²
    StressTrace,
    /// R v_φ
    DriftPhi,
    /// R (v_r² − v_φ²)
    ShearAligned,
    /// 2R v_r v_φ
    ShearCrossed,
}

impl Moment {
    const ALL: [Self; 14] = {
        use Moment::*;
        [
            Flux,
            CurrentR,
            CurrentZ,
            StressAligned,
            Chi,
            LaserResponse,
            DriftR,
            WakeResponse,
            CurrentPhi,
            StressCrossed,
            StressTrace,
            DriftPhi,
            ShearAligned,
            ShearCrossed,
        ]
    };

    /// Whether it has one factor of v_φ, which a mirror turns round.
    fn is_odd(self) -> bool {
        use Moment::*;
        matches!(self, CurrentPhi | StressCrossed | DriftPhi | ShearCrossed)
    }

    /// Whether a `part` of it is left when each particle shares its flux with an image at −y.
    fn survives_mirror(self, part: usize) -> bool {
        let is_sine = part > 0 && part.is_multiple_of(2);
        is_sine == self.is_odd()
    }

    /// The one harmonic that is not zero on the axis.
    fn spin(self) -> usize {
        use Moment::*;
        match self {
            CurrentR | CurrentPhi | DriftR | DriftPhi => 1,
            StressAligned | StressCrossed | ShearAligned | ShearCrossed => 2,
            Flux | CurrentZ | Chi | LaserResponse | WakeResponse | StressTrace => 0,
        }
    }
}

/// The last deposit of one species.
#[derive(Clone, Copy)]
pub(super) struct Sums<'a> {
    pub arch: Arch,
    pub table: &'a NodeTable,
    /// They are zero at the other nodes.
    pub touched: &'a Range<usize>,
    /// Whether the particles are rings, and whether each shares its flux with an image at −y.
    pub planar: bool,
    pub mirrored: bool,
}

impl Sums<'_> {
    fn moments(&self) -> usize {
        if self.planar {
            LANES
        } else {
            Moment::ALL.len()
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Moments {
    fields: Vec<RealField>,
    /// How many of the fields are deposited. The others stay zero.
    used: usize,
    /// 1/2πV at each node.
    weights: Vec<f64>,
}

impl Moments {
    pub fn new(grid: &RadialGrid, max_mode: usize) -> Self {
        Self {
            fields: vec![RealField::zeros(max_mode, grid.nodes()); Moment::ALL.len()],
            used: LANES,
            weights: grid
                .volumes()
                .iter()
                .map(|volume| (TAU * volume).recip())
                .collect(),
        }
    }

    /// The lines that a node of the sums needs.
    pub fn width(max_mode: usize, planar: bool) -> usize {
        (2 * max_mode + 1) * if planar { 1 } else { 2 }
    }

    /// Whether any of its particles has a v_φ.
    pub fn has_shear(&self) -> bool {
        self.used > LANES
    }

    /// Adds the density of a `flux` in the direction of `position` to one node of `field`.
    pub fn add_point(&self, field: &mut RealField, node: usize, [x, y]: [f64; 2], flux: f64) {
        let harmonics = std::iter::once_with(|| phases(-y.atan2(x))).flatten();
        let parts = std::iter::once(1.0).chain(harmonics.flat_map(|phase| [phase.re, phase.im]));
        for (row, part) in field.rows_mut().zip(parts) {
            row[node] += flux * self.weights[node] * part;
        }
    }

    /// Adds particles at rest and in the dark, whose every moment is a multiple of their `flux`.
    pub fn add_resting(&mut self, flux: &RealField, kappa: f64) -> Result<(), azimodal::Error> {
        use Moment::*;
        [
            (Flux, 1.0),
            (Chi, -kappa),
            (LaserResponse, kappa * kappa),
            (WakeResponse, kappa),
        ]
        .into_iter()
        .try_for_each(|(moment, factor)| self[moment].add_scaled(factor, flux))
    }

    /// Takes the sums of this piece's particles, as densities.
    pub fn read(&mut self, sums: Sums) {
        if sums.planar && self.has_shear() {
            self.fields[LANES..].iter_mut().for_each(RealField::clear);
        }
        if sums.mirrored {
            for (moment, field) in Moment::ALL.into_iter().zip(&mut self.fields) {
                let rows = field.rows_mut().enumerate();
                rows.filter(|(part, _)| !moment.survives_mirror(*part))
                    .for_each(|(_, row)| row.fill(0.0));
            }
        }
        self.used = sums.moments();
        self.transfer::<false>(sums, 0..self.weights.len());
    }

    /// Adds the sums of more particles, before [`finish`](Self::finish). Rings must come before any others.
    pub fn add_sums(&mut self, sums: Sums) {
        if !sums.planar && !self.has_shear() {
            self.derive_trace();
            self.used = sums.moments();
        }
        let end = sums.touched.end.min(self.weights.len());
        self.transfer::<true>(sums, sums.touched.start.min(end)..end);
    }

    fn transfer<const ADDS: bool>(&mut self, sums: Sums, nodes: Range<usize>) {
        let (parts, groups) = (self[Moment::Flux].shape().0, sums.moments().div_ceil(LANES));
        for (group, fields) in self.fields[..sums.moments()].chunks_mut(LANES).enumerate() {
            for part in 0..parts {
                let mut rows = (fields.iter_mut().zip(&Moment::ALL[group * LANES..])).map(
                    |(field, moment)| {
                        let is_kept = !sums.mirrored || moment.survives_mirror(part);
                        field.rows_mut().nth(part).filter(|_| is_kept)
                    },
                );
                let deinterleave = Deinterleave::<ADDS> {
                    sums: sums.table,
                    column: part * groups + group,
                    first: nodes.start,
                    weights: &self.weights[nodes.clone()],
                    rows: std::array::from_fn(|_| rows.next().flatten().unwrap_or_default()),
                };
                dispatch(sums.arch, deinterleave);
            }
        }
    }

    /// A ring has no v_φ, so its trace is its aligned stress, but as a scalar.
    fn derive_trace(&mut self) {
        let (deposited, derived) = self.fields.split_at_mut(Moment::StressTrace as usize);
        let aligned = deposited[Moment::StressAligned as usize].round();
        derived[0].round_mut().copy_from_slice(aligned);
    }

    /// Joins the pieces, mends the axis and smooths.
    ///
    /// The flux is the charge inside a finite volume, and keeps the stencil's volume on the axis.
    /// The rest are used as values at a point, so the lattice's `axis_excess` is taken out.
    pub fn finish(
        &mut self,
        grid: &RadialGrid,
        (axis_excess, smoothing): (f64, usize),
    ) -> Result<(), Error> {
        if grid.team().is_some() {
            grid.collect_deposits(&mut self.fields[..self.used].iter_mut().collect::<Vec<_>>())?;
        }
        if !self.has_shear() {
            self.derive_trace();
        }
        for (moment, field) in Moment::ALL.into_iter().zip(&mut self.fields) {
            let order = |row: usize| row.div_ceil(2) as isize - moment.spin() as isize;
            if grid.has_axis() {
                let factor = if moment == Moment::Flux {
                    1.0
                } else {
                    axis_excess.recip()
                };
                for (index, row) in field.rows_mut().enumerate() {
                    row[0] = if order(index) == 0 {
                        row[0] * factor
                    } else {
                        0.0
                    };
                }
            }
            (0..smoothing).try_for_each(|_| grid.smooth(field, order))?;
        }
        Ok(())
    }

    pub fn swap(&mut self, one: Moment, other: Moment) {
        self.fields.swap(one as usize, other as usize);
    }

    pub fn add(&mut self, other: &Self) -> Result<(), azimodal::Error> {
        self.used = self.used.max(other.used);
        let mut pairs = self.fields.iter_mut().zip(&other.fields);
        pairs.try_for_each(|(sum, term)| sum.add_scaled(1.0, term))
    }
}

impl Index<Moment> for Moments {
    type Output = RealField;

    fn index(&self, moment: Moment) -> &RealField {
        &self.fields[moment as usize]
    }
}

impl IndexMut<Moment> for Moments {
    fn index_mut(&mut self, moment: Moment) -> &mut RealField {
        &mut self.fields[moment as usize]
    }
}

struct Deinterleave<'a, const ADDS: bool> {
    sums: &'a NodeTable,
    column: usize,
    first: usize,
    weights: &'a [f64],
    rows: [&'a mut [f64]; LANES],
}

impl<const ADDS: bool> Kernel for Deinterleave<'_, ADDS> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        self.sums
            .deinterleave::<S, ADDS>(isa, self.column, self.first, self.weights, self.rows);
    }
}
