//! The measures of a beam beyond its moments, gathered as its bins go by.

use azimodal::RealField;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{BeamSlice, CoreMeter, Moments, Particles, overlap};

use crate::error::Fault;
use crate::setup::{NamedBeam, Setup};
use crate::summary::BeamSummary;
use crate::team;

/// The peak current is a mean over this many particles, which holds their noise to 2 %, but over
/// no more than this share of the charge, which takes 1 % off a Gaussian.
const PEAK_PARTICLES: f64 = 4000.0;
const PEAK_SHARE: f64 = 0.2;
/// The peak decelerating field is sought where the current is over this share of its peak.
const FAINT_CURRENT: f64 = 0.01;

/// It is kept from step to step, for its memory.
#[derive(Debug)]
pub(super) struct BeamGauge {
    xi: XiGrid,
    is_folded: bool,
    /// How many bins make a slice, if slices are measured.
    slice_bins: Option<usize>,
    /// About how many particles this member holds at the start.
    count: f64,
    core: CoreMeter,
    /// The bins that hold particles, with their numbers.
    bins: Vec<(usize, Moments)>,
    next_bin: usize,
    /// On each slice, ∫ ρ E_z and ∫ ρ over this piece of the grid.
    overlaps: Vec<[f64; 2]>,
}

impl BeamGauge {
    pub fn new(setup: &Setup, grid: &RadialGrid, named: &NamedBeam) -> Self {
        let in_bins = |length: f64| (length / setup.xi.spacing()).round() as usize;
        let sharers =
            grid.team().map_or(1, |team| team.size()) * (1 + usize::from(setup.folds(named)));
        Self {
            xi: setup.xi,
            is_folded: setup.folds(named),
            slice_bins: (named.beam.slice_length())
                .map(|length| in_bins(length).clamp(1, setup.xi.slices())),
            count: named.beam.count_bound(&setup.grid, setup.xi) / sharers as f64,
            core: CoreMeter::default(),
            bins: Vec::new(),
            next_bin: 0,
            overlaps: vec![[0.0; 2]; setup.xi.slices()],
        }
    }

    pub fn begin(&mut self) {
        self.core.begin(self.count);
        self.bins.clear();
        self.next_bin = 0;
        self.overlaps.fill([0.0; 2]);
    }

    /// Reads the next bin, and adds it to the moments of the `whole`.
    pub fn read(&mut self, particles: &Particles, whole: &mut Moments) {
        if !particles.is_empty() {
            let moments = Moments::of(particles);
            whole.merge(&moments);
            self.bins
                .extend((moments.charge() != 0.0).then_some((self.next_bin, moments)));
            self.core.add(particles, &moments);
        }
        self.next_bin += 1;
    }

    /// Adds a `share` of the field that acts on the beam's `density` on a slice.
    pub fn feel(
        &mut self,
        grid: &RadialGrid,
        slice: usize,
        density: &RealField,
        (share, e_z): (f64, &RealField),
    ) -> Result<(), Fault> {
        for (sum, part) in self.overlaps[slice]
            .iter_mut()
            .zip(overlap(grid, density, e_z)?)
        {
            *sum += share * part;
        }
        Ok(())
    }

    /// Completes a summary that has the whole beam's moments. Every member of a team must call it.
    pub fn complete(&self, grid: &RadialGrid, summary: &mut BeamSummary) -> Result<(), Fault> {
        let charge = summary.moments.charge();
        if charge == 0.0 {
            return Ok(());
        }
        summary.core = (self.core).measure(&summary.moments, self.is_folded, |sums| grid.sum(sums));
        let bins = self.whole_bins(grid)?;
        let share = (PEAK_PARTICLES / summary.moments.count() as f64).min(PEAK_SHARE);
        summary.peak_line_charge = peak_in_a_bin(&bins, share * charge.abs()) / self.xi.spacing();

        let mut overlaps = self.overlaps.clone();
        grid.sum(overlaps.as_flattened_mut());
        let faint = FAINT_CURRENT * summary.peak_line_charge * self.xi.spacing();
        for (bin, moments) in &bins {
            let gradient = charge.signum() * self.field_in(*bin, moments, &overlaps);
            summary.gradient += gradient * moments.charge() / charge;
            if moments.charge().abs() >= faint {
                summary.peak_deceleration = summary.peak_deceleration.max(-gradient);
            }
            if let Some(width) = self.slice_bins {
                let [first, end] =
                    [0, width].map(|on| (bin - bin % width + on).min(self.xi.slices()));
                let [front, back] = [first, end].map(|edge| self.xi.position(edge));
                BeamSlice::join(&mut summary.slices, [front, back], moments, gradient);
            }
        }
        Ok(())
    }

    /// The bins of the whole team, unfolded.
    fn whole_bins(&self, grid: &RadialGrid) -> Result<Vec<(usize, Moments)>, Fault> {
        let mut members = team::gather(grid, &self.bins)?.into_iter();
        let mut bins = members.next().unwrap_or_default();
        if members.len() > 0 {
            bins.extend(members.flatten());
            bins.sort_by_key(|(bin, _)| *bin);
            bins.dedup_by(|(bin, part), (earlier, whole)| {
                (bin == earlier).then(|| whole.merge(part)).is_some()
            });
        }
        for (_, moments) in bins.iter_mut().filter(|_| self.is_folded) {
            *moments = moments.with_images();
        }
        Ok(bins)
    }

    /// The mean E_z of a bin's particles, from that of the beam on the slices on either side.
    fn field_in(&self, bin: usize, moments: &Moments, overlaps: &[[f64; 2]]) -> f64 {
        let on = |slice: usize| {
            let [product, charge] = overlaps.get(slice).filter(|[_, charge]| *charge != 0.0)?;
            Some(product / charge)
        };
        let depth = (moments.centroid()[2] - self.xi.position(bin)) / self.xi.spacing();
        match (on(bin), on(bin + 1)) {
            (Some(front), Some(back)) => front + depth * (back - front),
            (front, back) => front.or(back).unwrap_or(0.0),
        }
    }
}

/// The largest mean charge of a bin, over stretches that each hold at least the charge `least`.
fn peak_in_a_bin(bins: &[(usize, Moments)], least: f64) -> f64 {
    let (mut peak, mut held, mut first) = (0.0_f64, 0.0, 0);
    for (last, moments) in bins {
        held += moments.charge().abs();
        while bins[first].0 < *last && held - bins[first].1.charge().abs() >= least {
            held -= bins[first].1.charge().abs();
            first += 1;
        }
        if held >= least {
            peak = peak.max(held / (last - bins[first].0 + 1) as f64);
        }
    }
    peak
}
