//! Changes that a program has made to a run's fields since its deck was read.

use std::fmt::Debug;

use qsa_engine::{GasSpecies, Laser, NamedBeam, Species};
use qsa_particles::beam::Source;

use super::Run;
use crate::error::{ErrorKind, Origin, Result};

/// FNV-1a, which unlike the standard hasher is the same in every build.
pub(crate) fn stable_hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes
        .into_iter()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
}

/// A public field that changes the result: its name, its digest, and how to copy it.
type Field = (&'static str, fn(&Run, &Probes) -> u64, fn(&mut Run, &Run));

macro_rules! field {
    ($name:ident) => {
        field!($name, |run, _| of_text(&run.$name))
    };
    ($name:ident, $digest:expr) => {
        (stringify!($name), $digest, |to, from| {
            to.$name.clone_from(&from.$name)
        })
    };
}

const FIELDS: [Field; 13] = [
    field!(positions),
    field!(units),
    field!(grid),
    field!(xi),
    field!(max_mode),
    field!(seed),
    field!(wake),
    field!(chi),
    field!(elements),
    field!(lasers, |run, at| of_all(&run.lasers, |laser| of_laser(
        laser, at
    ))),
    field!(beams, |run, at| of_all(&run.beams, |beam| of_beam(
        beam, at
    ))),
    field!(species, |run, at| of_all(&run.species, |species| {
        of_species(species, at)
    })),
    field!(gases, |run, at| of_all(&run.gases, |gas| of_gas(gas, at))),
];

/// Points (x, y, ξ, s) at which functions are compared, since closures have no equality.
type Probes = Vec<[f64; 4]>;

/// A digest of each of a run's [`FIELDS`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Digests {
    probes: Probes,
    values: [u64; FIELDS.len()],
}

impl Digests {
    pub fn of(run: &Run) -> Self {
        const COUNT: u32 = 64;
        let length = run.positions.last().copied().unwrap_or(0.0);
        let probe = |k: u32| {
            // Irrational strides fill the box evenly, and the cube crowds them near the axis.
            let [r, xi, s] = [0.819_172_5, 0.671_043_6, 0.549_700_5]
                .map(|stride| (f64::from(k) * stride).fract());
            let (r, (sin, cos)) = (r.powi(3) * run.grid.radius(), f64::from(k).sin_cos());
            [
                r * cos,
                r * sin,
                run.xi.front() + xi * (run.xi.back() - run.xi.front()),
                s * length,
            ]
        };
        Self::at(run, (1..=COUNT).map(probe).collect())
    }

    fn at(run: &Run, probes: Probes) -> Self {
        Self {
            values: FIELDS.map(|(_, digest, _)| digest(run, &probes)),
            probes,
        }
    }
}

impl Run {
    /// Each field that is no longer as the deck gave it: its place in [`FIELDS`], and its digest.
    fn edited(&self) -> impl Iterator<Item = (usize, u64)> {
        let as_read = &self.provenance.as_read;
        let now = Digests::at(self, as_read.probes.clone()).values;
        now.into_iter()
            .enumerate()
            .filter(|&(field, now)| now != as_read.values[field])
    }

    /// The name and a digest of each edited field. A checkpoint lists its positions itself.
    pub(super) fn edits(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let named = self
            .edited()
            .map(|(field, digest)| (FIELDS[field].0, digest));
        named.filter(|(name, _)| *name != "positions")
    }

    /// Makes this run's edits again in `other`, which was read from a changed copy of its deck.
    pub(super) fn carry_edits(&self, other: &mut Self) -> Result<()> {
        let as_read = &self.provenance.as_read;
        for (field, _) in self.edited() {
            let (name, digest, copy) = FIELDS[field];
            if digest(other, &as_read.probes) != as_read.values[field] {
                let message = "was edited after the deck was read, so it cannot be made again at another resolution";
                let error = Origin::default()
                    .member(name)
                    .error(ErrorKind::Changed, message);
                return Err(error.with_hint("make the change with Deck::set instead"));
            }
            copy(other, self);
        }
        Ok(())
    }
}

fn of_text(value: &impl Debug) -> u64 {
    stable_hash(format!("{value:?}").bytes())
}

fn of_numbers(values: impl Iterator<Item = f64>) -> u64 {
    stable_hash(values.flat_map(f64::to_le_bytes))
}

fn of_all<T>(all: &[T], digest: impl Fn(&T) -> u64) -> u64 {
    stable_hash(all.iter().flat_map(|one| digest(one).to_le_bytes()))
}

fn of_laser(laser: &Laser, probes: &Probes) -> u64 {
    let values = probes
        .iter()
        .filter_map(|&[x, y, xi, _]| laser.pulse.value(x, y, xi).ok());
    of_text(&(laser, of_numbers(values.flat_map(|a| [a.re, a.im]))))
}

fn of_species(species: &Species, probes: &Probes) -> u64 {
    let values = probes
        .iter()
        .map(|&[x, y, _, s]| species.density.at(x, y, s));
    of_text(&(species, of_numbers(values)))
}

fn of_gas(gas: &GasSpecies, probes: &Probes) -> u64 {
    let fixed = of_text(&(&gas.gas, &gas.injects, of_species(&gas.electrons, probes)));
    gas.atom_mass.map_or(fixed, |mass| of_text(&(fixed, mass)))
}

fn of_beam(NamedBeam { name, beam, .. }: &NamedBeam, probes: &Probes) -> u64 {
    let source = match beam.source() {
        Source::Particles(all) => {
            let columns = all
                .position()
                .into_iter()
                .chain(all.momentum())
                .chain([all.charge()]);
            of_numbers(
                columns
                    .chain(all.spin().into_iter().flatten())
                    .flatten()
                    .copied(),
            )
        }
        Source::Distribution(given) => {
            let values = probes
                .iter()
                .map(|&[x, y, xi, _]| given.profile.at(x, y, xi));
            of_text(&(given, of_numbers(values)))
        }
        other => of_text(other),
    };
    let motion = (
        beam.pusher(),
        beam.spin(),
        beam.steps_per_period(),
        beam.has_open_wall(),
    );
    let plain = of_text(&(
        name,
        beam.charge(),
        beam.mass(),
        beam.seed(),
        motion,
        source,
    ));
    match (beam.radiation(), beam.scattering(), beam.tracks()) {
        (None, None, []) => plain,
        effects => of_text(&(plain, effects)),
    }
}
