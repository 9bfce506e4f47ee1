//! The electric field that the atoms of one slice are in.

use azimodal::{Complex64, ComplexField, RealField};
use qsa_grid::RadialGrid;

use super::adk::Oscillation;
use super::error::GasError;
use super::levels::Freed;
use crate::{Forces, Residual};

/// The light on one slice, as ionization needs it.
#[derive(Debug, Clone, Copy)]
pub struct Light<'a> {
    /// The square of the electric field's peak over a cycle, (k₀|a|)², in (mcωp/e)².
    pub peak_squared: &'a RealField,
    /// Its polarization.
    pub oscillation: Oscillation,
}

/// Either description of the light.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Lighting<'a> {
    /// Of one colour, linear or circular.
    Named(Light<'a>),
    /// I, Q and U of [each colour](super::Atoms::ionize_polarized). There are none in the dark.
    Stokes(&'a [[RealField; 3]]),
}

/// The field at one atom, in plasma units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Local {
    /// The node inside the atom, how far it is towards the next, and its e^{iφ}.
    pub place: (usize, f64),
    pub direction: Complex64,
    /// Its x is along the light's major axis.
    pub steady: [f64; 3],
    pub light: Ellipse,
}

impl Local {
    /// The |a|² that particles feel here.
    #[inline]
    pub fn intensity(&self, forces: &Forces) -> f64 {
        // A truncated series can dip below zero.
        forces.laser.map_or(0.0, |laser| {
            value(laser.intensity(), self.place, self.direction).max(0.0)
        })
    }

    /// The momenta of the electrons that were `freed` here, at that `intensity`.
    #[inline]
    pub fn residual(&self, intensity: f64, freed: Freed) -> Residual {
        let Ellipse {
            ellipticity,
            angle,
            amplitude,
            ..
        } = self.light;
        let amplitude =
            amplitude.unwrap_or_else(|| (intensity / (1.0 + ellipticity.powi(2))).sqrt());
        let delta = (freed.delta_squared / freed.electrons).sqrt();
        Residual::new(amplitude, delta, ellipticity, angle)
    }
}

/// E and the light, on the nodes and on one ring between them.
#[derive(Debug, Clone)]
pub(super) struct Exposure {
    transverse: ComplexField,
    /// E_r, E_φ, E_z and the light's squared peak.
    fields: [RealField; 4],
    /// At each node, the most that |E| reaches at any angle and phase.
    pub ceiling: Vec<f64>,
    sizes: Vec<f64>,
    /// The four fields' parts on the chosen ring.
    ring: Vec<[f64; 4]>,
    /// The node inside that ring, and how far the ring is towards the next.
    place: (usize, f64),
    /// k₀ of each colour in the light.
    pub wavenumbers: Vec<f64>,
}

impl Exposure {
    pub fn new(max_mode: usize, nodes: usize) -> Self {
        Self {
            transverse: ComplexField::zeros(max_mode, nodes),
            fields: [(); 4].map(|()| RealField::zeros(max_mode, nodes)),
            ceiling: vec![0.0; nodes],
            sizes: vec![0.0; nodes],
            ring: vec![[0.0; 4]; 2 * max_mode + 1],
            place: (0, 0.0),
            wavenumbers: Vec::new(),
        }
    }

    pub fn set(&mut self, forces: &Forces, light: Lighting) -> Result<(), GasError> {
        self.copy(forces, light).map_err(|_| GasError::Mismatch)?;
        let (sizes, ceiling, fields) = (&mut self.sizes[..], &mut self.ceiling[..], &self.fields);
        azimodal::vectorized(
            #[inline(always)]
            move || {
                ceiling.fill(0.0);
                for (index, field) in fields.iter().enumerate() {
                    sizes.fill(0.0);
                    for (part, row) in field.rows().enumerate() {
                        let weight = if part == 0 { 1.0 } else { 2.0 };
                        for (size, value) in sizes.iter_mut().zip(row) {
                            *size += weight * value.abs();
                        }
                    }
                    let is_light = index == 3;
                    for (ceiling, size) in ceiling.iter_mut().zip(&*sizes) {
                        *ceiling = if is_light {
                            ceiling.sqrt() + size.sqrt()
                        } else {
                            *ceiling + size * size
                        };
                    }
                }
            },
        );
        Ok(())
    }

