//! Where eight particles are: cell, fraction and angle.

use qsa_grid::RadialGrid;

use crate::simd::{Isa, LANES, Lanes, Line};

#[derive(Clone, Copy)]
pub(crate) struct Place<S: Isa> {
    pub radius: Lanes<S>,
    pub cos: Lanes<S>,
    pub sin: Lanes<S>,
    /// The inner node of each particle's cell, clamped into the grid.
    pub nodes: [usize; LANES],
    /// The share of the outer node.
    pub fractions: [f64; LANES],
}

impl<S: Isa> Place<S> {
    /// With `PLANAR`, y is taken as zero. A particle exactly on the axis is at φ = 0.
    #[inline(always)]
    pub fn new<const PLANAR: bool>(grid: &RadialGrid, x: Lanes<S>, y: Lanes<S>) -> Self {
        let (radius, cos, sin);
        if PLANAR {
            radius = x.abs();
            (cos, sin) = (x.lt(0.0).select(-1.0, 1.0), Lanes::splat(x.isa(), 0.0));
        } else {
            radius = x.mul_add(x, y * y).sqrt();
            let (off_axis, inverse) = (radius.gt(0.0), radius.recip());
            (cos, sin) = (
                off_axis.select(x * inverse, 1.0),
                off_axis.select(y * inverse, 0.0),
            );
        }
        let (nodes, fractions) = grid.locate_clamped(radius.to_array());
        Self {
            radius,
            cos,
            sin,
            nodes,
            fractions,
        }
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
