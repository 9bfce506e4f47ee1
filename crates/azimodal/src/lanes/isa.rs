//! The instruction sets, and the choice among them at run time.

use bytemuck::Pod;
use pulp::{Arch, Scalar, Simd};

use super::{LANES, Line};

/// An instruction set, with as many of its registers as hold eight numbers.
pub trait Isa: Simd {
    type Registers: Pod + AsRef<[Self::f64s]> + AsMut<[Self::f64s]>;
    type Masks: Copy + bytemuck::Zeroable + AsRef<[Self::m64s]> + AsMut<[Self::m64s]>;

    /// A bit a lane, lane 0 lowest.
    fn bits(self, masks: Self::Masks) -> u8;

    /// Undoes [`bits`](Self::bits).
    fn masks(self, bits: u8) -> Self::Masks;

    /// Each even lane changes places with the next.
    fn swap_pairs(self, registers: Self::Registers) -> Self::Registers;

    /// 1/√x to 14 bits, where there is an instruction for it.
    #[inline(always)]
    fn rough_rsqrt(self, _: Self::Registers) -> Option<Self::Registers> {
        None
    }

    /// Starts to bring a line into the cache, where there is an instruction for it.
    #[inline(always)]
    fn prefetch(self, _: &Line) {}

    /// Rows become columns.
    fn transpose(self, rows: [Self::Registers; LANES]) -> [Self::Registers; LANES];
}

/// A loop that is generic over the instruction set.
pub trait Kernel {
    type Output;

    /// Must be `#[inline(always)]`.
    fn run<S: Isa>(self, isa: S) -> Self::Output;
}

/// Runs a kernel on `arch`, which is `Arch::new()` outside tests.
pub fn dispatch<K: Kernel>(arch: Arch, kernel: K) -> K::Output {
    match arch {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(isa) => isa.vectorize(
            #[inline(always)]
            move || kernel.run(isa),
        ),
        #[cfg(target_arch = "x86_64")]
        Arch::V3(isa) => isa.vectorize(
            #[inline(always)]
            move || kernel.run(isa),
        ),
        // Plain loops, which the compiler vectorizes for the baseline: NEON on ARM.
        _ => kernel.run(Scalar),
    }
}

impl Isa for Scalar {
    type Registers = [f64; LANES];
    type Masks = [bool; LANES];

    #[inline(always)]
    fn bits(self, masks: Self::Masks) -> u8 {
        masks
            .iter()
            .rev()
            .fold(0, |bits, &set| bits << 1 | u8::from(set))
    }

    #[inline(always)]
    fn masks(self, bits: u8) -> Self::Masks {
        std::array::from_fn(|lane| bits >> lane & 1 == 1)
    }

    #[inline(always)]
    fn swap_pairs(self, registers: Self::Registers) -> Self::Registers {
        std::array::from_fn(|lane| registers[lane ^ 1])
    }

    #[inline(always)]
    fn transpose(self, rows: [Self::Registers; LANES]) -> [Self::Registers; LANES] {
        std::array::from_fn(|column| rows.map(|row| row[column]))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, __m512d, _MM_HINT_T0};

    use bytemuck::cast;
    use pulp::x86::{V3, V4};
    use pulp::{b8, f64x4, f64x8, m64x4};

    use super::{Isa, LANES, Line};

    impl Isa for V3 {
        type Registers = [f64x4; 2];
        type Masks = [m64x4; 2];

        #[inline(always)]
        fn bits(self, [low, high]: Self::Masks) -> u8 {
            let low = self.avx._mm256_movemask_pd(cast(low));
            (low | self.avx._mm256_movemask_pd(cast(high)) << 4) as u8
        }

