//! The electric field that the atoms of one slice are in.

use azimodal::{Complex64, ComplexField, RealField};

use super::adk::Oscillation;
use super::error::GasError;
use crate::Forces;

/// The light on one slice, as ionization needs it.
#[derive(Debug, Clone, Copy)]
pub struct Light<'a> {
    /// The square of the electric field's peak over a cycle, (k₀|a|)², in (mcωp/e)².
    pub peak_squared: &'a RealField,
    /// Its polarization.
    pub oscillation: Oscillation,
}

/// E and the light, on the nodes and on one ring between them.
#[derive(Debug, Clone)]
pub(super) struct Exposure {
    transverse: ComplexField,
    /// E_r, E_φ, E_z and the light's squared peak.
    fields: [RealField; 4],
    /// At each node, the most that |E| reaches at any angle and phase.
    pub ceiling: Vec<f64>,
    /// The four fields' parts on the chosen ring.
    ring: Vec<[f64; 4]>,
}

impl Exposure {
    pub fn new(max_mode: usize, nodes: usize) -> Self {
        Self {
            transverse: ComplexField::zeros(max_mode, nodes),
            fields: [(); 4].map(|()| RealField::zeros(max_mode, nodes)),
            ceiling: vec![0.0; nodes],
            ring: vec![[0.0; 4]; 2 * max_mode + 1],
        }
    }

    pub fn set(&mut self, forces: &Forces, light: Option<Light>) -> Result<(), GasError> {
        self.copy(forces, light).map_err(|_| GasError::Mismatch)?;
        let (parts, nodes) = self.transverse.shape();
        for (node, ceiling) in self.ceiling.iter_mut().enumerate() {
            let [r, phi, z, light] = self.fields.each_ref().map(|field| {
                let size = |part: usize| field.as_slice()[part * nodes + node].abs();
                size(0) + 2.0 * (1..parts).map(size).sum::<f64>()
            });
            *ceiling = (r * r + phi * phi + z * z).sqrt() + light.sqrt();
        }
        Ok(())
    }

    fn copy(&mut self, forces: &Forces, light: Option<Light>) -> Result<(), azimodal::Error> {
        let [e_r, e_phi, e_z, peak_squared] = &mut self.fields;
        // E⊥ = W − ẑ×B⊥, and ẑ× multiplies V_r + iV_φ by i.
        self.transverse.assign(forces.wake)?;
        self.transverse.add_scaled(-Complex64::I, forces.b_perp)?;
        self.transverse.split_into(e_r, e_phi)?;
        e_z.assign(forces.e_z)?;
        match light {
            Some(light) => peak_squared.assign(light.peak_squared)?,
            None => peak_squared.clear(),
        }
        Ok(())
    }

    /// Chooses the ring at `fraction` of the way from `node` to the next.
    pub fn choose_ring(&mut self, node: usize, fraction: f64) {
        for (part, values) in self.ring.iter_mut().enumerate() {
            *values = self.fields.each_ref().map(|field| {
                let row = &field.as_slice()[part * field.nodes()..];
                row[node] + fraction * (row[node + 1] - row[node])
            });
        }
    }

    /// (E_x, E_y, E_z) and the light's peak field, on that ring in the direction e^{iφ}.
    pub fn at(&self, direction: Complex64) -> ([f64; 3], f64) {
        let (mut sums, mut phase) = (self.ring[0], 2.0 * direction);
        for [re, im] in self.ring[1..].as_chunks().0 {
            sums = std::array::from_fn(|k| sums[k] + re[k] * phase.re - im[k] * phase.im);
            phase *= direction;
        }
        let transverse = Complex64::new(sums[0], sums[1]) * direction;
        // A truncated series can dip below zero.
        (
            [transverse.re, transverse.im, sums[2]],
            sums[3].max(0.0).sqrt(),
        )
    }
}
