//! Beams from openPMD and from QPAD's raw files.

use std::path::Path;

use hdf5::File;

use super::particle_group;
use super::records::{Records, list, require_finite, same_length};
use super::selection::{Assumptions, Selection};
use super::series::{self, Iteration};
use super::weights::Weights;
use crate::error::{Attempt, Result};
use crate::h5::{self, Attributes};
use crate::output::NAME_ATTRIBUTE;
use crate::output::qpad::MASS_ATTRIBUTE;
use crate::quantity::Particle;
use crate::scales::{ELECTRON_MASS, ELEMENTARY_CHARGE, Scales};

/// The particles in a file, in plasma units. Every value is finite.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportedBeam {
    /// The macro-particles, in the file's order.
    pub particles: Vec<Particle>,
    /// Their ids, if the file has one for each and no two share it.
    pub ids: Option<Vec<u64>>,
    /// The charge of one real particle in e, if the file says.
    pub charge: Option<f64>,
    /// Its mass in mₑ, if the file says.
    pub mass: Option<f64>,
    /// Whether the file has spins.
    pub has_spin: bool,
    /// Whether the file says how many real particles each macro-particle stands for. If not, it
    /// stands for one.
    pub is_weighted: bool,
    /// The beam's name, if a run of this library gave it one.
    pub name: Option<String>,
    /// What was corrected, assumed or left out.
    pub remarks: Vec<String>,
}

impl ImportedBeam {
    /// Reads a species from an openPMD file, such as ours, Wake-T's or HiPACE++'s, with ξ = ct − z.
    /// The file may have been made at any density: `scales` gives the units of the result.
    pub fn read_openpmd(
        path: impl AsRef<Path>,
        selection: &Selection,
        scales: Scales,
    ) -> Result<Self> {
        Self::read_openpmd_assuming(path, selection, scales, &Assumptions::default())
    }

    /// The same, with what the file may leave unsaid.
    ///
    /// Of a file with the BeamPhysics extension, the living particles are read, and drifted to
    /// their mean time.
    pub fn read_openpmd_assuming(
        path: impl AsRef<Path>,
        selection: &Selection,
        scales: Scales,
        assumptions: &Assumptions,
    ) -> Result<Self> {
        let density = assumptions
            .density
            .map_or(Ok(scales), Scales::new)?
            .density();
        series::read(path.as_ref(), selection.iteration, |mut iteration| {
            let records = Records::open(particle_group::find(&iteration, selection)?, density)?;
            if records.is_normalized() {
                iteration.remarks.push(format!(
                    "HiPACE++'s normalized units are taken at a density of {:.4e} cm^-3",
                    1e-6 * density
                ));
            } else if assumptions.density.is_some() {
                return Err("a density is given, but the file is not in normalized units".into());
            }
            Self::from_records(records, iteration, scales, assumptions)
        })
    }

    fn from_records(
        mut records: Records,
        mut iteration: Iteration<'_>,
        scales: Scales,
        assumptions: &Assumptions,
    ) -> Attempt<Self> {
        let mut beam = Self {
            has_spin: records.has("spin/x"),
            name: records.group.optional_text(NAME_ATTRIBUTE)?,
            ..Self::default()
        };
        let dead = if iteration.is_beam_physics {
            records.drop_dead()?
        } else {
            0
        };
        if dead > 0 {
            iteration.remarks.push(format!(
                "{dead} of {} particles are dead by their `particleStatus`, and are left out",
                records.stored()
            ));
        }
        if records.count() > 0 {
            let weights = Weights::read(&records, &mut iteration, assumptions)?;
            beam.particles = particle_group::particles(&records, &weights, &mut iteration, scales)?;
            beam.ids = records.ids();
            if beam.ids.is_none() && records.has("id") {
                let remark =
                    "its `id` does not tell the particles apart, so they are numbered anew";
                iteration.remarks.push(remark.into());
            }
            beam.is_weighted = weights.is_weighted;
            if weights.is_identified {
                beam.charge = Some(weights.charge / ELEMENTARY_CHARGE);
                beam.mass = Some(weights.mass / ELECTRON_MASS);
            }
        }
        beam.remarks = iteration.remarks;
        Ok(beam)
    }

    /// Reads one of QPAD's raw files: `x1…x3`, `p1…p3`, `q`, and `s1…s3` if they are there. The
    /// coordinates are as stored, and the charges are `q` times `charge_unit`
    /// (see [`raw_charge_unit`](super::raw_charge_unit)).
    pub fn read_qpad(path: impl AsRef<Path>, charge_unit: f64) -> Result<Self> {
        h5::read(path.as_ref(), |file| {
            Self::from_raw(file, charge_unit, true)
        })
    }

    /// A plasma's raw file has no `x3`, which matters only if `needs_xi`.
    pub(crate) fn from_raw(file: &File, charge_unit: f64, needs_xi: bool) -> Attempt<Self> {
        let has_spin = file.link_exists("s1");
        let mut beam = Self {
            mass: file.optional_number(MASS_ATTRIBUTE)?,
            has_spin,
            is_weighted: true,
            ..Self::default()
        };
        if file.optional_number("tp")? == Some(0.0) {
            return Ok(beam);
        }
        let charges = column(file, "q")?;
        beam.particles = charges
            .iter()
            .map(|q| Particle {
                charge: q * charge_unit,
                ..Particle::default()
            })
            .collect();
        for axis in 0..3 {
            let mut read = |letter: char, slot: fn(&mut Particle) -> &mut [f64; 3]| {
                let name = format!("{letter}{}", axis + 1);
                let values = same_length(column(file, &name)?, charges.len(), &name)?;
                beam.particles
                    .iter_mut()
                    .zip(values)
                    .for_each(|(particle, value)| slot(particle)[axis] = value);
                Attempt::Ok(())
            };
            if axis < 2 || needs_xi || file.link_exists("x3") {
                read('x', |particle| &mut particle.position)?;
            }
            read('p', |particle| &mut particle.momentum)?;
            if has_spin {
                read('s', |particle| &mut particle.spin)?;
            }
        }
        Ok(beam)
    }

    /// The mean x, y and ξ, weighted by charge; `None` if there is no charge.
    pub fn centroid(&self) -> Option<[f64; 3]> {
        let particles = &self.particles;
        let along =
            |axis: usize| particle_group::mean(particles, |index| particles[index].position[axis]);
        let has_charge = particles.iter().any(|particle| particle.charge != 0.0);
        has_charge.then(|| [0, 1, 2].map(along))
    }
}

fn column(file: &File, name: &str) -> Attempt<Vec<f64>> {
    let values = list(file, name)?;
    require_finite(&format!("/{name}"), values.iter().copied().enumerate())?;
    Ok(values)
}
