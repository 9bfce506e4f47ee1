//! The files of one step, while they are being written.

use std::path::PathBuf;

use azimodal::{ComplexField, RealField};

use super::description::{Carrier, Layout, Population, Stamp};
use super::destination::Output;
use super::mesh::{MeshWriter, Sink};
use super::openpmd::{self, Iteration, Species};
use super::particles::{BeamColumns, ParticleWriter};
use super::qpad::{GridFile, RawFile};
use crate::error::{At, Attempt, Error, Result};
use crate::quantity::{Particle, Quantity, Source};

/// A real field in the [`Dump`] that gave it out.
#[derive(Clone, Copy, Debug)]
pub struct FieldId(usize);

/// A laser envelope in the [`Dump`] that gave it out.
#[derive(Clone, Copy, Debug)]
pub struct EnvelopeId(usize);

/// A set of particles in the [`Dump`] that gave it out.
#[derive(Clone, Copy, Debug)]
pub struct ParticlesId(usize);

#[derive(Debug)]
enum ParticleHome {
    Raw(RawFile),
    Species(Species),
}

/// The files of one step. Add what they are to hold, push every slice from front to back, and
/// [`finish`](Self::finish). No file appears before that, and dropping the dump leaves none.
#[derive(Debug)]
pub struct Dump<'a> {
    output: &'a Output,
    stamp: Stamp,
    meshes: Vec<MeshWriter>,
    particles: Vec<(ParticleWriter, ParticleHome)>,
    /// The one file of the openPMD layout, once something is in it.
    iteration: Option<Iteration>,
    iteration_path: PathBuf,
    envelope_parts: [RealField; 2],
}

impl Output {
    /// Starts a dump. One to which nothing is added writes no file.
    pub fn begin(&self, stamp: Stamp) -> Dump<'_> {
        Dump {
            output: self,
            stamp,
            meshes: Vec::new(),
            particles: Vec::new(),
            iteration: None,
            iteration_path: openpmd::path(self, stamp),
            envelope_parts: [(); 2].map(|()| RealField::zeros(self.max_mode, self.grid.nodes())),
        }
    }
}

