//! What is likely to make a run's answer wrong.

use std::f64::consts::TAU;

use pgc_envelope::{Iteration, iteration_ratio};
use qsa_engine::Laser;

use super::{BeamScales, LaserScales, Scales};
use crate::error::Origin;
use crate::keys::Reader;
use crate::note::{Level, Note};
use crate::run::Run;
use crate::syntax::{rounded, shown};

/// The e-folds past which an instability's seed decides the result.
const RAMAN_GAIN: f64 = 3.0;

struct Review<'a> {
    run: &'a Run,
    scales: &'a Scales,
    grid: Reader<'a>,
    step: Origin,
    /// The keys of the grid that were chosen, and the step if it was.
    chosen: Vec<String>,
    notes: Vec<Note>,
}

pub(crate) fn warnings(run: &Run, deck: &Reader<'_>) -> Vec<Note> {
    let scales = &run.provenance.scales;
    let (grid, simulation) = (deck.table("grid"), deck.table("simulation"));
    let left_out = ["radius", "xi", "cells", "max_mode"]
        .into_iter()
        .filter(|key| !grid.has(key));
    let is_auto = simulation
        .node("step")
        .is_none_or(|step| step.text().is_some());
    let chosen = left_out
        .map(|key| grid.at(key))
        .chain(is_auto.then(|| simulation.at("step")));
    let mut review = Review {
        chosen: chosen.map(|origin| origin.key).collect(),
        run,
        scales,
        step: simulation.at("step"),
        grid: grid.clone(),
        notes: Vec::new(),
    };
    for ((laser, scales), keys) in run
        .lasers
        .iter()
        .zip(&scales.lasers)
        .zip(deck.tables("laser"))
    {
        review.laser(laser, scales, &keys);
    }
    for (beam, scales) in run.beams.iter().zip(&scales.beams) {
        review.beam(&beam.name, scales);
    }
    for (element, keys) in run.elements.iter().zip(deck.tables("element")) {
        let [start, end] = element.ends();
        review.warn(
            start >= scales.length || end <= 0.0,
            keys.origin.clone(),
            "lies outside the run, and does nothing".into(),
        );
        review.warn(
            run.beams.is_empty(),
            keys.origin.clone(),
            "acts on beams only, and there is none".into(),
        );
    }
    review.wake(deck);
    review.harmonics(deck);
    review.notes
}

