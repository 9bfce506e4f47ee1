//! Particles at the centres of equal parts of the grid's cells.

use std::f64::consts::TAU;
use std::ops::Range;

use qsa_grid::{RadialGrid, XiGrid};

use super::Stream;
use super::thermal::{dress, generator};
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
    pub fn particles(self, [least, peak]: [f64; 2], seed: u64) -> Stream {
        let sites = if self.slices.is_empty() {
            Vec::new()
        } else {
            self.sites()
        };
        let (beam, window, per_slice) = (self.beam, self.window, self.per_cell[2]);
        let thickness = window.spacing() / per_slice as f64;
        let layers = self.slices.start.saturating_mul(per_slice)..self.slices.end * per_slice;
        let count = sites.len();
        let points = layers.flat_map(move |layer| (0..count).map(move |site| (layer, site)));
        Box::new(points.flat_map(move |(layer, site)| {
            let (([x, y], area), xi) = (
                sites[site],
                window.front() + (layer as f64 + 0.5) * thickness,
            );
            let (density, number) = (
                peak * beam.profile.at(x, y, xi),
                (layer * count + site) as u64,
            );
            if !density.is_finite() {
                let position = beam.profile.own_coordinates(x, y, xi);
                return [Some(Err(BeamError::Density { position })), None]
                    .into_iter()
                    .flatten();
            }
            let placed = (density > 0.0 && density >= least).then(|| {
                dress(
                    &beam,
                    number,
                    [x, y, xi],
                    density * area * thickness,
                    &mut generator(seed, number),
                )
            });
            placed
                .unwrap_or_default()
                .map(|particle| particle.map(Ok))
                .into_iter()
                .flatten()
        }))
    }
}
