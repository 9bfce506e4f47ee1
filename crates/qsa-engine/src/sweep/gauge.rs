//! The measures of a wake, gathered as its slices go by.

use qsa_fields::{Passes, SliceFields};
use qsa_grid::RadialGrid;
use qsa_particles::plasma::Plasma;

use crate::error::Fault;
use crate::summary::WakeSummary;
use crate::warning::Warning;

/// Noise is measured on one slice in this many.
const NOISE_STRIDE: usize = 4;
/// The corrector may run out of passes on this share of the slices, if no beam lies behind them.
/// That happens where a bubble closes, and the history counts it.
const UNCONVERGED_SHARE: f64 = 0.005;

#[derive(Debug)]
pub(super) struct Gauge {
    grid: RadialGrid,
    slices: usize,
    readings: Readings,
}

#[derive(Debug, Default)]
struct Readings {
    /// The next slice on which noise may be measured.
    next_noise: usize,
    /// The largest |E_z⁰|, |ψ⁰| and |ψᴹ| on this piece of the grid.
    peaks: [f64; 3],
    /// The largest ripple and the largest |E_z⁰| in the last tenth of the window.
    noise: [f64; 2],
    /// The energy flux through the first slice, which is thermal, and just behind the last driver.
    energy_flux: [f64; 2],
    was_driven: bool,
    is_unconverged_ahead_of_a_beam: bool,
}

impl Gauge {
    pub fn new(grid: &RadialGrid, slices: usize) -> Self {
        Self {
            grid: grid.clone(),
            slices,
            readings: Readings::default(),
        }
    }

    pub fn reset(&mut self) {
        self.readings = Readings::default();
    }

    /// Reads a slice that has been solved.
    pub fn read(
        &mut self,
        slice: usize,
        fields: &SliceFields,
        plasma: &Plasma,
        is_driven: bool,
    ) -> Result<(), Fault> {
        let (so_far, SliceFields { psi, e_z, .. }) = (&mut self.readings, fields);
        let peaks = [
            e_z.max_abs_of(0),
            psi.max_abs_of(0),
            if psi.max_mode() > 0 {
                psi.max_abs_of(psi.max_mode())
            } else {
                0.0
            },
        ];
        so_far.peaks = std::array::from_fn(|index| so_far.peaks[index].max(peaks[index]));

        let to_go = self.slices - 1 - slice;
        if to_go <= self.slices / 10 && slice >= so_far.next_noise {
            so_far.next_noise = slice + NOISE_STRIDE;
            let whole = self
                .grid
                .team()
                .map(|_| fields.assemble(&self.grid))
                .transpose()?;
            let whole = whole.as_ref().unwrap_or(fields);
            so_far.noise = [
                so_far.noise[0].max(whole.ripple()),
                so_far.noise[1].max(whole.e_z.max_abs_of(0)),
            ];
        }
        if slice == 0 {
            so_far.energy_flux = [plasma.energy_flux(); 2];
        }
        if (so_far.was_driven && !is_driven) || (is_driven && to_go == 0) {
            so_far.energy_flux[1] = plasma.energy_flux() + fields.energy_flux(&self.grid);
        }
        so_far.was_driven = is_driven;
        Ok(())
    }

    pub fn note_passes(&mut self, passes: Passes, has_beam: bool) {
        self.readings.is_unconverged_ahead_of_a_beam |= has_beam && passes.unconverged_slices > 0;
    }

    /// Whether there has been no field at all so far.
    pub fn is_quiet(&self) -> bool {
        self.whole_peaks() == [0.0; 3]
    }

    fn whole_peaks(&self) -> [f64; 3] {
        let mut peaks = self.readings.peaks;
        self.grid.max(&mut peaks);
        peaks
    }

    pub fn summary(&self, plasma: &Plasma, passes: Passes, max_mode: usize) -> WakeSummary {
        let ([peak_e_z, peak_psi, highest], [ripple, e_z]) =
            (self.whole_peaks(), self.readings.noise);
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
        WakeSummary {
            peak_e_z,
            peak_psi,
            highest_harmonic: if max_mode > 0 {
                share(highest, peak_psi)
            } else {
                0.0
            },
            removed: plasma.removed(),
            peak_weighting: plasma.peak_weighting(),
            mean_passes: passes.total as f64 / self.slices as f64,
            max_passes: passes.most,
            skipped_slices: passes.skipped_slices,
            unconverged_slices: passes.unconverged_slices,
            energy_flux: self.readings.energy_flux[1] - self.readings.energy_flux[0],
            noise: share(ripple, e_z),
        }
    }

    pub fn warning(&self, passes: Passes) -> Option<Warning> {
        let slices = passes.unconverged_slices;
        let matters = self.readings.is_unconverged_ahead_of_a_beam
            || slices as f64 > UNCONVERGED_SHARE * self.slices as f64;
        matters.then_some(Warning::Corrector { slices })
    }
}
