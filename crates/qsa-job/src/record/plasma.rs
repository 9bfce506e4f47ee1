//! Plasma particles, as they are written.

use std::f64::consts::TAU;

use azimodal::Complex64;
use qsa_deck::{Format, Run, Source};
use qsa_engine::Slice;
use qsa_io::Particle;
use qsa_particles::plasma::Species;

/// Turning by this again and again fills the circle evenly.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// The place of a species or a gas in [`Slice::plasma_particles`], and its kind.
pub(super) fn population(run: &Run, source: Source) -> Option<(usize, &Species)> {
    match source {
        Source::Plasma(index) => Some((index, &run.species[index].kind)),
        Source::Gas(index) => Some((run.species.len() + index, &run.gases[index].electrons.kind)),
        Source::Beam(_) => None,
    }
}

/// The particles of a slice.
///
/// For openPMD each stands for the charge in the slice's thickness. QPAD's `q` is the flux instead.
/// A ring that was pushed as one particle becomes QPAD's lattice again, or is given some angle.
pub(super) fn particles(run: &Run, slice: &Slice<'_>, source: Source) -> Vec<Particle> {
    let Some((index, kind)) = population(run, source) else {
        return Vec::new();
    };
    let held = slice
        .plasma_particles
        .get(index)
        .map_or(&[][..], Vec::as_slice);
    let is_qpad = run.output.format == Format::Qpad;
    let mut written = Vec::with_capacity(held.len());
    for (number, particle) in held.iter().enumerate() {
        let is_ring =
            run.max_mode == 0 && particle.position[1] == 0.0 && particle.momentum[1] == 0.0;
        let copies = if is_ring && is_qpad {
            kind.lattice().angles()
        } else {
            1
        };
        let per_flux = if is_qpad {
            1.0
        } else {
            1.0 + particle.momentum[2] / particle.h
        };
        for copy in 0..copies {
            let turn = Complex64::cis(match (is_ring, is_qpad) {
                (false, _) => 0.0,
                (true, true) => TAU * (copy as f64 + 0.5) / copies as f64,
                (true, false) => GOLDEN_ANGLE * (number + slice.index) as f64,
            });
            let position = turn * Complex64::new(particle.position[0], particle.position[1]);
            let momentum = turn * Complex64::new(particle.momentum[0], particle.momentum[1]);
            written.push(Particle {
                position: [position.re, position.im, slice.xi],
                momentum: [momentum.re, momentum.im, particle.momentum[2]],
                charge: particle.flux * per_flux * run.xi.spacing() / copies as f64,
                spin: [0.0; 3],
            });
        }
    }
    written
}
