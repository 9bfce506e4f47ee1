//! The operator ik₀ + ∂ξ, taken slice by slice from the front.
//!
//! With any phase Θ(ξ), ∂ξ f = e^{iΘ} ∂ξ(f e^{−iΘ}) + iΘ′f. Both derivatives on the right are
//! taken with one two-step rule, which gives g = ∂ξ u from
//!
//! (1 − λ/2) gⱼ + (λ/2) gⱼ₋₁ = [λ (uⱼ − uⱼ₋₁) + (1 − λ)(3uⱼ − 4uⱼ₋₁ + uⱼ₋₂)/2] / Δξ
//!
//! λ = 0 is the backward difference and λ = 1 the trapezoidal rule. For every λ between them and
//! every Θ the operator's Hermitian part is not negative, so a step in a fixed χ ≤ 0 cannot raise
//! ∫ |∇⊥a|² − χ|a|², however wrong the phase may be.

use azimodal::ComplexField;
use azimodal::lanes::{Arch, Isa, Kernel, LANES, Lanes, dispatch, read, write};
use num_complex::Complex64;
use qsa_grid::RadialGrid;

use crate::XiDerivative;
use crate::overlap::Overlap;
use crate::slice::{FLOOR, parts, parts_mut};

/// λ when the phase is tracked. It leaves 3/8 of the backward difference's damping, and still
/// shrinks a slice-to-slice ripple threefold a slice.
const TRAPEZOIDAL_SHARE: f64 = 0.5;
/// The weight of the slices in front in the estimate of the phase. With none, ripples in the
/// phase feed back on themselves and grow.
const PHASE_MEMORY: f64 = 0.75;

/// gⱼ = `now` uⱼ + `last` uⱼ₋₁ + `second` uⱼ₋₂ − `lag` gⱼ₋₁.
#[derive(Debug, Clone, Copy)]
struct Rule {
    now: f64,
    last: f64,
    second: f64,
    lag: f64,
}

impl Rule {
    fn new(share: f64, dxi: f64) -> Self {
        let scale = 1.0 / ((1.0 - share / 2.0) * dxi);
        Self {
            now: scale * (1.5 - share / 2.0),
            last: scale * (share - 2.0),
            second: scale * (1.0 - share) / 2.0,
            lag: share / (2.0 - share),
        }
    }
}

/// Follows the phase of an envelope along ξ.
#[derive(Debug, Clone)]
struct Phase {
    overlap: Overlap,
    last: ComplexField,
    /// ∫ āⱼ₋₁ aⱼ d²r, smoothed along ξ.
    correlation: Complex64,
    /// Θⱼ − Θⱼ₋₁.
    turn: f64,
    /// Θ′ⱼ.
    slope: f64,
}

/// (ik₀ + ∂ξ) f on the current slice is `diagonal()` f plus a part carried from the slices in front.
#[derive(Debug, Clone)]
pub(crate) struct Derivative {
    k0: f64,
    rule: Rule,
    phase: Option<Phase>,
    rotation: Complex64,
    /// What the slices in front add to the derivative, in the last slice's phase.
    carried: ComplexField,
    last: ComplexField,
}

impl Derivative {
    pub fn new(kind: XiDerivative, k0: f64, grid: &RadialGrid, dxi: f64, max_mode: usize) -> Self {
        let zeros = || ComplexField::zeros(max_mode, grid.nodes());
        let phase = (kind == XiDerivative::PhaseTracking).then(|| Phase {
            overlap: Overlap::new(grid, 0),
            last: zeros(),
            correlation: Complex64::ZERO,
            turn: 0.0,
            slope: 0.0,
        });
        let rule = Rule::new(
            if phase.is_some() {
                TRAPEZOIDAL_SHARE
            } else {
                0.0
            },
            dxi,
        );
        Self {
            k0,
            rule,
            phase,
            rotation: Complex64::ONE,
            carried: zeros(),
            last: zeros(),
        }
    }

    /// Forgets the slices in front.
    pub fn reset(&mut self) {
        self.carried.clear();
        self.last.clear();
        if let Some(phase) = &mut self.phase {
            phase.last.clear();
            (phase.correlation, phase.turn, phase.slope) = (Complex64::ZERO, 0.0, 0.0);
        }
    }

    /// Moves to the next slice, whose envelope sets the phase.
    pub fn enter(&mut self, grid: &RadialGrid, envelope: &ComplexField) {
        let Some(phase) = &mut self.phase else { return };
        let mut overlap = [phase.overlap.follow(&mut phase.last, envelope, []).overlap];
        grid.sum(&mut overlap);
        self.enter_with(overlap[0]);
    }

