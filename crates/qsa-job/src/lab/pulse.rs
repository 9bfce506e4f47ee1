//! Laser pulses in SI.

use std::f64::consts::TAU;

use azimodal::Complex64;
use ndarray::{Array3, Axis};
use pgc_envelope::{Carrier, Envelope, Jones, Polarization};
use qsa_deck::{FileReport, ImportError, ImportedLaser, PulseSource, Units};
use qsa_grid::{RadialGrid, XiGrid};
use qsa_io::import::{self, LaserGrid};

use crate::record::{placed_laser, scales};

/// A pulse ends where its intensity has fallen below this share of the peak for good.
const FAINT: f64 = 1e-8;

/// An envelope on the grid of a run, in SI.
#[derive(Clone, Debug)]
pub struct Pulse {
    /// The name that it had in the run that it comes from.
    pub name: Option<String>,
    /// The normalized vector potential for the carrier e^{ik₀ξ}, at (slice, harmonic from −M, node).
    pub harmonics: Array3<Complex64>,
    /// The radii in m, from 0: even, or stretched as `grid.axis_cell` does it.
    pub r: Vec<f64>,
    /// Evenly rising ξ, in m.
    pub xi: Vec<f64>,
    /// In m.
    pub wavelength: f64,
    /// The Jones vector for that carrier. Its length plays no part.
    pub polarization: [Complex64; 2],
}

impl Pulse {
    fn grids(&self, metres: f64) -> Result<(RadialGrid, XiGrid), ImportError> {
        let ([_, axis_cell, .., radius], [front, .., last]) = (&self.r[..], &self.xi[..]) else {
            return Err("`r` needs three values or more, and `xi` two".into());
        };
        let (cells, slices) = (self.r.len() - 1, self.xi.len());
        let fits = |given: &[f64], made: &dyn Fn(usize) -> f64, spacing: f64| {
            let is_near =
                |(index, x): (usize, &f64)| (x / metres - made(index)).abs() < 1e-3 * spacing;
            given.iter().enumerate().all(is_near)
        };
        let grid = RadialGrid::stretched(radius / metres, cells, axis_cell / metres)
            .ok()
            .filter(|grid| fits(&self.r, &|node| grid.radii()[node], grid.axis_spacing()))
            .ok_or("`r` must rise evenly from 0, or be the radii of a run")?;
        let back = last + (last - front) / (slices - 1) as f64;
        let window = XiGrid::new(front / metres, back / metres, slices)
            .ok()
            .filter(|window| fits(&self.xi, &|slice| window.position(slice), window.spacing()))
            .ok_or("`xi` must rise evenly")?;
        Ok((grid, window))
    }
}

impl PulseSource for Pulse {
    fn laser(
        &self,
        center: Option<f64>,
        _max_mode: usize,
        units: &Units,
    ) -> Result<Box<dyn ImportedLaser>, ImportError> {
        let (grid, window) = self.grids(units.length_si())?;
        let [x, y] = self.polarization;
        let carrier = Carrier::new(
            TAU * units.length_si() / self.wavelength,
            Polarization::Linear,
        )?;
        let carrier = carrier.with_jones(Jones::new(x, y)?);
        let envelope = Envelope::from_array(carrier, &grid, window, self.harmonics.view())?;
        let intensity = self.harmonics.mapv(|a| a.norm_sqr());
        if !intensity.sum().is_normal() {
            return Err("the envelope is zero everywhere".into());
        }
        let shift = center.map_or(0.0, |center| center - envelope.measures().centroid[2]);
        Ok(Box::new(HeldLaser {
            name: self.name.clone(),
            pulse: envelope.into_pulse().with_centre(shift)?,
            positions: (0..window.slices())
                .map(|slice| window.position(slice) + shift)
                .collect(),
            grid,
            intensity,
        }))
    }
}

/// A [`Pulse`] in plasma units and in its place.
#[derive(Debug)]
struct HeldLaser {
    name: Option<String>,
    pulse: pgc_envelope::Pulse,
    grid: RadialGrid,
    positions: Vec<f64>,
    /// |a|² at (slice, harmonic, node).
    intensity: Array3<f64>,
}

impl ImportedLaser for HeldLaser {
    fn pulse(&self) -> pgc_envelope::Pulse {
        self.pulse.clone()
    }

    fn bounds(&self) -> (f64, [f64; 2]) {
        let least = FAINT * self.intensity.fold(0.0, |peak, value| value.max(peak));
        let lit = |axis| {
            let planes = || self.intensity.axis_iter(Axis(axis));
            let is_lit =
                |plane: ndarray::ArrayView2<f64>| plane.iter().any(|value| *value >= least);
            let [first, last] = [planes().position(is_lit), planes().rposition(is_lit)];
            [
                first.unwrap_or(0).saturating_sub(1),
                (last.unwrap_or(0) + 1).min(planes().len() - 1),
            ]
        };
        (
            self.grid.radii()[lit(2)[1]],
            lit(0).map(|slice| self.positions[slice]),
        )
    }

    fn loss(&self, radius: f64, [front, back]: [f64; 2], max_mode: usize) -> [f64; 2] {
        let held = self.intensity.dim().1 / 2;
        let [mut kept, mut outside, mut truncated] = [0.0; 3];
        for ((slice, row, node), intensity) in self.intensity.indexed_iter() {
            let is_inside = self.grid.radii()[node] <= radius
                && (front..=back).contains(&self.positions[slice]);
            *match (is_inside, row.abs_diff(held) <= max_mode) {
                (false, _) => &mut outside,
                (true, false) => &mut truncated,
                (true, true) => &mut kept,
            } += intensity * self.grid.volumes()[node];
        }
        [outside, truncated].map(|part| part / (kept + outside + truncated))
    }

    fn report(&self) -> FileReport {
        FileReport::new(self.name.clone(), None, Vec::new())
    }
}

/// A pulse as LASY holds it. It has no place of its own.
#[derive(Clone, Debug)]
pub struct GriddedPulse(pub LaserGrid);

impl PulseSource for GriddedPulse {
    fn laser(
        &self,
        center: Option<f64>,
        max_mode: usize,
        units: &Units,
    ) -> Result<Box<dyn ImportedLaser>, ImportError> {
        let found = import::ImportedLaser::from_grid(&self.0, scales(units), max_mode)?;
        placed_laser(found, center.unwrap_or(0.0))
    }
}
