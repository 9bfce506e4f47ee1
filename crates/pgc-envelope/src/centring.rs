//! The χ that lasers are advanced with.

use azimodal::{RealField, vectorized};
use qsa_grid::RadialGrid;

use crate::{ChiTiming, Error};

/// Points along a step, and along the radius, at which the density is averaged.
const SAMPLES: u32 = 32;
/// The density is smooth if a straight line from the last step misses it by less than this share.
const SMOOTH: f64 = 0.02;
/// c: the extrapolation is halved where it would change χ by this share.
const LIMIT: f64 = 0.25;

/// Makes the χ in the middle of a step from the wake's χ at its start and at the step before.
///
/// The density along s is known, so only χ over the density is extrapolated. A ramp's corners and
/// a sharp edge then cause no overshoot.
///
/// Where a bubble closes, χ has a spike that moves from step to step. A straight line through its
/// old place gives χ > 0, in which light grows without bound. So the change δ = (χⁿ − χⁿ⁻¹) Δs/2Δsⁿ⁻¹
/// is divided by 1 + (δ/cm)², where m is the lesser of |χⁿ| and |χⁿ⁻¹| and c = 1/4. That alters a
/// smooth χ at third order in Δs, and no χ by more than an eighth, so χ keeps its sign.
///
/// ```
/// use pgc_envelope::{Centring, ChiTiming, azimodal::RealField, qsa_grid::RadialGrid};
///
/// // A quiet plasma whose density rises as s, in a step from 1 to 2.
/// let grid = RadialGrid::uniform(4.0, 8)?;
/// let mut centring = Centring::new(ChiTiming::Centred, &grid, 0);
/// centring.begin(None, 1.0, 1.0, |_r, s| s);
/// let mut chi = RealField::zeros(0, grid.nodes());
/// chi.round_mut().fill(-1.0);
/// assert_eq!(centring.apply(&chi, &mut None)?.round()[0], -1.5);
/// # Ok::<(), pgc_envelope::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Centring {
    timing: ChiTiming,
    radius: f64,
    /// The mean density of the step over that at its start.
    ahead: f64,
    /// Unless the density jumps: this step's density over the last one's, and both their lengths.
    behind: Option<[f64; 3]>,
    centred: RealField,
    /// δ² at each node, summed over the harmonics, and then the share of δ that is applied.
    shares: Vec<f64>,
}

impl Centring {
    /// For χ on `grid`, with harmonics up to `max_mode`.
    pub fn new(timing: ChiTiming, grid: &RadialGrid, max_mode: usize) -> Self {
        Self {
            timing,
            radius: grid.radius(),
            ahead: 1.0,
            behind: None,
            centred: RealField::zeros(max_mode, grid.nodes()),
            shares: vec![0.0; grid.nodes()],
        }
    }

    /// Starts a step of `length` from `s`, after one from `last_s` if there was any.
    /// `density(r, s)` is −χ of the plasma at rest.
    pub fn begin(
        &mut self,
        last_s: Option<f64>,
        s: f64,
        length: f64,
        density: impl Fn(f64, f64) -> f64,
    ) {
        (self.ahead, self.behind) = (1.0, None);
        if self.timing == ChiTiming::Lagged {
            return;
        }
        let radius = self.radius;
        let across = |s| mean(|share| density(share * radius / 2.0, s));
        let (now, ahead) = (across(s), mean(|share| across(s + share * length)));
        if now > 0.0 {
            self.ahead = ahead / now;
        }
        let Some(last_s) = last_s else { return };
        let last = across(last_s);
        let line = now + (now - last) * length / (2.0 * (s - last_s));
        if (line - ahead).abs() <= SMOOTH * now.max(ahead) && (last > 0.0) == (now > 0.0) {
            let growth = if last > 0.0 { now / last } else { 1.0 };
            self.behind = Some([growth, length, s - last_s]);
        }
    }

    /// The χ to advance a slice with, from its χ at the start of this step. `kept` holds the last
    /// step's, and takes this one's.
    ///
    /// # Errors
    /// If a field has other harmonics or nodes.
    pub fn apply<'a>(
        &'a mut self,
        chi: &'a RealField,
        kept: &mut Option<RealField>,
    ) -> Result<&'a RealField, Error> {
        if self.timing == ChiTiming::Lagged {
            return Ok(chi);
        }
        self.centred.expect_shape(chi.max_mode(), chi.nodes())?;
        match (kept.as_mut(), self.behind) {
            (Some(last), Some([growth, length, last_length])) => {
                last.expect_shape(chi.max_mode(), chi.nodes())?;
                self.extrapolate(chi, last, [growth, length / (2.0 * last_length)]);
            }
            _ => {
                self.centred.assign(chi)?;
                self.centred.scale(self.ahead);
                *kept = Some(chi.clone());
            }
        }
        Ok(&self.centred)
    }

    /// Centres χ with the limited `reach` (χ − `growth` · `last`), and leaves χ in `last`.
    fn extrapolate(&mut self, chi: &RealField, last: &mut RealField, [growth, reach]: [f64; 2]) {
        let (ahead, centred, shares) = (self.ahead, &mut self.centred, &mut self.shares[..]);
        vectorized(
            #[inline(always)]
            move || {
                shares.fill(0.0);
                // Harmonics m and −m both count.
                for (now, last) in chi.rows().zip(last.rows()).skip(1) {
                    for ((sum, now), last) in shares.iter_mut().zip(now).zip(last) {
                        *sum += (2.0 * reach * (now - growth * last)).powi(2);
                    }
                }
                for ((share, now), last) in shares.iter_mut().zip(chi.round()).zip(last.round()) {
                    let last = growth * last;
                    let least = if now.abs() < last.abs() { *now } else { last };
                    let (bound, change) = ((LIMIT * least).powi(2), reach * (now - last));
                    *share = reach * bound / (bound + *share + change * change + f64::MIN_POSITIVE);
                }
                for ((out, now), last) in centred.rows_mut().zip(chi.rows()).zip(last.rows_mut()) {
                    let (out, now, last) = (
                        &mut out[..shares.len()],
                        &now[..shares.len()],
                        &mut last[..shares.len()],
                    );
                    for k in 0..shares.len() {
                        (out[k], last[k]) = (
                            ahead * (now[k] + shares[k] * (now[k] - growth * last[k])),
                            now[k],
                        );
                    }
                }
            },
        );
    }
}

/// The mean over 0 to 1.
fn mean(f: impl Fn(f64) -> f64) -> f64 {
    (0..SAMPLES)
        .map(|k| f((f64::from(k) + 0.5) / f64::from(SAMPLES)))
        .sum::<f64>()
        / f64::from(SAMPLES)
}
