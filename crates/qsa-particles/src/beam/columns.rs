//! Eight particles at a time from arrays of any length. Past the end they are at rest on the axis, with
//! no charge.

pub(super) use azimodal::lanes::read;
use azimodal::lanes::{Isa, LANES, Lanes};

#[inline(always)]
pub(super) fn read3<S: Isa>(isa: S, [a, b, c]: &[Vec<f64>; 3], start: usize) -> [Lanes<S>; 3] {
    [
        read(isa, a, start),
        read(isa, b, start),
        read(isa, c, start),
    ]
}

/// One coordinate of a bin's particles, eight at a time.
pub(super) type Column<'a> = &'a mut [[f64; LANES]];

/// What a push changes of a bin.
pub(super) struct Runs<'a> {
    pub position: [Column<'a>; 3],
    pub momentum: [Column<'a>; 3],
    /// Empty when spin is not tracked.
    pub spin: [Column<'a>; 3],
    pub owed: Column<'a>,
    /// These two are only read, and are not filled up to a whole run.
    pub id: &'a [u64],
    pub charge: &'a [f64],
}

impl Runs<'_> {
    /// The same, cut to one length, so that the compiler checks an index once for all.
    #[inline(always)]
    pub fn of_one_length(&mut self) -> Runs<'_> {
        let (count, [x, y, xi], [u_x, u_y, u_z], [s_x, s_y, s_z]) = (
            self.owed.len(),
            &mut self.position,
            &mut self.momentum,
            &mut self.spin,
        );
        Runs {
            position: [&mut x[..count], &mut y[..count], &mut xi[..count]],
            momentum: [&mut u_x[..count], &mut u_y[..count], &mut u_z[..count]],
            spin: [s_x, s_y, s_z],
            owed: self.owed,
            id: self.id,
            charge: self.charge,
        }
    }
}

#[inline(always)]
pub(super) fn get3<S: Isa>(isa: S, [a, b, c]: &[Column; 3], run: usize) -> [Lanes<S>; 3] {
    [
        Lanes::load(isa, &a[run]),
        Lanes::load(isa, &b[run]),
        Lanes::load(isa, &c[run]),
    ]
}

#[inline(always)]
pub(super) fn set3<S: Isa>([a, b, c]: &mut [Column; 3], run: usize, values: [Lanes<S>; 3]) {
    (a[run], b[run], c[run]) = (
        values[0].to_array(),
        values[1].to_array(),
        values[2].to_array(),
    );
}

/// How far each ξ is from the front of its bin to the back, from 0 to 1.
#[inline(always)]
pub(super) fn depth<S: Isa>(xi: Lanes<S>, front: f64, inverse_spacing: f64) -> Lanes<S> {
    ((xi - front) * inverse_spacing).max(0.0).min(1.0)
}