impl Review<'_> {
    /// A choice follows from these same estimates, so it is left to the run to judge.
    fn warn(&mut self, applies: bool, origin: Origin, message: String) {
        if applies && !self.chosen.contains(&origin.key) {
            self.notes.push(origin.note(Level::Warning, message));
        }
    }

    /// Each step's length, and the highest density in it.
    fn steps(&self) -> impl Iterator<Item = (f64, f64)> {
        let steps = self.run.positions.windows(2);
        steps.map(|ends| {
            (
                ends[1] - ends[0],
                self.scales.density_range(ends[0], ends[1])[1],
            )
        })
    }

    fn window(&self) -> [f64; 2] {
        [self.run.xi.front(), self.run.xi.back()]
    }

    fn laser(&mut self, laser: &Laser, scales: &LaserScales, keys: &Reader<'_>) {
        let (name, step, z_r) = (
            &laser.name,
            self.run.longest_step(),
            scales.rayleigh_length(),
        );
        let (radius, dr, dxi, [front, back]) = (
            self.run.grid.radius(),
            self.run.grid.axis_spacing(),
            self.run.xi.spacing(),
            self.window(),
        );
        self.warn(step > 0.3 * z_r, self.step.clone(), format!("a step of {} is too long for the Rayleigh length of {name}, {}; keep it under a fifth of that", shown(step), shown(z_r)));

        let flight = self.scales.pulse_flight(scales);
        let spot = flight.core;
        let needed = scales.offset + 2.0 * spot;
        self.warn(
            needed > radius,
            self.grid.at("radius"),
            format!(
                "{name} touches the wall: its spot reaches {}; use a radius of at least {}",
                shown(spot),
                shown(needed + spot)
            ),
        );
        let [head, tail] = scales.span.core;
        self.warn(
            head < front || tail > back,
            self.grid.at("xi"),
            format!(
                "the window cuts {name}, which lies from {} to {}",
                shown(head),
                shown(tail)
            ),
        );
        let slip = flight.slip;
        self.warn(
            tail <= back && scales.span.center + slip > back,
            self.grid.at("xi"),
            format!(
                "{name} falls back by about {} and leaves the window",
                shown(slip)
            ),
        );

        let detail = scales.optics.waist / scales.optics.quality.sqrt();
        self.warn(
            dr > detail / 8.0,
            self.grid.at("cells"),
            format!(
                "dr = {} does not resolve the waist of {name}; use at most {}",
                shown(dr),
                shown(detail / 16.0)
            ),
        );
        let longest = (scales.span.duration / 10.0).min(1.0 / scales.detuning);
        self.warn(
            dxi > longest,
            self.grid.at("cells"),
            format!(
                "dxi = {} does not resolve the duration or chirp of {name}; use at most {}",
                shown(dxi),
                shown(longest / 2.0)
            ),
        );

        let density = self.scales.peak_density;
        if let Iteration::Fixed(count) = laser.scheme.iteration {
            let unstable = "a single envelope iteration is unstable in a plasma, and grows light behind the pulse; use 3";
            self.warn(
                count == 1 && density > 0.0,
                keys.at("iterations"),
                unstable.to_owned(),
            );
            let ratio = iteration_ratio(scales.k0, dxi, step, density);
            self.warn(ratio > 0.5, keys.at("iterations"), format!("the envelope iteration converges only if its ratio is well below 1, and it is {}; shorten the step", shown(ratio)));
        }
        let cycles = (scales.k0 * scales.span.duration)
            .min(scales.k0 * detail)
            .min(scales.k0 / density.sqrt());
        self.warn(cycles < 4.0, scales.origin.clone(), format!("the envelope model needs a wavelength far below the duration, the waist and the plasma wavelength, but k0 times the least of these scales is {}", shown(cycles)));
        // Forward Raman scattering, with the gain of a pulse that is many plasma periods long.
        let (a0, duration) = (scales.strength(), scales.span.duration);
        let column = self.scales.column_density();
        let gain =
            a0 / (1.0 + a0 * a0 / 2.0) / scales.k0 * (density * column * duration / 2.0).sqrt();
        self.warn(
            density.sqrt() * duration > 3.0 * TAU && gain > RAMAN_GAIN,
            scales.origin.clone(),
            format!(
                "{name} is {} plasma periods long, and Raman scattering grows about {} e-folds in it. The model \
                 has no light scattered backward or at large angles, and what it has grows from grid noise, so the \
                 result may not converge",
                shown(rounded(density.sqrt() * duration / TAU, 2)),
                shown(rounded(gain, 2))
            ),
        );
        self.warn(
            scales.optics.a0 == 0.0 || scales.optics.a0 > 100.0,
            scales.origin.clone(),
            format!(
                "its peak a0 is {}; check its strength and units",
                shown(scales.optics.a0)
            ),
        );

        if let Some(file) = &scales.file {
            let [outside, truncated] = file
                .loss(radius, [front, back], self.run.max_mode)
                .map(|share| 100.0 * share);
            let message = format!(
                "{outside:.2} % of the pulse's energy is lost outside the box, and {truncated:.2} % in harmonics above {}",
                self.run.max_mode
            );
            self.notes.push(
                keys.at(if keys.has("file") { "file" } else { "pulse" })
                    .note(
                        if outside + truncated > 1.0 {
                            Level::Warning
                        } else {
                            Level::Remark
                        },
                        message,
                    ),
            );
        }
    }

    fn beam(&mut self, name: &str, beam: &BeamScales) {
        self.warn(
            beam.charge == 0.0,
            beam.origin.clone(),
            format!("{name} has no charge"),
        );
        if beam.charge == 0.0 {
            return;
        }
        let [front, back] = self.window();
        let steps = self
            .steps()
            .map(|(step, density)| (step, beam.betatron_period(density)));
        let (step, period) = steps
            .max_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))
            .unwrap_or((0.0, 0.0));
        self.warn(!beam.is_frozen && step > period / 8.0, self.step.clone(), format!("a step of {} is too long for the betatron period of {name}, {}; keep it under a tenth of that", shown(step), shown(period)));
        let reach = self.scales.beam_flight(beam).held;
        self.warn(
            0.75 * reach > self.run.grid.radius(),
            self.grid.at("radius"),
            format!(
                "{name} touches the wall: it reaches out to {}",
                shown(reach)
            ),
        );
        let [head, tail] = [
            beam.ends[0].max(beam.center - 2.5 * beam.length),
            beam.ends[1].min(beam.center + 2.5 * beam.length),
        ];
        self.warn(
            head < front || tail > back,
            self.grid.at("xi"),
            format!(
                "the window cuts {name}, which lies from {} to {}",
                shown(beam.ends[0]),
                shown(beam.ends[1])
            ),
        );
        let (dr, dxi) = (self.run.grid.axis_spacing(), self.run.xi.spacing());
        // A thin, weak witness only samples the wake, so its own size need not be resolved.
        let matters = beam.charge / beam.length > 0.1 || self.scales.lasers.is_empty();
        self.warn(matters && dr > beam.size, self.grid.at("cells"), format!("dr = {} does not resolve the size of {name}, {}; add cells or refine the axis with axis_cell", shown(dr), shown(beam.size)));
        self.warn(
            dxi > beam.length / 2.0,
            self.grid.at("cells"),
            format!(
                "dxi = {} does not resolve the length of {name}, {}",
                shown(dxi),
                shown(beam.length)
            ),
        );
        self.warn(
            beam.gamma < 10.0,
            beam.origin.clone(),
            format!(
                "the quasi-static model takes beams to move at c, but gamma is {}",
                shown(beam.gamma)
            ),
        );
        let is_lit = self
            .scales
            .lasers
            .iter()
            .any(|laser| laser.span.core[0] < tail && laser.span.core[1] > head);
        self.warn(is_lit, beam.origin.clone(), format!("{name} lies inside a laser, where the ponderomotive force on it is a doubtful model"));
    }

    fn wake(&mut self, deck: &Reader<'_>) {
        let Some(k) = self.scales.wavenumber() else {
            let is_empty = !self.scales.plasmas.is_empty() && self.scales.length > 0.0;
            let origin = deck.at(if deck.has("plasma") { "plasma" } else { "gas" });
            return self.warn(is_empty, origin, "the density is zero all the way".into());
        };
        if let Some(plasma) =
            (self.scales.plasmas.iter()).find(|plasma| plasma.density.function.is_some())
        {
            let message = format!(
                "the density reaches only {:.1e} of simulation.density; a function gives m^-3",
                k * k
            );
            self.warn(
                (1e-7..1e-5).contains(&(k * k)),
                plasma.origin.clone(),
                message,
            );
        }
        let bare = self
            .run
            .species
            .iter()
            .filter(|species| !species.kind.has_background());
        let (r, s) = (self.scales.probe, self.scales.peak_position);
        let net: f64 = bare
            .map(|species| species.kind.charge() * species.density.at(r, 0.0, s))
            .sum();
        let message = format!(
            "the species without a neutralizing background leave a charge density of {}",
            shown(net)
        );
        self.warn(net.abs() > 1e-6 * k * k, deck.at("plasma"), message);
        let needed = self.scales.wake_radius() + 1.5 / k;
        self.warn(
            self.scales.has_drivers() && needed > self.run.grid.radius(),
            self.grid.at("radius"),
            format!(
                "the wake touches the wall; use a radius of at least {}",
                shown(needed + 1.0 / k)
            ),
        );
        let at_ends = |ends: &[f64]| {
            0.5 * (ends[1] - ends[0])
                * (self.scales.density(r, ends[0]) + self.scales.density(r, ends[1]))
        };
        let misses = self
            .run
            .positions
            .windows(2)
            .map(|ends| (at_ends(ends) - self.scales.column_between(ends[0], ends[1])).abs());
        let missed = misses.sum::<f64>() / self.scales.column_density();
        self.warn(
            missed > 0.05,
            self.step.clone(),
            format!("the steps pass over edges or thin features of the density, and misplace {:.0} % of it; leave the step out to have them land there", 100.0 * missed),
        );
        let dxi = self.run.xi.spacing();
        self.warn(
            k * dxi > 0.25,
            self.grid.at("cells"),
            format!(
                "dxi = {} does not resolve the plasma wave; use at most {}",
                shown(dxi),
                shown(0.1 / k)
            ),
        );
    }

    fn harmonics(&mut self, deck: &Reader<'_>) {
        let (kept, needed) = (self.run.max_mode, self.scales.modes_needed());
        // The choice keeps one harmonic in reserve, which a deck may do without.
        let is_short = kept < needed && (kept == 0 || kept + 1 < needed);
        self.warn(
            is_short,
            self.grid.at("max_mode"),
            format!("{kept} is too few harmonics for input that is not round; use {needed}"),
        );
        let species = self
            .run
            .species
            .iter()
            .chain(self.run.gases.iter().map(|gas| &gas.electrons));
        for (species, keys) in
            species.zip(deck.tables("plasma").into_iter().chain(deck.tables("gas")))
        {
            let angles = species.kind.lattice().angles();
            self.warn(angles < 4 * kept, keys.at("angles"), format!("{angles} angles are too few for {kept} harmonics, which they alias; use at least {}", 4 * kept));
        }
        for keys in deck
            .tables("beam")
            .iter()
            .filter(|keys| keys.has("axis") && keys.has("density"))
        {
            let angles = keys.get("angles").unwrap_or(0)
                * keys
                    .get("lattice")
                    .map_or(0, |lattice: [usize; 3]| lattice[1]);
            self.warn(angles < 4 * kept, keys.at("angles"), format!("{angles} angles are too few for {kept} harmonics, which they alias; use at least {}", 4 * kept));
        }
    }
}
