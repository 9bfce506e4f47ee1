//! A beam's energy spectrum and its current.

use super::figure::Figure;
use super::label::{Label, Units, moment, three_digits};
use super::lines::Lines;
use super::phase_space::{Coordinate, bulk};
use crate::saved::SavedParticles;
use crate::scales::Dimension;

/// Unless the particles' charges are `absolute`, each curve is shown over its peak.
pub(super) fn draw(saved: &SavedParticles, is_absolute: bool, units: Units) -> Figure {
    let mass = saved.beam.mass;
    let along = |axis: Coordinate| -> Vec<(f64, f64)> {
        let particles = saved.beam.particles.iter();
        particles
            .map(|one| (axis.of(one, mass), one.charge.abs()))
            .collect()
    };
    let panel = |axis: Coordinate, symbol: &str, (label, factor): (Label, f64)| {
        let (points, density) = histogram(along(axis));
        let peak = density.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let (label, factor) = if is_absolute {
            (label, factor)
        } else {
            (format!("{symbol} / peak").into(), peak.recip())
        };
        Lines::new(axis.label(units, mass), label).curve(
            "",
            points,
            density.iter().map(|value| factor * value),
        )
    };
    let spectrum = match units {
        Units::Lab(scales) => (
            "dQ/dE (pC/MeV)".into(),
            1e18 * scales.si(Dimension::Charge) / scales.si(Dimension::ParticleEnergy),
        ),
        Units::Plasma => (units.label("m_{e}c² dQ/dE", Dimension::Charge), 1.0),
    };

    let energies = along(Coordinate::Energy);
    let sum = |value: &dyn Fn(f64) -> f64| {
        energies
            .iter()
            .map(|(energy, q)| q * value(*energy))
            .sum::<f64>()
    };
    let charge = sum(&|_| 1.0);
    let mean = sum(&|energy| energy) / charge;
    let spread = (sum(&|energy| (energy / mean - 1.0).powi(2)) / charge).sqrt();
    let mut title = format!("{}, {}", saved.name, moment(saved.step, saved.s, units));
    if is_absolute && charge > 0.0 {
        let (charge, mean) = (
            units.show(charge, Dimension::Charge),
            units.show(mean, Dimension::ParticleEnergy),
        );
        title += &format!(": {charge} at {mean} ± {} %", three_digits(100.0 * spread));
    }
    Figure::new(title)
        .panel(panel(Coordinate::Energy, "dQ/dE", spectrum))
        .panel(panel(
            Coordinate::Xi,
            "current",
            (units.label("current", Dimension::Current), 1.0),
        ))
}

/// Evenly spaced points over the bulk of some weighted values, and the weight for each unit at them.
fn histogram(values: Vec<(f64, f64)>) -> (Vec<f64>, Vec<f64>) {
    let bins = ((values.len() as f64).sqrt() as usize / 2).clamp(24, 200);
    let span = bulk(values.clone());
    let (width, mut density) = ((span.1 - span.0) / bins as f64, vec![0.0; bins]);
    for (value, weight) in values.into_iter().filter(|(value, _)| *value >= span.0) {
        if let Some(sum) = density.get_mut(((value - span.0) / width) as usize) {
            *sum += weight / width;
        }
    }
    let points = (0..bins).map(|bin| span.0 + (bin as f64 + 0.5) * width);
    (points.collect(), density)
}
