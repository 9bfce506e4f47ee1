//! Particles at the centres of equal parts of the grid's cells.

use std::f64::consts::TAU;
use std::ops::Range;

use qsa_grid::{RadialGrid, XiGrid};

use super::thermal::{Thermal, generators};
use super::{BATCH, Batches};
use crate::beam::{BeamError, Distribution};

/// The cells that a profile's support touches, and how they are divided.
pub(super) struct Lattice {
    beam: Distribution,
    /// The radii of the nodes around those cells.
    radii: Vec<f64>,
    slices: Range<usize>,
    window: XiGrid,
    per_cell: [usize; 3],
    sectors: usize,
}

impl Lattice {
    pub fn new(
        beam: &Distribution,
        per_cell: [usize; 3],
        sectors: usize,
        grid: &RadialGrid,
        window: XiGrid,
    ) -> Self {
        let whole = grid.whole();
        let inside = whole.radii().partition_point(|&r| r < beam.profile.reach());
        let [head, tail] =
            beam.profile.support()[2].map(|xi| (xi - window.front()) / window.spacing());
        Self {
            beam: beam.clone(),
            radii: whole.radii()[..(inside + 1).min(whole.nodes())].to_vec(),
            slices: head as usize..(tail.ceil() as usize).min(window.slices()),
            window,
            per_cell,
            sectors,
        }
    }

    pub fn count_bound(&self) -> f64 {
        let cells = [self.radii.len() - 1, self.sectors, self.slices.len()];
        cells
            .iter()
            .chain(&self.per_cell)
            .map(|&count| count as f64)
            .product()
    }

    /// (x, y) and the area of each point of a layer.
    fn sites(&self) -> Vec<([f64; 2], f64)> {
        let angles = self.sectors * self.per_cell[1];
        let turn = TAU / angles as f64;
        let directions: Vec<_> = (0..angles)
            .map(|k| ((k as f64 + 0.5) * turn).sin_cos())
            .collect();
        let mut sites = Vec::new();
        for ends in self.radii.windows(2) {
            let width = (ends[1] - ends[0]) / self.per_cell[0] as f64;
            for ring in 0..self.per_cell[0] {
                let r = ends[0] + (ring as f64 + 0.5) * width;
                sites.extend(
                    directions
                        .iter()
                        .map(|(sin, cos)| ([r * cos, r * sin], r * width * turn)),
                );
            }
        }
        sites
    }

    /// `peak` is the density where the profile is 1, and `least` the lowest that gets a particle.
    pub fn particles(self, [least, peak]: [f64; 2], seed: u64) -> Batches {
        let sites = if self.slices.is_empty() {
            Vec::new()
        } else {
            self.sites()
        };
        let (thermal, window, per_slice) = (Thermal::of(self.beam), self.window, self.per_cell[2]);
        let thickness = window.spacing() / per_slice as f64;
        let layers = self.slices.start.saturating_mul(per_slice)..self.slices.end * per_slice;
        let across =
            |([x, y], _): &([f64; 2], f64)| thermal.beam.profile.factor(0..2, [*x, *y, 0.0]);
        let across: Option<Vec<f64>> = sites.iter().map(across).collect();
        let (count, generator) = (sites.len(), generators(seed));
        let batch = move |(layer, first): (usize, usize)| {
            let (profile, xi) = (
                &thermal.beam.profile,
                window.front() + (layer as f64 + 0.5) * thickness,
            );
            let factors = across.as_ref().zip(profile.factor(2..3, [0.0, 0.0, xi]));
            let mut batch = Vec::with_capacity(BATCH);
            for site in first..count.min(first + BATCH / 2) {
                let ([x, y], area) = sites[site];
                let density = peak
                    * factors.map_or_else(
                        || profile.at(x, y, xi),
                        |(across, along)| across[site] * along,
                    );
                if !density.is_finite() {
                    let position = profile.own_coordinates(x, y, xi);
                    return Err(BeamError::Density { position });
                }
                if density > 0.0 && density >= least {
                    let (number, charge) =
                        ((layer * count + site) as u64, density * area * thickness);
                    batch.extend(thermal.dress(number, [x, y, xi], charge, &mut generator(number)));
                }
            }
            Ok(batch)
        };
        let starts = layers.flat_map(move |layer| {
            (0..count)
                .step_by(BATCH / 2)
                .map(move |first| (layer, first))
        });
        Box::new(
            starts
                .map(batch)
                .filter(|batch| !batch.as_ref().is_ok_and(Vec::is_empty)),
        )
    }
}
