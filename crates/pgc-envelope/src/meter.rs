//! The numbers that describe a pulse, gathered as its slices go by.

use std::f64::consts::TAU;

use azimodal::ComplexField;
use num_complex::Complex64;
use qsa_grid::{RadialGrid, XiGrid};

use crate::absorber;
use crate::overlap::{Overlap, Survey};
use crate::spectrum::Histogram;
use crate::{Carrier, EnvelopeSlice, Error, Spectrum};

/// Angles a harmonic at which the peak is sought. The peak is then at most 0.5 % low.
const ANGLES_PER_HARMONIC: usize = 32;

/// A pulse in a few numbers, in plasma units. With no light, all are zero.
///
/// Means are weighted by |a|². P is 1 for linear polarization, 2 for circular, and in general
/// [`Jones::intensity_factor`](crate::Jones::intensity_factor).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Measures {
    /// The largest |a|.
    pub a0: f64,
    /// √(2⟨r²⟩) about the centroid, which is w for a Gaussian beam.
    pub spot: f64,
    /// ⟨x⟩, ⟨y⟩ and ⟨ξ⟩.
    pub centroid: [f64; 3],
    /// The root mean square of ξ − ⟨ξ⟩.
    pub length: f64,
    /// (P/2) ∫ |(ik₀ + ∂ξ) a|² dV, in units of n₀ mc² (c/ωp)³.
    pub energy: f64,
    /// (P/2) ∫ (k₀|a|² + Im ā ∂ξa) dV, which counts photons. The envelope equation conserves it.
    pub action: f64,
    /// `energy` / `action`: the photons' mean frequency, in units of ωp.
    pub mean_frequency: f64,
    /// How far the spectrum reaches.
    pub spectrum: Spectrum,
    /// The share of ∫ |a|² dV that lies in the outer fifth of the radius.
    #[cfg_attr(feature = "serde", serde(default))]
    pub near_wall: f64,
}

/// Takes the [`Measures`] of a pulse from its slices, front to back.
///
/// The ξ-derivative is taken with the local phase removed, so a red shift is measured right until
/// the phase turns by π a slice. On a split grid every member must make the same calls.
#[derive(Debug, Clone)]
pub struct Meter {
    carrier: Carrier,
    grid: RadialGrid,
    window: XiGrid,
    /// With the weights 1, r and r².
    overlaps: [Overlap; 3],
    /// With the weight 1, over the outer fifth.
    rim: Overlap,
    /// e^{imφ} for each harmonic at each angle.
    phases: Vec<Complex64>,
    last: ComplexField,
    /// ∫ |a|² d²r on the last slice, and its overlap with the one before.
    last_norm: f64,
    last_overlap: Complex64,
    slices: usize,
    squared_peak: f64,
    /// Σ ∫ |a|² d²r times 1, ξ and ξ², with ξ counted in slices.
    along: [f64; 3],
    /// Σ ∫ |a|² d²r times x + iy, times r², and over the outer fifth.
    across: [Complex64; 3],
    energy: f64,
    action: f64,
    histogram: Histogram,
}

impl Meter {
    /// A meter at the front of the window.
    pub fn new(carrier: Carrier, grid: &RadialGrid, window: XiGrid, max_mode: usize) -> Self {
        let last = ComplexField::zeros(max_mode, grid.nodes());
        let angles = ANGLES_PER_HARMONIC * max_mode;
        let phase = |angle, m| Complex64::cis(TAU * angle as f64 * m as f64 / angles as f64);
        Self {
            carrier,
            grid: grid.clone(),
            window,
            overlaps: [0, 1, 2].map(|power| Overlap::new(grid, power)),
            rim: Overlap::beyond(grid, 0, absorber::first_node(grid)),
            phases: (0..angles)
                .flat_map(|angle| last.modes().map(move |m| phase(angle, m)))
                .collect(),
            last,
            last_norm: 0.0,
            last_overlap: Complex64::ZERO,
            slices: 0,
            squared_peak: 0.0,
            along: [0.0; 3],
            across: [Complex64::ZERO; 3],
            energy: 0.0,
            action: 0.0,
            histogram: Histogram::new(),
        }
    }