    /// [`enter`](Self::enter), given ∫ āⱼ₋₁ aⱼ d²r.
    pub fn enter_with(&mut self, overlap: Complex64) {
        let Some(phase) = &mut self.phase else { return };
        if overlap != Complex64::ZERO {
            phase.correlation = PHASE_MEMORY * phase.correlation + overlap;
        }
        let (
            turn,
            Rule {
                now, second, lag, ..
            },
        ) = (phase.correlation.arg(), self.rule);
        // Any other rule for Θ′ would turn noise in Θ into a first-order error.
        phase.slope = now * turn - second * phase.turn - lag * phase.slope;
        phase.turn = turn;
        let size = phase.correlation.norm_sqr().sqrt();
        self.rotation = if size > 0.0 {
            phase.correlation / size
        } else {
            Complex64::ONE
        };
    }

    /// The field that it last [left](Self::leave).
    pub fn last(&self) -> &ComplexField {
        &self.last
    }

    pub fn diagonal(&self) -> Complex64 {
        Complex64::new(
            self.rule.now,
            self.k0 + self.phase.as_ref().map_or(0.0, |phase| phase.slope),
        )
    }

    /// `out` ← `own` · f + `history` · (what the slices in front add) + `bias`.
    pub fn combine(
        &self,
        own: Complex64,
        f: &ComplexField,
        history: f64,
        bias: f64,
        out: &mut ComplexField,
    ) {
        let (out, f, carried) = (parts_mut(out), parts(f), parts(&self.carried));
        dispatch(
            Arch::new(),
            Combine {
                factors: [own, self.rotation * history],
                bias,
                out,
                f,
                carried,
            },
        );
    }

    /// Leaves the slice, on which the differentiated field was `f`.
    pub fn leave(&mut self, f: &ComplexField) {
        self.leave_difference(f, None);
    }

    /// [`leave`](Self::leave) for the field `f` − `less`, which it gives.
    pub fn leave_difference(
        &mut self,
        f: &ComplexField,
        less: Option<&ComplexField>,
    ) -> &ComplexField {
        let Rule {
            now,
            last,
            second,
            lag,
        } = self.rule;
        let carry = Carry {
            weights: [last - lag * now, second, -lag],
            rotation: self.rotation,
            f: parts(f),
            less: less.map(parts),
            last: parts_mut(&mut self.last),
            carried: parts_mut(&mut self.carried),
        };
        dispatch(Arch::new(), carry);
        &self.last
    }
}

/// Four complex numbers times `factor`, plus `term`.
#[inline(always)]
fn mul_add<S: Isa>(values: Lanes<S>, factor: Complex64, term: Lanes<S>) -> Lanes<S> {
    let (isa, im) = (values.isa(), factor.im);
    let across = Lanes::load(isa, &[-im, im, -im, im, -im, im, -im, im]);
    values
        .swap_pairs()
        .mul_add(across, values.mul_add(factor.re, term))
}

struct Combine<'a> {
    factors: [Complex64; 2],
    bias: f64,
    out: &'a mut [f64],
    f: &'a [f64],
    carried: &'a [f64],
}

impl Kernel for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            factors: [own, history],
            bias,
            out,
            ..
        } = self;
        let (f, carried) = (&self.f[..out.len()], &self.carried[..out.len()]);
        for start in (0..out.len()).step_by(LANES) {
            let earlier = mul_add(read(isa, carried, start), history, Lanes::splat(isa, bias));
            write(out, start, mul_add(read(isa, f, start), own, earlier));
        }
    }
}

struct Carry<'a> {
    /// Of this slice, the last, and what was carried to this one.
    weights: [f64; 3],
    rotation: Complex64,
    f: &'a [f64],
    less: Option<&'a [f64]>,
    last: &'a mut [f64],
    carried: &'a mut [f64],
}

impl Kernel for Carry<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Self {
            weights: [own, second, lag],
            rotation,
            f,
            ..
        } = self;
        let (last, carried) = (&mut self.last[..f.len()], &mut self.carried[..f.len()]);
        for start in (0..f.len()).step_by(LANES) {
            let mut now = read(isa, f, start);
            if let Some(less) = self.less {
                now = now - read(isa, &less[..f.len()], start);
                now = now.abs().lt(FLOOR).select(0.0, now);
            }
            let earlier = read(isa, last, start).mul_add(second, read(isa, carried, start) * lag);
            let next = mul_add(earlier, rotation, now * own);
            write(carried, start, next.abs().lt(FLOOR).select(0.0, next));
            write(last, start, now);
        }
    }
}
