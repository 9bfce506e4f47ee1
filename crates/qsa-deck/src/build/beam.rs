//! `[[beam]]`.

use std::f64::consts::TAU;

use qsa_engine::NamedBeam;
use qsa_grid::{RadialGrid, XiGrid};
use qsa_particles::beam::{Beam, BeamError, Bunch, Current, Pusher, Sampling, Source, Spin, Width};

use super::{Builder, Entry, digest, refused, sizing};
use crate::error::{Error, Result};
use crate::estimate::BeamScales;
use crate::keys::Reader;

/// Stands for a count that is left to be chosen, until the slices are known.
const SOME_PARTICLES: usize = 2;
/// Likewise for a current that is to be flattened, while the box is chosen.
const SOME_CURRENT: f64 = 0.5;

impl Builder<'_> {
    pub(super) fn beam(&mut self, entry: &Entry<'_>) -> Result<NamedBeam> {
        let keys = &entry.keys;
        let (mut charge, mut mass, mut anomaly) = entry.particle()?;
        let source: Source = match keys.any_of(&["file", "bunch", "axis"])? {
            Some(key @ ("file" | "bunch")) => {
                let (source, particle) = self.imported_beam(entry, key)?;
                if let Some(particle) = particle.filter(|_| !keys.has("particle")) {
                    (charge, mass) = particle;
                    anomaly = anomaly.filter(|_| (mass - 1.0).abs() < 1e-3);
                }
                source
            }
            Some(_) => self.distribution(entry, charge, mass)?.into(),
            None => self.bunch(entry, charge, mass)?.into(),
        };
        let pusher = match keys.get::<String>("pusher")?.as_str() {
            "reduced" => Pusher::Reduced,
            "frozen" => Pusher::Frozen,
            _ => Pusher::Boris,
        };
        let seed = self
            .seed
            .wrapping_add((entry.index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mut beam = Beam::new(charge, mass, source)
            .map_err(|cause| blamed(keys, cause))?
            .with_pusher(pusher)
            .with_seed(seed);
        if let Some(steps) = keys.given("steps_per_period") {
            beam = beam
                .with_steps_per_period(steps)
                .map_err(refused(keys.at("steps_per_period")))?;
        }
        if keys.has("spin") {
            let spin = keys.table("spin");
            let anomaly = spin
                .get("anomaly")
                .or_else(|missing| anomaly.ok_or(missing))?;
            beam = beam
                .with_spin(Spin {
                    anomaly,
                    initial: spin.get("initial")?,
                })
                .map_err(refused(spin.origin))?;
        }
        let scales = BeamScales::of(&beam, &keys.origin).map_err(|cause| blamed(keys, cause))?;
        if let Some(key) = keys.any_of(&["file", "bunch"])? {
            self.digests.insert(
                entry.key(key),
                digest([scales.charge, scales.gamma, scales.size, scales.length]),
            );
        }
        self.scales.beams.push(scales);
        Ok(NamedBeam::new(self.final_name(entry), beam))
    }

    pub(super) fn particle_count(&self, entry: &Entry<'_>) -> usize {
        entry.keys.given("particles").unwrap_or(SOME_PARTICLES)
    }

    /// Gives each beam what depends on the box and the plasma: its wall, its count of particles, and the rest.
    pub(super) fn fit_beams(
        &mut self,
        beams: &mut [NamedBeam],
        tables: &[Reader<'_>],
        grid: &RadialGrid,
        window: XiGrid,
    ) -> Result<()> {
        let is_open = self.has_open_wall();
        for (index, (named, keys)) in beams.iter_mut().zip(tables).enumerate() {
            let (mut beam, chosen) = (
                named.beam.clone(),
                sizing::beam_particles(&self.scales.beams[index], window),
            );
            if let Some(source) =
                with_count(beam.source(), chosen).filter(|_| !keys.has("particles"))
            {
                self.choices
                    .record_count(("beam", Some(index), "particles"), chosen);
                beam = beam
                    .with_source(source)
                    .map_err(|cause| blamed(keys, cause))?;
            }
            named.beam = self.with_effects(beam.with_open_wall(is_open), keys, grid, window)?;
            self.plan_flattening(index, keys, &named.beam)?;
        }
        Ok(())
    }

    /// Leaves a current that is to be found for [`Run::designed`](crate::Run::designed).
    fn plan_flattening(&mut self, index: usize, keys: &Reader<'_>, beam: &Beam) -> Result<()> {
        if !matches!(beam.source(), Source::Bunch(_)) || !is_flattened(keys) {
            return Ok(());
        }
        let scales = &self.scales;
        let is_steady = scales.lasers.is_empty()
            && scales.density(scales.probe, 0.0) > 0.9 * scales.peak_density;
        let over_stage = keys
            .given::<String>("flatten")
            .map_or(!is_steady && scales.length > 0.0, |over| over == "stage");
        if keys.has("flattened") {
            return Ok(());
        }
        if beam.pusher() == Pusher::Frozen {
            return Err(keys.at("pusher").invalid(
                "a frozen beam has no gain to flatten",
                "flatten it with another pusher, and copy `flattened` from run.json",
            ));
        }
        let trials = if over_stage {
            "about ten runs of the whole stage"
        } else {
            "trials of the first step"
        };
        let unused = if keys.has("charge") || keys.has("density") {
            "; the deck's charge is only a guess"
        } else {
            ""
        };
        self.choices.mention(
            ("beam", Some(index), "flattened"),
            format!("what {trials} find as the run starts{unused}"),
        );
        self.scales.beams[index].flattens_stage = Some(over_stage);
        Ok(())
    }

    fn bunch(&mut self, entry: &Entry<'_>, charge: f64, mass: f64) -> Result<Bunch> {
        let keys = &entry.keys;
        let gamma = gamma(keys, mass)?;
        let width = match keys.one_of(&["size", "beta"])? {
            "size" => Width::Rms(keys.get("size")?),
            _ => Width::Beta(
                keys.given("beta")
                    .unwrap_or([(2.0 * gamma * mass / charge.abs()).sqrt(); 2]),
            ),
        };
        // `filled` is the charge over the peak line density.
        let is_found = is_flattened(keys) && keys.has("flattened");
        let mut found_charge = None;
        let (current, length, filled) =
            if is_found || keys.given::<Vec<[f64; 2]>>("current").is_some() {
                let (positions, values) =
                    keys.points(if is_found { "flattened" } else { "current" }, 2)?;
                let area: f64 = positions
                    .windows(2)
                    .zip(values.windows(2))
                    .map(|(x, f)| (x[1] - x[0]) * (f[0] + f[1]) / 2.0)
                    .sum();
                let (length, peak) = (
                    positions[positions.len() - 1] - positions[0],
                    values.iter().copied().fold(f64::MIN_POSITIVE, f64::max),
                );
                if is_found {
                    keys.node("length");
                    found_charge = Some(area);
                }
                (Current::Table { positions, values }, length, area / peak)
            } else if keys.get::<String>("current")? != "gaussian" {
                let length = keys.get("length")?;
                (Current::FlatTop { length }, length, length)
            } else {
                let rms_length = keys.get("length")?;
                (
                    Current::Gaussian { rms_length },
                    rms_length,
                    TAU.sqrt() * rms_length,
                )
            };
        let mut bunch = Bunch::new(0.0, gamma, width, current);
        let [x, y] = keys.get("offset")?;
        bunch.center = [x, y, keys.given("center").unwrap_or(0.0)];
        bunch.emittance = keys.get("emittance")?;
        bunch.alpha = keys.get("alpha")?;
        bunch.energy_spread = keys.get("energy_spread")?;
        bunch.chirp = keys.get::<f64>("chirp")? / length;
        bunch.tilt = keys.get("tilt")?;
        bunch.angle = keys.get("angle")?;
        bunch.count = self.particle_count(entry);
        let amount = ["charge", "density"];
        bunch.charge = match if is_flattened(keys) {
            keys.any_of(&amount)?
        } else {
            Some(keys.one_of(&amount)?)
        } {
            None => SOME_CURRENT * length,
            Some("charge") => keys.get("charge")?,
            // A size that is not finite is refused under its own name.
            _ => (keys.get::<f64>("density")?
                * charge.abs()
                * TAU
                * bunch.rms_size().iter().product::<f64>()
                * filled)
                .max(0.0),
        };
        bunch.charge = found_charge.unwrap_or(bunch.charge);
        Ok(bunch)
    }
}

fn is_flattened(keys: &Reader<'_>) -> bool {
    keys.given::<String>("current")
        .is_some_and(|shape| shape == "flatten")
}

/// The source with so many particles, if it is one that draws them.
fn with_count(source: &Source, particles: usize) -> Option<Source> {
    let mut source = source.clone();
    match &mut source {
        Source::Bunch(bunch) => bunch.count = particles,
        Source::Distribution(distribution) => match &mut distribution.sampling {
            Sampling::Random { count, .. } => *count = particles,
            _ => return None,
        },
        _ => return None,
    }
    Some(source)
}

pub(super) fn gamma(keys: &Reader<'_>, mass: f64) -> Result<f64> {
    let key = keys.one_of(&["energy", "gamma"])?;
    let gamma = keys.get::<f64>(key)? / if key == "energy" { mass } else { 1.0 };
    if gamma <= 1.0 {
        let hint =
            "the energy includes the rest energy, and a bare number is in electron rest energies";
        return Err(keys
            .at(key)
            .invalid("leaves the particles no momentum", hint));
    }
    Ok(gamma)
}

/// Reports a refused beam at the key that the cause names, where there is one.
pub(super) fn blamed(keys: &Reader<'_>, cause: BeamError) -> Error {
    let key = match &cause {
        BeamError::Parameter {
            parameter: "gamma", ..
        } if keys.has("energy") => "energy",
        BeamError::Parameter {
            parameter: "emittance",
            ..
        } => "emittance",
        BeamError::Parameter { parameter, .. } if keys.has(parameter) => parameter,
        BeamError::AlphaWithoutGaussian => "alpha",
        BeamError::Density { .. } if keys.has("formula") => "formula",
        BeamError::ChargeSign { .. } if keys.has("bunch") => {
            return keys.at("particle").invalid(
                "has the other sign of charge than the bunch",
                "leave it out, and give the bunch its `particle_charge` and `particle_mass`",
            );
        }
        BeamError::NonFinite { .. } if keys.has("bunch") => "bunch",
        BeamError::NonFinite { .. } | BeamError::ChargeSign { .. } => "file",
        _ => return refused(keys.origin.clone())(cause),
    };
    refused(keys.at(key))(cause)
}