    /// Takes in the next slice.
    ///
    /// # Errors
    /// If it does not fit the grid.
    pub fn push(&mut self, slice: &EnvelopeSlice) -> Result<(), Error> {
        let [plain, by_r, by_r2] = &self.overlaps;
        let mut sums = [Complex64::ZERO; 2];
        if let Some(a) = slice.fitting(&self.grid, self.last.max_mode())? {
            let Survey {
                overlap,
                norms,
                largest_square,
            } = plain.follow(&mut self.last, a, [plain, by_r2, &self.rim]);
            sums[0] = norms[0].into();
            if self.last_norm > 0.0 {
                sums[1] = overlap;
            }
            self.grid.sum(&mut sums);
            self.across[0] += by_r.of_neighbours(a);
            self.across[1] += norms[1];
            self.across[2] += norms[2];
            self.seek_peak(a, largest_square);
        }
        let (norm, place) = (sums[0].re, self.slices as f64);
        for (sum, weight) in self.along.iter_mut().zip([1.0, place, place * place]) {
            *sum += weight * norm;
        }
        if self.slices > 0 {
            self.add_gap((norm + self.last_norm) / 2.0, sums[1]);
        }
        (self.last_norm, self.last_overlap) = (norm, sums[1]);
        self.slices += 1;
        Ok(())
    }

    /// ∫ |a|² d²r on the last slice.
    pub fn last_power(&self) -> f64 {
        self.last_norm
    }

    /// ∫ āⱼ₋₁ aⱼ d²r of the last slice j.
    pub fn last_overlap(&self) -> Complex64 {
        self.last_overlap
    }

    /// Returns to the front of the window.
    pub fn reset(&mut self) {
        (self.last_norm, self.slices, self.squared_peak) = (0.0, 0, 0.0);
        (self.along, self.across) = Default::default();
        (self.energy, self.action, self.histogram) = (0.0, 0.0, Histogram::new());
    }

    /// The measures of the slices so far.
    pub fn measures(&self) -> Measures {
        let [norm, first, second] = self.along;
        if norm == 0.0 {
            return Measures::default();
        }
        let (mut across, mut squared_peak) = (self.across, [self.squared_peak]);
        self.grid.sum(&mut across);
        self.grid.max(&mut squared_peak);
        let (dxi, place, centre) = (self.window.spacing(), first / norm, across[0] / norm);
        let scale = self.carrier.jones().intensity_factor() * dxi / 2.0;
        Measures {
            a0: squared_peak[0].sqrt(),
            spot: (2.0 * (across[1].re / norm - centre.norm_sqr()))
                .max(0.0)
                .sqrt(),
            centroid: [centre.re, centre.im, self.window.front() + place * dxi],
            length: (second / norm - place * place).max(0.0).sqrt() * dxi,
            energy: scale * self.energy,
            action: scale * self.action,
            mean_frequency: if self.action == 0.0 {
                0.0
            } else {
                self.energy / self.action
            },
            spectrum: self.histogram.spectrum(self.carrier.k0(), dxi),
            near_wall: across[2].re / norm,
        }
    }

    /// Adds the gap between two slices, from their mean norm and their overlap.
    fn add_gap(&mut self, norm: f64, overlap: Complex64) {
        if norm == 0.0 {
            return;
        }
        let (dxi, turn) = (self.window.spacing(), overlap.arg());
        let k = self.carrier.k0() + turn / dxi;
        // ∫ |aⱼ − e^{i turn} aⱼ₋₁|² d²r
        let residue = 2.0 * (norm - overlap.norm_sqr().sqrt()).max(0.0);
        self.energy += norm * k * k + residue / (dxi * dxi);
        self.action += norm * k;
        self.histogram
            .add(norm * k.abs(), turn, (residue / norm).sqrt());
    }

    fn seek_peak(&mut self, a: &ComplexField, largest_square: f64) {
        let rows = a.shape().0;
        if rows == 1 {
            self.squared_peak = self.squared_peak.max(largest_square);
            return;
        }
        // No |a|² on the slice is above this, which rules out most behind the peak.
        if (rows * rows) as f64 * largest_square <= self.squared_peak {
            return;
        }
        // Σ |aᵐ| bounds |a| at each node.
        let mut bounds = vec![0.0; a.nodes()];
        azimodal::vectorized(
            #[inline(always)]
            || {
                for row in a.rows() {
                    for (bound, a) in bounds.iter_mut().zip(row) {
                        *bound += a.norm_sqr().sqrt();
                    }
                }
            },
        );
        let best = self
            .grid
            .owned()
            .max_by(|&one, &other| bounds[one].total_cmp(&bounds[other]));
        for node in best.into_iter().chain(self.grid.owned()) {
            if bounds[node].powi(2) <= self.squared_peak {
                continue;
            }
            let harmonics = || a.rows().map(|row| row[node]);
            for phases in self.phases.chunks_exact(rows) {
                let value: Complex64 = harmonics().zip(phases).map(|(a, phase)| a * phase).sum();
                self.squared_peak = self.squared_peak.max(value.norm_sqr());
            }
        }
    }
}