    fn copy(&mut self, forces: &Forces, light: Lighting) -> Result<(), azimodal::Error> {
        let [e_r, e_phi, e_z, peak_squared] = &mut self.fields;
        // E⊥ = W − ẑ×B⊥, and ẑ× multiplies V_r + iV_φ by i.
        self.transverse.assign(forces.wake)?;
        self.transverse.add_scaled(-Complex64::I, forces.b_perp)?;
        self.transverse.split_into(e_r, e_phi)?;
        e_z.assign(forces.e_z)?;
        if let Some(laser) = forces.laser {
            laser
                .intensity()
                .expect_shape(e_z.max_mode(), e_z.nodes())?;
        }
        match light {
            Lighting::Named(light) => peak_squared.assign(light.peak_squared)?,
            // I bounds the squared peak.
            Lighting::Stokes(colours) => {
                peak_squared.clear();
                for [i, q, u] in colours {
                    peak_squared.add_scaled(1.0, i)?;
                    q.expect_shape(i.max_mode(), i.nodes())?;
                    u.expect_shape(i.max_mode(), i.nodes())?;
                }
            }
        }
        Ok(())
    }

    /// Whether the field is the same all around the axis.
    pub fn is_round(&self) -> bool {
        self.ring.len() == 1
    }

    /// A radius outside which the field is under `threshold`, unless it is so everywhere.
    pub fn reach(&self, grid: &RadialGrid, threshold: f64) -> Option<f64> {
        let last = self.ceiling.iter().rposition(|most| *most > threshold)?;
        Some(*grid.radii().get(last + 1).unwrap_or(&f64::INFINITY))
    }

    /// Chooses the ring at `fraction` of the way from `node` to the next.
    #[inline]
    pub fn choose_ring(&mut self, node: usize, fraction: f64) {
        self.place = (node, fraction);
        for (part, values) in self.ring.iter_mut().enumerate() {
            for (value, field) in values.iter_mut().zip(&self.fields) {
                let row = &field.as_slice()[part * field.nodes()..];
                *value = row[node] + fraction * (row[node + 1] - row[node]);
            }
        }
    }

    /// The field on that ring, in the direction e^{iφ}.
    #[inline(always)]
    pub fn at(&self, direction: Complex64, light: Lighting) -> Local {
        let (mut sums, mut phase) = (self.ring[0], 2.0 * direction);
        for [re, im] in self.ring[1..].as_chunks().0 {
            sums = std::array::from_fn(|k| sums[k] + re[k] * phase.re - im[k] * phase.im);
            phase *= direction;
        }
        let mut transverse = Complex64::new(sums[0], sums[1]) * direction;
        let light = match light {
            Lighting::Named(light) => Ellipse {
                // A truncated series can dip below zero.
                peak_squared: sums[3].max(0.0),
                ellipticity: f64::from(light.oscillation == Oscillation::Circular),
                ..Ellipse::default()
            },
            Lighting::Stokes(colours) => {
                let ellipse = self.ellipse(colours, direction);
                transverse *= Complex64::cis(-ellipse.angle);
                ellipse
            }
        };
        Local {
            place: self.place,
            direction,
            steady: [transverse.re, transverse.im, sums[2]],
            light,
        }
    }

    /// The colours add their squared peaks, in the shape of the strongest.
    fn ellipse(&self, colours: &[[RealField; 3]], direction: Complex64) -> Ellipse {
        let (mut ellipse, mut strongest) = (Ellipse::default(), 0.0);
        for (colour, stokes) in colours.iter().enumerate() {
            let [i, q, u] = stokes
                .each_ref()
                .map(|field| value(field, self.place, direction));
            let linear = q.hypot(u).min(i);
            let major_squared = ((i + linear) / 2.0).max(0.0);
            ellipse.peak_squared += major_squared;
            if major_squared > strongest {
                strongest = major_squared;
                ellipse.ellipticity = ((i - linear) / (i + linear)).sqrt();
                ellipse.angle = u.atan2(q) / 2.0;
                let wavenumber = self.wavenumbers.get(colour).filter(|_| colours.len() > 1);
                ellipse.amplitude = wavenumber.map(|k0| major_squared.sqrt() / k0);
            }
        }
        ellipse
    }
}

#[inline]
fn value(field: &RealField, (node, fraction): (usize, f64), direction: Complex64) -> f64 {
    let part = |index: usize| {
        let row = &field.as_slice()[index * field.nodes()..];
        row[node] + fraction * (row[node + 1] - row[node])
    };
    let (mut sum, mut phase) = (part(0), 2.0 * direction);
    for mode in 1..=field.max_mode() {
        sum += part(2 * mode - 1) * phase.re - part(2 * mode) * phase.im;
        phase *= direction;
    }
    sum
}

/// The path of the light's field at one point.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Ellipse {
    pub peak_squared: f64,
    /// The minor axis over the major.
    pub ellipticity: f64,
    /// From x to the major axis.
    angle: f64,
    /// Of the strongest colour's vector potential, where there are several.
    amplitude: Option<f64>,
}