impl Dump<'_> {
    fn iteration(&mut self) -> Result<&mut Iteration> {
        let iteration = self
            .iteration
            .take()
            .map_or_else(|| Iteration::create(self.output, self.stamp), Ok)?;
        Ok(self.iteration.insert(iteration))
    }

    fn add_mesh(&mut self, sink: Sink, is_envelope: bool) -> usize {
        self.meshes.push(MeshWriter::new(sink, is_envelope));
        self.meshes.len() - 1
    }

    /// Adds a real field.
    pub fn add_field(&mut self, quantity: &Quantity) -> Result<FieldId> {
        let (output, stamp) = (self.output, self.stamp);
        let sink = match output.layout {
            Layout::Qpad => {
                Sink::qpad(GridFile::of_field(output, stamp, quantity)?, &output.window)
            }
            Layout::OpenPmd => self
                .iteration()?
                .add_field(output, stamp, quantity)
                .map(Sink::real)
                .writing(&self.iteration_path)?,
        };
        Ok(FieldId(self.add_mesh(sink, false)))
    }

    /// Adds a field that is zero everywhere and needs no slices, as in QPAD's dump 0.
    pub fn add_zero_field(&mut self, quantity: &Quantity) -> Result<()> {
        let id = self.add_field(quantity)?;
        let (slices, zero) = (
            self.output.xi.slices(),
            RealField::zeros(self.output.max_mode, self.output.grid.nodes()),
        );
        match self.output.layout {
            Layout::Qpad => self.meshes[id.0].seen = slices,
            Layout::OpenPmd => (0..slices).try_for_each(|_| self.push_field(id, &zero))?,
        }
        Ok(())
    }

    /// Adds a laser's envelope.
    pub fn add_envelope(&mut self, laser: &Source, carrier: &Carrier) -> Result<EnvelopeId> {
        let (output, stamp) = (self.output.of_envelopes(), self.stamp);
        let sink = match output.layout {
            Layout::Qpad => Sink::qpad(
                GridFile::of_envelope(output, stamp, laser, carrier)?,
                &output.window,
            ),
            Layout::OpenPmd => self
                .iteration()?
                .add_envelope(output, stamp, laser, carrier)
                .map(|(dataset, scale)| Sink::envelope(dataset, scale))
                .writing(&self.iteration_path)?,
        };
        Ok(EnvelopeId(self.add_mesh(sink, true)))
    }

    /// Adds the particles of a beam, a species or a gas.
    pub fn add_particles(
        &mut self,
        source: &Source,
        population: &Population,
    ) -> Result<ParticlesId> {
        if population.sample == 0 || population.charge == 0.0 {
            return Err(Error::Argument(format!(
                "the particles of {} need a charge and a sampling of at least 1",
                source.name
            )));
        }
        let output = self.output;
        let entry = match output.layout {
            Layout::Qpad => {
                let (file, writer) = RawFile::create(output, self.stamp, source, population)?;
                (writer, ParticleHome::Raw(file))
            }
            Layout::OpenPmd => {
                let (species, writer) = self
                    .iteration()?
                    .add_species(output, source, population)
                    .writing(&self.iteration_path)?;
                (writer, ParticleHome::Species(species))
            }
        };
        self.particles.push(entry);
        Ok(ParticlesId(self.particles.len() - 1))
    }

    /// Adds a beam whose particles have ids, for [`push_beam`](Self::push_beam). QPAD's layout has
    /// no place for the ids.
    pub fn add_beam(&mut self, source: &Source, population: &Population) -> Result<ParticlesId> {
        let id = self.add_particles(source, population)?;
        if let (writer, ParticleHome::Species(species)) = &mut self.particles[id.0] {
            writer.write_ids_in(species.group.clone());
        }
        Ok(id)
    }

    /// Takes every grid on to the next slice on which it is [written](Output::holds_fields), so that
    /// those in between need not be worked out.
    pub fn skip_unwritten(&mut self) {
        let slices = self.output.xi.slices();
        for mesh in &mut self.meshes {
            let output = if mesh.is_envelope {
                self.output.of_envelopes()
            } else {
                self.output
            };
            while mesh.seen < slices && !output.window.holds_slice(mesh.seen) {
                mesh.seen += 1;
            }
        }
    }

    /// Takes a field's next slice.
    pub fn push_field(&mut self, id: FieldId, field: &RealField) -> Result<()> {
        field
            .expect_shape(self.output.max_mode, self.output.grid.nodes())
            .map_err(misfit)?;
        self.meshes.get_mut(id.0).ok_or_else(foreign)?.push(
            &[field],
            &self.output.window,
            &self.iteration_path,
        )
    }

    /// Takes an envelope's next slice.
    pub fn push_envelope(&mut self, id: EnvelopeId, envelope: &ComplexField) -> Result<()> {
        let [real, imaginary] = &mut self.envelope_parts;
        envelope.split_into(real, imaginary).map_err(misfit)?;
        self.meshes.get_mut(id.0).ok_or_else(foreign)?.push(
            &[real, imaginary],
            &self.output.of_envelopes().window,
            &self.iteration_path,
        )
    }

    /// Takes more particles.
    pub fn push_particles(
        &mut self,
        id: ParticlesId,
        particles: impl IntoIterator<Item = Particle>,
    ) -> Result<()> {
        self.write_particles(id, |writer| writer.push(particles))
    }

    /// Takes more of a [beam](Self::add_beam)'s particles. All are written: it is
    /// the caller who picks the [sample](Population::sample), so that it can be the same at every step.
    pub fn push_beam(&mut self, id: ParticlesId, chosen: &BeamColumns<'_>) -> Result<()> {
        self.write_particles(id, |writer| writer.push_chosen(chosen))
    }

    fn write_particles(
        &mut self,
        id: ParticlesId,
        write: impl FnOnce(&mut ParticleWriter) -> Attempt<()>,
    ) -> Result<()> {
        let (writer, home) = self.particles.get_mut(id.0).ok_or_else(foreign)?;
        write(writer).writing(match home {
            ParticleHome::Raw(file) => file.draft.path(),
            ParticleHome::Species(_) => &self.iteration_path,
        })
    }

    /// Completes every file, and only then gives them their names.
    pub fn finish(self) -> Result<()> {
        let mut drafts = Vec::new();
        for mesh in self.meshes {
            let slices = self.output.xi.slices();
            if mesh.seen != slices {
                return Err(Error::Argument(format!(
                    "a field was given {} slices, and the grid has {slices}",
                    mesh.seen
                )));
            }
            let files = mesh.finish().writing(&self.iteration_path)?;
            drafts.extend(files.into_iter().map(|file| file.draft));
        }
        for (writer, home) in self.particles {
            match home {
                ParticleHome::Raw(file) => drafts.push(file.finish(writer)?),
                ParticleHome::Species(species) => species
                    .finish(self.output, self.stamp, writer)
                    .writing(&self.iteration_path)?,
            }
        }
        drafts.extend(self.iteration.map(Iteration::finish).transpose()?);
        drafts.into_iter().try_for_each(|draft| draft.publish())
    }
}

fn misfit(error: azimodal::Error) -> Error {
    Error::Argument(format!("a slice does not fit the output's grid: {error}"))
}

fn foreign() -> Error {
    Error::Argument("the id belongs to another dump".into())
}
