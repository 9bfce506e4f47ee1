//! Where eight particles are: cell, fraction and angle.

use qsa_grid::RadialGrid;

use azimodal::lanes::{Isa, LANES, Lanes, Line, ROUNDER};

/// Kernels find the places of this many runs of eight before they go on. One long loop would be a
/// chain of dependent instructions too long for the processor to overlap with the next.
pub(crate) const TILE: usize = 16;
/// Particles within this many cells of a stretched grid are quicker to place together.
const FEW_CELLS: usize = 20;

#[inline(always)]
fn index(whole: f64) -> usize {
    (whole + ROUNDER).to_bits() as u32 as usize
}

/// [`RadialGrid::locate_clamped`] for eight radii, in SIMD.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locator<'a> {
    grid: &'a RadialGrid,
    inverse_spacing: Option<f64>,
    offset: f64,
    cells: [f64; 2],
}

impl<'a> Locator<'a> {
    pub fn new(grid: &'a RadialGrid) -> Self {
        let inverse_spacing = grid.uniform_spacing().map(f64::recip);
        let cells = [grid.owned().start as f64, (grid.nodes() - 2) as f64];
        Self {
            grid,
            inverse_spacing,
            offset: grid.offset() as f64,
            cells,
        }
    }

    /// How many nodes along the piece each radius lies.
    #[inline(always)]
    fn position<S: Isa>(&self, radius: Lanes<S>) -> Lanes<S> {
        let [first, last] = self.cells;
        let position = match self.inverse_spacing {
            Some(inverse) => radius.mul_add(inverse, -self.offset),
            None => self.stretched(radius) - self.offset,
        };
        // In this order of operands, NaN goes to the first cell.
        position.max(first).min(last + 1.0)
    }

    /// How many nodes along the whole of a stretched grid each radius lies.
    #[inline(always)]
    fn stretched<S: Isa>(&self, radius: Lanes<S>) -> Lanes<S> {
        let lines = self.grid.lines_between(radius.least(), radius.greatest());
        if lines.len() <= FEW_CELLS {
            let mut position = Lanes::splat(radius.isa(), f64::MAX);
            for &[slope, intercept] in lines {
                position = position.min(radius.mul_add(slope, intercept));
            }
            return position;
        }
        let mut positions = radius.to_array();
        for place in &mut positions {
            let (r, near) = (*place, self.grid.lines_between(*place, *place));
            let (own, next) = (r * near[0][0] + near[0][1], r * near[1][0] + near[1][1]);
            *place = if own < next { own } else { next };
        }
        Lanes::load(radius.isa(), &positions)
    }
}

/// Rounds down into a range. A whole number may go to the one below, which is the same place.
#[inline(always)]
fn floor<S: Isa>(position: Lanes<S>, [low, high]: [f64; 2]) -> Lanes<S> {
    (position - 0.5 + ROUNDER - ROUNDER).max(low).min(high)
}

/// The radii and angles of eight particles. One that is exactly on the axis is at φ = 0.
#[derive(Clone, Copy)]
pub(crate) struct Polar<S: Isa> {
    radius: Lanes<S>,
    cos: Lanes<S>,
    sin: Lanes<S>,
}

impl<S: Isa> Polar<S> {
    /// With `PLANAR`, y is taken as zero.
    #[inline(always)]
    pub fn new<const PLANAR: bool>(x: Lanes<S>, y: Lanes<S>) -> Self {
        if PLANAR {
            return Self {
                radius: x.abs(),
                cos: x.lt(0.0).select(-1.0, 1.0),
                sin: Lanes::splat(x.isa(), 0.0),
            };
        }
        let squared = x.mul_add(x, y * y);
        let ([radius, inverse], off_axis) = (squared.root_and_inverse(), squared.gt(0.0));
        Self {
            radius,
            cos: off_axis.select(x * inverse, 1.0),
            sin: off_axis.select(y * inverse, 0.0),
        }
    }

