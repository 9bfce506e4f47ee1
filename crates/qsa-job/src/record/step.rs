//! The observer that writes one step's files.

use azimodal::ComplexField;
use qsa_deck::{Format, Quantity, Run, Source};
use qsa_engine::{ForeignError, Observer, Slice, Step, StepSummary, Wants};
use qsa_io::{
    Carrier, Dump, EnvelopeId, FieldId, HistoryRow, Kind, Output, ParticlesId, Population,
};
use qsa_particles::beam::Particles;

use super::beam_feed::BeamFeed;
use super::plan::{self, Taken};
use super::sample::{Probe, Sampler, named};
use super::{Picture, Recorder, history_row, plasma};

/// What flows into a dump as the slices go by.
#[derive(Debug)]
enum Feed {
    Field(FieldId, Probe),
    Envelope(EnvelopeId, usize),
    Beam(Box<BeamFeed>),
    Plasma(ParticlesId, Source, Taken),
}

impl Feed {
    /// What it needs of a slice.
    fn wants(&self, slice: usize, output: &Output) -> Wants {
        match *self {
            Self::Field(..) if !output.holds_fields(slice) => Wants::NOTHING,
            Self::Envelope(..) if !output.holds_envelopes(slice) => Wants::NOTHING,
            Self::Field(_, probe) => probe.wants(),
            Self::Envelope(..) => Wants::ENVELOPES,
            Self::Beam(_) => Wants::BEAM_PARTICLES,
            Self::Plasma(_, _, Taken::OnSlice(only)) if only != slice => Wants::NOTHING,
            Self::Plasma(..) => Wants::PLASMA_PARTICLES,
        }
    }
}

/// Streams what is due at one step into files, which appear at [`finish`](Self::finish).
#[derive(Debug)]
pub struct StepRecorder<'a> {
    recorder: &'a Recorder<'a>,
    step: usize,
    writes: bool,
    writes_particles: bool,
    dumps: Vec<(Dump<'a>, Vec<Feed>)>,
    picture: Option<Picture<'a>>,
}

impl<'a> StepRecorder<'a> {
    pub(super) fn new(recorder: &'a Recorder<'a>, step: usize, writes: bool) -> Self {
        Self {
            recorder,
            step,
            writes,
            writes_particles: false,
            dumps: Vec::new(),
            picture: None,
        }
    }

    pub fn has_dumps(&self) -> bool {
        !self.dumps.is_empty()
    }

    fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.dumps.iter().flat_map(|(_, feeds)| feeds)
    }

    fn take_beam(
        &mut self,
        beam: usize,
        particles: &Particles,
        is_folded: bool,
    ) -> Result<(), ForeignError> {
        if particles.is_empty() {
            return Ok(());
        }
        if let Some(picture) = &mut self.picture {
            picture.beam_particles(beam, particles);
        }
        for (dump, feeds) in &mut self.dumps {
            for feed in feeds {
                if let Feed::Beam(feed) = feed
                    && feed.index == beam
                {
                    feed.take(dump, &self.recorder.thinnings[beam], particles, is_folded)?;
                }
            }
        }
        Ok(())
    }

    /// Gives the step's files their names, and returns its row of the history.
    pub fn finish(self, summary: &StepSummary) -> qsa_io::Result<HistoryRow> {
        for (mut dump, feeds) in self.dumps {
            for feed in feeds {
                if let Feed::Beam(mut feed) = feed {
                    feed.flush(&mut dump)?;
                }
            }
            dump.finish()?;
        }
        self.picture
            .map(|picture| picture.finish().save(&self.recorder.dir))
            .transpose()?;
        Ok(history_row(self.recorder.run, summary))
    }
}

