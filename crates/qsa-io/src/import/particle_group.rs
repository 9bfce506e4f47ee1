//! The places and momenta of an openPMD species, in the window and at one time.

use hdf5::Group;

use super::records::Records;
use super::selection::{Selection, choose};
use super::series::Iteration;
use super::weights::Weights;
use crate::error::Attempt;
use crate::quantity::Particle;
use crate::scales::{Dimension, LIGHT_SPEED, Scales};
use crate::units::{MOMENTUM, TIME};

/// In c/ωp. A lattice code's bunch that is this far from ξ = 0, and ten lengths more, has a clock
/// that knows nothing of a window.
const FAR: f64 = 100.0;

/// The selected species. BeamPhysics files may hold the records of one with no group around them.
pub(super) fn find(iteration: &Iteration<'_>, selection: &Selection) -> Attempt<Group> {
    let section = iteration
        .section("particles")?
        .ok_or("the file holds no particles")?;
    if section.link_exists("position") && selection.name.is_none() {
        return Ok(section);
    }
    let held = section.member_names()?;
    let preferred = selection
        .preferred
        .as_ref()
        .filter(|name| held.contains(name));
    let asked = selection.name.as_ref().or(preferred);
    Ok(section.group(&choose("species", asked.map(String::as_str), &held)?)?)
}

pub(super) fn particles(
    records: &Records,
    weights: &Weights,
    iteration: &mut Iteration<'_>,
    scales: Scales,
) -> Attempt<Vec<Particle>> {
    let (metres, length) = (scales.si(Dimension::Length), Dimension::Length.powers());
    let per_count = weights.charge / scales.si(Dimension::Charge);
    let with_charge = |count: &f64| Particle {
        charge: count * per_count,
        ..Particle::default()
    };
    let mut particles: Vec<_> = weights.counts.iter().map(with_charge).collect();
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let path = |record: &str| format!("{record}/{name}");
        let positions = records.component(&path("position"), Some(length))?;
        let offsets = records.or_zeros(&path("positionOffset"), length)?;
        let momenta = weights.of_real_particle(records, &path("momentum"), MOMENTUM)?;
        let reference = records.or_zeros(&path("momentumOffset"), MOMENTUM)?;
        let origin = if axis == 2 && !iteration.is_beam_physics {
            let places = positions.iter().zip(&offsets).map(|(z, offset)| z + offset);
            let reach = places.fold(0.0, |reach, z| z.abs().max(reach));
            iteration.origin_of_xi(&records.location("position")?, reach)?
        } else {
            0.0
        };
        for (index, particle) in particles.iter_mut().enumerate() {
            let position = if axis == 2 {
                (origin - offsets[index]) - positions[index]
            } else {
                offsets[index] + positions[index]
            };
            particle.position[axis] = position / metres;
            particle.momentum[axis] =
                (momenta[index] + reference[index]) / (weights.mass * LIGHT_SPEED);
        }
        if records.has("spin/x") {
            let spins = records.component(&path("spin"), None)?;
            for (particle, spin) in particles.iter_mut().zip(spins) {
                particle.spin[axis] = spin;
            }
        }
    }
    if iteration.is_beam_physics {
        let [times, offsets] = ["time", "timeOffset"].map(|name| records.or_zeros(name, TIME));
        let times = times?.into_iter().zip(offsets?);
        let times: Vec<_> = times
            .map(|(time, offset)| (time + offset) * scales.frequency())
            .collect();
        bring_to_one_time(&mut particles, &times, &mut iteration.remarks);
    }
    let is_finite =
        |p: &Particle| (p.gamma() + p.charge + p.position.iter().sum::<f64>()).is_finite();
    if !particles.iter().all(is_finite) {
        return Err("the particles' values overflow once they are in SI".into());
    }
    Ok(particles)
}

/// Drifts each particle from its own time to the mean time, and turns the −z that it has for a third
/// coordinate into ξ. All is in plasma units. What is worth telling joins `remarks`.
pub fn bring_to_one_time(particles: &mut [Particle], times: &[f64], remarks: &mut Vec<String>) {
    let now = mean(particles, |index| times[index]);
    for (particle, time) in particles.iter_mut().zip(times) {
        let [x, y, z] = particle
            .momentum
            .map(|u| u / particle.gamma() * (now - time));
        for (position, drift) in particle.position.iter_mut().zip([x, y, now - z]) {
            *position += drift;
        }
    }
    if times.iter().any(|time| *time != times[0]) {
        remarks.push("the particles differ in time, and are drifted to their mean time".into());
    }
    let centroid = mean(particles, |index| particles[index].position[2]);
    let variance = mean(particles, |index| {
        (particles[index].position[2] - centroid).powi(2)
    });
    if centroid.abs() > FAR + 10.0 * variance.sqrt() {
        for particle in particles {
            particle.position[2] -= centroid;
        }
        remarks.push(format!(
            "ct − z is {centroid:.3e} c/ωp, far from any window, so ξ is counted from the centroid"
        ));
    }
}

/// Weighted by charge, and 0 if there is none.
pub(super) fn mean(particles: &[Particle], value: impl Fn(usize) -> f64) -> f64 {
    let weights = particles.iter().map(|particle| particle.charge.abs());
    let total: f64 = weights.clone().sum();
    let sum: f64 = weights.enumerate().map(|(index, w)| w * value(index)).sum();
    if total > 0.0 { sum / total } else { 0.0 }
}
