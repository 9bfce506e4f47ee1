//! How wide the lasers and beams get on their way, and how far they fall back.

use std::f64::consts::TAU;

use qsa_particles::beam::Element;

use super::beam::{BeamScales, contrast};
use super::laser::LaserScales;
use super::scales::Scales;

/// A distance from the axis and a slope. The distances of a few rays add in quadrature to the size
/// of a Gaussian beam, through any thin or thick lens.
type Ray = [f64; 2];

fn size(rays: &[Ray]) -> f64 {
    rays.iter().map(|[x, _]| x * x).sum::<f64>().sqrt()
}

fn divergence(rays: &[Ray]) -> f64 {
    rays.iter()
        .map(|[_, slope]| slope * slope)
        .sum::<f64>()
        .sqrt()
}

/// Takes rays through `length` of a medium in which x″ = −`lens` x.
fn advance(rays: &mut [Ray], lens: f64, length: f64) {
    let rate = lens.max(1e-200).sqrt();
    let (sin, cos) = (rate * length).sin_cos();
    for [x, slope] in rays {
        (*x, *slope) = (
            *x * cos + *slope * sin / rate,
            *slope * cos - *x * rate * sin,
        );
    }
}

/// The same, where a negative `lens` defocuses.
fn steer(rays: &mut [Ray], lens: f64, length: f64) {
    if lens >= 0.0 {
        return advance(rays, lens, length);
    }
    let rate = (-lens).sqrt();
    let (sinh, cosh) = ((rate * length).sinh(), (rate * length).cosh());
    for [x, slope] in rays {
        (*x, *slope) = (
            *x * cosh + *slope * sinh / rate,
            *slope * cosh + *x * rate * sinh,
        );
    }
}

/// A pulse on its way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PulseFlight {
    /// The widest that its core gets, which self-focusing holds.
    pub core: f64,
    /// The widest spot of the light that self-focusing lets go, or throws out.
    pub halo: f64,
    /// The phase through which channels make its spot oscillate, times the relative amplitude.
    pub oscillation: f64,
    /// How far it falls back in the window.
    pub slip: f64,
}

/// A beam on its way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BeamFlight {
    /// Its least rms size while it is in the plasma, before the plasma pinches it.
    pub narrowest: f64,
    /// The radius that it stays within if the wake holds it, and if it does not.
    pub held: f64,
    pub free: f64,
    /// How far its slowest part falls back in the window.
    pub slip: f64,
    /// The most flatness and displacement that elements give it in the plasma, as in [`BeamScales`].
    pub distortion: [f64; 2],
}

impl Scales {
    /// The middle and the length of each piece of the way, none longer than `longest` if 2000 will do.
    fn pieces(&self, longest: f64) -> impl Iterator<Item = (f64, f64)> {
        let longest = longest.max(self.length / 2000.0).min(self.length / 16.0);
        self.landmarks.windows(2).flat_map(move |ends| {
            let count = ((ends[1] - ends[0]) / longest).ceil();
            let length = (ends[1] - ends[0]) / count;
            (0..count as u32)
                .map(move |piece| (ends[0] + (f64::from(piece) + 0.5) * length, length))
        })
    }

    pub fn pulse_flight(&self, laser: &LaserScales) -> PulseFlight {
        let (waist, z_r) = (laser.optics.waist, laser.rayleigh_length());
        let (mut core, mut halo, mut oscillation) = (0.0_f64, 0.0_f64, 0.0_f64);
        for focus in laser.optics.foci {
            // In units of the waist. The third ray is the divergence that self-focusing adds.
            let mut held = [[1.0, 0.0], [-focus / z_r, 1.0 / z_r]];
            let mut loose = [held[0], held[1], [0.0; 2]];
            let (mut strongest, mut phase) = (0.0_f64, 0.0);
            (core, halo) = (core.max(size(&held)), halo.max(size(&held)));
            for (s, length) in self.pieces(z_r / 8.0) {
                let ratio = laser.power_ratio(self.density(1e-6 * waist, s));
                let channel =
                    |rays: &[Ray]| self.curvature(size(rays) * waist, s) / laser.k0.powi(2);
                let lens = channel(&held) + ratio.min(1.0) / (z_r * size(&held).powi(2)).powi(2);
                advance(&mut held, lens, length);

                // A plasma must be some way long to focus the pulse.
                let thrown = ratio.min(4.0).sqrt();
                let gain = (thrown - strongest)
                    .min(2.0 * thrown * length / z_r)
                    .max(0.0);
                strongest += gain;
                loose[2][1] += gain / z_r;
                let lens = channel(&loose).max(0.0);
                advance(&mut loose, lens, length);
                (core, halo) = (core.max(size(&held)), halo.max(size(&loose)));

                // A matched spot has size × divergence = 1/z_R, and any other has more on average.
                let rate = lens.sqrt();
                let mean = 0.5
                    * z_r
                    * (rate * size(&loose[..2]).powi(2) + divergence(&loose[..2]).powi(2) / rate);
                let mismatch = 0.5 * (1.0 - mean.powi(-2)).max(0.0).sqrt();
                phase += if rate > 0.0 {
                    2.0 * rate * length * mismatch.max(0.02)
                } else {
                    0.0
                };
            }
            oscillation = oscillation.max(phase);
        }
        let spot = waist * laser.optics.quality.sqrt();
        PulseFlight {
            core: core * spot,
            halo: halo * spot,
            oscillation,
            slip: self.pulse_slip(laser),
        }
    }

