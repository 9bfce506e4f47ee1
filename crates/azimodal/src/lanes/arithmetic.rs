//! Eight numbers at a time, with the usual operators.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use bytemuck::{Pod, Zeroable, cast};

use super::Isa;

pub const LANES: usize = 8;
/// Adding this rounds to a whole number and leaves it in the low bits, without a slow cast.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// Eight numbers in memory: one cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line(pub [f64; LANES]);

/// Eight numbers in registers. The alignment keeps a spill within one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<S: Isa> {
    isa: S,
    registers: S::Registers,
}

/// The outcome of a comparison in each lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Isa> {
    isa: S,
    masks: S::Masks,
}

/// Applies one of `pulp`'s operations register by register, storing into `$result.$field`.
macro_rules! each {
    ($result:ident . $field:ident = $operation:ident($($operand:expr),*)) => {{
        for index in 0..$result.$field.as_ref().len() {
            $result.$field.as_mut()[index] = $result.isa.$operation($($operand.as_ref()[index]),*);
        }
        $result
    }};
}

macro_rules! comparisons {
    ($($name:ident = $operation:ident),*) => {$(
        /// False where either side is NaN.
        #[inline(always)]
        pub fn $name(self, other: impl Operand<S>) -> Mask<S> {
            let (other, isa) = (other.widen(self.isa), self.isa);
            let mut mask = Mask { isa, masks: S::Masks::zeroed() };
            each!(mask.masks = $operation(self.registers, other.registers))
        }
    )*};
}

/// Lanes, or a number that goes to every lane.
pub trait Operand<S: Isa>: Copy {
    fn widen(self, isa: S) -> Lanes<S>;
}

impl<S: Isa> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn widen(self, _: S) -> Self {
        self
    }
}

impl<S: Isa> Operand<S> for f64 {
    #[inline(always)]
    fn widen(self, isa: S) -> Lanes<S> {
        Lanes::splat(isa, self)
    }
}

impl<S: Isa> Lanes<S> {
    #[inline(always)]
    pub fn splat(isa: S, value: f64) -> Self {
        let mut registers = S::Registers::zeroed();
        for register in registers.as_mut() {
            *register = isa.splat_f64s(value);
        }
        Self { isa, registers }
    }

    #[inline(always)]
    pub fn load(isa: S, values: &[f64; LANES]) -> Self {
        Self {
            isa,
            registers: cast(*values),
        }
    }

    /// Fewer than eight values, and then zeros.
    #[inline(always)]
    pub(super) fn load_some(isa: S, values: &[f64]) -> Self {
        let mut lanes = Self::splat(isa, 0.0);
        for (register, values) in lanes
            .registers
            .as_mut()
            .iter_mut()
            .zip(values.chunks(S::F64_LANES))
        {
            *register = isa.partial_load_f64s(values);
        }
        lanes
    }

    #[inline(always)]
    pub(super) fn store_some(self, values: &mut [f64]) {
        for (&register, values) in self
            .registers
            .as_ref()
            .iter()
            .zip(values.chunks_mut(S::F64_LANES))
        {
            self.isa.partial_store_f64s(values, register);
        }
    }

    #[inline(always)]
    pub fn to_array(self) -> [f64; LANES] {
        cast(self.registers)
    }

    #[inline(always)]
    pub fn to_line(self) -> Line {
        Line(self.to_array())
    }

    #[inline(always)]
    pub fn isa(self) -> S {
        self.isa
    }

