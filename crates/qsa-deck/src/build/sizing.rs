//! The box, the spacings and the counts of particles that a run's scales call for.

use pgc_envelope::CLEAR_SHARE;
use qsa_grid::XiGrid;
use qsa_particles::plasma::Lattice;

use crate::estimate::{BeamScales, Scales};
use crate::syntax::rounded;

/// The most that a cell of a chosen stretched grid is wider than the one before.
const GROWTH: f64 = 0.03;
/// Grid noise spoils a wake once its length times Δr passes about this, in units of 1/k_p².
const QUIET_WAKE: f64 = 20.0;
/// A window of more than this many 1/k_p takes twice the plasma particles.
const LONG_WINDOW: f64 = 100.0;
/// A beam no larger than this, such as one particle from a file, has no size to resolve.
const POINT: f64 = 1e-9;
/// The particles of a beam: at least so many, and so many for each slice that it covers.
const BEAM_PARTICLES: [f64; 2] = [1e5, 120.0];

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, f64::max)
}

fn smallest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// The radius at which the wall takes up no light that counts.
fn light_radius(scales: &Scales) -> f64 {
    largest(scales.lasers.iter().map(|laser| {
        let spot = laser.optics.waist * laser.optics.quality.sqrt();
        (laser.offset + (3.8 * spot).max(2.6 * scales.pulse_flight(laser).halo)) / CLEAR_SHARE
    }))
}

/// The radius that holds the light, the beams and the wake, and screens them from the wall.
fn screened_radius(scales: &Scales) -> f64 {
    let screening = scales.wavenumber().map(|k| 4.0 / k);
    let charge = scales
        .beams
        .iter()
        .map(|beam| scales.beam_flight(beam).free + screening.unwrap_or(beam.reach));
    largest(charge.chain(screening.map(|screening| scales.wake_radius() + screening)))
        .max(light_radius(scales))
}

/// For a window of this `extent`.
pub(super) fn radius(scales: &Scales, extent: f64) -> f64 {
    let radius = screened_radius(scales);
    if scales.is_column(radius) {
        radius.max((2.0 * extent).min(16.0 * scales.wake_radius()))
    } else {
        radius
    }
}

/// From just ahead of the first driver to past the end of its first bucket, and past every driver
/// however far it slips.
pub(super) fn window(scales: &Scales) -> [f64; 2] {
    let pulses = scales.lasers.iter().map(|laser| {
        (
            laser.span.ends,
            laser.span.center,
            scales.pulse_flight(laser).slip,
        )
    });
    let beams = scales.beams.iter().map(|beam| {
        // A beam that goes further back than this has left the wake that the deck is about.
        let most = 5.0 * scales.wake_length().max(beam.ends[1] - beam.ends[0]);
        (
            beam.ends,
            beam.center,
            scales.beam_flight(beam).slip.min(most),
        )
    });
    let drivers: Vec<_> = pulses.chain(beams).collect();
    let front = smallest(
        drivers
            .iter()
            .map(|(ends, ..)| ends[0] - 0.02 * (ends[1] - ends[0])),
    );
    let tails = largest(
        drivers
            .iter()
            .map(|(ends, _, slip)| ends[1] + 0.1 * (ends[1] - ends[0]) + slip),
    );
    let bucket = smallest(drivers.iter().map(|(_, center, slip)| center + slip))
        + 1.25 * scales.wake_length();
    let back = tails.max(bucket);
    let digits = 10f64.powf((back - front).log10().floor() - 1.0);
    [(front / digits).floor(), (back / digits).ceil()].map(|count| rounded(count * digits, 12))
}

/// The cells of a radial grid. A stretched one has cells √(a² + g²r²) wide.
pub(super) struct RadialCells {
    /// The Δr that the lasers and the wake need, and the Δr that the beams need as well.
    wake: f64,
    pub finest: f64,
    radius: f64,
    /// g.
    growth: f64,
}

