//! How little is written when a deck does not say how much.

use std::f64::consts::TAU;

use super::choices::Choices;
use crate::keys::Reader;
use crate::run::{Dump, Quantity, Run, Source};
use crate::syntax::{rounded, shown};

/// The bytes past which the grids of one dump are thinned.
const GRID_BYTES: f64 = 7e5;
/// The particles that are written of a beam: at the ends of the run, and in between.
const MOST_PARTICLES: [f64; 2] = [2e5, 5e3];

/// A box is wide for the sake of a halo. Fields are written where the wake is, and
/// envelopes out to the wall but no finer than they need.
pub(super) fn crop(run: &mut Run, choices: &mut Choices) {
    let scales = &run.provenance.scales;
    let Some(screening) = scales.wavenumber().map(|k| 4.0 / k) else {
        return;
    };
    let light = scales
        .lasers
        .iter()
        .map(|laser| laser.offset + 4.0 * laser.optics.waist * laser.optics.quality.sqrt());
    let beams = scales.beams.iter().map(|beam| beam.reach + screening);
    let radius = rounded(
        light
            .chain(beams)
            .fold(scales.wake_radius() + screening, f64::max),
        2,
    );
    if run.grid.radius() < 1.5 * radius {
        return;
    }
    run.output.r_max = Some(radius);
    let [across, along] = run.output.stride;
    run.output.whole_envelopes = Some([
        across.max(stride(finest_light(run), run.written_spacing(None))),
        along,
    ]);
    choices.mention(
        ("output", None, "radius"),
        format!("{}, for all but the envelopes", shown(radius)),
    );
}

/// Adds `dumps` with a period, a stride and a sampling that keep them small.
pub(super) fn fit(run: &mut Run, dumps: Vec<Dump>, keys: &Reader<'_>, choices: &mut Choices) {
    if !keys.has("stride") && run.output.dumps.is_empty() {
        let wake = wake_stride(run);
        coarsen(run, &dumps, [wake[0], wake[1].min(light_stride(run))], true);
        if !keys.has("radius") && !run.lasers.is_empty() {
            run.output.whole_envelopes.get_or_insert(run.output.stride);
            coarsen(run, &dumps, wake, false);
        }
        if run.output.stride != [1, 1] {
            choices.mention(
                ("output", None, "stride"),
                format!("{:?}", run.output.stride),
            );
        }
    }
    let every = (rounded(run.steps() as f64 / 10.0, 1) as usize).max(1);
    for dump in dumps {
        let dump = Dump { every, ..dump };
        match dump.quantity {
            Quantity::Particles(Source::Beam(beam)) if dump.sample == 1 && !keys.has("sample") => {
                let [at_ends, sample] = MOST_PARTICLES
                    .map(|most| ((run.beam_particles(beam) / most).ceil() as usize).max(1));
                // Then the particles in between are among those at the ends.
                let sample = sample.next_multiple_of(at_ends);
                run.output.dumps.push(Dump { sample, ..dump });
                if sample > 1 {
                    run.output.dumps.push(Dump {
                        every: usize::MAX,
                        sample: at_ends,
                        ..dump
                    });
                    choices.mention(
                        ("output", None, "sample"),
                        format!(
                            "{sample} for {}, and {at_ends} at the first and the last step",
                            run.beams[beam].name
                        ),
                    );
                }
            }
            _ => run.output.dumps.push(dump),
        }
    }
    run.output.also_at = Some(run.last_step_in_plasma()).filter(|step| *step < run.steps());
    choices.mention(
        ("output", None, "every"),
        format!("{every}; give a period to have every slice and particle"),
    );
}

fn stride(wanted: f64, spacing: f64) -> usize {
    ((wanted / spacing) as usize).clamp(1, 64)
}

/// The Δr at which an envelope can still start another run, though the plasma has focused it.
fn finest_light(run: &Run) -> f64 {
    let scales = &run.provenance.scales;
    let focused = scales.wavenumber().map_or(f64::INFINITY, |k| 0.25 / k);
    (scales.lasers.iter())
        .map(|laser| (laser.optics.waist / laser.optics.quality.sqrt() / 15.0).min(focused))
        .fold(f64::INFINITY, f64::min)
}

/// Lengthens the stride, as far as `most`, until the grids of `dumps` are small.
fn coarsen(run: &mut Run, dumps: &[Dump], most: [usize; 2], with_envelopes: bool) {
    let is_grid = |dump: &&Dump| !matches!(dump.quantity, Quantity::Particles(_));
    while run.dump_bytes(dumps.iter().filter(is_grid)) > GRID_BYTES && run.output.stride != most {
        let [r, xi] = &mut run.output.stride;
        if *xi < most[1] && (*xi <= *r || *r == most[0]) {
            *xi += 1;
        } else {
            *r += 1;
        }
        if let (true, Some([_, along])) = (with_envelopes, &mut run.output.whole_envelopes) {
            *along = *xi;
        }
    }
}

/// The stride that still resolves the wake and the shapes of the drivers.
fn wake_stride(run: &Run) -> [usize; 2] {
    let scales = &run.provenance.scales;
    let period = scales.wavenumber().map_or(f64::INFINITY, |k| TAU / k);
    let light = scales.lasers.iter().map(|laser| laser.span.duration / 10.0);
    let along = light
        .chain(scales.beams.iter().map(|beam| beam.length / 2.0))
        .fold(period / 40.0, f64::min);
    [
        stride(
            finest_light(run).min(period / 60.0),
            run.written_spacing(run.output.r_max),
        ),
        stride(along, run.xi.spacing()),
    ]
}

/// The stride in ξ that follows the phase of each pulse, which turns fast once it has reddened.
fn light_stride(run: &Run) -> usize {
    let scales = &run.provenance.scales;
    let rates = (scales.lasers.iter()).map(|laser| {
        laser.detuning + laser.k0 * scales.spent(laser, scales.column_density()).min(1.0)
    });
    stride(0.8 / rates.fold(0.0, f64::max), run.xi.spacing())
}