    /// The same radii at φ = 0, which spares a division where no angle is needed.
    #[inline(always)]
    pub fn without_angle(self) -> Self {
        Self::new::<true>(self.radius, self.radius)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Place<S: Isa> {
    pub radius: Lanes<S>,
    pub cos: Lanes<S>,
    pub sin: Lanes<S>,
    /// The lowest node that any of them touches, and how many from there on cover all.
    pub first: usize,
    pub span: usize,
    /// How many nodes each lies beyond `first`, clamped into the grid.
    beyond: Lanes<S>,
}

impl<S: Isa> Place<S> {
    #[inline(always)]
    fn anywhere(locator: &Locator, Polar { radius, cos, sin }: Polar<S>) -> Self {
        Self {
            radius,
            cos,
            sin,
            first: 0,
            span: locator.grid.nodes(),
            beyond: locator.position(radius),
        }
    }

    /// Particles that are likely to be close together.
    #[inline(always)]
    pub fn new<const PLANAR: bool>(locator: &Locator, x: Lanes<S>, y: Lanes<S>) -> Self {
        let anywhere = Self::anywhere(locator, Polar::new::<PLANAR>(x, y));
        let position = anywhere.beyond;
        let least = floor(position, locator.cells).least();
        let beyond = position - least;
        let span = if beyond.gt(2.0).any() {
            index(floor(beyond, [0.0, f64::MAX]).greatest()) + 2
        } else {
            // Rings straddle two cells as often as not, and a steady count is predicted better.
            2 + usize::from(PLANAR || beyond.gt(1.0).any())
        };
        Self {
            first: index(least),
            span,
            beyond,
            ..anywhere
        }
    }

    /// The inner node of each particle's cell, and the outer node's share.
    #[inline(always)]
    pub(super) fn cells(&self) -> ([usize; LANES], [f64; LANES]) {
        let cells = floor(self.beyond, [0.0, f64::from(self.span as u32 - 2)]);
        let mut nodes = [self.first; LANES];
        for (node, cell) in nodes.iter_mut().zip((cells + ROUNDER).to_array()) {
            *node += cell.to_bits() as u32 as usize;
        }
        (nodes, (self.beyond - cells).to_array())
    }

    /// Each particle's share of the node `first + step`: the linear shape.
    #[inline(always)]
    pub(super) fn shares(&self, step: usize) -> Lanes<S> {
        const STEPS: [f64; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let distance = (self.beyond - STEPS[step % LANES]).abs();
        (Lanes::splat(distance.isa(), 1.0) - distance).max(0.0)
    }

    /// The `values` of the nodes, at the particles.
    #[inline(always)]
    pub(super) fn interpolate(&self, values: &[f64]) -> Lanes<S> {
        let (isa, near) = (self.radius.isa(), &values[self.first..][..self.span]);
        if self.span <= LANES {
            let mut sum = Lanes::splat(isa, 0.0);
            for (step, &value) in near.iter().enumerate() {
                sum = self.shares(step).mul_add(value, sum);
            }
            return sum;
        }
        let (nodes, mut found) = self.cells();
        for (fraction, node) in found.iter_mut().zip(nodes) {
            *fraction = values[node] + *fraction * (values[node + 1] - values[node]);
        }
        Lanes::load(isa, &found)
    }

    /// The x and y components of a vector given along r and φ.
    #[inline(always)]
    pub fn cartesian<const PLANAR: bool>(&self, r: Lanes<S>, phi: Lanes<S>) -> [Lanes<S>; 2] {
        if PLANAR {
            [r * self.cos, phi * self.cos]
        } else {
            [
                r * self.cos - phi * self.sin,
                r.mul_add(self.sin, phi * self.cos),
            ]
        }
    }
}

/// Where eight particles are between two slices. They may be anywhere, as a beam's are.
#[derive(Clone, Copy)]
pub(crate) struct Cells<S: Isa> {
    pub place: Place<S>,
    /// The inner node of each one's cell.
    pub nodes: [usize; LANES],
    /// The outer node's share.
    pub fractions: Line,
    /// The weights of the front slice and the rear one.
    pub slices: [Line; 2],
}

impl<S: Isa> Cells<S> {
    /// For particles `depth` of the way to the rear slice, whose corners add up to `weight`, or to
    /// zero past the wall.
    #[inline(always)]
    pub fn new(locator: &Locator, polar: Polar<S>, depth: Lanes<S>, weight: Lanes<S>) -> Self {
        let place = Place::anywhere(locator, polar);
        let (nodes, fractions) = place.cells();
        let weight = place.radius.lt(locator.grid.radius()).select(weight, 0.0);
        let rear = weight * depth;
        Self {
            place,
            nodes,
            fractions: Line(fractions),
            slices: [(weight - rear).to_line(), rear.to_line()],
        }
    }

    #[inline(always)]
    pub fn slices(&self) -> [Lanes<S>; 2] {
        let isa = self.place.radius.isa();
        [
            Lanes::load(isa, &self.slices[0].0),
            Lanes::load(isa, &self.slices[1].0),
        ]
    }

    /// The weights of the inner and the outer node on the front slice, and then on the rear one.
    #[inline(always)]
    pub fn corners(&self) -> [Lanes<S>; 4] {
        let [front, rear] = self.slices();
        let fractions = Lanes::load(front.isa(), &self.fractions.0);
        let outer = [front * fractions, rear * fractions];
        [front - outer[0], outer[0], rear - outer[1], outer[1]]
    }
}

/// Room for the real and imaginary parts of e^{−imφ}, m = 1 … M.
#[derive(Clone, Debug)]
pub(crate) struct Phases(Vec<Line>);

impl Phases {
    pub fn new(max_mode: usize) -> Self {
        Self(vec![Line::default(); 2 * max_mode])
    }

    /// The phases of eight particles, in the order of a real field's rows after the first.
    #[inline(always)]
    pub fn at<S: Isa>(&mut self, place: &Place<S>) -> &[Line] {
        let (mut re, mut im) = (place.cos, -place.sin);
        for pair in self.0.as_chunks_mut::<2>().0 {
            *pair = [re.to_line(), im.to_line()];
            (re, im) = (
                re.mul_add(place.cos, im * place.sin),
                im * place.cos - re * place.sin,
            );
        }
        &self.0
    }
}