impl RadialCells {
    pub fn new(scales: &Scales, radius: f64, extent: f64) -> Self {
        let details = || {
            scales
                .lasers
                .iter()
                .map(|laser| laser.optics.waist / laser.optics.quality.sqrt())
        };
        let plasma = scales.wavenumber().map(|k| {
            // Only a blowout has a sheath that is thinner than its driver.
            let sheath = if scales.blowout_radius() > 0.0 {
                0.04
            } else {
                0.1
            };
            (QUIET_WAKE / (k * extent)).clamp(0.01, sheath) / k
        });
        let wake = smallest(details().map(|detail| detail / 40.0).chain(plasma)).min(radius / 64.0);
        let beams = scales
            .beams
            .iter()
            .filter(|beam| beam.charge > 0.0 && beam.size > POINT);
        let finest = smallest(beams.map(|beam| scales.beam_flight(beam).narrowest / 6.0)).min(wake);
        // Light keeps its transverse wavelength however far out it goes, and coarser cells reflect it.
        let scattered = (scales.wavenumber())
            .filter(|_| scales.lasers.iter().any(|laser| scales.scatters(laser)));
        let widest = smallest(
            details()
                .map(|detail| detail / 3.0)
                .chain(scattered.map(|k| 0.6 / k)),
        );
        let light = widest / radius.min(2.0 * light_radius(scales)).max(0.0);
        Self {
            wake,
            finest,
            radius,
            growth: GROWTH.min(wake / scales.wake_radius()).min(light),
        }
    }

    /// Whether a beam is far narrower than the wake, or the box far wider.
    pub fn is_better_stretched(&self) -> bool {
        self.finest < self.wake / 2.0 || self.uniform() > 2.0 * self.stretched(self.finest)
    }

    pub fn uniform(&self) -> f64 {
        rounded(self.radius / self.finest, 2)
    }

    pub fn stretched(&self, axis_cell: f64) -> f64 {
        let ratio = self.radius / axis_cell;
        ((self.growth * ratio).asinh() / self.growth)
            .min(ratio)
            .floor()
    }
}

pub(super) fn slice_spacing(scales: &Scales, extent: f64) -> f64 {
    let has_gas = scales
        .plasmas
        .iter()
        .any(|plasma| plasma.threshold.is_some());
    let light = scales.lasers.iter().map(|laser| {
        // The light that an ionization front shifts to the blue beats with the rest.
        let slices = if has_gas && scales.scatters(laser) {
            110.0
        } else {
            60.0
        };
        (laser.span.duration / slices).min(0.3 / laser.detuning)
    });
    let charge = scales
        .beams
        .iter()
        .filter(|beam| beam.charge > 0.0 && beam.length > POINT)
        .map(|beam| beam.length / 10.0);
    smallest(
        light
            .chain(charge)
            .chain(scales.wavenumber().map(|k| 0.025 / k)),
    )
    .min(extent / 64.0)
}

pub(super) fn lattice(scales: &Scales, window: XiGrid, max_mode: usize) -> Lattice {
    let usual = Lattice::usual(max_mode);
    let factor = match scales.wavenumber() {
        // The few electrons of a column all return to the axis, and each leaves its mark there.
        Some(_) if scales.blowout_radius() > 0.0 && scales.has_edge() => 8,
        Some(k) if k * (window.back() - window.front()) > LONG_WINDOW => 2,
        _ => 1,
    };
    Lattice::new(factor * usual.rings_a_cell(), usual.angles()).unwrap_or(usual)
}

pub(super) fn beam_particles(beam: &BeamScales, window: XiGrid) -> usize {
    let covered =
        (beam.ends[1].min(window.back()) - beam.ends[0].max(window.front())) / window.spacing();
    rounded((BEAM_PARTICLES[1] * covered).max(BEAM_PARTICLES[0]), 2) as usize
}
