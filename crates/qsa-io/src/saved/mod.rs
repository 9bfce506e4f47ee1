//! Reads a run's output back, in either layout, whether or not the run has finished.

mod beam_physics;
mod catalogue;
mod derived;
mod field;
mod openpmd;
mod qpad;
mod spectrum;

use std::path::{Path, PathBuf};

use crate::error::{At, Error, Result};
use crate::import::ImportedBeam;
use crate::import::selection::listing;
use crate::output::Layout;
use crate::paths::{OPENPMD, OPENPMD_STEM, numbers};
use crate::quantity::ENVELOPE;
use crate::run_info::RunInfo;
use crate::scales::{Dimension, Scales};
use catalogue::{Catalogue, Item};
pub use field::SavedField;
#[cfg(feature = "plot")]
pub(crate) use field::along_ray;

/// The particles of one source at one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SavedParticles {
    /// The beam's or the species' name.
    pub name: String,
    /// The step.
    pub step: usize,
    /// The distance travelled.
    pub s: f64,
    /// The particles. In files that QPAD itself wrote, the charges are in QPAD's own unit.
    pub beam: ImportedBeam,
}

/// The output that is in a run's folder at the moment of opening.
///
/// Fields go by the names `Er`, `Ephi`, `Ez`, `Br`, …, `Er_plasma`, …, `psi`, `rho`, `chi`,
/// `rho_SOURCE`, `rho_GAS_ions`, `laserEnvelope` (or `laser`) and `laserEnvelope_LASER`, in any
/// case. In QPAD's layout a source is called after its folder, as in `beam1`, and a step is a dump.
///
/// The [derived fields](Self::derived_fields) are read in the same way.
#[derive(Debug)]
pub struct SavedRun {
    dir: PathBuf,
    layout: Layout,
    catalogue: Catalogue,
    info: Option<RunInfo>,
}