impl Observer for StepRecorder<'_> {
    fn begin(&mut self, step: &Step) -> Result<(), ForeignError> {
        let Recorder { run, output, .. } = self.recorder;
        if self.writes {
            for (stamp, due) in plan::dumps(run, self.step)
                .into_iter()
                .filter(|(_, due)| !due.is_empty())
            {
                let mut dump = output.begin(stamp);
                let feeds = open(run, &mut dump, &due)?;
                dump.skip_unwritten();
                self.dumps.push((dump, feeds));
            }
            let writes_particles = self
                .feeds()
                .any(|feed| matches!(feed, Feed::Beam(_) | Feed::Plasma(..)));
            self.writes_particles = writes_particles;
            self.picture = (self.step == self.recorder.shown_step).then(|| Picture::new(run, step));
        }
        Ok(())
    }

    fn wants(&self, slice: usize) -> Wants {
        let shown = self
            .picture
            .as_ref()
            .map_or(Wants::NOTHING, |picture| picture.wants(slice));
        let output = &self.recorder.output;
        let has_grids =
            !self.dumps.is_empty() && (output.holds_fields(slice) || output.holds_envelopes(slice));
        // This is asked several times of every slice, and most hold no grids.
        if !has_grids && !self.writes_particles {
            return shown;
        }
        self.feeds()
            .fold(shown, |wants, feed| wants | feed.wants(slice, output))
    }

    fn slice(&mut self, slice: &Slice<'_>) -> Result<(), ForeignError> {
        let Recorder { run, output, .. } = self.recorder;
        let mut sampler = Sampler::new(slice, run.max_mode);
        for (dump, feeds) in &mut self.dumps {
            for feed in feeds
                .iter()
                .filter(|feed| feed.wants(slice.index, output) != Wants::NOTHING)
            {
                match *feed {
                    Feed::Field(id, probe) => dump.push_field(id, &*sampler.field(probe)?)?,
                    Feed::Envelope(id, laser) => match slice.envelopes[laser].field() {
                        Some(envelope) => dump.push_envelope(id, envelope)?,
                        None => dump.push_envelope(
                            id,
                            &ComplexField::zeros(run.max_mode, slice.grid.nodes()),
                        )?,
                    },
                    Feed::Plasma(id, source, _) => {
                        dump.push_particles(id, plasma::particles(run, slice, source))?
                    }
                    Feed::Beam(_) => {}
                }
            }
            dump.skip_unwritten();
        }
        if let Some(picture) = &mut self.picture {
            picture.slice(slice);
        }
        Ok(())
    }

    fn beam_particles(&mut self, beam: usize, particles: &Particles) -> Result<(), ForeignError> {
        self.take_beam(beam, particles, false)
    }

    fn folded_particles(&mut self, beam: usize, pairs: &Particles) -> Result<(), ForeignError> {
        self.take_beam(beam, pairs, true)
    }
}

/// Adds what is due to `dump`, and says how to fill it.
fn open(
    run: &Run,
    dump: &mut Dump<'_>,
    due: &[(qsa_deck::Dump, Taken)],
) -> Result<Vec<Feed>, ForeignError> {
    let (mut feeds, mut added) = (Vec::new(), Vec::new());
    for &(
        qsa_deck::Dump {
            quantity, sample, ..
        },
        taken,
    ) in due
    {
        match quantity {
            Quantity::Envelope(index) => {
                let laser = &run.lasers[index];
                let carrier = Carrier {
                    wavenumber: laser.pulse.carrier().k0(),
                    polarization: laser.pulse.carrier().jones().components(),
                };
                feeds.push(Feed::Envelope(
                    dump.add_envelope(
                        &qsa_io::Source::new(Kind::Laser, index, &laser.name),
                        &carrier,
                    )?,
                    index,
                ));
            }
            Quantity::Particles(source @ Source::Beam(index)) => {
                let beam = &run.beams[index].beam;
                let population = Population {
                    charge: beam.charge(),
                    mass: beam.mass(),
                    spin: beam.spin().is_some(),
                    sample,
                };
                let id = dump.add_beam(&named(run, source), &population)?;
                feeds.push(Feed::Beam(BeamFeed::new(id, index, sample).into()));
            }
            Quantity::Particles(source) => {
                if let Some((_, kind)) = plasma::population(run, source) {
                    let population = Population {
                        charge: kind.charge(),
                        mass: kind.mass(),
                        spin: false,
                        sample,
                    };
                    feeds.push(Feed::Plasma(
                        dump.add_particles(&named(run, source), &population)?,
                        source,
                        taken,
                    ));
                }
            }
            _ => {
                let whole = |probe: Probe| {
                    if run.output.format == Format::OpenPmd {
                        probe.with_siblings()
                    } else {
                        vec![probe]
                    }
                };
                let probe =
                    Probe::of(quantity).ok_or_else(|| format!("{quantity:?} cannot be written"))?;
                for probe in whole(probe) {
                    if added.contains(&probe) {
                        continue;
                    }
                    added.push(probe);
                    match taken {
                        Taken::Never => dump.add_zero_field(&probe.quantity(run))?,
                        _ => feeds.push(Feed::Field(dump.add_field(&probe.quantity(run))?, probe)),
                    }
                }
            }
        }
    }
    Ok(feeds)
}