    /// self · `factor` + `term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(mut self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        let (factor, term) = (factor.widen(self.isa), term.widen(self.isa));
        each!(self.registers = mul_add_e_f64s(self.registers, factor.registers, term.registers))
    }

    /// `term` − self · `factor`, fused likewise.
    #[inline(always)]
    pub fn negated_mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        (-self).mul_add(factor, term)
    }

    #[inline(always)]
    pub fn sqrt(mut self) -> Self {
        each!(self.registers = sqrt_f64s(self.registers))
    }

    #[inline(always)]
    pub fn abs(mut self) -> Self {
        each!(self.registers = abs_f64s(self.registers))
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::splat(self.isa, 1.0) / self
    }

    /// 1/√self, to the last bit or two, of a positive and finite number.
    #[inline(always)]
    pub fn rsqrt(self) -> Self {
        let Some(registers) = self.isa.rough_rsqrt(self.registers) else {
            return self.sqrt().recip();
        };
        // y (1 − e)^(−1/2) as a series, where e = 1 − xy² is about 2⁻¹⁴.
        let rough = Self { registers, ..self };
        let error = (self * rough).negated_mul_add(rough, 1.0);
        let series = error.mul_add(5.0 / 16.0, 3.0 / 8.0).mul_add(error, 0.5);
        series.mul_add(error * rough, rough)
    }

    /// √self likewise, in the quicker way.
    #[inline(always)]
    pub fn quick_sqrt(self) -> Self {
        match self.isa.rough_rsqrt(self.registers) {
            Some(_) => self * self.rsqrt(),
            None => self.sqrt(),
        }
    }

    /// √self and its inverse, which at zero is large but finite.
    #[inline(always)]
    pub fn root_and_inverse(self) -> [Self; 2] {
        if self.isa.rough_rsqrt(self.registers).is_some() {
            let inverse = self.max(f64::MIN_POSITIVE).min(f64::MAX).rsqrt();
            return [self * inverse, inverse];
        }
        let root = self.sqrt();
        [root, root.max(f64::MIN_POSITIVE).recip()]
    }

    #[inline(always)]
    pub fn max(mut self, other: impl Operand<S>) -> Self {
        let other = other.widen(self.isa);
        each!(self.registers = max_f64s(self.registers, other.registers))
    }

    #[inline(always)]
    pub fn min(mut self, other: impl Operand<S>) -> Self {
        let other = other.widen(self.isa);
        each!(self.registers = min_f64s(self.registers, other.registers))
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        let (isa, registers) = (self.isa, self.registers.as_ref());
        let mut least = registers[0];
        for &register in &registers[1..] {
            least = isa.min_f64s(least, register);
        }
        isa.reduce_min_f64s(least)
    }

    #[inline(always)]
    pub fn greatest(self) -> f64 {
        -(-self).least()
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.to_array();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    /// With each even lane and the next changing places: the parts of four complex numbers.
    #[inline(always)]
    pub fn swap_pairs(mut self) -> Self {
        self.registers = self.isa.swap_pairs(self.registers);
        self
    }

    /// The next whole number up, for magnitudes below 2⁵¹.
    #[inline(always)]
    pub fn ceil(self) -> Self {
        let nearest = self + ROUNDER - ROUNDER;
        nearest.lt(self).select(nearest + 1.0, nearest)
    }

    /// Undoes [`Mask::bits`].
    #[inline(always)]
    pub fn mask(isa: S, bits: u8) -> Mask<S> {
        Mask {
            isa,
            masks: isa.masks(bits),
        }
    }

    comparisons!(lt = less_than_f64s, gt = greater_than_f64s);

    /// Lane j of row i becomes lane i of row j.
    #[inline(always)]
    pub fn transpose(mut rows: [Self; LANES]) -> [Self; LANES] {
        let mut registers = [rows[0].registers; LANES];
        for index in 0..LANES {
            registers[index] = rows[index].registers;
        }
        registers = rows[0].isa.transpose(registers);
        for index in 0..LANES {
            rows[index].registers = registers[index];
        }
        rows
    }
}

macro_rules! operators {
    ($($trait:ident::$method:ident = $operation:ident),*) => {$(
        impl<S: Isa, Other: Operand<S>> $trait<Other> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Other) -> Self {
                let other = other.widen(self.isa);
                each!(self.registers = $operation(self.registers, other.registers))
            }
        }
    )*};
}

operators!(
    Add::add = add_f64s,
    Sub::sub = sub_f64s,
    Mul::mul = mul_f64s,
    Div::div = div_f64s
);

impl<S: Isa> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(mut self) -> Self {
        each!(self.registers = neg_f64s(self.registers))
    }
}

impl<S: Isa> Mask<S> {
    /// A bit a lane, lane 0 lowest.
    #[inline(always)]
    pub fn bits(self) -> u8 {
        self.isa.bits(self.masks)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.bits() != 0
    }

    /// The lanes that are set, in order.
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let bits = self.bits();
        (0..LANES).filter(move |lane| bits >> lane & 1 == 1)
    }

    /// `set` in the lanes that are set, and `clear` in the others.
    #[inline(always)]
    pub fn select(self, set: impl Operand<S>, clear: impl Operand<S>) -> Lanes<S> {
        let (mut set, clear) = (set.widen(self.isa), clear.widen(self.isa));
        each!(set.registers = select_f64s(self.masks, set.registers, clear.registers))
    }
}

impl<S: Isa> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(mut self, other: Self) -> Self {
        each!(self.masks = and_m64s(self.masks, other.masks))
    }
}

impl<S: Isa> BitOr for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitor(mut self, other: Self) -> Self {
        each!(self.masks = or_m64s(self.masks, other.masks))
    }
}

impl<S: Isa> Not for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn not(mut self) -> Self {
        each!(self.masks = not_m64s(self.masks))
    }
}
