//! Fields that are not saved, but follow from what is.

use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufRead, BufReader};

use azimodal::{RealField, phases};

use super::catalogue::Item;
use super::{SavedField, SavedRun};
use crate::error::Result;
use crate::folder::HISTORY;
use crate::history::Measure;
use crate::output::Layout;
use crate::quantity::{Particle, file_safe};
use crate::scales::Dimension;
use crate::weighted::bulk_range;

/// W = E⊥ + c ẑ×B⊥, the transverse force on a unit charge at c: each component's name, its E, its B
/// and the sign of that.
const FORCES: [(&str, &str, &str, f64); 2] =
    [("Wr", "Er", "Bphi", -1.0), ("Wphi", "Ephi", "Br", 1.0)];

impl SavedRun {
    pub(super) fn derivable(&self) -> Vec<Item> {
        let force = |(name, e, b, _): (&str, _, _, _)| {
            let (with_e, with_b) = (self.field_steps(e).ok()?, self.field_steps(b).ok()?);
            Some(Item {
                steps: with_e
                    .iter()
                    .copied()
                    .filter(|step| with_b.contains(step))
                    .collect(),
                ..Item::new(name.into(), String::new(), Dimension::ElectricField)
            })
        };
        let beams = self.beam_names();
        // QPAD's raw files do not say how they were sampled.
        let density = |(source, steps): (&str, &[usize])| {
            let name = format!("rho_{source}");
            let is_beam = self.layout == Layout::OpenPmd && beams.iter().any(|beam| beam == source);
            (is_beam && self.field_steps(&name).is_err()).then(|| Item {
                steps: steps.to_vec(),
                ..Item::new(name, source.into(), Dimension::ChargeDensity)
            })
        };
        let forces = FORCES.into_iter().filter_map(force);
        forces.chain(self.sources().filter_map(density)).collect()
    }

    /// The beams that the history lists.
    fn beam_names(&self) -> Vec<String> {
        let file = File::open(self.dir.join(HISTORY)).ok();
        let header = file.and_then(|file| BufReader::new(file).lines().next()?.ok());
        let ending = format!("_{}", Measure::Charge.column().0);
        let columns = header.iter().flat_map(|header| header.split(','));
        (columns.filter_map(|column| column.strip_suffix(&ending).map(file_safe))).collect()
    }

    pub(super) fn derive(&self, item: &Item, step: usize, most: [usize; 2]) -> Result<SavedField> {
        let Some((_, e, b, sign)) = FORCES.into_iter().find(|force| force.0 == item.name) else {
            let saved = self.particles(&item.place, step)?;
            let max_mode = (self.info()).and_then(|info| info.deck["grid"]["max_mode"].as_u64());
            return density(
                item,
                saved.s,
                &saved.beam.particles,
                max_mode.unwrap_or(0) as usize,
            )
            .ok_or_else(|| self.lacks(format!("{} fills no volume at step {step}", saved.name)));
        };
        let (mut force, magnetic) = (
            self.thinned_field(e, step, most)?,
            self.thinned_field(b, step, most)?,
        );
        for (slice, magnetic) in force.real.iter_mut().zip(&magnetic.real) {
            (slice.add_scaled(sign, magnetic))
                .map_err(|_| self.lacks(format!("{e} and {b} differ in their grids")))?;
        }
        force.name.clone_from(&item.name);
        Ok(force)
    }
}

/// The charge density of particles, on a grid around them that is as fine as their count allows.
fn density(item: &Item, s: f64, particles: &[Particle], max_mode: usize) -> Option<SavedField> {
    let radius = |particle: &Particle| particle.position[0].hypot(particle.position[1]);
    let range = |tail, value: &dyn Fn(&Particle) -> f64| {
        bulk_range(
            particles
                .iter()
                .map(|p| (value(p), p.charge.abs()))
                .collect(),
            tail,
        )
    };
    let ([front, back], [_, reach]) = (range(1e-3, &|p| p.position[2])?, range(1e-3, &radius)?);
    // In a Gaussian of 10⁴ particles, the cells are 0.4 of its width and 0.3 of its length.
    let (fineness, [_, median]) = ((particles.len() as f64).powf(0.25), range(0.5, &radius)?);
    let (dr, dxi) = (
        (3.4 * median / fineness).max(reach / 400.0),
        0.5 * (back - front) / fineness,
    );
    if !(dr > 0.0 && dxi > 0.0) {
        return None;
    }
    let (first, slices) = (front - 2.0 * dxi, ((back - front) / dxi) as usize + 6);
    let nodes = (1.2 * reach / dr) as usize + 3;
    let along = |start: f64, spacing: f64, count: usize| {
        (0..count).map(move |k| start + spacing * k as f64)
    };
    let mut field = SavedField::empty(
        item,
        s,
        along(0.0, dr, nodes).collect(),
        along(first, dxi, slices).collect(),
    );
    field.real = vec![RealField::zeros(max_mode, nodes); slices];

    let shares = |at: f64, count: usize| {
        let both = [
            (at as usize, 1.0 - at.fract()),
            ((at as usize).saturating_add(1), at.fract()),
        ];
        both.into_iter()
            .filter(move |(index, _)| at >= 0.0 && *index < count)
    };
    for particle in particles {
        let [x, y, xi] = particle.position;
        let harmonics = phases(-y.atan2(x)).flat_map(|phase| [phase.re, phase.im]);
        for (slice, along) in shares((xi - first) / dxi, slices) {
            for (node, across) in shares(radius(particle) / dr, nodes) {
                let volume = TAU * dr * dr * dxi * (node as f64).max(1.0 / 6.0);
                // Only the round part is not zero on the axis.
                let parts = std::iter::once(1.0).chain(harmonics.clone().take_while(|_| node > 0));
                for (row, part) in field.real[slice].rows_mut().zip(parts) {
                    row[node] += particle.charge * along * across * part / volume;
                }
            }
        }
    }
    Some(field)
}