impl SavedRun {
    /// Lists what is in `dir`, which may also be a folder that QPAD itself wrote.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self> {
        let dir = dir.as_ref();
        dir.read_dir().reading(dir)?;
        let info = dir
            .join(crate::folder::RUN_INFO)
            .exists()
            .then(|| RunInfo::read(dir))
            .transpose()?;
        let has_openpmd = !numbers(&dir.join(OPENPMD), OPENPMD_STEM, "h5")?.is_empty();
        let layout = info.as_ref().map_or(
            if has_openpmd {
                Layout::OpenPmd
            } else {
                Layout::Qpad
            },
            |info| info.layout,
        );
        let mut catalogue = match layout {
            Layout::OpenPmd => openpmd::catalogue(dir)?,
            Layout::Qpad => qpad::catalogue(dir)?,
        };
        match &info {
            Some(info) => catalogue.scales = Some(Scales::new(info.density_si)?),
            None if catalogue.fields.is_empty() && catalogue.particles.is_empty() => {
                return Err("this folder holds no run").reading(dir);
            }
            None => {}
        }
        let mut run = Self {
            dir: dir.to_owned(),
            layout,
            catalogue,
            info,
        };
        run.catalogue.derived = run.derivable();
        Ok(run)
    }

    /// The folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// What `run.json` says, if there is one.
    pub fn info(&self) -> Option<&RunInfo> {
        self.info.as_ref()
    }

    /// The layout.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The plasma units in SI. QPAD's own files do not say.
    pub fn scales(&self) -> Option<Scales> {
        self.catalogue.scales
    }

    /// Each saved field's name and steps.
    pub fn fields(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.catalogue
            .fields
            .iter()
            .map(|item| (item.name.as_str(), &item.steps[..]))
    }

    /// The name and steps of each field that is worked out when it is read. With E and B, those are
    /// `Wr` (or `focusing`), which is E_r − cB_φ, and `Wphi`. With a beam's particles in openPMD, its
    /// density is `rho_BEAM`, on a grid of its own.
    pub fn derived_fields(&self) -> impl Iterator<Item = (&str, &[usize])> {
        let items = self.catalogue.derived.iter();
        items.map(|item| (item.name.as_str(), &item.steps[..]))
    }

    /// What the field `name` measures.
    pub fn field_dimension(&self, name: &str) -> Result<Dimension> {
        Ok(self.find_field(name)?.dimension)
    }

    /// The name and steps of each source whose particles are saved.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.catalogue
            .particles
            .iter()
            .map(|item| (item.name.as_str(), &item.steps[..]))
    }

    /// The steps at which the field `name` is saved.
    pub fn field_steps(&self, name: &str) -> Result<&[usize]> {
        Ok(&self.find_field(name)?.steps)
    }

    /// The steps at which the particles of `name` are saved.
    pub fn particle_steps(&self, name: &str) -> Result<&[usize]> {
        Ok(&self
            .find(&self.catalogue.particles, "particles called", name)?
            .steps)
    }

    /// Reads every point of a field at a step.
    pub fn field(&self, name: &str, step: usize) -> Result<SavedField> {
        self.thinned_field(name, step, [usize::MAX; 2])
    }

    /// Reads as much of a field as a picture can show.
    #[cfg(feature = "plot")]
    pub(crate) fn picture_field(&self, name: &str, step: usize) -> Result<SavedField> {
        const MOST_POINTS: usize = 2048;
        self.thinned_field(name, step, [MOST_POINTS; 2])
    }

    /// Reads evenly strided points of a field: at most `most` in r and in ξ.
    pub(crate) fn thinned_field(
        &self,
        name: &str,
        step: usize,
        most: [usize; 2],
    ) -> Result<SavedField> {
        let item = self.at(self.find_field(name)?, step)?;
        match self.layout {
            _ if self.derived_fields().any(|(name, _)| name == item.name) => {
                self.derive(item, step, most)
            }
            Layout::OpenPmd => openpmd::field(&self.dir, item, step, most),
            Layout::Qpad => qpad::field(&self.dir, item, step, most),
        }
    }

    /// Reads the particles of a source at a step.
    pub fn particles(&self, name: &str, step: usize) -> Result<SavedParticles> {
        let item = self.at(
            self.find(&self.catalogue.particles, "particles called", name)?,
            step,
        )?;
        let (s, beam) = match self.layout {
            Layout::OpenPmd => openpmd::particles(&self.dir, item, step)?,
            Layout::Qpad => qpad::particles(&self.dir, item, step)?,
        };
        Ok(SavedParticles {
            name: item.name.clone(),
            step,
            s,
            beam,
        })
    }

    /// Writes the particles of a source at a step to `path`, as openPMD with the BeamPhysics
    /// extension, which openPMD-beamphysics opens as a `ParticleGroup`.
    pub fn export_particles(&self, name: &str, step: usize, path: impl AsRef<Path>) -> Result<()> {
        // QPAD's raw files give neither the species nor the weight of a sample.
        let scales = self.scales().filter(|_| self.layout == Layout::OpenPmd);
        let scales = scales
            .ok_or_else(|| self.lacks("only a run in the openPMD format can be exported".into()))?;
        let SavedParticles { s, beam, name, .. } = self.particles(name, step)?;
        let particle = beam
            .charge
            .zip(beam.mass)
            .ok_or_else(|| self.lacks(format!("{name} has no particles at step {step}")))?;
        beam_physics::write(path.as_ref(), &beam, particle, s, scales)
    }

    /// The saved envelopes.
    #[cfg(feature = "plot")]
    pub(crate) fn lasers(&self) -> impl Iterator<Item = (&str, &[usize])> {
        self.catalogue
            .fields
            .iter()
            .filter(|item| item.is_envelope)
            .map(|item| (item.name.as_str(), &item.steps[..]))
    }

    fn find_field(&self, name: &str) -> Result<&Item> {
        let Catalogue {
            fields, derived, ..
        } = &self.catalogue;
        let name = match name.to_lowercase().as_str() {
            "laser" | "a" => ENVELOPE,
            "focusing" => "Wr",
            _ => name,
        };
        if name.eq_ignore_ascii_case("Wr") && derived.iter().all(|item| item.name != "Wr") {
            return Err(self.lacks(
                "the focusing force needs Er and Bphi, and the run did not save both".into(),
            ));
        }
        self.find(fields.iter().chain(derived), "field", name)
    }

    fn find<'a>(
        &self,
        items: impl IntoIterator<Item = &'a Item, IntoIter: Clone>,
        what: &str,
        name: &str,
    ) -> Result<&'a Item> {
        let items = items.into_iter();
        let exact = items.clone().find(|item| item.name == name);
        exact
            .or_else(|| {
                items
                    .clone()
                    .find(|item| item.name.eq_ignore_ascii_case(name))
            })
            .ok_or_else(|| {
                let names: Vec<_> = items.map(|item| &item.name).collect();
                self.lacks(format!(
                    "the run saved no {what} `{name}`; it has {}",
                    listing(&names)
                ))
            })
    }

    fn at<'a>(&self, item: &'a Item, step: usize) -> Result<&'a Item> {
        if !item.steps.contains(&step) {
            return Err(self.lacks(format!(
                "{} is not saved at step {step}, but at {}",
                item.name,
                listing(&item.steps)
            )));
        }
        Ok(item)
    }

    pub(crate) fn lacks(&self, mut problem: String) -> Error {
        if !self.catalogue.damaged.is_empty() {
            let steps = listing(&self.catalogue.damaged);
            problem += &format!("; the dump of step {steps} is damaged, or is being changed");
        }
        Error::Content {
            path: self.dir.clone(),
            problem,
        }
    }
}