    /// How many depletion lengths a pulse has gone once it has crossed this ∫ ωp² ds.
    pub fn spent(&self, laser: &LaserScales, column: f64) -> f64 {
        self.wavenumber()
            .map_or(0.0, |k| column / (k * k * laser.depletion_length(k)))
    }

    /// By diffraction, dispersion and etching. As the pulse pays for its wake it reddens and slows.
    fn pulse_slip(&self, laser: &LaserScales) -> f64 {
        let column = self.column_density();
        let spent = self.spent(laser, column);
        let plasma = column * if laser.strength() > 1.5 { 1.5 } else { 0.5 };
        let diffraction = self.length * laser.optics.quality / laser.optics.waist.powi(2);
        (plasma + diffraction) / laser.k0.powi(2) * (1.0 + 3.0 * spent.min(1.0).powi(2))
    }

    /// How the elements at `s` bend a beam in one plane: x″ = `bend` − `lens` x, times its momentum.
    fn optics(&self, beam: &BeamScales, plane: usize, gamma: f64, s: f64) -> [f64; 2] {
        let is_here = |element: &&Element| (element.ends()[0]..element.ends()[1]).contains(&s);
        let (kappa, size) = (beam.sign * beam.kappa, beam.size.max(1e-9));
        self.elements
            .iter()
            .filter(is_here)
            .fold([0.0; 2], |[bend, lens], element| {
                let at = |x: f64| {
                    if plane == 0 {
                        [x, 0.0, beam.center]
                    } else {
                        [0.0, x, beam.center]
                    }
                };
                let [left, right] = [-size, size].map(|x| kappa * element.wake(at(x), s)[plane]);
                let larmor = 0.5 * kappa * element.fields(at(size), s)[1][2];
                [
                    bend + left.midpoint(right),
                    lens + (left - right) / (2.0 * size) + larmor * larmor / gamma,
                ]
            })
    }

    pub fn beam_flight(&self, beam: &BeamScales) -> BeamFlight {
        let mut flight = BeamFlight {
            narrowest: beam.size,
            held: beam.reach,
            free: beam.reach,
            slip: 0.0,
            distortion: [0.0; 2],
        };
        if beam.is_frozen || beam.charge == 0.0 {
            return flight;
        }
        let period = beam.betatron_period(self.peak_density);
        // What the beam's own wake takes from it, for each unit of k_p s: the linear field, or a bubble's.
        let k = self.wavenumber().unwrap_or(1.0);
        let line_charge = beam.charge / (TAU.powf(1.5) * beam.length);
        let braking = (2.0 * line_charge * (k * beam.length).min(1.0)).min(line_charge.sqrt());

        let is_steered = !self.elements.is_empty();
        // In each plane and each piece of plasma: its size, and how far it has been bent.
        let mut shapes = [Vec::new(), Vec::new()];
        for (plane, rays) in beam.rays.into_iter().enumerate() {
            let (mut held, mut free, mut has_entered, mut is_inside) = (rays, rays, false, false);
            let (mut gamma, mut slip) = (beam.gamma, 0.0);
            let offset = (beam.reach - 4.0 * size(&rays)).max(0.0);
            // Its centroid: what a lens makes of its offset, and what a dipole adds.
            let mut centre = [[offset, 0.0], [0.0; 2]];
            for (s, length) in self.pieces(if is_steered { 0.0 } else { period / 16.0 }) {
                let density = self.density(self.probe, s);
                let was_inside =
                    std::mem::replace(&mut is_inside, density > 0.01 * self.peak_density);
                if is_inside && (!has_entered || (is_steered && !was_inside)) {
                    has_entered = true;
                    flight.narrowest = flight.narrowest.min(size(&held));
                } else if density == 0.0 && has_entered {
                    // Past a lens it is the focused beam that drifts.
                    free = if divergence(&held) > divergence(&free) {
                        held
                    } else {
                        free
                    };
                }
                let [bend, lens] = self
                    .optics(beam, plane, gamma, s)
                    .map(|force| force / gamma);
                let focusing = beam.kappa * density / (2.0 * gamma) + lens;
                steer(&mut held, focusing, length);
                steer(&mut free, lens, length);
                let mut stray = offset;
                if is_steered {
                    centre[1][1] += bend * length;
                    steer(&mut centre, focusing, length);
                    stray = stray.max(centre[0][0].abs() + centre[1][0].abs());
                    shapes[plane].extend(is_inside.then_some([size(&held), centre[1][0]]));
                }
                gamma =
                    (gamma - beam.kappa * braking * density.sqrt() * length).max(0.2 * beam.gamma);
                let angle = 3.5 * divergence(&held) + centre[1][1].abs();
                slip += 0.5 * length * (gamma.powi(-2) + angle * angle);
                flight.held = flight.held.max(stray + 4.0 * size(&held));
                flight.free = flight.free.max(stray + 3.0 * size(&free));
            }
            flight.slip = flight.slip.max(slip);
        }
        for ([width, x], [height, y]) in shapes[0].iter().zip(&shapes[1]) {
            let [flatness, displacement] = flight.distortion;
            flight.distortion = [
                flatness.max(contrast([*width, *height])),
                displacement.max(x.hypot(*y) / width.min(*height)),
            ];
        }
        flight.free = flight.free.max(flight.held);
        flight
    }
}