        #[inline(always)]
        fn masks(self, bits: u8) -> Self::Masks {
            let [low, high] = cast([1_u64, 2, 4, 8, 16, 32, 64, 128]);
            let (avx, all) = (self.avx2, self.avx._mm256_set1_epi64x(bits.into()));
            [
                self.cmp_eq_u64x4(cast(avx._mm256_and_si256(all, low)), cast(low)),
                self.cmp_eq_u64x4(cast(avx._mm256_and_si256(all, high)), cast(high)),
            ]
        }

        #[inline(always)]
        fn prefetch(self, line: &Line) {
            self.sse
                ._mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast());
        }

        #[inline(always)]
        fn swap_pairs(self, [low, high]: Self::Registers) -> Self::Registers {
            cast([
                self.avx._mm256_permute_pd::<0x5>(cast(low)),
                self.avx._mm256_permute_pd::<0x5>(cast(high)),
            ])
        }

        #[inline(always)]
        fn transpose(self, rows: [Self::Registers; LANES]) -> [Self::Registers; LANES] {
            let (avx, rows): (_, [[__m256d; 2]; LANES]) = (self.avx, cast(rows));
            let mut columns = rows;
            for (from, to) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let (a, b) = (rows[4 * to][from], rows[4 * to + 1][from]);
                let (c, d) = (rows[4 * to + 2][from], rows[4 * to + 3][from]);
                let even = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d));
                let odd = (avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d));
                columns[4 * from][to] = avx._mm256_permute2f128_pd::<0x20>(even.0, even.1);
                columns[4 * from + 1][to] = avx._mm256_permute2f128_pd::<0x20>(odd.0, odd.1);
                columns[4 * from + 2][to] = avx._mm256_permute2f128_pd::<0x31>(even.0, even.1);
                columns[4 * from + 3][to] = avx._mm256_permute2f128_pd::<0x31>(odd.0, odd.1);
            }
            cast(columns)
        }
    }

    impl Isa for V4 {
        type Registers = [f64x8; 1];
        type Masks = [b8; 1];

        #[inline(always)]
        fn bits(self, [mask]: Self::Masks) -> u8 {
            mask.0
        }

        #[inline(always)]
        fn masks(self, bits: u8) -> Self::Masks {
            [b8(bits)]
        }

        #[inline(always)]
        fn rough_rsqrt(self, [register]: Self::Registers) -> Option<Self::Registers> {
            Some(cast(self.avx512f._mm512_rsqrt14_pd(cast(register))))
        }

        #[inline(always)]
        fn prefetch(self, line: &Line) {
            self.sse
                ._mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast());
        }

        #[inline(always)]
        fn swap_pairs(self, [register]: Self::Registers) -> Self::Registers {
            cast(self.avx512f._mm512_permute_pd::<0x55>(cast(register)))
        }

        #[inline(always)]
        fn transpose(self, rows: [Self::Registers; LANES]) -> [Self::Registers; LANES] {
            let (avx, rows): (_, [__m512d; LANES]) = (self.avx512f, cast(rows));
            let (mut pairs, mut quads, mut columns) = (rows, rows, rows);
            for k in [0, 2, 4, 6] {
                pairs[k] = avx._mm512_unpacklo_pd(rows[k], rows[k + 1]);
                pairs[k + 1] = avx._mm512_unpackhi_pd(rows[k], rows[k + 1]);
            }
            for k in [0, 1, 4, 5] {
                quads[k] = avx._mm512_shuffle_f64x2::<0x88>(pairs[k], pairs[k + 2]);
                quads[k + 2] = avx._mm512_shuffle_f64x2::<0xdd>(pairs[k], pairs[k + 2]);
            }
            for k in 0..4 {
                columns[k] = avx._mm512_shuffle_f64x2::<0x88>(quads[k], quads[k + 4]);
                columns[k + 4] = avx._mm512_shuffle_f64x2::<0xdd>(quads[k], quads[k + 4]);
            }
            cast(columns)
        }
    }
}

/// Every instruction set that this processor has, the scalar one first.
pub fn available() -> Vec<Arch> {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    all
}
